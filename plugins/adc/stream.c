/* quadadc's streaming thread: feeds the board, and passes on what it finds. */

#include "hw/composite/output/command.h"
#include "plugins/adc/gstquadadc.h"
#include "plugins/adc/seeking.h"
#include "plugins/composite/enums.h"

static const gchar *
nick_of (GType type, gint value)
{
  return g_enum_get_value (g_type_class_peek (type), value)->value_nick;
}

QmInputSettings
gst_quad_adc_get_settings (GstQuadAdc *self)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (self->sinkpad);
  GstStructure *samples =
      caps && gst_caps_get_size (caps) ? gst_caps_get_structure (caps, 0) : NULL;
  QmInputSettings settings;

  GST_OBJECT_LOCK (self);
  settings = self->settings;
  GST_OBJECT_UNLOCK (self);

  if (samples && gst_structure_has_name (samples, "video/x-composite")) {
    const gchar *nick = gst_structure_get_string (samples, "format");
    GEnumValue *format = g_enum_get_value_by_nick (
        g_type_class_peek (GST_TYPE_QUAD_SAMPLE_FORMAT), nick ? nick : "");
    gint rate;

    if (format)
      settings.format = format->value;
    if (gst_structure_get_int (samples, "rate", &rate))
      settings.sample_rate = MAX (rate, 1);
  }
  return settings;
}

static gdouble
seconds_of (GstQuadAdc *self, guint64 n_bytes)
{
  return n_bytes / self->board_settings.sample_rate /
      qm_sample_format_size (self->board_settings.format);
}

/* Takes @report, and posts it if it is news. */
static void
report_signal (GstQuadAdc *self, gboolean signal, GstStructure *report)
{
  gboolean changed = signal != self->signal;

  if (self->report && gst_structure_is_equal (report, self->report)) {
    gst_structure_free (report);
    return;
  }
  GST_INFO_OBJECT (self, "%" GST_PTR_FORMAT, report);
  gst_clear_structure (&self->report);
  self->report = gst_structure_copy (report);
  self->had_signal |= signal;

  GST_OBJECT_LOCK (self);
  self->signal = signal;
  GST_OBJECT_UNLOCK (self);
  if (changed)
    g_object_notify (G_OBJECT (self), "signal");
  gst_element_post_message (
      GST_ELEMENT (self), gst_message_new_element (GST_OBJECT (self), report));
}

static void
on_frame (const QmInputFrame *frame, gpointer data)
{
  GstQuadAdc *self = data;

  if (self->flow != GST_FLOW_OK)
    return;
  report_signal (self, TRUE,
      gst_structure_new ("quadadc", "signal", G_TYPE_BOOLEAN, TRUE, "standard", G_TYPE_STRING,
          nick_of (GST_TYPE_QUAD_STANDARD, frame->window->standard->id), "color", G_TYPE_BOOLEAN,
          frame->color, NULL));
  self->flow = gst_quad_adc_outlet_push_frame (
      &self->outlet, frame, gst_quad_adc_timebase_at (&self->timebase, frame->bank->time));
}

static void
on_command (guint8 code, gdouble time, gpointer data)
{
  GstQuadAdc *self = data;
  GstClockTime running_time = gst_segment_to_running_time (
      &self->outlet.segment, GST_FORMAT_TIME, gst_quad_adc_timebase_at (&self->timebase, time));

  gst_element_post_message (GST_ELEMENT (self),
      gst_message_new_element (GST_OBJECT (self),
          gst_structure_new ("quadadc-command", "code", G_TYPE_UINT, (guint) code, "command",
              G_TYPE_STRING, qm_line_command_name (code), "running-time", G_TYPE_UINT64,
              running_time, NULL)));
}

static gchar *
explain_no_signal (const QmInputSettings *settings)
{
  return g_strdup_printf (
      "no signal: check the cable, and that sample-rate=%.0f, sample-format=%s and standard=%s "
      "are right",
      settings->sample_rate, nick_of (GST_TYPE_QUAD_SAMPLE_FORMAT, settings->format),
      nick_of (GST_TYPE_QUAD_STANDARD, settings->standard));
}

