/* Elements with the names, ranks and habits of GStreamer 1.22's hardware codecs. */

#pragma once

#include <gst/video/video.h>

#define STAND_IN_WIDTH 32 /* of every picture that the decoder gives */
#define GOOD_FRAMES 3     /* before one that breaks or hangs does so */

typedef enum {
  HEALTH_GOOD,
  HEALTH_BUSY, /* does not open */
  HEALTH_BREAKS,
  HEALTH_HANGS,
  N_HEALTHS,
} Health;

static _Atomic Health health;

static GstStaticPadTemplate stand_in_pads[] = {
  GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
      GST_STATIC_CAPS ("video/x-h264,stream-format=byte-stream,alignment=au")),
  GST_STATIC_PAD_TEMPLATE (
      "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_VIDEO_CAPS_MAKE ("NV12"))),
};

/* Whether the element is to handle one more frame. */
static gboolean
carries_on (gpointer element, guint *n_frames)
{
  if (health == HEALTH_GOOD || ++*n_frames <= GOOD_FRAMES)
    return TRUE;
  if (health == HEALTH_BREAKS)
    GST_ELEMENT_ERROR (element, RESOURCE, FAILED, ("Failed to process frame."), (NULL));
  return FALSE;
}

/* The decoder */

G_DECLARE_FINAL_TYPE (TestDecoder, test_decoder, TEST, DECODER, GstVideoDecoder)

struct _TestDecoder {
  GstVideoDecoder parent;
  guint n_frames;
};

G_DEFINE_FINAL_TYPE (TestDecoder, test_decoder, GST_TYPE_VIDEO_DECODER)

static gint n_decoders_opened; /* atomic */

static gboolean
decoder_open (GstVideoDecoder *decoder)
{
  g_atomic_int_inc (&n_decoders_opened);
  return health != HEALTH_BUSY;
}

static gboolean
decoder_set_format (GstVideoDecoder *decoder, GstVideoCodecState *input)
{
  gst_video_codec_state_unref (gst_video_decoder_set_output_state (
      decoder, GST_VIDEO_FORMAT_NV12, STAND_IN_WIDTH, STAND_IN_WIDTH, input));
  return TRUE;
}

static GstFlowReturn
decoder_handle_frame (GstVideoDecoder *decoder, GstVideoCodecFrame *frame)
{
  if (!carries_on (decoder, &TEST_DECODER (decoder)->n_frames) ||
      gst_video_decoder_allocate_output_frame (decoder, frame) != GST_FLOW_OK) {
    gst_video_decoder_release_frame (decoder, frame);
    return GST_FLOW_OK;
  }
  gst_buffer_memset (frame->output_buffer, 0, 128, gst_buffer_get_size (frame->output_buffer));
  return gst_video_decoder_finish_frame (decoder, frame);
}

static void
test_decoder_class_init (TestDecoderClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  for (gsize i = 0; i < G_N_ELEMENTS (stand_in_pads); i++)
    gst_element_class_add_static_pad_template (element_class, &stand_in_pads[i]);
  gst_element_class_set_static_metadata (
      element_class, "Stand-in", "Codec/Decoder/Video/Hardware", "Gives grey", "quadmeet");
  klass->parent_class.open = decoder_open;
  klass->parent_class.set_format = decoder_set_format;
  klass->parent_class.handle_frame = decoder_handle_frame;
}

static void
test_decoder_init (TestDecoder *self)
{
}

/* The V4L2 encoder: it makes a key frame only through a control, and its headers only once. */

G_DECLARE_FINAL_TYPE (TestEncoder, test_encoder, TEST, ENCODER, GstBin)

struct _TestEncoder {
  GstBin parent;
  GstPad *output; /* of the x264enc within */
  guint n_frames;
  gboolean has_sent_headers;
};

G_DEFINE_FINAL_TYPE (TestEncoder, test_encoder, GST_TYPE_BIN)

static gint n_hardware_frames; /* atomic */

