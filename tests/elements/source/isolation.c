/* Nothing that a source or a consumer does gets through quadsrc to the other side. */

#include <fcntl.h>
#include <gst/app/app.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/elements/source/watch.h"

#define LIVE_AUDIO "audiotestsrc is-live=true samplesperbuffer=441"

static GstClockTime
latency_of (TestPipeline *pipeline, const gchar *pad)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime latency;
  gboolean live;

  g_assert_true (gst_pad_query (test_pipeline_pad (pipeline, "src", pad), query));
  gst_query_parse_latency (query, &live, &latency, NULL);
  g_assert_true (live);
  return latency;
}

static guint
count_entries (const gchar *path)
{
  g_autoptr (GDir) folder = g_dir_open (path, 0, NULL);
  guint count = 0;

  while (g_dir_read_name (folder))
    count++;
  return count;
}

static void
test_missing_camera_is_live_and_reported_once (void)
{
  g_autoptr (TestPipeline) pipeline =
      source_play ("/dev/v4l/by-id/usb-no-such-camera", VIDEO_SINK AUDIO_SINK);

  g_free (source_expect_lost (pipeline, "plugged in"));
  g_assert_cmpuint (latency_of (pipeline, "video"), ==, GST_SECOND / 30);
  g_assert_cmpuint (latency_of (pipeline, "audio"), ==, 20 * GST_MSECOND);

  /* Time for two more attempts. */
  g_assert_null (gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline), GST_SECOND,
      GST_MESSAGE_ELEMENT | GST_MESSAGE_ERROR | GST_MESSAGE_EOS));
  g_assert_cmpint (
      gst_element_set_state (pipeline, GST_STATE_PAUSED), ==, GST_STATE_CHANGE_NO_PREROLL);
}

static void
test_errors_and_ends_are_retried_without_growth (void)
{
  const gchar *failing[] = { "pipeline:" LIVE_VIDEO " ! identity error-after=2",
    "pipeline:videotestsrc is-live=true num-buffers=1 ! " SMALL_VIDEO };

  for (guint i = 0; i < G_N_ELEMENTS (failing); i++) {
    guint descriptors = count_entries ("/proc/self/fd");
    g_autoptr (TestPipeline) pipeline = source_play (failing[i], VIDEO_SINK);

    for (guint attempt = 0; attempt < 3; attempt++) {
      source_expect (pipeline, "connected");
      source_pull (pipeline, "video", 1);
      source_expect (pipeline, "lost");
    }
    g_assert_cmpuint (source_reconnects (pipeline), >=, 2);
    g_clear_pointer (&pipeline, test_pipeline_free);
    await (count_entries ("/proc/self/fd") <= descriptors);
  }
}

static void
test_sound_does_not_hide_a_stalled_picture (void)
{
  g_autoptr (TestPipeline) pipeline =
      source_play ("pipeline:videotestsrc is-live=true num-buffers=3 " LIVE_AUDIO,
          "timeout=300000000" VIDEO_SINK AUDIO_SINK);

  source_expect (pipeline, "connected");
  g_free (source_expect_lost (pipeline, "Nothing has arrived"));
}

/* Opening a FIFO blocks until it has a writer. */
static void
test_source_that_hangs_does_not_hold_up_the_host (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *fifo = g_build_filename (folder, "fifo", NULL);
  gint writer;

  g_assert_cmpint (mkfifo (fifo, 0600), ==, 0);
  g_autoptr (TestPipeline) pipeline = source_play (fifo, VIDEO_SINK);
  g_usleep (200 * G_TIME_SPAN_MILLISECOND);
  g_assert_cmpuint (latency_of (pipeline, "video"), ==, GST_SECOND / 30);
  g_assert_cmpint (gst_element_set_state (pipeline, GST_STATE_NULL), ==, GST_STATE_CHANGE_SUCCESS);

  if ((writer = open (fifo, O_WRONLY | O_NONBLOCK)) >= 0)
    close (writer);
}

static void
test_blocked_pad_drops_the_oldest_and_spares_the_other (void)
{
  g_autoptr (TestPipeline) pipeline = source_play (
      "pipeline:" LIVE_VIDEO " ! queue " LIVE_AUDIO, VIDEO_SINK " max-buffers=1 " AUDIO_SINK);
  GstClockTime blocked = source_pull (pipeline, "video", 1);

  await (source_pull (pipeline, "audio", 1) > blocked + GST_SECOND);
  /* One frame waits in the sink and one in the push. What follows them is fresh. */
  g_assert_cmpuint (source_pull (pipeline, "video", 3), >, blocked + 200 * GST_MSECOND);
}

