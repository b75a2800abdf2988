/* hacktv's signal through quadadc, for the tests here and for the benchmark.
 *
 * hacktv's colour is right only at rates with a whole number of samples to a line. So it runs at
 * 27 MS/s, and GStreamer's resampler makes every other rate from that. */

#pragma once

#include "tests/helpers/frames.h"
#include "tests/helpers/hacktv.h"

#include <gst/app/app.h>
#include <gst/audio/audio.h>
#include <math.h>

#define PROOF_RATE 27000000

/* hacktv's picture at PROOF_RATE, in samples. */
typedef struct {
  gint left, width, height;
} ProofGeometry;

static inline ProofGeometry
proof_geometry (QmStandardId standard)
{
  return standard == QM_STANDARD_PAL ? (ProofGeometry){ 281, 1403, 576 }
                                     : (ProofGeometry){ 248, 1429, 480 };
}

/* The first @seconds of @signal, which is at PROOF_RATE, as floats at @rate. */
static inline GArray *
proof_resample (GBytes *signal, gdouble seconds, gint rate)
{
  gsize n_in = (gsize) (seconds * PROOF_RATE);
  const gint16 *samples = g_bytes_get_data (signal, NULL);
  g_autofree gfloat *in = g_new (gfloat, n_in);
  g_autoptr (GstStructure) options = gst_structure_new ("options",
      GST_AUDIO_RESAMPLER_OPT_FILTER_INTERPOLATION, GST_TYPE_AUDIO_RESAMPLER_FILTER_INTERPOLATION,
      GST_AUDIO_RESAMPLER_FILTER_INTERPOLATION_LINEAR, NULL);

  g_assert_cmpuint (n_in * sizeof (gint16), <=, g_bytes_get_size (signal));
  for (gsize i = 0; i < n_in; i++)
    in[i] = (gfloat) samples[i] / G_MAXINT16;
  gst_audio_resampler_options_set_quality (
      GST_AUDIO_RESAMPLER_METHOD_KAISER, 2, PROOF_RATE, rate, options);

  GstAudioResampler *resampler = gst_audio_resampler_new (
      GST_AUDIO_RESAMPLER_METHOD_KAISER, 0, GST_AUDIO_FORMAT_F32, 1, PROOF_RATE, rate, options);
  guint n_out = gst_audio_resampler_get_out_frames (resampler, n_in);
  GArray *out = g_array_set_size (g_array_new (FALSE, FALSE, sizeof (gfloat)), n_out);

  gst_audio_resampler_resample (
      resampler, (gpointer[]){ in }, n_in, (gpointer[]){ out->data }, n_out);
  gst_audio_resampler_free (resampler);
  return out;
}

/* The GstSample of each frame in an array of floats. */
static inline GPtrArray *
proof_decode (const GArray *samples, gint rate, const gchar *profile)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("appsrc name=in ! quadadc sample-format=f32 sample-rate=%d profile=%s ! "
                         "appsink name=out sync=false",
          rate, profile);
  GstAppSrc *source = GST_APP_SRC (test_pipeline_child (pipeline, "in"));
  GPtrArray *frames = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_sample_unref);
  GstSample *frame;

  test_pipeline_play (pipeline);
  gst_app_src_push_buffer (
      source, gst_buffer_new_memdup (samples->data, samples->len * sizeof (gfloat)));
  gst_app_src_end_of_stream (source);
  while ((frame = test_pipeline_pull (pipeline, "out")))
    g_ptr_array_add (frames, frame);
  return frames;
}

static inline void
proof_map (GstSample *sample, GstVideoFrame *frame)
{
  GstVideoInfo info;

  g_assert_true (gst_video_info_from_caps (&info, gst_sample_get_caps (sample)));
  g_assert_true (gst_video_frame_map (frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ));
}

static inline guint8
proof_code (const GstVideoFrame *frame, gint component, gint x, gint y)
{
  return GST_VIDEO_FRAME_COMP_DATA (
      frame, component)[y * GST_VIDEO_FRAME_COMP_STRIDE (frame, component) + x];
}

