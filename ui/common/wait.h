/* Waiting while the program shuts down, with the main context still running. */

#pragma once

#include <glib.h>

/* Returns FALSE if @is_done has not said so within @patience. */
gboolean qm_wait_until (gboolean (*is_done) (gpointer data), gpointer data, GTimeSpan patience);
