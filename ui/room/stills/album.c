#include "ui/room/stills/album.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "ui/room/room.h"
#include "ui/still/codecs.h"
#include "ui/still/files.h"
#include "ui/still/page.h"

/* Leaves room for a number and an ending. */
#define MAX_NEW_NAME_BYTES 200
#define MAX_NAME_BYTES 255

typedef struct {
  gchar *name;
  struct timespec changed;
  goffset size;
} Entry;

static gboolean
is_name (const gchar *name)
{
  if (!*name || *name == '.' || strlen (name) > MAX_NAME_BYTES || !g_utf8_validate (name, -1, NULL))
    return FALSE;
  for (; *name; name = g_utf8_next_char (name)) {
    if (*name == '/' || g_unichar_iscntrl (g_utf8_get_char (name)))
      return FALSE;
  }
  return TRUE;
}

gboolean
qm_album_check_name (const gchar *name, GError **error)
{
  return is_name (name) ||
      qm_settings_refuse (error,
          "a still is named as a file in the folder of stills: up to %d bytes, with no \"/\", "
          "control character or leading \".\"",
          MAX_NAME_BYTES);
}

static gboolean
is_picture (const gchar *path, struct stat *status)
{
  QmStillFormat format = qm_still_format_of (path);

  return format != QM_STILL_UNKNOWN && format != QM_STILL_DIFFERENCE && format != QM_STILL_PDF &&
      lstat (path, status) == 0 && S_ISREG (status->st_mode);
}

gchar *
qm_album_find (const gchar *folder, const gchar *name, GError **error)
{
  static const gchar *const endings[] = { "", ".png", ".jpg", ".jpeg", ".bmp", ".raw", ".y", ".PNG",
    ".JPG", ".JPEG", ".BMP", ".RAW", ".Y" };
  struct stat status;

  if (!qm_album_check_name (name, error))
    return NULL;
  for (guint i = 0; i < G_N_ELEMENTS (endings); i++) {
    g_autofree gchar *path = g_strconcat (folder, "/", name, endings[i], NULL);

    if (is_picture (path, &status))
      return g_steal_pointer (&path);
  }
  qm_room_refuse (error, QM_ROOM_ERROR_NOT_FOUND,
      "no still \"%s\". The command \"stills\" lists the PNG, JPEG, BMP and raw files in %s", name,
      folder);
  return NULL;
}

QmStill *
qm_album_read (const gchar *folder, const gchar *name, GError **error)
{
  g_autofree gchar *path = qm_album_find (folder, name, error);

  return path ? qm_still_read (path, error) : NULL;
}

GBytes *
qm_album_make_thumbnail (const gchar *folder, const gchar *name, gint side, GError **error)
{
  g_autoptr (QmStill) whole = qm_album_read (folder, name, error);
  g_autoptr (QmStill) small = whole ? qm_still_shrink (whole, side, side) : NULL;

  return small ? qm_still_encode (small, "jpeg", error) : NULL;
}

GBytes *
qm_album_make_pdf (const gchar *folder, const gchar *name, const gchar *paper, GError **error)
{
  g_autoptr (QmStill) still = qm_album_read (folder, name, error);

  return still ? qm_still_print (still, name, paper, error) : NULL;
}

static gchar *
stem_of (const gchar *name)
{
  gsize length = qm_still_format_of (name) ? (gsize) (strrchr (name, '.') - name) : strlen (name);

  if (length > MAX_NEW_NAME_BYTES)
    length = g_utf8_find_prev_char (name, name + MAX_NEW_NAME_BYTES + 1) - name;
  return g_strndup (name, length);
}

gchar *
qm_album_write (
    const gchar *folder, const gchar *name, const gchar *ending, GBytes *bytes, GError **error)
{
  if (!qm_album_check_name (name, error))
    return NULL;
  if (g_mkdir_with_parents (folder, 0777) != 0) {
    gint code = errno;

    g_set_error (error, G_FILE_ERROR, g_file_error_from_errno (code),
        "cannot make the folder %s: %s", folder, g_strerror (code));
    return NULL;
  }

  g_autofree gchar *stem = stem_of (name);
  struct stat status;

  for (guint n = 1;; n++) {
    g_autofree gchar *free_name =
        n > 1 ? g_strdup_printf ("%s-%u%s", stem, n, ending) : g_strconcat (stem, ending, NULL);
    g_autofree gchar *path = g_build_filename (folder, free_name, NULL);
    g_autoptr (GError) cause = NULL;

    if (lstat (path, &status) == 0)
      continue;
    if (qm_still_write_bytes (path, bytes, FALSE, &cause))
      return g_steal_pointer (&free_name);
    if (!g_error_matches (cause, G_FILE_ERROR, G_FILE_ERROR_EXIST)) {
      g_propagate_error (error, g_steal_pointer (&cause));
      return NULL;
    }
  }
}

