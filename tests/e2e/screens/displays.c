/* Windows on a virtual X server, and whose keypad a display obeys. tests/vm has the real TV. */

#include <signal.h>

#include "tests/e2e/screens/screens.h"
#include "tests/helpers/desktop.h"

#define NO_SIGNAL 0x181818
#define NO_TV "output=kms:No-Such-1\n"

static void
test_a_window_follows_the_keypad_and_may_be_closed (Desk *desk)
{
  g_auto (Desktop) desktop = desktop_start (desk);

  room_start (desk, OPEN_ROOM "[screen w]\noutput=window\n" SMALL);
  await_color (desktop.display, 40, 22, RED);
  await_color (desktop.display, 120, 22, BLUE);
  room_do (desk, "dial Ann *52");
  await_color (desktop.display, 40, 67, BLUE);
  await_streams (desk, 1);

  close_window (desktop.display);
  await_screen (desk, "w", "state", "closed");
  await_streams (desk, 0);
  room_do (desk, "view w 1");
  await_color (desktop.display, 120, 67, RED);
  room_stop (desk);
  g_assert_null (strstr (desk->said->str, "fault screen"));
}

static void
test_a_camera_is_private_unless_it_joins_or_is_watched (Desk *desk)
{
  g_auto (Desktop) desktop = desktop_start (desk);

  room_start (desk, ANN_AND_BOB "watch=yes\n[screen w]\noutput=window\nview=Camera: bob\n" SMALL);
  await_color (desktop.display, 20, 10, BLUE);

  g_autoptr (JsonObject) refusal = room_ask (desk, "view w camera:Ann");

  g_assert_nonnull (strstr (json_object_get_string_member (refusal, "error"), "watch=yes"));
  room_do (desk, "join Ann");
  room_do (desk, "view w camera:Ann");
  await_color (desktop.display, 140, 80, RED);
  room_do (desk, "leave Ann");
  await_color (desktop.display, 140, 80, NO_SIGNAL);
  room_do (desk, "view w");
  await_color (desktop.display, 140, 80, BLUE);
  room_stop (desk);
}

static void
test_an_idle_full_screen_says_how_to_join (Desk *desk)
{
  g_auto (Desktop) desktop = desktop_start (desk);
  guint n_lit = 0;

  room_start (desk, ANN_AND_BOB "[screen w]\noutput=fullscreen\nrate=10\nview=1\n");
  for (gint64 since = 0; n_lit < 10; keep_waiting (&since, "a line of text")) {
    XImage *row = XGetImage (
        desktop.display, DefaultRootWindow (desktop.display), 0, 180, 640, 1, AllPlanes, ZPixmap);

    n_lit = 0;
    for (gint x = 0; x < row->width; x++)
      n_lit += test_color_distance (XGetPixel (row, x, 0), 0xffffff) < 100;
    XDestroyImage (row);
  }
  g_assert_cmpuint (n_lit, <, 320);
  room_do (desk, "dial Ann '#123'");
  await_color (desktop.display, 1, 1, RED);
  await_color (desktop.display, 638, 358, RED);
  room_stop (desk);
}

static void
test_the_room_outlives_its_x_server (Desk *desk)
{
  g_auto (Desktop) desktop = desktop_start (desk);

  room_start (desk, "[screen w]\noutput=window\n" SMALL);
  await_screen (desk, "w", "state", "on");
  desktop_stop (&desktop);
  room_await (desk, "{'event':'fault','screen':'w'}");
  room_do (desk, "status");
  g_subprocess_force_exit (desk->process);
  g_subprocess_wait (desk->process, NULL, NULL);
}

static void
assert_views (Desk *desk, const gchar *expected)
{
  g_autoptr (JsonObject) status = room_ask (desk, "status");
  JsonArray *screens = json_object_get_array_member (status, "screens");
  g_autoptr (GString) views = g_string_new (NULL);

  for (guint i = 0; i < json_array_get_length (screens); i++) {
    g_string_append_printf (views, "%s%s", i ? " " : "",
        json_object_get_string_member (json_array_get_object_element (screens, i), "view"));
  }
  g_assert_cmpstr (views->str, ==, expected);
}

static void
test_a_keypad_turns_its_own_screens_or_else_the_common_displays (Desk *desk)
{
  room_start (desk,
      OPEN_ROOM "[screen own]\n" NO_TV "station=ann\nview=speaker\n[screen common]\n" NO_TV
                "[screen stream]\noutput=rtsp://127.0.0.1:%u/\n"
                "[screen file]\noutput=m.mkv\n" SMALL,
      room_free_port ());
  room_do (desk, "dial Ann *52");
  room_await (desk, "{'event':'show','screen':'own','view':'2'}");
  assert_views (desk, "2 room room room");
  room_do (desk, "dial Bob *51");
  room_await (desk, "{'event':'show','screen':'common','view':'1'}");
  room_do (desk, "dial Ann *50");
  room_await (desk, "{'event':'show','screen':'own','view':'speaker'}");
  room_do (desk, "view OWN quad");
  assert_views (desk, "quad 1 room room");
  room_do (desk, "leave Ann");
  assert_views (desk, "speaker 1 room room");
  room_do (desk, "leave Bob");
  assert_views (desk, "speaker room room room");

  g_autoptr (JsonObject) answer = room_ask (desk, "view comon 1");

  g_assert_nonnull (strstr (json_object_get_string_member (answer, "error"), "\"common\""));
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/screens/a-window-follows-the-keypad-and-may-be-closed",
      test_a_window_follows_the_keypad_and_may_be_closed);
  desk_add_test (
      "/screens/an-idle-full-screen-says-how-to-join", test_an_idle_full_screen_says_how_to_join);
  desk_add_test ("/screens/the-room-outlives-its-x-server", test_the_room_outlives_its_x_server);
  desk_add_test ("/screens/a-keypad-turns-its-own-screens-or-else-the-common-displays",
      test_a_keypad_turns_its_own_screens_or_else_the_common_displays);
  desk_add_test ("/screens/a-camera-is-private-unless-it-joins-or-is-watched",
      test_a_camera_is_private_unless_it_joins_or_is_watched);
  return g_test_run ();
}
