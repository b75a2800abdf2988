/* quadadc: the input side of the composite board, from samples to frames.
 *
 * The object lock is the only lock, and nothing is called while it is held. */

#include "hw/composite/output/command.h"
#include "plugins/adc/outlet.h"
#include "plugins/adc/seeking.h"
#include "plugins/adc/timebase.h"
#include "plugins/composite/enums.h"

GST_DEBUG_CATEGORY_STATIC (quad_adc_debug);
#define GST_CAT_DEFAULT quad_adc_debug

/* What cxadc gives: eight times the NTSC subcarrier. */
#define DEFAULT_SAMPLE_RATE 28636363
#define DEFAULT_SAMPLE_FORMAT QM_SAMPLES_U8

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_VIDEO_CAPS_MAKE ("{ Y42B, GRAY8 }")));

enum {
  PROP_SAMPLE_RATE = 1,
  PROP_SAMPLE_FORMAT,
  PROP_STANDARD,
  PROP_PROFILE,
  PROP_OFFSET_X,
  PROP_OFFSET_Y,
  PROP_SIGNAL,
  N_PROPERTIES
};

static GParamSpec *properties[N_PROPERTIES];

#define GST_TYPE_QUAD_ADC_PROFILE (gst_quad_adc_profile_get_type ())
GType gst_quad_adc_profile_get_type (void);

G_DEFINE_ENUM_TYPE (GstQuadAdcProfile, gst_quad_adc_profile,
    { QM_PROFILE_FULL, "720x576 or 720x480 in colour, interlaced", "full" },
    { QM_PROFILE_CONFERENCE, "256x128 of each field, grey", "conference" },
    { QM_PROFILE_MOTION, "104x256 of each field, grey from 64 to 255", "motion" },
    { QM_PROFILE_SNAPSHOT, "256x256 of each field, grey", "snapshot" },
    { QM_PROFILE_FRAMESTORE, "512x512 in colour, interlaced", "framestore" })

#define GST_TYPE_QUAD_ADC (gst_quad_adc_get_type ())
G_DECLARE_FINAL_TYPE (GstQuadAdc, gst_quad_adc, GST, QUAD_ADC, GstElement)

struct _GstQuadAdc {
  GstElement parent;
  GstPad *sinkpad, *srcpad;

  /* Guarded by the object lock. Only the streaming thread writes @signal. */
  QmInputSettings settings;
  gint offset_x, offset_y;
  gboolean signal;

  /* The rest belongs to the streaming thread. */
  QmInputBoard *board; /* NULL until there are samples */
  QmInputSettings board_settings;
  guint64 n_bytes;    /* that the board has taken */
  GstFlowReturn flow; /* of what the board's callbacks have pushed */

  GstQuadAdcOutlet outlet;
  GstQuadAdcTimebase timebase;
  gboolean is_live, has_time_segment;

  GstStructure *report; /* the last message about the signal */
  gboolean had_signal;
};

G_DEFINE_FINAL_TYPE (GstQuadAdc, gst_quad_adc, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DECLARE (quadadc);
GST_ELEMENT_REGISTER_DEFINE (quadadc, "quadadc", GST_RANK_NONE, GST_TYPE_QUAD_ADC);

static const gchar *
nick_of (GType type, gint value)
{
  return g_enum_get_value (g_type_class_peek (type), value)->value_nick;
}

/* The properties, overridden by what the caps say of the samples. */
static QmInputSettings
current_settings (GstQuadAdc *self)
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
    g_object_notify_by_pspec (G_OBJECT (self), properties[PROP_SIGNAL]);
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
  QmInputSettings settings = current_settings (self);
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
  gdouble duration = seconds_of (self, gst_buffer_get_size (buffer)), age = 0;

  if (!self->is_live && !self->has_time_segment)
    return;
  if (self->is_live && !GST_CLOCK_TIME_IS_VALID (time)) {
    /* Its last sample has just been taken. */
    time = gst_segment_position_from_running_time (&self->outlet.segment, GST_FORMAT_TIME,
        gst_element_get_current_running_time (GST_ELEMENT (self)));
    age = duration;
  }
  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_quad_adc_timebase_follow (&self->timebase, seconds_of (self, self->n_bytes), duration,
        MAX ((gdouble) time / GST_SECOND - age, 0));
}

