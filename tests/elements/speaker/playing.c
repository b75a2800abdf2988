/* quadspeaker on ALSA devices that come, go, stall, and are particular about their format. */

#include <gst/app/app.h>
#include <signal.h>

#include "tests/elements/speaker/cards.h"

#define TONE "audiotestsrc is-live=true freq=440 volume=0.2 samplesperbuffer=441"

static void
await_state (TestPipeline *pipeline, const gchar *state, const gchar *reason)
{
  g_autoptr (GstStructure) report = test_pipeline_next_message (pipeline, "quadspeaker");

  g_assert_cmpstr (gst_structure_get_string (report, "state"), ==, state);
  g_assert_cmpint (gst_structure_has_field (report, "reason"), ==, reason != NULL);
  if (reason)
    g_assert_nonnull (strstr (gst_structure_get_string (report, "reason"), reason));
}

static void
test_outlasts_a_card_that_is_missing_or_unplugged (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autoptr (TestCards) cards = test_cards_new (folder, "");
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (TONE " ! quadspeaker device=a");

  test_pipeline_play (pipeline);
  await_state (pipeline, "lost", "cannot be opened");
  for (guint i = 0; i < 2; i++) {
    test_cards_plug (cards);
    await_state (pipeline, "connected", NULL);
    test_sound_free (test_cards_await_tone ("a-in", 440, 0.2));
    test_cards_unplug (cards);
    await_state (pipeline, "lost", "has stopped");
  }
}

static void
test_a_stuck_card_holds_up_nothing (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autoptr (TestCards) cards = test_cards_new (folder, "");
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new (TONE " ! tee name=t ! quadspeaker device=a async=false "
                              "t. ! appsink name=out sync=false async=false");

  test_cards_plug (cards);
  test_pipeline_play (pipeline);
  test_sound_free (test_cards_await_tone ("a-in", 440, 0.2));

  GstAppSink *out = GST_APP_SINK (test_pipeline_child (pipeline, "out"));
  GstSample *sample;

  g_subprocess_send_signal (cards->server, SIGSTOP);
  while ((sample = gst_app_sink_try_pull_sample (out, 0)))
    gst_sample_unref (sample);
  for (guint i = 0; i < 100; i++)
    gst_sample_unref (test_pipeline_pull (pipeline, "out"));
  g_subprocess_send_signal (cards->server, SIGCONT);
  test_sound_free (test_cards_await_tone ("a-in", 440, 0.2));
}

static void
stall_once (GstElement *speaker, GstSample *sample, gint *stalls)
{
  if (g_atomic_int_get (stalls) == 0) {
    g_usleep (300 * G_TIME_SPAN_MILLISECOND);
    g_atomic_int_inc (stalls);
  }
}

static void
test_recovers_from_an_underrun (void)
{
  gint stalls = -1;
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autoptr (TestCards) cards = test_cards_new (folder, "");
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new (TONE " name=tone ! quadspeaker name=speaker device=a");

  g_signal_connect (
      test_pipeline_child (pipeline, "speaker"), "played", G_CALLBACK (stall_once), &stalls);
  test_cards_plug (cards);
  test_pipeline_play (pipeline);
  test_sound_free (test_cards_await_tone ("a-in", 440, 0.2));

  g_atomic_int_set (&stalls, 0);
  g_object_set (test_pipeline_child (pipeline, "tone"), "freq", 1000.0, NULL);
  test_sound_free (test_cards_await_tone ("a-in", 1000, 0.2));
  g_assert_cmpint (g_atomic_int_get (&stalls), ==, 1);
}

/* The device takes nothing but floats in four channels, and has no clock. */
static void
test_takes_the_format_that_the_device_offers (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "played.raw", NULL);
  g_autofree gchar *device = g_strdup_printf (
      "pcm.odd { type file; file \"%s\"; slave.pcm { type lfloat; slave.format S16_LE; slave.pcm {"
      "  type multi; slaves.s { pcm { type null } channels 4 } bindings {"
      "  0 { slave s; channel 0 } 1 { slave s; channel 1 }"
      "  2 { slave s; channel 2 } 3 { slave s; channel 3 } } } } }",
      path);
  G_GNUC_UNUSED g_autoptr (TestCards) cards = test_cards_new (folder, device);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("audiotestsrc freq=440 volume=0.2 samplesperbuffer=800 num-buffers=10 ! "
                         "audio/x-raw,format=U8,rate=8000 ! quadspeaker device=odd");
  g_autofree gfloat *played = NULL;
  gsize size;

  g_ptr_array_unref (test_pipeline_run (pipeline, "quadspeaker"));
  gst_element_set_state (pipeline, GST_STATE_NULL);
  g_assert_true (g_file_get_contents (path, (gchar **) &played, &size, NULL));

  gsize frames = size / (4 * sizeof (gfloat));
  g_autoptr (TestSound) last_channel = test_sound_new (48000, frames / 48000.0 + 0.001);
  gdouble loudest = 0;

  for (gsize i = 0; i < frames; i++)
    last_channel->samples[i] = played[4 * i + 3];
  for (gsize at = 0; at + 2400 < frames; at += 2400)
    loudest = MAX (loudest, test_sound_tone (last_channel, at / 48000.0, at / 48000.0 + 0.05, 440));
  g_assert_cmpfloat_with_epsilon (loudest, 0.2, 0.02);
}

/* "hw" stands for a card whose only format is that of @data's plugin. Its adapter is the card "a".
 */
static void
test_an_odd_card_gets_an_adapter (gconstpointer data)
{
  const gchar *const *names = data;
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *devices = g_strdup_printf (
      "pcm.hw { @args [ CARD ] @args.CARD.type string"
      "  type %s; slave { format S16_LE; pcm { type null } } }\n"
      "pcm.%s { @args [ CARD ] @args.CARD.type string  type empty; slave.pcm $CARD }",
      names[0], names[1]);
  g_autoptr (TestCards) cards = test_cards_new (folder, devices);
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (TONE " ! quadspeaker device=hw:a");

  test_cards_plug (cards);
  test_pipeline_play (pipeline);
  test_sound_free (test_cards_await_tone ("a-in", 440, 0.2));
}

int
main (int argc, char **argv)
{
  static const gchar *const subframes[] = { "iec958", "hdmi" };
  static const gchar *const mu_law[] = { "mulaw", "plughw" };

  test_init (&argc, &argv);
  g_test_add_func ("/speaker/outlasts-a-card-that-is-missing-or-unplugged",
      test_outlasts_a_card_that_is_missing_or_unplugged);
  g_test_add_func ("/speaker/a-stuck-card-holds-up-nothing", test_a_stuck_card_holds_up_nothing);
  g_test_add_func ("/speaker/recovers-from-an-underrun", test_recovers_from_an_underrun);
  g_test_add_func ("/speaker/takes-the-format-that-the-device-offers",
      test_takes_the_format_that_the_device_offers);
  g_test_add_data_func (
      "/speaker/an-odd-card-gets-an-adapter/hdmi", subframes, test_an_odd_card_gets_an_adapter);
  g_test_add_data_func (
      "/speaker/an-odd-card-gets-an-adapter/mu-law", mu_law, test_an_odd_card_gets_an_adapter);
  return g_test_run ();
}
