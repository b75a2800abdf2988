/* A room on V4L2 devices. */

#include <fcntl.h>
#include <unistd.h>

#include "tests/vm/machine.h"

static void
join (Desk *desk, const gchar *station, guint seat)
{
  g_autofree gchar *command = g_strdup_printf ("join %s", station);
  g_autofree gchar *joined =
      g_strdup_printf ("{'event':'join','station':'%s','seat':%u}", station, seat);

  room_do (desk, command);
  room_await (desk, joined);
}

/* A line of light text across the middle, and nothing else. */
static gboolean
is_idle (GstSample *screen, gconstpointer unused)
{
  guint text = 0, stray = 0;

  for (gint y = 0; y < 480; y += 8) {
    for (gint x = 0; x < 640; x += 8) {
      if (test_color_distance (test_frame_color (screen, x, y), EMPTY) > 0x60)
        *(ABS (y - 240) < 40 ? &text : &stray) += 1;
    }
  }
  return text >= 5 && stray == 0;
}

static void
test_quad_fills_in_join_order (Desk *desk)
{
  machine_equip (desk);
  room_start (desk,
      "[station A]\n" CAMERA (0) "[station B]\n" CAMERA (1) "[station C]\n" CAMERA (
          2) "[station D]\n" CAMERA (3) TV);
  machine_await_screen (desk, "idle", is_idle, NULL);
  join (desk, "C", 1);
  join (desk, "A", 2);
  machine_await_seats (desk, "two", BLUE, RED, EMPTY, EMPTY);
  join (desk, "D", 3);
  join (desk, "B", 4);
  machine_await_seats (desk, "quad", BLUE, RED, WHITE, LIME);
  room_do (desk, "end");
  machine_await_screen (desk, "idle-again", is_idle, NULL);
  room_stop (desk);
  g_assert_null (strstr (desk->said->str, "fault"));
}

static void
assert_capturing (Desk *desk, const gchar *input, const gchar *norm, const gchar *size)
{
  g_autofree gchar *state = machine_ask (desk, "v4l2-ctl -d 3 -I -S -V");

  assert_holds (state, input);
  assert_holds (state, norm);
  assert_holds (state, size);
}

static void
test_input_and_norm_are_selected (Desk *desk)
{
  static const gchar room[] = "[room]\ncode=\n[station A]\nvideo=/dev/video3\n%s\n" TV;

  machine_equip (desk);
  room_start (desk, room, "input=2\nnorm=NTSC");
  machine_await_seats (desk, "ntsc", WHITE, EMPTY, EMPTY, EMPTY);
  assert_capturing (desk, "Video input : 2", "NTSC-M", "720/480");

  desk_do (desk, "v4l2-ctl -d 3 -c test_pattern=7");
  room_reload (desk, room, "input=7");
  room_await (desk, "{'event':'fault','station':'A','part':'video'}");
  desk_await (desk, "Input 7 cannot be selected");
  machine_await_seats (desk, "no-input", NO_SIGNAL, EMPTY, EMPTY, EMPTY);

  room_reload (desk, room, "input=1\nnorm=pal");
  machine_await_seats (desk, "pal", RED, EMPTY, EMPTY, EMPTY);
  assert_capturing (desk, "Video input : 1", "PAL-B", "720/576");

  /* Straight from one input to another, while the device is still busy with the first. */
  room_reload (desk, room, "input=2\nnorm=NTSC");
  room_await (desk, "{'event':'reload'}");
  desk_do (desk, "v4l2-ctl -d 3 -c test_pattern=9");
  machine_await_seats (desk, "ntsc-again", BLUE, EMPTY, EMPTY, EMPTY);
  assert_capturing (desk, "Video input : 2", "NTSC-M", "720/480");
  room_stop (desk);
}

static void
test_on_demand_keeps_camera_closed (Desk *desk)
{
  machine_equip (desk);
  room_start (desk, "[station A]\n" CAMERA (0) "on-demand=yes\n[station B]\n" CAMERA (1) TV);
  join (desk, "B", 1);
  machine_await_seats (desk, "closed", LIME, EMPTY, EMPTY, EMPTY);
  g_assert_true (machine_is_open (desk->process, "/dev/video1"));
  g_assert_false (machine_is_open (desk->process, "/dev/video0"));

  join (desk, "A", 2);
  machine_await_seats (desk, "opened", LIME, RED, EMPTY, EMPTY);
  g_assert_true (machine_is_open (desk->process, "/dev/video0"));

  room_do (desk, "leave A");
  for (guint i = 0; i < 100 && machine_is_open (desk->process, "/dev/video0"); i++)
    g_usleep (100 * G_TIME_SPAN_MILLISECOND);
  g_assert_false (machine_is_open (desk->process, "/dev/video0"));
  room_stop (desk);
}

static void
start_pair (Desk *desk)
{
  machine_equip (desk);
  room_start (desk, "[station A]\n" CAMERA (0) "[station B]\n" CAMERA (1) TV);
  join (desk, "B", 1);
  join (desk, "A", 2);
  machine_await_seats (desk, "pair", LIME, RED, EMPTY, EMPTY);
}

static void
test_disconnected_camera_returns_to_its_seat (Desk *desk)
{
  start_pair (desk);

  /* vivid stays disconnected until the last who has it open lets go. */
  gint holder = open ("/dev/video1", O_RDWR | O_CLOEXEC);

  g_assert_no_errno (holder);
  desk_do (desk, "sh -c 'v4l2-ctl -d 1 -c disconnect=1 || true'");
  room_await (desk, "{'event':'fault','station':'B','part':'video'}");
  machine_await_seats (desk, "disconnected", NO_SIGNAL, RED, EMPTY, EMPTY);
  close (holder);
  room_await (desk, "{'event':'recovered','station':'B','part':'video'}");
  machine_await_seats (desk, "reconnected", LIME, RED, EMPTY, EMPTY);
  room_stop (desk);
}

static void
test_unplugged_hub_returns (Desk *desk)
{
  start_pair (desk);
  machine_plug_cameras (desk, FALSE);
  room_await (desk, "{'event':'fault','part':'video'}");
  room_await (desk, "{'event':'fault','part':'video'}");
  machine_await_seats (desk, "unplugged", NO_SIGNAL, NO_SIGNAL, EMPTY, EMPTY);
  machine_plug_cameras (desk, TRUE);
  room_await (desk, "{'event':'recovered','part':'video'}");
  room_await (desk, "{'event':'recovered','part':'video'}");
  machine_await_seats (desk, "plugged", LIME, RED, EMPTY, EMPTY);
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  machine_init (&argc, &argv);
  desk_add_test ("/cameras/quad-fills-in-join-order", test_quad_fills_in_join_order);
  desk_add_test ("/cameras/input-and-norm-are-selected", test_input_and_norm_are_selected);
  desk_add_test ("/cameras/on-demand-keeps-camera-closed", test_on_demand_keeps_camera_closed);
  desk_add_test ("/cameras/disconnected-camera-returns-to-its-seat",
      test_disconnected_camera_returns_to_its_seat);
  desk_add_test ("/cameras/unplugged-hub-returns", test_unplugged_hub_returns);
  return g_test_run ();
}
