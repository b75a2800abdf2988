#include "ui/room/archive/claim.h"

#include <errno.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "ui/room/archive/files.h"

#define FORMAT_NAME "quadmeet archive "
#define FORMAT FORMAT_NAME "1"

G_GNUC_PRINTF (3, 4)
static gboolean
refuse (GError **error, const gchar *folder, const gchar *format, ...)
{
  g_autofree gchar *shown = g_filename_display_name (folder);
  va_list args;

  va_start (args, format);
  g_propagate_error (error, g_error_new_valist (G_FILE_ERROR, G_FILE_ERROR_FAILED, format, args));
  va_end (args);
  g_prefix_error (error, "the archive in %s ", shown);
  return FALSE;
}

/* Leaves @line NULL if there is no such file. */
static gboolean
read_line (const gchar *folder, const gchar *name, gchar **line, GError **error)
{
  g_autofree gchar *path = g_build_filename (folder, QM_LEDGER_FOLDER, name, NULL);

  if (!g_file_test (path, G_FILE_TEST_EXISTS))
    return TRUE;
  if (!g_file_get_contents (path, line, NULL, error))
    return FALSE;
  (*line)[strcspn (*line, "\r\n")] = '\0';
  return TRUE;
}

static gboolean
write_line (const gchar *folder, const gchar *name, const gchar *line, GError **error)
{
  g_autofree gchar *path = g_build_filename (folder, QM_LEDGER_FOLDER, name, NULL);
  g_autofree gchar *text = g_strconcat (line, "\n", NULL);

  return g_file_set_contents_full (
      path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0666, error);
}

static gboolean
check_format (const gchar *folder, GError **error)
{
  g_autofree gchar *format = NULL;

  if (!read_line (folder, "format", &format, error))
    return FALSE;
  if (!format)
    return write_line (folder, "format", FORMAT, error);
  return g_str_equal (format, FORMAT) ||
      refuse (error, folder, "%s, and is left as it is. %s",
          g_str_has_prefix (format, FORMAT_NAME) ? "is of a newer format"
                                                 : "is of an unknown format",
          "Update quadmeet, or choose another folder");
}

/* A room whose file has been moved or renamed keeps its archive. */
static gboolean
check_owner (const gchar *folder, const gchar *room_path, GError **error)
{
  g_autofree gchar *owner = NULL;
  struct stat theirs, ours;

  if (!read_line (folder, "room", &owner, error))
    return FALSE;
  if (g_strcmp0 (owner, room_path) == 0)
    return TRUE;
  if (!owner || (stat (owner, &theirs) != 0 && errno == ENOENT))
    return write_line (folder, "room", room_path, error);
  if (stat (owner, &theirs) == 0 && stat (room_path, &ours) == 0 && theirs.st_dev == ours.st_dev &&
      theirs.st_ino == ours.st_ino)
    return TRUE;

  g_autofree gchar *shown = g_filename_display_name (owner);

  return refuse (error, folder,
      "belongs to the room %s. Choose another folder, or delete " QM_LEDGER_FOLDER
      "/room in it to hand it over",
      shown);
}

int
qm_archive_claim (int root, const gchar *folder, const gchar *room_path, GError **error)
{
  g_auto (QmDescriptor) ledger = qm_files_open_folder (root, QM_LEDGER_FOLDER, TRUE);

  if (ledger < 0)
    qm_files_fail (error, "write", folder, QM_LEDGER_FOLDER);
  else if (flock (ledger, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    refuse (error, folder, "is in use by another room. Give each room a folder of its own");
  else if (check_format (folder, error) && check_owner (folder, room_path, error))
    return g_steal_fd (&ledger);
  return -1;
}
