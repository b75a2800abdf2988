/* A harness pushes each frame on the test's own thread, so messages are there when it returns. */

#include <gst/check/gstharness.h>

#include "tests/helpers/frames.h"

#define GREY 100
#define STEP (GST_SECOND / 10)
#define PADDING 24

typedef struct {
  GstHarness *harness;
  GstBus *bus;
  GstVideoInfo info;
  GstClockTime time, step;
} Rig;

/* A grey picture with a bar from top to bottom. Levels are from 0 to 255 in any format. */
typedef struct {
  gdouble left, width; /* per cent */
  gint level;
} Bar;

static const Bar empty = { 0 }, person = { 25, 10, 220 };

static void
rig_set_caps (Rig *rig, const gchar *fields)
{
  g_autofree gchar *text = g_strconcat ("video/x-raw,", fields, NULL);
  GstCaps *caps = gst_caps_from_string (text);

  g_assert_true (gst_video_info_from_caps (&rig->info, caps));
  gst_harness_set_src_caps (rig->harness, caps);
}

static Rig
rig_start (void)
{
  Rig rig = { gst_harness_new ("quadmotion"), gst_bus_new (), .step = STEP };

  gst_element_set_bus (rig.harness->element, rig.bus);
  rig_set_caps (&rig, "format=GRAY8,width=128,height=72,framerate=10/1");
  return rig;
}

static void
rig_clear (Rig *rig)
{
  gst_bus_set_flushing (rig->bus, TRUE);
  gst_object_unref (rig->bus);
  gst_harness_teardown (rig->harness);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Rig, rig_clear)

#define rig_set(rig, ...) g_object_set ((rig)->harness->element, __VA_ARGS__, NULL)

static void
draw_bar (GstVideoFrame *frame, Bar bar)
{
  const GstVideoInfo *info = &frame->info;
  gboolean limited = info->colorimetry.range == GST_VIDEO_COLOR_RANGE_16_235;

  for (gint c = 0; c < (GST_VIDEO_INFO_IS_RGB (info) ? 3 : 1); c++) {
    for (gint y = 0; y < info->height; y++) {
      guint8 *row =
          GST_VIDEO_FRAME_COMP_DATA (frame, c) + y * GST_VIDEO_FRAME_COMP_STRIDE (frame, c);

      for (gint x = 0; x < info->width; x++) {
        gdouble across = 100 * (x + 0.5) / info->width - bar.left;
        gint level = across >= 0 && across < bar.width ? bar.level : GREY;

        row[x * GST_VIDEO_FRAME_COMP_PSTRIDE (frame, c)] =
            limited ? 16 + (level * 219 + 127) / 255 : level;
      }
    }
  }
}

/* With padded rows. */
static GstBuffer *
make_frame (const Rig *rig, Bar bar)
{
  GstVideoAlignment padding = { .padding_right = PADDING };
  GstVideoInfo info = rig->info;
  GstVideoFrame frame;

  gst_video_info_align (&info, &padding);

  GstBuffer *buffer = gst_buffer_new_wrapped (g_malloc0 (info.size), info.size);

  gst_buffer_add_video_meta_full (buffer, 0, GST_VIDEO_INFO_FORMAT (&info), info.width, info.height,
      GST_VIDEO_INFO_N_PLANES (&info), info.offset, info.stride);
  g_assert_true (gst_video_frame_map (&frame, &info, buffer, GST_MAP_WRITE));
  draw_bar (&frame, bar);
  gst_video_frame_unmap (&frame);
  return buffer;
}

/* Also checks that the very same buffer comes out. */
static void
show (Rig *rig, Bar bar, gint n_frames)
{
  g_autoptr (GstBuffer) picture = make_frame (rig, bar);

  for (gint i = 0; i < n_frames; i++) {
    g_autoptr (GstBuffer) in = gst_buffer_copy (picture);

    GST_BUFFER_PTS (in) = rig->time;
    rig->time += rig->step;

    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (rig->harness, gst_buffer_ref (in));

    g_assert_true (out == in);
  }
}

