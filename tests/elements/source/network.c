/* quadsrc against real peers on loopback. */

#include <string.h>

#include "tests/elements/source/peers.h"
#include "tests/elements/source/watch.h"

#define RED 0xff0000
#define GREEN 0x00ff00
#define BLUE 0x0000ff

static void
test_rtsp_camera_returns_after_a_reboot (void)
{
  g_autoptr (RtspCamera) camera = rtsp_camera_new ();
  g_autofree gchar *url = rtsp_camera_url (camera, RTSP_PASSWORD_IN_URL);
  g_autoptr (TestPipeline) pipeline = source_play (url, VIDEO_SINK AUDIO_SINK);

  g_autofree gchar *report = source_expect_lost (pipeline, "camera is on");
  g_assert_null (strstr (report, "s3cret"));
  g_assert_true (g_str_has_prefix (report, "rtsp://admin:***@127.0.0.1:"));

  rtsp_camera_switch_on (camera, "red");
  source_expect (pipeline, "connected");
  source_await_color (pipeline, RED);
  source_pull (pipeline, "audio", 5);

  rtsp_camera_switch_off (camera);
  source_expect (pipeline, "lost");
  GstClockTime lost = gst_element_get_current_running_time (pipeline);
  rtsp_camera_switch_on (camera, "blue");
  source_expect (pipeline, "connected");
  source_await_color (pipeline, BLUE);
  g_assert_cmpuint (source_pull (pipeline, "video", 1), >, lost);
  await (source_pull (pipeline, "audio", 1) > lost);
  /* A machine that stalls for the timeout adds one. */
  g_assert_cmpuint (source_reconnects (pipeline), >=, 2);
}

static gboolean
pad_has_signal (TestPipeline *pipeline, const gchar *pad)
{
  gboolean signal;

  g_object_get (test_pipeline_pad (pipeline, "mix", pad), "signal", &signal, NULL);
  return signal;
}

static void
test_rebooted_camera_returns_to_its_seat (void)
{
  g_autoptr (RtspCamera) camera = rtsp_camera_new ();
  g_autofree gchar *url = rtsp_camera_url (camera, RTSP_PASSWORD_IN_URL);

  rtsp_camera_switch_on (camera, "red");
  g_autoptr (TestPipeline) pipeline = source_play (url,
      "src.video ! mix.sink_0 videotestsrc is-live=true pattern=green ! " SMALL_VIDEO
      " ! mix.sink_1 quadmix name=mix ! video/x-raw,width=128,height=96"
      " ! appsink name=video sync=false max-buffers=1 drop=true");
  source_expect (pipeline, "connected");
  source_await_color (pipeline, RED);

  rtsp_camera_switch_off (camera);
  source_expect (pipeline, "lost");
  await (!pad_has_signal (pipeline, "sink_0"));
  await (!source_shows (pipeline, 1, RED));
  await (source_shows (pipeline, 2, GREEN));

  rtsp_camera_switch_on (camera, "blue");
  source_await_color (pipeline, BLUE);
  await (source_shows (pipeline, 2, GREEN));
}

static void
test_rtsp_jitter_buffer_is_not_the_hosts_latency (void)
{
  g_autoptr (RtspCamera) camera = rtsp_camera_new ();
  g_autofree gchar *url = rtsp_camera_url (camera, RTSP_PASSWORD_IN_URL);
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime latency;

  rtsp_camera_switch_on (camera, "red");
  g_autoptr (TestPipeline) pipeline = source_play (url, AUDIO_SINK);
  source_pull (pipeline, "audio", 5);
  g_assert_true (gst_pad_query (test_pipeline_pad (pipeline, "src", "audio"), query));
  gst_query_parse_latency (query, NULL, &latency, NULL);
  g_assert_cmpuint (latency, ==, 20 * GST_MSECOND);
}