typedef struct {
  QmStandardId standard;
  guint8 *rgb;    /* of proof_geometry()'s size, so that hacktv need not scale it */
  GBytes *signal; /* at PROOF_RATE */
} ProofPhoto;

static inline ProofPhoto *
proof_photo_new (QmStandardId standard, gdouble seconds, gboolean color)
{
  ProofPhoto *photo = g_new0 (ProofPhoto, 1);
  ProofGeometry size = proof_geometry (standard);
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *clip = g_build_filename (folder, "photo.nut", NULL);
  g_autofree gchar *raw = g_build_filename (folder, "photo.rgb", NULL);
  g_autofree gchar *command = g_strdup_printf (
      "ffmpeg -v error -nostdin -i %s -filter_complex "
      "scale=%d:%d:flags=lanczos,format=rgb24,split[a][b];[b]loop=%d:1[c] "
      "-map [a] -f rawvideo '%s' -map [c] -c:v rawvideo '%s'",
      TEST_CLIP ("astronaut.png"), size.width, size.height, (gint) (seconds * 30) + 2, raw, clip);
  gint status;

  g_assert_true (g_spawn_command_line_sync (command, NULL, NULL, &status, NULL));
  g_assert_cmpint (status, ==, 0);
  g_assert_true (g_file_get_contents (raw, (gchar **) &photo->rgb, NULL, NULL));
  photo->standard = standard;
  photo->signal = test_hacktv_encode (
      standard, PROOF_RATE, clip, seconds, color ? NULL : (const gchar *[]){ "--nocolour", NULL });
  return photo;
}

static inline void
proof_photo_free (ProofPhoto *photo)
{
  g_free (photo->rgb);
  g_bytes_unref (photo->signal);
  g_free (photo);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ProofPhoto, proof_photo_free)

/* The luma code half a pixel before @rgb. hacktv's sync falls in one step just before a line's
 * first sample, which puts 0H, and with it every pixel of ours, half a sample early. */
static inline gdouble
proof_luma_before (const guint8 *rgb)
{
  static const gdouble weights[] = { 0.299, 0.587, 0.114 };
  gdouble luma = 0;

  for (gint i = 0; i < 3; i++)
    luma += weights[i] * (9 * (rgb[i - 3] + rgb[i]) - rgb[i - 6] - rgb[i + 3]) / 16;
  return 16 + luma * 219 / 255;
}

/* Luma PSNR in dB of the last frame decoded at @rate, without a border of 16 pixels. Each pixel is
 * compared with the place where the standard puts it: nothing is shifted or scaled to fit. */
static inline gdouble
proof_photo_psnr (const ProofPhoto *photo, gint rate)
{
  gdouble seconds = (gdouble) g_bytes_get_size (photo->signal) / sizeof (gint16) / PROOF_RATE;
  g_autoptr (GArray) samples = proof_resample (photo->signal, seconds - 1e-6, rate);
  g_autoptr (GPtrArray) frames = proof_decode (samples, rate, "full");
  ProofGeometry size = proof_geometry (photo->standard);
  gint left = (gint) lround (qm_standard_get (photo->standard)->picture_start * PROOF_RATE);
  gdouble sum = 0, count = 0;
  GstVideoFrame frame;

  g_assert_cmpuint (frames->len, >, 0);
  proof_map (frames->pdata[frames->len - 1], &frame);
  for (gint y = 16; y < size.height - 16; y++) {
    for (gint x = 16; x < GST_VIDEO_FRAME_WIDTH (&frame) - 16; x++) {
      gdouble luma =
          proof_luma_before (photo->rgb + 3 * (gsize) (y * size.width + left + 2 * x - size.left));

      sum += pow (proof_code (&frame, 0, x, y) - luma, 2);
      count++;
    }
  }
  gst_video_frame_unmap (&frame);
  return 10 * log10 (255 * 255 * count / sum);
}