/* The messages since the last call, as "alarm", "covered", "alarm+covered" or "quiet". */
static void
assert_posted (Rig *rig, const gchar *expected)
{
  const gchar *const words[] = { "quiet", "alarm", "covered", "alarm+covered" };
  g_autoptr (GString) posted = g_string_new (NULL);
  GstMessage *message;

  while ((message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_ELEMENT))) {
    gboolean alarm, covered;

    g_assert_true (gst_message_has_name (message, "quadmotion"));
    g_assert_true (gst_structure_get (gst_message_get_structure (message), "alarm", G_TYPE_BOOLEAN,
        &alarm, "covered", G_TYPE_BOOLEAN, &covered, NULL));
    g_string_append_printf (posted, "%s%s", posted->len ? " " : "", words[alarm + 2 * covered]);
    gst_message_unref (message);
  }
  g_assert_cmpstr (posted->str, ==, expected);
}

static void
assert_verdict (const gchar *caps, Bar bar, const gchar *expected)
{
  g_auto (Rig) rig = rig_start ();

  g_test_message ("%s, %g %% at %d", caps, bar.width, bar.level);
  rig_set_caps (&rig, caps);
  show (&rig, empty, 1);
  show (&rig, bar, 2);
  assert_posted (&rig, expected);
}

static void
test_the_rule_is_the_same_in_every_format (void)
{
  const gchar *const formats[] = { "I420", "I420,colorimetry=1:4:0:0", "YV12", "NV12", "YUY2",
    "UYVY", "Y42B", "BGRx", "RGBx", "xRGB", "xBGR", "BGRA", "RGBA", "ARGB", "ABGR", "RGB", "BGR",
    "GRAY8" };

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_autofree gchar *caps = g_strconcat ("width=257,height=31,format=", formats[i], NULL);

    assert_verdict (caps, (Bar){ 25, 4, GREY + 50 }, "alarm");
    assert_verdict (caps, (Bar){ 25, 4, GREY - 50 }, "alarm");
    assert_verdict (caps, (Bar){ 25, 20, GREY + 47 }, "");
    assert_verdict (caps, (Bar){ 25, 3.2, 255 }, "");
  }
}

static void
test_any_size_will_do (void)
{
  assert_verdict ("format=I420,width=1920,height=1080", person, "alarm");
  assert_verdict ("format=YUY2,width=8192,height=2", person, "alarm");
  assert_verdict ("format=RGB,width=10,height=8192", person, "alarm");
  assert_verdict ("format=NV12,width=1,height=1", person, "");
}

static void
test_a_message_tells_how_much_and_when (void)
{
  g_auto (Rig) rig = rig_start ();
  gdouble area, activity;
  GstClockTime time;

  show (&rig, empty, 10);
  show (&rig, person, 2);

  g_autoptr (GstMessage) message = gst_bus_pop_filtered (rig.bus, GST_MESSAGE_ELEMENT);

  g_assert_true (gst_structure_get (gst_message_get_structure (message), "area", G_TYPE_DOUBLE,
      &area, "running-time", G_TYPE_UINT64, &time, NULL));
  g_object_get (rig.harness->element, "activity", &activity, NULL);
  g_assert_cmpfloat_with_epsilon (area, person.width, 0.5);
  g_assert_cmpfloat (activity, ==, area);
  g_assert_cmpuint (time, ==, 11 * STEP);
  show (&rig, person, 15);
  assert_posted (&rig, "quiet");
}

static void
test_any_timing_will_do (void)
{
  const struct {
    GstClockTime start, step;
    gint frames;
  } timings[] = { { 0, GST_SECOND / 240, 480 }, { 0, 5 * GST_SECOND, 2 },
    { GST_CLOCK_TIME_NONE, 0, 20 }, { GST_SECOND, 0, 20 }, { 1000 * GST_SECOND, -STEP, 20 } };

  for (guint i = 0; i < G_N_ELEMENTS (timings); i++) {
    g_auto (Rig) rig = rig_start ();

    rig.time = 500 * GST_SECOND;
    show (&rig, empty, 2);
    rig.time = timings[i].start;
    rig.step = timings[i].step;
    show (&rig, empty, timings[i].frames);
    show (&rig, person, timings[i].frames);
    assert_posted (&rig, "alarm quiet");
  }
}

static void
test_one_damaged_frame_is_not_motion (void)
{
  g_auto (Rig) rig = rig_start ();

  show (&rig, empty, 12);
  show (&rig, person, 1);
  show (&rig, empty, 12);
  assert_posted (&rig, "");
}

