/* The real program, with Pelco-D heads on a pseudo-terminal and quadadc as a line-13 receiver. */

#include <sys/stat.h>

#include "tests/helpers/room.h"
#include "tests/unit/pan/terminal.h"

/* Only what a test does ends a move. */
#define BRISK "pan-pause=0\npan-settle=0\npan-timeout=600\npan-sweep=3600\n"
#define CAMERA(name, pan)                                                                          \
  "[station " name "]\nvideo=" ROOM_CAMERA (RED) "\naudio=none\npan=" pan "\n" BRISK
#define DOOR CAMERA ("Door", "pelco-d:tty")
#define YARD CAMERA ("Yard", "pelco-d:./tty?address=2") "pan-lacks=zoom, presets\n"

#define DOOR_STOP "FF 01 00 00 00 00 01"
#define DOOR_LEFT "FF 01 00 04 20 00 25"
#define DOOR_RIGHT "FF 01 00 02 20 00 23"
#define YARD_STOP "FF 02 00 00 00 00 02"
#define YARD_LEFT "FF 02 00 04 20 00 26"
#define YARD_UP "FF 02 00 08 00 20 2A"

/* A move that lasts is repeated, as it would be here on a slow machine. */
static void
expect_after (Terminal *line, const gchar *move, const gchar *next)
{
  g_autofree gchar *seen = terminal_read (line, next);

  if (g_str_equal (seen, move))
    expect_after (line, move, next);
  else
    g_assert_cmpstr (seen, ==, next);
}

static void
expect_both_stops (Terminal *line)
{
  g_autofree gchar *first = terminal_read (line, DOOR_STOP);
  gboolean is_door = g_str_equal (first, DOOR_STOP);

  g_assert_cmpstr (first, ==, is_door ? DOOR_STOP : YARD_STOP);
  terminal_expect (line, is_door ? YARD_STOP : DOOR_STOP);
}

static void
assert_refused (Desk *desk, const gchar *command, const gchar *reason)
{
  g_autoptr (JsonObject) answer = room_ask (desk, command);
  const gchar *error = json_object_get_string_member_with_default (answer, "error", "");

  if (!strstr (error, reason))
    g_assert_cmpstr (error, ==, reason);
}

static void
assert_status (Desk *desk, guint index, const gchar *member, const gchar *json)
{
  g_autoptr (JsonObject) status = room_ask (desk, "status");
  JsonObject *camera =
      json_array_get_object_element (json_object_get_array_member (status, "pan"), index);
  g_autofree gchar *seen = json_to_string (json_object_get_member (camera, member), FALSE);

  g_assert_cmpstr (g_strdelimit (seen, "\"", '\''), ==, json);
}

static void
test_commands_move_a_camera_and_every_ending_stops_it (Desk *desk)
{
  g_auto (Terminal) line = terminal_plug (desk->folder, "tty");

  room_start (desk, DOOR YARD "[station Hall]\n");
  expect_both_stops (&line);
  assert_status (desk, 1, "moves", "['left','right','up','down','auto']");
  assert_refused (desk, "pan Yard in", "Yard: the camera has no zoom");
  assert_refused (desk, "preset Yard 1", "Yard: the camera has no presets");
  assert_refused (desk, "pan Hall left", "has no camera that moves");
  assert_refused (desk, "pan Dor left", "Did you mean \"Door\"?");

  room_do (desk, "pan door left");
  room_await (desk, "{'event':'pan','station':'Door','move':'left','moving':true}");
  terminal_expect (&line, DOOR_LEFT);
  room_do (desk, "pan Door right");
  expect_after (&line, DOOR_LEFT, DOOR_STOP);
  terminal_expect (&line, DOOR_RIGHT);
  assert_status (desk, 0, "move", "'right'");

  /* The last that a page says before it closes. */
  room_do (desk, "pan Door right hold=50ms");
  expect_after (&line, DOOR_RIGHT, DOOR_STOP);
  room_await (desk, "{'event':'pan','station':'Door','move':'stop','moving':false}");
  room_do (desk, "preset Door 4 save");
  terminal_expect (&line, "FF 01 00 03 00 04 08");

  room_do (desk, "pan Yard auto");
  terminal_expect (&line, YARD_LEFT);
  room_reload (desk, DOOR);
  expect_after (&line, YARD_LEFT, YARD_STOP);
  room_await (desk, "{'event':'pan','station':'Yard','moving':false}");

  room_do (desk, "pan Door left");
  terminal_expect (&line, DOOR_LEFT);
  room_stop (desk);
  expect_after (&line, DOOR_LEFT, DOOR_STOP);
}

