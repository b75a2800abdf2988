/* Formats, shapes and colours, and what is drawn over them. */

#include "mixer/picture.h"
#include "tests/elements/mix/rig.h"

#define ORANGE 0xff8000

/* The first frame of one source mixed alone. */
static GstSample *
mix_one (const gchar *source, const gchar *properties, const gchar *output)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "videotestsrc num-buffers=1 %s ! quadmix %s ! %s ! appsink name=out sync=false", source,
      properties, output);

  test_pipeline_play (pipeline);
  return test_pipeline_pull (pipeline, "out");
}

/* How many pixels of @area are near @color, and the smallest rectangle that holds them. */
static guint
find_color (GstSample *frame, QmRect area, guint32 color, gint tolerance, QmRect *bounds)
{
  gint left = G_MAXINT, top = G_MAXINT, right = 0, bottom = 0;
  guint count = 0;

  for (gint y = area.y; y < area.y + area.height; y++) {
    for (gint x = area.x; x < area.x + area.width; x++) {
      if (test_color_distance (test_frame_color (frame, x, y), color) > tolerance)
        continue;
      count++;
      left = MIN (left, x);
      top = MIN (top, y);
      right = MAX (right, x + 1);
      bottom = MAX (bottom, y + 1);
    }
  }
  if (bounds)
    *bounds = (QmRect){ left, top, right - left, bottom - top };
  return count;
}

static void
assert_caps (GstSample *frame, const gchar *description)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (description);

  if (!gst_caps_is_subset (gst_sample_get_caps (frame), caps))
    g_assert_cmpstr (gst_caps_to_string (gst_sample_get_caps (frame)), ==, description);
}

static void
test_output_is_full_hd_unless_downstream_asks (void)
{
  static const gchar *const cases[][2] = {
    { "identity",
        "video/x-raw,format=I420,width=1920,height=1080,framerate=30/1,pixel-aspect-ratio=1/1,"
        "interlace-mode=progressive,colorimetry=bt709" },
    { "video/x-raw,height=360", "video/x-raw,width=640,height=360,colorimetry=bt709" },
    { "video/x-raw,width=64,format={GRAY8,NV12}", "video/x-raw,format=NV12,height=36" },
    { "video/x-raw,width=72,height=57,framerate=25/1,pixel-aspect-ratio=16/15,colorimetry=bt601",
        "video/x-raw,height=57,framerate=25/1,pixel-aspect-ratio=16/15,colorimetry=bt601" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GstSample) frame =
        mix_one ("pattern=red ! video/x-raw,format=YUY2,framerate=7/1,interlace-mode=interleaved",
            "", cases[i][0]);

    assert_caps (frame, cases[i][1]);
    assert_color_near (test_frame_quadrant (frame, 1), RED, 4);
  }
}

static void
test_converter_downstream_does_not_lose_the_colour (void)
{
  g_autoptr (GstSample) frame =
      mix_one ("pattern=red", "", "videoconvert ! video/x-raw,width=64,format={RGB,GRAY8}");

  assert_color_near (test_frame_quadrant (frame, 1), RED, 4);
}

static void
test_every_format_reaches_every_output (void)
{
  static const gchar *const inputs[] = { "I420", "YV12", "NV12", "YUY2", "UYVY", "Y42B", "Y444",
    "BGRx", "RGBx", "xRGB", "xBGR", "BGRA", "RGBA", "ARGB", "ABGR", "RGB", "BGR", "GRAY8" };
  static const gchar *const outputs[] = { "I420", "NV12", "BGRx" };

  for (guint i = 0; i < G_N_ELEMENTS (inputs) * G_N_ELEMENTS (outputs); i++) {
    const gchar *input = inputs[i / G_N_ELEMENTS (outputs)];
    guint32 color = g_str_equal (input, "GRAY8") ? WHITE : ORANGE;
    g_autofree gchar *source = g_strdup_printf (
        "pattern=solid-color foreground-color=0xff%06x ! video/x-raw,format=%s,width=66,height=39",
        color, input);
    g_autofree gchar *output = g_strdup_printf (
        "video/x-raw,format=%s,width=41,height=25", outputs[i % G_N_ELEMENTS (outputs)]);
    g_autoptr (GstSample) frame = mix_one (source, "scaling=fill", output);

    /* videotestsrc's grey stops at studio white. */
    g_assert_cmpuint (
        find_color (frame, (QmRect){ 0, 0, 20, 12 }, color, color == WHITE ? 20 : 4, NULL), ==,
        240);
    g_assert_cmpuint (
        find_color (frame, (QmRect){ 0, 0, 41, 25 }, BLACK, 0, NULL), ==, 41 * 25 - 240);
  }
}

