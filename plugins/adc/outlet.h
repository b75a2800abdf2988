/* quadadc's source side: caps, segment, frames and gaps, in the order that GStreamer wants them.
 * It belongs to the streaming thread. */

#pragma once

#include "plugins/adc/frames.h"

typedef struct {
  GstPad *pad;
  GstSegment segment;
  GstEvent *segment_event; /* waits for the caps */

  GstVideoInfo info;
  GstBufferPool *pool; /* NULL until there are caps */

  GstClockTime earliest; /* for the next frame, so that time never runs backwards */
  GstClockTime end;      /* of the last frame or gap */
} GstQuadAdcOutlet;

/* Leaves the outlet as new, on @pad. */
void gst_quad_adc_outlet_reset (GstQuadAdcOutlet *outlet, GstPad *pad);

void gst_quad_adc_outlet_set_segment (
    GstQuadAdcOutlet *outlet, const GstSegment *segment, guint32 seqnum);

GstFlowReturn gst_quad_adc_outlet_push_frame (
    GstQuadAdcOutlet *outlet, const QmInputFrame *frame, GstClockTime time);

/* Fills the time since the last frame or gap. @window gives the caps, if there are none yet. */
GstFlowReturn gst_quad_adc_outlet_push_gap (
    GstQuadAdcOutlet *outlet, const QmWindow *window, GstClockTime until);
