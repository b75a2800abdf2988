/* A station's echo and noise removal, between a simulated room and the meeting's key receiver. The
 * cards are simulated too, so that it runs faster than real time and the same each time. */

#include <gst/audio/audio.h>
#include <gst/check/gstharness.h>
#include <math.h>

#include "tests/helpers/sound.h"
#include "ui/room/sound/cleaner.h"
#include "ui/room/stations/stations.h"

#define RATE 48000
#define BLOCK 480
#define SPEECH_LEVEL 0.08 /* RMS */
#define CLEANER_DELAY 0.03
/* The speaker tells of its sound this many blocks before the microphone does. */
#define SPEAKER_AHEAD 7

#define FAR_SPEECH TEST_SPEECH ("demo-instruct")
#define NEAR_SPEECH "/usr/share/codec2/raw/speech_orig_16k.wav"

typedef struct {
  const gchar *name;
  gdouble delay;   /* that no timestamp tells of */
  gdouble gain_db; /* from the speaker to the microphone */
  gdouble ppm;     /* by which the speaker's clock is faster than the microphone's */
} Room;

static const Room rooms[] = {
  { "speakerphone", 0.003, 0, 0 },
  { "desk", 0.02, -6, 0 },
  { "tv", 0.15, -6, 0 },
  { "slow-tv", 0.4, -6, 0 },
  { "fast-card", 0.02, -6, 200 },
  { "slow-card", 0.02, -6, -200 },
};
static const Room *const speakerphone = &rooms[0], *const desk = &rooms[1];

static gdouble
decibels (gdouble ratio)
{
  return 20 * log10 (ratio);
}

/* Speech from @start to @end, in a sound that lasts until then. */
static TestSound *
speech_new (const gchar *path, gdouble start, gdouble end)
{
  g_autoptr (TestSound) recording = test_sound_load (path, RATE);
  TestSound *sound = test_sound_new (RATE, end);

  test_sound_add (sound, start, recording, SPEECH_LEVEL / test_sound_rms (recording, 0, 10));
  return sound;
}

static void
add_noise (TestSound *sound, gdouble rms)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (gsize i = 0; i < sound->length; i++)
    sound->samples[i] += rms * sqrt (3) * g_rand_double_range (random, -1, 1);
}

/* The direct sound, and as much energy again in 60 reflections that die by 60 dB in 0.3 s. */
static TestSound *
reverberate (const Room *room, const TestSound *played)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (2);
  TestSound *echo = test_sound_new (RATE, (gdouble) played->length / RATE);

  test_sound_add (echo, room->delay, played, 1);
  for (guint i = 0; i < 60; i++) {
    gdouble later = g_rand_double_range (random, 0.002, 0.3);
    gdouble sign = g_rand_boolean (random) ? 1 : -1;

    test_sound_add (echo, room->delay + later, played, sign * 0.49 * pow (1000, -later / 0.3));
  }
  return echo;
}

/* What the microphone picks up of @played, by its own clock. */
static TestSound *
echo_new (const Room *room, const TestSound *played)
{
  gdouble duration = (gdouble) played->length / RATE;
  g_autoptr (TestSound) air = reverberate (room, played);
  TestSound *echo = test_sound_new (RATE, duration);
  gdouble gain = pow (10, room->gain_db / 20) * test_sound_rms (played, 0, duration) /
      test_sound_rms (air, 0, duration);

  for (gsize i = 0; i < echo->length; i++) {
    gdouble position = i * (1 + room->ppm / 1e6), fraction = position - floor (position);
    gsize at = position;

    if (at + 1 < air->length)
      echo->samples[i] =
          gain * (air->samples[at] * (1 - fraction) + air->samples[at + 1] * fraction);
  }
  return echo;
}

/* Of the block that starts at @frame, with the millisecond of jitter that a card's have. */
static GstClockTime
stamp (gsize frame, gdouble ppm, GRand *random)
{
  return GST_SECOND *
      (1 + frame / (RATE * (1 + ppm / 1e6)) + g_rand_double_range (random, 0, 0.001));
}

static void
play_block (GstElement *speaker, const gfloat *samples, GstClockTime time)
{
  g_autoptr (GstCaps) caps =
      gst_caps_from_string ("audio/x-raw,format=F32LE,layout=interleaved,rate=48000,channels=1");
  g_autoptr (GstBuffer) buffer = gst_buffer_new_memdup (samples, BLOCK * sizeof *samples);

  GST_BUFFER_PTS (buffer) = time;
  GST_BUFFER_DURATION (buffer) = 10 * GST_MSECOND;

  g_autoptr (GstSample) sample = gst_sample_new (buffer, caps, NULL, NULL);

  g_signal_emit_by_name (speaker, "played", sample);
}

