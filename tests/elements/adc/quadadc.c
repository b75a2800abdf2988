#include "tests/helpers/frames.h"
#include "tests/helpers/hacktv.h"

#include <gst/check/gstharness.h>

#define RATE 13500000
#define BYTES_PER_MS (RATE / 1000 * sizeof (gint16))
#define ADC "quadadc name=adc sample-rate=13500000 sample-format=s16"
#define FRAME (40 * GST_MSECOND)
#define N_FRAMES 5

#define assert_time_near(time, expected, tolerance)                                                \
  g_assert_cmpint (llabs (GST_CLOCK_DIFF (time, expected)), <=, tolerance)

static GBytes *
pal_bars (void)
{
  static GBytes *bars;

  if (!bars)
    bars = test_hacktv_encode (QM_STANDARD_PAL, RATE, "test:colourbars", N_FRAMES * 0.04, NULL);
  return bars;
}

/* Each letter of @parts is 200 ms: 'b' of bars, and '-' of nothing. */
static gchar *
write_signal (const TestFolder *folder, const gchar *parts)
{
  gchar *path = g_build_filename (folder, "signal", NULL);
  gsize size = g_bytes_get_size (pal_bars ()), n_parts = strlen (parts);
  g_autoptr (GString) bytes = g_string_set_size (g_string_new (NULL), n_parts * size);

  for (gsize i = 0; i < n_parts; i++) {
    if (parts[i] == 'b')
      memcpy (bytes->str + i * size, g_bytes_get_data (pal_bars (), NULL), size);
    else
      memset (bytes->str + i * size, 0, size);
  }
  g_assert_true (g_file_set_contents_full (
      path, bytes->str, bytes->len, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
  return path;
}

static GstHarness *
harness_new (gboolean live)
{
  GstHarness *harness = gst_harness_new ("quadadc");

  g_object_set (harness->element, "profile", 1, NULL);
  gst_harness_set_live (harness, live);
  gst_harness_set_src_caps_str (harness, "video/x-composite, format=s16, rate=13500000");
  return harness;
}

/* Milliseconds of the bars, which loop. */
static void
push_bars (GstHarness *harness, guint from, guint length, GstClockTime time)
{
  const guint8 *bytes = g_bytes_get_data (pal_bars (), NULL);
  GstBuffer *buffer =
      gst_buffer_new_memdup (bytes + from % (N_FRAMES * 40) * BYTES_PER_MS, length * BYTES_PER_MS);

  GST_BUFFER_PTS (buffer) = time;
  g_assert_cmpint (gst_harness_push (harness, buffer), ==, GST_FLOW_OK);
}

static GstClockTime
last_timestamp (GstHarness *harness)
{
  GstClockTime time = GST_CLOCK_TIME_NONE;

  for (GstBuffer *buffer; (buffer = gst_harness_try_pull (harness)); gst_buffer_unref (buffer))
    time = GST_BUFFER_PTS (buffer);
  g_assert_true (GST_CLOCK_TIME_IS_VALID (time));
  return time;
}

static void
test_file (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = write_signal (folder, "b");
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "filesrc location=%s blocksize=4097 ! " ADC " ! appsink name=out sync=false", path);
  gboolean signal;

  test_pipeline_play (pipeline);
  for (gint i = 0; i < N_FRAMES; i++) {
    g_autoptr (GstSample) frame = test_pipeline_pull (pipeline, "out");
    GstBuffer *buffer = gst_sample_get_buffer (frame);

    g_assert_cmpuint (GST_BUFFER_PTS (buffer), ==, i * FRAME);
    g_assert_cmpuint (GST_BUFFER_DURATION (buffer), ==, FRAME);
    g_assert_true (GST_BUFFER_FLAG_IS_SET (buffer, GST_VIDEO_BUFFER_FLAG_TFF));
    assert_color_near (test_frame_color (frame, 490, 200), 0xbf0000, 8);
  }
  g_assert_null (test_pipeline_pull (pipeline, "out"));
  g_object_get (test_pipeline_child (pipeline, "adc"), "signal", &signal, NULL);
  g_assert_true (signal);
}

static void
test_caps (void)
{
  static const gchar *const cases[][3] = {
    { "pal", "full",
        "format=Y42B, width=720, height=576, framerate=25/1, pixel-aspect-ratio=12/11, "
        "interlace-mode=interleaved, field-order=top-field-first, colorimetry=bt601" },
    { "ntsc", "full", "width=720, height=480, framerate=30000/1001, pixel-aspect-ratio=10/11" },
    { "pal", "conference",
        "format=GRAY8, width=256, height=128, framerate=50/1, pixel-aspect-ratio=48/65, "
        "interlace-mode=progressive" },
    { "ntsc", "conference", "framerate=60000/1001, pixel-aspect-ratio=8/13" },
    { "pal", "motion", "format=GRAY8, width=104, height=256, pixel-aspect-ratio=48/13" },
    { "pal", "snapshot", "format=GRAY8, width=256, height=256, pixel-aspect-ratio=96/65" },
    { "pal", "framestore", "format=Y42B, width=512, height=512, pixel-aspect-ratio=16/13" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (TestPipeline) pipeline = test_pipeline_new (
        "videotestsrc num-buffers=2 ! quaddac standard=%s sample-rate=12000000 sample-format=s8 ! "
        "quadadc profile=%s ! video/x-raw, %s ! appsink name=out sync=false",
        cases[i][0], cases[i][1], cases[i][2]);
    g_autoptr (GstSample) frame = NULL;

    test_pipeline_play (pipeline);
    frame = test_pipeline_pull (pipeline, "out");
    g_assert_nonnull (frame);
  }
}

static void
test_signal_messages (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = write_signal (folder, "b--b");
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("filesrc location=%s ! " ADC " ! fakesink", path);
  g_autoptr (GPtrArray) messages = test_pipeline_run (pipeline, "quadadc");
  g_autoptr (GstStructure) found =
      gst_structure_new_from_string ("quadadc, signal=true, standard=pal, color=true");

  g_assert_cmpuint (messages->len, ==, 3);
  g_assert_true (gst_structure_is_equal (messages->pdata[0], found));
  g_assert_true (
      g_str_has_prefix (gst_structure_get_string (messages->pdata[1], "reason"), "no signal"));
  g_assert_true (gst_structure_is_equal (messages->pdata[2], found));
}

static void
test_mix_goes_on (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = write_signal (folder, "b--b");
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "filesrc location=%s ! " ADC " ! quadmix ! video/x-raw, width=320, height=240, "
      "framerate=10/1 ! appsink name=out sync=false",
      path);

  test_pipeline_play (pipeline);
  for (gint i = 0; i < 8; i++) {
    g_autoptr (GstSample) frame = test_pipeline_pull (pipeline, "out");
    gboolean shows_bars = test_color_distance (test_frame_color (frame, 10, 30), 0xffffff) < 16;

    g_assert_cmpint (shows_bars, ==, i < 2 || i >= 6);
  }
}

static void
assert_complains (TestPipeline *pipeline, GstMessageType type, const gchar *words)
{
  g_autoptr (GstMessage) message = NULL;
  g_autoptr (GError) error = NULL;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  message = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline), TEST_PATIENCE, type);
  g_assert_nonnull (message);
  gst_structure_get (gst_message_get_structure (message), "gerror", G_TYPE_ERROR, &error, NULL);
  g_assert_nonnull (strstr (error->message, words));
}

