#include "plugins/meeting/stages.h"

#define IS_LIVE "quadmeeting-is-live"
#define MEBIBYTE (1024 * 1024)

/* From files, sound has to wait out a demuxer's interleaving and a video encoder's look-ahead. */
#define AUDIO_QUEUE_TIME (10 * GST_SECOND)
#define CAMERA_QUEUE_TIME (2 * GST_SECOND)
#define CAMERA_QUEUE_BYTES (32 * MEBIBYTE)
#define SCREEN_QUEUE_TIME (100 * GST_MSECOND)
/* What a live queue holds beyond the pipeline's latency. */
#define LIVE_SLACK (300 * GST_MSECOND)

const gchar *
gst_quad_stages_find_missing (void)
{
  static const gchar *const needed[] = { "audioconvert", "audioresample", "capsfilter", "jpegdec",
    "queue", "tee", "videoconvert" };

  for (guint i = 0; i < G_N_ELEMENTS (needed); i++) {
    g_autoptr (GstElementFactory) factory = gst_element_factory_find (needed[i]);

    if (!factory)
      return needed[i];
  }
  return NULL;
}

/* A live buffer waits for the slowest path in the pipeline, however long that is, so the queue
 * sizes itself by the latency that is chosen and puts no limit on the choice. */
static GstPadProbeReturn
follow_latency (GstPad *pad, GstPadProbeInfo *info, gpointer queue)
{
  GstClockTime latency;
  gboolean live;

  if (GST_IS_EVENT (info->data) && GST_EVENT_TYPE (info->data) == GST_EVENT_LATENCY) {
    gst_event_parse_latency (info->data, &latency);
    if (latency > 0)
      g_object_set (queue, "max-size-time", latency + LIVE_SLACK, "max-size-bytes", 0, NULL);
  } else if (GST_IS_QUERY (info->data) && GST_QUERY_TYPE (info->data) == GST_QUERY_LATENCY &&
      (info->type & GST_PAD_PROBE_TYPE_PULL)) {
    gst_query_parse_latency (info->data, &live, &latency, NULL);
    gst_query_set_latency (info->data, live, latency, GST_CLOCK_TIME_NONE);
  }
  return GST_PAD_PROBE_OK;
}

static GstElement *
size_queue (GstElement *queue, GstClockTime time, guint bytes)
{
  g_autoptr (GstPad) src = gst_element_get_static_pad (queue, "src");

  /* The count is for streams whose timestamps stand still. */
  g_object_set (queue, "max-size-time", time, "max-size-bytes", bytes, "max-size-buffers", 2000,
      "silent", TRUE, NULL);
  gst_pad_add_probe (src, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM | GST_PAD_PROBE_TYPE_QUERY_UPSTREAM,
      follow_latency, queue, NULL);
  return queue;
}

/* @description has one queue, called "queue". */
static GstElement *
queued_stage_new (const gchar *description, GstClockTime time)
{
  GstElement *stage = gst_parse_bin_from_description (description, TRUE, NULL);
  g_autoptr (GstElement) queue = gst_bin_get_by_name (GST_BIN (stage), "queue");

  size_queue (queue, time, 0);
  return stage;
}

static GstFlowReturn
chain_even_if_unlinked (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstFlowReturn flow = gst_proxy_pad_chain_default (pad, parent, buffer);

  /* A peer that flushes while we do not is being taken away. */
  if (flow == GST_FLOW_NOT_LINKED || (flow == GST_FLOW_FLUSHING && !GST_PAD_IS_FLUSHING (pad)))
    return GST_FLOW_OK;
  return flow;
}

static GstElement *
output_stage_new (const gchar *description, GstClockTime time)
{
  GstElement *stage = queued_stage_new (description, time);
  g_autoptr (GstPad) src = gst_element_get_static_pad (stage, "src");
  g_autoptr (GstPad) inside = GST_PAD (gst_proxy_pad_get_internal (GST_PROXY_PAD (src)));

  gst_pad_set_chain_function (inside, chain_even_if_unlinked);
  return stage;
}

GstElement *
gst_quad_screen_stage_new (void)
{
  return output_stage_new ("queue name=queue ! videoconvert", SCREEN_QUEUE_TIME);
}

