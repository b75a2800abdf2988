/* A whole meeting from gst-launch-1.0, as the manual has it: four recordings of real pictures and
 * speech, in four formats, each of which dials the code. */

#include <gio/gio.h>

#include "tests/helpers/frames.h"
#include "tests/helpers/sound.h"

#define DURATION 5
#define SPEECH_START 2.5
#define RATE 48000
#define WIDTH 640
#define HEIGHT 360
#define STILL "decodebin ! imagefreeze num-buffers=75 ! video/x-raw,framerate=15/1"

static const struct {
  const gchar *picture, *decoder, *encoder, *muxer, *speech;
  gdouble dials_at;
  guint seat;
} stations[] = {
  { TEST_CLIP ("astronaut.png"), STILL, "x264enc speed-preset=ultrafast", "qtmux",
      TEST_SPEECH ("demo-congrats"), 1.1, 3 },
  { TEST_CLIP ("cockatoo.mp4"), "decodebin ! video/x-raw ! identity eos-after=100", "jpegenc",
      "avimux", TEST_SPEECH ("demo-instruct"), 0.6, 2 },
  { TEST_CLIP ("chelsea.png"), STILL, "vp8enc deadline=1", "matroskamux", TEST_SPEECH ("vm-intro"),
      0.1, 1 },
  { TEST_CLIP ("realshort.mp4"), STILL, "jpegenc", "matroskamux", TEST_SPEECH ("demo-echotest"),
      1.6, 4 },
};

/* Returns what the station says. */
static TestSound *
record_station (const gchar *folder, guint n)
{
  g_autoptr (TestSound) sound = test_sound_new (RATE, DURATION);
  TestSound *speech = test_sound_load (stations[n].speech, RATE);
  g_autofree gchar *wav = g_strdup_printf ("%s/%u.wav", folder, n);

  test_sound_dial (sound, stations[n].dials_at, "#123");
  test_sound_add (sound, SPEECH_START, speech, 0.25);
  test_sound_save (sound, wav);

  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "filesrc location=%s ! %s ! videoconvert ! videoscale add-borders=false ! "
      "video/x-raw,format=I420,width=320,height=180,pixel-aspect-ratio=1/1 ! %s ! %s name=mux ! "
      "filesink location=%s/%u.clip filesrc location=%s ! wavparse ! queue ! mux.",
      stations[n].picture, stations[n].decoder, stations[n].encoder, stations[n].muxer, folder, n,
      wav);
  g_ptr_array_unref (test_pipeline_run (pipeline, "none"));
  return speech;
}

/* Leaves video.y4m and return-N.wav in @folder. */
static void
launch_meeting (const gchar *folder)
{
  g_autoptr (GSubprocessLauncher) launcher =
      g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_STDOUT_SILENCE);
  g_autoptr (GString) line = g_string_new (NULL);
  g_autoptr (GError) error = NULL;

  g_string_printf (line,
      "gst-launch-1.0 quadmeeting name=m code=#123 video_2::label=Chelsea m.video ! "
      "video/x-raw,width=%d,height=%d ! y4menc ! filesink location=video.y4m",
      WIDTH, HEIGHT);
  for (guint n = 0; n < G_N_ELEMENTS (stations); n++) {
    g_string_append_printf (line,
        " filesrc location=%1$u.clip ! decodebin name=d%1$u d%1$u. ! m.video_%1$u "
        "d%1$u. ! m.audio_%1$u m.return_%1$u ! wavenc ! filesink location=return-%1$u.wav",
        n);
  }

  g_subprocess_launcher_set_cwd (launcher, folder);
  if (g_getenv ("QM_TEST_PRELOAD")) {
    g_subprocess_launcher_setenv (launcher, "LD_PRELOAD", g_getenv ("QM_TEST_PRELOAD"), TRUE);
    g_subprocess_launcher_setenv (launcher, "ASAN_OPTIONS", "detect_leaks=0", TRUE);
    /* It has no thread-sanitizer.c, so no lock of its would be seen. */
    g_subprocess_launcher_setenv (launcher, "TSAN_OPTIONS", "report_bugs=0", TRUE);
  }

  g_auto (GStrv) argv = g_strsplit (line->str, " ", -1);
  g_autoptr (GSubprocess) process =
      g_subprocess_launcher_spawnv (launcher, (const gchar *const *) argv, &error);
  g_assert_no_error (error);
  g_subprocess_wait_check (process, NULL, &error);
  g_assert_no_error (error);
}

