/* Work that the main thread hands to another, and may wait a little for. */

#pragma once

#include <glib.h>

typedef struct _QmJob QmJob;

typedef enum {
  QM_JOB_IN_TURN, /* one at a time and in order, which bounds what decoding takes of the memory */
  QM_JOB_AT_ONCE, /* in a thread of its own, so that it does not wait for a slow disk */
} QmJobTurn;

/* Calls @work in another thread, and then @done in the main one, where the job ends. */
QmJob *qm_job_start (QmJobTurn turn, GDestroyNotify work, GDestroyNotify done, gpointer data);

/* If the work is over within @patience, returns TRUE, and @done is never called. */
gboolean qm_job_await (QmJob *job, GTimeSpan patience);

/* Runs the main context until all jobs have ended, or @patience is over. */
void qm_jobs_wait (GTimeSpan patience);