static void
encoder_set_controls (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  if (gst_structure_has_field (gst_value_get_structure (value), "force_key_frame")) {
    gst_pad_send_event (TEST_ENCODER (object)->output,
        gst_video_event_new_upstream_force_key_unit (GST_CLOCK_TIME_NONE, FALSE, 0));
  }
}

static gboolean
ignore_key_frame_request (GstPad *pad, GstObject *parent, GstEvent *event)
{
  if (!gst_video_event_is_force_key_unit (event))
    return gst_pad_event_default (pad, parent, event);
  gst_event_unref (event);
  return TRUE;
}

/* Where the first unit of @type starts in a byte stream, or -1. */
static gssize
find_unit (GstBuffer *buffer, guint type)
{
  guint8 bytes[4];

  for (gssize at = 0; gst_buffer_extract (buffer, at, bytes, sizeof bytes) == sizeof bytes; at++) {
    if ((GST_READ_UINT32_BE (bytes) & 0xffffff1f) == (0x100 | type))
      return at;
  }
  return -1;
}

#define UNIT_IDR 5
#define UNIT_SPS 7

static GstPadProbeReturn
encoder_on_frame (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  TestEncoder *self = data;

  if (!carries_on (self, &self->n_frames))
    return GST_PAD_PROBE_DROP;
  if (self->has_sent_headers && !GST_BUFFER_FLAG_IS_SET (info->data, GST_BUFFER_FLAG_DELTA_UNIT)) {
    info->data = gst_buffer_make_writable (info->data);
    gst_buffer_resize (info->data, find_unit (info->data, UNIT_IDR), -1);
  }
  self->has_sent_headers = TRUE;
  g_atomic_int_inc (&n_hardware_frames);
  return GST_PAD_PROBE_OK;
}

static GstStateChangeReturn
encoder_change_state (GstElement *element, GstStateChange change)
{
  if (change == GST_STATE_CHANGE_NULL_TO_READY && health == HEALTH_BUSY)
    return GST_STATE_CHANGE_FAILURE;
  return GST_ELEMENT_CLASS (test_encoder_parent_class)->change_state (element, change);
}

static void
test_encoder_class_init (TestEncoderClass *klass)
{
  G_OBJECT_CLASS (klass)->set_property = encoder_set_controls;
  g_object_class_install_property (G_OBJECT_CLASS (klass), 1,
      g_param_spec_boxed ("extra-controls", NULL, NULL, GST_TYPE_STRUCTURE, G_PARAM_WRITABLE));
  GST_ELEMENT_CLASS (klass)->change_state = encoder_change_state;
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Stand-in",
      "Codec/Encoder/Video/Hardware", "Runs x264", "quadmeet");
}

static void
test_encoder_init (TestEncoder *self)
{
  GstElement *x264 = gst_parse_launch (
      "x264enc speed-preset=ultrafast tune=zerolatency threads=1 key-int-max=100000", NULL);

  gst_bin_add (GST_BIN (self), x264);
  self->output = x264->srcpads->data;
  gst_pad_add_probe (self->output, GST_PAD_PROBE_TYPE_BUFFER, encoder_on_frame, self, NULL);

  GstPad *source = gst_ghost_pad_new ("src", self->output);

  gst_pad_set_event_function (source, ignore_key_frame_request);
  gst_element_add_pad (GST_ELEMENT (self), source);
  gst_element_add_pad (GST_ELEMENT (self), gst_ghost_pad_new ("sink", x264->sinkpads->data));
}

/* They take the place of any real hardware. */
static void
register_stand_ins (void)
{
  GList *real = gst_element_factory_list_get_elements (GST_ELEMENT_FACTORY_TYPE_ANY, GST_RANK_NONE);

  for (GList *item = real; item; item = item->next) {
    if (strstr (gst_element_factory_get_metadata (item->data, "klass"), "/Hardware"))
      gst_registry_remove_feature (gst_registry_get (), item->data);
  }
  gst_plugin_feature_list_free (real);
  gst_element_register (NULL, "vah264dec", GST_RANK_NONE, test_decoder_get_type ());
  gst_element_register (NULL, "v4l2h264enc", GST_RANK_PRIMARY + 1, test_encoder_get_type ());
}
