/* quadadc: the input side of the composite board, from samples to frames. This file has its
 * properties and what it answers downstream; stream.c has what it does with its input. */

#include "plugins/adc/gstquadadc.h"

#include "plugins/adc/seeking.h"
#include "plugins/composite/enums.h"

GST_DEBUG_CATEGORY (quad_adc_debug);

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

G_DEFINE_FINAL_TYPE (GstQuadAdc, gst_quad_adc, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DECLARE (quadadc);
GST_ELEMENT_REGISTER_DEFINE (quadadc, "quadadc", GST_RANK_NONE, GST_TYPE_QUAD_ADC);

static gboolean
gst_quad_adc_src_event (GstPad *pad, GstObject *parent, GstEvent *input)
{
  GstQuadAdc *self = GST_QUAD_ADC (parent);
  g_autoptr (GstEvent) event = input;
  QmInputSettings settings;

  if (gst_pad_event_default (pad, parent, gst_event_ref (event)))
    return TRUE;
  settings = gst_quad_adc_get_settings (self);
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
  QmInputSettings settings = gst_quad_adc_get_settings (self);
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
    gst_quad_adc_flush (self);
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
  gst_quad_adc_flush (self);
}
