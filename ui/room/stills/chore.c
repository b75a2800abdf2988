#include "ui/room/stills/chore.h"

#include "ui/common/wait.h"

struct _QmChore {
  GDestroyNotify work, done;
  gpointer data;
  GAsyncQueue *over; /* gets one item when the work is */
};

static guint n_chores; /* the main thread's */

static gboolean
end (gpointer data)
{
  QmChore *chore = data;

  if (chore->done)
    chore->done (chore->data);
  g_async_queue_unref (chore->over);
  g_free (chore);
  n_chores--;
  return G_SOURCE_REMOVE;
}

static void
run (gpointer data, gpointer unused)
{
  QmChore *chore = data;

  chore->work (chore->data);
  g_async_queue_push (chore->over, chore);
  g_idle_add_full (G_PRIORITY_DEFAULT, end, chore, NULL);
}

QmChore *
qm_chore_start (QmChoreTurn turn, GDestroyNotify work, GDestroyNotify done, gpointer data)
{
  static GThreadPool *pools[2];
  QmChore *chore = g_memdup2 (&(QmChore){ work, done, data, g_async_queue_new () }, sizeof *chore);

  if (!pools[turn])
    pools[turn] = g_thread_pool_new (run, NULL, turn == QM_CHORE_IN_TURN ? 1 : -1, FALSE, NULL);
  n_chores++;
  g_thread_pool_push (pools[turn], chore, NULL);
  return chore;
}

gboolean
qm_chore_await (QmChore *chore, GTimeSpan patience)
{
  if (!g_async_queue_timeout_pop (chore->over, patience))
    return FALSE;
  chore->done = NULL;
  return TRUE;
}

static gboolean
have_all_ended (gpointer unused)
{
  return n_chores == 0;
}

void
qm_chores_wait (GTimeSpan patience)
{
  qm_wait_until (have_all_ended, NULL, patience);
}
