#include "plugins/mix/gstquadmixbase.h"

#include "plugins/common/lock.h"
#include "plugins/common/vacancy.h"
#include "plugins/mix/formats.h"
#include "plugins/mix/gstquadmixpad.h"
#include "plugins/mix/memory.h"

typedef struct {
  /* Pads that were released without ever being linked, oldest first. Guarded by the object lock.
   * gst-launch requests a pad at each attempt to link a decoder, but sets it up only once. */
  GQueue tried_pads;

  /* The aggregator's thread only. */
  gboolean started;
  gint64 start_deadline; /* monotonic time; 0 until there is something to mix */
} GstQuadMixBasePrivate;

enum {
  PROP_FORCE_LIVE = 1
};

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink_%u", GST_PAD_SINK, GST_PAD_REQUEST, GST_STATIC_CAPS (QM_MIX_SINK_CAPS));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (QM_MIX_SRC_CAPS));

static GObject *
get_child_by_index (GstChildProxy *proxy, guint index)
{
  QM_HOLD_OBJECT_LOCK (proxy);
  GObject *pad = g_list_nth_data (GST_ELEMENT (proxy)->sinkpads, index);

  return pad ? g_object_ref (pad) : NULL;
}

static guint
get_children_count (GstChildProxy *proxy)
{
  QM_HOLD_OBJECT_LOCK (proxy);

  return GST_ELEMENT (proxy)->numsinkpads;
}

static void
child_proxy_init (GstChildProxyInterface *interface)
{
  interface->get_child_by_index = get_child_by_index;
  interface->get_children_count = get_children_count;
}

G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstQuadMixBase, gst_quad_mix_base, GST_TYPE_VIDEO_AGGREGATOR,
    G_ADD_PRIVATE (GstQuadMixBase) G_IMPLEMENT_INTERFACE (GST_TYPE_CHILD_PROXY, child_proxy_init))

#define PARENT_CLASS GST_AGGREGATOR_CLASS (gst_quad_mix_base_parent_class)
/* For going round GstVideoAggregator, where it ties the output to the inputs. */
#define PLAIN_AGGREGATOR_CLASS GST_AGGREGATOR_CLASS (g_type_class_peek (GST_TYPE_AGGREGATOR))

static GstQuadMixBasePrivate *
private_of (gpointer self)
{
  return gst_quad_mix_base_get_instance_private (self);
}

static gboolean
is_live (GstAggregator *aggregator)
{
  return GST_CLOCK_TIME_IS_VALID (gst_aggregator_get_latency (aggregator));
}

static GstCaps *
gst_quad_mix_base_update_caps (GstVideoAggregator *aggregator, GstCaps *caps)
{
  return qm_mix_fixate_output (caps);
}

static gboolean
gst_quad_mix_base_decide_allocation (GstAggregator *aggregator, GstQuery *query)
{
  qm_mix_choose_memory (query);
  return PARENT_CLASS->decide_allocation (aggregator, query);
}

static gboolean
gst_quad_mix_base_sink_query (GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *query)
{
  /* Caps are answered from the pad's template, whatever the other pads carry. */
  return PLAIN_AGGREGATOR_CLASS->sink_query (aggregator, pad, query);
}

static GstFlowReturn
gst_quad_mix_base_sink_event_pre_queue (
    GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  const GstSegment *segment;

  if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT) {
    gst_event_parse_segment (event, &segment);
    if (segment->format != GST_FORMAT_TIME) {
      GST_ELEMENT_ERROR (aggregator, STREAM, FORMAT,
          ("The video on %s is not timed. Put rawvideoparse before it, or set format=time on its "
           "source.",
              GST_OBJECT_NAME (pad)),
          (NULL));
      gst_event_unref (event);
      return GST_FLOW_ERROR;
    }
  }
  return PARENT_CLASS->sink_event_pre_queue (aggregator, pad, event);
}

/* The aggregator asks again only at a pad's first buffer, and so would not keep time for a live
 * camera that never sends one. */