static GstBuffer *
stereo_buffer_new (const gfloat *samples, gsize frames, GstClockTime time)
{
  gint16 *stereo = g_new (gint16, 2 * frames);
  GstBuffer *buffer = gst_buffer_new_wrapped (stereo, 2 * frames * sizeof *stereo);

  for (gsize i = 0; i < 2 * frames; i++)
    stereo[i] = lrint (CLAMP (samples[i / 2], -1, 1) * G_MAXINT16);
  GST_BUFFER_PTS (buffer) = time;
  return buffer;
}

typedef struct {
  TestSound *sound;
  GString *keys;
  gsize frames;
} Result;

static void
result_clear (Result *result)
{
  test_sound_free (result->sound);
  g_string_free (result->keys, TRUE);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Result, result_clear)

static void
collect (Result *result, GstHarness *harness)
{
  GstBuffer *buffer;
  GstMapInfo map;

  while ((buffer = gst_harness_try_pull (harness))) {
    g_assert_true (gst_buffer_map (buffer, &map, GST_MAP_READ));
    for (gsize i = 0; i < map.size / sizeof (gint16); i += 2)
      result->sound->samples[result->frames++] = ((gint16 *) map.data)[i] / 32768.0f;
    gst_buffer_unmap (buffer, &map);
    gst_buffer_unref (buffer);
  }
}

static GString *
read_keys (GstBus *bus)
{
  GString *keys = g_string_new (NULL);
  GstMessage *message;
  gint number;

  while ((message = gst_bus_pop_filtered (bus, GST_MESSAGE_ELEMENT))) {
    g_assert_true (gst_structure_get_int (gst_message_get_structure (message), "number", &number));
    g_string_append_c (keys, "0123456789*#ABCD"[number]);
    gst_message_unref (message);
  }
  return keys;
}

/* What the meeting gets of @heard. @played is NULL for a station with no speaker. The microphone's
 * buffers are not the processor's blocks, as after resampling. */
static Result
clean (const TestSound *heard, const TestSound *played, gdouble ppm, gboolean suppress_noise)
{
  const gsize frames = 441;
  g_autoptr (GRand) random = g_rand_new_with_seed (3);
  g_autoptr (GstBus) bus = gst_bus_new ();
  g_autoptr (GstElement) speaker =
      gst_object_ref_sink (gst_element_factory_make ("quadspeaker", NULL));
  GstHarness *harness = gst_harness_new ("quaddtmf");
  g_autoptr (QmCleaner) cleaner = qm_cleaner_new (
      GST_PAD_PEER (harness->srcpad), played ? speaker : NULL, suppress_noise, NULL);
  Result result = { test_sound_new (RATE, (gdouble) heard->length / RATE) };
  gsize next_played = 0;

  g_assert_nonnull (cleaner);
  gst_element_set_bus (harness->element, bus);
  gst_harness_set_src_caps_str (harness, QM_MICROPHONE_CAPS ",channels=2");
  for (gsize at = 0; at + frames <= heard->length; at += frames) {
    for (; played && next_played + BLOCK <= MIN (at + SPEAKER_AHEAD * BLOCK, played->length);
         next_played += BLOCK)
      play_block (speaker, played->samples + next_played, stamp (next_played, ppm, random));
    g_assert_cmpint (gst_harness_push (harness,
                         stereo_buffer_new (heard->samples + at, frames, stamp (at, 0, random))),
        ==, GST_FLOW_OK);
    collect (&result, harness);
  }
  result.keys = read_keys (bus);
  gst_element_set_bus (harness->element, NULL);
  gst_harness_teardown (harness);
  return result;
}

static gdouble
loss (const TestSound *before, const TestSound *after, gdouble start, gdouble end)
{
  return decibels (test_sound_rms (before, start, end) /
      test_sound_rms (after, start + CLEANER_DELAY, end + CLEANER_DELAY));
}

static void
test_echo_falls_by_30_db (gconstpointer data)
{
  const Room *room = data;
  g_autoptr (TestSound) played = speech_new (FAR_SPEECH, 0.5, 20);
  g_autoptr (TestSound) heard = echo_new (room, played);

  add_noise (heard, 1e-4);

  g_auto (Result) result = clean (heard, played, room->ppm, FALSE);

  g_test_message ("The echo is %.1f dB down", loss (heard, result.sound, 5, 19.5));
  g_assert_cmpfloat (loss (heard, result.sound, 5, 19.5), >=, 30);
  g_assert_cmpstr (result.keys->str, ==, "");
}

static void
test_near_speech_passes_alone (void)
{
  g_autoptr (TestSound) played = test_sound_new (RATE, 6);
  g_autoptr (TestSound) heard = speech_new (NEAR_SPEECH, 0.5, 6);
  g_autoptr (TestSound) opening = speech_new (NEAR_SPEECH, 0.5, 5);
  g_auto (Result) result = clean (heard, played, 0, TRUE);

  g_assert_cmpfloat_with_epsilon (loss (heard, result.sound, 0.5, 5.5), 0, 1);
  g_assert_cmpfloat (test_sound_share (result.sound, CLEANER_DELAY, opening), >, 0.8);
}

