/* The whole original machine: four free-running cameras, four quadadc, quadmix and quaddac, with
 * one more quadadc as the TV. hacktv plays the cameras. */

#include "tests/helpers/frames.h"
#include "tests/helpers/hacktv.h"

#define N_CAMERAS 4
#define RATE 13500000
#define SECONDS 0.4

/* By these times every camera and the TV have locked, and no camera has ended. */
#define SETTLED (160 * GST_MSECOND)
#define ENDING (320 * GST_MSECOND)

static const struct {
  const gchar *source;
  gint clock_error; /* in parts per million */
  gdouble start;    /* in seconds into its signal */
} cameras[N_CAMERAS] = {
  { TEST_CLIP ("cockatoo.mp4"), 900, 0.0031 },
  { "test:colourbars", -700, 0.0147 },
  { TEST_CLIP ("realshort.mp4"), 250, 0.0262 },
  { TEST_CLIP ("newtonscradle.gif"), -60, 0.0355 },
};

static const guint join_order[N_CAMERAS] = { 2, 0, 3, 1 };

/* Each array holds the GstSample that passed one point. */
typedef struct {
  GPtrArray *banks[N_CAMERAS], *quads, *screens;
} Run;

static void
run_clear (Run *run)
{
  for (guint i = 0; i < N_CAMERAS; i++)
    g_ptr_array_unref (run->banks[i]);
  g_ptr_array_unref (run->quads);
  g_ptr_array_unref (run->screens);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Run, run_clear)

static GstPadProbeReturn
keep_sample (GstPad *pad, GstPadProbeInfo *info, gpointer samples)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_autoptr (GstBuffer) copy = gst_buffer_copy_deep (GST_PAD_PROBE_INFO_BUFFER (info));

  g_ptr_array_add (samples, gst_sample_new (copy, caps, NULL, NULL));
  return GST_PAD_PROBE_OK;
}

static GPtrArray *
tap (TestPipeline *pipeline, const gchar *element)
{
  GPtrArray *samples = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_sample_unref);

  gst_pad_add_probe (test_pipeline_pad (pipeline, element, "src"), GST_PAD_PROBE_TYPE_BUFFER,
      keep_sample, samples, NULL);
  return samples;
}

static GstClockTime
time_of (GstSample *sample)
{
  return GST_BUFFER_PTS (gst_sample_get_buffer (sample));
}

/* One camera joins in each frame after the first. */
static void
join_next (GstElement *mix, GstSegment *segment, GstClockTime time, GstClockTime dts,
    GstClockTime duration, GstStructure *info, gpointer data)
{
  guint turn = (*(guint *) data)++;

  if (turn >= 1 && turn <= N_CAMERAS) {
    g_autofree gchar *name = g_strdup_printf ("sink_%u::joined", join_order[turn - 1]);

    gst_child_proxy_set (GST_CHILD_PROXY (mix), name, TRUE, NULL);
  }
}

static void
record_camera (guint i, QmStandardId standard, const gchar *path)
{
  /* Kept from one case to the next, as hacktv is slow to start. */
  static GBytes *signals[QM_STANDARD_NTSC + 1][N_CAMERAS];

  if (!signals[standard][i])
    signals[standard][i] =
        test_hacktv_encode (standard, RATE, cameras[i].source, cameras[i].start + SECONDS, NULL);

  gsize size, skipped = (gsize) (cameras[i].start * RATE) * sizeof (gint16);
  const gchar *bytes = g_bytes_get_data (signals[standard][i], &size);

  g_assert_true (g_file_set_contents_full (
      path, bytes + skipped, size - skipped, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
}

static Run
run_machine (QmStandardId standard, const gchar *profile, const gchar *caps)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autoptr (GString) inputs = g_string_new (NULL);
  guint n_frames = 0;
  Run run;

  for (guint i = 0; i < N_CAMERAS; i++) {
    g_autofree gchar *path = g_strdup_printf ("%s/%u.s16", folder, i);

    /* Samples that are said to come faster than they were made are a camera with a fast clock. */
    gint rate = RATE + RATE / 100000 * cameras[i].clock_error / 10;

    record_camera (i, standard, path);
    g_string_append_printf (inputs,
        " filesrc location=%s ! quadadc name=adc%u sample-rate=%d sample-format=s16 profile=%s "
        "! mix.sink_%u",
        path, i, rate, profile, i);
  }

  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "quadmix name=mix emit-signals=true sink_0::joined=false sink_1::joined=false "
      "sink_2::joined=false sink_3::joined=false ! %s ! quaddac sample-rate=20000000 "
      "! quadadc name=tv profile=%s ! fakesink %s",
      caps, profile, inputs->str);

  for (guint i = 0; i < N_CAMERAS; i++) {
    g_autofree gchar *name = g_strdup_printf ("adc%u", i);

    run.banks[i] = tap (pipeline, name);
  }
  run.quads = tap (pipeline, "mix");
  run.screens = tap (pipeline, "tv");
  g_signal_connect (
      test_pipeline_child (pipeline, "mix"), "samples-selected", G_CALLBACK (join_next), &n_frames);
  g_ptr_array_unref (test_pipeline_run (pipeline, "none"));
  return run;
}

