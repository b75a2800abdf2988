/* Speech, music and sirens give no key and are not muted; a key pressed over them is heard. */

#include "mixer/dtmf/keys.h"
#include "tests/unit/dtmf/listen.h"

#include <glob.h>
#include <math.h>

#define RECORDED_RATE 8000

/* Joins the 8 kHz, 16-bit WAV files that match. They are read directly, as a pipeline for each of
 * hundreds would take longer than the listening. Their headers pass for a click. */
static TestSound *
load_recordings (const gchar *pattern)
{
  TestSound *sound = test_sound_new (RECORDED_RATE, 0);
  GArray *joined = g_array_new (FALSE, FALSE, sizeof (gfloat));
  glob_t found;

  g_assert_cmpint (glob (pattern, GLOB_BRACE, NULL, &found), ==, 0);
  for (gsize i = 0; i < found.gl_pathc; i++) {
    g_autofree gint16 *samples = NULL;
    gsize size;

    g_assert_true (g_file_get_contents (found.gl_pathv[i], (gchar **) &samples, &size, NULL));
    g_array_set_size (joined, joined->len + size / 2);
    for (gsize j = 0; j < size / 2; j++)
      g_array_index (joined, gfloat, sound->length++) = GINT16_FROM_LE (samples[j]) / 32768.0f;
  }
  sound->samples = (gfloat *) g_array_free (joined, FALSE);
  globfree (&found);
  return sound;
}

static void
assert_no_key (TestSound *sound)
{
  guint mutes = 0;
  g_autofree gchar *heard = listen_to (sound, FALSE, &mutes);

  g_assert_cmpstr (heard, ==, "");
  g_assert_cmpuint (mutes, ==, 0);
}

static void
amplify (TestSound *sound, gfloat gain)
{
  for (gsize i = 0; i < sound->length; i++)
    sound->samples[i] = CLAMP (sound->samples[i] * gain, -1, 1);
}

typedef struct {
  const gchar *pattern;
  guint minutes; /* at least */
} Recordings;

/* Played faster, the same recording is a higher voice, or a tune in another key. */
static void
test_recordings_give_no_key (gconstpointer data)
{
  const Recordings *recordings = data;
  g_autoptr (TestSound) sound = load_recordings (recordings->pattern);

  g_assert_cmpuint (sound->length / RECORDED_RATE / 60, >=, recordings->minutes);
  for (guint variant = 0; variant < 4; variant++) {
    sound->rate = RECORDED_RATE + 600 * variant;
    assert_no_key (sound);
    amplify (sound, 1.5f);
  }
}

typedef enum {
  SWEEP,
  TWO_TONE,
  TWO_ROTORS
} SirenKind;

/* Overdriven, so that its harmonics cross the high group as it crosses the low. */
static TestSound *
siren_new (SirenKind kind, gdouble period, gdouble lowest, gdouble highest)
{
  TestSound *sound = test_sound_new (16000, MAX (2 * period, 2));
  gdouble phase = 0;

  for (gsize i = 0; i < sound->length; i++) {
    gdouble swing = (1 - cos (2 * G_PI * i / sound->rate / period)) / 2, wave;

    phase += 2 * G_PI * (lowest + (highest - lowest) * (kind == TWO_TONE ? round (swing) : swing)) /
        sound->rate;
    wave = sin (phase) + 0.7 * sin (phase * (kind == TWO_ROTORS ? 1.2 : 2));
    sound->samples[i] = 0.3 * CLAMP (wave, -1.2, 1.2);
  }
  return sound;
}

