#pragma once

#include <glib.h>

/* Call before the room starts its threads. */
void qm_heap_set_limits (void);

/* Gives the memory that has been freed back to the system, every few seconds from now on. Returns
 * the source that does so, on the main context. */
guint qm_heap_keep_trimmed (void);
