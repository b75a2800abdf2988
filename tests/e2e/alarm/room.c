/* The alarm in the real program. A mask over the whole picture switches the motion off and on. */

#include "tests/helpers/room.h"
#include "tests/unit/pan/terminal.h"

/* In a format that quadmotion does not take as it is. */
#define CAMERA(pattern)                                                                            \
  "audio=none\nmotion=yes\nvideo=pipeline:videotestsrc is-live=true " pattern                      \
  " ! video/x-raw,format=Y444,width=160,height=90,framerate=10/1 ! identity\n"
#define HALL_CAMERA CAMERA ("pattern=ball motion=sweep background-color=0xff505050")
#define HALL "[station Hall]\n" HALL_CAMERA
#define YARD "[station Yard]\n" CAMERA ("pattern=smpte75")
/* No stall of the machine is a lost camera. */
#define PATIENT "[alarm]\nlost-after=1h\n"
#define STATE_FILE "quadmeet/room/alarm.json"

static JsonObject *
ask_alarm (Desk *desk)
{
  g_autoptr (JsonObject) status = room_ask (desk, "status");

  return json_object_ref (json_object_get_object_member (status, "alarm"));
}

static void
assert_reply (Desk *desk, const gchar *command, const gchar *member, const gchar *expected)
{
  g_autoptr (JsonObject) reply = room_ask (desk, command);

  g_assert_true (json_object_has_member (reply, member));

  g_autofree gchar *text = json_to_string (json_object_get_member (reply, member), FALSE);

  if (!g_pattern_match_simple (expected, g_strdelimit (text, "\"", '\'')))
    g_assert_cmpstr (text, ==, expected);
}

static void
kill_once_saved (Desk *desk)
{
  for (gboolean saved = FALSE; !saved;) {
    g_autoptr (JsonObject) alarm = ask_alarm (desk);

    saved = json_object_get_boolean_member (alarm, "saved");
  }
  g_subprocess_force_exit (desk->process);
  g_assert_true (g_subprocess_wait (desk->process, NULL, NULL));
}

static void
test_motion_raises_it_until_cleared (Desk *desk)
{
  room_start (desk,
      PATIENT "screen=tv\non-alarm=printenv QUADMEET_STATION QUADMEET_CAUSE\n" YARD HALL
              "[screen tv]\noutput=tv.mkv\nsize=160x90\nrate=5\n");
  room_do (desk, "view tv 2");
  room_await (desk, "{'event':'motion','station':'Hall','on':true}");
  assert_reply (desk, "arm 1h", "state", "'arming'");
  room_do (desk, "arm 100ms");
  room_await (desk, "{'event':'armed'}");
  room_await (desk, "{'event':'alarm','station':'Hall','cause':'motion'}");
  room_await (desk, "{'event':'show','screen':'tv','view':'camera:Hall'}");
  desk_await (desk, "Hall\nmotion\n");

  room_do (desk, "mask Hall 0,0,100,100");
  room_await (desk, "{'event':'motion','station':'Hall','on':false}");
  assert_reply (desk, "status", "alarm",
      "{'state':'alarm'*'Yard','alarm':false*'Hall','alarm':true,'cause':'motion'*");
  assert_reply (desk, "clear", "state", "'armed'");
  room_await (desk, "{'event':'show','screen':'tv','view':'2'}");
  room_stop (desk);
  assert_said (desk, "arming delay=0.1\n");
  g_assert_null (strstr (desk->said->str, "motion station"));
}

static void
test_lost_camera_raises_it_and_kill_does_not_clear_it (Desk *desk)
{
  const gchar *file = "[alarm]\nlost-after=1\ngrace=1h\n[station Gate]\nvideo=no.mkv\nmotion=yes\n";

  room_start (desk, "%s", file);
  assert_reply (desk, "arm 0", "warning", "'Gate has no picture*");
  room_await (desk, "{'event':'alarm','station':'Gate','cause':'lost'}");
  assert_reply (desk, "arm", "error", "*has been raised*");
  kill_once_saved (desk);

  room_start (desk, "%s", file);
  room_await (desk, "{'event':'alarm','station':'Gate','cause':'lost','restored':true}");
  room_do (desk, "disarm");
  room_await (desk, "{'event':'cleared'}");
  room_await (desk, "{'event':'disarmed'}");
  room_stop (desk);
}

static void
test_mended_camera_is_no_longer_lost (Desk *desk)
{
  room_start (desk, "[alarm]\nlost-after=1\n[station Yard]\nvideo=no.mkv\nmotion=yes\n");
  room_await (desk, "{'event':'lost','station':'Yard','on':true}");
  room_reload (desk, PATIENT YARD);
  room_await (desk, "{'event':'lost','station':'Yard','on':false}");
  room_stop (desk);
}

/* The picture and the sound part, so the camera is opened again. */
static void
test_camera_has_grace_after_a_change_of_its_sound (Desk *desk)
{
  const gchar *file =
      "[alarm]\nlost-after=1\ngrace=%s\n[station Gate]\nvideo=no.mkv\nmotion=yes\n%s";

  room_start (desk, file, "0", "");
  room_do (desk, "arm 0");
  room_await (desk, "{'event':'alarm','cause':'lost'}");
  room_reload (desk, file, "1h", "audio=none\n");
  room_await (desk, "{'event':'lost','on':false}");
  room_await (desk, "{'event':'lost','on':true}");
  assert_reply (desk, "clear", "state", "'armed'");
  assert_reply (desk, "status", "alarm", "{'state':'armed'*");
  room_stop (desk);
}

