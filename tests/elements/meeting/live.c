/* quadmeeting with live inputs that come, go and fail. */

#include <gst/app/app.h>

#include "tests/helpers/meeting.h"

#define CAMERA                                                                                     \
  "videotestsrc is-live=true pattern=solid-color foreground-color=0xff%06x ! " TEST_SMALL_VIDEO
#define MICROPHONE "audiotestsrc is-live=true volume=0.1"
#define SCREEN TEST_SMALL_VIDEO " ! appsink max-buffers=2 drop=true async=false name="

static void
call (TestPipeline *pipeline, const gchar *signal, guint station)
{
  gboolean done = FALSE;

  g_signal_emit_by_name (test_pipeline_child (pipeline, "m"), signal, station, &done);
  g_assert_true (done);
}

/* Adds a bin called @pad_name to the playing pipeline, on the meeting's pad of that name. */
static void
plug (TestPipeline *pipeline, const gchar *pad_name, const gchar *description)
{
  GstElement *meeting = test_pipeline_child (pipeline, "m");
  GstElement *bin = gst_parse_bin_from_description (description, TRUE, NULL);

  gst_object_set_name (GST_OBJECT (bin), pad_name);
  gst_bin_add (GST_BIN (pipeline), bin);
  if (bin->numsrcpads > 0) {
    g_assert_true (gst_element_link_pads (bin, "src", meeting, pad_name));
    gst_element_sync_state_with_parent (bin);
  } else {
    gst_element_sync_state_with_parent (bin);
    g_assert_true (gst_element_link_pads (meeting, pad_name, bin, "sink"));
  }
}

static void
unplug (TestPipeline *pipeline, const gchar *pad_name)
{
  GstElement *bin = test_pipeline_child (pipeline, pad_name);

  gst_element_set_state (bin, GST_STATE_NULL);
  gst_element_release_request_pad (
      test_pipeline_child (pipeline, "m"), test_pipeline_pad (pipeline, "m", pad_name));
  gst_bin_remove (GST_BIN (pipeline), bin);
}

static void
plug_station (TestPipeline *pipeline, guint station)
{
  g_autofree gchar *camera = g_strdup_printf (CAMERA " ! identity", test_station_color (station));
  const gchar *parts[][2] = { { "video", camera }, { "audio", MICROPHONE },
    { "return", "fakesink async=false" } };

  for (guint i = 0; i < G_N_ELEMENTS (parts); i++) {
    g_autofree gchar *name = g_strdup_printf ("%s_%u", parts[i][0], station);
    plug (pipeline, name, parts[i][1]);
  }
}

static void
unplug_station (TestPipeline *pipeline, guint station)
{
  const gchar *kinds[] = { "video", "audio", "return" };

  for (guint i = 0; i < G_N_ELEMENTS (kinds); i++) {
    g_autofree gchar *name = g_strdup_printf ("%s_%u", kinds[i], station);
    unplug (pipeline, name);
  }
}

static TestPipeline *
play_empty_meeting (void)
{
  TestPipeline *pipeline =
      test_pipeline_new ("quadmeeting name=m force-live=true code=\"\" m.video ! " SCREEN "video");

  test_pipeline_play (pipeline);
  test_wait_for_stations (pipeline, "video", "....");
  return pipeline;
}

static void
test_latency_is_within_70_ms (void)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "quadmeeting name=m code=\"\" " CAMERA " ! m.video_0 " CAMERA " ! jpegenc ! m.video_1 " //
      MICROPHONE " ! m.audio_0 m.video ! " SCREEN "video m.audio ! fakesink m.return_0 ! fakesink",
      test_station_color (0), test_station_color (1));
  const gchar *outputs[] = { "video", "audio", "return_0" };

  test_pipeline_play (pipeline);
  test_wait_for_stations (pipeline, "video", "01..");
  for (guint i = 0; i < G_N_ELEMENTS (outputs); i++) {
    g_autoptr (GstQuery) query = gst_query_new_latency ();
    GstClockTime latency;
    gboolean live;

    g_assert_true (gst_pad_query (test_pipeline_pad (pipeline, "m", outputs[i]), query));
    gst_query_parse_latency (query, &live, &latency, NULL);
    g_assert_true (live);
    g_assert_cmpuint (latency, >, 0);
    g_assert_cmpuint (latency, <=, 70 * GST_MSECOND);
  }
}

static void
test_dead_inputs_hold_up_nothing (void)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "quadmeeting name=m code=\"\" appsrc is-live=true format=time ! m.video_0 " CAMERA
      " ! m.video_1 appsrc is-live=true format=time ! m.audio_1 m.video ! " SCREEN "video "
      "m.return_1 ! appsink name=return",
      test_station_color (1));

  gst_object_unref (
      gst_element_request_pad_simple (test_pipeline_child (pipeline, "m"), "video_2"));
  test_pipeline_play (pipeline);
  test_wait_for_stations (pipeline, "video", ".1..");
  gst_sample_unref (test_pipeline_pull (pipeline, "return"));
}

