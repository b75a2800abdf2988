#include "ui/web/server/recordings.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "ui/web/server/download.h"
#include "ui/web/server/lane.h"
#include "ui/web/server/reply.h"

/* NULL if @name is not that of a recording. */
static const gchar *
type_of_recording (const gchar *name)
{
  static const gchar *const types[][2] = { { ".mkv", "video/x-matroska" }, { ".mp4", "video/mp4" },
    { ".mov", "video/quicktime" }, { ".ts", "video/mp2t" } };

  if (name[0] == '.' || strchr (name, '/') || !g_utf8_validate (name, -1, NULL))
    return NULL;
  for (guint i = 0; i < G_N_ELEMENTS (types); i++) {
    if (g_str_has_suffix (name, types[i][0]))
      return types[i][1];
  }
  return NULL;
}

static JsonObject *
describe_file (const gchar *name, const struct stat *status)
{
  g_autoptr (GDateTime) changed = g_date_time_new_from_unix_utc (status->st_mtime);
  g_autofree gchar *time = changed ? g_date_time_format_iso8601 (changed) : g_strdup ("");
  JsonObject *row = json_object_new ();

  json_object_set_string_member (row, "name", name);
  json_object_set_int_member (row, "size", status->st_size);
  json_object_set_string_member (row, "time", time);
  return row;
}

static gint
newest_first (gconstpointer one, gconstpointer other)
{
  return strcmp (json_object_get_string_member ((JsonObject *) other, "time"),
      json_object_get_string_member ((JsonObject *) one, "time"));
}

/* Closes @folder. */
static void
read_folder (DIR *folder, JsonArray *list)
{
  g_autoptr (GList) rows = NULL;
  struct stat status;

  for (const struct dirent *entry; (entry = readdir (folder));) {
    if (type_of_recording (entry->d_name) &&
        fstatat (dirfd (folder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
        S_ISREG (status.st_mode))
      rows = g_list_prepend (rows, describe_file (entry->d_name, &status));
  }
  closedir (folder);
  rows = g_list_sort (rows, newest_first);
  for (GList *row = rows; row; row = row->next)
    json_array_add_object_element (list, row->data);
}

static GBytes *
make_list (gpointer path, GError **error)
{
  DIR *folder = opendir (path);
  gint failure = errno;

  /* It is made on first use. */
  if (!folder && failure != ENOENT) {
    g_set_error (error, G_FILE_ERROR, g_file_error_from_errno (failure),
        "cannot read the recordings: %s", g_strerror (failure));
    return NULL;
  }

  g_autoptr (JsonObject) body = json_object_new ();
  JsonArray *list = json_array_new ();

  if (folder)
    read_folder (folder, list);
  json_object_set_array_member (body, "recordings", list);
  return qm_json_to_bytes (body);
}

void
qm_recordings_list (SoupServerMessage *message, const gchar *folder)
{
  static QmLane lane = { "the list of recordings" };

  qm_lane_answer (&lane, message, "application/json", make_list, g_strdup (folder), g_free);
}

void
qm_recordings_serve (
    SoupServerMessage *message, const gchar *folder, const gchar *name, gboolean as_attachment)
{
  const gchar *type = type_of_recording (name);
  g_autofree gchar *path = g_build_filename (folder, name, NULL);

  if (type)
    qm_download_serve (message, path, type, as_attachment);
  else
    qm_reply_error (message, SOUP_STATUS_NOT_FOUND, "no such recording");
}
