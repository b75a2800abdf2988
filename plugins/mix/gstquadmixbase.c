#include "plugins/mix/gstquadmixbase.h"

#include "plugins/common/inbox.h"
#include "plugins/common/lag.h"
#include "plugins/common/lock.h"
#include "plugins/common/trials.h"
#include "plugins/common/vacancy.h"
#include "plugins/mix/formats.h"
#include "plugins/mix/gstquadmixpad.h"
#include "plugins/mix/memory.h"

typedef struct {
  QmLag lag;
  gboolean may_be_unlinked; /* set before it starts */

  /* The aggregator's thread only. */
  gboolean started;
  gboolean is_blind;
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

/* 0 until there is a format. */
static GstClockTime
frame_period (GstAggregator *aggregator)
{
  const GstVideoInfo *output = &GST_VIDEO_AGGREGATOR (aggregator)->info;

  if (output->fps_n == 0)
    return 0;
  return gst_util_uint64_scale_int (GST_SECOND, output->fps_d, output->fps_n);
}

void
gst_quad_mix_base_allow_unlinked (GstQuadMixBase *self)
{
  private_of (self)->may_be_unlinked = TRUE;
  g_signal_connect (
      GST_AGGREGATOR_SRC_PAD (self), "unlinked", G_CALLBACK (gst_pad_mark_reconfigure), NULL);
}

gboolean
gst_quad_mix_base_is_blind (GstQuadMixBase *self)
{
  return private_of (self)->is_blind;
}

/* Frames are made only in a format that a peer had a say in. Each new link leads here again. */
static gboolean
gst_quad_mix_base_negotiate (GstAggregator *aggregator)
{
  GstQuadMixBasePrivate *priv = private_of (aggregator);

  priv->is_blind = priv->may_be_unlinked && !gst_pad_is_linked (aggregator->srcpad);
  return PARENT_CLASS->negotiate (aggregator);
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
  if (qm_inbox_take_event (pad, event))
    return TRUE;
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
  qm_lag_note_event (&private_of (aggregator)->lag, event);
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

typedef struct {
  GstClockTime period;
  gboolean any_live, any_awaited;
} Wait;

static gboolean
await_camera (GstElement *element, GstPad *sink, gpointer data)
{
  GstAggregatorPad *pad = GST_AGGREGATOR_PAD (sink);
  GstQuadMixPad *camera = GST_QUAD_MIX_PAD (sink);
  gboolean needed = !private_of (element)->is_blind && gst_quad_mix_pad_is_seated (camera);
  Wait *wait = data;

  gst_quad_mix_pad_set_beat (camera, GST_AGGREGATOR (element), wait->period);
  wait->any_awaited |= qm_inbox_await (pad, needed);
  wait->any_live |= needed && qm_inbox_is_live (pad) && !gst_aggregator_pad_is_eos (pad);
  return TRUE;
}

/* Called whenever the aggregator is about to wait for its inputs. It does not see their inboxes, so
 * a frame for which all seated cameras have delivered is declared overdue. */
static GstClockTime
gst_quad_mix_base_get_next_time (GstAggregator *aggregator)
{
  Wait wait = { frame_period (aggregator) };

  qm_vacancy_excuse_pads (aggregator);
  gst_element_foreach_sink_pad (GST_ELEMENT (aggregator), await_camera, &wait);
  return wait.any_live && !wait.any_awaited ? 0 : PARENT_CLASS->get_next_time (aggregator);
}

static gboolean
read_inbox (GstElement *element, GstPad *pad, gpointer unused)
{
  GstAggregator *aggregator = GST_AGGREGATOR (element);

  gst_quad_mix_pad_read_inbox (GST_QUAD_MIX_PAD (pad), aggregator, frame_period (aggregator));
  return TRUE;
}

/* The base class has just taken what is due from the queues. */
static GstFlowReturn
gst_quad_mix_base_create_output_buffer (GstVideoAggregator *aggregator, GstBuffer **buffer)
{
  gst_element_foreach_sink_pad (GST_ELEMENT (aggregator), read_inbox, NULL);
  if (!private_of (aggregator)->is_blind)
    return GST_VIDEO_AGGREGATOR_CLASS (PARENT_CLASS)->create_output_buffer (aggregator, buffer);
  *buffer = gst_buffer_new ();
  return GST_FLOW_OK;
}

static GstFlowReturn
gst_quad_mix_base_finish_buffer (GstAggregator *aggregator, GstBuffer *buffer)
{
  GstQuadMixBasePrivate *priv = private_of (aggregator);

  if (priv->is_blind) {
    gst_buffer_unref (buffer);
    return GST_FLOW_OK;
  }

  GstFlowReturn flow = PARENT_CLASS->finish_buffer (aggregator, buffer);

  return flow == GST_FLOW_NOT_LINKED && priv->may_be_unlinked ? GST_FLOW_OK : flow;
}

static void
skip_backlog (GstAggregator *aggregator)
{
  GstSegment *segment = &GST_AGGREGATOR_PAD (aggregator->srcpad)->segment;
  GstClockTime time = gst_aggregator_simple_get_next_time (aggregator);
  GstClockTime lag = qm_lag_measure (&private_of (aggregator)->lag, aggregator, time);
  GstClockTime position = GST_CLOCK_TIME_NONE;

  if (lag > 0)
    position = gst_segment_position_from_running_time (segment, GST_FORMAT_TIME, time + lag);
  if (!GST_CLOCK_TIME_IS_VALID (position))
    return;

  /* Only this restarts the count of frames, from which the base class takes its times. */
  PARENT_CLASS->flush (aggregator);
  QM_HOLD_OBJECT_LOCK (aggregator);
  segment->position = position;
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
  g_autoptr (GstEvent) gap = gst_quad_mix_pad_get_rest_of_gap (
      GST_QUAD_MIX_PAD (pad), aggregator, frame_period (aggregator));

  if (gap && !is_live (aggregator) && !gst_aggregator_pad_is_eos (pad) &&
      !gst_aggregator_pad_has_buffer (pad))
    PLAIN_AGGREGATOR_CLASS->sink_event (aggregator, pad, g_steal_pointer (&gap));
  return TRUE;
}

static gboolean
refill (GstElement *element, GstPad *pad, gpointer live)
{
  qm_inbox_refill (GST_AGGREGATOR_PAD (pad), GST_AGGREGATOR (element), !GPOINTER_TO_INT (live));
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
  skip_backlog (aggregator);

  GstFlowReturn flow = PARENT_CLASS->aggregate (aggregator, timeout);

  gst_element_foreach_sink_pad (
      GST_ELEMENT (aggregator), refill, GINT_TO_POINTER (is_live (aggregator)));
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

static GstAggregatorPad *
gst_quad_mix_base_create_new_pad (
    GstAggregator *aggregator, GstPadTemplate *template, const gchar *name, const GstCaps *caps)
{
  GstAggregatorPad *pad = PARENT_CLASS->create_new_pad (aggregator, template, name, caps);

  if (pad) {
    GST_PAD_SET_ACCEPT_TEMPLATE (pad);
    GST_PAD_SET_ACCEPT_INTERSECT (pad);
    qm_vacancy_watch_pad (pad);
    qm_trials_restore (GST_ELEMENT (aggregator), GST_PAD (pad));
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
    qm_trials_remember (element, pad);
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
  element_class->release_pad = gst_quad_mix_base_release_pad;
  aggregator_class->create_new_pad = gst_quad_mix_base_create_new_pad;
  aggregator_class->negotiate = gst_quad_mix_base_negotiate;
  aggregator_class->decide_allocation = gst_quad_mix_base_decide_allocation;
  aggregator_class->sink_query = gst_quad_mix_base_sink_query;
  aggregator_class->sink_event_pre_queue = gst_quad_mix_base_sink_event_pre_queue;
  aggregator_class->sink_event = gst_quad_mix_base_sink_event;
  aggregator_class->src_event = gst_quad_mix_base_src_event;
  aggregator_class->clip = gst_quad_mix_base_clip;
  aggregator_class->peek_next_sample = gst_quad_mix_base_peek_next_sample;
  aggregator_class->get_next_time = gst_quad_mix_base_get_next_time;
  aggregator_class->aggregate = gst_quad_mix_base_aggregate;
  aggregator_class->finish_buffer = gst_quad_mix_base_finish_buffer;
  aggregator_class->start = gst_quad_mix_base_start;
  aggregator_class->stop = gst_quad_mix_base_stop;
  GST_VIDEO_AGGREGATOR_CLASS (klass)->update_caps = gst_quad_mix_base_update_caps;
  GST_VIDEO_AGGREGATOR_CLASS (klass)->create_output_buffer = gst_quad_mix_base_create_output_buffer;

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