static void
test_camera_returns_to_its_seat (void)
{
  g_autoptr (TestPipeline) pipeline = play_empty_meeting ();
  g_autofree gchar *camera =
      g_strdup_printf (CAMERA " ! jpegenc ! valve name=cable", test_station_color (3));
  gboolean on = TRUE;

  plug (pipeline, "video_3", camera);
  plug_station (pipeline, 0);
  test_wait_for_stations (pipeline, "video", "30..");

  g_object_set (test_pipeline_child (pipeline, "cable"), "drop", TRUE, NULL);
  test_wait_for_stations (pipeline, "video", ".0..");
  for (guint station = 0; on || station != 3;) {
    g_autoptr (GstStructure) event = test_wait_for_event (pipeline, "signal");

    gst_structure_get (event, "station", G_TYPE_UINT, &station, "on", G_TYPE_BOOLEAN, &on, NULL);
  }

  g_object_set (test_pipeline_child (pipeline, "cable"), "drop", FALSE, NULL);
  test_wait_for_stations (pipeline, "video", "30..");
}

static void
test_camera_switches_between_raw_and_jpeg (void)
{
  g_autoptr (TestPipeline) pipeline = play_empty_meeting ();
  const gchar *const expected[] = { "0...", "1...", "2...", "3..." };
  GstPad *pad = gst_element_request_pad_simple (test_pipeline_child (pipeline, "m"), "video_0");

  for (guint i = 0; i < G_N_ELEMENTS (expected); i++) {
    g_autofree gchar *camera =
        g_strdup_printf (CAMERA " ! %s", test_station_color (i), i % 2 ? "jpegenc" : "identity");

    plug (pipeline, "video_0", camera);
    test_wait_for_stations (pipeline, "video", expected[i]);
    gst_element_set_state (test_pipeline_child (pipeline, "video_0"), GST_STATE_NULL);
    gst_bin_remove (GST_BIN (pipeline), test_pipeline_child (pipeline, "video_0"));
  }
  gst_object_unref (pad);
}

static void
test_stalled_output_holds_up_nothing (void)
{
  g_autoptr (TestPipeline) pipeline = play_empty_meeting ();
  GstClockTime first = GST_CLOCK_TIME_NONE, latest = 0;

  plug_station (pipeline, 0);
  plug (pipeline, "view_0", "appsink max-buffers=1 async=false caps=\"" TEST_SMALL_VIDEO "\"");
  plug (pipeline, "return_1", "appsink max-buffers=1 async=false");
  plug (pipeline, "return_2", "appsink name=listener max-buffers=1 drop=true async=false");

  /* Longer than any live queue. */
  while (!GST_CLOCK_TIME_IS_VALID (first) || latest < first + 3 * GST_SECOND / 2) {
    g_autoptr (GstSample) block = test_pipeline_pull (pipeline, "listener");

    latest = GST_BUFFER_PTS (gst_sample_get_buffer (block));
    first = MIN (first, latest);
  }
  plug_station (pipeline, 3);
  test_wait_for_stations (pipeline, "video", "03..");
  unplug (pipeline, "view_0");
  unplug (pipeline, "return_1");
}

static void
test_late_view_starts_at_the_present (void)
{
  g_autoptr (TestPipeline) pipeline = play_empty_meeting ();
  GstClockTime now = 0;

  plug_station (pipeline, 2);
  while (now < GST_SECOND) {
    g_autoptr (GstSample) frame = test_pipeline_pull (pipeline, "video");
    now = GST_BUFFER_PTS (gst_sample_get_buffer (frame));
  }
  plug (pipeline, "view_0", "appsink name=late async=false caps=\"" TEST_SMALL_VIDEO "\"");

  g_autoptr (GstSample) first = test_pipeline_pull (pipeline, "late");
  g_assert_cmpuint (GST_BUFFER_PTS (gst_sample_get_buffer (first)), >=, now);
  test_wait_for_stations (pipeline, "late", "2...");
}

static void
test_late_view_may_have_another_rate (void)
{
  g_autoptr (TestPipeline) pipeline = play_empty_meeting ();

  plug_station (pipeline, 2);
  for (guint i = 0; i < 10; i++) {
    plug (pipeline, "view_0",
        "appsink name=late async=false caps=\"" TEST_SMALL_VIDEO ",framerate=50/1\"");
    test_wait_for_stations (pipeline, "late", "2...");
    unplug (pipeline, "view_0");
  }
  test_wait_for_stations (pipeline, "video", "2...");
}

