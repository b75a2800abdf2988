/* Keeps a small state file up to date, on a disk that may fail or hang. Main thread only. */

#pragma once

#include <glib.h>

typedef struct _QmKeeper QmKeeper;

/* The file is taken to hold @text already. */
QmKeeper *qm_keeper_new (const gchar *path, const gchar *text);
/* Waits a few seconds at most for the last text to be written. */
void qm_keeper_free (QmKeeper *keeper);

/* Has @text written, unless it is as before, and tries again until that works. On a healthy disk it
 * is there when this returns. */
void qm_keeper_keep (QmKeeper *keeper, const gchar *text);

/* Whether the file has the latest text. */
gboolean qm_keeper_is_saved (QmKeeper *keeper);
/* Why it cannot be written, or NULL. */
gchar *qm_keeper_get_problem (QmKeeper *keeper);

/* Gives the file at @path a name that is not in use, and returns that. NULL if it cannot. */
gchar *qm_keeper_set_aside (const gchar *path);
