#include "ui/room/stills/job.h"

#include "ui/common/wait.h"

struct _QmJob {
  GDestroyNotify work, done;
  gpointer data;
  GAsyncQueue *over; /* gets one item when the work is */
};

static guint n_jobs; /* the main thread's */

static gboolean
end (gpointer data)
{
  QmJob *job = data;

  if (job->done)
    job->done (job->data);
  g_async_queue_unref (job->over);
  g_free (job);
  n_jobs--;
  return G_SOURCE_REMOVE;
}

static void
run (gpointer data, gpointer unused)
{
  QmJob *job = data;

  job->work (job->data);
  g_async_queue_push (job->over, job);
  g_idle_add_full (G_PRIORITY_DEFAULT, end, job, NULL);
}

QmJob *
qm_job_start (QmJobTurn turn, GDestroyNotify work, GDestroyNotify done, gpointer data)
{
  static GThreadPool *pools[2];
  QmJob *job = g_memdup2 (&(QmJob){ work, done, data, g_async_queue_new () }, sizeof *job);

  if (!pools[turn])
    pools[turn] = g_thread_pool_new (run, NULL, turn == QM_JOB_IN_TURN ? 1 : -1, FALSE, NULL);
  n_jobs++;
  g_thread_pool_push (pools[turn], job, NULL);
  return job;
}

gboolean
qm_job_await (QmJob *job, GTimeSpan patience)
{
  if (!g_async_queue_timeout_pop (job->over, patience))
    return FALSE;
  job->done = NULL;
  return TRUE;
}

static gboolean
have_all_ended (gpointer unused)
{
  return n_jobs == 0;
}

void
qm_jobs_wait (GTimeSpan patience)
{
  qm_wait_until (have_all_ended, NULL, patience);
}
