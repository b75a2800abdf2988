/* What quadsrc makes of each kind of location, and what it shows of it. */

#include <gst/audio/audio.h>
#include <string.h>

#include "plugins/source/secrets.h"
#include "tests/elements/source/watch.h"

static gchar *
read_property (const gchar *location, const gchar *norm, const gchar *property)
{
  g_autoptr (GstElement) source = gst_object_ref_sink (
      gst_element_factory_make_full ("quadsrc", "location", location, "norm", norm, NULL));
  gchar *value;

  g_object_get (source, property, &value, NULL);
  return value;
}

static void
assert_problem (const gchar *location, const gchar *norm, const gchar *hint)
{
  g_autofree gchar *problem = read_property (location, norm, "problem");

  if (!hint || !problem || !strstr (problem, hint))
    g_assert_cmpstr (problem, ==, hint);
}

static void
test_what_may_work_has_no_problem (void)
{
  const gchar *locations[] = { "/dev/video99", "alsa:hw:9", "rtsp://a:b@camera.example/1",
    "RTSPS://camera.example/1", "srt://camera.example:7001", "https://camera.example/mjpeg",
    "not-there-yet.mkv", "videotestsrc ! nonsense", "12:30 meeting.mp4", "file:///no/such/file",
    "pipeline:videotestsrc", "pipeline:filesrc location=none ! decodebin", "composite:/dev/cxadc9",
    "composite:what?.u8?", "composite:a?rate=20000000&format=S16&standard=pal&profile=motion" };

  for (guint i = 0; i < G_N_ELEMENTS (locations); i++)
    assert_problem (locations[i], NULL, NULL);
  assert_problem ("/dev/video99", "pal-m", NULL);
}

static void
test_what_can_never_work_names_the_fix (void)
{
  assert_problem (NULL, NULL, "Give a device");
  assert_problem ("", NULL, "Give a device");
  assert_problem ("/", NULL, "folder");
  assert_problem ("alsa:", NULL, "alsa:default");
  assert_problem ("composite:?rate=20000000", NULL, "composite:/dev/cxadc0");
  assert_problem ("composite:/", NULL, "folder");
  assert_problem ("composite:a?rate=28.6", NULL, "from 5000000 to 200000000");
  assert_problem ("composite:a?format=u12", NULL, "s16");
  assert_problem ("composite:a?standard", NULL, "ntsc");
  assert_problem ("composite:a?norm=pal", NULL, "Use rate, format, standard or profile");
  assert_problem ("rstp://camera.example/1", NULL, "Use rtsp");
  assert_problem ("pipeline:", NULL, "not valid");
  assert_problem ("pipeline:videotestsrc ! ! queue", NULL, "gst-launch-1.0");
  assert_problem ("pipeline:videotestsrk ! queue", NULL, "\"videotestsrk\". Check the spelling");
  assert_problem ("pipeline:videotestsrc ! fakesink", NULL, "Leave out the sink");
  assert_problem ("/dev/video99", "PALE", "Use PAL");
}

static void
test_problem_is_also_reported_when_playing (void)
{
  g_autoptr (TestPipeline) pipeline = source_play ("rstp://camera.example/1", VIDEO_SINK);

  g_free (source_expect_lost (pipeline, "Use rtsp"));
}

static void
test_device_that_is_not_there_is_lost (void)
{
  g_autoptr (TestPipeline) card = source_play ("alsa:no-such-card", AUDIO_SINK);
  g_autoptr (TestPipeline) camera = source_play ("/dev/null", VIDEO_SINK);

  g_free (source_expect_lost (card, "arecord -L"));
  g_free (source_expect_lost (camera, "neither raw video nor MJPEG"));
}

/* ALSA's "null" device records silence, as fast as it is read. */
static void
test_sound_card_gives_short_buffers (void)
{
  g_autoptr (TestPipeline) pipeline = source_play ("alsa:null", AUDIO_SINK "max-buffers=1");
  g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "audio");
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  GstAudioInfo info;

  source_expect (pipeline, "connected");
  g_assert_true (gst_audio_info_from_caps (&info, gst_sample_get_caps (sample)));
  g_assert_cmpint (info.rate, ==, 48000);
  g_assert_cmpuint (gst_buffer_get_size (buffer), ==, 480 * info.bpf);
  g_assert_cmpuint (GST_BUFFER_DURATION (buffer), ==, 10 * GST_MSECOND);
  source_pull (pipeline, "audio", 10);
}

static void
test_passwords_are_hidden (void)
{
  static const gchar *const cases[][2] = {
    { "rtsp://admin:secret@cam/1", "rtsp://admin:***@cam/1" },
    { "rtsp://admin:p@ss/w#r d@cam:554/1", "rtsp://admin:***@cam:554/1" },
    { "rtsp://me@home.example:secret@cam/1", "rtsp://me@home.example:***@cam/1" },
    { "https://secret@cam/1", "https://***@cam/1" },
    { "srt://cam:7001?passphrase=secret&latency=9", "srt://cam:7001?passphrase=***&latency=9" },
    { "http://cam/?user=a&PWD=x y&access_token=z", "http://cam/?user=a&PWD=***&access_token=***" },
    { "rtsp://cam/user=a_password=x_channel=1", "rtsp://cam/user=a_password=***" },
    { "pipeline:rtspsrc location=rtsp://a:b@cam user-pw=\"c d\" ! queue",
        "pipeline:rtspsrc location=rtsp://a:***@cam user-pw=*** ! queue" },
    { "admin:secret@cam/1?pwd=x", "admin:***@cam/1?pwd=***" },
    { "rtsp://[::1]:554/1", "rtsp://[::1]:554/1" },
    { "/clips/a:b@c.mkv", "/clips/a:b@c.mkv" },
    { "/clips/monkey=1.mkv", "/clips/monkey=1.mkv" },
    { "caf\xe9.mkv", "caf\xef\xbf\xbd.mkv" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *shown = read_property (cases[i][0], NULL, "display-location");

    g_assert_cmpstr (shown, ==, cases[i][1]);
  }
}

static void
test_passwords_are_hidden_in_the_errors_of_others (void)
{
  g_autofree gchar *text =
      gst_quad_secrets_scrub ("Neither p%40ss nor p@ss works", "rtsp://admin:p%40ss@cam/1");

  g_assert_cmpstr (text, ==, "Neither *** nor *** works");
  assert_problem ("pipeline:videotestsrc password=secret pattern=secret", NULL, "\"password\"");
  assert_problem ("pipeline:videotestsrc pattern=rtsp://a:secret@cam", NULL, "a:***@cam");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/source/what-may-work-has-no-problem", test_what_may_work_has_no_problem);
  g_test_add_func (
      "/source/what-can-never-work-names-the-fix", test_what_can_never_work_names_the_fix);
  g_test_add_func (
      "/source/problem-is-also-reported-when-playing", test_problem_is_also_reported_when_playing);
  g_test_add_func (
      "/source/device-that-is-not-there-is-lost", test_device_that_is_not_there_is_lost);
  g_test_add_func ("/source/passwords-are-hidden", test_passwords_are_hidden);
  g_test_add_func ("/source/passwords-are-hidden-in-the-errors-of-others",
      test_passwords_are_hidden_in_the_errors_of_others);
  g_test_add_func ("/source/sound-card-gives-short-buffers", test_sound_card_gives_short_buffers);
  return g_test_run ();
}