static GstSample *
frame_at (const gchar *folder, const gchar *name, GstClockTime time)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "filesrc location=%s/%s ! decodebin ! video/x-raw ! appsink name=out sync=false", folder,
      name);

  test_pipeline_play (pipeline);
  for (;;) {
    GstSample *frame = test_pipeline_pull (pipeline, "out");

    g_assert_nonnull (frame);
    if (GST_BUFFER_PTS (gst_sample_get_buffer (frame)) >= time)
      return frame;
    gst_sample_unref (frame);
  }
}

/* The mean colour distance between @picture and rows @top to @bottom of a quadrant of @quad. */
static gint
distance (GstSample *quad, guint seat, GstSample *picture, gint top, gint bottom)
{
  gint left = (seat - 1) % 2 * WIDTH / 2, first_row = (seat - 1) / 2 * HEIGHT / 2, sum = 0, n = 0;

  for (gint y = top; y < bottom; y += 4) {
    for (gint x = 0; x < WIDTH / 8; x += 4, n++) {
      sum += test_color_distance (
          test_frame_color (quad, left + x, first_row + y), test_frame_color (picture, x, y));
    }
  }
  return sum / MAX (n, 1);
}

static gchar *
checksum (const gchar *folder, const gchar *name)
{
  g_autofree gchar *path = g_build_filename (folder, name, NULL), *contents = NULL;
  gsize size;

  g_assert_true (g_file_get_contents (path, &contents, &size, NULL));
  return g_compute_checksum_for_data (G_CHECKSUM_MD5, (guchar *) contents, size);
}

static void
test_four_stations_meet (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autoptr (GPtrArray) speech = g_ptr_array_new_with_free_func ((GDestroyNotify) test_sound_free);

  for (guint n = 0; n < G_N_ELEMENTS (stations); n++)
    g_ptr_array_add (speech, record_station (folder, n));
  launch_meeting (folder);

  g_autoptr (GstSample) quad = frame_at (folder, "video.y4m", 4 * GST_SECOND);

  for (guint n = 0; n < G_N_ELEMENTS (stations); n++) {
    g_autofree gchar *clip = g_strdup_printf ("%u.clip", n);
    g_autofree gchar *wav = g_strdup_printf ("%s/return-%u.wav", folder, n);
    g_autoptr (GstSample) picture = frame_at (folder, clip, 4 * GST_SECOND);
    g_autoptr (TestSound) heard = test_sound_load (wav, RATE);
    gboolean labelled = distance (quad, stations[n].seat, picture, 156, 176) > 20;

    g_assert_cmpint (distance (quad, stations[n].seat, picture, 0, 140), <, 12);
    g_assert_cmpint (labelled, ==, n == 2);
    for (guint other = 0; other < G_N_ELEMENTS (stations); other++) {
      g_assert_cmpfloat_with_epsilon (test_sound_share (heard, SPEECH_START, speech->pdata[other]),
          other == n ? 0 : 0.25, 0.06);
    }
    g_assert_cmpfloat (test_sound_peak (heard, 0, SPEECH_START - 0.1), <, 0.001);
  }

  g_autofree gchar *video = checksum (folder, "video.y4m");
  g_autofree gchar *sound = checksum (folder, "return-0.wav");

  launch_meeting (folder);

  g_autofree gchar *video_again = checksum (folder, "video.y4m");
  g_autofree gchar *sound_again = checksum (folder, "return-0.wav");

  g_assert_cmpstr (video_again, ==, video);
  g_assert_cmpstr (sound_again, ==, sound);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/launch/four-stations-meet", test_four_stations_meet);
  return g_test_run ();
}
