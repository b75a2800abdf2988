/* quadmeet mix with live sources, and signals. */

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/helpers/desk.h"

#define CAMERA                                                                                     \
  " 'pipeline:videotestsrc is-live=true pattern=blue ! video/x-raw,width=160,height=90' "

static void
test_a_missing_camera_stops_nothing_and_sigterm_finishes (Desk *desk)
{
  desk_start (
      desk, "mix /dev/v4l/by-id/quadmeet-test-unplugged" CAMERA "-o out.mp4 --size 320x180");
  desk_await (desk, "quadmeet-test-unplugged: no signal");
  desk_await (desk, ": connected");
  desk_await_size (desk, "out.mp4", desk_size (desk, "out.mp4") + 3000);
  g_subprocess_send_signal (desk->process, SIGTERM);
  desk_finish (desk, 0);
  assert_said (desk, "Wrote out.mp4");

  /* On a busy machine any one frame may have no signal. This is the most blue that seat 2 had. */
  g_autoptr (GBytes) blues = desk_tool (desk,
      "ffmpeg -v error -i out.mp4 -vf crop=8:8:200:10,scale=1:1,format=rgb24,extractplanes=b -f rawvideo -");
  gsize n_frames;
  const guint8 *blue = g_bytes_get_data (blues, &n_frames);
  guint most = 0;
  for (gsize i = 0; i < n_frames; i++)
    most = MAX (most, blue[i]);
  g_assert_cmpuint (most, >, 230);
}

static void
test_duration_ends_a_live_recording (Desk *desk)
{
  desk_run (desk, 0, "mix" CAMERA "-o out.mkv --size 320x180 --duration 1");
  g_assert_cmpfloat (desk_duration (desk, "out.mkv"), >, 0);
  g_assert_cmpfloat (desk_duration (desk, "out.mkv"), <, 1.2);
}

static void
test_a_second_signal_quits_at_once (Desk *desk)
{
  /* Nothing reads the pipe, so once it is full the file can never be finished. */
  g_autofree gchar *path = g_build_filename (desk->folder, "out.ts", NULL);

  g_assert_cmpint (mkfifo (path, 0600), ==, 0);
  int pipe = open (path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
  while (write (pipe, "full", 4) > 0)
    continue;

  desk_start (desk, "mix" CAMERA "-o out.ts --force --size 320x180");
  desk_await (desk, "Writing: ");
  g_subprocess_send_signal (desk->process, SIGINT);
  desk_await (desk, "Ctrl-C again");
  /* Two signals in one instant count as one. */
  g_usleep (300 * G_TIME_SPAN_MILLISECOND);
  g_subprocess_send_signal (desk->process, SIGINT);
  g_assert_true (g_subprocess_wait (desk->process, NULL, NULL));
  g_assert_true (g_subprocess_get_if_signaled (desk->process));
  close (pipe);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/live/a-missing-camera-stops-nothing-and-sigterm-finishes",
      test_a_missing_camera_stops_nothing_and_sigterm_finishes);
  desk_add_test ("/live/duration-ends-a-live-recording", test_duration_ends_a_live_recording);
  desk_add_test ("/live/a-second-signal-quits-at-once", test_a_second_signal_quits_at_once);
  return g_test_run ();
}
