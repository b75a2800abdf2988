#include "ui/web/server/sessions.h"

#include <string.h>

#include "ui/common/state-file.h"
#include "ui/web/server/password.h"

struct _QmSessions {
  gchar *credentials;
  GPtrArray *lines; /* "DIGEST END", the oldest first */
  QmStateFile *file;
};

static gchar *
digest_of (QmSessions *self, const gchar *secret)
{
  return g_compute_hmac_for_string (G_CHECKSUM_SHA256, (const guchar *) self->credentials,
      strlen (self->credentials), secret, -1);
}

/* Its timing can tell only of a digest, which nobody can steer without the credentials. */
static gboolean
find (QmSessions *self, const gchar *secret, guint *index)
{
  g_autofree gchar *digest = digest_of (self, secret);

  return g_ptr_array_find_with_equal_func (
      self->lines, digest, (GEqualFunc) g_str_has_prefix, index);
}

static void
save (QmSessions *self)
{
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint i = 0; i < self->lines->len; i++)
    g_string_append_printf (text, "%s\n", (gchar *) self->lines->pdata[i]);
  qm_state_file_keep (self->file, text->str);
}

QmSessions *
qm_sessions_new (const gchar *path, const gchar *credentials)
{
  QmSessions *self = g_new (QmSessions, 1);
  g_autofree gchar *text = NULL;
  g_auto (GStrv) lines =
      g_strsplit (g_file_get_contents (path, &text, NULL, NULL) ? text : "", "\n", -1);

  *self = (QmSessions){ g_strdup (credentials), g_ptr_array_new_with_free_func (g_free),
    qm_state_file_new (path, text ? text : "") };
  for (GStrv line = lines; *line && self->lines->len < QM_SESSIONS_MAX; line++) {
    if (strchr (*line, ' '))
      g_ptr_array_add (self->lines, g_strdup (*line));
  }
  return self;
}

void
qm_sessions_free (QmSessions *self)
{
  qm_state_file_free (self->file);
  g_ptr_array_unref (self->lines);
  g_free (self->credentials);
  g_free (self);
}

gchar *
qm_sessions_open (QmSessions *self, gint64 now)
{
  gchar *secret = qm_secret_new ();
  g_autofree gchar *digest = digest_of (self, secret);

  if (self->lines->len == QM_SESSIONS_MAX)
    g_ptr_array_remove_index (self->lines, 0);
  g_ptr_array_add (self->lines,
      g_strdup_printf ("%s %" G_GINT64_FORMAT, digest, now + (gint64) QM_SESSION_SECONDS));
  save (self);
  return secret;
}

gboolean
qm_sessions_has (QmSessions *self, const gchar *secret, gint64 now)
{
  guint index;

  return find (self, secret, &index) &&
      now < g_ascii_strtoll (strchr (self->lines->pdata[index], ' '), NULL, 10);
}

void
qm_sessions_close (QmSessions *self, const gchar *secret)
{
  guint index;

  if (find (self, secret, &index)) {
    g_ptr_array_remove_index (self->lines, index);
    save (self);
  }
}

void
qm_sessions_close_all (QmSessions *self)
{
  if (self->lines->len > 0) {
    g_ptr_array_set_size (self->lines, 0);
    save (self);
  }
}