static void
push_no_signal (GstQuadAdc *self, GstClockTime until)
{
  const QmInputSettings *settings = &self->board_settings;
  QmStandardId guess =
      settings->standard == QM_STANDARD_AUTO ? QM_STANDARD_PAL : settings->standard;
  QmWindow window = qm_profile_window (settings->profile, qm_standard_get (guess), 0, 0);
  g_autofree gchar *reason = explain_no_signal (settings);

  if (self->flow != GST_FLOW_OK)
    return;
  report_signal (self, FALSE,
      gst_structure_new (
          "quadadc", "signal", G_TYPE_BOOLEAN, FALSE, "reason", G_TYPE_STRING, reason, NULL));
  self->flow = gst_quad_adc_outlet_push_gap (&self->outlet, &window, until);
}

static void
on_no_signal (gdouble until, gpointer data)
{
  GstQuadAdc *self = data;

  push_no_signal (self, gst_quad_adc_timebase_at (&self->timebase, until));
}

static gboolean
start_board (GstQuadAdc *self)
{
  static const QmInputCallbacks callbacks = { on_frame, on_command, on_no_signal };
  QmInputSettings settings = gst_quad_adc_get_settings (self);
  g_autoptr (GstQuery) latency = gst_query_new_latency ();

  if (settings.sample_rate < QM_INPUT_MIN_RATE || settings.sample_rate > QM_INPUT_MAX_RATE) {
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS,
        ("A sample-rate of %.0f is out of range. Give it in samples a second, from %.0f to %.0f.",
            settings.sample_rate, QM_INPUT_MIN_RATE, QM_INPUT_MAX_RATE),
        (NULL));
    return FALSE;
  }
  self->is_live = FALSE;
  if (gst_pad_peer_query (self->sinkpad, latency))
    gst_query_parse_latency (latency, &self->is_live, NULL, NULL);
  self->board = qm_input_board_new (&settings, &callbacks, self);
  self->board_settings = settings;
  return TRUE;
}

/* What comes next is another signal, which goes on from this one's time unless it has its own. */
static void
finish_board (GstQuadAdc *self)
{
  if (!self->board)
    return;
  qm_input_board_finish (self->board);
  gst_quad_adc_timebase_start (&self->timebase,
      gst_quad_adc_timebase_at (&self->timebase, seconds_of (self, self->n_bytes)));
  g_clear_pointer (&self->board, qm_input_board_free);
  self->n_bytes = 0;
}

static void
follow_timestamp (GstQuadAdc *self, GstBuffer *buffer)
{
  GstClockTime time = GST_BUFFER_PTS_IS_VALID (buffer) ? buffer->pts : buffer->dts;
  gdouble duration = seconds_of (self, gst_buffer_get_size (buffer));

  if (!self->is_live && !self->has_time_segment)
    return;
  if (self->is_live && !GST_CLOCK_TIME_IS_VALID (time)) {
    /* As do-timestamp would. Dating it back by its length would make its first frames late. */
    time = gst_segment_position_from_running_time (&self->outlet.segment, GST_FORMAT_TIME,
        gst_element_get_current_running_time (GST_ELEMENT (self)));
  }
  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_quad_adc_timebase_follow (
        &self->timebase, seconds_of (self, self->n_bytes), duration, (gdouble) time / GST_SECOND);
}

static void
start_segment (GstQuadAdc *self, const GstSegment *input, guint32 seqnum)
{
  GstSegment segment = *input;

  self->has_time_segment = input->format == GST_FORMAT_TIME;
  if (!self->has_time_segment) {
    QmInputSettings settings = gst_quad_adc_get_settings (self);

    gst_quad_adc_segment_to_time (&settings, &segment);
  }
  gst_quad_adc_outlet_set_segment (&self->outlet, &segment, seqnum);
  gst_quad_adc_timebase_start (&self->timebase, segment.start);
}

static void
ensure_segment (GstQuadAdc *self)
{
  if (self->outlet.segment.format == GST_FORMAT_UNDEFINED)
    start_segment (self, &self->outlet.segment, gst_util_seqnum_next ());
}

