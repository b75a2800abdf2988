/* Time in a stream that knows only bytes, such as a file of samples. */

#pragma once

#include <gst/gst.h>

#include "hw/composite/input/board.h"

/* A segment in anything but bytes becomes one that starts at 0. */
void gst_quad_adc_segment_to_time (const QmInputSettings *settings, GstSegment *segment);

/* Each passes a request in time upstream of @sinkpad, as one in bytes. */
gboolean gst_quad_adc_seek_bytes (GstPad *sinkpad, const QmInputSettings *settings, GstEvent *seek);
gboolean gst_quad_adc_query_duration (
    GstPad *sinkpad, const QmInputSettings *settings, GstQuery *query);
gboolean gst_quad_adc_query_seeking (
    GstPad *sinkpad, const QmInputSettings *settings, GstQuery *query);
