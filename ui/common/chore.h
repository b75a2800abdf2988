/* Work that may block, which is handed to another thread. GTask's pool will not do: a few tasks
 * that hang there, on a disk or a display, hold up the rest of the program. */

#pragma once

#include <glib.h>

/* The chores of one part of the program. Static and zeroed, as a chore that hangs outlives
 * whatever started it. */
typedef struct {
  gint n_running;    /* atomic */
  GThreadPool *line; /* the main thread's */
} QmChores;

typedef struct _QmChore QmChore;

typedef enum {
  QM_CHORE_IN_TURN, /* one at a time and in order, which bounds their memory. Main thread only */
  QM_CHORE_AT_ONCE, /* in a thread of its own, so that it waits for no other */
} QmChoreTurn;

/* Calls @work in another thread, and then @done, unless that is NULL, in the main one, where the
 * chore ends. */
QmChore *qm_chore_start (
    QmChores *chores, QmChoreTurn turn, GDestroyNotify work, GDestroyNotify done, gpointer data);

/* Main thread only. If the work is over within @patience, returns TRUE and @done is never called.
 */
gboolean qm_chore_await (QmChore *chore, GTimeSpan patience);

/* From any thread: between these, work that runs elsewhere counts as a chore. */
void qm_chores_hold (QmChores *chores);
void qm_chores_release (QmChores *chores);

guint qm_chores_count (QmChores *chores);

/* Runs the main context until all @chores have ended, or @patience is over. */
void qm_chores_wait (QmChores *chores, GTimeSpan patience);