static void
test_wrong_rtsp_password_is_named (void)
{
  g_autoptr (RtspCamera) camera = rtsp_camera_new ();
  g_autofree gchar *url = rtsp_camera_url (camera, "mistyped");

  rtsp_camera_switch_on (camera, "red");
  g_autoptr (TestPipeline) pipeline = source_play (url, VIDEO_SINK);
  g_autofree gchar *report = source_expect_lost (pipeline, "password");
  g_assert_null (strstr (report, "mistyped"));
}

static TestPipeline *
start_srt_camera (const gchar *url, const gchar *pattern)
{
  TestPipeline *camera = test_pipeline_new (
      "videotestsrc is-live=true pattern=%s ! " SMALL_VIDEO
      " ! x264enc tune=zerolatency threads=1 key-int-max=5 ! mpegtsmux alignment=7"
      " ! srtsink uri=%s&mode=listener localaddress=127.0.0.1 wait-for-connection=false",
      pattern, url);

  test_pipeline_play (camera);
  return camera;
}

static void
test_srt_camera_returns_after_a_reboot (void)
{
  guint16 port = 0;

  g_object_unref (test_port_reserve (G_SOCKET_TYPE_DATAGRAM, &port));
  g_autofree gchar *url = g_strdup_printf ("srt://127.0.0.1:%u?passphrase=open-sesame", port);
  g_autoptr (TestPipeline) camera = start_srt_camera (url, "red");
  g_autoptr (TestPipeline) pipeline = source_play (url, "timeout=2000000000" VIDEO_SINK);

  source_expect (pipeline, "connected");
  source_await_color (pipeline, RED);

  test_pipeline_free (camera);
  GSocket *reservation = test_port_reserve (G_SOCKET_TYPE_DATAGRAM, &port);
  g_autofree gchar *report = source_expect_lost (pipeline, "Check");
  g_assert_null (strstr (report, "sesame"));

  g_object_unref (reservation);
  camera = start_srt_camera (url, "blue");
  source_expect (pipeline, "connected");
  source_await_color (pipeline, BLUE);
}

static void
test_stalled_mjpeg_camera_is_reopened (void)
{
  g_autoptr (HttpCamera) camera = http_camera_new ();
  g_autofree gchar *url = http_camera_url (camera, "/stream");
  g_autoptr (TestPipeline) pipeline = source_play (url, "timeout=2000000000" VIDEO_SINK);

  source_expect (pipeline, "connected");
  source_await_color (pipeline, RED);
  source_pull (pipeline, "video", 10);

  http_camera_stall (camera);
  g_free (source_expect_lost (pipeline, "Nothing has arrived for 2 s"));
  GstClockTime lost = gst_element_get_current_running_time (pipeline);
  source_expect (pipeline, "connected");
  await (source_pull (pipeline, "video", 1) > lost);
}

static void
test_file_over_http_ends (void)
{
  g_autoptr (HttpCamera) camera = http_camera_new ();
  g_autofree gchar *url = http_camera_url (camera, "/clip");
  g_autoptr (TestPipeline) pipeline = source_play (url, AUDIO_SINK);

  source_expect (pipeline, "connected");
  source_expect (pipeline, "ended");
  source_pull (pipeline, "audio", 2);
}

static void
test_http_error_is_named (void)
{
  g_autoptr (HttpCamera) camera = http_camera_new ();
  g_autofree gchar *url = http_camera_url (camera, "/nothing?token=abcdef");
  g_autoptr (TestPipeline) pipeline = source_play (url, VIDEO_SINK);
  g_autofree gchar *report = source_expect_lost (pipeline, "Not Found");

  g_assert_null (strstr (report, "abcdef"));
}

static gboolean
next_is_blank (TestPipeline *pipeline)
{
  g_autoptr (GstSample) frame = test_pipeline_pull (pipeline, "video");
  gboolean is_blank = GST_BUFFER_FLAG_IS_SET (gst_sample_get_buffer (frame), GST_BUFFER_FLAG_GAP);

  if (is_blank)
    assert_color_near (test_frame_quadrant (frame, 4), 0, 2);
  return is_blank;
}

