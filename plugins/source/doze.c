#include "plugins/source/doze.h"

#include <gst/video/video.h>

/* A longer run between key frames is decoded after all. */
#define MAX_KEPT_PACKETS 300
#define MAX_KEPT_BYTES (16 * 1024 * 1024)
/* Decoded for each packet that comes, so that the camera is not silent while it catches up. */
#define CATCH_UP_PACKETS 8
/* A timestamp that goes back further than this is a new start, rather than a reordered frame. */
#define MAX_REORDERING GST_SECOND

/* Those whose key frames are reliably flagged. */
static GstStaticCaps codecs = GST_STATIC_CAPS ("image/jpeg; video/x-h264; video/x-h265");

typedef struct {
  GstVideoDecoder *decoder; /* which owns this */
  GstQuadSrcPad *pad;
  _Atomic GstClockTime covered; /* by black frames, so that older pictures are of no use */
  _Atomic gboolean has_decoded; /* since the last segment */

  /* Guarded by the stream lock of the decoder's sink pad. */
  GQueue kept;
  gsize kept_bytes;
  gboolean is_waking, is_feeding;
  GstCaps *caps; /* the decoder's output */
  GstBuffer *black;
} Doze;

static void
forget_packets (Doze *self)
{
  g_queue_clear_full (&self->kept, (GDestroyNotify) gst_buffer_unref);
  self->kept_bytes = 0;
  self->is_waking = FALSE;
}

static void
doze_free (gpointer data)
{
  Doze *self = data;

  forget_packets (self);
  gst_clear_caps (&self->caps);
  gst_clear_buffer (&self->black);
  gst_object_unref (self->pad);
  g_free (self);
}

/* NULL unless @caps are of frames in ordinary memory. */
static GstBuffer *
black_frame_new (GstCaps *caps)
{
  GstVideoInfo rgb_info, info;
  GstVideoFrame from, to;

  if (!gst_caps_features_is_equal (
          gst_caps_get_features (caps, 0), GST_CAPS_FEATURES_MEMORY_SYSTEM_MEMORY) ||
      !gst_video_info_from_caps (&info, caps))
    return NULL;
  gst_video_info_set_format (&rgb_info, GST_VIDEO_FORMAT_RGBx, info.width, info.height);
  info.interlace_mode = rgb_info.interlace_mode;
  info.fps_n = rgb_info.fps_n;
  info.fps_d = rgb_info.fps_d;

  GstVideoConverter *converter = gst_video_converter_new (&rgb_info, &info, NULL);
  g_autoptr (GstBuffer) zeros = gst_buffer_new_wrapped (g_malloc0 (rgb_info.size), rgb_info.size);
  GstBuffer *black = gst_buffer_new_allocate (NULL, info.size, NULL);

  gst_video_frame_map (&from, &rgb_info, zeros, GST_MAP_READ);
  gst_video_frame_map (&to, &info, black, GST_MAP_WRITE);
  gst_video_converter_frame (converter, &from, &to);
  gst_video_frame_unmap (&to);
  gst_video_frame_unmap (&from);
  gst_video_converter_free (converter);
  GST_BUFFER_FLAG_SET (black, GST_BUFFER_FLAG_GAP);
  return black;
}

/* Not before the first picture, which shows that the stream can be decoded, and in what format. */
static gboolean
prepare_to_doze (Doze *self)
{
  g_autoptr (GstCaps) known = gst_static_caps_get (&codecs);
  g_autoptr (GstCaps) input = gst_pad_get_current_caps (self->decoder->sinkpad);
  g_autoptr (GstCaps) output = gst_pad_get_current_caps (self->decoder->srcpad);

  if (!self->has_decoded || !input || !output || !gst_caps_can_intersect (input, known) ||
      !gst_video_decoder_get_packetized (self->decoder))
    return FALSE;
  if (gst_caps_replace (&self->caps, output)) {
    gst_clear_buffer (&self->black);
    self->black = black_frame_new (output);
  }
  return self->black != NULL;
}

static gboolean
is_covered (Doze *self, GstBuffer *buffer)
{
  GstClockTime covered = self->covered;

  return GST_CLOCK_TIME_IS_VALID (covered) && GST_BUFFER_PTS (buffer) <= covered;
}

