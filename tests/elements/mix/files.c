/* Mixing that is not live: every input is waited for, and each run is the same. */

#include "tests/elements/mix/rig.h"

#define OUTPUT "video/x-raw,width=320,height=180 ! appsink name=out sync=false max-buffers=2 "
#define SOURCE(pattern, n_frames, rate)                                                            \
  "videotestsrc pattern=" pattern " num-buffers=" #n_frames                                        \
  " ! video/x-raw,width=64,height=36,framerate=" #rate "/1 ! "
#define CLIP "filesrc location=" TEST_CLIP ("realshort.mp4") " ! decodebin ! "

/* Plays to the end. Returns the number of frames and a checksum of them all. */
static gchar *
digest (TestPipeline *pipeline, guint *n_frames)
{
  g_autoptr (GChecksum) checksum = g_checksum_new (G_CHECKSUM_MD5);
  GstSample *frame;
  GstMapInfo map;

  test_pipeline_play (pipeline);
  for (*n_frames = 0; (frame = test_pipeline_pull (pipeline, "out")); (*n_frames)++) {
    gst_buffer_map (gst_sample_get_buffer (frame), &map, GST_MAP_READ);
    g_checksum_update (checksum, map.data, map.size);
    gst_buffer_unmap (gst_sample_get_buffer (frame), &map);
    gst_sample_unref (frame);
  }
  return g_strdup (g_checksum_get_string (checksum));
}

static void
test_mix_lasts_as_long_as_its_longest_input (void)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("quadmix name=mix ! " OUTPUT SOURCE ("red", 3, 15) "mix.sink_0 " SOURCE (
          "blue", 25, 25) "mix.sink_1 " SOURCE ("green", 0, 30) "mix.sink_2");

  test_pipeline_play (pipeline);
  for (guint i = 0; i < 30; i++) {
    g_autoptr (GstSample) frame = test_pipeline_pull (pipeline, "out");

    assert_quad (frame, i < 6 ? RED : NO_SIGNAL, BLUE, NO_SIGNAL, BLACK);
  }
  g_assert_null (test_pipeline_pull (pipeline, "out"));
}

static void
test_replay_gives_the_same_frames (void)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new ("quadmix name=mix ! " OUTPUT SOURCE (
      "ball", 40, 60) "queue ! mix.sink_0 " SOURCE ("ball", 25, 25) "mix.sink_1 ");
  guint n_frames;

  request_unlinked_pad (pipeline);

  g_autofree gchar *first = digest (pipeline, &n_frames);

  g_assert_cmpuint (n_frames, ==, 30);
  for (guint i = 0; i < 5; i++) {
    gst_element_set_state (pipeline, GST_STATE_READY);
    /* Only this makes appsink forget that its stream has ended. */
    gst_element_set_state (test_pipeline_child (pipeline, "out"), GST_STATE_NULL);

    g_autofree gchar *again = digest (pipeline, &n_frames);

    g_assert_cmpstr (again, ==, first);
  }
}

/* A decoder's pad is requested only once its file is open. */
static void
test_decoders_that_link_late_miss_nothing (void)
{
  g_autoptr (TestPipeline) early =
      test_pipeline_new ("quadmix name=mix sink_0::label=Plant ! " OUTPUT CLIP
                         "queue ! mix.sink_0 " SOURCE ("red", 9, 30) "mix.sink_1");
  g_autoptr (TestPipeline) late =
      test_pipeline_new ("quadmix name=mix sink_0::label=Plant ! " OUTPUT CLIP
                         "mix.sink_0 " SOURCE ("red", 9, 30) "mix.sink_1");
  guint n_frames;
  g_autofree gchar *expected = digest (early, &n_frames);
  g_autofree gchar *seen = digest (late, &n_frames);

  g_assert_cmpuint (n_frames, >, 30);
  g_assert_cmpstr (seen, ==, expected);
}