GstFlowReturn
gst_quad_adc_chain (GstPad *pad, GstObject *parent, GstBuffer *input)
{
  GstQuadAdc *self = GST_QUAD_ADC (parent);
  g_autoptr (GstBuffer) buffer = input;
  gint offset_x, offset_y;
  GstMapInfo map;

  if (!self->board && !start_board (self))
    return GST_FLOW_ERROR;
  if (!gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    GST_ELEMENT_ERROR (self, RESOURCE, READ, ("Could not read a buffer of samples."), (NULL));
    return GST_FLOW_ERROR;
  }
  ensure_segment (self);
  follow_timestamp (self, buffer);

  GST_OBJECT_LOCK (self);
  offset_x = self->offset_x;
  offset_y = self->offset_y;
  GST_OBJECT_UNLOCK (self);
  qm_input_board_move_window (self->board, offset_x, offset_y);

  self->flow = GST_FLOW_OK;
  qm_input_board_feed (self->board, map.data, map.size);
  self->n_bytes += map.size;
  gst_buffer_unmap (buffer, &map);
  return self->flow;
}

static void
take_segment (GstQuadAdc *self, GstEvent *event)
{
  const GstSegment *segment;

  gst_event_parse_segment (event, &segment);
  /* One file after another is still one signal. */
  if (self->board &&
      (segment->format != GST_FORMAT_TIME || gst_segment_is_equal (segment, &self->outlet.segment)))
    return;
  finish_board (self);
  start_segment (self, segment, gst_event_get_seqnum (event));
}

static void
take_gap (GstQuadAdc *self, GstEvent *event)
{
  GstClockTime time, duration;

  gst_event_parse_gap (event, &time, &duration);
  finish_board (self);
  ensure_segment (self);
  self->board_settings = gst_quad_adc_get_settings (self);
  push_no_signal (self, GST_CLOCK_TIME_IS_VALID (duration) ? time + duration : time);
}

static void
end_stream (GstQuadAdc *self)
{
  gboolean was_flowing = self->flow == GST_FLOW_OK;

  finish_board (self);
  ensure_segment (self);
  if (!self->had_signal && was_flowing) {
    g_autofree gchar *reason = NULL;

    self->board_settings = gst_quad_adc_get_settings (self);
    reason = explain_no_signal (&self->board_settings);
    push_no_signal (self, gst_quad_adc_timebase_at (&self->timebase, 0));
    GST_ELEMENT_WARNING (self, STREAM, DECODE, ("The input had %s.", reason), (NULL));
  }
  /* There is no buffer left to carry this upstream. */
  if (was_flowing && self->flow == GST_FLOW_NOT_NEGOTIATED)
    GST_ELEMENT_FLOW_ERROR (self, self->flow);
}

void
gst_quad_adc_flush (GstQuadAdc *self)
{
  g_clear_pointer (&self->board, qm_input_board_free);
  self->n_bytes = 0;
  self->flow = GST_FLOW_OK;
  gst_quad_adc_outlet_reset (&self->outlet, self->srcpad);
}

gboolean
gst_quad_adc_sink_event (GstPad *pad, GstObject *parent, GstEvent *input)
{
  GstQuadAdc *self = GST_QUAD_ADC (parent);
  g_autoptr (GstEvent) event = input;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      finish_board (self);
      return TRUE;
    case GST_EVENT_SEGMENT:
      take_segment (self, event);
      return TRUE;
    case GST_EVENT_GAP:
      take_gap (self, event);
      return TRUE;
    case GST_EVENT_TAG: /* which describe the samples, and may not go ahead of the caps */
      return TRUE;
    case GST_EVENT_SEGMENT_DONE:
      finish_board (self);
      break;
    case GST_EVENT_EOS:
      end_stream (self);
      break;
    case GST_EVENT_FLUSH_STOP:
      gst_quad_adc_flush (self);
      break;
    default:
      break;
  }
  return gst_pad_event_default (pad, parent, g_steal_pointer (&event));
}
