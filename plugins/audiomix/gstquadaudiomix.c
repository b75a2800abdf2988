/* quadaudiomix sums microphones: everyone on "src", and everyone but sink_N on src_N.
 *
 * It builds on GstAggregator, not GstAudioAggregator. That one cannot change an input's rate, meets
 * drift by dropping and inserting samples, drops a late input for good, and adds an input to its
 * single output before all have come, which leaves nothing to take out of a return. */

#include "plugins/audiomix/gstquadaudiomix.h"

#include <string.h>

#include "plugins/audiomix/gstquadaudioreturnpad.h"
#include "plugins/common/inbox.h"
#include "plugins/common/trials.h"
#include "plugins/common/vacancy.h"

GST_DEBUG_CATEGORY (gst_quad_audio_mix_debug);

#define CAPS(channels, layout)                                                                     \
  "audio/x-raw, format = (string) " GST_AUDIO_FORMATS_ALL ", rate = (int) [ 1000, 384000 ], "      \
  "channels = (int) [ 1, " G_STRINGIFY (channels) " ], layout = (string) " layout
#define SINK_CAPS CAPS (64, "{ interleaved, non-interleaved }")
#define SRC_CAPS CAPS (QM_AUDIO_MAX_CHANNELS, "interleaved")

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink_%u", GST_PAD_SINK, GST_PAD_REQUEST, GST_STATIC_CAPS (SINK_CAPS));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (SRC_CAPS));
static GstStaticPadTemplate return_template =
    GST_STATIC_PAD_TEMPLATE ("src_%u", GST_PAD_SRC, GST_PAD_REQUEST, GST_STATIC_CAPS (SRC_CAPS));

enum {
  PROP_TALKER = GST_QUAD_AUDIO_PROP_NEXT,
  PROP_LEVEL_INTERVAL,
  PROP_FORCE_LIVE,
};

static void child_proxy_init (gpointer interface, gpointer unused);

#define parent_class gst_quad_audio_mix_parent_class
G_DEFINE_FINAL_TYPE_WITH_CODE (GstQuadAudioMix, gst_quad_audio_mix, GST_TYPE_AGGREGATOR,
    G_IMPLEMENT_INTERFACE (GST_TYPE_CHILD_PROXY, child_proxy_init))
GST_ELEMENT_REGISTER_DEFINE (quadaudiomix, "quadaudiomix", GST_RANK_NONE, GST_TYPE_QUAD_AUDIO_MIX)

void
gst_quad_audio_mix_set_talker (GstQuadAudioMix *self, gint talker)
{
  GST_OBJECT_LOCK (self);
  gboolean changed = self->talker != talker;
  self->talker = talker;
  GST_OBJECT_UNLOCK (self);

  if (changed)
    g_object_notify (G_OBJECT (self), "talker");
}

/* Pads */

/* The number in @name, or else the lowest that no pad of @template has. -1 if it is no number. */
static gint64
choose_number (GstElement *element, GstPadTemplate *template, const gchar *name)
{
  const gchar *prefix = template->direction == GST_PAD_SINK ? "sink_" : "src_";
  guint64 number = 0;

  if (name && !strchr (name, '%')) {
    gboolean valid = g_str_has_prefix (name, prefix) &&
        g_ascii_string_to_unsigned (name + strlen (prefix), 10, 0, G_MAXINT, &number, NULL);

    return valid ? (gint64) number : -1;
  }
  for (;; number++) {
    g_autofree gchar *candidate = g_strdup_printf ("%s%u", prefix, (guint) number);
    g_autoptr (GstPad) taken = gst_element_get_static_pad (element, candidate);

    if (!taken)
      return (gint64) number;
  }
}

static GstPad *
new_input (GstPadTemplate *template, guint number)
{
  g_autofree gchar *name = g_strdup_printf ("sink_%u", number);

  return g_object_new (GST_TYPE_QUAD_AUDIO_MIX_PAD, "name", name, "direction", GST_PAD_SINK,
      "template", template, NULL);
}

static GstPad *
gst_quad_audio_mix_request_new_pad (
    GstElement *element, GstPadTemplate *template, const gchar *name, const GstCaps *caps)
{
  gboolean is_input = template->direction == GST_PAD_SINK;
  gint64 number = choose_number (element, template, name);

  if (number < 0)
    return NULL;
  if (is_input && element->numsinkpads >= GST_QUAD_AUDIO_MAX_INPUTS) {
    GST_ELEMENT_WARNING (element, CORE, PAD,
        ("At most %d inputs can be mixed. Release one first.", GST_QUAD_AUDIO_MAX_INPUTS), (NULL));
    return NULL;
  }

  GstPad *pad =
      is_input ? new_input (template, number) : gst_quad_audio_return_pad_new (template, number);

  if (is_input) {
    qm_vacancy_watch_pad (GST_AGGREGATOR_PAD (pad));
    qm_trials_restore (element, pad);
  }
  if (gst_pad_is_active (GST_AGGREGATOR_SRC_PAD (element)))
    gst_pad_set_active (pad, TRUE);
  if (!gst_element_add_pad (element, pad))
    return NULL;
  gst_child_proxy_child_added (GST_CHILD_PROXY (element), G_OBJECT (pad), GST_PAD_NAME (pad));
  return pad;
}