gchar *
qm_album_add (const gchar *folder, const gchar *name, GBytes *bytes, GError **error)
{
  g_autoptr (QmStill) still =
      qm_album_check_name (name, error) ? qm_still_parse (bytes, name, error) : NULL;

  if (!still)
    return NULL;

  /* A raw file is its own planes. */
  const gchar *type = still->planes == bytes ? "raw" : qm_still_sniff (bytes);
  g_autofree gchar *ending = g_strconcat (".", g_str_equal (type, "jpeg") ? "jpg" : type, NULL);

  return qm_album_write (folder, name, ending, bytes, error);
}

gchar *
qm_album_print_time (GDateTime *time)
{
  g_autoptr (GDateTime) utc = time ? g_date_time_to_utc (time) : NULL;

  return utc ? g_date_time_format (utc, "%FT%TZ") : NULL;
}

static gint
newest_first (gconstpointer first, gconstpointer second)
{
  const Entry *a = first, *b = second;

  if (a->changed.tv_sec != b->changed.tv_sec)
    return a->changed.tv_sec > b->changed.tv_sec ? -1 : 1;
  if (a->changed.tv_nsec != b->changed.tv_nsec)
    return a->changed.tv_nsec > b->changed.tv_nsec ? -1 : 1;
  return strcmp (a->name, b->name);
}

static void
entry_clear (gpointer entry)
{
  g_free (((Entry *) entry)->name);
}

static GArray *
scan (const gchar *folder, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autoptr (GDir) listing = g_dir_open (folder, 0, &cause);

  if (cause && !g_error_matches (cause, G_FILE_ERROR, G_FILE_ERROR_NOENT)) {
    g_propagate_error (error, g_steal_pointer (&cause));
    return NULL;
  }

  GArray *entries = g_array_new (FALSE, FALSE, sizeof (Entry));

  g_array_set_clear_func (entries, entry_clear);
  for (const gchar *name; listing && (name = g_dir_read_name (listing));) {
    g_autofree gchar *path = g_build_filename (folder, name, NULL);
    struct stat status;

    if (is_name (name) && is_picture (path, &status))
      g_array_append_vals (entries, &(Entry){ g_strdup (name), status.st_mtim, status.st_size }, 1);
  }
  g_array_sort (entries, newest_first);
  return entries;
}

static JsonObject *
describe (const gchar *folder, const Entry *entry)
{
  g_autofree gchar *path = g_build_filename (folder, entry->name, NULL);
  g_autofree gchar *camera = NULL;
  g_autoptr (GDateTime) time = NULL;
  JsonObject *object = json_object_new ();

  if (qm_still_format_of (path) == QM_STILL_PNG)
    qm_png_peek (path, &camera, &time);
  if (!time)
    time = g_date_time_new_from_unix_utc (entry->changed.tv_sec);

  g_autofree gchar *when = qm_album_print_time (time);

  json_object_set_string_member (object, "name", entry->name);
  json_object_set_string_member (object, "camera", camera);
  json_object_set_string_member (object, "time", when);
  json_object_set_int_member (object, "bytes", entry->size);
  return object;
}

gboolean
qm_album_list (const gchar *folder, guint skip, guint count, JsonObject *reply, GError **error)
{
  g_autoptr (GArray) entries = scan (folder, error);

  if (!entries)
    return FALSE;

  JsonArray *stills = json_array_new ();

  for (guint i = skip; i < entries->len && i - skip < count; i++)
    json_array_add_object_element (stills, describe (folder, &g_array_index (entries, Entry, i)));
  json_object_set_int_member (reply, "total", entries->len);
  json_object_set_array_member (reply, "stills", stills);
  return TRUE;
}
