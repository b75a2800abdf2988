/* Work that the main thread hands to another, and may wait a little for. */

#pragma once

#include <glib.h>

typedef struct _QmChore QmChore;

typedef enum {
  QM_CHORE_IN_TURN, /* one at a time and in order, which bounds what decoding takes of the memory */
  QM_CHORE_AT_ONCE, /* in a thread of its own, so that it does not wait for a slow disk */
} QmChoreTurn;

/* Calls @work in another thread, and then @done in the main one, where the chore ends. */
QmChore *qm_chore_start (QmChoreTurn turn, GDestroyNotify work, GDestroyNotify done, gpointer data);

/* If the work is over within @patience, returns TRUE, and @done is never called. */
gboolean qm_chore_await (QmChore *chore, GTimeSpan patience);

/* Runs the main context until all chores have ended, or @patience is over. */
void qm_chores_wait (GTimeSpan patience);