static void
gst_quad_audio_mix_release_pad (GstElement *element, GstPad *pad)
{
  gst_child_proxy_child_removed (GST_CHILD_PROXY (element), G_OBJECT (pad), GST_PAD_NAME (pad));
  if (GST_PAD_IS_SINK (pad)) {
    if (!qm_vacancy_was_ever_filled (GST_AGGREGATOR_PAD (pad)))
      qm_trials_remember (element, pad);
    GST_ELEMENT_CLASS (parent_class)->release_pad (element, pad);
  } else {
    gst_pad_set_active (pad, FALSE);
    gst_element_remove_pad (element, pad);
  }
}

static GObject *
get_child_by_index (GstChildProxy *proxy, guint index)
{
  GST_OBJECT_LOCK (proxy);
  GObject *pad = g_list_nth_data (GST_ELEMENT (proxy)->pads, index + 1); /* after "src" */
  if (pad)
    g_object_ref (pad);
  GST_OBJECT_UNLOCK (proxy);
  return pad;
}

static guint
get_children_count (GstChildProxy *proxy)
{
  GST_OBJECT_LOCK (proxy);
  guint count = GST_ELEMENT (proxy)->numpads - 1;
  GST_OBJECT_UNLOCK (proxy);
  return count;
}

static void
child_proxy_init (gpointer interface, gpointer unused)
{
  GstChildProxyInterface *proxy = interface;

  proxy->get_child_by_index = get_child_by_index;
  proxy->get_children_count = get_children_count;
}

/* Events and queries */

static gboolean
gst_quad_audio_mix_sink_event (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  gboolean pass_on = TRUE, handled = TRUE;
  GstCaps *caps;

  if (qm_inbox_take_event (pad, event) || qm_vacancy_take_event (aggregator, pad, event))
    return TRUE;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      handled = gst_quad_audio_mix_pad_set_caps (GST_QUAD_AUDIO_MIX_PAD (pad), caps);
      pass_on = FALSE;
      break;
    case GST_EVENT_EOS:
      gst_quad_audio_mix_pad_drain (GST_QUAD_AUDIO_MIX_PAD (pad));
      break;
    case GST_EVENT_STREAM_START:
    case GST_EVENT_SEGMENT:
      break;
    default:
      /* Other sticky events describe one input, not the mix. */
      pass_on = !GST_EVENT_IS_STICKY (event);
  }
  if (pass_on)
    return GST_AGGREGATOR_CLASS (parent_class)->sink_event (aggregator, pad, event);
  gst_event_unref (event);
  return handled;
}

static gboolean
gst_quad_audio_mix_sink_query_pre_queue (
    GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *query)
{
  /* We have no memory to offer, and an input need not wait for the mix to hear that. */
  if (GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION)
    return FALSE;
  return GST_AGGREGATOR_CLASS (parent_class)->sink_query_pre_queue (aggregator, pad, query);
}

static gboolean
is_plain_seek (GstEvent *seek)
{
  GstFormat format;
  GstSeekFlags flags;
  gdouble rate;

  gst_event_parse_seek (seek, &rate, &format, &flags, NULL, NULL, NULL, NULL);
  return rate == 1 && format == GST_FORMAT_TIME && (flags & GST_SEEK_FLAG_FLUSH) &&
      !(flags & GST_SEEK_FLAG_SEGMENT);
}

/* A seek comes once from each output. GstAggregator drops the repeats too, but leaks them. */
static gboolean
is_new_seek (GstQuadAudioMix *self, GstEvent *seek)
{
  GST_OBJECT_LOCK (self);
  gboolean is_new = self->seek_seqnum != gst_event_get_seqnum (seek);
  self->seek_seqnum = gst_event_get_seqnum (seek);
  GST_OBJECT_UNLOCK (self);
  return is_new;
}

static gboolean
gst_quad_audio_mix_src_event (GstAggregator *aggregator, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK) {
    gboolean possible = is_plain_seek (event);

    if (!possible)
      GST_WARNING_OBJECT (aggregator, "Only flushing seeks in time at normal speed are possible");
    if (!possible || !is_new_seek (GST_QUAD_AUDIO_MIX (aggregator), event)) {
      gst_event_unref (event);
      return possible;
    }
  }
  qm_lag_note_event (&GST_QUAD_AUDIO_MIX (aggregator)->lag, event);
  return qm_vacancy_chain_src_event (aggregator, GST_AGGREGATOR_CLASS (parent_class), event);
}

