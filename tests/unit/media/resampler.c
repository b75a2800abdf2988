/* A microphone's times, on their way through audioresample. */

#include "ui/media/resampler.h"

#include <gst/check/gstharness.h>

#include "tests/helpers/pipeline.h"

#define MS ((GstClockTimeDiff) GST_MSECOND)
#define PACKET (20 * MS)
#define CAPS "audio/x-raw,format=S16LE,layout=interleaved,channels=1"

typedef struct {
  GstHarness *harness;
  gint rate;
  GstClockTime next_in, next_out;
  guint n_breaks;
} Microphone;

static Microphone
microphone_new (gint rate)
{
  Microphone microphone = { gst_harness_new ("audioresample"), rate, GST_SECOND };
  g_autofree gchar *caps = g_strdup_printf (CAPS ",rate=%d", rate);

  qm_resampler_keep_times (microphone.harness->element);
  gst_harness_set_caps_str (microphone.harness, caps, CAPS ",rate=48000");
  return microphone;
}

/* Each packet is stamped @drift later than its samples say. */
static void
speak (Microphone *microphone, guint n_packets, GstClockTimeDiff drift)
{
  for (; n_packets > 0; n_packets--) {
    gsize size = microphone->rate * PACKET / GST_SECOND * sizeof (gint16);
    GstBuffer *buffer = gst_buffer_new_wrapped (g_malloc0 (size), size);

    GST_BUFFER_PTS (buffer) = microphone->next_in;
    GST_BUFFER_DURATION (buffer) = PACKET;
    microphone->next_in += PACKET + drift;
    g_assert_cmpint (gst_harness_push (microphone->harness, buffer), ==, GST_FLOW_OK);
    while ((buffer = gst_harness_try_pull (microphone->harness))) {
      if (GST_BUFFER_IS_DISCONT (buffer))
        microphone->n_breaks++;
      else
        g_assert_cmpint (ABS (GST_CLOCK_DIFF (microphone->next_out, buffer->pts)), <, MS);
      microphone->next_out = GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer);
      gst_buffer_unref (buffer);
    }
    /* The filter holds up to 4 ms. */
    g_assert_cmpint (ABS (GST_CLOCK_DIFF (microphone->next_out, microphone->next_in)), <, 5 * MS);
  }
}

static void
test_drift_passes_without_a_break (void)
{
  const gint rates[] = { 8000, 44100, 48000 };

  for (guint i = 0; i < 2 * G_N_ELEMENTS (rates); i++) {
    Microphone microphone = microphone_new (rates[i / 2]);

    speak (&microphone, 1000, i % 2 ? MS / 10 : -MS / 10);
    g_assert_cmpuint (microphone.n_breaks, ==, 1);
    gst_harness_teardown (microphone.harness);
  }
}

static void
test_a_jump_is_one_break (void)
{
  Microphone microphone = microphone_new (8000);

  speak (&microphone, 200, MS / 10);
  microphone.next_in += 100 * MS;
  speak (&microphone, 200, MS / 10);
  g_assert_cmpuint (microphone.n_breaks, ==, 2);
  gst_harness_teardown (microphone.harness);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/resampler/drift-passes-without-a-break", test_drift_passes_without_a_break);
  g_test_add_func ("/resampler/a-jump-is-one-break", test_a_jump_is_one_break);
  return g_test_run ();
}
