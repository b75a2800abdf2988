/* quaddac: frames in, composite samples out. See docs/quaddac.md. */

#include "hw/composite/output/command.h"
#include "hw/composite/output/encoder.h"
#include "plugins/composite/enums.h"
#include "plugins/dac/cadence.h"
#include "plugins/dac/rasters.h"

#define DEFAULT_SAMPLE_RATE 28636363
#define DEFAULT_SAMPLE_FORMAT QM_SAMPLES_U8
#define DEFAULT_COMMAND "none"

/* A field can begin up to a frame before the picture that it shows. */
#define LATENCY (40 * GST_MSECOND)

enum {
  PROP_SAMPLE_RATE = 1,
  PROP_SAMPLE_FORMAT,
  PROP_STANDARD,
  PROP_COMMAND
};

typedef struct {
  guint sample_rate;
  QmSampleFormat sample_format;
  QmStandardId standard;
} Settings;

G_DECLARE_FINAL_TYPE (GstQuadDac, gst_quad_dac, GST, QUAD_DAC, GstElement)

struct _GstQuadDac {
  GstElement parent;
  GstPad *sinkpad, *srcpad;

  /* Guarded by the object lock, which is taken after the stream lock. */
  Settings wanted;
  gchar *command;
  gint code;
  GError *command_error; /* from a command that was set while stopped */

  /* Guarded by the sink pad's stream lock. */
  Settings settings; /* written only while stopped, under the object lock too */
  GstVideoInfo info;
  QmEncoder *encoder;
  GstBufferPool *pool;
  QmCadence cadence;
  GstBuffer *shown;
  GstClockTime sent_until;
};

G_DEFINE_FINAL_TYPE (GstQuadDac, gst_quad_dac, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE (quaddac, "quaddac", GST_RANK_NONE, gst_quad_dac_get_type ())

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS ("video/x-composite, format = (string) { u8, s8, u16, s16, f32 }, "
                         "rate = (int) [ " G_STRINGIFY (QM_ENCODER_MIN_RATE) ", " G_STRINGIFY (
                             QM_ENCODER_MAX_RATE) " ]"));

static GstClockTime
time_of_field (GstQuadDac *self, guint64 field)
{
  guint64 samples = qm_encoder_field_position (self->encoder, field) -
      qm_encoder_field_position (self->encoder, self->cadence.anchor_field);

  return self->cadence.anchor_time +
      gst_util_uint64_scale (samples, GST_SECOND, self->settings.sample_rate);
}

static void
stamp_field (GstQuadDac *self, GstBuffer *buffer, guint64 field)
{
  GST_BUFFER_OFFSET (buffer) = qm_encoder_field_position (self->encoder, field);
  GST_BUFFER_OFFSET_END (buffer) = qm_encoder_field_position (self->encoder, field + 1);
  gst_buffer_set_size (buffer,
      (GST_BUFFER_OFFSET_END (buffer) - GST_BUFFER_OFFSET (buffer)) *
          qm_sample_format_size (self->settings.sample_format));

  GST_BUFFER_PTS (buffer) = time_of_field (self, field);
  if (GST_BUFFER_PTS (buffer) != self->sent_until)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  self->sent_until = time_of_field (self, field + 1);
  GST_BUFFER_DURATION (buffer) = self->sent_until - GST_BUFFER_PTS (buffer);
}

static GstFlowReturn
send_field (GstQuadDac *self, const QmRasterFrame *frame)
{
  GstBuffer *buffer;
  GstFlowReturn flow = gst_buffer_pool_acquire_buffer (self->pool, &buffer, NULL);
  GstMapInfo map;
  gint code;

  if (flow != GST_FLOW_OK)
    return flow;

  GST_OBJECT_LOCK (self);
  code = self->code;
  GST_OBJECT_UNLOCK (self);

  stamp_field (self, buffer, self->cadence.next_field);
  gst_buffer_map (buffer, &map, GST_MAP_WRITE);
  qm_encoder_write_field (self->encoder, self->cadence.next_field++, frame, code, map.data);
  gst_buffer_unmap (buffer, &map);
  return gst_pad_push (self->srcpad, buffer);
}

/* Sends @picture, or black if it is NULL, in the fields up to @end. */
static GstFlowReturn
send_until (GstQuadDac *self, GstBuffer *picture, guint64 end)
{
  GstFlowReturn flow = GST_FLOW_OK;
  GstVideoFrame mapped;
  QmRasterFrame frame;

  if (self->cadence.next_field >= end)
    return GST_FLOW_OK;
  if (picture) {
    if (!gst_video_frame_map (&mapped, &self->info, picture, GST_MAP_READ)) {
      GST_ELEMENT_ERROR (self, STREAM, FORMAT,
          ("A frame is smaller than its caps say. Put rawvideoparse after a source of bytes."),
          (NULL));
      return GST_FLOW_ERROR;
    }
    frame = qm_dac_frame_of (&mapped);
  }
  while (flow == GST_FLOW_OK && self->cadence.next_field < end)
    flow = send_field (self, picture ? &frame : NULL);
  if (picture)
    gst_video_frame_unmap (&mapped);
  return flow;
}

