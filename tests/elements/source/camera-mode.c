/* Which of a camera's modes quadsrc asks for. */

#include "plugins/source/cameramode.h"
#include "tests/helpers/pipeline.h"

#define RAW(format, width, height, rate)                                                           \
  "video/x-raw, format=" format ", width=" #width ", height=" #height ", framerate=" rate ";"
#define MJPEG(width, height, rate)                                                                 \
  "image/jpeg, width=" #width ", height=" #height ", framerate=" rate ";"

/* USB 2 carries large raw pictures only slowly. */
#define WEBCAM                                                                                     \
  RAW ("YUY2", 1920, 1080, "5/1")                                                                  \
  RAW ("YUY2", 1280, 720, "{10/1, 5/1}")                                                           \
  RAW ("YUY2", 640, 480, "{30/1, 15/1}")                                                           \
  MJPEG (1920, 1080, "30/1") MJPEG (1280, 720, "{60/1, 30/1, 10/1}") MJPEG (640, 480, "30/1")

static const GstQuadModeHint usual = { 1280, 720, 30, 1 };

static void
assert_choice (const gchar *offered, GstQuadModeHint hint, const gchar *expected)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (offered);
  g_autoptr (GstCaps) chosen = gst_quad_camera_mode_choose (caps, &hint);
  g_autoptr (GstCaps) wanted = gst_caps_from_string (expected);

  g_assert_nonnull (chosen);
  if (!gst_caps_is_equal (chosen, wanted))
    g_error ("%s was chosen, not %s", gst_caps_to_string (chosen), expected);
}

static void
test_full_rate_beats_raw (void)
{
  assert_choice (WEBCAM, usual, MJPEG (1280, 720, "30/1"));
  assert_choice (WEBCAM, (GstQuadModeHint){ 1920, 1080, 30, 1 }, MJPEG (1920, 1080, "30/1"));
}

static void
test_raw_beats_mjpeg_at_the_same_rate (void)
{
  assert_choice (WEBCAM, (GstQuadModeHint){ 640, 480, 30, 1 }, RAW ("YUY2", 640, 480, "30/1"));
  assert_choice (WEBCAM, (GstQuadModeHint){ 1280, 720, 10, 1 }, RAW ("YUY2", 1280, 720, "10/1"));
  assert_choice (MJPEG (1280, 720, "30/1") RAW ("NV12", 1280, 720, "30000/1001"), usual,
      RAW ("NV12", 1280, 720, "30000/1001"));
}

static void
test_size_is_given_up_only_for_fluid_motion (void)
{
  assert_choice (RAW ("YUY2", 1280, 720, "10/1") RAW ("YUY2", 640, 480, "30/1"), usual,
      RAW ("YUY2", 640, 480, "30/1"));
  assert_choice (RAW ("YUY2", 1280, 720, "25/1") RAW ("YUY2", 320, 240, "30/1"), usual,
      RAW ("YUY2", 1280, 720, "25/1"));
}

static void
test_smallest_is_taken_when_none_fits (void)
{
  assert_choice (
      MJPEG (3840, 2160, "30/1") MJPEG (1920, 1080, "30/1"), usual, MJPEG (1920, 1080, "30/1"));
}

static void
test_ranges_and_lists_are_narrowed (void)
{
  assert_choice ("video/x-raw, format={GRAY8, RGB, UYVY}, width=[48, 768], height=[32, 576], "
                 "framerate=25/1, interlace-mode=interleaved",
      usual, RAW ("UYVY", 768, 576, "25/1"));
  assert_choice ("video/x-raw, format=I420, width=[32, 2592, 32], height=[32, 1952, 32], "
                 "framerate=[1/1, 90/1]",
      usual, RAW ("I420", 1280, 704, "30/1"));
}

static void
test_other_formats_are_not_chosen (void)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (
      "video/x-bayer, width=640; video/x-h264; video/x-raw(format:Interlaced), format=YUY2");

  g_assert_null (gst_quad_camera_mode_choose (caps, &usual));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/source/full-rate-beats-raw", test_full_rate_beats_raw);
  g_test_add_func (
      "/source/raw-beats-mjpeg-at-the-same-rate", test_raw_beats_mjpeg_at_the_same_rate);
  g_test_add_func ("/source/size-is-given-up-only-for-fluid-motion",
      test_size_is_given_up_only_for_fluid_motion);
  g_test_add_func (
      "/source/smallest-is-taken-when-none-fits", test_smallest_is_taken_when_none_fits);
  g_test_add_func ("/source/ranges-and-lists-are-narrowed", test_ranges_and_lists_are_narrowed);
  g_test_add_func ("/source/other-formats-are-not-chosen", test_other_formats_are_not_chosen);
  return g_test_run ();
}
