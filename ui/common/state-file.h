/* Keeps a small state file up to date, on a disk that may fail or hang. Main thread only. */

#pragma once

#include <glib.h>

typedef struct _QmStateFile QmStateFile;

/* The file is taken to hold @text already. */
QmStateFile *qm_state_file_new (const gchar *path, const gchar *text);
/* Waits a few seconds at most for the last text to be written. */
void qm_state_file_free (QmStateFile *file);

/* Has @text written, unless it is as before, and tries again until that works. On a healthy disk it
 * is there when this returns. */
void qm_state_file_keep (QmStateFile *file, const gchar *text);

/* Whether the file has the latest text. */
gboolean qm_state_file_is_saved (QmStateFile *file);
/* Why it cannot be written, or NULL. */
gchar *qm_state_file_get_problem (QmStateFile *file);

/* Gives the file at @path a name that is not in use, and returns that. NULL if it cannot. */
gchar *qm_state_file_set_aside (const gchar *path);
