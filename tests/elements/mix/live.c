/* Cameras that die, lag and return, against a clock. */

#include "tests/elements/mix/rig.h"

/* The running time in the next "quadmix-signal" message, which must be about @number. */
static GstClockTime
expect_signal (Rig *rig, guint number, gboolean signal)
{
  g_autoptr (GstMessage) message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_ELEMENT);
  guint pad;
  gboolean has_signal, property;
  GstClockTime time;

  g_assert_nonnull (message);
  g_assert_true (gst_message_has_name (message, "quadmix-signal"));
  g_assert_true (gst_structure_get (gst_message_get_structure (message), "pad", G_TYPE_UINT, &pad,
      "signal", G_TYPE_BOOLEAN, &has_signal, "running-time", G_TYPE_UINT64, &time, NULL));
  g_object_get (rig->cameras[number].pad, "signal", &property, NULL);
  g_assert_cmpuint (pad, ==, number);
  g_assert_cmpint (has_signal, ==, signal);
  g_assert_cmpint (property, ==, signal);
  return time;
}

static void
test_silent_camera_loses_its_signal_and_returns_to_its_seat (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "");
  Camera *camera = rig_add (rig, 0, RED);

  rig_add (rig, 1, GREEN);
  rig_step (rig, 3);
  g_assert_cmpuint (expect_signal (rig, 0, TRUE), ==, 0);
  expect_signal (rig, 1, TRUE);

  camera->silent = TRUE;
  rig_step (rig, 10);
  assert_quad (rig->frame, RED, GREEN, BLACK, BLACK);
  rig_step (rig, 10);
  assert_quad (rig->frame, NO_SIGNAL, GREEN, BLACK, BLACK);
  g_assert_cmpuint (expect_signal (rig, 0, FALSE), <, 700 * GST_MSECOND);

  /* A minute later it has rebooted, and counts from zero again. */
  rig_step (rig, 60 * RIG_RATE);
  rig_add (rig, 0, BLUE);
  camera->silent = FALSE;
  camera->n_sent = 0;
  camera->delay = frame_time (rig->n_frames, RIG_RATE);
  rig_step (rig, 30);
  assert_quad (rig->frame, BLUE, GREEN, BLACK, BLACK);
  expect_signal (rig, 0, TRUE);
}

static void
test_one_fed_of_four_shows_at_once (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "");
  Camera *unconnected = rig_request (rig, 1);

  rig_request (rig, 0);
  unconnected->latency = GST_CLOCK_TIME_NONE;
  camera_link (unconnected);
  rig_add (rig, 2, BLUE);
  rig_add (rig, 3, YELLOW)->silent = TRUE;
  rig_step (rig, 1);
  assert_quad (rig->frame, NO_SIGNAL, NO_SIGNAL, BLUE, NO_SIGNAL);

  rig_step (rig, 5);
  rig_add (rig, 0, RED);
  rig_step (rig, 1);
  assert_quad (rig->frame, RED, NO_SIGNAL, BLUE, NO_SIGNAL);
}

static void
test_rate_holds_with_every_camera_dead (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "");

  camera_link (rig_request (rig, 0));
  rig_add (rig, 1, GREEN)->silent = TRUE;
  rig_step (rig, 30);
  assert_quad (rig->frame, NO_SIGNAL, NO_SIGNAL, BLACK, BLACK);
}

static void
test_rate_holds_with_no_pads_when_forced_live (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "force-live=true");

  rig_step (rig, 5);
  rig_request (rig, 1);
  rig_add (rig, 0, RED);
  rig_step (rig, 5);
  assert_quad (rig->frame, NO_SIGNAL, RED, BLACK, BLACK);
  rig_remove (rig, 0);
  rig_step (rig, 5);
  rig_remove (rig, 1);
  rig_step (rig, 5);
  assert_quad (rig->frame, BLACK, BLACK, BLACK, BLACK);
}

static void
test_rate_holds_as_mixed_rates_leave (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "");

  rig_add_four (rig);
  rig->cameras[0].rate = 15;
  rig->cameras[1].rate = 25;
  for (guint i = 0; i < 30; i++) {
    rig_step (rig, 1);
    assert_quad (rig->frame, RED, GREEN, BLUE, YELLOW);
  }
  rig_remove (rig, 2);
  camera_end (&rig->cameras[3]);
  for (guint i = 0; i < 30; i++) {
    rig_step (rig, 1);
    assert_quad (rig->frame, RED, GREEN, BLACK, NO_SIGNAL);
  }
}

static void
test_late_camera_is_shown_and_falls_no_further_behind (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "");
  Camera *camera = rig_add (rig, 0, RED);

  rig_add (rig, 1, GREEN)->silent = TRUE;
  camera->rate = 90;
  camera->delay = GST_SECOND;
  rig_step (rig, 60);
  assert_quad (rig->frame, RED, NO_SIGNAL, BLACK, BLACK);
  camera->color = BLUE;
  rig_step (rig, 1);
  assert_quad (rig->frame, BLUE, NO_SIGNAL, BLACK, BLACK);
}

/* The colour of seat 1, a frame after a camera whose frames start at @phase has missed one. */
static guint32
show_after_a_miss (GstClockTime phase)
{
  const guint32 colors[] = { RED, RED, RED, 0, GREEN, BLUE, YELLOW };
  g_autoptr (Rig) rig = rig_new (TRUE, "");
  Camera *camera = rig_connect (rig, 0, RIG_CAMERA_CAPS);

  gst_pad_set_offset (camera->source, (gint64) phase);
  for (guint i = 0; i < G_N_ELEMENTS (colors); i++) {
    if (colors[i])
      camera_push (camera, flat_buffer (colors[i]), i, RIG_RATE);
    rig_step (rig, 1);
  }
  return quadrant_color (rig->frame, 1);
}

