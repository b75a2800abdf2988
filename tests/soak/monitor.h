/* Watches the room's stream as a viewer. */

#pragma once

#include <gst/gst.h>

typedef struct _Monitor Monitor;

/* Returns when picture and sound arrive. */
Monitor *monitor_new (void);
void monitor_free (Monitor *monitor);

/* Gaps count from here on. */
void monitor_begin (Monitor *monitor);

/* Whether the middle of the newest frame has @color. */
gboolean monitor_shows (Monitor *monitor, guint32 color);

/* The length of gaps depends on the machine, and fails the soak only if it @is_timed. */
void monitor_report (Monitor *monitor, gboolean is_timed);
