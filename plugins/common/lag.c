#include "plugins/common/lag.h"

#define MAX_LAG (3 * GST_SECOND)

void
qm_lag_note_event (QmLag *lag, GstEvent *event)
{
  GstClockTime latency;

  if (GST_EVENT_TYPE (event) == GST_EVENT_LATENCY) {
    gst_event_parse_latency (event, &latency);
    lag->pipeline_latency = latency;
  }
}

GstClockTime
qm_lag_measure (QmLag *lag, GstAggregator *aggregator, GstClockTime running_time)
{
  GstClockTime latency = gst_aggregator_get_latency (aggregator);

  if (!GST_CLOCK_TIME_IS_VALID (latency) || !GST_CLOCK_TIME_IS_VALID (running_time) ||
      GST_STATE (aggregator) != GST_STATE_PLAYING)
    return 0;

  GstClockTime now = gst_element_get_current_running_time (GST_ELEMENT (aggregator));
  GstClockTime due = running_time + latency;

  if (!GST_CLOCK_TIME_IS_VALID (now) || now < due + lag->pipeline_latency + MAX_LAG)
    return 0;
  return now - due;
}