static void
test_picture_is_never_a_whole_frame_early (void)
{
  assert_color_near (show_after_a_miss (20 * GST_MSECOND), YELLOW, 4);
  assert_color_near (show_after_a_miss (22 * GST_MSECOND), BLUE, 4);
}

static void
test_slow_cameras_and_stills_do_not_flicker (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "");
  Camera *by_caps = rig_connect (rig, 1, RIG_CAMERA_CAPS ",framerate=1/1");
  Camera *still = rig_connect (rig, 2, RIG_CAMERA_CAPS ",framerate=0/1");

  rig_add (rig, 0, RED)->rate = 1;
  gst_pad_push (still->source, flat_buffer (BLUE));
  camera_end (still);
  for (guint i = 0; i < 3 * RIG_RATE; i++) {
    if (i % RIG_RATE == 0) {
      GstBuffer *buffer = flat_buffer (GREEN);

      GST_BUFFER_PTS (buffer) = frame_time (i, RIG_RATE);
      gst_pad_push (by_caps->source, buffer);
    }
    rig_step (rig, 1);
    assert_quad (rig->frame, RED, GREEN, BLUE, BLACK);
  }
  rig_step (rig, 20);
  assert_quad (rig->frame, RED, NO_SIGNAL, BLUE, BLACK);
}

static void
test_mix_far_behind_the_clock_skips_ahead (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "");
  const GstClockTime hour = 3600 * GST_SECOND;

  rig_add (rig, 0, RED);
  rig_step (rig, 3);

  g_autoptr (GstBuffer) first = rig_pull (rig, hour);
  g_autoptr (GstBuffer) second = rig_pull (rig, hour + frame_time (1, RIG_RATE));

  g_assert_cmpuint (GST_BUFFER_PTS (first), ==, hour - frame_time (1, RIG_RATE));
  g_assert_cmpuint (GST_BUFFER_PTS (second), ==, hour);
}

/* All in one thread, so a camera that had to wait would wait for ever. */
static void
test_fast_camera_does_not_wait_for_the_mix (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "");
  Camera *camera = rig_add (rig, 0, RED);

  rig_add (rig, 1, GREEN)->silent = TRUE;
  rig_step (rig, 2);
  camera->color = BLUE;
  camera->rate *= 50;
  camera->n_sent *= 50;
  rig_step (rig, 3);
  assert_quad (rig->frame, BLUE, NO_SIGNAL, BLACK, BLACK);
}

static void
test_latency_is_one_frame_over_the_slowest_camera (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "");

  rig_add (rig, 0, RED);
  rig_step (rig, 1);
  rig_request (rig, 1)->latency = 200 * GST_MSECOND;
  camera_link (&rig->cameras[1]);
  g_assert_cmpuint (
      gst_harness_query_latency (rig->output), ==, 200 * GST_MSECOND + GST_SECOND / RIG_RATE);
}

static void
test_mix_ends_with_its_last_camera_even_when_forced_live (void)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "videotestsrc is-live=true num-buffers=3 ! quadmix name=mix force-live=true ! "
      "video/x-raw,width=64 ! fakesink");

  request_unlinked_pad (pipeline);
  test_pipeline_play (pipeline);
  g_assert_null (test_pipeline_next_message (pipeline, "none"));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/mix/live/silent-camera-loses-its-signal-and-returns-to-its-seat",
      test_silent_camera_loses_its_signal_and_returns_to_its_seat);
  g_test_add_func ("/mix/live/one-fed-of-four-shows-at-once", test_one_fed_of_four_shows_at_once);
  g_test_add_func (
      "/mix/live/rate-holds-with-every-camera-dead", test_rate_holds_with_every_camera_dead);
  g_test_add_func ("/mix/live/rate-holds-with-no-pads-when-forced-live",
      test_rate_holds_with_no_pads_when_forced_live);
  g_test_add_func (
      "/mix/live/rate-holds-as-mixed-rates-leave", test_rate_holds_as_mixed_rates_leave);
  g_test_add_func ("/mix/live/late-camera-is-shown-and-falls-no-further-behind",
      test_late_camera_is_shown_and_falls_no_further_behind);
  g_test_add_func (
      "/mix/live/picture-is-never-a-whole-frame-early", test_picture_is_never_a_whole_frame_early);
  g_test_add_func ("/mix/live/slow-cameras-and-stills-do-not-flicker",
      test_slow_cameras_and_stills_do_not_flicker);
  g_test_add_func ("/mix/live/latency-is-one-frame-over-the-slowest-camera",
      test_latency_is_one_frame_over_the_slowest_camera);
  g_test_add_func ("/mix/live/mix-ends-with-its-last-camera-even-when-forced-live",
      test_mix_ends_with_its_last_camera_even_when_forced_live);
  g_test_add_func (
      "/mix/live/mix-far-behind-the-clock-skips-ahead", test_mix_far_behind_the_clock_skips_ahead);
  g_test_add_func ("/mix/live/fast-camera-does-not-wait-for-the-mix",
      test_fast_camera_does_not_wait_for_the_mix);
  return g_test_run ();
}
