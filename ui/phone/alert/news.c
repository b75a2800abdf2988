#include "ui/phone/alert/news.h"

#include "ui/common/state-file.h"
#include "ui/room/events.h"

#define VERSION 1
#define MAX_NAMED 3

struct _QmNews {
  QmStateFile *file;
  GPtrArray *stations, *sentences; /* of the pending alarms, the oldest first */
  JsonObject *acknowledged;        /* a member for each station */
};

static JsonObject *
load (const gchar *path)
{
  g_autofree gchar *text = NULL;
  g_autoptr (JsonObject) stored =
      g_file_get_contents (path, &text, NULL, NULL) ? qm_json_from_text (text, -1, NULL) : NULL;
  JsonNode *version = stored ? json_object_get_member (stored, "version") : NULL;
  JsonNode *stations = stored ? json_object_get_member (stored, "acknowledged") : NULL;

  if (version && JSON_NODE_HOLDS_VALUE (version) && json_node_get_int (version) == VERSION &&
      stations && JSON_NODE_HOLDS_OBJECT (stations))
    return json_node_dup_object (stations);
  return json_object_new ();
}

static gchar *
to_text (const QmNews *self)
{
  g_autoptr (JsonObject) stored = json_object_new ();

  json_object_set_int_member (stored, "version", VERSION);
  json_object_set_object_member (stored, "acknowledged", json_object_ref (self->acknowledged));
  return qm_json_to_text (stored);
}

gchar *
qm_news_save (QmNews *self)
{
  g_autofree gchar *text = to_text (self);

  qm_state_file_keep (self->file, text);
  return qm_state_file_get_problem (self->file);
}

QmNews *
qm_news_new (const gchar *path)
{
  QmNews self = { NULL, g_ptr_array_new_with_free_func (g_free),
    g_ptr_array_new_with_free_func (g_free), load (path) };
  g_autofree gchar *text = to_text (&self);

  self.file = qm_state_file_new (path, text);
  return g_memdup2 (&self, sizeof self);
}

void
qm_news_free (QmNews *self)
{
  json_object_unref (self->acknowledged);
  g_ptr_array_unref (self->sentences);
  g_ptr_array_unref (self->stations);
  qm_state_file_free (self->file);
  g_free (self);
}

static gchar *
make_sentence (const gchar *station, const gchar *cause)
{
  if (g_str_equal (cause, "motion"))
    return g_strdup_printf ("Motion at %s.", station);
  return g_strdup_printf ("The camera %s is %s.", station, cause);
}

gboolean
qm_news_add (QmNews *self, const gchar *station, const gchar *cause, gboolean is_restored)
{
  if (g_ptr_array_find_with_equal_func (self->stations, station, g_str_equal, NULL))
    return FALSE;
  if (json_object_has_member (self->acknowledged, station)) {
    if (is_restored)
      return FALSE;
    json_object_remove_member (self->acknowledged, station);
  }
  g_ptr_array_add (self->stations, g_strdup (station));
  g_ptr_array_add (self->sentences, make_sentence (station, cause));
  return TRUE;
}

static void
drop_pending (QmNews *self)
{
  g_ptr_array_set_size (self->stations, 0);
  g_ptr_array_set_size (self->sentences, 0);
}

void
qm_news_acknowledge (QmNews *self)
{
  for (guint i = 0; i < self->stations->len; i++)
    json_object_set_boolean_member (self->acknowledged, self->stations->pdata[i], TRUE);
  drop_pending (self);
}

void
qm_news_clear (QmNews *self)
{
  json_object_unref (self->acknowledged);
  self->acknowledged = json_object_new ();
  drop_pending (self);
}

gboolean
qm_news_is_pending (const QmNews *self)
{
  return self->stations->len > 0;
}

gboolean
qm_news_was_acknowledged (const QmNews *self)
{
  return json_object_get_size (self->acknowledged) > 0;
}

gchar *
qm_news_to_words (const QmNews *self)
{
  GString *words = g_string_new ("Alarm.");

  for (guint i = 0; i < MIN (self->sentences->len, MAX_NAMED); i++)
    g_string_append_printf (words, " %s", (const gchar *) self->sentences->pdata[i]);
  if (self->sentences->len > MAX_NAMED)
    g_string_append_printf (words, " And %u more.", self->sentences->len - MAX_NAMED);
  return g_string_free (words, FALSE);
}
