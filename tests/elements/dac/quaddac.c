/* What quaddac negotiates, and which picture it puts in which field. */

#include <gst/check/gstharness.h>
#include <gst/video/video.h>
#include <math.h>

#include "tests/helpers/pipeline.h"

#define PAL_GREY "video/x-raw, format=GRAY8, width=720, height=576"
#define FIELD (20 * GST_MSECOND)

/* At 10 MS/s a PAL line is 640 samples, and a conference pixel is one. */
#define LINE 640
#define BLANKING 64
#define SWING 140

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHarness, gst_harness_teardown)

static GstHarness *
harness_new (const gchar *properties, const gchar *caps)
{
  g_autofree gchar *line = g_strconcat ("quaddac name=dac sample-rate=10000000 ", properties, NULL);
  GstHarness *harness = gst_harness_new_parse (line);

  gst_harness_set_src_caps_str (harness, caps);
  return harness;
}

/* A frame whose even rows are @top and whose odd rows are @bottom, in tenths of white. */
static void
push_frame (GstHarness *harness, gint top, gint bottom, GstClockTime time, guint flags)
{
  GstBuffer *frame = gst_buffer_new_allocate (NULL, 720 * 576, NULL);

  for (gsize row = 0; row < 576; row++)
    gst_buffer_memset (frame, row * 720, (row % 2 ? bottom : top) * 255 / 10, 720);
  GST_BUFFER_PTS (frame) = time;
  GST_BUFFER_FLAG_SET (frame, flags);
  g_assert_cmpint (gst_harness_push (harness, frame), ==, GST_FLOW_OK);
}

static gint
tenths_at (GstBuffer *field, gsize sample)
{
  guint8 code;

  g_assert_cmpuint (gst_buffer_extract (field, sample, &code, 1), ==, 1);
  return (gint) lround (10.0 * (code - BLANKING) / SWING);
}

/* Each digit of @expected is the brightness of one field. The signal must have no break. */
static void
assert_fields (GstHarness *harness, const gchar *expected)
{
  g_autoptr (GString) seen = g_string_new (NULL);
  guint64 offset = GST_BUFFER_OFFSET_NONE;

  while (gst_harness_buffers_in_queue (harness) > 0) {
    g_autoptr (GstBuffer) field = gst_harness_pull (harness);

    g_string_append_c (seen, '0' + tenths_at (field, 100 * LINE + LINE / 2));
    g_assert_true (offset == GST_BUFFER_OFFSET_NONE || offset == GST_BUFFER_OFFSET (field));
    offset = GST_BUFFER_OFFSET (field) + gst_buffer_get_size (field);
  }
  g_assert_cmpstr (seen->str, ==, expected);
}

