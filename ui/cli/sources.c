#include "ui/cli/sources.h"

#include <string.h>
#include <sys/stat.h>

static gboolean
is_device (const gchar *path)
{
  struct stat status;

  /* A camera that is not plugged in yet is waited for. */
  if (stat (path, &status) != 0)
    return g_str_has_prefix (path, "/dev/video") || g_str_has_prefix (path, "/dev/v4l/");
  return S_ISCHR (status.st_mode);
}

static gboolean
is_url (const gchar *argument)
{
  const gchar *scheme = g_uri_peek_scheme (argument);

  return scheme && g_str_has_prefix (argument + strlen (scheme), "://");
}

/* Fills in @info, unless @argument is to be taken for a file. */
static gboolean
is_live (const gchar *argument, QmMediaInfo *info)
{
  if (g_file_test (argument, G_FILE_TEST_IS_REGULAR))
    return FALSE;

  gboolean any = is_url (argument) || g_str_has_prefix (argument, "pipeline:");
  info->has_video = any || is_device (argument);
  info->has_audio = any || g_str_has_prefix (argument, "alsa:");
  return info->has_video || info->has_audio;
}

QmSource *
qm_source_new (const gchar *argument, GError **error)
{
  g_autoptr (QmSource) source = g_new0 (QmSource, 1);

  source->location = g_filename_from_uri (argument, NULL, NULL);
  if (!source->location)
    source->location = g_strdup (argument);
  source->is_file = !is_live (source->location, &source->info);

  if (source->is_file && !qm_probe_file (source->location, &source->info, error)) {
    g_prefix_error (error, "cannot read %s: ", argument);
    return NULL;
  }
  return g_steal_pointer (&source);
}

void
qm_source_free (QmSource *source)
{
  g_free (source->location);
  g_free (source);
}

gboolean
qm_source_is_at (const QmSource *source, const gchar *path)
{
  struct stat own, other;

  return source->is_file && stat (source->location, &own) == 0 && stat (path, &other) == 0 &&
      own.st_dev == other.st_dev && own.st_ino == other.st_ino;
}
