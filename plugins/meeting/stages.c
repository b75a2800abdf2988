#include "plugins/meeting/stages.h"

#include <gst/video/video.h>

#define MEBIBYTE (1024 * 1024)

/* From files, sound has to wait out a demuxer's interleaving and a video encoder's look-ahead. */
#define AUDIO_QUEUE_TIME (10 * GST_SECOND)
#define CAMERA_QUEUE_TIME (2 * GST_SECOND)
#define CAMERA_QUEUE_BYTES (32 * MEBIBYTE)
#define SCREEN_QUEUE_TIME (100 * GST_MSECOND)
#define MAX_STALE_FRAMES 60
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

static gboolean
keep_refused_caps (GstPad *pad, GstObject *parent, GstEvent *event)
{
  gboolean is_sticky = GST_EVENT_IS_STICKY (event);

  return gst_pad_event_default (pad, parent, event) || is_sticky;
}

static gboolean
accept_any_caps (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_ACCEPT_CAPS)
    return gst_pad_query_default (pad, parent, query);
  gst_query_set_accept_caps_result (query, TRUE);
  return TRUE;
}

/* When a view is linked while playing, frames of its old format are still on their way. Only a
 * refusal that outlasts them is an error. */
static GstFlowReturn
drop_stale_frames (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstFlowReturn flow = gst_proxy_pad_chain_default (pad, parent, buffer);
  guint *n_refused = pad->chaindata;

  *n_refused = flow == GST_FLOW_NOT_NEGOTIATED ? *n_refused + 1 : 0;
  return *n_refused > 0 && *n_refused <= MAX_STALE_FRAMES ? GST_FLOW_OK : flow;
}

GstElement *
gst_quad_screen_stage_new (void)
{
  GstElement *stage = output_stage_new ("queue name=queue", SCREEN_QUEUE_TIME);
  GstElement *converter = gst_parse_bin_from_description ("videoconvert", TRUE, NULL);
  GstPad *entrance = converter->sinkpads->data;
  g_autoptr (GstPad) queued = gst_ghost_pad_get_target (stage->srcpads->data);

  gst_bin_add (GST_BIN (stage), converter);
  gst_ghost_pad_set_target (stage->srcpads->data, converter->srcpads->data);
  gst_pad_link (queued, entrance);

  gst_pad_set_query_function (entrance, accept_any_caps);
  gst_pad_set_event_function (entrance, keep_refused_caps);
  gst_pad_set_chain_function_full (entrance, drop_stale_frames, g_new0 (guint, 1), g_free);
  return stage;
}

GstElement *
gst_quad_speaker_stage_new (void)
{
  /* The mix has one format, so that a narrowband listener does not narrow it for the others. */
  return output_stage_new ("capsfilter caps=audio/x-raw,format=S16LE,rate=48000,channels=1 ! "
                           "queue name=queue ! audioconvert dithering=none ! audioresample",
      AUDIO_QUEUE_TIME);
}

GstElement *
gst_quad_microphone_stage_new (void)
{
  return queued_stage_new (
      "audioconvert dithering=none ! audioresample ! quaddtmf ! queue name=queue",
      AUDIO_QUEUE_TIME);
}

GstElement *
gst_quad_feed_stage_new (void)
{
  return size_queue (
      gst_element_factory_make ("queue", NULL), CAMERA_QUEUE_TIME, CAMERA_QUEUE_BYTES);
}

void
gst_quad_stage_set_leaky (GstElement *stage, gboolean leaky)
{
  g_autoptr (GstElement) queue = gst_bin_get_by_name (GST_BIN (stage), "queue");

  gst_util_set_object_arg (G_OBJECT (queue), "leaky", leaky ? "downstream" : "no");
}

static GstPad *
child_pad (GstObject *stage, const gchar *child_name, const gchar *pad_name)
{
  g_autoptr (GstElement) child = gst_bin_get_by_name (GST_BIN (stage), child_name);

  return gst_element_get_static_pad (child, pad_name);
}

