/* Ends all the streams that enter an output at one running time, whatever their sources do. */

#pragma once

#include <gst/gst.h>

typedef struct _QmCutoff QmCutoff;

/* Watches the linked sink pads of @output. Free it only after the pipeline has stopped. */
QmCutoff *qm_cutoff_new (GstElement *output);
void qm_cutoff_free (QmCutoff *cutoff);

/* The earliest of the ends that were asked for counts. */
void qm_cutoff_end_at (QmCutoff *cutoff, GstClockTime time);
/* Ends where the stream that is furthest ahead is now. */
void qm_cutoff_end_now (QmCutoff *cutoff);

/* The running time that every stream has passed, or ended before. */
GstClockTime qm_cutoff_get_position (QmCutoff *cutoff);