static void
test_sources_need_no_glue (void)
{
  static const gchar *const cases[][2] = {
    { "quaddac", "width=720, height=576, framerate=25/1, pixel-aspect-ratio=12/11" },
    { "quadmix ! quaddac",
        "format=I420, height=576, framerate=25/1, pixel-aspect-ratio=12/11, colorimetry=bt601" },
    { "quadmix ! quaddac standard=ntsc",
        "width=720, height=480, framerate=30000/1001, pixel-aspect-ratio=10/11" },
    { "video/x-raw,framerate=30000/1001 ! quaddac", "height=480, pixel-aspect-ratio=10/11" },
    { "quadmix ! video/x-raw,width=512,height=256 ! quaddac",
        "format=GRAY8, framerate=50/1, pixel-aspect-ratio=48/65" },
    { "video/x-raw,width=320,height=180,framerate=30/1 ! videoconvert ! videoscale ! quaddac",
        "width=720, height=576, framerate=30/1, pixel-aspect-ratio=12/11" },
    { "video/x-raw,pixel-aspect-ratio=16/11,colorimetry=bt709 ! quaddac", "height=576" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (TestPipeline) pipeline =
        test_pipeline_new ("videotestsrc num-buffers=1 ! %s name=dac ! fakesink", cases[i][0]);
    g_autofree gchar *text = g_strconcat ("video/x-raw, ", cases[i][1], NULL);
    g_autoptr (GstCaps) expected = gst_caps_from_string (text);

    g_ptr_array_unref (test_pipeline_run (pipeline, "none"));

    g_autoptr (GstCaps) caps =
        gst_pad_get_current_caps (test_pipeline_pad (pipeline, "dac", "sink"));
    g_assert_true (gst_caps_is_subset (caps, expected));
  }
}

static void
test_other_sizes_are_refused (void)
{
  g_autoptr (GstHarness) harness = gst_harness_new_parse ("quaddac standard=ntsc");
  g_autoptr (GstCaps) pal = gst_caps_from_string (PAL_GREY ", framerate=25/1");
  g_autoptr (GstCaps) vga =
      gst_caps_from_string ("video/x-raw, format=I420, width=640, height=480, framerate=30/1");

  g_assert_false (gst_pad_peer_query_accept_caps (harness->srcpad, pal));
  g_assert_false (gst_pad_peer_query_accept_caps (harness->srcpad, vga));
}

static gdouble
sample_at (const GstMapInfo *map, const gchar *format, gsize i)
{
  if (g_str_equal (format, "f32"))
    return GST_READ_FLOAT_LE (map->data + 4 * i);
  if (g_str_has_suffix (format, "8"))
    return format[0] == 'u' ? map->data[i] : (gint8) map->data[i];
  return format[0] == 'u' ? GST_READ_UINT16_LE (map->data + 2 * i)
                          : (gint16) GST_READ_UINT16_LE (map->data + 2 * i);
}

static void
test_every_format_has_its_documented_codes (void)
{
  static const struct {
    const gchar *name;
    gdouble sync, blanking, white;
  } formats[] = {
    { "u8", 4, 64, 204 },
    { "s8", -124, -64, 76 },
    { "u16", 1024, 16384, 52224 },
    { "s16", -31744, -16384, 19456 },
    { "f32", -0.96875, -0.5, 0.59375 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++) {
    const gchar *name = formats[i].name;
    g_autofree gchar *property = g_strconcat ("sample-format=", name, NULL);
    g_autofree gchar *expected =
        g_strdup_printf ("video/x-composite, format=(string)%s, rate=(int)10000000", name);
    g_autoptr (GstHarness) harness = harness_new (property, PAL_GREY ", framerate=50/1");
    GstMapInfo map;

    push_frame (harness, 10, 10, 0, 0);

    g_autoptr (GstBuffer) field = gst_harness_pull (harness);
    g_autoptr (GstCaps) caps = gst_pad_get_current_caps (harness->sinkpad);
    g_autofree gchar *text = gst_caps_to_string (caps);

    g_assert_cmpstr (text, ==, expected);
    gst_buffer_map (field, &map, GST_MAP_READ);
    g_assert_cmpfloat_with_epsilon (sample_at (&map, name, 99 * LINE + 20), formats[i].sync, 1e-5);
    g_assert_cmpfloat_with_epsilon (
        sample_at (&map, name, 99 * LINE + 90), formats[i].blanking, 1e-5);
    g_assert_cmpfloat_with_epsilon (
        sample_at (&map, name, 99 * LINE + 300), formats[i].white, 1e-5);
    gst_buffer_unmap (field, &map);
  }
}

static void
test_timestamps_count_the_samples (void)
{
  g_autoptr (GstHarness) harness =
      harness_new ("", "video/x-raw, format=GRAY8, width=720, height=480, framerate=30000/1001");
  guint64 n_samples = 0;

  for (guint i = 0; i < 3; i++)
    push_frame (harness, 5, 5, 7 * GST_SECOND + i * GST_SECOND * 1001 / 30000, 0);
  while (gst_harness_buffers_in_queue (harness) > 0) {
    g_autoptr (GstBuffer) field = gst_harness_pull (harness);

    g_assert_cmpuint (GST_BUFFER_PTS (field), ==, 7 * GST_SECOND + n_samples * 100);
    g_assert_cmpuint (GST_BUFFER_DURATION (field), ==, gst_buffer_get_size (field) * 100);
    g_assert_cmpint (GST_BUFFER_IS_DISCONT (field), ==, n_samples == 0);
    n_samples += gst_buffer_get_size (field);
  }
  g_assert_cmpuint (n_samples, ==, 1001000);
}

static void
test_other_rates_repeat_or_drop (void)
{
  static const struct {
    gint rate, n_frames;
    const gchar *fields;
  } cases[] = { { 10, 2, "1111122222" }, { 30, 6, "1122344556" }, { 100, 8, "1357" } };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *caps = g_strdup_printf (PAL_GREY ", framerate=%d/1", cases[i].rate);
    g_autoptr (GstHarness) harness = harness_new ("", caps);

    for (gint n = 0; n < cases[i].n_frames; n++)
      push_frame (harness, n + 1, n + 1, n * GST_SECOND / cases[i].rate, 0);
    assert_fields (harness, cases[i].fields);
  }
}

static void
test_jitter_drops_nothing (void)
{
  g_autoptr (GstHarness) harness = harness_new ("", PAL_GREY ", framerate=50/1");

  for (gint n = 0; n < 7; n++)
    push_frame (harness, n, n, n * FIELD + (n == 0 ? 0 : n % 2 ? 12 : 8) * GST_MSECOND, 0);
  assert_fields (harness, "0123456");
}

static void
test_pauses_are_filled_and_leaps_are_not (void)
{
  g_autoptr (GstHarness) harness = harness_new ("", PAL_GREY ", framerate=25/1");

  g_assert_true (gst_harness_push_event (harness, gst_event_new_gap (0, 2 * FIELD)));
  push_frame (harness, 1, 1, 2 * FIELD, 0);
  push_frame (harness, 2, 2, 7 * FIELD, 0);
  g_assert_true (gst_harness_push_event (harness, gst_event_new_gap (9 * FIELD, FIELD)));
  push_frame (harness, 3, 3, 3600 * GST_SECOND, 0);
  push_frame (harness, 4, 4, 0, 0);
  push_frame (harness, 5, 5, GST_CLOCK_TIME_NONE, 0);
  gst_harness_set_src_caps_str (harness, PAL_GREY ", framerate=50/1");
  push_frame (harness, 6, 6, 4 * FIELD, 0);
  assert_fields (harness, "00111112223344556");
}

static void
test_interlaced_fields_keep_their_order (void)
{
  const gchar *caps = PAL_GREY ", framerate=25/1, interlace-mode=interleaved";
  g_autoptr (GstHarness) top = harness_new ("", caps);
  g_autoptr (GstHarness) bottom = harness_new ("", caps);

  push_frame (top, 1, 2, 0, GST_VIDEO_BUFFER_FLAG_TFF);
  push_frame (top, 3, 4, 3 * FIELD, GST_VIDEO_BUFFER_FLAG_TFF);
  assert_fields (top, "1234");

  /* The signal begins with a top field, which has nothing earlier to show. */
  push_frame (bottom, 2, 1, 0, 0);
  push_frame (bottom, 4, 3, 2 * FIELD, 0);
  assert_fields (bottom, "21234");
}

static void
test_command_changes_while_playing (void)
{
  static const gchar *const steps[][2] = {
    { "none", "0000000000" },
    { "pan-left", "1000000010" },
    { "manual", "1000000000" },
    { "0x70", "1011100000" },
    { "sideways", "1011100000" },
    { "255", "1111111110" },
    { "256", "1111111110" },
  };
  g_autoptr (GstHarness) harness = harness_new ("", PAL_GREY ", framerate=50/1");

  for (gsize i = 0; i < G_N_ELEMENTS (steps); i++) {
    gst_harness_set (harness, "quaddac", "command", steps[i][0], NULL);
    push_frame (harness, 5, 5, i * FIELD, 0);

    g_autoptr (GstBuffer) field = gst_harness_pull (harness);

    for (gint bit = 0; bit < 10; bit++)
      g_assert_cmpint (tenths_at (field, (12 + i % 2) * LINE + 121 + 32 * bit), ==,
          10 * (steps[i][1][bit] - '0'));
  }
}

static void
test_mistakes_are_named (void)
{
  static const gchar *const cases[][2] = {
    { "videotestsrc ! quaddac command=left", "pan-left" },
    { "fakesrc sizetype=fixed filltype=zero ! " PAL_GREY ",framerate=25/1 ! quaddac", "smaller" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (TestPipeline) pipeline = test_pipeline_new ("%s ! fakesink", cases[i][0]);
    g_autoptr (GError) error = NULL;

    gst_element_set_state (pipeline, GST_STATE_PLAYING);

    g_autoptr (GstMessage) message =
        gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline), TEST_PATIENCE, GST_MESSAGE_ERROR);

    gst_message_parse_error (message, &error, NULL);
    g_assert_nonnull (strstr (error->message, cases[i][1]));
  }
}

