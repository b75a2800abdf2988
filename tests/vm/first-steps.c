/* What a new user types first, on real devices. */

#include <signal.h>

#include "tests/vm/machine.h"

static void
test_devices_are_listed (Desk *desk)
{
  machine_equip (desk);
  desk_run (desk, 0, "devices");
  assert_holds (desk->printed, "vivid-000-vid-cap");
  assert_holds (desk->printed, "/dev/v4l/by-path/platform-vivid.0-video-index0");
  assert_holds (desk->printed, "alsa:hw:CARD=Shop,DEV=0");
  assert_holds (desk->printed, "kms:Virtual-1");
  assert_holds (desk->printed, "640x480");
}

static void
test_generated_file_runs (Desk *desk)
{
  machine_equip (desk);
  desk_run (desk, 0, "init room.ini");
  desk_run (desk, 0, "check room.ini");
  desk_start (desk, "run room.ini --events");
  room_await (desk, "{'event':'ready'}");
  for (guint i = 1; i <= N_CAMERAS; i++) {
    g_autofree gchar *command = g_strdup_printf ("join 'Camera %u'", i);

    room_do (desk, command);
  }
  machine_await_seats (desk, "generated", RED, LIME, BLUE, WHITE);
  room_stop (desk);
}

static void
test_launch_line_is_a_meeting (Desk *desk)
{
  machine_equip (desk);

  /* The line of the manual, with a small picture and no desktop. */
  g_auto (GStrv) words =
      g_strsplit ("gst-launch-1.0 -q quadmeeting name=m code=#123 "
                  "v4l2src device=/dev/video0 ! video/x-raw,width=320,framerate=10/1 ! m.video_0 "
                  "alsasrc device=hw:Desk ! m.audio_0 m.return_0 ! alsasink device=hw:Desk "
                  "v4l2src device=/dev/video1 ! video/x-raw,width=320,framerate=10/1 ! m.video_1 "
                  "alsasrc device=hw:Shop ! m.audio_1 m.return_1 ! alsasink device=hw:Shop "
                  "m.video ! video/x-raw,format=BGRx,width=640,height=480,framerate=5/1 ! "
                  "kmssink driver-name=bochs-drm force-modesetting=true",
          " ", -1);
  g_autoptr (GSubprocess) launch =
      g_subprocess_newv ((const gchar *const *) words, G_SUBPROCESS_FLAGS_NONE, NULL);

  machine_await_cards ();
  machine_dial (desk, "Shop", "#123");
  machine_await_seats (desk, "launched", LIME, EMPTY, EMPTY, EMPTY);
  machine_dial (desk, "Desk", "#123");
  machine_await_seats (desk, "launched", LIME, RED, EMPTY, EMPTY);
  machine_assert_conversation (desk);
  g_subprocess_send_signal (launch, SIGINT);
  g_assert_true (g_subprocess_wait_check (launch, NULL, NULL));
}

int
main (int argc, char **argv)
{
  machine_init (&argc, &argv);
  desk_add_test ("/first-steps/devices-are-listed", test_devices_are_listed);
  desk_add_test ("/first-steps/generated-file-runs", test_generated_file_runs);
  desk_add_test ("/first-steps/launch-line-is-a-meeting", test_launch_line_is_a_meeting);
  return g_test_run ();
}
