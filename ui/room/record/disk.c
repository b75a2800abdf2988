#include "ui/room/record/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "ui/media/recording.h"
#include "ui/room/record/trim.h"

#define FLUSH_INTERVAL G_TIME_SPAN_SECOND
#define MAX_NAMESAKES 100000
/* With less than this, each try would leave a scrap of a file. */
#define MIN_FREE_BYTES (4 << 20)

struct _QmDiskFile {
  gchar *wanted;

  GMutex lock; /* guards the rest; the descriptor and the texts are set once */
  GCond changed;
  int descriptor;
  gchar *path, *failure;
  gboolean cut_short, closing, closed;
};

static void
fail (QmDiskFile *file, int cause)
{
  g_mutex_lock (&file->lock);
  if (!file->failure)
    file->failure = g_strdup (cause == ENOSPC ? QM_DISK_FULL : g_strerror (cause));
  g_cond_broadcast (&file->changed);
  g_mutex_unlock (&file->lock);
}

int
qm_disk_check_space (const gchar *folder)
{
  struct statvfs disk;

  if (statvfs (folder, &disk) != 0)
    return errno;
  /* Some file systems do not tell their size. */
  return disk.f_blocks > 0 && (guint64) disk.f_bavail * disk.f_frsize < MIN_FREE_BYTES ? ENOSPC : 0;
}

/* Returns an errno. Only the last folder is made: one missing above it may be an absent disk. */
static int
prepare_folder (const gchar *folder)
{
  return mkdir (folder, 0777) != 0 && errno != EEXIST ? errno : qm_disk_check_space (folder);
}

/* Returns an errno. O_EXCL follows no symbolic link, not even one that leads nowhere. */
static int
create (QmDiskFile *file)
{
  const gchar *ending = strrchr (file->wanted, '.');
  g_autofree gchar *stem = g_strndup (file->wanted, ending - file->wanted);

  for (guint n = 1; n <= MAX_NAMESAKES; n++) {
    g_autofree gchar *path =
        n == 1 ? g_strdup (file->wanted) : g_strdup_printf ("%s-%u%s", stem, n, ending);
    int descriptor = open (path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);

    if (descriptor >= 0) {
      g_mutex_lock (&file->lock);
      file->descriptor = descriptor;
      file->path = g_steal_pointer (&path);
      g_cond_broadcast (&file->changed);
      g_mutex_unlock (&file->lock);
      return 0;
    }
    if (errno != EEXIST)
      return errno;
  }
  return EEXIST;
}

/* So that the file's name survives a power cut too. */
static void
flush_folder (const gchar *folder)
{
  int descriptor = open (folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

  if (descriptor >= 0) {
    fsync (descriptor);
    close (descriptor);
  }
}

static void
flush_until_closing (QmDiskFile *file)
{
  for (gboolean last = FALSE; !last;) {
    gint64 due = g_get_monotonic_time () + FLUSH_INTERVAL;

    g_mutex_lock (&file->lock);
    while (!file->closing && g_cond_wait_until (&file->changed, &file->lock, due))
      continue;
    last = file->closing;
    gboolean needs_trim = last && file->cut_short;
    g_mutex_unlock (&file->lock);

    if (needs_trim)
      qm_trim_mp4 (file->descriptor);
    if (fdatasync (file->descriptor) != 0 && errno != EINVAL)
      fail (file, errno);
  }
}

static void
remove_if_empty (QmDiskFile *file)
{
  struct stat ours, named;

  if (fstat (file->descriptor, &ours) == 0 && ours.st_size == 0 &&
      lstat (file->path, &named) == 0 && named.st_dev == ours.st_dev && named.st_ino == ours.st_ino)
    unlink (file->path);
}

static gpointer
look_after (gpointer data)
{
  QmDiskFile *file = data;
  g_autofree gchar *folder = g_path_get_dirname (file->wanted);
  int cause = file->path ? 0 : prepare_folder (folder);

  if (cause == 0 && !file->path)
    cause = create (file);
  if (cause == 0) {
    flush_folder (folder);
    flush_until_closing (file);
    remove_if_empty (file);
    cause = close (file->descriptor) == 0 ? 0 : errno;
  }
  if (cause != 0)
    fail (file, cause);

  g_mutex_lock (&file->lock);
  file->closed = TRUE;
  g_mutex_unlock (&file->lock);
  qm_disk_file_unref (file);
  return NULL;
}

static QmDiskFile *
start (const gchar *path, int descriptor)
{
  QmDiskFile *file = g_atomic_rc_box_new0 (QmDiskFile);

  /* A limit on the size of files must fail a write, and not end the program. */
  (void) signal (SIGXFSZ, SIG_IGN);

  file->wanted = g_strdup (path);
  file->descriptor = descriptor;
  file->path = descriptor >= 0 ? g_strdup (path) : NULL;
  g_mutex_init (&file->lock);
  g_cond_init (&file->changed);
  g_thread_unref (g_thread_new ("disk", look_after, qm_disk_file_ref (file)));
  return file;
}

QmDiskFile *
qm_disk_file_new (const gchar *path)
{
  return start (path, -1);
}

QmDiskFile *
qm_disk_file_adopt (const gchar *path, int descriptor)
{
  return start (path, descriptor);
}

QmDiskFile *
qm_disk_file_ref (QmDiskFile *file)
{
  return g_atomic_rc_box_acquire (file);
}

static void
clear (gpointer data)
{
  QmDiskFile *file = data;

  g_cond_clear (&file->changed);
  g_mutex_clear (&file->lock);
  g_free (file->failure);
  g_free (file->path);
  g_free (file->wanted);
}

void
qm_disk_file_unref (QmDiskFile *file)
{
  g_atomic_rc_box_release_full (file, clear);
}

const gchar *
qm_disk_file_get_path (QmDiskFile *file, GTimeSpan patience)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&file->lock);
  gint64 due = g_get_monotonic_time () + patience;

  while (!file->path && !file->failure && g_cond_wait_until (&file->changed, &file->lock, due))
    continue;
  return file->path;
}

int
qm_disk_file_get_descriptor (QmDiskFile *file)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&file->lock);

  return file->descriptor;
}

const gchar *
qm_disk_file_get_failure (QmDiskFile *file)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&file->lock);

  return file->failure;
}

void
qm_disk_file_mark_cut_short (QmDiskFile *file)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&file->lock);

  file->cut_short = TRUE;
}

void
qm_disk_file_close (QmDiskFile *file)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&file->lock);

  file->closing = TRUE;
  g_cond_broadcast (&file->changed);
}

gboolean
qm_disk_file_is_closed (QmDiskFile *file)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&file->lock);

  return file->closed;
}