static void
start_segment (GstQuadAdc *self, const GstSegment *input, guint32 seqnum)
{
  GstSegment segment = *input;

  self->has_time_segment = input->format == GST_FORMAT_TIME;
  if (!self->has_time_segment) {
    QmInputSettings settings = current_settings (self);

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

static GstFlowReturn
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
  self->board_settings = current_settings (self);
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

    self->board_settings = current_settings (self);
    reason = explain_no_signal (&self->board_settings);
    push_no_signal (self, gst_quad_adc_timebase_at (&self->timebase, 0));
    GST_ELEMENT_WARNING (self, STREAM, DECODE, ("The input had %s.", reason), (NULL));
  }
  /* There is no buffer left to carry this upstream. */
  if (was_flowing && self->flow == GST_FLOW_NOT_NEGOTIATED)
    GST_ELEMENT_FLOW_ERROR (self, self->flow);
}

static void
flush (GstQuadAdc *self)
{
  g_clear_pointer (&self->board, qm_input_board_free);
  self->n_bytes = 0;
  self->flow = GST_FLOW_OK;
  gst_quad_adc_outlet_reset (&self->outlet, self->srcpad);
}

static gboolean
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
      flush (self);
      break;
    default:
      break;
  }
  return gst_pad_event_default (pad, parent, g_steal_pointer (&event));
}

static gboolean
gst_quad_adc_src_event (GstPad *pad, GstObject *parent, GstEvent *input)
{
  GstQuadAdc *self = GST_QUAD_ADC (parent);
  g_autoptr (GstEvent) event = input;
  QmInputSettings settings;

  if (gst_pad_event_default (pad, parent, gst_event_ref (event)))
    return TRUE;
  settings = current_settings (self);
  return GST_EVENT_TYPE (event) == GST_EVENT_SEEK &&
      gst_quad_adc_seek_bytes (self->sinkpad, &settings, event);
}

/* A picture leaves when its last line has come. PAL's take the longer. */
static void
add_latency (const QmInputSettings *settings, GstQuery *query)
{
  const QmStandard *pal = qm_standard_get (QM_STANDARD_PAL);
  gint n_fields = qm_profile_window (settings->profile, pal, 0, 0).n_fields;
  GstClockTime latency = (n_fields * pal->n_lines / 2.0 * pal->line_period + QM_INPUT_DELAY) * 1e6;
  GstClockTime min, max;
  gboolean live;

  latency *= GST_USECOND;
  gst_query_parse_latency (query, &live, &min, &max);
  gst_query_set_latency (
      query, live, min + latency, GST_CLOCK_TIME_IS_VALID (max) ? max + latency : max);
}

static gboolean
gst_quad_adc_src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstQuadAdc *self = GST_QUAD_ADC (parent);
  QmInputSettings settings = current_settings (self);
  gboolean answered = gst_pad_query_default (pad, parent, query), seekable = FALSE;

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_LATENCY:
      if (answered)
        add_latency (&settings, query);
      return answered;
    case GST_QUERY_DURATION:
      return answered || gst_quad_adc_query_duration (self->sinkpad, &settings, query);
    case GST_QUERY_SEEKING:
      if (answered)
        gst_query_parse_seeking (query, NULL, &seekable, NULL, NULL);
      return seekable || gst_quad_adc_query_seeking (self->sinkpad, &settings, query) || answered;
    default:
      return answered;
  }
}

static GstStateChangeReturn
gst_quad_adc_change_state (GstElement *element, GstStateChange transition)
{
  GstQuadAdc *self = GST_QUAD_ADC (element);
  GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_quad_adc_parent_class)->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    flush (self);
    gst_clear_structure (&self->report);
    self->had_signal = FALSE;
    GST_OBJECT_LOCK (self);
    self->signal = FALSE;
    GST_OBJECT_UNLOCK (self);
  }
  return result;
}

