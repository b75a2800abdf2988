/* Commands, events, the relay and reloading, through the real program. */

#include <glib/gstdio.h>
#include <signal.h>

#include "tests/helpers/room.h"
#include "ui/room/control/socket.h"
#include "ui/room/events.h"

#define TWO_STATIONS                                                                               \
  "[station Front desk]\nvideo=" ROOM_CAMERA (RED) "\n[station Workshop]\nvideo=" ROOM_CAMERA (    \
      BLUE) "\n"

static void
assert_refused (Desk *desk, const gchar *arguments, const gchar *reason)
{
  g_autoptr (JsonObject) answer = room_ask (desk, arguments);

  g_assert_cmpstr (json_object_get_string_member_with_default (answer, "error", NULL), ==, reason);
}

/* Each station as NAME:SEAT. */
static void
assert_seats (Desk *desk, const gchar *expected)
{
  g_autoptr (JsonObject) state = room_ask (desk, "status");
  JsonArray *stations = json_object_get_array_member (state, "stations");
  g_autoptr (GString) seats = g_string_new (NULL);

  for (guint i = 0; i < json_array_get_length (stations); i++) {
    JsonObject *station = json_array_get_object_element (stations, i);

    g_string_append_printf (seats, "%s%s:%d", i ? " " : "",
        json_object_get_string_member (station, "name"),
        (gint) json_object_get_int_member (station, "seat"));
  }
  g_assert_cmpstr (seats->str, ==, expected);
}

static void
test_commands_come_back_as_events (Desk *desk)
{
  static const gchar *const steps[][2] = {
    { "join workshop", "{'event':'join','station':'Workshop','seat':1}" },
    { "lock", "{'event':'lock','on':true}" },
    { "dial 'Front desk' '#987'", "{'event':'refused','station':'Front desk'}" },
    { "lock off", "{'event':'lock','on':false}" },
    { "dial 'Front desk' '#987'", "{'event':'join','station':'Front desk','seat':2}" },
    { "mute Workshop", "{'event':'mute','station':'Workshop','on':true}" },
    { "volume Workshop -6", "{'event':'volume','db':-6}" },
    { "listen db=3dB station=Workshop", "{'event':'listen','db':3}" },
    { "seat Workshop 4", "{'event':'seat','station':'Workshop','seat':4}" },
    { "layout Speaker", "{'event':'layout','layout':'speaker'}" },
    { "leave Workshop", "{'event':'leave','station':'Workshop','seat':4}" },
    { "end", "{'event':'end'}" },
  };

  room_start (desk, "[room]\ncode=#987\n" TWO_STATIONS);
  for (guint i = 0; i < G_N_ELEMENTS (steps); i++) {
    room_do (desk, steps[i][0]);

    g_autoptr (JsonObject) event = room_next_event (desk, steps[i][1]);
    g_autoptr (GDateTime) time =
        g_date_time_new_from_iso8601 (json_object_get_string_member (event, "time"), NULL);

    g_assert_nonnull (time);
  }
  assert_refused (desk, "join Wrokshop", "no station \"Wrokshop\". Did you mean \"Workshop\"?");
  assert_refused (desk, "lock", "There is no meeting to lock");

  room_do (desk, "dial Workshop '#987'");
  room_stop (desk);
  g_assert_true (g_pattern_match_simple ("*\"join\"*\"leave\"*\"end\"*\"stop\"*", desk->printed));
  g_assert_null (strstr (desk->printed, "key"));
  g_assert_null (strstr (desk->said->str, "key"));
}

static void
test_usage_mistakes_need_no_room (Desk *desk)
{
  desk_run (desk, 2, "ctl mtue A");
  assert_said (desk, "Did you mean \"mute\"?");
  desk_run (desk, 2, "ctl join Front desk");
  assert_said (desk, "Quote a name that has spaces");
  desk_run (desk, 2, "ctl volume A 99");
  assert_said (desk, "from -60 to 12");
  desk_run (desk, 2, "ctl capture A 50 maybe");
  assert_said (desk, "[mute=yes|no]");
  desk_run (desk, 1, "ctl status");
  assert_said (desk, "no such room is running");

  desk_write (desk, "bad.ini", "[room]\nlayuot=quad\n");
  desk_run (desk, 1, "check bad.ini");
  assert_said (desk, "bad.ini:2: unknown key \"layuot\". Did you mean \"layout\"?");
  desk_run (desk, 1, "run missing.ini");
  assert_said (desk, "missing.ini");
}

static void
assert_socket_refuses (const gchar *path, const gchar *request)
{
  g_autoptr (GSocket) socket = qm_control_socket_connect (path, NULL);
  gchar answer[512] = "";

  g_socket_send (socket, request, strlen (request), NULL, NULL);
  g_socket_receive (socket, answer, sizeof answer - 1, NULL, NULL);
  g_assert_nonnull (strstr (answer, "\"ok\":false"));
}