static void
test_inactive_source_is_closed (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *location = g_strdup_printf (
      "pipeline:" LIVE_VIDEO " ! tee name=t ! queue  t. ! queue ! filesink location=%s/opened",
      folder);
  g_autoptr (TestPipeline) pipeline = source_play (location, "active=false" VIDEO_SINK);
  GstElement *source = test_pipeline_child (pipeline, "src");
  guint descriptors = count_entries ("/proc/self/fd");

  g_usleep (200 * G_TIME_SPAN_MILLISECOND);
  g_assert_cmpuint (count_entries (folder), ==, 0);

  for (guint i = 0; i < 2; i++) {
    GstClockTime opened = gst_element_get_current_running_time (pipeline);

    g_object_set (source, "active", TRUE, NULL);
    source_expect (pipeline, "connected");
    await (source_pull (pipeline, "video", 1) >= opened);
    g_assert_cmpuint (count_entries ("/proc/self/fd"), >, descriptors);

    g_object_set (source, "active", FALSE, NULL);
    await (count_entries ("/proc/self/fd") <= descriptors);
  }
}

static void
test_eos_from_the_program_ends_a_lost_source (void)
{
  g_autoptr (TestPipeline) pipeline = source_play ("/dev/v4l/by-id/none", VIDEO_SINK AUDIO_SINK);

  source_expect (pipeline, "lost");
  g_assert_true (gst_element_send_event (pipeline, gst_event_new_eos ()));
  g_assert_null (test_pipeline_next_message (pipeline, "quadsrc"));
}

static void
test_format_that_the_peer_refuses_is_converted (void)
{
  g_autoptr (TestPipeline) pipeline =
      source_play ("pipeline:videotestsrc pattern=red ! " SMALL_VIDEO " ! jpegenc",
          VIDEO_SINK "caps=video/x-raw,format=BGRx");

  source_await_color (pipeline, 0xff0000);
}

static void
test_size_that_the_peer_refuses_is_only_a_warning (void)
{
  g_autoptr (TestPipeline) pipeline =
      source_play ("pipeline:" LIVE_VIDEO, VIDEO_SINK "caps=video/x-raw,width=32");
  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
      GST_ELEMENT_BUS (pipeline), TEST_PATIENCE, GST_MESSAGE_WARNING | GST_MESSAGE_ERROR);

  g_assert_cmpint (GST_MESSAGE_TYPE (message), ==, GST_MESSAGE_WARNING);
  g_object_set (test_pipeline_child (pipeline, "src"), "location",
      "pipeline:videotestsrc is-live=true pattern=red ! video/x-raw,format=I420,width=32", NULL);
  source_await_color (pipeline, 0xff0000);
}

static void
test_survives_being_switched_at_any_moment (void)
{
  g_autoptr (TestPipeline) pipeline =
      source_play (TEST_CLIP ("realshort.mp4"), "loop=true" VIDEO_SINK AUDIO_SINK);
  const GstState states[] = { GST_STATE_PAUSED, GST_STATE_READY, GST_STATE_NULL };

  for (guint i = 0; i < 30; i++) {
    g_usleep (i * G_TIME_SPAN_MILLISECOND);
    gst_element_set_state (pipeline, states[i % G_N_ELEMENTS (states)]);
    test_pipeline_play (pipeline);
  }
  source_pull (pipeline, "video", 3);
  source_pull (pipeline, "audio", 3);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  /* The system clock opens descriptors once, and keeps them. */
  gst_object_unref (gst_system_clock_obtain ());
  g_test_add_func ("/source/missing-camera-is-live-and-reported-once",
      test_missing_camera_is_live_and_reported_once);
  g_test_add_func ("/source/errors-and-ends-are-retried-without-growth",
      test_errors_and_ends_are_retried_without_growth);
  g_test_add_func (
      "/source/sound-does-not-hide-a-stalled-picture", test_sound_does_not_hide_a_stalled_picture);
  g_test_add_func ("/source/source-that-hangs-does-not-hold-up-the-host",
      test_source_that_hangs_does_not_hold_up_the_host);
  g_test_add_func ("/source/blocked-pad-drops-the-oldest-and-spares-the-other",
      test_blocked_pad_drops_the_oldest_and_spares_the_other);
  g_test_add_func ("/source/inactive-source-is-closed", test_inactive_source_is_closed);
  g_test_add_func ("/source/eos-from-the-program-ends-a-lost-source",
      test_eos_from_the_program_ends_a_lost_source);
  g_test_add_func ("/source/format-that-the-peer-refuses-is-converted",
      test_format_that_the_peer_refuses_is_converted);
  g_test_add_func ("/source/size-that-the-peer-refuses-is-only-a-warning",
      test_size_that_the_peer_refuses_is_only_a_warning);
  g_test_add_func (
      "/source/survives-being-switched-at-any-moment", test_survives_being_switched_at_any_moment);
  return g_test_run ();
}