static void
test_own_pan_is_no_motion (Desk *desk)
{
  G_GNUC_UNUSED g_auto (Terminal) line = terminal_plug (desk->folder, "tty");

  room_start (desk, PATIENT HALL "pan=pelco-d:tty\npan-timeout=600\n");
  room_await (desk, "{'event':'motion','on':true}");
  room_reload (desk, PATIENT "[station HALL]\n" HALL_CAMERA "pan=pelco-d:tty\npan-timeout=600\n");
  room_await (desk, "{'event':'reload'}");
  room_do (desk, "pan Hall left");
  room_await (desk, "{'event':'motion','on':false}");
  assert_reply (desk, "arm 0", "state", "'armed'");
  assert_reply (desk, "status", "alarm", "{'state':'armed'*'held':true*");
  room_do (desk, "pan Hall stop");
  room_await (desk, "{'event':'pan','moving':false}");
  room_await (desk, "{'event':'alarm','cause':'motion'}");
  room_stop (desk);
}

static void
test_later_change_wins (Desk *desk)
{
  room_start (desk, YARD "motion-area=5\n");
  room_do (desk, "motion yard 60 7.5");
  room_do (desk, "mask Yard 0,0,50,5");
  assert_reply (desk, "mask Yard 1,2,3", "ok", "false");
  kill_once_saved (desk);

  room_start (desk, YARD "motion-area=6\n");
  assert_reply (desk, "status", "alarm", "*'threshold':60,'area':6.0,*'mask':'ffff0000000*");
  room_reload (desk, YARD "motion-area=5\nmotion-threshold=30\n");
  room_await (desk, "{'event':'reload'}");
  assert_reply (desk, "status", "alarm", "*'threshold':30,'area':5.0,*'mask':'ffff0000000*");

  g_autoptr (GBytes) bytes = desk_tool (desk, "'%s' ctl status", desk->program);
  g_autofree gchar *status = g_strndup (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));

  g_assert_true (g_pattern_match_simple (
      "*\nalarm:\n  state: disarmed\n*\nalarm cameras:\n*MASK\n  Yard * 2.78%\n*", status));
  assert_reply (desk, "mask Yard reset=yes", "mask", "''");
  room_stop (desk);
}

static void
test_newer_state_is_reported_and_kept (Desk *desk)
{
  const gchar *state = "{\"version\":2}";

  desk_do (desk, "mkdir -p quadmeet/room");
  desk_write (desk, STATE_FILE, state);
  room_start (desk, PATIENT YARD);
  room_await (desk, "{'event':'fault','part':'alarm'}");
  assert_reply (desk, "status", "alarm", "*'disarmed'*newer quadmeet*alarm.json.unread-1*");
  room_do (desk, "arm");
  room_stop (desk);
  g_assert_cmpint (desk_size (desk, STATE_FILE ".unread-1"), ==, strlen (state));
}

static void
test_failing_disk_does_not_stop_it (Desk *desk)
{
  desk_do (desk, "mkdir -p quadmeet");
  desk_write (desk, "quadmeet/room", "in the folder's way");
  room_start (desk, PATIENT HALL);
  room_do (desk, "arm 0");
  room_await (desk, "{'event':'alarm','station':'Hall'}");
  desk_await (desk, "a restart would lose the alarm's state");
  room_stop (desk);
}

static void
test_check_names_the_mistakes (Desk *desk)
{
  desk_write (desk, "room.ini",
      "[alarm]\nscreen=tv\non-alarm=./siren\n[station Hall]\nmotion=yes\nmotion-mask=1,2\n");
  desk_run (desk, 1, "check room.ini");
  assert_said (desk,
      "room.ini:2: \"screen\" takes names with commas between, and there is no screen \"tv\"");
  assert_said (desk, "siren\" is not a program");
  assert_said (desk, "room.ini:5: \"motion\" needs a camera");
  assert_said (desk, "room.ini:6: ");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/alarm/motion-raises-it-until-cleared", test_motion_raises_it_until_cleared);
  desk_add_test ("/alarm/lost-camera-raises-it-and-kill-does-not-clear-it",
      test_lost_camera_raises_it_and_kill_does_not_clear_it);
  desk_add_test ("/alarm/mended-camera-is-no-longer-lost", test_mended_camera_is_no_longer_lost);
  desk_add_test ("/alarm/camera-has-grace-after-a-change-of-its-sound",
      test_camera_has_grace_after_a_change_of_its_sound);
  desk_add_test ("/alarm/own-pan-is-no-motion", test_own_pan_is_no_motion);
  desk_add_test ("/alarm/later-change-wins", test_later_change_wins);
  desk_add_test ("/alarm/newer-state-is-reported-and-kept", test_newer_state_is_reported_and_kept);
  desk_add_test ("/alarm/failing-disk-does-not-stop-it", test_failing_disk_does_not_stop_it);
  desk_add_test ("/alarm/check-names-the-mistakes", test_check_names_the_mistakes);
  return g_test_run ();
}