static void
doze_and_wake (const gchar *location, guint32 color)
{
  g_autoptr (TestPipeline) pipeline = source_play (location, "idle=true" VIDEO_SINK);

  source_expect (pipeline, "connected");
  for (guint i = 0; i < 12; i++)
    await (next_is_blank (pipeline));
  g_object_set (test_pipeline_child (pipeline, "src"), "idle", FALSE, NULL);
  source_await_color (pipeline, color);
  for (guint i = 0; i < 3; i++)
    g_assert_false (next_is_blank (pipeline));
}

static void
test_idle_cameras_are_not_decoded (void)
{
  g_autoptr (HttpCamera) mjpeg = http_camera_new ();
  g_autoptr (RtspCamera) h264 = rtsp_camera_new ();
  g_autofree gchar *mjpeg_url = http_camera_url (mjpeg, "/stream");
  g_autofree gchar *h264_url = rtsp_camera_url (h264, RTSP_PASSWORD_IN_URL);

  doze_and_wake (mjpeg_url, RED);
  rtsp_camera_switch_on (h264, "blue");
  doze_and_wake (h264_url, BLUE);
}

/* It turns blue at its last key frame, and goes on for half a minute. */
static void
test_idle_camera_wakes_without_a_key_frame (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "camera.mkv", NULL);
  const gchar *scene = "color=red:64x48:r=100,drawbox=c=blue:t=fill:enable='gte(n,30)',"
                       "setpts='if(lt(N,50),N/100,N/10-4.5)/TB'";
  const gchar *command[] = { "ffmpeg", "-v", "error", "-f", "lavfi", "-i", scene, "-frames:v",
    "320", "-fps_mode", "passthrough", "-c:v", "libx264", "-g", "1000", "-force_key_frames",
    "expr:eq(n,30)", path, NULL };
  g_autoptr (GSubprocess) ffmpeg = g_subprocess_newv (command, G_SUBPROCESS_FLAGS_NONE, NULL);

  g_assert_true (g_subprocess_wait_check (ffmpeg, NULL, NULL));
  doze_and_wake (path, BLUE);
}

int
main (int argc, char **argv)
{
  /* Loopback is not to be reached through a proxy. */
  g_unsetenv ("http_proxy");
  g_setenv ("GIO_USE_PROXY_RESOLVER", "dummy", TRUE);
  g_setenv ("GIO_USE_VFS", "local", TRUE);
  test_init (&argc, &argv);
  g_test_add_func (
      "/source/rtsp-camera-returns-after-a-reboot", test_rtsp_camera_returns_after_a_reboot);
  g_test_add_func ("/source/rtsp-jitter-buffer-is-not-the-hosts-latency",
      test_rtsp_jitter_buffer_is_not_the_hosts_latency);
  g_test_add_func ("/source/wrong-rtsp-password-is-named", test_wrong_rtsp_password_is_named);
  g_test_add_func (
      "/source/srt-camera-returns-after-a-reboot", test_srt_camera_returns_after_a_reboot);
  g_test_add_func (
      "/source/stalled-mjpeg-camera-is-reopened", test_stalled_mjpeg_camera_is_reopened);
  g_test_add_func ("/source/file-over-http-ends", test_file_over_http_ends);
  g_test_add_func ("/source/http-error-is-named", test_http_error_is_named);
  g_test_add_func (
      "/source/rebooted-camera-returns-to-its-seat", test_rebooted_camera_returns_to_its_seat);
  g_test_add_func ("/source/idle-cameras-are-not-decoded", test_idle_cameras_are_not_decoded);
  g_test_add_func (
      "/source/idle-camera-wakes-without-a-key-frame", test_idle_camera_wakes_without_a_key_frame);
  return g_test_run ();
}