static void
refresh_latency (GstAggregator *aggregator)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();

  PARENT_CLASS->src_query (aggregator, query);
}

static gboolean
gst_quad_mix_base_sink_event (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  /* GstVideoAggregator never learns the inputs' caps: it would refuse a mix of interlace modes,
   * and renegotiate the output at each change. */
  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    g_autoptr (GstEvent) caps_event = event;
    GstCaps *caps;

    refresh_latency (aggregator);
    gst_event_parse_caps (caps_event, &caps);
    return gst_quad_mix_pad_set_caps (GST_QUAD_MIX_PAD (pad), caps);
  }
  if (qm_vacancy_take_event (aggregator, pad, event))
    return TRUE;
  return PARENT_CLASS->sink_event (aggregator, pad, event);
}

static gboolean
gst_quad_mix_base_src_event (GstAggregator *aggregator, GstEvent *event)
{
  return qm_vacancy_chain_src_event (aggregator, PARENT_CLASS, event);
}

static GstBuffer *
gst_quad_mix_base_clip (GstAggregator *aggregator, GstAggregatorPad *pad, GstBuffer *buffer)
{
  return gst_quad_mix_pad_stamp (GST_QUAD_MIX_PAD (pad), aggregator, buffer);
}

static GstSample *
gst_quad_mix_base_peek_next_sample (GstAggregator *aggregator, GstAggregatorPad *pad)
{
  return gst_quad_mix_pad_get_sample (GST_QUAD_MIX_PAD (pad));
}

/* Called whenever the aggregator is about to wait for its inputs. */
static GstClockTime
gst_quad_mix_base_get_next_time (GstAggregator *aggregator)
{
  qm_vacancy_excuse_pads (aggregator);
  return PARENT_CLASS->get_next_time (aggregator);
}

/* When the first input buffer comes, the aggregator winds its output back to the start time, even
 * if it has been making frames for a minute. Handing it a segment stops that. */
static void
pin_output_segment (GstAggregator *aggregator)
{
  GST_OBJECT_LOCK (aggregator);
  GstSegment segment = GST_AGGREGATOR_PAD (aggregator->srcpad)->segment;
  GST_OBJECT_UNLOCK (aggregator);

  gst_aggregator_update_segment (aggregator, &segment);
}

/* Files open at their own pace, and the mix must not depend on which was first. */
static void
try_to_start (GstAggregator *aggregator, gboolean timeout)
{
  GstQuadMixBasePrivate *priv = private_of (aggregator);

  if (qm_vacancy_await_decoders (aggregator, &priv->start_deadline))
    return;
  if (timeout)
    pin_output_segment (aggregator);
  priv->started = TRUE;
}

/* The aggregator uses up a gap in one frame, however long it is, and then waits for what follows.
 * Putting the rest back lets the other inputs go on. */
static gboolean
requeue_gap (GstElement *element, GstPad *sink, gpointer unused)
{
  GstAggregator *aggregator = GST_AGGREGATOR (element);
  GstAggregatorPad *pad = GST_AGGREGATOR_PAD (sink);
  const GstVideoInfo *output = &GST_VIDEO_AGGREGATOR (element)->info;
  g_autoptr (GstEvent) gap = gst_quad_mix_pad_get_rest_of_gap (GST_QUAD_MIX_PAD (pad), aggregator,
      gst_util_uint64_scale_int (GST_SECOND, output->fps_d, MAX (output->fps_n, 1)));

  if (gap && !is_live (aggregator) && !gst_aggregator_pad_is_eos (pad) &&
      !gst_aggregator_pad_has_buffer (pad))
    PLAIN_AGGREGATOR_CLASS->sink_event (aggregator, pad, g_steal_pointer (&gap));
  return TRUE;
}

static gboolean
has_ended (GstElement *element, GstPad *pad, gpointer unused)
{
  return gst_aggregator_pad_is_eos (GST_AGGREGATOR_PAD (pad));
}