static QmCadenceScan
scan_of (GstQuadDac *self, GstBuffer *buffer)
{
  GstVideoInterlaceMode mode = GST_VIDEO_INFO_INTERLACE_MODE (&self->info);
  gboolean top_first = GST_BUFFER_FLAG_IS_SET (buffer, GST_VIDEO_BUFFER_FLAG_TFF) ||
      GST_VIDEO_INFO_FIELD_ORDER (&self->info) == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST;

  if (mode != GST_VIDEO_INTERLACE_MODE_INTERLEAVED &&
      (mode != GST_VIDEO_INTERLACE_MODE_MIXED ||
          !GST_BUFFER_FLAG_IS_SET (buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED)))
    return QM_CADENCE_PROGRESSIVE;
  return top_first == self->cadence.standard->top_first ? QM_CADENCE_FIRST_FIELD_FIRST
                                                        : QM_CADENCE_SECOND_FIELD_FIRST;
}

static GstFlowReturn
gst_quad_dac_chain (GstPad *pad, GstObject *parent, GstBuffer *taken)
{
  GstQuadDac *self = GST_QUAD_DAC (parent);
  g_autoptr (GstBuffer) buffer = taken;
  GstClockTime duration = GST_BUFFER_DURATION (buffer);
  QmCadenceTurn turn;
  GstFlowReturn flow;

  if (!self->encoder)
    return GST_FLOW_NOT_NEGOTIATED;
  if (!GST_CLOCK_TIME_IS_VALID (duration) && self->info.fps_n > 0)
    duration = gst_util_uint64_scale (GST_SECOND, self->info.fps_d, self->info.fps_n);

  turn =
      qm_cadence_place (&self->cadence, GST_BUFFER_PTS (buffer), duration, scan_of (self, buffer));
  flow = send_until (self, self->shown ? self->shown : buffer, turn.first);
  gst_buffer_replace (&self->shown, buffer);
  return flow == GST_FLOW_OK ? send_until (self, buffer, turn.last) : flow;
}

/* A TV needs its sync even while there is no picture. */
static gboolean
fill_gap (GstQuadDac *self, GstEvent *gap)
{
  GstClockTime time, duration;
  QmCadenceTurn turn;

  gst_event_parse_gap (gap, &time, &duration);
  turn = qm_cadence_place (&self->cadence, time, duration, QM_CADENCE_PROGRESSIVE);
  return send_until (self, self->shown, turn.last) == GST_FLOW_OK;
}

static void
drop_encoder (GstQuadDac *self)
{
  if (self->pool)
    gst_buffer_pool_set_active (self->pool, FALSE);
  gst_clear_object (&self->pool);
  gst_clear_buffer (&self->shown);
  g_clear_pointer (&self->encoder, qm_encoder_free);
}

static gboolean
start_pool (GstQuadDac *self)
{
  gsize size = qm_encoder_max_field_length (self->encoder) *
      qm_sample_format_size (self->settings.sample_format);
  GstStructure *config;

  self->pool = gst_buffer_pool_new ();
  config = gst_buffer_pool_get_config (self->pool);
  gst_buffer_pool_config_set_params (config, NULL, size, 0, 0);
  return gst_buffer_pool_set_config (self->pool, config) &&
      gst_buffer_pool_set_active (self->pool, TRUE);
}

static gboolean
announce_samples (GstQuadDac *self)
{
  g_autoptr (GEnumClass) formats = g_type_class_ref (GST_TYPE_QUAD_SAMPLE_FORMAT);
  g_autoptr (GstCaps) caps = gst_caps_new_simple ("video/x-composite", "format", G_TYPE_STRING,
      g_enum_get_value (formats, self->settings.sample_format)->value_nick, "rate", G_TYPE_INT,
      (gint) self->settings.sample_rate, NULL);

  return gst_pad_set_caps (self->srcpad, caps);
}