static void
test_socket_is_private_and_outlasts_abuse (Desk *desk)
{
  g_autofree gchar *path = g_build_filename (desk->folder, "ctl.sock", NULL);
  g_autofree gchar *brackets = g_strnfill (QM_CONTROL_MAX_REQUEST, '[');
  GStatBuf status;

  room_start (desk, "[room]\ncontrol=ctl.sock\n");
  g_assert_no_errno (g_stat (path, &status));
  g_assert_cmpint (status.st_mode & 0777, ==, 0600);

  g_autoptr (GSocket) silent = qm_control_socket_connect (path, NULL);

  g_assert_nonnull (silent);
  assert_socket_refuses (path, brackets);
  assert_socket_refuses (path, "status\n");
  assert_socket_refuses (path, "{\"command\":7}\n");
  assert_socket_refuses (path, "{\"command\":\"join\",\"station\":[]}\n");
  room_do (desk, "--room room.ini status");

  /* A second copy must leave the first one's socket alone; one that was killed must not. */
  g_autoptr (GSubprocess) first = g_object_ref (desk->process);

  desk_run (desk, 1, "run room.ini");
  assert_said (desk, "running already");
  g_subprocess_force_exit (first);
  g_subprocess_wait (first, NULL, NULL);
  room_start (desk, "[room]\ncontrol=ctl.sock\n");
  room_stop (desk);
  g_assert_false (g_file_test (path, G_FILE_TEST_EXISTS));
}

static void
test_relay_runs_in_order_without_a_shell (Desk *desk)
{
  desk_write (desk, "the relay",
      "#!/bin/sh\necho noise\n[ \"$QUADMEET_EVENT\" != join ] || sleep 0.2\n"
      "echo \"$QUADMEET_EVENT,$QUADMEET_STATION,$QUADMEET_SEAT,$*\" >>log\n");
  desk_do (desk, "chmod +x 'the relay'");
  room_start (desk,
      "[room]\non-start=./the relay\non-end=./the relay\non-leave='./the relay' $HOME '>x'\n"
      "on-join=false\n[station $(touch x)]\nvideo=" ROOM_CAMERA (RED) "\non-join=./the relay\n");
  room_do (desk, "join '$(touch x)'");
  room_await (desk, "{'event':'fault','part':'on-join'}");
  room_stop (desk);

  g_autoptr (GBytes) log = desk_tool (desk, "cat log");
  const gchar *expected = "start,,,\njoin,$(touch x),1,\nleave,$(touch x),1,$HOME >x\nend,,,\n";

  g_assert_cmpmem (
      g_bytes_get_data (log, NULL), g_bytes_get_size (log), expected, strlen (expected));
  g_assert_cmpint (desk_size (desk, "x"), ==, -1);
  g_assert_null (strstr (desk->printed, "noise"));
}

static void
test_reload_changes_only_what_differs (Desk *desk)
{
  room_start (desk, "[room]\ncode=\n" TWO_STATIONS "[station Cellar]\nvideo=/dev/video-none\n");
  room_await (desk, "{'event':'fault','station':'Cellar'}");
  assert_seats (desk, "Front desk:1 Workshop:2 Cellar:3");

  room_reload (desk, "[room]\ncode=\nlayout=qaud\n");
  room_await (desk, "{'event':'fault','part':'reload'}");
  assert_seats (desk, "Front desk:1 Workshop:2 Cellar:3");

  /* Opened again, the cellar's camera would fail again. */
  room_reload (desk,
      "[room]\ncode=\n[station Cellar]\nvideo=/dev/video-none\n[station Workshop]\nvideo=/dev/video-gone\n"
      "[station Loft]\nvideo=" ROOM_CAMERA (LIME) "\n");
  room_await (desk, "{'event':'leave','station':'Front desk','seat':1}");
  room_await (desk, "{'event':'signal','station':'Workshop','seat':2,'on':false}");
  assert_seats (desk, "Workshop:2 Cellar:3 Loft:1");
  room_stop (desk);

  const gchar *fault = strstr (desk->said->str, "fault station=Cellar");
  g_assert_null (strstr (fault + 1, "fault station=Cellar"));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/control/commands-come-back-as-events", test_commands_come_back_as_events);
  desk_add_test ("/control/usage-mistakes-need-no-room", test_usage_mistakes_need_no_room);
  desk_add_test (
      "/control/socket-is-private-and-outlasts-abuse", test_socket_is_private_and_outlasts_abuse);
  desk_add_test (
      "/control/relay-runs-in-order-without-a-shell", test_relay_runs_in_order_without_a_shell);
  desk_add_test (
      "/control/reload-changes-only-what-differs", test_reload_changes_only_what_differs);
  return g_test_run ();
}