static GstFlowReturn
push_black (Doze *self, GstBuffer *packet)
{
  if (is_covered (self, packet) && self->covered - GST_BUFFER_PTS (packet) < MAX_REORDERING)
    return GST_FLOW_OK;

  GstBuffer *black = gst_buffer_copy (self->black);

  self->covered = GST_BUFFER_PTS (black) = GST_BUFFER_PTS (packet);
  GST_BUFFER_DURATION (black) = GST_BUFFER_DURATION (packet);
  return gst_pad_push (self->decoder->srcpad, black);
}

static GstFlowReturn
catch_up (Doze *self)
{
  GstFlowReturn flow = GST_FLOW_OK;

  self->is_feeding = TRUE;
  for (guint i = 0; i < CATCH_UP_PACKETS && self->kept.head && flow == GST_FLOW_OK; i++)
    flow = gst_pad_chain (self->decoder->sinkpad, g_queue_pop_head (&self->kept));
  self->is_feeding = FALSE;
  return flow;
}

static GstPadProbeReturn
on_packet (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Doze *self = data;
  gboolean is_idle = gst_quad_src_pad_is_idle (self->pad);
  gboolean is_key = !GST_BUFFER_FLAG_IS_SET (info->data, GST_BUFFER_FLAG_DELTA_UNIT);

  if (self->is_feeding)
    return GST_PAD_PROBE_OK;
  if (is_key)
    forget_packets (self);
  if (is_key ? !is_idle || !prepare_to_doze (self) : !self->kept.head)
    return GST_PAD_PROBE_OK;

  g_autoptr (GstBuffer) packet = g_steal_pointer (&info->data);

  /* A camera has few buffers of its own. */
  g_queue_push_tail (&self->kept, gst_buffer_copy_deep (packet));
  self->kept_bytes += gst_buffer_get_size (packet);
  self->is_waking |=
      !is_idle || self->kept.length > MAX_KEPT_PACKETS || self->kept_bytes > MAX_KEPT_BYTES;

  GstFlowReturn flow = self->is_waking ? catch_up (self) : GST_FLOW_OK;

  if (flow == GST_FLOW_OK && self->kept.head && prepare_to_doze (self))
    flow = push_black (self, packet);
  GST_PAD_PROBE_INFO_FLOW_RETURN (info) = flow;
  return GST_PAD_PROBE_HANDLED;
}

static GstPadProbeReturn
on_input_event (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Doze *self = data;

  /* A decoder holds back a new segment until its next picture, which black must not overtake. */
  if (GST_EVENT_TYPE (info->data) == GST_EVENT_SEGMENT) {
    forget_packets (self);
    self->has_decoded = FALSE;
  }
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
on_output (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Doze *self = data;

  if (GST_IS_EVENT (info->data)) {
    if (GST_EVENT_TYPE (info->data) == GST_EVENT_SEGMENT)
      self->covered = GST_CLOCK_TIME_NONE;
  } else if (!GST_BUFFER_FLAG_IS_SET (info->data, GST_BUFFER_FLAG_GAP)) {
    if (is_covered (self, info->data))
      return GST_PAD_PROBE_DROP;
    self->covered = GST_CLOCK_TIME_NONE;
    self->has_decoded = TRUE;
  }
  return GST_PAD_PROBE_OK;
}

/* What a "pipeline:" fragment does with its own decoder's pictures is not known. */
static gboolean
is_in_fragment (GstObject *object)
{
  return object && (G_OBJECT_TYPE (object) == GST_TYPE_BIN || is_in_fragment (object->parent));
}

void
gst_quad_doze_attach (GstElement *element, GstQuadSrcPad *pad)
{
  if (!pad || !GST_IS_VIDEO_DECODER (element) || is_in_fragment (GST_OBJECT (element)))
    return;

  GstVideoDecoder *decoder = GST_VIDEO_DECODER (element);
  Doze *self = g_new (Doze, 1);

  *self = (Doze){ decoder, gst_object_ref (pad), GST_CLOCK_TIME_NONE };
  g_object_set_data_full (G_OBJECT (decoder), "quadsrc-doze", self, doze_free);
  gst_pad_add_probe (decoder->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, on_packet, self, NULL);
  gst_pad_add_probe (
      decoder->sinkpad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_input_event, self, NULL);
  gst_pad_add_probe (decoder->srcpad,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_output, self, NULL);
}