static GstFlowReturn
gst_quad_mix_base_aggregate (GstAggregator *aggregator, gboolean timeout)
{
  if (!private_of (aggregator)->started) {
    try_to_start (aggregator, timeout);
    /* Even if it has started: a pad may have come since the aggregator found them all ready. */
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  }
  if (qm_vacancy_recall_pads (aggregator))
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  /* Left to itself, a mix that is forced live could never finish a recording. */
  if (gst_aggregator_get_force_live (aggregator) &&
      gst_element_foreach_sink_pad (GST_ELEMENT (aggregator), has_ended, NULL))
    return GST_FLOW_EOS;

  GstFlowReturn flow = PARENT_CLASS->aggregate (aggregator, timeout);

  if (!timeout)
    gst_element_foreach_sink_pad (GST_ELEMENT (aggregator), requeue_gap, NULL);
  return flow;
}

static gboolean
gst_quad_mix_base_start (GstAggregator *aggregator)
{
  gst_pad_mark_reconfigure (aggregator->srcpad);
  return PARENT_CLASS->start (aggregator);
}

static gboolean
reset_pad (GstElement *element, GstPad *pad, gpointer unused)
{
  gst_quad_mix_pad_reset (GST_QUAD_MIX_PAD (pad));
  return TRUE;
}

static gboolean
gst_quad_mix_base_stop (GstAggregator *aggregator)
{
  GstQuadMixBasePrivate *priv = private_of (aggregator);

  priv->started = FALSE;
  priv->start_deadline = 0;
  gst_element_foreach_sink_pad (GST_ELEMENT (aggregator), reset_pad, NULL);
  return PARENT_CLASS->stop (aggregator);
}

/* The aggregator stops keeping time if one input cannot state its latency, as when a network camera
 * has not connected yet, or cannot buffer as much as another needs. Neither may stop the rest. */
static GstPadProbeReturn
answer_latency_query (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (info);

  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return GST_PAD_PROBE_OK;

  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);
  gboolean live = FALSE;
  GstClockTime latency = 0;

  if (peer && gst_pad_query (peer, query))
    gst_query_parse_latency (query, &live, &latency, NULL);
  gst_query_set_latency (query, live, latency, GST_CLOCK_TIME_NONE);
  return GST_PAD_PROBE_HANDLED;
}

static void
remember_tried_pad (GstElement *element, GstPad *pad)
{
  QM_HOLD_OBJECT_LOCK (element);
  GQueue *pads = &private_of (element)->tried_pads;

  g_queue_push_tail (pads, gst_object_ref (pad));
  if (pads->length > QM_ROSTER_MAX_MEMBERS)
    gst_object_unref (g_queue_pop_head (pads));
}

static gint
compare_numbers (gconstpointer pad, gconstpointer other)
{
  return gst_quad_mix_pad_get_number ((gpointer) pad) !=
      gst_quad_mix_pad_get_number ((gpointer) other);
}

static void
inherit_from_tried_pad (GstAggregator *aggregator, GstQuadMixPad *pad)
{
  GST_OBJECT_LOCK (aggregator);
  GList *link = g_queue_find_custom (&private_of (aggregator)->tried_pads, pad, compare_numbers);
  g_autoptr (GstQuadMixPad) tried = link ? link->data : NULL;

  if (link)
    g_queue_delete_link (&private_of (aggregator)->tried_pads, link);
  GST_OBJECT_UNLOCK (aggregator);

  if (tried)
    gst_quad_mix_pad_copy_settings (pad, tried);
}

