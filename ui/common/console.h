/* Talking to the user, on standard error and from the main thread. */

#pragma once

#include <glib.h>

/* Writes one line. Control characters in it, as from a file's name, are made harmless. */
void qm_console_say (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* On a terminal this rewrites one line, which the next qm_console_say() replaces. Elsewhere it
 * writes a line only when @step differs from the last call's, which starts as 0. */
void qm_console_progress (guint step, const gchar *format, ...) G_GNUC_PRINTF (2, 3);