static gboolean
find_longest (GstElement *element, GstPad *pad, gpointer data)
{
  gint64 *longest = data, duration;

  if (gst_pad_peer_query_duration (pad, GST_FORMAT_TIME, &duration))
    *longest = MAX (*longest, duration);
  return TRUE;
}

static gboolean
gst_quad_audio_mix_src_query (GstAggregator *aggregator, GstQuery *query)
{
  const GstSegment *segment = &GST_AGGREGATOR_PAD (aggregator->srcpad)->segment;
  GstClockTime min, max;
  GstFormat format;
  gint64 time = -1;

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_DURATION:
      gst_query_parse_duration (query, &format, NULL);
      if (format == GST_FORMAT_TIME)
        gst_element_foreach_sink_pad (GST_ELEMENT (aggregator), find_longest, &time);
      gst_query_set_duration (query, format, time);
      return time >= 0;
    case GST_QUERY_POSITION:
      gst_query_parse_position (query, &format, NULL);
      GST_OBJECT_LOCK (aggregator);
      if (format == GST_FORMAT_TIME)
        time = (gint64) gst_segment_to_stream_time (segment, format, segment->position);
      GST_OBJECT_UNLOCK (aggregator);
      gst_query_set_position (query, format, time);
      return time >= 0;
    default:
      break;
  }

  if (!GST_AGGREGATOR_CLASS (parent_class)->src_query (aggregator, query))
    return FALSE;
  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY && gst_aggregator_get_force_live (aggregator)) {
    gst_query_parse_latency (query, NULL, &min, &max);
    gst_query_set_latency (query, TRUE, min, max);
  }
  return TRUE;
}

static gboolean
pass_to_return (GstElement *element, GstPad *pad, gpointer event)
{
  if (GST_IS_QUAD_AUDIO_RETURN_PAD (pad)) {
    gst_quad_audio_return_pad_follow (
        GST_QUAD_AUDIO_RETURN_PAD (pad), &GST_QUAD_AUDIO_MIX (element)->block, event);
  }
  return TRUE;
}

/* GstAggregator knows of one output only. The returns end and flush when that one does. */
static GstPadProbeReturn
watch_src (GstPad *pad, GstPadProbeInfo *info, gpointer element)
{
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (info);

  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS || GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START ||
      GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    gst_element_foreach_src_pad (element, pass_to_return, event);
  return GST_PAD_PROBE_OK;
}

/* States */

static GstFlowReturn
gst_quad_audio_mix_flush (GstAggregator *aggregator)
{
  GstQuadAudioMix *self = GST_QUAD_AUDIO_MIX (aggregator);
  GstSegment *segment = &GST_AGGREGATOR_PAD (aggregator->srcpad)->segment;

  GST_OBJECT_LOCK (self);
  if (self->started)
    segment->position = segment->start;
  GST_OBJECT_UNLOCK (self);

  self->started = FALSE;
  self->since_levels = 0;
  gst_quad_audio_output_clear (&self->output);
  gst_pad_mark_reconfigure (aggregator->srcpad);
  qm_floor_init (&self->floor);
  gst_quad_audio_mix_set_talker (self, QM_NO_TALKER);
  return GST_FLOW_OK;
}

static gboolean
reset_return (GstElement *element, GstPad *pad, gpointer unused)
{
  if (GST_IS_QUAD_AUDIO_RETURN_PAD (pad))
    gst_quad_audio_return_pad_reset (GST_QUAD_AUDIO_RETURN_PAD (pad));
  return TRUE;
}

static gboolean
gst_quad_audio_mix_stop (GstAggregator *aggregator)
{
  GstQuadAudioMix *self = GST_QUAD_AUDIO_MIX (aggregator);

  self->started = FALSE;
  gst_quad_audio_mix_flush (aggregator);
  gst_element_foreach_src_pad (GST_ELEMENT (self), reset_return, NULL);
  self->start_deadline = 0;
  g_clear_pointer (&self->inputs, g_ptr_array_unref);
  g_clear_pointer (&self->returns, g_ptr_array_unref);
  g_clear_pointer (&self->block.sum, g_free);
  g_clear_pointer (&self->block.scratch, g_free);
  self->block.info.rate = 0;

  GST_OBJECT_LOCK (self);
  self->seek_seqnum = GST_SEQNUM_INVALID;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

/* The object */

static void
gst_quad_audio_mix_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstQuadAudioMix *self = GST_QUAD_AUDIO_MIX (object);

  switch (id) {
    case PROP_LEVEL_INTERVAL:
      GST_OBJECT_LOCK (self);
      self->level_interval = g_value_get_uint64 (value);
      GST_OBJECT_UNLOCK (self);
      break;
    case PROP_FORCE_LIVE:
      gst_aggregator_set_force_live (GST_AGGREGATOR (self), g_value_get_boolean (value));
      break;
    default:
      gst_quad_audio_volume_set_property (&self->volume, object, id, value, pspec);
  }
}