static void
gst_quad_adc_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstQuadAdc *self = GST_QUAD_ADC (object);

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_SAMPLE_RATE:
      self->settings.sample_rate = g_value_get_uint (value);
      break;
    case PROP_SAMPLE_FORMAT:
      self->settings.format = g_value_get_enum (value);
      break;
    case PROP_STANDARD:
      self->settings.standard = g_value_get_enum (value);
      break;
    case PROP_PROFILE:
      self->settings.profile = g_value_get_enum (value);
      break;
    case PROP_OFFSET_X:
      self->offset_x = g_value_get_int (value);
      break;
    case PROP_OFFSET_Y:
      self->offset_y = g_value_get_int (value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_quad_adc_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstQuadAdc *self = GST_QUAD_ADC (object);

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_SAMPLE_RATE:
      g_value_set_uint (value, self->settings.sample_rate);
      break;
    case PROP_SAMPLE_FORMAT:
      g_value_set_enum (value, self->settings.format);
      break;
    case PROP_STANDARD:
      g_value_set_enum (value, self->settings.standard);
      break;
    case PROP_PROFILE:
      g_value_set_enum (value, self->settings.profile);
      break;
    case PROP_OFFSET_X:
      g_value_set_int (value, self->offset_x);
      break;
    case PROP_OFFSET_Y:
      g_value_set_int (value, self->offset_y);
      break;
    case PROP_SIGNAL:
      g_value_set_boolean (value, self->signal);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
install_properties (GObjectClass *object_class)
{
  GParamFlags when_ready = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY;
  GParamFlags any_time = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING;

  /* GObject would only warn of a rate outside the range, and go on with the default. */
  properties[PROP_SAMPLE_RATE] = g_param_spec_uint ("sample-rate", "Sample rate",
      "Samples a second, from 5 to 200 million, unless the caps say", 1, G_MAXUINT,
      DEFAULT_SAMPLE_RATE, when_ready);
  properties[PROP_SAMPLE_FORMAT] = g_param_spec_enum ("sample-format", "Sample format",
      "How a sample is stored, unless the caps say", GST_TYPE_QUAD_SAMPLE_FORMAT,
      DEFAULT_SAMPLE_FORMAT, when_ready);
  properties[PROP_STANDARD] = g_param_spec_enum ("standard", "Standard",
      "The television standard to accept", GST_TYPE_QUAD_STANDARD, QM_STANDARD_AUTO, when_ready);
  properties[PROP_PROFILE] =
      g_param_spec_enum ("profile", "Profile", "The pixel clock and the capture window",
          GST_TYPE_QUAD_ADC_PROFILE, QM_PROFILE_FULL, when_ready);
  properties[PROP_OFFSET_X] = g_param_spec_int ("offset-x", "Horizontal offset",
      "Moves the capture window right, in pixels", -QM_INPUT_MAX_OFFSET, QM_INPUT_MAX_OFFSET, 0,
      any_time);
  properties[PROP_OFFSET_Y] = g_param_spec_int ("offset-y", "Vertical offset",
      "Moves the capture window down, in lines of a field", -QM_INPUT_MAX_OFFSET,
      QM_INPUT_MAX_OFFSET, 0, any_time);
  properties[PROP_SIGNAL] = g_param_spec_boolean ("signal", "Signal",
      "Whether the input is giving pictures", FALSE, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);
  g_object_class_install_properties (object_class, N_PROPERTIES, properties);
}

static void
gst_quad_adc_class_init (GstQuadAdcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (quad_adc_debug, "quadadc", 0, "Composite video decoder");

  object_class->set_property = gst_quad_adc_set_property;
  object_class->get_property = gst_quad_adc_get_property;
  element_class->change_state = gst_quad_adc_change_state;
  install_properties (object_class);

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Composite video decoder",
      "Codec/Decoder/Video", "Makes frames of sampled PAL, NTSC or monochrome video",
      "The quadmeet project");
}

static void
gst_quad_adc_init (GstQuadAdc *self)
{
  self->sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");
  gst_pad_set_chain_function (self->sinkpad, gst_quad_adc_chain);
  gst_pad_set_event_function (self->sinkpad, gst_quad_adc_sink_event);
  gst_element_add_pad (GST_ELEMENT (self), self->sinkpad);

  self->srcpad = gst_pad_new_from_static_template (&src_template, "src");
  gst_pad_set_event_function (self->srcpad, gst_quad_adc_src_event);
  gst_pad_set_query_function (self->srcpad, gst_quad_adc_src_query);
  gst_pad_use_fixed_caps (self->srcpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);

  self->settings.sample_rate = DEFAULT_SAMPLE_RATE;
  self->settings.format = DEFAULT_SAMPLE_FORMAT;
  flush (self);
}