static void
test_never_a_signal (void)
{
  static const gchar *const files[] = { "", "bb" };

  for (gsize i = 0; i < G_N_ELEMENTS (files); i++) {
    g_autoptr (TestFolder) folder = test_folder_new ();
    g_autofree gchar *path = write_signal (folder, files[i]);
    g_autoptr (TestPipeline) pipeline =
        test_pipeline_new ("filesrc location=%s ! quadadc ! appsink name=out sync=false", path);

    assert_complains (pipeline, GST_MESSAGE_WARNING, "sample-rate=28636363, sample-format=u8");
    g_assert_null (test_pipeline_pull (pipeline, "out"));
  }
}

static void
test_rate_out_of_range (void)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("fakesrc ! quadadc sample-rate=20 ! fakesink");

  assert_complains (pipeline, GST_MESSAGE_ERROR, "from 5000000 to 200000000");
}

static void
test_command (void)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "videotestsrc num-buffers=4 ! quaddac sample-rate=5000000 command=pan-right ! quadadc ! "
      "fakesink");
  g_autoptr (GPtrArray) messages = test_pipeline_run (pipeline, "quadadc-command");
  guint64 time;
  guint code;

  g_assert_cmpuint (messages->len, ==, 1);
  g_assert_true (gst_structure_get (
      messages->pdata[0], "code", G_TYPE_UINT, &code, "running-time", G_TYPE_UINT64, &time, NULL));
  g_assert_cmpuint (code, ==, 3);
  g_assert_cmpstr (gst_structure_get_string (messages->pdata[0], "command"), ==, "pan-right");
  assert_time_near (time, 20 * GST_MSECOND, 3 * GST_MSECOND);
}