static void
test_new_caps_are_not_motion (void)
{
  g_auto (Rig) rig = rig_start ();

  show (&rig, empty, 5);
  rig_set_caps (&rig, "format=UYVY,width=64,height=48");
  show (&rig, person, 5);
  rig_set_caps (&rig, "format=xBGR,width=64,height=48");
  show (&rig, person, 5);
  assert_posted (&rig, "");
  show (&rig, empty, 2);
  assert_posted (&rig, "alarm");
}

static void
test_properties_change_while_playing (void)
{
  g_auto (Rig) rig = rig_start ();
  const Bar faint = { 25, 2, GREY + 30 };

  rig_set (&rig, "threshold", 20, "interval", 2 * GST_SECOND);
  show (&rig, empty, 20);
  show (&rig, faint, 10);
  rig_set (&rig, "area", 1.0, "mask", "20,0,20,100");
  show (&rig, faint, 2);
  assert_posted (&rig, "");
  rig_set (&rig, "mask", "");
  show (&rig, faint, 2);
  assert_posted (&rig, "alarm");
}

static void
test_a_bad_mask_is_a_warning (void)
{
  g_auto (Rig) rig = rig_start ();

  rig_set (&rig, "mask", "20,0,20,100", "area", 1.0);
  rig_set (&rig, "mask", "the door");
  show (&rig, empty, 1);

  g_autoptr (GstMessage) warning = gst_bus_pop_filtered (rig.bus, GST_MESSAGE_WARNING);

  g_assert_nonnull (warning);
  show (&rig, person, 5);
  assert_posted (&rig, "");
}

static void
test_a_hold_judges_nothing (void)
{
  g_auto (Rig) rig = rig_start ();

  show (&rig, empty, 5);
  show (&rig, person, 2);
  rig_set (&rig, "hold", TRUE);
  show (&rig, empty, 30);
  assert_posted (&rig, "alarm quiet");
  rig_set (&rig, "hold", FALSE);
  show (&rig, person, 10);

  /* A camera that was turned to a bare wall between two frames is not covered either. */
  rig_set (&rig, "hold", TRUE);
  rig_set (&rig, "hold", FALSE);
  show (&rig, empty, 30);
  assert_posted (&rig, "");
  show (&rig, person, 2);
  assert_posted (&rig, "alarm");
}

static void
test_a_cover_comes_and_goes (void)
{
  g_auto (Rig) rig = rig_start ();

  rig_set (&rig, "area", 100.0, "dark-is-covered", TRUE);
  show (&rig, person, 10);
  show (&rig, (Bar){ 0, 100, 0 }, 25);
  assert_posted (&rig, "covered");
  show (&rig, person, 1);
  assert_posted (&rig, "quiet");
}

static void
test_real_footage_raises_it (void)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "filesrc location=%s ! qtdemux ! avdec_h264 ! identity eos-after=30 ! videoconvert ! "
      "quadmotion ! fakesink",
      TEST_CLIP ("cockatoo.mp4"));
  g_autoptr (GPtrArray) messages = test_pipeline_run (pipeline, "quadmotion");
  gboolean alarm = FALSE;

  g_assert_cmpuint (messages->len, >, 0);
  gst_structure_get_boolean (messages->pdata[0], "alarm", &alarm);
  g_assert_true (alarm);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/quadmotion/the-rule-is-the-same-in-every-format",
      test_the_rule_is_the_same_in_every_format);
  g_test_add_func ("/quadmotion/any-size-will-do", test_any_size_will_do);
  g_test_add_func (
      "/quadmotion/a-message-tells-how-much-and-when", test_a_message_tells_how_much_and_when);
  g_test_add_func ("/quadmotion/any-timing-will-do", test_any_timing_will_do);
  g_test_add_func (
      "/quadmotion/one-damaged-frame-is-not-motion", test_one_damaged_frame_is_not_motion);
  g_test_add_func ("/quadmotion/new-caps-are-not-motion", test_new_caps_are_not_motion);
  g_test_add_func (
      "/quadmotion/properties-change-while-playing", test_properties_change_while_playing);
  g_test_add_func ("/quadmotion/a-bad-mask-is-a-warning", test_a_bad_mask_is_a_warning);
  g_test_add_func ("/quadmotion/a-hold-judges-nothing", test_a_hold_judges_nothing);
  g_test_add_func ("/quadmotion/a-cover-comes-and-goes", test_a_cover_comes_and_goes);
  g_test_add_func ("/quadmotion/real-footage-raises-it", test_real_footage_raises_it);
  return g_test_run ();
}
