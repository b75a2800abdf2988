/* Notices when a live mixer has fallen far behind the clock, as on a machine that was starved or
 * stopped. Working through that backlog would only keep it behind. */

#pragma once

#include <gst/base/gstaggregator.h>

/* Initially zero. */
typedef struct {
  _Atomic GstClockTime pipeline_latency; /* for which a sink may hold the mixer back */
} QmLag;

/* Call with each event from downstream. */
void qm_lag_note_event (QmLag *lag, GstEvent *event);

/* How much a mixer that has reached @running_time should skip: 0, or some seconds at least. */
GstClockTime qm_lag_measure (QmLag *lag, GstAggregator *aggregator, GstClockTime running_time);