/* The signal carries on unbroken, unless the standard changes. */
static gboolean
set_caps (GstQuadDac *self, GstEvent *event)
{
  const Settings *settings = &self->settings;
  const QmStandard *standard;
  QmRasterFormat format;
  GstCaps *caps;

  drop_encoder (self);
  gst_event_parse_caps (event, &caps);
  if (!gst_video_info_from_caps (&self->info, caps))
    return FALSE;

  standard =
      qm_standard_get (settings->standard == QM_STANDARD_AUTO ? qm_dac_standard_of (&self->info)
                                                              : settings->standard);
  if (standard != self->cadence.standard)
    qm_cadence_init (&self->cadence, standard);
  format = qm_dac_format_of (&self->info);
  self->encoder =
      qm_encoder_new (standard, settings->sample_rate, settings->sample_format, &format);
  return start_pool (self) && announce_samples (self);
}

static gboolean
begin_segment (GstQuadDac *self, GstEvent *event)
{
  GstSegment segment;

  gst_event_copy_segment (event, &segment);
  if (segment.rate < 0) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("A composite signal cannot run backwards. Seek with a positive rate."), (NULL));
    return FALSE;
  }
  qm_cadence_restart (&self->cadence);
  if (segment.format == GST_FORMAT_TIME)
    return gst_pad_push_event (self->srcpad, gst_event_ref (event));
  gst_segment_init (&segment, GST_FORMAT_TIME);
  return gst_pad_push_event (self->srcpad, gst_event_new_segment (&segment));
}

static gboolean
gst_quad_dac_sink_event (GstPad *pad, GstObject *parent, GstEvent *taken)
{
  GstQuadDac *self = GST_QUAD_DAC (parent);
  g_autoptr (GstEvent) event = taken;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      return set_caps (self, event);
    case GST_EVENT_SEGMENT:
      return begin_segment (self, event);
    case GST_EVENT_GAP:
      if (self->encoder)
        return fill_gap (self, event);
      break;
    case GST_EVENT_FLUSH_STOP:
      gst_clear_buffer (&self->shown);
      qm_cadence_restart (&self->cadence);
      break;
    default:
      break;
  }
  return gst_pad_event_default (pad, parent, g_steal_pointer (&event));
}

static void
answer_caps (GstQuadDac *self, GstQuery *query)
{
  QmStandardId standard;
  GstCaps *filter;

  GST_OBJECT_LOCK (self);
  standard = GST_PAD_IS_ACTIVE (self->sinkpad) ? self->settings.standard : self->wanted.standard;
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GstCaps) ours = qm_dac_caps_for (standard);

  /* In our order, as the filter's would lose the preference for the standard's own rate. */
  gst_query_parse_caps (query, &filter);
  g_autoptr (GstCaps) both =
      gst_caps_intersect_full (ours, filter ? filter : ours, GST_CAPS_INTERSECT_FIRST);
  gst_query_set_caps_result (query, both);
}

static gboolean
gst_quad_dac_sink_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_CAPS:
      answer_caps (GST_QUAD_DAC (parent), query);
      return TRUE;
    case GST_QUERY_ALLOCATION:
      gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
      return TRUE;
    default:
      return gst_pad_query_default (pad, parent, query);
  }
}

static gboolean
gst_quad_dac_src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstClockTime min, max;
  gboolean live;

  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return gst_pad_query_default (pad, parent, query);
  if (!gst_pad_peer_query (GST_QUAD_DAC (parent)->sinkpad, query))
    return FALSE;
  gst_query_parse_latency (query, &live, &min, &max);
  gst_query_set_latency (
      query, live, min + LATENCY, GST_CLOCK_TIME_IS_VALID (max) ? max + LATENCY : max);
  return TRUE;
}

static gboolean
start (GstQuadDac *self)
{
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  self->settings = self->wanted;
  if (self->command_error)
    error = g_error_copy (self->command_error);
  GST_OBJECT_UNLOCK (self);

  qm_cadence_init (&self->cadence, NULL);
  self->sent_until = GST_CLOCK_TIME_NONE;
  if (error)
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS, ("%s", error->message), (NULL));
  return error == NULL;
}

static GstStateChangeReturn
gst_quad_dac_change_state (GstElement *element, GstStateChange transition)
{
  GstQuadDac *self = GST_QUAD_DAC (element);
  GstStateChangeReturn result;

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && !start (self))
    return GST_STATE_CHANGE_FAILURE;
  result = GST_ELEMENT_CLASS (gst_quad_dac_parent_class)->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    drop_encoder (self);
  return result;
}

/* A mistake keeps the element from starting, but does not stop a signal that is running. */
static void
set_command (GstQuadDac *self, const gchar *command)
{
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  g_clear_error (&self->command_error);
  if (qm_line_command_parse (command, &self->code, &error)) {
    g_free (self->command);
    self->command = g_strdup (command);
  } else if (GST_STATE (self) <= GST_STATE_READY) {
    self->command_error = g_steal_pointer (&error);
  }
  GST_OBJECT_UNLOCK (self);

  if (error)
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS, ("%s", error->message), (NULL));
}

