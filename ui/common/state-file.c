#include "ui/common/state-file.h"

#include <glib/gstdio.h>

#include "ui/common/state-folder.h"

#define KEEPING_PATIENCE (200 * G_TIME_SPAN_MILLISECOND)
#define STOPPING_PATIENCE (3 * G_TIME_SPAN_SECOND)
#define RETRY_AFTER (2 * G_TIME_SPAN_SECOND)
#define HUNG_AFTER (30 * G_TIME_SPAN_SECOND)

/* Shared with a thread that lives while there is something to write. */
struct _QmStateFile {
  gchar *path;

  GMutex lock; /* guards all below */
  GCond changed;
  gchar *text, *problem;
  gboolean is_writing, is_stopping;
  gint64 writing_since;
};

static void
clear (gpointer data)
{
  QmStateFile *file = data;

  g_mutex_clear (&file->lock);
  g_cond_clear (&file->changed);
  g_free (file->problem);
  g_free (file->text);
  g_free (file->path);
}

/* With the lock, which it lets go of meanwhile. Returns whether there is no more to do. */
static gboolean
write_once (QmStateFile *file)
{
  g_autofree gchar *text = g_strdup (file->text);
  g_autoptr (GError) error = NULL;
  gboolean is_last_try = file->is_stopping;

  file->writing_since = g_get_monotonic_time ();
  g_mutex_unlock (&file->lock);
  qm_state_write (file->path, text, &error);
  g_mutex_lock (&file->lock);

  g_free (file->problem);
  file->problem = error ? g_strdup (error->message) : NULL;
  g_cond_broadcast (&file->changed);
  return error ? is_last_try : g_str_equal (text, file->text);
}

static gpointer
write_until_saved (gpointer data)
{
  QmStateFile *file = data;

  g_mutex_lock (&file->lock);
  while (!write_once (file)) {
    if (file->problem && !file->is_stopping)
      g_cond_wait_until (&file->changed, &file->lock, g_get_monotonic_time () + RETRY_AFTER);
  }
  file->is_writing = FALSE;
  g_mutex_unlock (&file->lock);
  g_atomic_rc_box_release_full (file, clear);
  return NULL;
}

void
qm_state_file_keep (QmStateFile *file, const gchar *text)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&file->lock);
  gint64 now = g_get_monotonic_time ();

  if (g_str_equal (text, file->text))
    return;
  g_free (file->text);
  file->text = g_strdup (text);
  /* A disk that is behind is not waited for again. */
  if (file->is_writing)
    return;

  file->is_writing = TRUE;
  file->writing_since = now;
  g_thread_unref (g_thread_new ("state-file", write_until_saved, g_atomic_rc_box_acquire (file)));
  while (file->is_writing && !file->problem &&
      g_cond_wait_until (&file->changed, &file->lock, now + KEEPING_PATIENCE))
    continue;
}

gboolean
qm_state_file_is_saved (QmStateFile *file)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&file->lock);

  return !file->is_writing;
}

gchar *
qm_state_file_get_problem (QmStateFile *file)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&file->lock);

  if (file->is_writing && g_get_monotonic_time () - file->writing_since > HUNG_AFTER)
    return g_strdup_printf ("the disk with %s does not answer", file->path);
  return g_strdup (file->problem);
}

gchar *
qm_state_file_set_aside (const gchar *path)
{
  for (guint n = 1;; n++) {
    g_autofree gchar *aside = g_strdup_printf ("%s.unread-%u", path, n);

    if (!g_file_test (aside, G_FILE_TEST_EXISTS))
      return g_rename (path, aside) == 0 ? g_steal_pointer (&aside) : NULL;
  }
}

QmStateFile *
qm_state_file_new (const gchar *path, const gchar *text)
{
  QmStateFile *file = g_atomic_rc_box_new0 (QmStateFile);

  file->path = g_strdup (path);
  file->text = g_strdup (text);
  g_mutex_init (&file->lock);
  g_cond_init (&file->changed);
  return file;
}

void
qm_state_file_free (QmStateFile *file)
{
  gint64 deadline = g_get_monotonic_time () + STOPPING_PATIENCE;

  g_mutex_lock (&file->lock);
  file->is_stopping = TRUE;
  g_cond_broadcast (&file->changed);
  while (file->is_writing && g_cond_wait_until (&file->changed, &file->lock, deadline))
    continue;
  g_mutex_unlock (&file->lock);
  g_atomic_rc_box_release_full (file, clear);
}
