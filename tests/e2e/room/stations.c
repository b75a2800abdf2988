/* The stations of a running room: real peers that come and go. */

#include "tests/elements/source/peers.h"
#include "tests/helpers/room.h"

static void
test_rebooted_camera_returns_to_its_seat (Desk *desk)
{
  g_autoptr (RtspCamera) camera = rtsp_camera_new ();
  g_autofree gchar *url = rtsp_camera_url (camera, RTSP_PASSWORD_IN_URL);

  room_start (desk,
      "[room]\ncode=\n[station Desk]\nvideo=" ROOM_CAMERA (RED) "\n[station Gate]\nvideo=%s\n",
      url);

  g_autoptr (JsonObject) fault = room_next_event (desk, "{'event':'fault','station':'Gate'}");
  g_assert_null (strstr (json_object_get_string_member (fault, "reason"), "s3cret"));

  for (guint boots = 0; boots < 2; boots++) {
    rtsp_camera_switch_on (camera, "blue");
    room_await (desk, "{'event':'signal','station':'Gate','seat':2,'on':true}");
    rtsp_camera_switch_off (camera);
    room_await (desk, "{'event':'signal','station':'Gate','seat':2,'on':false}");
  }
  room_stop (desk);
  assert_said (desk, "recovered station=Gate");
  g_assert_null (strstr (desk->said->str, "s3cret"));
  g_assert_null (strstr (desk->printed, "s3cret"));
}

/* The camera's file does not exist, so each attempt to open it shows as a fault. */
static void
test_camera_on_demand_opens_when_dialled (Desk *desk)
{
  g_autoptr (TestSound) sound = test_sound_new (8000, 3);
  g_autofree gchar *path = g_build_filename (desk->folder, "keys.wav", NULL);

  test_sound_dial (sound, 1, "#123");
  test_sound_save (sound, path);
  room_start (desk, "[station Ward]\nvideo=ward.mkv\naudio=keys.wav\nloop=yes\non-demand=yes\n");
  room_await (desk, "{'event':'join','station':'Ward','seat':1}");
  room_await (desk, "{'event':'fault','station':'Ward','part':'video'}");
  room_stop (desk);
  g_assert_true (
      strstr (desk->said->str, "join station") < strstr (desk->said->str, "fault station"));
}

static void
test_camera_on_demand_closes_on_leaving (Desk *desk)
{
  room_start (desk, "[station Ward]\nvideo=" ROOM_CAMERA (RED) "\naudio=none\non-demand=yes\n");
  room_do (desk, "join Ward");
  room_await (desk, "{'event':'signal','station':'Ward','on':true}");
  room_do (desk, "leave Ward");
  room_await (desk, "{'event':'signal','station':'Ward','on':false}");
  room_stop (desk);
}

static void
test_room_outlasts_its_files (Desk *desk)
{
  desk_make_clip (desk, "short.mkv", RED, 440, 1);
  room_start (desk, "[room]\ncode=\n[station Clip]\nvideo=short.mkv\n");
  room_await (desk, "{'event':'signal','station':'Clip','on':false}");
  room_reload (desk, "[room]\ncode=\n[station Clip]\nvideo=short.mkv\nloop=yes\n");
  room_await (desk, "{'event':'signal','station':'Clip','seat':1,'on':true}");
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test (
      "/stations/rebooted-camera-returns-to-its-seat", test_rebooted_camera_returns_to_its_seat);
  desk_add_test (
      "/stations/camera-on-demand-opens-when-dialled", test_camera_on_demand_opens_when_dialled);
  desk_add_test (
      "/stations/camera-on-demand-closes-on-leaving", test_camera_on_demand_closes_on_leaving);
  desk_add_test ("/stations/room-outlasts-its-files", test_room_outlasts_its_files);
  return g_test_run ();
}