static void
test_conference_rows_are_read_out_in_every_field (void)
{
  g_autoptr (GstHarness) harness =
      harness_new ("", "video/x-raw, format=GRAY8, width=512, height=256, framerate=25/1");
  GstBuffer *frame = gst_buffer_new_allocate (NULL, 512 * 256, NULL);

  /* White in the top left and the bottom right. */
  for (gsize half_row = 0; half_row < 512; half_row++)
    gst_buffer_memset (frame, half_row * 256, half_row % 2 == half_row / 256 ? 255 : 0, 256);
  g_assert_cmpint (gst_harness_push (harness, frame), ==, GST_FLOW_OK);

  /* Lines 22 and 335, counted from the start of their buffers. The pixels begin at 10.86 µs. */
  for (gsize first = 21; first <= 22; first++) {
    g_autoptr (GstBuffer) field = gst_harness_pull (harness);

    for (gsize line = first - 1; line <= first + 256; line++) {
      gint left = line >= first && line < first + 128 ? 10 : 0;
      gint right = line >= first + 128 && line < first + 256 ? 10 : 0;

      g_assert_cmpint (tenths_at (field, line * LINE + 112), ==, left);
      g_assert_cmpint (tenths_at (field, line * LINE + 361), ==, left);
      g_assert_cmpint (tenths_at (field, line * LINE + 368), ==, right);
      g_assert_cmpint (tenths_at (field, line * LINE + 616), ==, right);
    }
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/quaddac/sources-need-no-glue", test_sources_need_no_glue);
  g_test_add_func ("/quaddac/other-sizes-are-refused", test_other_sizes_are_refused);
  g_test_add_func (
      "/quaddac/every-format-has-its-documented-codes", test_every_format_has_its_documented_codes);
  g_test_add_func ("/quaddac/timestamps-count-the-samples", test_timestamps_count_the_samples);
  g_test_add_func ("/quaddac/other-rates-repeat-or-drop", test_other_rates_repeat_or_drop);
  g_test_add_func ("/quaddac/jitter-drops-nothing", test_jitter_drops_nothing);
  g_test_add_func (
      "/quaddac/pauses-are-filled-and-leaps-are-not", test_pauses_are_filled_and_leaps_are_not);
  g_test_add_func (
      "/quaddac/interlaced-fields-keep-their-order", test_interlaced_fields_keep_their_order);
  g_test_add_func ("/quaddac/command-changes-while-playing", test_command_changes_while_playing);
  g_test_add_func ("/quaddac/conference-rows-are-read-out-in-every-field",
      test_conference_rows_are_read_out_in_every_field);
  g_test_add_func ("/quaddac/mistakes-are-named", test_mistakes_are_named);
  return g_test_run ();
}