static void
test_sirens_give_no_key (void)
{
  static const struct {
    SirenKind kind;
    gdouble period, lowest, highest;
  } sirens[] = {
    { SWEEP, 5, 600, 1500 },      /* wail */
    { SWEEP, 12, 400, 1800 },     /* slow wail */
    { SWEEP, 0.3, 650, 1600 },    /* yelp */
    { SWEEP, 0.07, 700, 1600 },   /* piercer */
    { TWO_TONE, 1.3, 770, 960 },  /* ambulance */
    { TWO_TONE, 1, 435, 580 },    /* horns a fourth apart */
    { TWO_TONE, 0.1, 941, 1336 }, /* a key's tones, in turn */
    { TWO_ROTORS, 10, 200, 1400 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (sirens); i++) {
    g_autoptr (TestSound) sound =
        siren_new (sirens[i].kind, sirens[i].period, sirens[i].lowest, sirens[i].highest);

    assert_no_key (sound);
  }
}

static void
test_tones_above_the_band_do_not_fold_into_a_key (void)
{
  g_autoptr (TestSound) sound = test_sound_new (48000, 0.2);

  test_sound_add_tone (sound, 0.05, 0.1, 8000 - 941, 0.45);
  test_sound_add_tone (sound, 0.05, 0.1, 8000 - 1336, 0.45);
  assert_no_key (sound);
}

/* Of 1000 keys of 100 ms, how many are heard over speech that is on average @db weaker. */
static guint
count_keys_over_speech (const TestSound *speech, gdouble db)
{
  const gdouble slot = 0.4, key_rms = 0.223;
  gdouble gain = key_rms * pow (10, -db / 20) / test_sound_rms (speech, 0, 1000 * slot);
  guint count = 0;

  for (guint i = 0; i < 1000; i++) {
    g_autoptr (TestSound) sound = test_sound_new (RECORDED_RATE, slot);
    TestSound part = { RECORDED_RATE, sound->length, speech->samples + i * sound->length };
    gchar key[] = { ALL_KEYS[i % 16], 0 };
    g_autofree gchar *heard = NULL;

    test_sound_add (sound, 0, &part, gain);
    qm_dtmf_add_tone (key[0], sound->samples + 400 + i % 17, RECORDED_RATE / 10, RECORDED_RATE);
    heard = listen_to (sound, FALSE, NULL);
    if (*heard) {
      g_assert_cmpstr (heard, ==, key);
      count++;
    }
  }
  g_test_message ("%u of 1000 keys heard %g dB over speech", count, db);
  return count;
}

static void
test_keys_are_heard_over_speech (void)
{
  g_autoptr (TestSound) speech = load_recordings (TEST_SPEECH ("[a-d]*"));

  g_assert_cmpuint (speech->length, >=, 400 * RECORDED_RATE);
  g_assert_cmpuint (count_keys_over_speech (speech, 15), >=, 995);
  g_assert_cmpuint (count_keys_over_speech (speech, 10), >=, 980);
  g_assert_cmpuint (count_keys_over_speech (speech, 5), >=, 850);
}

static void
test_key_is_heard_over_hum_and_dc (void)
{
  g_autoptr (TestSound) sound = test_sound_new (48000, 1);
  g_autofree gchar *heard = NULL;

  for (gsize i = 0; i < sound->length; i++)
    sound->samples[i] = 0.4f;
  test_sound_add_tone (sound, 0, 1, 50, 0.15);
  test_sound_dial (sound, 0.2, "#123");
  heard = listen_to (sound, FALSE, NULL);
  g_assert_cmpstr (heard, ==, "#123");
}

static void
test_echo_is_no_second_press (void)
{
  g_autoptr (TestSound) sound = test_sound_new (RECORDED_RATE, 1);
  g_autoptr (TestSound) key = test_sound_new (RECORDED_RATE, 0.1);
  g_autofree gchar *heard = NULL;

  qm_dtmf_add_tone ('5', key->samples, key->length, key->rate);
  for (guint echo = 0; echo < 5; echo++)
    test_sound_add (sound, 0.1 + 0.037 * echo, key, pow (0.3, echo));
  heard = listen_to (sound, TRUE, NULL);
  g_assert_cmpstr (heard, ==, "5");
  g_assert_cmpfloat (test_sound_peak (sound, 0, 1), <, 0.01);
}

static void
test_receiver_recovers_from_samples_that_are_no_numbers (void)
{
  g_autoptr (TestSound) sound = test_sound_new (48000, 1);
  g_autofree gchar *heard = NULL;

  sound->samples[100] = NAN;
  sound->samples[2000] = INFINITY;
  sound->samples[4000] = -G_MAXFLOAT;
  test_sound_dial (sound, 0.4, "#123");
  heard = listen_to (sound, FALSE, NULL);
  g_assert_cmpstr (heard, ==, "#123");
}

int
main (int argc, char **argv)
{
  static const Recordings prompts = { TEST_SPEECH ("{*,*/*}"), 25 };
  static const Recordings music = { "/usr/share/asterisk/moh/*.wav", 18 };
  static const Recordings radio = { "/usr/share/codec2/wav/{all,david4,v*}.wav", 4 };

  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/dtmf/no-key/in-speech", &prompts, test_recordings_give_no_key);
  g_test_add_data_func ("/dtmf/no-key/in-music", &music, test_recordings_give_no_key);
  g_test_add_data_func ("/dtmf/no-key/in-radio", &radio, test_recordings_give_no_key);
  g_test_add_func ("/dtmf/no-key/in-sirens", test_sirens_give_no_key);
  g_test_add_func ("/dtmf/no-key/above-the-band", test_tones_above_the_band_do_not_fold_into_a_key);
  g_test_add_func ("/dtmf/heard/over-speech", test_keys_are_heard_over_speech);
  g_test_add_func ("/dtmf/heard/over-hum-and-dc", test_key_is_heard_over_hum_and_dc);
  g_test_add_func ("/dtmf/heard/once-with-echo", test_echo_is_no_second_press);
  g_test_add_func (
      "/dtmf/heard/after-nan", test_receiver_recovers_from_samples_that_are_no_numbers);
  return g_test_run ();
}
