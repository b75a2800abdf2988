#include "tests/helpers/sound.h"

#include <gst/app/app.h>
#include <math.h>
#include <string.h>

#define MONO_CAPS "audio/x-raw,format=F32LE,layout=interleaved,channels=1,rate=%d"

static gsize
index_at (const TestSound *sound, gdouble time)
{
  return MIN ((gsize) llround (time * sound->rate), sound->length);
}

TestSound *
test_sound_new (gint rate, gdouble duration)
{
  TestSound *sound = g_new (TestSound, 1);

  sound->rate = rate;
  sound->length = llround (duration * rate);
  sound->samples = g_new0 (gfloat, sound->length);
  return sound;
}

void
test_sound_free (TestSound *sound)
{
  g_free (sound->samples);
  g_free (sound);
}

TestSound *
test_sound_pull (TestPipeline *pipeline, const gchar *sink)
{
  TestSound *sound = g_new0 (TestSound, 1);
  GByteArray *bytes = g_byte_array_new ();
  GstSample *sample;

  while ((sample = test_pipeline_pull (pipeline, sink))) {
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    gsize filled = bytes->len, size = gst_buffer_get_size (buffer);

    gst_structure_get_int (
        gst_caps_get_structure (gst_sample_get_caps (sample), 0), "rate", &sound->rate);
    g_byte_array_set_size (bytes, filled + size);
    gst_buffer_extract (buffer, 0, bytes->data + filled, size);
    gst_sample_unref (sample);
  }
  sound->length = bytes->len / sizeof (gfloat);
  sound->samples = (gfloat *) g_byte_array_free (bytes, FALSE);
  return sound;
}

TestSound *
test_sound_load (const gchar *path, gint rate)
{
  g_autofree gchar *uri = gst_filename_to_uri (path, NULL);
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "uridecodebin uri=\"%s\" caps=audio/x-raw expose-all-streams=false ! audioconvert ! "
      "audioresample ! " MONO_CAPS " ! appsink name=out sync=false",
      uri, rate);

  test_pipeline_play (pipeline);
  return test_sound_pull (pipeline, "out");
}

void
test_sound_save (const TestSound *sound, const gchar *path)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "appsrc name=in format=time caps=" MONO_CAPS " ! audioconvert dithering=none ! "
      "audio/x-raw,format=S16LE ! wavenc ! filesink location=\"%s\"",
      sound->rate, path);
  GstAppSrc *source = GST_APP_SRC (test_pipeline_child (pipeline, "in"));

  test_pipeline_play (pipeline);
  gst_app_src_push_buffer (
      source, gst_buffer_new_memdup (sound->samples, sound->length * sizeof (gfloat)));
  gst_app_src_end_of_stream (source);
  g_ptr_array_unref (test_pipeline_run (pipeline, "none"));
}

void
test_sound_add (TestSound *sound, gdouble start, const TestSound *other, gdouble gain)
{
  gsize first = index_at (sound, start);

  g_assert_cmpint (sound->rate, ==, other->rate);
  for (gsize i = 0; i < MIN (other->length, sound->length - first); i++)
    sound->samples[first + i] += gain * other->samples[i];
}

void
test_sound_add_tone (
    TestSound *sound, gdouble start, gdouble duration, gdouble frequency, gdouble amplitude)
{
  gsize first = index_at (sound, start), last = index_at (sound, start + duration);

  for (gsize i = first; i < last; i++)
    sound->samples[i] += amplitude * sin (2 * G_PI * frequency * (i - first) / sound->rate);
}

/* ITU-T Q.23, kept apart from the receiver's own table so that each checks the other. */
void
test_key_frequencies (gchar key, gdouble *low, gdouble *high)
{
  static const gchar keys[] = "123A456B789C*0#D";
  static const gdouble rows[] = { 697, 770, 852, 941 }, columns[] = { 1209, 1336, 1477, 1633 };
  const gchar *found = strchr (keys, key);

  g_assert (found);
  *low = rows[(found - keys) / 4];
  *high = columns[(found - keys) % 4];
}

gdouble
test_sound_dial (TestSound *sound, gdouble start, const gchar *keys)
{
  for (; *keys; keys++) {
    gdouble low, high;

    test_key_frequencies (*keys, &low, &high);
    test_sound_add_tone (sound, start, TEST_KEY_TIME, low, 0.2);
    test_sound_add_tone (sound, start, TEST_KEY_TIME, high, 0.2);
    start += 2 * TEST_KEY_TIME;
  }
  return start - TEST_KEY_TIME;
}

gdouble
test_sound_peak (const TestSound *sound, gdouble start, gdouble end)
{
  gsize first = index_at (sound, start), last = index_at (sound, end);
  gdouble peak = 0;

  g_assert_cmpuint (first, <, last);
  for (gsize i = first; i < last; i++)
    peak = MAX (peak, fabsf (sound->samples[i]));
  return peak;
}

gdouble
test_sound_rms (const TestSound *sound, gdouble start, gdouble end)
{
  gsize first = index_at (sound, start), last = index_at (sound, end);
  gdouble energy = 0;

  g_assert_cmpuint (first, <, last);
  for (gsize i = first; i < last; i++)
    energy += sound->samples[i] * sound->samples[i];
  return sqrt (energy / (last - first));
}

gdouble
test_sound_tone (const TestSound *sound, gdouble start, gdouble end, gdouble frequency)
{
  gsize first = index_at (sound, start), last = index_at (sound, end);
  gdouble real = 0, imaginary = 0;

  g_assert_cmpuint (first, <, last);
  for (gsize i = first; i < last; i++) {
    gdouble hann = 1 - cos (2 * G_PI * (i - first) / (last - first));
    gdouble phase = 2 * G_PI * frequency * i / sound->rate;

    real += hann * sound->samples[i] * cos (phase);
    imaginary += hann * sound->samples[i] * sin (phase);
  }
  return 2 * hypot (real, imaginary) / (last - first);
}

gdouble
test_sound_share (const TestSound *sound, gdouble start, const TestSound *other)
{
  gsize first = index_at (sound, start);
  gdouble product = 0, energy = 0;

  g_assert_cmpint (sound->rate, ==, other->rate);
  for (gsize i = 0; i < MIN (other->length, sound->length - first); i++) {
    product += sound->samples[first + i] * other->samples[i];
    energy += other->samples[i] * other->samples[i];
  }
  g_assert_cmpfloat (energy, >, 0);
  return product / energy;
}
