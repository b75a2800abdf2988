/* What quadadc makes of an independent encoder's signal. */

#include "tests/unit/picture/proof.h"

#define SECONDS 0.085
#define CLEAN_TOLERANCE 8
#define IMPAIRED_TOLERANCE 14

/* The bars are judged in patches of this many pixels each way, all the way down. */
#define PATCH 16
#define N_BARS 8

typedef struct {
  const gchar *name;
  gdouble clock_error, gain_db, offset;
  gdouble hum;      /* peak, relative to the range from blanking to white */
  gdouble noise_db; /* that range over the noise's RMS, or 0 for none */
  gboolean lost_syncs;
} Impairment;

static const Impairment impairments[] = {
  { "fast-clock", .clock_error = 0.001 },
  { "slow-clock", .clock_error = -0.001 },
  { "half-amplitude", .gain_db = -6.02 },
  { "double-amplitude", .gain_db = 6.02 },
  { "offset", .offset = 0.4 },
  { "hum", .hum = 0.15 },
  { "noise", .noise_db = 25 },
  { "lost-syncs", .lost_syncs = TRUE },
  { "everything", 0.001, -6.02, 0.4, 0.15, 25, TRUE },
};

static GBytes *
bars_signal (QmStandardId standard)
{
  static GBytes *signals[QM_STANDARD_NTSC + 1];

  if (!signals[standard])
    signals[standard] = test_hacktv_encode (standard, PROOF_RATE, "test:colourbars", 0.2, NULL);
  return signals[standard];
}

/* The largest error in red, green or blue of a patch's mean, before any clipping. */
static gdouble
patch_error (const GstVideoFrame *frame, gint left, gint top, gint size, guint32 expected)
{
  gdouble y = 0, cb = 0, cr = 0, n = size * size;

  for (gint row = top; row < top + size; row++) {
    for (gint x = left; x < left + size; x++) {
      y += (proof_code (frame, 0, x, row) - 16) * 255 / (219 * n);
      cb += (proof_code (frame, 1, x / 2, row) - 128) * 255 / (224 * n);
      cr += (proof_code (frame, 2, x / 2, row) - 128) * 255 / (224 * n);
    }
  }

  gdouble red = fabs (y + 1.402 * cr - (expected >> 16));
  gdouble green = fabs (y - 0.344136 * cb - 0.714136 * cr - (expected >> 8 & 0xff));
  gdouble blue = fabs (y + 1.772 * cb - (expected & 0xff));

  return fmax (red, fmax (green, blue));
}

/* The worst patch in the middle of a bar, between hacktv's name and the strips below. */
static gdouble
bars_error (GstSample *sample, gint patch)
{
  static const guint32 bars[N_BARS] = { 0xffffff, 0xbfbf00, 0x00bfbf, 0x00bf00, 0xbf00bf, 0xbf0000,
    0x0000bf, 0x000000 };
  GstVideoFrame frame;
  gdouble error = 0;

  proof_map (sample, &frame);

  gint width = GST_VIDEO_FRAME_WIDTH (&frame), height = GST_VIDEO_FRAME_HEIGHT (&frame);

  for (gint bar = 0; bar < N_BARS; bar++) {
    gint left = width * (2 * bar + 1) / (2 * N_BARS) - patch / 2;

    for (gint top = height / 5; top + patch < height * 7 / 10; top += patch)
      error = fmax (error, patch_error (&frame, left, top, patch, bars[bar]));
  }
  gst_video_frame_unmap (&frame);
  return error;
}

/* Judges every frame that begins at or after @from. */
static void
assert_bars (const GPtrArray *frames, GstClockTime from, gint patch, gdouble tolerance)
{
  gdouble error = 0;
  guint judged = 0;

  for (guint i = 0; i < frames->len; i++) {
    if (GST_BUFFER_PTS (gst_sample_get_buffer (frames->pdata[i])) >= from) {
      error = fmax (error, bars_error (frames->pdata[i], patch));
      judged++;
    }
  }
  g_test_message ("largest error in %u frames: %.1f", judged, error);
  g_assert_cmpuint (judged, >, 0);
  g_assert_cmpfloat (error, <=, tolerance);
}

static void
test_clean_bars (gconstpointer data)
{
  static const gint rates[] = { 13500000, 14318182, 17734475, 20000000, 28636364, 40000000 };

  for (gsize i = 0; i < G_N_ELEMENTS (rates); i++) {
    g_autoptr (GArray) samples =
        proof_resample (bars_signal (GPOINTER_TO_INT (data)), SECONDS, rates[i]);
    g_autoptr (GPtrArray) frames = proof_decode (samples, rates[i], "full");

    g_test_message ("%d samples a second", rates[i]);
    assert_bars (frames, 0, 1, CLEAN_TOLERANCE);
  }
}

