#include "ui/common/state-folder.h"

#include <glib/gstdio.h>
#include <string.h>

gchar *
qm_state_path (const gchar *room_path, const gchar *name)
{
  const gchar *given = g_getenv ("STATE_DIRECTORY");

  if (given && *given) {
    /* systemd lists all of the service's folders. */
    g_autofree gchar *first = g_strndup (given, strcspn (given, ":"));

    return g_build_filename (first, name, NULL);
  }

  g_autofree gchar *room = g_path_get_basename (room_path);

  if (g_str_has_suffix (room, ".ini"))
    *strrchr (room, '.') = '\0';
  return g_build_filename (g_get_user_state_dir (), "quadmeet", room, name, NULL);
}

gboolean
qm_state_write (const gchar *path, const gchar *text, GError **error)
{
  g_autofree gchar *folder = g_path_get_dirname (path);

  g_mkdir_with_parents (folder, 0700);
  return g_file_set_contents_full (path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT, 0600, error);
}