static void
gst_quad_dac_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstQuadDac *self = GST_QUAD_DAC (object);

  if (id == PROP_COMMAND) {
    set_command (self, g_value_get_string (value) ? g_value_get_string (value) : DEFAULT_COMMAND);
    return;
  }

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_SAMPLE_RATE:
      self->wanted.sample_rate = g_value_get_uint (value);
      break;
    case PROP_SAMPLE_FORMAT:
      self->wanted.sample_format = g_value_get_enum (value);
      break;
    case PROP_STANDARD:
      self->wanted.standard = g_value_get_enum (value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_quad_dac_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstQuadDac *self = GST_QUAD_DAC (object);

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_SAMPLE_RATE:
      g_value_set_uint (value, self->wanted.sample_rate);
      break;
    case PROP_SAMPLE_FORMAT:
      g_value_set_enum (value, self->wanted.sample_format);
      break;
    case PROP_STANDARD:
      g_value_set_enum (value, self->wanted.standard);
      break;
    case PROP_COMMAND:
      g_value_set_string (value, self->command);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_quad_dac_finalize (GObject *object)
{
  GstQuadDac *self = GST_QUAD_DAC (object);

  g_free (self->command);
  g_clear_error (&self->command_error);
  G_OBJECT_CLASS (gst_quad_dac_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *klass)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS;

  g_object_class_install_property (klass, PROP_SAMPLE_RATE,
      g_param_spec_uint ("sample-rate", "Sample rate",
          "Samples a second. Colour needs 11.47 million in PAL and 9.76 million in NTSC",
          QM_ENCODER_MIN_RATE, QM_ENCODER_MAX_RATE, DEFAULT_SAMPLE_RATE,
          flags | GST_PARAM_MUTABLE_READY));
  g_object_class_install_property (klass, PROP_SAMPLE_FORMAT,
      g_param_spec_enum ("sample-format", "Sample format", "How each sample is stored",
          GST_TYPE_QUAD_SAMPLE_FORMAT, DEFAULT_SAMPLE_FORMAT, flags | GST_PARAM_MUTABLE_READY));
  g_object_class_install_property (klass, PROP_STANDARD,
      g_param_spec_enum ("standard", "Standard", "The television standard of the signal",
          GST_TYPE_QUAD_STANDARD, QM_STANDARD_AUTO, flags | GST_PARAM_MUTABLE_READY));
  g_object_class_install_property (klass, PROP_COMMAND,
      g_param_spec_string ("command", "Command",
          "Sent in every field: none, automatic, manual, camera-1, camera-2, pan-left, pan-right, "
          "stop, or a byte such as 0x70",
          DEFAULT_COMMAND, flags | GST_PARAM_MUTABLE_PLAYING));
}

static void
gst_quad_dac_class_init (GstQuadDacClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  g_autoptr (GstCaps) pictures = gst_caps_simplify (qm_dac_caps_for (QM_STANDARD_AUTO));

  object_class->set_property = gst_quad_dac_set_property;
  object_class->get_property = gst_quad_dac_get_property;
  object_class->finalize = gst_quad_dac_finalize;
  element_class->change_state = gst_quad_dac_change_state;
  install_properties (object_class);

  gst_element_class_add_pad_template (
      element_class, gst_pad_template_new ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, pictures));
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Composite video encoder",
      "Codec/Encoder/Video", "Makes a sampled PAL or NTSC signal for a DAC or an SDR",
      "The quadmeet project");
}

static GstPad *
new_pad (GstQuadDac *self, const gchar *name)
{
  return gst_pad_new_from_template (gst_element_get_pad_template (GST_ELEMENT (self), name), name);
}

static void
gst_quad_dac_init (GstQuadDac *self)
{
  self->sinkpad = new_pad (self, "sink");
  gst_pad_set_chain_function (self->sinkpad, gst_quad_dac_chain);
  gst_pad_set_event_function (self->sinkpad, gst_quad_dac_sink_event);
  gst_pad_set_query_function (self->sinkpad, gst_quad_dac_sink_query);
  GST_PAD_SET_ACCEPT_INTERSECT (self->sinkpad);
  gst_element_add_pad (GST_ELEMENT (self), self->sinkpad);

  self->srcpad = new_pad (self, "src");
  gst_pad_set_query_function (self->srcpad, gst_quad_dac_src_query);
  gst_pad_use_fixed_caps (self->srcpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);

  self->wanted = (Settings){ DEFAULT_SAMPLE_RATE, DEFAULT_SAMPLE_FORMAT, QM_STANDARD_AUTO };
  self->command = g_strdup (DEFAULT_COMMAND);
  self->code = QM_LINE_COMMAND_NONE;
}
