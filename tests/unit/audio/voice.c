/* Levels, talking and the floor, on recorded speech. */

#include "mixer/audio/voice.h"

#include "mixer/audio/samples.h"
#include "tests/helpers/sound.h"

#define RATE 8000
#define BLOCK 80
#define SECONDS 10
#define BLOCKS (SECONDS * 100)

static void
add_noise (TestSound *sound, gdouble start, gdouble amplitude)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (gsize i = start * RATE; i < sound->length; i++)
    sound->samples[i] += g_rand_double_range (random, -amplitude, amplitude);
}

static void
add_speech (TestSound *sound, gdouble start, gdouble duration, gdouble gain)
{
  g_autoptr (TestSound) speech = test_sound_load (TEST_SPEECH ("demo-congrats"), RATE);

  speech->length = duration * RATE;
  test_sound_add (sound, start, speech, gain);
}

/* Fills in the talker after each block, and returns how often it changed. */
static guint
listen (TestSound *first, TestSound *second, gint *talkers)
{
  TestSound *sounds[] = { first, second };
  QmVoice voices[2] = { 0 };
  QmFloor floor;
  guint changes = 0;

  qm_floor_init (&floor);
  for (gint block = 0; block < BLOCKS; block++) {
    for (gint i = 0; i < 2; i++) {
      qm_voice_hear (&voices[i], qm_samples_power (sounds[i]->samples + block * BLOCK, BLOCK));
      qm_floor_weigh (&floor, i, &voices[i]);
    }
    changes += qm_floor_decide (&floor);
    talkers[block] = floor.talker;
  }
  return changes;
}

static void
test_level_is_rms_in_dbfs (void)
{
  QmVoice voice = { 0 };

  g_assert_cmpfloat (qm_voice_level (&voice), ==, QM_VOICE_SILENCE);
  for (gint i = 0; i < 100; i++)
    qm_voice_hear (&voice, 0.01f);
  g_assert_cmpfloat_with_epsilon (qm_voice_level (&voice), -20, 0.01);
  for (gint i = 0; i < 300; i++)
    qm_voice_miss (&voice);
  g_assert_cmpfloat (qm_voice_level (&voice), ==, QM_VOICE_SILENCE);
}

static void
test_quiet_speech_beats_loud_noise (void)
{
  g_autoptr (TestSound) fan = test_sound_new (RATE, SECONDS);
  g_autoptr (TestSound) person = test_sound_new (RATE, SECONDS);
  gint talkers[BLOCKS];

  add_noise (fan, 0, 0.4);
  add_noise (person, 0, 0.005);
  add_speech (person, 2, 4, 0.3);
  listen (fan, person, talkers);
  for (gint i = 0; i < BLOCKS; i++)
    g_assert_cmpint (talkers[i], !=, 0);
  g_assert_cmpint (talkers[190], ==, QM_NO_TALKER);
  g_assert_cmpint (talkers[300], ==, 1);
  g_assert_cmpint (talkers[500], ==, 1);
  g_assert_cmpint (talkers[700], ==, QM_NO_TALKER);
}

static void
test_a_knock_or_a_new_fan_does_not_hold_the_floor (void)
{
  g_autoptr (TestSound) knock = test_sound_new (RATE, SECONDS);
  g_autoptr (TestSound) fan = test_sound_new (RATE, SECONDS);
  gint talkers[BLOCKS];

  test_sound_add_tone (knock, 1, 0.03, 300, 0.9);
  add_noise (fan, 3, 0.2);
  listen (knock, fan, talkers);
  for (gint i = 0; i < BLOCKS; i++) {
    if (i < 300 || i > 560)
      g_assert_cmpint (talkers[i], ==, QM_NO_TALKER);
  }
}

static void
test_only_a_louder_voice_takes_over (void)
{
  for (gint louder = 0; louder <= 1; louder++) {
    g_autoptr (TestSound) first = test_sound_new (RATE, SECONDS);
    g_autoptr (TestSound) second = test_sound_new (RATE, SECONDS);
    gint talkers[BLOCKS];

    add_speech (first, 0, SECONDS, 0.3);
    add_speech (second, 3, 3, louder ? 1 : 0.15);
    g_assert_cmpuint (listen (first, second, talkers), <=, 5);
    g_assert_cmpint (talkers[310], ==, 0);
    g_assert_cmpint (talkers[450], ==, louder);
    g_assert_cmpint (talkers[800], ==, 0);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/audio/voice/level-is-rms-in-dbfs", test_level_is_rms_in_dbfs);
  g_test_add_func (
      "/audio/voice/quiet-speech-beats-loud-noise", test_quiet_speech_beats_loud_noise);
  g_test_add_func ("/audio/voice/a-knock-or-a-new-fan-does-not-hold-the-floor",
      test_a_knock_or_a_new_fan_does_not_hold_the_floor);
  g_test_add_func (
      "/audio/voice/only-a-louder-voice-takes-over", test_only_a_louder_voice_takes_over);
  return g_test_run ();
}
