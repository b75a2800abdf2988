/* Memory for output frames that the readout writes fastest: whole cache lines, in huge pages where
 * the kernel has them. A quadrant strides through the frame, and would miss the TLB every two rows.
 */

#pragma once

#include <gst/gst.h>

/* Puts that memory into the allocation @query, unless downstream has offered its own. */
void qm_mix_choose_memory (GstQuery *query);