static GstAggregatorPad *
gst_quad_mix_base_create_new_pad (
    GstAggregator *aggregator, GstPadTemplate *template, const gchar *name, const GstCaps *caps)
{
  GstAggregatorPad *pad = PARENT_CLASS->create_new_pad (aggregator, template, name, caps);

  if (pad) {
    GST_PAD_SET_ACCEPT_TEMPLATE (pad);
    GST_PAD_SET_ACCEPT_INTERSECT (pad);
    gst_pad_add_probe (GST_PAD (pad), GST_PAD_PROBE_TYPE_QUERY_UPSTREAM | GST_PAD_PROBE_TYPE_PUSH,
        answer_latency_query, NULL, NULL);
    qm_vacancy_watch_pad (pad);
    inherit_from_tried_pad (aggregator, GST_QUAD_MIX_PAD (pad));
  }
  return pad;
}

/* GstVideoAggregator would renegotiate, and rewind the output when the last pad goes. */
static void
gst_quad_mix_base_release_pad (GstElement *element, GstPad *pad)
{
  g_autoptr (GstAggregatorPad) released = gst_object_ref (GST_AGGREGATOR_PAD (pad));

  GST_ELEMENT_CLASS (PLAIN_AGGREGATOR_CLASS)->release_pad (element, pad);
  GST_AGGREGATOR_PAD_GET_CLASS (released)->flush (released, GST_AGGREGATOR (element));
  if (!qm_vacancy_was_ever_filled (released))
    remember_tried_pad (element, pad);
}

static void
gst_quad_mix_base_finalize (GObject *object)
{
  g_queue_clear_full (&private_of (object)->tried_pads, gst_object_unref);
  G_OBJECT_CLASS (gst_quad_mix_base_parent_class)->finalize (object);
}

static void
gst_quad_mix_base_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  if (id == PROP_FORCE_LIVE)
    gst_aggregator_set_force_live (GST_AGGREGATOR (object), g_value_get_boolean (value));
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
}

static void
gst_quad_mix_base_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  if (id == PROP_FORCE_LIVE)
    g_value_set_boolean (value, gst_aggregator_get_force_live (GST_AGGREGATOR (object)));
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
}

static void
gst_quad_mix_base_class_init (GstQuadMixBaseClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstAggregatorClass *aggregator_class = GST_AGGREGATOR_CLASS (klass);

  object_class->set_property = gst_quad_mix_base_set_property;
  object_class->get_property = gst_quad_mix_base_get_property;
  object_class->finalize = gst_quad_mix_base_finalize;
  element_class->release_pad = gst_quad_mix_base_release_pad;
  aggregator_class->create_new_pad = gst_quad_mix_base_create_new_pad;
  aggregator_class->decide_allocation = gst_quad_mix_base_decide_allocation;
  aggregator_class->sink_query = gst_quad_mix_base_sink_query;
  aggregator_class->sink_event_pre_queue = gst_quad_mix_base_sink_event_pre_queue;
  aggregator_class->sink_event = gst_quad_mix_base_sink_event;
  aggregator_class->src_event = gst_quad_mix_base_src_event;
  aggregator_class->clip = gst_quad_mix_base_clip;
  aggregator_class->peek_next_sample = gst_quad_mix_base_peek_next_sample;
  aggregator_class->get_next_time = gst_quad_mix_base_get_next_time;
  aggregator_class->aggregate = gst_quad_mix_base_aggregate;
  aggregator_class->start = gst_quad_mix_base_start;
  aggregator_class->stop = gst_quad_mix_base_stop;
  GST_VIDEO_AGGREGATOR_CLASS (klass)->update_caps = gst_quad_mix_base_update_caps;

  g_object_class_install_property (object_class, PROP_FORCE_LIVE,
      g_param_spec_boolean ("force-live", "Force live",
          "Make frames by the clock even when no live source is linked", FALSE,
          G_PARAM_READWRITE | G_PARAM_CONSTRUCT_ONLY | G_PARAM_STATIC_STRINGS));

  gst_element_class_add_static_pad_template_with_gtype (
      element_class, &sink_template, GST_TYPE_QUAD_MIX_PAD);
  gst_element_class_add_static_pad_template_with_gtype (
      element_class, &src_template, GST_TYPE_AGGREGATOR_PAD);
}

static void
gst_quad_mix_base_init (GstQuadMixBase *self)
{
}