static GstPadProbeReturn
count_frame (GstPad *pad, GstPadProbeInfo *info, gpointer n_frames)
{
  g_atomic_int_inc ((gint *) n_frames);
  return GST_PAD_PROBE_OK;
}

/* The camera is fast, so that some of its frames meet a view that is still being linked. */
static void
test_camera_outlasts_views_that_come_and_go (void)
{
  gint n_frames = 0;
  g_autoptr (TestPipeline) pipeline = play_empty_meeting ();
  GstElement *meeting = test_pipeline_child (pipeline, "m");

  plug (pipeline, "video_0",
      "videotestsrc is-live=true ! video/x-raw,format=I420,width=16,height=16,framerate=5000/1 ! identity");
  gst_pad_add_probe (test_pipeline_pad (pipeline, "m", "video_0"), GST_PAD_PROBE_TYPE_BUFFER,
      count_frame, &n_frames, NULL);
  for (guint i = 0; i < 300; i++) {
    g_autoptr (GstPad) view = gst_element_request_pad_simple (meeting, "view_%u");
    gint before = g_atomic_int_get (&n_frames);
    gint64 deadline = g_get_monotonic_time () + GST_TIME_AS_USECONDS (TEST_PATIENCE);

    for (; g_atomic_int_get (&n_frames) < before + 2; g_usleep (200)) {
      test_pipeline_assert_no_error (pipeline);
      g_assert_cmpint (g_get_monotonic_time (), <, deadline);
    }
    gst_element_release_request_pad (meeting, view);
  }
}

static GstPadProbeReturn
assert_linked (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  g_assert_true (gst_pad_is_linked (pad));
  return GST_PAD_PROBE_OK;
}

static void
test_unlinked_view_makes_no_frames (void)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("pipeline.( quadmeeting name=m force-live=true code=\"\" )");
  gulong probe = gst_pad_add_probe (test_pipeline_pad (pipeline, "m", "video"),
      GST_PAD_PROBE_TYPE_BUFFER, assert_linked, NULL, NULL);

  test_pipeline_play (pipeline);
  plug_station (pipeline, 1);
  gst_structure_free (test_wait_for_event (pipeline, "signal"));
  plug (pipeline, "video", "appsink name=late async=false caps=\"" TEST_SMALL_VIDEO "\"");
  test_wait_for_stations (pipeline, "late", "1...");
  gst_pad_remove_probe (test_pipeline_pad (pipeline, "m", "video"), probe);
}

static void
test_200_joins_and_leaves (void)
{
  g_autoptr (TestPipeline) pipeline = play_empty_meeting ();
  GstBin *meeting = GST_BIN (test_pipeline_child (pipeline, "m"));
  g_autoptr (GRand) random = g_rand_new_with_seed (200);
  gint n_children = meeting->numchildren;
  gchar seats[] = "....";

  for (guint round = 1; round <= 200; round++) {
    guint station = g_rand_int_range (random, 0, 4);
    gchar *seat = strchr (seats, '0' + station);

    if (seat) {
      *seat = '.';
      if (round % 2)
        call (pipeline, "leave", station);
      unplug_station (pipeline, station);
    } else {
      *strchr (seats, '.') = '0' + station;
      plug_station (pipeline, station);
    }
    if (round % 10 == 0)
      test_wait_for_stations (pipeline, "video", seats);
  }

  for (const gchar *seat = seats; *seat; seat++) {
    if (*seat != '.')
      unplug_station (pipeline, *seat - '0');
  }
  test_wait_for_stations (pipeline, "video", "....");
  g_assert_cmpint (meeting->numchildren, ==, n_children);
  test_pipeline_assert_no_error (pipeline);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/meeting/latency-is-within-70-ms", test_latency_is_within_70_ms);
  g_test_add_func ("/meeting/dead-inputs-hold-up-nothing", test_dead_inputs_hold_up_nothing);
  g_test_add_func ("/meeting/camera-returns-to-its-seat", test_camera_returns_to_its_seat);
  g_test_add_func (
      "/meeting/camera-switches-between-raw-and-jpeg", test_camera_switches_between_raw_and_jpeg);
  g_test_add_func (
      "/meeting/stalled-output-holds-up-nothing", test_stalled_output_holds_up_nothing);
  g_test_add_func (
      "/meeting/late-view-starts-at-the-present", test_late_view_starts_at_the_present);
  g_test_add_func (
      "/meeting/late-view-may-have-another-rate", test_late_view_may_have_another_rate);
  g_test_add_func ("/meeting/camera-outlasts-views-that-come-and-go",
      test_camera_outlasts_views_that_come_and_go);
  g_test_add_func ("/meeting/200-joins-and-leaves", test_200_joins_and_leaves);
  g_test_add_func ("/meeting/unlinked-view-makes-no-frames", test_unlinked_view_makes_no_frames);
  return g_test_run ();
}