static GstBuffer *
planar_buffer (gsize luma_size, const guint8 codes[3])
{
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, luma_size * 3 / 2, NULL);

  gst_buffer_memset (buffer, 0, codes[0], luma_size);
  gst_buffer_memset (buffer, luma_size, codes[1], luma_size / 4);
  gst_buffer_memset (buffer, luma_size * 5 / 4, codes[2], luma_size / 4);
  return buffer;
}

static void
test_colorimetries_mix_and_change_midstream (void)
{
  static const struct {
    const gchar *caps;
    guint8 green[3];
  } cameras[] = {
    { "video/x-raw,format=I420,width=32,height=18,colorimetry=bt601", { 145, 54, 34 } },
    { "video/x-raw,format=I420,width=32,height=18,colorimetry=bt709", { 173, 42, 26 } },
    { "video/x-raw,format=I420,width=32,height=18,colorimetry=1:4:0:0", { 150, 44, 21 } },
  };
  g_autoptr (Rig) rig = rig_new (FALSE, "");

  for (guint i = 0; i < 3; i++)
    rig_add (rig, i, RED)->rate = 0;
  for (guint frame = 0; frame < 3; frame++) {
    for (guint i = 0; i < 3; i++) {
      guint kind = (i + frame) % 3;

      camera_set_caps (&rig->cameras[i], cameras[kind].caps);
      camera_push (&rig->cameras[i], planar_buffer (32 * 18, cameras[kind].green), frame, RIG_RATE);
    }
    rig_step (rig, 1);
    assert_quad (rig->frame, GREEN, GREEN, GREEN, BLACK);
  }
}

static void
test_picture_keeps_its_own_caps_when_new_ones_arrive (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "");
  Camera *camera = rig_add (rig, 0, RED);

  rig_step (rig, 1);
  camera->silent = TRUE;
  camera_set_caps (camera, "video/x-raw,format=GRAY8,width=640,height=480");
  rig_step (rig, 2);
  assert_quad (rig->frame, RED, BLACK, BLACK, BLACK);
  assert_caps (rig->frame, "video/x-raw,format=I420,width=320,height=180");
}

static void
test_half_size_is_the_rounded_mean (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "");
  Camera *camera =
      rig_connect (rig, 0, "video/x-raw,format=I420,width=320,height=180,colorimetry=bt709");
  static guint8 in[RIG_HEIGHT * 3 / 2][RIG_WIDTH], out[RIG_HEIGHT][RIG_WIDTH];

  for (guint i = 0; i < sizeof in; i++)
    in[i / RIG_WIDTH][i % RIG_WIDTH] = g_test_rand_int ();
  camera_push (camera, gst_buffer_new_memdup (in, sizeof in), 0, RIG_RATE);
  rig_step (rig, 1);
  gst_buffer_extract (gst_sample_get_buffer (rig->frame), 0, out, sizeof out);
  for (gint y = 0; y < RIG_HEIGHT; y += 2) {
    for (gint x = 0; x < RIG_WIDTH; x += 2) {
      g_assert_cmpint (out[y / 2][x / 2], ==,
          (in[y][x] + in[y][x + 1] + in[y + 1][x] + in[y + 1][x + 1] + 2) / 4);
    }
  }
}

