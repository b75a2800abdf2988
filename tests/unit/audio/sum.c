/* Sums, gains and the limiter. */

#include <math.h>
#include <string.h>

#include "mixer/audio/gain.h"
#include "mixer/audio/limiter.h"
#include "mixer/audio/samples.h"
#include "tests/helpers/sound.h"

#define RATE 48000
#define BLOCK 480

static void
test_every_s16_value_survives (void)
{
  static gint16 in[1 << 16], out[1 << 16];
  static gfloat floats[1 << 16];

  for (gint i = 0; i < 1 << 16; i++)
    in[i] = i + G_MININT16;
  qm_samples_from_s16 (floats, in, 1 << 16);
  qm_samples_to_s16 (out, floats, 1 << 16);
  g_assert_cmpmem (out, sizeof out, in, sizeof in);
}

static void
test_a_loud_voice_leaves_no_trace_in_its_return (void)
{
  gfloat loud[BLOCK], faint[BLOCK], out[BLOCK];
  gdouble sum[BLOCK] = { 0 };

  for (gint i = 0; i < BLOCK; i++) {
    loud[i] = g_test_rand_double_range (-10, 10);
    faint[i] = g_test_rand_double_range (1e-5, 1e-4);
  }
  qm_samples_add (sum, loud, BLOCK);
  qm_samples_add (sum, faint, BLOCK);
  qm_samples_all_but (out, sum, loud, BLOCK);
  g_assert_cmpmem (out, sizeof out, faint, sizeof faint);
}

static void
test_what_is_no_sound_is_silenced (void)
{
  gfloat samples[] = { NAN, INFINITY, -1e30f, 1e-40f, 0.25f, -2 };
  const gfloat expected[] = { 0, 0, 0, 0, 0.25f, -2 };

  qm_samples_sanitize (samples, G_N_ELEMENTS (samples));
  g_assert_cmpmem (samples, sizeof samples, expected, sizeof expected);
}

static void
test_gain_starts_at_once_then_ramps (void)
{
  gfloat stereo[BLOCK][2];
  QmGain gain = { 0 };

  for (gint i = 0; i < BLOCK; i++)
    stereo[i][0] = stereo[i][1] = 1;
  g_assert_false (qm_gain_apply (&gain, 0, stereo[0], BLOCK, 2));
  g_assert_true (qm_gain_apply (&gain, 2, stereo[0], BLOCK, 2));
  for (gint i = 0; i < BLOCK; i++) {
    g_assert_cmpfloat_with_epsilon (stereo[i][0], 2.0 * (i + 1) / BLOCK, 1e-6);
    g_assert_cmpfloat (stereo[i][1], ==, stereo[i][0]);
  }
}

static void
limit (TestSound *sound)
{
  QmLimiter limiter = { 0 };

  for (gsize i = 0; i < sound->length; i += BLOCK)
    qm_limiter_apply (&limiter, sound->samples + i, BLOCK, 1);
}

static void
test_limiter_keeps_a_loud_tone_pure (void)
{
  /* The lower one has blocks with no peak in them. */
  for (gint frequency = 30; frequency <= 930; frequency += 900) {
    g_autoptr (TestSound) sound = test_sound_new (RATE, 1);

    test_sound_add_tone (sound, 0, 1, frequency, 4);
    limit (sound);
    g_assert_cmpfloat (test_sound_peak (sound, 0, 1), <=, QM_LIMITER_CEILING);
    g_assert_cmpfloat (test_sound_tone (sound, 0.1, 1, frequency), >, 0.95);
    g_assert_cmpfloat (test_sound_tone (sound, 0.1, 1, 3 * frequency), <, 0.002);
  }
}

static void
test_limiter_lets_go_completely (void)
{
  g_autoptr (TestSound) sound = test_sound_new (RATE, 2);

  test_sound_add_tone (sound, 0, 2, 440, 0.97);
  test_sound_add_tone (sound, 0.5, 0.1, 700, 2);

  g_autofree gfloat *before = g_memdup2 (sound->samples, sound->length * sizeof (gfloat));
  gsize half = RATE / 2 * sizeof (gfloat);

  limit (sound);
  g_assert_cmpfloat (test_sound_peak (sound, 0, 2), <=, QM_LIMITER_CEILING);
  g_assert_cmpmem (sound->samples, half, before, half);
  g_assert_cmpmem (sound->samples + 3 * RATE / 2, half, before + 3 * RATE / 2, half);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/audio/sum/every-s16-value-survives", test_every_s16_value_survives);
  g_test_add_func ("/audio/sum/a-loud-voice-leaves-no-trace-in-its-return",
      test_a_loud_voice_leaves_no_trace_in_its_return);
  g_test_add_func ("/audio/sum/what-is-no-sound-is-silenced", test_what_is_no_sound_is_silenced);
  g_test_add_func (
      "/audio/sum/gain-starts-at-once-then-ramps", test_gain_starts_at_once_then_ramps);
  g_test_add_func (
      "/audio/sum/limiter-keeps-a-loud-tone-pure", test_limiter_keeps_a_loud_tone_pure);
  g_test_add_func ("/audio/sum/limiter-lets-go-completely", test_limiter_lets_go_completely);
  return g_test_run ();
}