static void
gst_quad_audio_mix_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstQuadAudioMix *self = GST_QUAD_AUDIO_MIX (object);

  switch (id) {
    case PROP_TALKER:
      GST_OBJECT_LOCK (self);
      g_value_set_int (value, self->talker);
      GST_OBJECT_UNLOCK (self);
      break;
    case PROP_LEVEL_INTERVAL:
      GST_OBJECT_LOCK (self);
      g_value_set_uint64 (value, self->level_interval);
      GST_OBJECT_UNLOCK (self);
      break;
    case PROP_FORCE_LIVE:
      g_value_set_boolean (value, gst_aggregator_get_force_live (GST_AGGREGATOR (self)));
      break;
    default:
      gst_quad_audio_volume_get_property (&self->volume, object, id, value, pspec);
  }
}

static void
install_properties (GObjectClass *klass)
{
  gst_quad_audio_volume_install (klass, "Master volume, of every output (1 = unchanged)", NULL);
  g_object_class_install_property (klass, PROP_TALKER,
      g_param_spec_int ("talker", "Talker", "Number of the sink pad that has the floor (-1 = none)",
          QM_NO_TALKER, G_MAXINT, QM_NO_TALKER, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
  g_object_class_install_property (klass, PROP_LEVEL_INTERVAL,
      g_param_spec_uint64 ("level-interval", "Level interval",
          "Nanoseconds between quadaudiomix-levels messages (0 = none)", 0, G_MAXUINT64, 0,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING));
  g_object_class_install_property (klass, PROP_FORCE_LIVE,
      g_param_spec_boolean ("force-live", "Force live",
          "Keep to the clock even with no live input, or none at all", FALSE,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | G_PARAM_CONSTRUCT_ONLY));
}

static void
gst_quad_audio_mix_class_init (GstQuadAudioMixClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstAggregatorClass *aggregator_class = GST_AGGREGATOR_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (gst_quad_audio_mix_debug, "quadaudiomix", 0, "Conference audio mixer");

  object_class->set_property = gst_quad_audio_mix_set_property;
  object_class->get_property = gst_quad_audio_mix_get_property;
  install_properties (object_class);

  element_class->request_new_pad = gst_quad_audio_mix_request_new_pad;
  element_class->release_pad = gst_quad_audio_mix_release_pad;
  gst_element_class_add_static_pad_template_with_gtype (
      element_class, &sink_template, GST_TYPE_QUAD_AUDIO_MIX_PAD);
  gst_element_class_add_static_pad_template_with_gtype (
      element_class, &src_template, GST_TYPE_AGGREGATOR_PAD);
  gst_element_class_add_static_pad_template_with_gtype (
      element_class, &return_template, GST_TYPE_QUAD_AUDIO_RETURN_PAD);
  gst_element_class_set_static_metadata (element_class, "Conference audio mixer", "Generic/Audio",
      "Sums microphones, and returns to each station everyone but itself", "quadmeet");

  aggregator_class->sink_event = gst_quad_audio_mix_sink_event;
  aggregator_class->sink_query_pre_queue = gst_quad_audio_mix_sink_query_pre_queue;
  aggregator_class->src_event = gst_quad_audio_mix_src_event;
  aggregator_class->src_query = gst_quad_audio_mix_src_query;
  aggregator_class->negotiate = gst_quad_audio_mix_negotiate;
  aggregator_class->get_next_time = gst_quad_audio_mix_get_next_time;
  aggregator_class->aggregate = gst_quad_audio_mix_aggregate;
  aggregator_class->flush = gst_quad_audio_mix_flush;
  aggregator_class->stop = gst_quad_audio_mix_stop;
}

static void
gst_quad_audio_mix_init (GstQuadAudioMix *self)
{
  GstPad *src = GST_AGGREGATOR_SRC_PAD (self);

  self->volume.volume = 1;
  self->talker = QM_NO_TALKER;
  qm_floor_init (&self->floor);
  gst_aggregator_set_latency (
      GST_AGGREGATOR (self), GST_QUAD_AUDIO_BLOCK_TIME, GST_QUAD_AUDIO_BLOCK_TIME);
  gst_pad_mark_reconfigure (src);
  gst_pad_add_probe (src, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH,
      watch_src, self, NULL);
}