static void
test_seek_works_beside_an_unlinked_pad (void)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new ("quadmix name=mix ! " OUTPUT SOURCE (
      "red", -1, 15) "mix.sink_0 " SOURCE ("blue", -1, 25) "mix.sink_1 ");

  request_unlinked_pad (pipeline);
  test_pipeline_play (pipeline);
  gst_sample_unref (test_pipeline_pull (pipeline, "out"));
  for (GstClockTime to = 9 * GST_SECOND; to > 0; to -= 3 * GST_SECOND) {
    g_assert_true (gst_element_seek_simple (pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, to));

    g_autoptr (GstSample) frame = test_pipeline_pull (pipeline, "out");

    g_assert_cmpuint (GST_BUFFER_PTS (gst_sample_get_buffer (frame)), ==, to);
    assert_quad (frame, RED, BLUE, NO_SIGNAL, BLACK);
  }
}

static void
test_unlinked_pad_holds_nothing_up_and_can_be_linked_later (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "");

  rig_add (rig, 0, RED);
  rig_step (rig, 2);
  rig_request (rig, 1);
  rig_step (rig, 2);
  assert_quad (rig->frame, RED, NO_SIGNAL, BLACK, BLACK);
  rig_add (rig, 1, GREEN);
  rig_step (rig, 1);
  assert_quad (rig->frame, RED, GREEN, BLACK, BLACK);
  camera_end (&rig->cameras[0]);
  rig_step (rig, 3);
  assert_quad (rig->frame, NO_SIGNAL, GREEN, BLACK, BLACK);
}

static void
test_gap_is_no_picture_and_lets_the_mix_advance (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "");
  Camera *camera = rig_add (rig, 0, RED);

  rig_add (rig, 1, GREEN);
  rig_step (rig, 3);
  gst_pad_push_event (camera->source, gst_event_new_gap (100 * GST_MSECOND, 100 * GST_MSECOND));
  camera->silent = TRUE;
  for (guint i = 0; i < 3; i++) {
    rig_step (rig, 1);
    assert_quad (rig->frame, NO_SIGNAL, GREEN, BLACK, BLACK);
  }
  camera_push (camera, flat_buffer (BLUE), 6, RIG_RATE);
  rig_step (rig, 1);
  assert_quad (rig->frame, BLUE, GREEN, BLACK, BLACK);
}

static void
test_frames_without_timestamps_follow_their_rate (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "");
  Camera *camera = rig_connect (rig, 0, RIG_CAMERA_CAPS ",framerate=30/1");

  for (guint i = 0; i < 4; i++) {
    gst_pad_push (camera->source, flat_buffer (i % 2 ? RED : BLUE));
    rig_step (rig, 1);
    assert_quad (rig->frame, i % 2 ? RED : BLUE, BLACK, BLACK, BLACK);
  }
}

static void
test_untimed_stream_is_refused_with_advice (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "");
  Camera *camera = rig_connect (rig, 0, RIG_CAMERA_CAPS);
  g_autoptr (GError) error = NULL;
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_BYTES);
  gst_pad_push_event (camera->source, gst_event_new_segment (&segment));

  g_autoptr (GstMessage) message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_ERROR);

  gst_message_parse_error (message, &error, NULL);
  g_assert_nonnull (g_strrstr (error->message, "rawvideoparse"));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/mix/files/mix-lasts-as-long-as-its-longest-input",
      test_mix_lasts_as_long_as_its_longest_input);
  g_test_add_func ("/mix/files/replay-gives-the-same-frames", test_replay_gives_the_same_frames);
  g_test_add_func (
      "/mix/files/decoders-that-link-late-miss-nothing", test_decoders_that_link_late_miss_nothing);
  g_test_add_func (
      "/mix/files/seek-works-beside-an-unlinked-pad", test_seek_works_beside_an_unlinked_pad);
  g_test_add_func ("/mix/files/unlinked-pad-holds-nothing-up-and-can-be-linked-later",
      test_unlinked_pad_holds_nothing_up_and_can_be_linked_later);
  g_test_add_func ("/mix/files/gap-is-no-picture-and-lets-the-mix-advance",
      test_gap_is_no_picture_and_lets_the_mix_advance);
  g_test_add_func ("/mix/files/frames-without-timestamps-follow-their-rate",
      test_frames_without_timestamps_follow_their_rate);
  g_test_add_func ("/mix/files/untimed-stream-is-refused-with-advice",
      test_untimed_stream_is_refused_with_advice);
  return g_test_run ();
}