static gboolean
quadrant_equals (GstSample *quad, guint seat, GstSample *bank)
{
  guint8 row[256];

  g_assert_cmpuint (gst_buffer_get_size (gst_sample_get_buffer (bank)), ==, 32768);
  for (gsize y = 0; y < 128; y++) {
    gst_buffer_extract (gst_sample_get_buffer (bank), y * 256, row, 256);
    if (gst_buffer_memcmp (
            gst_sample_get_buffer (quad), (seat / 2 * 128 + y) * 512 + seat % 2 * 256, row, 256))
      return FALSE;
  }
  return TRUE;
}

static gboolean
shows_a_fresh_bank (GstSample *quad, guint seat, GPtrArray *banks)
{
  for (guint i = 0; i < banks->len; i++) {
    if (ABS (GST_CLOCK_DIFF (time_of (banks->pdata[i]), time_of (quad))) <= 21 * GST_MSECOND &&
        quadrant_equals (quad, seat, banks->pdata[i]))
      return TRUE;
  }
  return FALSE;
}

static GstSample *
sample_at (GPtrArray *samples, GstClockTime time)
{
  for (guint i = 0; i < samples->len; i++) {
    if (time_of (samples->pdata[i]) >= time)
      return samples->pdata[i];
  }
  g_assert_not_reached ();
}

/* How far a quadrant of the TV is from a camera's own picture: the median over a grid of points,
 * as a point on an edge says little. The quadrant is @width by @height. */
static gint
distance (GstSample *screen, guint seat, GstSample *camera, gint width, gint height)
{
  guint counts[256] = { 0 }, n_points = 0;
  gint median = 0;

  for (gint y = height / 8; y < height * 7 / 8; y += height / 8) {
    for (gint x = width / 8; x < width * 7 / 8; x += width / 9, n_points++)
      counts[test_color_distance (test_frame_color (camera, 2 * x, 2 * y),
          test_frame_color (screen, seat % 2 * width + x, seat / 2 * height + y))]++;
  }
  for (guint below = counts[0]; below < n_points / 2; below += counts[median])
    median++;
  return median;
}

static void
assert_tv_shows_the_join_order (const Run *run, gint width, gint height)
{
  GstSample *screen = sample_at (run->screens, 240 * GST_MSECOND);

  for (guint seat = 0; seat < N_CAMERAS; seat++) {
    GstSample *own = sample_at (run->banks[join_order[seat]], time_of (screen));
    GstSample *other = sample_at (run->banks[join_order[(seat + 1) % N_CAMERAS]], time_of (screen));

    g_assert_cmpint (distance (screen, seat, own, width, height), <=, 8);
    g_assert_cmpint (distance (screen, seat, other, width, height), >, 20);
  }
}

static void
test_quadrants_equal_the_banks (gconstpointer data)
{
  QmStandardId standard = GPOINTER_TO_INT (data);
  g_auto (Run) run = run_machine (standard, "conference",
      standard == QM_STANDARD_PAL ? "video/x-raw,width=512,height=256"
                                  : "video/x-raw,width=512,height=256,framerate=60000/1001");
  guint n_checked = 0;

  for (guint i = 0; i < run.quads->len; i++) {
    GstSample *quad = run.quads->pdata[i];

    if (time_of (quad) < SETTLED || time_of (quad) > ENDING)
      continue;
    for (guint seat = 0; seat < N_CAMERAS; seat++)
      g_assert_true (shows_a_fresh_bank (quad, seat, run.banks[join_order[seat]]));
    n_checked++;
  }
  g_assert_cmpuint (n_checked, >=, 9);
  assert_tv_shows_the_join_order (&run, 128, standard == QM_STANDARD_PAL ? 64 : 60);
}

static void
test_colour_at_full_size (void)
{
  g_auto (Run) run = run_machine (QM_STANDARD_PAL, "full", "video/x-raw");
  GstSample *screen = sample_at (run.screens, 240 * GST_MSECOND);

  assert_tv_shows_the_join_order (&run, 360, 288);

  /* The green bar of hacktv's card, in the last seat, after two trips through composite. */
  assert_color_near (test_frame_color (screen, 360 + 158, 288 + 100), 0x00bf00, 14);
}

static void
test_commands_cross_the_cable (gconstpointer standard)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("videotestsrc num-buffers=6 ! quaddac standard=%s command=pan-right "
                         "! quadadc profile=conference ! fakesink",
          (const gchar *) standard);
  g_autoptr (GPtrArray) messages = test_pipeline_run (pipeline, "quadadc-command");

  g_assert_cmpuint (messages->len, >, 0);
  for (guint i = 0; i < messages->len; i++)
    g_assert_cmpstr (gst_structure_get_string (messages->pdata[i], "command"), ==, "pan-right");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/machine/pal/quadrants-equal-the-banks", GINT_TO_POINTER (QM_STANDARD_PAL),
      test_quadrants_equal_the_banks);
  g_test_add_data_func ("/machine/ntsc/quadrants-equal-the-banks",
      GINT_TO_POINTER (QM_STANDARD_NTSC), test_quadrants_equal_the_banks);
  g_test_add_func ("/machine/pal/colour-at-full-size", test_colour_at_full_size);
  g_test_add_data_func (
      "/machine/pal/commands-cross-the-cable", "pal", test_commands_cross_the_cable);
  g_test_add_data_func (
      "/machine/ntsc/commands-cross-the-cable", "ntsc", test_commands_cross_the_cable);
  return g_test_run ();
}