static void
test_near_speech_survives_double_talk (void)
{
  g_autoptr (TestSound) played = speech_new (FAR_SPEECH, 0.5, 16);
  g_autoptr (TestSound) heard = echo_new (desk, played);
  g_autoptr (TestSound) near = speech_new (NEAR_SPEECH, 7, 16);
  g_autoptr (TestSound) opening = speech_new (NEAR_SPEECH, 7, 15);

  test_sound_add (heard, 0, near, 1);
  add_noise (heard, 1e-4);

  g_auto (Result) result = clean (heard, played, 0, FALSE);

  g_test_message ("Speech loses %.1f dB, and %.2f of its waveform is left",
      loss (near, result.sound, 7, 15.5), test_sound_share (result.sound, CLEANER_DELAY, opening));
  g_assert_cmpfloat (test_sound_share (result.sound, CLEANER_DELAY, opening), >, 0.5);
  g_assert_cmpfloat (loss (near, result.sound, 7, 15.5), <, 6);
}

static void
test_noise_is_suppressed (void)
{
  g_autoptr (TestSound) heard = speech_new (NEAR_SPEECH, 4, 8);

  add_noise (heard, 0.005);

  g_auto (Result) result = clean (heard, NULL, 0, TRUE);

  g_test_message ("Noise loses %.1f dB, and speech %.1f dB", loss (heard, result.sound, 2, 3.9),
      loss (heard, result.sound, 4, 7.5));
  g_assert_cmpfloat (loss (heard, result.sound, 2, 3.9), >, 9);
  g_assert_cmpfloat (loss (heard, result.sound, 4, 7.5), <, 2);
}

static void
press (TestSound *sound, gdouble start, gdouble duration, gchar key)
{
  gdouble low, high;

  test_key_frequencies (key, &low, &high);
  test_sound_add_tone (sound, start, duration, low, 0.2);
  test_sound_add_tone (sound, start, duration, high, 0.2);
}

/* Whether @keys are @all, in order, but for some that are left out. */
static gboolean
is_part_of (const gchar *keys, const gchar *all)
{
  for (; *all; all++)
    keys += *keys == *all;
  return *keys == '\0';
}

static void
test_keys_get_through (gconstpointer room)
{
  /* Only 8 dB over the echo, a key has to last longer, and a few are lost. */
  gdouble duration = room == speakerphone ? 0.12 : TEST_KEY_TIME;
  g_autoptr (TestSound) played = speech_new (FAR_SPEECH, 0.5, 16);
  g_autoptr (TestSound) heard = room ? echo_new (room, played) : test_sound_new (RATE, 16);
  g_autoptr (GString) dialled = g_string_new (NULL);

  if (!room)
    memset (played->samples, 0, played->length * sizeof *played->samples);
  add_noise (heard, 0.002);
  for (guint i = 0; i < 60; i++) {
    press (heard, 1 + 0.2 * i, duration, "#123*1"[i % 6]);
    g_string_append_c (dialled, "#123*1"[i % 6]);
  }
  /* A key that is held is still one key. */
  press (heard, 13.2, 2, '5');
  g_string_append_c (dialled, '5');

  g_auto (Result) result = clean (heard, played, 0, TRUE);

  g_test_message ("%zu of %zu keys were heard", result.keys->len, dialled->len);
  g_assert_true (is_part_of (result.keys->str, dialled->str));
  g_assert_cmpuint (dialled->len - result.keys->len, <=, room == speakerphone ? 3 : 0);
  /* The others hear none of it. */
  g_assert_cmpfloat (test_sound_rms (result.sound, 5, 15.5), <, 0.003);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  for (guint i = 0; i < G_N_ELEMENTS (rooms); i++) {
    g_autofree gchar *path = g_strconcat ("/echo/falls-by-30-db/", rooms[i].name, NULL);

    g_test_add_data_func (path, &rooms[i], test_echo_falls_by_30_db);
  }
  g_test_add_func ("/echo/near-speech-passes-alone", test_near_speech_passes_alone);
  g_test_add_func ("/echo/near-speech-survives-double-talk", test_near_speech_survives_double_talk);
  g_test_add_func ("/echo/noise-is-suppressed", test_noise_is_suppressed);
  g_test_add_data_func ("/echo/keys-get-through/in-quiet", NULL, test_keys_get_through);
  g_test_add_data_func (
      "/echo/keys-get-through/while-the-far-end-talks", desk, test_keys_get_through);
  g_test_add_data_func (
      "/echo/keys-get-through/over-a-loud-echo", speakerphone, test_keys_get_through);
  return g_test_run ();
}
