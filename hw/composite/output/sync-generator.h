/* The sync generator: counts lines, and makes their pulses and their blanking.
 *
 * Sample 0 is at 0H of line 1. Everything is worked out from a line's count in whole numbers, so
 * nothing drifts however long the signal runs. */

#pragma once

#include "hw/composite/output/sweep.h"

/* The first sample at or after the 0H of the line that follows @count others. */
guint64 qm_sync_line_position (const QmStandard *standard, guint sample_rate, guint64 count);

/* That line, at blanking level throughout, in @levels. */
QmSweep qm_sync_begin_line (
    const QmStandard *standard, guint sample_rate, guint64 count, gfloat *levels);

void qm_sync_draw_pulses (const QmStandard *standard, const QmSweep *sweep);

/* The part of an ordinary line that is not blanked. */
QmGate qm_sync_line_gate (const QmStandard *standard);

/* The part of line @number that is not blanked. FALSE if there is none. */
gboolean qm_sync_picture_gate (const QmStandard *standard, gint number, QmGate *gate);
