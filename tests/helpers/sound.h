/* Making and measuring mono sound in tests. Times are in seconds, and full scale is 1. */

#pragma once

#include "tests/helpers/pipeline.h"

#define TEST_SPEECH(name) "/usr/share/asterisk/sounds/en_US_f_Allison/" name ".wav"

typedef struct {
  gint rate;
  gsize length;
  gfloat *samples;
} TestSound;

/* Silence. */
TestSound *test_sound_new (gint rate, gdouble duration);
/* Any file that GStreamer can decode. */
TestSound *test_sound_load (const gchar *path, gint rate);
/* All that reaches an appsink until the end of the stream. Its caps are mono F32LE. */
TestSound *test_sound_pull (TestPipeline *pipeline, const gchar *sink);
void test_sound_free (TestSound *sound);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (TestSound, test_sound_free)

/* As a 16-bit WAV file. */
void test_sound_save (const TestSound *sound, const gchar *path);

/* These add to what is there, and stop at the end of @sound. */
void test_sound_add (TestSound *sound, gdouble start, const TestSound *other, gdouble gain);
void test_sound_add_tone (
    TestSound *sound, gdouble start, gdouble duration, gdouble frequency, gdouble amplitude);

/* Each key sounds for TEST_KEY_TIME and pauses as long. Returns when the last tone ends. */
#define TEST_KEY_TIME 0.06
gdouble test_sound_dial (TestSound *sound, gdouble start, const gchar *keys);
void test_key_frequencies (gchar key, gdouble *low, gdouble *high);

gdouble test_sound_peak (const TestSound *sound, gdouble start, gdouble end);
gdouble test_sound_rms (const TestSound *sound, gdouble start, gdouble end);
/* The amplitude of the sine at @frequency. */
gdouble test_sound_tone (const TestSound *sound, gdouble start, gdouble end, gdouble frequency);
/* The gain with which @other, begun at @start, is contained in @sound. */
gdouble test_sound_share (const TestSound *sound, gdouble start, const TestSound *other);