/* Leads the camera through the decoder or past it. */
static void
route_camera (GstPad *sink, GstObject *stage, gboolean is_jpeg)
{
  g_autoptr (GstPad) decoder_sink = child_pad (stage, "decoder", "sink");
  g_autoptr (GstPad) decoder_src = child_pad (stage, "decoder", "src");
  g_autoptr (GstPad) converter_sink = child_pad (stage, "converter", "sink");

  if (is_jpeg == gst_pad_is_linked (decoder_src))
    return;

  if (is_jpeg) {
    gst_ghost_pad_set_target (GST_GHOST_PAD (sink), decoder_sink);
    gst_pad_link (decoder_src, converter_sink);
  } else {
    gst_pad_unlink (decoder_src, converter_sink);
    gst_ghost_pad_set_target (GST_GHOST_PAD (sink), converter_sink);
  }
}

static gboolean
camera_event (GstPad *pad, GstObject *stage, GstEvent *event)
{
  GstCaps *caps;

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    gst_event_parse_caps (event, &caps);
    route_camera (
        pad, stage, gst_structure_has_name (gst_caps_get_structure (caps, 0), "image/jpeg"));
  }
  return gst_pad_event_default (pad, stage, event);
}

static GstCaps *
camera_caps (GstObject *stage, GstCaps *filter)
{
  g_autoptr (GstPad) converter_sink = child_pad (stage, "converter", "sink");
  g_autoptr (GstCaps) caps = gst_caps_merge_structure (
      gst_pad_query_caps (converter_sink, NULL), gst_structure_new_empty ("image/jpeg"));

  return filter ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
                : gst_caps_ref (caps);
}

static gboolean
camera_query (GstPad *pad, GstObject *stage, GstQuery *query)
{
  g_autoptr (GstCaps) possible = NULL;
  GstCaps *asked;

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_CAPS:
      gst_query_parse_caps (query, &asked);
      possible = camera_caps (stage, asked);
      gst_query_set_caps_result (query, possible);
      return TRUE;
    case GST_QUERY_ACCEPT_CAPS:
      gst_query_parse_accept_caps (query, &asked);
      possible = camera_caps (stage, asked);
      gst_query_set_accept_caps_result (query, !gst_caps_is_empty (possible));
      return TRUE;
    default:
      return gst_pad_query_default (pad, stage, query);
  }
}

/* Asking the views would stop the camera until each had used up its queue. */
static GstPadProbeReturn
answer_allocation (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  if (GST_QUERY_TYPE (info->data) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;

  gst_query_add_allocation_meta (info->data, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

GstElement *
gst_quad_camera_stage_new (void)
{
  GstElement *stage =
      gst_parse_bin_from_description ("jpegdec name=decoder max-errors=-1 qos=false "
                                      "videoconvert name=converter qos=false ! "
                                      "tee name=tee allow-not-linked=true",
          FALSE, NULL);
  g_autoptr (GstPad) converter_sink = child_pad (GST_OBJECT (stage), "converter", "sink");
  g_autoptr (GstPad) converter_src = child_pad (GST_OBJECT (stage), "converter", "src");
  GstPad *sink = gst_ghost_pad_new ("sink", converter_sink);

  gst_pad_set_event_function (sink, camera_event);
  gst_pad_set_query_function (sink, camera_query);
  gst_element_add_pad (stage, sink);
  gst_pad_add_probe (converter_src, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PUSH,
      answer_allocation, NULL, NULL);
  return stage;
}

GstPad *
gst_quad_camera_stage_tap (GstElement *stage)
{
  g_autoptr (GstElement) tee = gst_bin_get_by_name (GST_BIN (stage), "tee");
  g_autoptr (GstPad) branch = gst_element_request_pad_simple (tee, "src_%u");
  GstPad *tap = gst_object_ref_sink (gst_ghost_pad_new (GST_OBJECT_NAME (branch), branch));

  gst_element_add_pad (stage, tap);
  return tap;
}

void
gst_quad_camera_stage_untap (GstElement *stage, GstPad *tap)
{
  g_autoptr (GstPad) branch = gst_ghost_pad_get_target (GST_GHOST_PAD (tap));

  gst_element_release_request_pad (GST_PAD_PARENT (branch), branch);
  gst_element_remove_pad (stage, tap);
}