static void
test_shapes_are_kept (void)
{
  static const struct {
    const gchar *camera, *screen;
    gint width, height;
  } cases[] = {
    { "width=160,height=120", "1/1", 120, 90 },
    { "width=90,height=160", "1/1", 50, 90 },
    { "width=180,height=144,pixel-aspect-ratio=64/45", "1/1", 160, 90 },
    { "width=333,height=111", "1/1", 160, 54 },
    { "width=100,height=100", "3/2", 60, 90 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *source = g_strdup_printf ("pattern=white ! video/x-raw,%s", cases[i].camera);
    g_autofree gchar *output =
        g_strdup_printf ("video/x-raw,width=160,height=90,pixel-aspect-ratio=%s", cases[i].screen);
    g_autoptr (GstSample) frame = mix_one (source, "layout=solo", output);
    QmRect bounds;

    g_assert_cmpuint (find_color (frame, (QmRect){ 0, 0, 160, 90 }, WHITE, 3, &bounds), ==,
        cases[i].width * cases[i].height);
    g_assert_cmpint (bounds.width, ==, cases[i].width);
    g_assert_cmpint (ABS (160 - bounds.width - 2 * bounds.x), <=, 2);
  }
}

static void
test_padding_is_not_shown (void)
{
  enum {
    STRIDE = 48,
    OFFSET = 7
  };
  g_autoptr (Rig) rig = rig_new (FALSE, "scaling=stretch");
  Camera *camera = rig_connect (rig, 0, "video/x-raw,format=GRAY8,width=33,height=19");
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, OFFSET + STRIDE * 19, NULL);

  gst_buffer_memset (buffer, 0, 0, G_MAXSIZE);
  for (gint y = 0; y < 19; y++)
    gst_buffer_memset (buffer, OFFSET + y * STRIDE, 255, 33);
  gst_buffer_add_video_meta_full (
      buffer, 0, GST_VIDEO_FORMAT_GRAY8, 33, 19, 1, (gsize[4]){ OFFSET }, (gint[4]){ STRIDE });
  camera_push (camera, buffer, 0, RIG_RATE);
  rig_step (rig, 1);
  g_assert_cmpuint (
      find_color (rig->frame, (QmRect){ 0, 0, 160, 90 }, WHITE, 1, NULL), ==, 160 * 90);
}

static gboolean
refuse_map (GstVideoMeta *meta, guint plane, GstMapInfo *info, gpointer *data, gint *stride,
    GstMapFlags flags)
{
  g_assert_not_reached ();
}

static void
test_camera_that_is_not_shown_is_not_mapped (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "layout=solo");
  GstBuffer *buffer = flat_buffer (GREEN);

  gst_buffer_add_video_meta (buffer, 0, GST_VIDEO_FORMAT_BGRx, 32, 18)->map = refuse_map;
  rig_add (rig, 0, RED);
  camera_push (rig_connect (rig, 1, RIG_CAMERA_CAPS), buffer, 0, RIG_RATE);
  rig_step (rig, 1);
  assert_quad (rig->frame, RED, RED, RED, RED);
}

/* The top field is white and the bottom one black, so the colour tells which was read. */
static GstBuffer *
combed_buffer (guint flags)
{
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, RIG_WIDTH * RIG_HEIGHT, NULL);

  for (gint y = 0; y < RIG_HEIGHT; y++)
    gst_buffer_memset (buffer, y * RIG_WIDTH, y % 2 ? 0 : 255, RIG_WIDTH);
  GST_BUFFER_FLAG_SET (buffer, flags);
  return buffer;
}

static void
test_interlace_modes_mix_without_combing (void)
{
  static const gchar *const modes[] = { "interleaved,field-order=top-field-first",
    "interleaved,field-order=bottom-field-first", "progressive", "mixed" };
  static const struct {
    guint flags;
    guint32 color;
  } mixed[] = {
    { GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF, WHITE },
    { GST_VIDEO_BUFFER_FLAG_INTERLACED, BLACK },
    { 0, 0x808080 },
  };
  g_autoptr (Rig) rig = rig_new (FALSE, "");

  for (guint i = 0; i < 4; i++) {
    g_autofree gchar *caps = g_strdup_printf (
        "video/x-raw,format=GRAY8,width=320,height=180,interlace-mode=%s", modes[i]);

    rig_connect (rig, i, caps);
  }
  for (guint frame = 0; frame < G_N_ELEMENTS (mixed); frame++) {
    for (guint i = 0; i < 4; i++)
      camera_push (
          &rig->cameras[i], combed_buffer (i == 3 ? mixed[frame].flags : 0), frame, RIG_RATE);
    rig_step (rig, 1);
    assert_quad (rig->frame, WHITE, BLACK, 0x808080, mixed[frame].color);
  }
}

