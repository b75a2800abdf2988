/* What the soak prints, as TAP comments. Only the main thread calls these. */

#pragma once

#include <glib.h>

/* Seconds since the first call. Any thread may ask after that. */
gdouble report_now (void);

void report_step (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* A line of the report. One that is not @binding is shown, and fails nothing. */
void report_check (gboolean binding, gboolean holds, const gchar *format, ...) G_GNUC_PRINTF (3, 4);
void report_note (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

guint report_count_failures (void);