static void
test_an_adapter_that_returns_gets_stop (Desk *desk)
{
  g_auto (Terminal) line = terminal_plug (desk->folder, "tty");

  room_start (desk, DOOR YARD);
  expect_both_stops (&line);
  room_do (desk, "pan Door left");
  terminal_expect (&line, DOOR_LEFT);
  terminal_unplug (&line);
  for (guint i = 0; i < 2; i++)
    room_await (desk, "{'event':'fault','part':'pan'}");
  assert_refused (desk, "pan Yard up", "/tty: ");

  line = terminal_plug (desk->folder, "tty");
  expect_both_stops (&line);
  for (guint i = 0; i < 2; i++)
    room_await (desk, "{'event':'recovered','part':'pan'}");
  assert_status (desk, 0, "move", "'stop'");
  room_stop (desk);
}

static void
test_a_keypad_steers_only_cameras_in_the_meeting (Desk *desk)
{
  g_auto (Terminal) line = terminal_plug (desk->folder, "tty");

  room_start (desk, DOOR YARD "[station Phone]\naudio=" ROOM_MICROPHONE (500) "\n");
  expect_both_stops (&line);
  room_do (desk, "dial Phone '#123*04'");

  g_autoptr (JsonObject) nothing = room_next_event (desk, "{'event':'steering','station':'Phone'}");

  g_assert_false (json_object_has_member (nothing, "camera"));
  room_await (desk, "{'event':'steer-refused','station':'Phone'}");

  /* The seat that it watches comes first, and a camera that leaves is out of its reach. */
  room_do (desk, "join Door");
  room_do (desk, "join Yard");
  room_do (desk, "dial Phone *52*02");
  room_await (desk, "{'event':'steering','station':'Phone','camera':'Yard'}");
  terminal_expect (&line, YARD_UP);
  assert_status (desk, 1, "operator", "'Phone'");
  room_do (desk, "leave Yard");
  expect_after (&line, YARD_UP, YARD_STOP);
  room_do (desk, "dial Phone '4#6'");
  room_await (desk, "{'event':'steering','station':'Phone','camera':'Door'}");
  terminal_expect (&line, DOOR_RIGHT);

  room_do (desk, "leave Phone");
  expect_after (&line, DOOR_RIGHT, DOOR_STOP);

  /* Its own camera comes next. A sweep outlasts the mode, but not the call. */
  room_do (desk, "join Yard");
  room_do (desk, "dial Yard '*0#0*'");
  room_await (desk, "{'event':'steering','station':'Yard','camera':'Yard'}");
  terminal_expect (&line, DOOR_LEFT);
  assert_status (desk, 0, "move", "'auto'");
  room_do (desk, "leave Yard");
  expect_after (&line, DOOR_LEFT, DOOR_STOP);
  room_stop (desk);
}

static gchar *
next_command (TestPipeline *receiver)
{
  g_autoptr (GstStructure) message = test_pipeline_next_message (receiver, "quadadc-command");

  return g_strdup (gst_structure_get_string (message, "command"));
}

static void
expect_commands (TestPipeline *receiver, const gchar *names)
{
  g_auto (GStrv) expected = g_strsplit (names, " ", -1);

  for (GStrv name = expected; *name; name++) {
    g_autofree gchar *seen = next_command (receiver);

    g_assert_cmpstr (seen, ==, *name);
  }
}