static void
test_short_frame_is_a_warning_and_no_signal (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "");

  camera_set_caps (rig_add (rig, 0, RED), "video/x-raw,format=BGRx,width=640,height=480");
  rig_add (rig, 1, GREEN);
  rig_step (rig, 3);
  assert_quad (rig->frame, NO_SIGNAL, GREEN, BLACK, BLACK);

  g_autoptr (GstMessage) warning = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_WARNING);

  g_assert_nonnull (warning);
  g_assert_null (gst_bus_pop_filtered (rig->bus, GST_MESSAGE_WARNING | GST_MESSAGE_ERROR));
}

/* The number of pixels in the first quadrant that are no longer its camera's blue. */
static guint
count_drawn (Rig *rig)
{
  rig_step (rig, 1);
  return 160 * 90 - find_color (rig->frame, (QmRect){ 0, 0, 160, 90 }, BLUE, 4, NULL);
}

static guint
count_label (Rig *rig, const gchar *label)
{
  g_object_set (rig->cameras[0].pad, "label", label, NULL);
  return count_drawn (rig);
}

static void
test_labels_are_plain_text_that_stays_in_its_tile (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "");
  g_autofree gchar *endless = g_strnfill (100000, 'W');

  rig_add (rig, 0, BLUE);
  g_assert_cmpuint (count_label (rig, "Ann"), >, 0);
  g_assert_cmpuint (count_label (rig, "<b>Ann</b>"), >, 2 * count_label (rig, "Ann"));
  g_assert_cmpuint (count_label (rig, "שלום مرحبا Привет 你好"), >, 0);
  g_assert_cmpuint (count_label (rig, "bad \xff\xc3 bytes\nand a line"), >, 0);
  g_assert_cmpuint (count_label (rig, endless), >, 140 * 10);
  g_assert_cmpuint (find_color (rig->frame, (QmRect){ 160, 0, 8, 98 }, BLACK, 0, NULL), ==, 8 * 98);
  g_assert_cmpuint (count_label (rig, ""), ==, 0);
}

static void
test_marks_are_drawn_only_when_asked_for (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "");

  g_object_set (rig_add (rig, 0, BLUE)->pad, "muted", TRUE, "talking", TRUE, NULL);
  g_assert_cmpuint (count_drawn (rig), ==, 0);

  g_object_set (rig->mix, "show-muted", TRUE, NULL);
  rig_step (rig, 1);
  g_assert_cmpuint (find_color (rig->frame, (QmRect){ 130, 0, 30, 30 }, 0xd92626, 30, NULL), >, 20);

  g_object_set (rig->mix, "show-talker", TRUE, NULL);
  rig_step (rig, 1);
  assert_color_near (test_frame_color (rig->frame, 0, 45), 0x30d060, 4);

  g_object_set (rig->cameras[0].pad, "muted", FALSE, "talking", FALSE, NULL);
  g_assert_cmpuint (count_drawn (rig), ==, 0);

  g_object_set (rig->mix, "border", 4, "scaling", 1, NULL);
  g_assert_cmpuint (count_drawn (rig), ==, 160 * 90 - 152 * 82);
  assert_color_near (test_frame_color (rig->frame, 159, 89), 0x606060, 2);
  assert_color_near (test_frame_color (rig->frame, 160, 90), BLACK, 0);
}

static void
test_notices_are_written (void)
{
  const QmRect middle = { 60, 80, 200, 20 };
  g_autoptr (Rig) rig = rig_new (TRUE, "force-live=true idle-text=Welcome");

  rig_step (rig, 1);
  g_assert_cmpuint (find_color (rig->frame, middle, WHITE, 100, NULL), >, 20);

  rig_request (rig, 0);
  rig_step (rig, 1);
  g_assert_cmpuint (find_color (rig->frame, middle, WHITE, 100, NULL), ==, 0);
  g_assert_cmpuint (find_color (rig->frame, (QmRect){ 40, 35, 80, 20 }, WHITE, 100, NULL), >, 10);
}