static void
test_seek (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = write_signal (folder, "b");
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("filesrc location=%s ! " ADC " ! appsink name=out sync=false", path);
  g_autoptr (GstSample) frame = NULL;
  gint64 duration;

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  gst_element_get_state (pipeline, NULL, NULL, TEST_PATIENCE);
  g_assert_true (gst_element_query_duration (pipeline, GST_FORMAT_TIME, &duration));
  g_assert_cmpint (duration, ==, N_FRAMES * FRAME);
  g_assert_true (
      gst_element_seek_simple (pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 5 * FRAME / 2));
  test_pipeline_play (pipeline);
  frame = test_pipeline_pull (pipeline, "out");
  g_assert_cmpuint (GST_BUFFER_PTS (gst_sample_get_buffer (frame)), ==, 3 * FRAME);
}

static void
test_live_timestamps (void)
{
  GstHarness *harness = harness_new (TRUE);

  g_assert_cmpuint (gst_harness_query_latency (harness), ==, 21 * GST_MSECOND);
  /* Buffers that arrive unevenly make even frames. */
  for (guint ms = 0; ms < 200; ms += 10)
    push_bars (harness, ms, 10, GST_SECOND + (ms + ms % 30 / 2) * GST_MSECOND);
  assert_time_near (last_timestamp (harness), 1160 * GST_MSECOND, GST_MSECOND);

  push_bars (harness, 0, 41, 5 * GST_SECOND);
  assert_time_near (last_timestamp (harness), 5020 * GST_MSECOND, GST_USECOND);
  gst_harness_teardown (harness);
}

static void
test_live_without_timestamps (void)
{
  GstHarness *harness = harness_new (TRUE);
  GstClockTime now = 0;

  gst_harness_use_testclock (harness);
  /* The converter's crystal is 0.2 % slow, which would add up to 6 ms. */
  for (guint ms = 0; ms < 3000; ms += 20) {
    now = 7 * GST_SECOND + (ms + 20) * 1002 * GST_USECOND;
    gst_harness_set_time (harness, now);
    push_bars (harness, ms, 20, GST_CLOCK_TIME_NONE);
  }
  assert_time_near (last_timestamp (harness), now - 20 * GST_MSECOND, 3 * GST_MSECOND);
  gst_harness_teardown (harness);
}

static gint
pull_pixel (GstHarness *harness, gint x)
{
  g_autoptr (GstBuffer) buffer = gst_harness_try_pull (harness);
  guint8 pixel;

  g_assert_nonnull (buffer);
  gst_buffer_extract (buffer, 50 * 256 + x, &pixel, 1);
  return pixel;
}

static void
test_window_moves_while_playing (void)
{
  GstHarness *harness = harness_new (FALSE);
  gint cyan;

  push_bars (harness, 0, 21, GST_CLOCK_TIME_NONE);
  cyan = pull_pixel (harness, 80);
  g_object_set (harness->element, "offset-x", 64, NULL);
  push_bars (harness, 21, 40, GST_CLOCK_TIME_NONE);

  /* The picture that had begun stays where it was. */
  g_assert_cmpint (pull_pixel (harness, 16), >, 250);
  g_assert_cmpint (abs (pull_pixel (harness, 16) - cyan), <=, 4);
  gst_harness_teardown (harness);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/quadadc/decodes-a-file", test_file);
  g_test_add_func ("/quadadc/caps-of-each-profile", test_caps);
  g_test_add_func ("/quadadc/reports-the-signal", test_signal_messages);
  g_test_add_func ("/quadadc/mix-goes-on-without-a-signal", test_mix_goes_on);
  g_test_add_func ("/quadadc/warns-if-there-never-was-a-signal", test_never_a_signal);
  g_test_add_func ("/quadadc/refuses-a-rate-out-of-range", test_rate_out_of_range);
  g_test_add_func ("/quadadc/reports-a-command-once", test_command);
  g_test_add_func ("/quadadc/seeks-in-a-file", test_seek);
  g_test_add_func ("/quadadc/follows-live-timestamps", test_live_timestamps);
  g_test_add_func ("/quadadc/follows-the-clock-without-timestamps", test_live_without_timestamps);
  g_test_add_func ("/quadadc/window-moves-while-playing", test_window_moves_while_playing);
  return g_test_run ();
}
