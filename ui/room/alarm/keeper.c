#include "ui/room/alarm/keeper.h"

#include <glib/gstdio.h>

#include "ui/common/state-folder.h"

#define KEEPING_PATIENCE (200 * G_TIME_SPAN_MILLISECOND)
#define STOPPING_PATIENCE (3 * G_TIME_SPAN_SECOND)
#define RETRY_AFTER (2 * G_TIME_SPAN_SECOND)
#define HUNG_AFTER (30 * G_TIME_SPAN_SECOND)

/* Shared with a thread that lives while there is something to write. */
struct _QmKeeper {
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
  QmKeeper *keeper = data;

  g_mutex_clear (&keeper->lock);
  g_cond_clear (&keeper->changed);
  g_free (keeper->problem);
  g_free (keeper->text);
  g_free (keeper->path);
}

/* With the lock, which it lets go of meanwhile. Returns whether there is no more to do. */
static gboolean
write_once (QmKeeper *keeper)
{
  g_autofree gchar *text = g_strdup (keeper->text);
  g_autoptr (GError) error = NULL;
  gboolean is_last_try = keeper->is_stopping;

  keeper->writing_since = g_get_monotonic_time ();
  g_mutex_unlock (&keeper->lock);
  qm_state_write (keeper->path, text, &error);
  g_mutex_lock (&keeper->lock);

  g_free (keeper->problem);
  keeper->problem = error ? g_strdup (error->message) : NULL;
  g_cond_broadcast (&keeper->changed);
  return error ? is_last_try : g_str_equal (text, keeper->text);
}

static gpointer
write_until_saved (gpointer data)
{
  QmKeeper *keeper = data;

  g_mutex_lock (&keeper->lock);
  while (!write_once (keeper)) {
    if (keeper->problem && !keeper->is_stopping)
      g_cond_wait_until (&keeper->changed, &keeper->lock, g_get_monotonic_time () + RETRY_AFTER);
  }
  keeper->is_writing = FALSE;
  g_mutex_unlock (&keeper->lock);
  g_atomic_rc_box_release_full (keeper, clear);
  return NULL;
}

void
qm_keeper_keep (QmKeeper *keeper, const gchar *text)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&keeper->lock);
  gint64 now = g_get_monotonic_time ();

  if (g_str_equal (text, keeper->text))
    return;
  g_free (keeper->text);
  keeper->text = g_strdup (text);
  /* A disk that is behind is not waited for again. */
  if (keeper->is_writing)
    return;

  keeper->is_writing = TRUE;
  keeper->writing_since = now;
  g_thread_unref (g_thread_new ("keeper", write_until_saved, g_atomic_rc_box_acquire (keeper)));
  while (keeper->is_writing && !keeper->problem &&
      g_cond_wait_until (&keeper->changed, &keeper->lock, now + KEEPING_PATIENCE))
    continue;
}

gboolean
qm_keeper_is_saved (QmKeeper *keeper)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&keeper->lock);

  return !keeper->is_writing;
}

gchar *
qm_keeper_get_problem (QmKeeper *keeper)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&keeper->lock);

  if (keeper->is_writing && g_get_monotonic_time () - keeper->writing_since > HUNG_AFTER)
    return g_strdup_printf ("the disk with %s does not answer", keeper->path);
  return g_strdup (keeper->problem);
}

gchar *
qm_keeper_set_aside (const gchar *path)
{
  for (guint n = 1;; n++) {
    g_autofree gchar *aside = g_strdup_printf ("%s.unread-%u", path, n);

    if (!g_file_test (aside, G_FILE_TEST_EXISTS))
      return g_rename (path, aside) == 0 ? g_steal_pointer (&aside) : NULL;
  }
}

QmKeeper *
qm_keeper_new (const gchar *path, const gchar *text)
{
  QmKeeper *keeper = g_atomic_rc_box_new0 (QmKeeper);

  keeper->path = g_strdup (path);
  keeper->text = g_strdup (text);
  g_mutex_init (&keeper->lock);
  g_cond_init (&keeper->changed);
  return keeper;
}

void
qm_keeper_free (QmKeeper *keeper)
{
  gint64 deadline = g_get_monotonic_time () + STOPPING_PATIENCE;

  g_mutex_lock (&keeper->lock);
  keeper->is_stopping = TRUE;
  g_cond_broadcast (&keeper->changed);
  while (keeper->is_writing && g_cond_wait_until (&keeper->changed, &keeper->lock, deadline))
    continue;
  g_mutex_unlock (&keeper->lock);
  g_atomic_rc_box_release_full (keeper, clear);
}
