#include "ui/room/archive/files.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "ui/media/recording.h"

#define MARK_WITHIN 4096
#define JPEG_SOI_SIZE 2
#define JPEG_APP0 0xe0
#define JPEG_COM 0xfe

void
qm_descriptor_close (QmDescriptor descriptor)
{
  int cause = errno;

  close (descriptor);
  errno = cause;
}

gboolean
qm_files_fail (GError **error, const gchar *verb, const gchar *folder, const gchar *name)
{
  int cause = errno;
  g_autofree gchar *path = g_build_filename (folder, name, NULL);
  g_autofree gchar *shown = g_filename_display_name (path);
  const gchar *reason = g_strerror (cause);

  if (cause == ENOSPC)
    reason = QM_DISK_FULL;
  else if (cause == ENOENT)
    reason = "the folder above it is not there. Is its disk mounted?";
  else if (cause == ENOTDIR || cause == ELOOP)
    reason = "a file or a symbolic link is where a folder should be. Move it away";
  g_set_error (error, G_FILE_ERROR, g_file_error_from_errno (cause), "cannot %s %s: %s", verb,
      shown, reason);
  return FALSE;
}

int
qm_files_write_all (int file, gconstpointer data, gsize size)
{
  for (gsize done = 0; done < size;) {
    gssize written = write (file, (const guint8 *) data + done, size - done);

    if (written < 0 && errno != EINTR)
      return -1;
    done += MAX (written, 0);
  }
  return 0;
}

int
qm_files_open_folder (int parent, const gchar *name, gboolean make)
{
  if (make && mkdirat (parent, name, 0777) == 0)
    fsync (parent);
  else if (make && errno != EEXIST)
    return -1;
  return openat (parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

int
qm_files_open_day (int root, const QmEntry *entry, gboolean make)
{
  g_autofree gchar *name = qm_entry_get_camera_folder (entry);
  g_autofree gchar *day = qm_day_to_text (qm_entry_get_day (entry));
  g_auto (QmDescriptor) camera = qm_files_open_folder (root, name, make);

  return camera < 0 ? -1 : qm_files_open_folder (camera, day, make);
}

void
qm_files_remove_day (int root, const QmEntry *entry)
{
  g_autofree gchar *name = qm_entry_get_camera_folder (entry);
  g_autofree gchar *day = qm_day_to_text (qm_entry_get_day (entry));
  g_auto (QmDescriptor) camera = qm_files_open_folder (root, name, FALSE);

  if (camera >= 0 && unlinkat (camera, day, AT_REMOVEDIR) == 0)
    unlinkat (root, name, AT_REMOVEDIR);
}

gboolean
qm_files_are_names_free (int day, const QmEntry *entry)
{
  g_autofree gchar *file = qm_entry_get_name (entry, QM_PART_FILE);
  g_autofree gchar *thumbnail = qm_entry_get_name (entry, QM_PART_THUMBNAIL);
  struct stat status;

  return fstatat (day, file, &status, AT_SYMLINK_NOFOLLOW) != 0 &&
      fstatat (day, thumbnail, &status, AT_SYMLINK_NOFOLLOW) != 0;
}

int
qm_files_create (int day, const QmEntry *entry, QmPart part)
{
  g_autofree gchar *name = qm_entry_get_name (entry, part);

  return openat (day, name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
}

/* The mark is a comment, which follows the JFIF segment if there is one. */
static GByteArray *
mark_jpeg (GBytes *jpeg, const gchar *mark)
{
  gsize size, length = strlen (mark);
  const guint8 *data = g_bytes_get_data (jpeg, &size);
  const guint8 heading[] = { 0xff, JPEG_COM, 0, length + 2 };
  gsize head = JPEG_SOI_SIZE;
  GByteArray *marked = g_byte_array_sized_new (size + sizeof heading + length);

  if (size > head + 4 && data[head + 1] == JPEG_APP0)
    head += 2 + (data[head + 2] << 8 | data[head + 3]);
  head = MIN (head, size);
  g_byte_array_append (marked, data, head);
  g_byte_array_append (marked, heading, sizeof heading);
  g_byte_array_append (marked, (const guint8 *) mark, length);
  return g_byte_array_append (marked, data + head, size - head);
}

int
qm_files_write_jpeg (int day, const QmEntry *entry, QmPart part, GBytes *jpeg)
{
  g_autofree gchar *mark = qm_entry_get_mark (entry);
  g_autoptr (GByteArray) marked = mark_jpeg (jpeg, mark);
  g_auto (QmDescriptor) file = qm_files_create (day, entry, part);

  if (file < 0 || qm_files_write_all (file, marked->data, marked->len) != 0)
    return -1;
  return fdatasync (file) == 0 || errno == EINVAL ? 0 : -1;
}

gboolean
qm_files_is_whole_jpeg (int file)
{
  guint8 end[2];

  return pread (file, end, sizeof end, lseek (file, 0, SEEK_END) - (off_t) sizeof end) ==
      sizeof end &&
      end[0] == 0xff && end[1] == 0xd9;
}

static int
not_ours (void)
{
  errno = ENOENT;
  return -1;
}

int
qm_files_open_own (int day, const QmEntry *entry, QmPart part, gint64 size)
{
  g_autofree gchar *name = qm_entry_get_name (entry, part), *mark = qm_entry_get_mark (entry);
  gchar head[MARK_WITHIN];
  struct stat status;

  if (fstatat (day, name, &status, AT_SYMLINK_NOFOLLOW) != 0)
    return -1;
  if (!S_ISREG (status.st_mode) || (size != QM_ANY_SIZE && status.st_size != size))
    return not_ours ();

  g_auto (QmDescriptor) file = openat (
      day, name, (size == QM_ANY_SIZE ? O_RDWR : O_RDONLY) | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
  gssize length = file < 0 ? -1 : pread (file, head, sizeof head, 0);

  if (length < 0)
    return -1;
  if (memmem (head, length, mark, strlen (mark)) || (length == 0 && size == QM_ANY_SIZE))
    return g_steal_fd (&file);
  return not_ours ();
}

int
qm_files_remove_own (int day, const QmEntry *entry, QmPart part, gint64 size)
{
  g_autofree gchar *name = qm_entry_get_name (entry, part);
  int file = qm_files_open_own (day, entry, part, size);

  if (file < 0)
    return errno == ENOENT ? 0 : -1;
  close (file);
  return unlinkat (day, name, 0);
}

int
qm_files_try_writing (int folder)
{
  static const gchar block[4096];
  g_autofree gchar *name = g_strdup_printf (".trial-%08x", g_random_int ());
  g_auto (QmDescriptor) file = openat (folder, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

  if (file < 0 || unlinkat (folder, name, 0) != 0)
    return -1;
  return qm_files_write_all (file, block, sizeof block);
}