static void
test_line_13_reaches_a_receiver (Desk *desk)
{
#define MONITOR "[screen Monitor]\noutput=composite:cable\nsample-rate=6000000\n"
#define ONE CAMERA ("One", "line13:monitor?timeout=60000") "watch=yes\n"
#define TWO "[station Two]\npan=line13:Monitor?camera=2&timeout=60000\n" BRISK
  g_autofree gchar *path = g_build_filename (desk->folder, "cable", NULL);
  gint fd;

  g_assert_no_errno (mkfifo (path, 0600));
  g_assert_no_errno (fd = open (path, O_RDWR | O_CLOEXEC));

  TestPipeline *receiver = test_pipeline_new (
      "fdsrc fd=%d blocksize=65536 ! quadadc sample-rate=6000000 ! fakesink async=false", fd);

  test_pipeline_play (receiver);
  room_start (desk, MONITOR ONE TWO);
  room_do (desk, "select Monitor One");
  room_await (desk, "{'event':'show','screen':'Monitor','view':'camera:One'}");

  /* Both heads start with Stop, of which the receiver may miss some while it finds the sync. */
  for (gboolean seen = FALSE; !seen;) {
    g_autofree gchar *command = next_command (receiver);

    seen = g_str_equal (command, "camera-1");
  }
  assert_refused (desk, "pan One up", "One: the camera has no tilt");
  room_do (desk, "pan One left");
  expect_commands (receiver, "manual camera-1 pan-left");
  room_do (desk, "pan One right");
  expect_commands (receiver, "stop manual camera-1 pan-right");
  room_do (desk, "pan Two auto");
  expect_commands (receiver, "stop camera-2 automatic");
  room_await (desk, "{'event':'pan','station':'One','moving':false}");

  /* The screen outlives its removal for long enough. */
  room_reload (desk, "[room]\n");
  expect_commands (receiver, "manual stop");
  room_stop (desk);
  test_pipeline_free (receiver);
  close (fd);
}

static void
test_check_names_each_mistake (Desk *desk)
{
  static const gchar *const mistakes[][2] = {
    { "pan=/dev/ttyUSB0", "there is no driver \"/dev/ttyUSB0\". Write one of pelco-d:" },
    { "pan=visca", "say where it is" },
    { "pan=visca:a?address=8", "from 1 to 7" },
    { "pan=visca:b?baud=9601", "one of 1200, 2400" },
    { "pan=visca:c?adress=1", "visca has no option \"adress\"" },
    { "pan=v4l2", "is no V4L2 device" },
    { "pan=line13:tv", "needs a [screen tv] with output=composite:PATH" },
    { "pan=line13:tv?camera=0xf0", "which means \"stop\"" },
    { "pan=visca:d\npan-left=5", "give both" },
    { "pan=visca:e\npan-left=5\npan-right=-5", "must be more than" },
    { "pan=pelco-d:f\npan-lacks=focus", "cannot have \"focus\"" },
    { "pan=pelco-d:f", "has this camera already" },
    { "pan=visca:f?address=2", "another protocol or baud rate" },
    { "pan-speed=10", "does nothing without \"pan\"" },
  };
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (mistakes); i++)
    g_string_append_printf (text, "[station %u]\n%s\n", i, mistakes[i][0]);
  desk_write (desk, "room.ini", text->str);
  desk_run (desk, 1, "check room.ini");
  for (guint i = 0; i < G_N_ELEMENTS (mistakes); i++)
    assert_said (desk, mistakes[i][1]);

  desk_write (desk, "room.ini", CAMERA ("Door", "Pelco-D: absent ? Address = 3 & baud=9600"));
  desk_run (desk, 0, "check room.ini");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/pan/commands-move-a-camera-and-every-ending-stops-it",
      test_commands_move_a_camera_and_every_ending_stops_it);
  desk_add_test ("/pan/an-adapter-that-returns-gets-stop", test_an_adapter_that_returns_gets_stop);
  desk_add_test ("/pan/a-keypad-steers-only-cameras-in-the-meeting",
      test_a_keypad_steers_only_cameras_in_the_meeting);
  desk_add_test ("/pan/line-13-reaches-a-receiver", test_line_13_reaches_a_receiver);
  desk_add_test ("/pan/check-names-each-mistake", test_check_names_each_mistake);
  return g_test_run ();
}
