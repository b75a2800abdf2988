/* CPU time to listen to one caller, in 20 ms buffers of mono S16. dtmfdetect takes only 8 kHz, so
 * at 48 kHz it needs a resampler; it removes nothing. identity shows what GStreamer itself costs.
 */

#include "tests/bench/cpu.h"
#include "tests/helpers/sound.h"

#include <gst/audio/audio.h>
#include <gst/check/gstharness.h>
#include <math.h>

#define BUFFERS_PER_SECOND 50
#define ROUNDS 15

static GstBufferList *
cut_into_buffers (const TestSound *sound)
{
  GstBufferList *buffers = gst_buffer_list_new ();
  gsize length = sound->rate / BUFFERS_PER_SECOND;

  for (gsize i = 0; i < sound->length / length; i++) {
    gint16 *samples = g_new (gint16, length);
    GstBuffer *buffer = gst_buffer_new_wrapped (samples, length * sizeof (gint16));

    for (gsize j = 0; j < length; j++)
      samples[j] = CLAMP (sound->samples[i * length + j], -1, 1) * G_MAXINT16;
    GST_BUFFER_DURATION (buffer) = GST_SECOND / BUFFERS_PER_SECOND;
    GST_BUFFER_PTS (buffer) = i * GST_BUFFER_DURATION (buffer);
    gst_buffer_list_add (buffers, buffer);
  }
  return buffers;
}

/* In microseconds for each second of sound. */
static gdouble
measure (const gchar *elements, const TestSound *sound)
{
  g_autoptr (GstBufferList) buffers = cut_into_buffers (sound);
  guint count = gst_buffer_list_length (buffers);
  g_autofree GstBuffer **owned = g_new (GstBuffer *, count);
  GstHarness *harness = gst_harness_new_parse (elements);
  GstAudioInfo info;
  gdouble start, spent;

  /* Handed over whole, so that an element that works in place need not copy them. */
  for (guint i = 0; i < count; i++)
    owned[i] = gst_buffer_ref (gst_buffer_list_get (buffers, i));
  gst_buffer_list_remove (buffers, 0, count);

  gst_audio_info_set_format (&info, GST_AUDIO_FORMAT_S16, sound->rate, 1, NULL);
  gst_harness_set_src_caps (harness, gst_audio_info_to_caps (&info));
  gst_harness_set_drop_buffers (harness, TRUE);
  start = cpu_of_thread ();
  for (guint i = 0; i < count; i++)
    g_assert_cmpint (gst_harness_push (harness, owned[i]), ==, GST_FLOW_OK);
  spent = cpu_of_thread () - start;
  gst_harness_teardown (harness);
  return spent * 1e6 * BUFFERS_PER_SECOND / count;
}

static void
compare (const gchar *name, const TestSound *sound)
{
  const gchar *peer = sound->rate == 8000 ? "dtmfdetect" : "audioresample ! dtmfdetect";
  gdouble ours = G_MAXDOUBLE, theirs = G_MAXDOUBLE, bare = G_MAXDOUBLE;

  for (guint i = 0; i < ROUNDS; i++) {
    ours = fmin (ours, measure ("quaddtmf", sound));
    theirs = fmin (theirs, measure (peer, sound));
    bare = fmin (bare, measure ("identity", sound));
  }
  g_print ("%-8s %6d %9.0f %11.0f %9.0f %10.2f %%\n", name, sound->rate, ours, theirs, bare,
      64 * ours / 1e4);
}

int
main (int argc, char **argv)
{
  static const gint rates[] = { 8000, 48000 };

  gst_init (&argc, &argv);
  g_print ("Microseconds of CPU for a second of sound, best of %d\n", ROUNDS);
  g_print ("sound      rate  quaddtmf  dtmfdetect  identity  64 quaddtmf, of a core\n");
  for (guint i = 0; i < G_N_ELEMENTS (rates); i++) {
    g_autoptr (TestSound) speech = test_sound_load (TEST_SPEECH ("demo-congrats"), rates[i]);
    g_autoptr (TestSound) silence = test_sound_new (rates[i], 30);

    compare ("speech", speech);
    compare ("silence", silence);
  }
  return 0;
}
