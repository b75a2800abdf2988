#include "ui/media/recipe.h"

#include <gst/video/video.h>

#include "ui/media/hardware.h"

#define H264_CAPS "video/x-h264,profile=constrained-baseline,stream-format=byte-stream,alignment=au"
/* Not every driver repeats its headers. The parser also finds the profile that was really made. */
#define H264_WITH_HEADERS "h264parse config-interval=-1 ! " H264_CAPS

/* NULL for a stream that is better left to software: one beyond level 5.1, or within level 2.2. A
 * small one is cheap, would take one of few instances, and does not start on a Raspberry Pi. */
static const gchar *
hardware_level (const QmEncoding *encoding)
{
  /* H.264 table A-1: macroblocks a frame and a second, and kbit/s. */
  static const struct {
    const gchar *name;
    gint frame, speed, bitrate;
  } levels[] = {
    { NULL, 1620, 20250, G_MAXINT },
    { "3", 1620, 40500, 10000 },
    { "3.1", 3600, 108000, 14000 },
    { "4", 8192, 245760, 20000 },
    { "4.2", 8704, 522240, 50000 },
    { "5.1", 36864, 983040, 240000 },
  };
  gint frame = GST_ROUND_UP_16 (encoding->width) / 16 * (GST_ROUND_UP_16 (encoding->height) / 16);

  for (gsize i = 0; i < G_N_ELEMENTS (levels); i++) {
    if (frame <= levels[i].frame && frame * encoding->rate <= levels[i].speed &&
        encoding->bitrate <= levels[i].bitrate)
      return levels[i].name;
  }
  return NULL;
}

/* Without a level in the caps, the element asks the driver for the lowest. It passes over controls
 * that the driver lacks. */
static gchar *
describe_v4l2 (const QmEncoding *encoding)
{
  return g_strdup_printf (
      "v4l2h264enc name=encoder extra-controls=\"controls,video_bitrate=%d000,"
      "video_gop_size=%d,h264_i_frame_period=%d,video_b_frames=0,"
      "repeat_sequence_header=1\" ! "
      "video/x-h264,profile=constrained-baseline,level=(string)%s ! " H264_WITH_HEADERS,
      encoding->bitrate, QM_KEY_FRAME_DISTANCE, QM_KEY_FRAME_DISTANCE, hardware_level (encoding));
}

static GstPadProbeReturn
force_v4l2_key_frame (GstPad *pad, GstPadProbeInfo *info, gpointer encoder)
{
  if (gst_video_event_is_force_key_unit (info->data))
    gst_util_set_object_arg (encoder, "extra-controls", "controls,force_key_frame=1");
  return GST_PAD_PROBE_OK;
}

/* In GStreamer 1.22.0, the element does not tell the driver of a request for a key frame. */
static void
prepare_v4l2 (GstElement *encoder)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (encoder, "src");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, force_v4l2_key_frame, encoder, NULL);
}

/* Some drivers take only NV12. */
static gchar *
describe_vaapi (const QmEncoding *encoding)
{
  return g_strdup_printf ("videoconvert ! vaapih264enc name=encoder rate-control=vbr bitrate=%d "
                          "keyframe-period=%d max-bframes=0 ! " H264_CAPS " ! " H264_WITH_HEADERS,
      encoding->bitrate, QM_KEY_FRAME_DISTANCE);
}

/* Threads share each frame and wait for one another, which costs more than a small picture does. */
static gboolean
is_small (const QmEncoding *encoding)
{
  return encoding->width * encoding->height <= 640 * 480;
}

/* Each slice fits a packet, which is all that a phone in packetization mode 0 takes. */
static gchar *
describe_x264 (const QmEncoding *encoding)
{
  return g_strdup_printf (
      "x264enc speed-preset=superfast tune=zerolatency pass=qual quantizer=22 "
      "option-string=slice-max-size=1200 threads=%d key-int-max=%d bitrate=%d ! " H264_CAPS,
      is_small (encoding) ? 1 : 0, QM_KEY_FRAME_DISTANCE, encoding->bitrate);
}

/* libvpx's second thread spins while it waits, and so needs a processor that has nothing to do. */
static gint
count_vp8_threads (const QmEncoding *encoding)
{
  gboolean is_large = encoding->width * encoding->height > 1280 * 720;

  return is_large || (!is_small (encoding) && g_get_num_processors () > 2) ? 2 : 1;
}

static gchar *
describe_vp8 (const QmEncoding *encoding)
{
  return g_strdup_printf ("vp8enc deadline=1 cpu-used=-8 lag-in-frames=0 end-usage=cbr threads=%d "
                          "error-resilient=default keyframe-max-dist=%d target-bitrate=%d000",
      count_vp8_threads (encoding), QM_KEY_FRAME_DISTANCE, encoding->bitrate);
}

/* vah264enc is missing, as in GStreamer 1.22 it answers a request for a key frame with one that no
 * decoder can start from. */
static const QmRecipe recipes[] = {
  { "v4l2h264enc", QM_CODEC_H264, TRUE, describe_v4l2, prepare_v4l2 },
  { "vaapih264enc", QM_CODEC_H264, TRUE, describe_vaapi },
  { "x264enc", QM_CODEC_H264, FALSE, describe_x264 },
  { "vp8enc", QM_CODEC_VP8, FALSE, describe_vp8 },
};

static gboolean
suits (const QmRecipe *recipe, const QmEncoding *encoding)
{
  if (recipe->codec != encoding->codec)
    return FALSE;
  return !recipe->is_hardware ||
      (!encoding->small_slices && hardware_level (encoding) && qm_hardware_has (recipe->element));
}

const QmRecipe *
qm_recipe_choose (const QmEncoding *encoding, const QmRecipe *failed)
{
  const QmRecipe *recipe = failed ? failed + 1 : recipes;

  while (!suits (recipe, encoding))
    recipe++;
  return recipe;
}
