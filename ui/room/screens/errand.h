/* Work that may block, such as opening a display, done in a thread of its own. */

#pragma once

#include <glib.h>

/* Calls @work in another thread, and then @done, unless that is NULL, in the main one. */
void qm_errand_run (GDestroyNotify work, GDestroyNotify done, gpointer data);

/* From any thread: between these, work that runs elsewhere counts as an errand. */
void qm_errands_hold (void);
void qm_errands_release (void);

/* Runs the main context until all errands are done, or @patience is over. */
void qm_errands_wait (GTimeSpan patience);