static void
test_link_is_shown_as_qr_code (void)
{
  const QmRect right = { 160, 0, 160, 150 }, bottom = { 0, 150, 320, 30 };
  /* The smallest code has 21 dots a side, and a margin of 4. */
  const gint dot = 4, side = 29 * dot;
  g_autoptr (Rig) rig = rig_new (TRUE, "force-live=true idle-text=Welcome idle-link=http://room");
  g_autofree gchar *too_long = g_strnfill (3000, 'x');
  QmRect code;

  rig_step (rig, 1);
  find_color (rig->frame, right, WHITE, 4, &code);
  g_assert_cmpint (code.width, ==, side);
  g_assert_cmpint (code.height, ==, side);
  for (gint i = 0; i < 12; i++) {
    assert_color_near (test_frame_color (rig->frame, code.x + i * dot, code.y + i * dot),
        "    # ### # "[i] == '#' ? BLACK : WHITE, 4);
  }
  g_assert_cmpuint (find_color (rig->frame, bottom, WHITE, 150, NULL), >, 10);

  g_object_set (rig->mix, "idle-link", too_long, NULL);
  rig_step (rig, 1);
  g_assert_cmpuint (find_color (rig->frame, right, WHITE, 100, NULL), ==, 0);

  g_object_set (rig->mix, "idle-link", "http://room", NULL);
  rig_request (rig, 0);
  rig_step (rig, 1);
  g_assert_cmpuint (find_color (rig->frame, right, WHITE, 100, NULL), ==, 0);
}

static void
test_tiny_output_survives_every_decoration (void)
{
  for (gint size = 1; size < 60; size += 7) {
    g_autofree gchar *output = g_strdup_printf ("video/x-raw,width=%d,height=%d", size, size);
    g_autoptr (GstSample) frame = mix_one ("",
        "border=3 show-muted=true show-talker=true sink_0::label=Name sink_0::muted=true "
        "sink_0::talking=true",
        output);

    assert_caps (frame, output);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/mix/pictures/output-is-full-hd-unless-downstream-asks",
      test_output_is_full_hd_unless_downstream_asks);
  g_test_add_func ("/mix/pictures/converter-downstream-does-not-lose-the-colour",
      test_converter_downstream_does_not_lose_the_colour);
  g_test_add_func (
      "/mix/pictures/every-format-reaches-every-output", test_every_format_reaches_every_output);
  g_test_add_func ("/mix/pictures/colorimetries-mix-and-change-midstream",
      test_colorimetries_mix_and_change_midstream);
  g_test_add_func ("/mix/pictures/picture-keeps-its-own-caps-when-new-ones-arrive",
      test_picture_keeps_its_own_caps_when_new_ones_arrive);
  g_test_add_func (
      "/mix/pictures/half-size-is-the-rounded-mean", test_half_size_is_the_rounded_mean);
  g_test_add_func ("/mix/pictures/shapes-are-kept", test_shapes_are_kept);
  g_test_add_func ("/mix/pictures/padding-is-not-shown", test_padding_is_not_shown);
  g_test_add_func ("/mix/pictures/interlace-modes-mix-without-combing",
      test_interlace_modes_mix_without_combing);
  g_test_add_func ("/mix/pictures/short-frame-is-a-warning-and-no-signal",
      test_short_frame_is_a_warning_and_no_signal);
  g_test_add_func ("/mix/pictures/labels-are-plain-text-that-stays-in-its-tile",
      test_labels_are_plain_text_that_stays_in_its_tile);
  g_test_add_func ("/mix/pictures/marks-are-drawn-only-when-asked-for",
      test_marks_are_drawn_only_when_asked_for);
  g_test_add_func ("/mix/pictures/notices-are-written", test_notices_are_written);
  g_test_add_func ("/mix/pictures/tiny-output-survives-every-decoration",
      test_tiny_output_survives_every_decoration);
  g_test_add_func ("/mix/pictures/camera-that-is-not-shown-is-not-mapped",
      test_camera_that_is_not_shown_is_not_mapped);
  g_test_add_func ("/mix/pictures/link-is-shown-as-qr-code", test_link_is_shown_as_qr_code);
  return g_test_run ();
}