/* Nearly Gaussian, with an RMS of 1: the sum of a random word's bytes. */
static gdouble
next_noise (GRand *rand)
{
  guint32 word = g_rand_int (rand);

  return ((word & 0xff) + (word >> 8 & 0xff) + (word >> 16 & 0xff) + (word >> 24) - 510.0) / 147.8;
}

static GArray *
impaired_bars (QmStandardId id, gint rate, const Impairment *impairment)
{
  const QmStandard *standard = qm_standard_get (id);
  gint true_rate = (gint) lround (rate * (1 + impairment->clock_error));
  GArray *samples = proof_resample (bars_signal (id), SECONDS, true_rate);
  gdouble white = 1 / (1 - standard->sync_level), period = standard->line_period * true_rate;
  gdouble noise = impairment->noise_db > 0 ? pow (10, -impairment->noise_db / 20) : 0;
  gdouble gain = pow (10, impairment->gain_db / 20), hum = 0;
  gdouble mains = id == QM_STANDARD_PAL ? 50 : 60;
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (guint i = 0; i < samples->len; i++) {
    gfloat *sample = &g_array_index (samples, gfloat, i);
    gdouble lines = (i + 0.5e-6 * rate) / period;
    gint line = (gint) lines;

    /* Three pulses in a row, of every 50. */
    if (impairment->lost_syncs && line % 50 >= 47 && (lines - line) * period < 5.6e-6 * rate)
      *sample = 0;
    if (i % 16 == 0)
      hum = impairment->hum * sin (2 * G_PI * mains * i / rate);
    if (noise > 0)
      *sample += (gfloat) (white * noise * next_noise (rand));
    *sample = (gfloat) ((*sample + white * hum) * gain + impairment->offset);
  }
  return samples;
}

static void
test_impaired_bars (gconstpointer data)
{
  for (gsize i = 0; i < G_N_ELEMENTS (impairments); i++) {
    g_autoptr (GArray) samples = impaired_bars (GPOINTER_TO_INT (data), 20000000, &impairments[i]);
    g_autoptr (GPtrArray) frames = proof_decode (samples, 20000000, "full");

    g_test_message ("%s", impairments[i].name);
    assert_bars (frames, 0, PATCH, IMPAIRED_TOLERANCE);
  }
}

/* The first camera shows a photograph, and its clock is 0.1 % from the second's. */
static void
test_color_is_right_three_fields_after_a_cut (gconstpointer data)
{
  const QmStandard *standard = qm_standard_get (GPOINTER_TO_INT (data));
  const gint rate = 13500000;
  g_autoptr (ProofPhoto) photo = proof_photo_new (standard->id, 0.1, TRUE);
  g_autoptr (GArray) first = proof_resample (photo->signal, 0.09, rate + rate / 1000);
  g_autoptr (GArray) second = proof_resample (bars_signal (standard->id), 0.19, rate);
  GstClockTime three_fields = gst_util_uint64_scale_int (
      3 * GST_SECOND, standard->frame_rate_d, 2 * standard->frame_rate_n);

  for (guint i = 0; i < 4; i++) {
    g_autoptr (GArray) samples = g_array_copy (first);
    guint skipped = 1000 + i * 131237;

    g_array_append_vals (samples, &g_array_index (second, gfloat, skipped), second->len - skipped);

    g_autoptr (GPtrArray) frames = proof_decode (samples, rate, "full");

    assert_bars (frames, gst_util_uint64_scale_int (first->len, GST_SECOND, rate) + three_fields, 1,
        CLEAN_TOLERANCE);
  }
}

static void
test_photograph (gconstpointer data)
{
  g_autoptr (ProofPhoto) photo = proof_photo_new (GPOINTER_TO_INT (data), SECONDS, TRUE);
  gdouble psnr = proof_photo_psnr (photo, 20000000);

  g_test_message ("luma PSNR: %.1f dB", psnr);
  g_assert_cmpfloat (psnr, >, 38);
}

static void
add_for_both_standards (const gchar *name, GTestDataFunc test)
{
  g_autofree gchar *pal = g_strconcat ("/proof/pal/", name, NULL);
  g_autofree gchar *ntsc = g_strconcat ("/proof/ntsc/", name, NULL);

  g_test_add_data_func (pal, GINT_TO_POINTER (QM_STANDARD_PAL), test);
  g_test_add_data_func (ntsc, GINT_TO_POINTER (QM_STANDARD_NTSC), test);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  add_for_both_standards ("clean-bars", test_clean_bars);
  add_for_both_standards ("impaired-bars", test_impaired_bars);
  add_for_both_standards (
      "color-is-right-three-fields-after-a-cut", test_color_is_right_three_fields_after_a_cut);
  add_for_both_standards ("photograph", test_photograph);
  return g_test_run ();
}