/* Whether the meeting's pad that @stage leads to is linked. */
static gboolean
has_listener (GstElement *stage)
{
  g_autoptr (GstPad) inside = gst_pad_get_peer (stage->srcpads->data);
  g_autoptr (GstPad) outside = GST_IS_PROXY_PAD (inside)
      ? GST_PAD (gst_proxy_pad_get_internal (GST_PROXY_PAD (inside)))
      : NULL;

  return !outside || gst_pad_is_linked (outside);
}

/* The peer is asked, as the queue's own pad has an event while it is still on its way. */
static gboolean
has_passed_on (GstElement *queue, GstEventType type)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (queue->srcpads->data);
  g_autoptr (GstEvent) in = gst_pad_get_sticky_event (queue->sinkpads->data, type, 0);
  g_autoptr (GstEvent) out = peer ? gst_pad_get_sticky_event (peer, type, 0) : NULL;

  return in == out;
}

/* Waking a queue's thread for each buffer costs more than mixing a block of sound. */
static GstPadProbeReturn
skip_queue_if_empty (GstElement *queue, GstPadProbeInfo *info)
{
  guint level;

  g_object_get (queue, "current-level-buffers", &level, NULL);
  if (level > 0 || !has_passed_on (queue, GST_EVENT_CAPS) ||
      !has_passed_on (queue, GST_EVENT_SEGMENT))
    return GST_PAD_PROBE_OK;
  GST_PAD_PROBE_INFO_FLOW_RETURN (info) = gst_pad_push (queue->srcpads->data, info->data);
  return GST_PAD_PROBE_HANDLED;
}

/* Nothing can hold up a pad that is not linked. A probe on it still sees every block. */
static GstPadProbeReturn
skip_queue_if_unlinked (GstPad *pad, GstPadProbeInfo *info, gpointer stage)
{
  return has_listener (stage) ? GST_PAD_PROBE_OK : skip_queue_if_empty (GST_PAD_PARENT (pad), info);
}

/* A live mixer waits for nobody, and buffers its inputs itself. */
static GstPadProbeReturn
skip_queue_if_live (GstPad *pad, GstPadProbeInfo *info, gpointer stage)
{
  return g_object_get_data (stage, IS_LIVE) ? skip_queue_if_empty (GST_PAD_PARENT (pad), info)
                                            : GST_PAD_PROBE_OK;
}

static GstElement *
let_skip_queue (GstElement *stage, GstPadProbeCallback skip)
{
  g_autoptr (GstElement) queue = gst_bin_get_by_name (GST_BIN (stage), "queue");

  gst_pad_add_probe (queue->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, skip, stage, NULL);
  return stage;
}

GstElement *
gst_quad_speaker_stage_new (void)
{
  /* The mix has one format, so that a narrowband listener does not narrow it for the others. */
  GstElement *stage =
      output_stage_new ("capsfilter caps=audio/x-raw,format=S16LE,rate=48000,channels=1 ! "
                        "queue name=queue ! audioconvert dithering=none ! audioresample",
          AUDIO_QUEUE_TIME);

  return let_skip_queue (stage, skip_queue_if_unlinked);
}

GstElement *
gst_quad_microphone_stage_new (void)
{
  GstElement *stage =
      queued_stage_new ("audioconvert dithering=none ! audioresample ! quaddtmf ! queue name=queue",
          AUDIO_QUEUE_TIME);

  return let_skip_queue (stage, skip_queue_if_live);
}

GstElement *
gst_quad_feed_stage_new (void)
{
  GstElement *queue = gst_element_factory_make ("queue", NULL);

  gst_pad_add_probe (
      queue->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, skip_queue_if_live, queue, NULL);
  return size_queue (queue, CAMERA_QUEUE_TIME, CAMERA_QUEUE_BYTES);
}

void
gst_quad_stage_set_live (GstElement *stage, gboolean live)
{
  g_object_set_data (G_OBJECT (stage), IS_LIVE, GINT_TO_POINTER (live));
}

void
gst_quad_stage_set_leaky (GstElement *stage, gboolean leaky)
{
  g_autoptr (GstElement) queue = gst_bin_get_by_name (GST_BIN (stage), "queue");

  gst_util_set_object_arg (G_OBJECT (queue), "leaky", leaky ? "downstream" : "no");
}
