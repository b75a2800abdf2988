#include "ui/common/chore.h"

#include "ui/common/wait.h"

struct _QmChore {
  QmChores *chores;
  GDestroyNotify work, done;
  gpointer data;
  GAsyncQueue *over; /* gets one item when the work is */
};

void
qm_chores_hold (QmChores *chores)
{
  g_atomic_int_inc (&chores->n_running);
}

void
qm_chores_release (QmChores *chores)
{
  g_atomic_int_add (&chores->n_running, -1);
}

guint
qm_chores_count (QmChores *chores)
{
  return g_atomic_int_get (&chores->n_running);
}

static gboolean
end (gpointer data)
{
  QmChore *chore = data;

  if (chore->done)
    chore->done (chore->data);
  qm_chores_release (chore->chores);
  g_async_queue_unref (chore->over);
  g_free (chore);
  return G_SOURCE_REMOVE;
}

static gpointer
run (gpointer data)
{
  QmChore *chore = data;

  chore->work (chore->data);
  g_async_queue_push (chore->over, chore);
  g_idle_add_full (G_PRIORITY_DEFAULT, end, chore, NULL);
  return NULL;
}

static void
run_in_turn (gpointer chore, gpointer unused)
{
  run (chore);
}

QmChore *
qm_chore_start (
    QmChores *chores, QmChoreTurn turn, GDestroyNotify work, GDestroyNotify done, gpointer data)
{
  QmChore *chore = g_new (QmChore, 1);

  *chore = (QmChore){ chores, work, done, data, g_async_queue_new () };
  qm_chores_hold (chores);
  if (turn == QM_CHORE_AT_ONCE) {
    g_thread_unref (g_thread_new ("chore", run, chore));
    return chore;
  }
  if (!chores->line)
    chores->line = g_thread_pool_new (run_in_turn, NULL, 1, FALSE, NULL);
  g_thread_pool_push (chores->line, chore, NULL);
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
have_all_ended (gpointer chores)
{
  return qm_chores_count (chores) == 0;
}

void
qm_chores_wait (QmChores *chores, GTimeSpan patience)
{
  qm_wait_until (have_all_ended, chores, patience);
}
