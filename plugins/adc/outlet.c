#include "plugins/adc/outlet.h"

static void
drop_pool (GstQuadAdcOutlet *outlet)
{
  if (outlet->pool)
    gst_buffer_pool_set_active (outlet->pool, FALSE);
  gst_clear_object (&outlet->pool);
}

void
gst_quad_adc_outlet_reset (GstQuadAdcOutlet *outlet, GstPad *pad)
{
  drop_pool (outlet);
  gst_clear_event (&outlet->segment_event);
  *outlet = (GstQuadAdcOutlet){ .pad = pad, .end = GST_CLOCK_TIME_NONE };
  gst_segment_init (&outlet->segment, GST_FORMAT_UNDEFINED);
}

void
gst_quad_adc_outlet_set_segment (
    GstQuadAdcOutlet *outlet, const GstSegment *segment, guint32 seqnum)
{
  outlet->segment = *segment;
  outlet->earliest = segment->start;
  outlet->end = GST_CLOCK_TIME_NONE;
  gst_clear_event (&outlet->segment_event);
  outlet->segment_event = gst_event_new_segment (segment);
  gst_event_set_seqnum (outlet->segment_event, seqnum);
}

static GstFlowReturn
set_format (GstQuadAdcOutlet *outlet, const GstVideoInfo *info)
{
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (info);
  GstStructure *config;

  drop_pool (outlet);
  if (!gst_pad_set_caps (outlet->pad, caps))
    return GST_PAD_IS_FLUSHING (outlet->pad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;

  outlet->info = *info;
  outlet->pool = gst_video_buffer_pool_new ();
  config = gst_buffer_pool_get_config (outlet->pool);
  gst_buffer_pool_config_set_params (config, caps, info->size, 0, 0);
  gst_buffer_pool_set_config (outlet->pool, config);
  gst_buffer_pool_set_active (outlet->pool, TRUE);
  return GST_FLOW_OK;
}

/* With @window NULL, the caps stay. */
static GstFlowReturn
announce (GstQuadAdcOutlet *outlet, const QmWindow *window)
{
  GstFlowReturn flow = GST_FLOW_OK;
  GstVideoInfo info;

  if (window) {
    gst_quad_adc_describe (window, &info);
    if (!outlet->pool || !gst_video_info_is_equal (&info, &outlet->info))
      flow = set_format (outlet, &info);
  }
  if (flow == GST_FLOW_OK && outlet->segment_event)
    gst_pad_push_event (outlet->pad, g_steal_pointer (&outlet->segment_event));
  return flow;
}

GstFlowReturn
gst_quad_adc_outlet_push_frame (
    GstQuadAdcOutlet *outlet, const QmInputFrame *frame, GstClockTime time)
{
  GstFlowReturn flow = announce (outlet, frame->window);
  g_autoptr (GstBuffer) buffer = NULL;
  GstClockTime duration;

  if (flow == GST_FLOW_OK)
    flow = gst_buffer_pool_acquire_buffer (outlet->pool, &buffer, NULL);
  if (flow != GST_FLOW_OK)
    return flow;
  if (!gst_quad_adc_read_out (frame->bank, &outlet->info, buffer))
    return GST_FLOW_ERROR;

  time = MAX (time, outlet->earliest);
  duration = gst_util_uint64_scale_int (GST_SECOND, outlet->info.fps_d, outlet->info.fps_n);
  GST_BUFFER_PTS (buffer) = time;
  GST_BUFFER_DURATION (buffer) = duration;
  if (!GST_CLOCK_TIME_IS_VALID (outlet->end) || time > outlet->end + duration / 4)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  outlet->earliest = time + duration / 2;
  outlet->end = time + duration;
  return gst_pad_push (outlet->pad, g_steal_pointer (&buffer));
}

GstFlowReturn
gst_quad_adc_outlet_push_gap (GstQuadAdcOutlet *outlet, const QmWindow *window, GstClockTime until)
{
  GstFlowReturn flow = announce (outlet, outlet->pool ? NULL : window);
  GstClockTime start = GST_CLOCK_TIME_IS_VALID (outlet->end) ? outlet->end : outlet->earliest;

  if (flow != GST_FLOW_OK || until <= start)
    return flow;
  outlet->earliest = outlet->end = until;
  gst_pad_push_event (outlet->pad, gst_event_new_gap (start, until - start));
  return GST_FLOW_OK;
}
