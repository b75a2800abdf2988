/* What a station's speaker has played, laid beside what its microphone hears, sample for sample,
 * although each has its own clock. Not thread-safe. */

#pragma once

#include <gst/gst.h>

#define QM_REFERENCE_RATE 48000
/* A canceller cannot remove an echo that comes before its cause, so the sound is given this much
 * early, in case the timestamps are out. */
#define QM_REFERENCE_LEAD (30 * GST_MSECOND)

typedef struct _QmReference QmReference;

QmReference *qm_reference_new (void);
void qm_reference_free (QmReference *reference);

/* Takes a sample of quadspeaker's signal "played". */
void qm_reference_write (QmReference *reference, GstSample *played);

/* Fills @samples with the mono sound that goes with the microphone's next @frames, which began at
 * the running time @time. */
void qm_reference_read (QmReference *reference, GstClockTime time, gint16 *samples, guint frames);
