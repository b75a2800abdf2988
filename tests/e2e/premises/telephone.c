/* The alarm's code, its calls and camera control, from real telephones. */

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "tests/helpers/baresip.h"
#include "tests/helpers/telephone.h"
#include "ui/common/wait.h"
#include "ui/room/station.h"

#define BALL                                                                                       \
  "pipeline:videotestsrc is-live=true pattern=ball ! "                                             \
  "video/x-raw,format=I420,width=160,height=90,framerate=10/1 ! identity"
#define YARD "[station Yard]\nvideo=" BALL "\naudio=none\nmotion=yes\nmotion-area=1\n"
#define PREMISES(phone) ROOM_WITH_TONES ("4711") phone HUM YARD "[alarm]\n"

#define LOW_NOTE 523.25
#define HIGH_NOTE 783.99

#define BUSY AWAIT ("INVITE") REPLY ("486 Busy Here", NO_BODY) AWAIT ("ACK")
#define ANSWER AWAIT ("INVITE") REPLY ("200 OK", OFFER) AWAIT ("ACK")

static void
assert_calls_are (Desk *desk, const gchar *state, const gchar *alarm_state)
{
  g_autoptr (JsonObject) status = room_ask (desk, "status");
  JsonObject *calls = json_object_get_object_member (status, "alarm-calls");
  JsonObject *alarm = json_object_get_object_member (status, "alarm");

  g_assert_cmpstr (json_object_get_string_member (calls, "state"), ==, state);
  g_assert_cmpstr (json_object_get_string_member (alarm, "state"), ==, alarm_state);
}

/* A call to a port that is still closed would fail at once. */
static void
await_udp_port (guint port)
{
  g_autofree gchar *entry = g_strdup_printf (": 0100007F:%04X ", port);
  gint64 deadline = g_get_monotonic_time () + GST_TIME_AS_USECONDS (TEST_PATIENCE);

  for (;;) {
    g_autofree gchar *sockets = NULL;

    g_assert_true (g_file_get_contents ("/proc/net/udp", &sockets, NULL, NULL));
    if (strstr (sockets, entry))
      return;
    g_assert_cmpint (g_get_monotonic_time (), <, deadline);
    g_usleep (10 * G_TIME_SPAN_MILLISECOND);
  }
}

static void
test_the_code_arms_and_disarms (Desk *desk)
{
  guint port = prepare (desk);

  room_start (desk, PREMISES ("") "code=975310\nexit-delay=10min\n", port);
  room_do (desk, "join Hum");

  Call call = dial (desk, port, "975310");

  room_await (desk, "{'event':'arming'}");
  hear (&call, "arming");
  g_assert_false (call.heard_meeting);
  finish (&call);

  room_do (desk, "dial Yard 975310");
  room_await (desk, "{'event':'alarm-code','station':'Yard'}");
  room_await (desk, "{'event':'disarmed'}");
  room_do (desk, "arm 0");
  room_await (desk, "{'event':'alarm'}");

  call = dial (desk, port, "975310");
  hear (&call, "disarmed");
  finish (&call);
  room_stop (desk);
  g_assert_nonnull (strstr (desk->printed, "\"cleared\""));
  g_assert_nonnull (strstr (desk->printed, "\"disarmed\""));
  g_assert_null (strstr (desk->said->str, "join station=Ann"));
  g_assert_null (strstr (desk->said->str, "join station=Yard"));
  g_assert_null (strstr (desk->said->str, "975310"));
}

/* Counts to 1 at a pip, which is the high note, and to 2 at a low note after that. */
static void
follow_tunes (GstSample *sample, gpointer progress)
{
  GstMapInfo map;

  g_assert_true (gst_buffer_map (gst_sample_get_buffer (sample), &map, GST_MAP_READ));

  gdouble length = (gdouble) map.size / sizeof (gint16) / 48000;
  g_autoptr (TestSound) sound = test_sound_new (48000, length);

  for (gsize i = 0; i < sound->length; i++)
    sound->samples[i] = (gfloat) ((gint16 *) map.data)[i] / 32768;
  gst_buffer_unmap (gst_sample_get_buffer (sample), &map);

  if (test_sound_tone (sound, 0, length, HIGH_NOTE) > 0.06)
    g_atomic_int_compare_and_exchange ((gint *) progress, 0, 1);
  else if (test_sound_tone (sound, 0, length, LOW_NOTE) > 0.06)
    g_atomic_int_compare_and_exchange ((gint *) progress, 1, 2);
}

static gboolean
has_heard_both (gpointer progress)
{
  return g_atomic_int_get ((gint *) progress) == 2;
}

/* The microphone keys the code over and over, and so arms and disarms in turn. */
static void
test_tones_at_a_station_get_tunes (Desk *desk)
{
  g_autoptr (TestSound) keys = test_sound_new (8000, 1);
  g_autofree gchar *wav = g_build_filename (desk->folder, "keys.wav", NULL);
  g_autofree gchar *path = g_build_filename (desk->folder, "room.ini", NULL);
  gint progress = 0;

  test_sound_dial (keys, 0.3, "9753");
  test_sound_save (keys, wav);
  desk_write (desk, "room.ini",
      "[room]\ncontrol=control\n" YARD "[station Hall]\naudio=keys.wav\nloop=yes\n"
      "[alarm]\ncode=9753\nexit-delay=10min\n");
  g_setenv ("STATE_DIRECTORY", desk->folder, TRUE);

  g_autoptr (QmRoom) room = qm_room_new (path, FALSE, NULL);
  QmStation *hall = qm_room_find_station (room, "Hall", NULL);

  qm_outlet_subscribe (qm_station_get_return (hall), follow_tunes, &progress);
  qm_wait_until (has_heard_both, &progress, GST_TIME_AS_USECONDS (TEST_PATIENCE));
  qm_outlet_unsubscribe (qm_station_get_return (hall), follow_tunes, &progress);
  g_unsetenv ("STATE_DIRECTORY");
  g_assert_cmpint (progress, ==, 2);
  g_assert_false (qm_station_get_state (hall)->joined);
}

/* At any time in this call. */
static gboolean
has_heard (Baresip *phone, gdouble frequency)
{
  g_autoptr (TestSound) heard = baresip_heard (phone);

  for (gsize i = 1; i <= heard->length * 10 / BARESIP_RATE; i++) {
    if (test_sound_tone (heard, (i - 1) / 10.0, i / 10.0, frequency) > AUDIBLE)
      return TRUE;
  }
  return FALSE;
}

static void
await_prompt (Baresip *phone, const gchar *prompt)
{
  gint64 deadline = g_get_monotonic_time () + GST_TIME_AS_USECONDS (TEST_PATIENCE);

  while (!has_heard (phone, tone_of (prompt))) {
    g_assert_cmpint (g_get_monotonic_time (), <, deadline);
    test_sound_free (baresip_listen (phone, 0.1));
  }
}

static void
test_calls_go_on_until_acknowledged (Desk *desk)
{
  guint port = prepare (desk), busy_port = room_free_port (), rtp = room_free_port ();
  g_autoptr (Baresip) owner = baresip_new (desk, &(BaresipSetup){ 0 });
  GSubprocess *busy = sipp_start (desk, BUSY, "-p %u", busy_port);
  g_autofree gchar *acknowledged =
      g_strdup_printf ("{'event':'acknowledged','number':'%s'}", baresip_get_uri (owner));

  /* One caller takes all of the line, and its only ports. */
  room_start (desk,
      PREMISES ("max-calls=1\nrtp-ports=%u-%u\n") "call=sip:a@127.0.0.1:%u, %s\ncall-listen=5min\n",
      port, rtp, rtp + 1, busy_port, baresip_get_uri (owner));
  room_do (desk, "join Hum");

  Call caller = dial (desk, port, "4711");

  room_await (desk, "{'event':'join','station':'Ann'}");
  await_udp_port (busy_port);
  room_do (desk, "arm 0");
  finish (&caller);
  room_await (desk, "{'event':'call-end','name':'a','reason':'486 Busy Here'}");
  sipp_finish (busy);

  baresip_await (owner, "CALL_ESTABLISHED");
  await_prompt (owner, "alarm");
  baresip_press (owner, "7");
  assert_calls_are (desk, "calling", "alarm");
  baresip_do (owner, "sndcode", "1");
  room_await (desk, acknowledged);
  room_await (desk, "{'event':'call-end','reason':'acknowledged'}");
  g_assert_false (has_heard (owner, MEETING_TONE));
  room_stop (desk);

  room_start (desk, PREMISES ("") "call=%s\n", port, baresip_get_uri (owner));
  room_await (desk, "{'event':'alarm','restored':true}");
  assert_calls_are (desk, "acknowledged", "alarm");

  /* The ball is still moving, and that is a new alarm. */
  room_do (desk, "clear");
  room_await (desk, "{'event':'call-start'}");
  room_do (desk, "disarm");
  room_await (desk, "{'event':'call-end','reason':'the room hung up'}");
  assert_calls_are (desk, "idle", "disarmed");
  room_stop (desk);
}

static void
test_calls_give_up_and_resume_after_a_restart (Desk *desk)
{
  guint port = prepare (desk);
  Call machine = start_phone (desk, ANSWER, "", "");

  room_start (desk, PREMISES ("") "call=sip:a@127.0.0.1:%u\ncall-listen=1\ncall-rounds=1\n", port,
      machine.port);
  await_udp_port (machine.port);
  room_do (desk, "arm 0");
  room_await (desk, "{'event':'call-end','reason':'not acknowledged'}");
  room_await (desk, "{'event':'unacknowledged','rounds':1}");
  finish (&machine);
  assert_calls_are (desk, "unacknowledged", "alarm");
  room_stop (desk);

  /* This telephone never answers. */
  g_autoptr (GSocket) mute = g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, 0, NULL);
  guint mute_port = room_free_port ();
  g_autoptr (GSocketAddress) place = g_inet_socket_address_new_from_string ("127.0.0.1", mute_port);

  g_assert_true (g_socket_bind (mute, place, FALSE, NULL));
  room_start (desk,
      PREMISES ("") "call=sip:b@127.0.0.1:%u\ncall-ring=1\ncall-pause=1\ncall-rounds=1000\n", port,
      mute_port);
  room_await (desk, "{'event':'call-end','name':'b','reason':'no answer'}");
  room_await (desk, "{'event':'call-start','name':'b'}");
  room_do (desk, "acknowledge");
  assert_calls_are (desk, "acknowledged", "alarm");
  assert_refused (desk, "acknowledge", "no alarm to acknowledge");
  room_stop (desk);
}

static void
test_calls_wait_for_the_registrar (Desk *desk)
{
  guint port = prepare (desk), pbx_port = room_free_port ();
  GSubprocess *pbx =
      sipp_start (desk, AWAIT ("REGISTER") REPLY ("200 OK", NO_BODY), "-p %u", pbx_port);

  await_udp_port (pbx_port);
  g_subprocess_send_signal (pbx, SIGSTOP);
  room_start (desk,
      PREMISES ("registrar=127.0.0.1:%u\nuser=room\n") "call=201\ncall-ring=1\ncall-rounds=1\n",
      port, pbx_port);
  room_do (desk, "arm 0");
  room_await (desk, "{'event':'fault','part':'alarm-calls'}");
  assert_calls_are (desk, "waiting", "alarm");

  /* The only round is still to come. */
  g_subprocess_send_signal (pbx, SIGCONT);
  room_await (desk, "{'event':'recovered','part':'alarm-calls'}");
  room_await (desk, "{'event':'unacknowledged','rounds':1}");
  sipp_finish (pbx);
  room_stop (desk);
}

/* Skips to the Pelco-D frame for camera 1 that has this second command byte. */
static void
await_pelco (gint terminal, guint8 command)
{
  guint8 frame[7];

  do {
    for (gsize n = 0; n < sizeof frame; n++) {
      g_assert_cmpint (
          poll (&(struct pollfd){ terminal, POLLIN }, 1, GST_TIME_AS_MSECONDS (TEST_PATIENCE)), ==,
          1);
      g_assert_cmpint (read (terminal, frame + n, 1), ==, 1);
    }
    g_assert_cmpmem (frame, 3, "\xff\x01\x00", 3);
  } while (frame[3] != command);
}

static void
test_a_caller_steers_a_camera (Desk *desk)
{
  const guint8 stop = 0x00, left = 0x04, up = 0x08;
  gint terminal = posix_openpt (O_RDWR | O_NOCTTY | O_CLOEXEC);
  guint port = prepare (desk);

  g_assert_cmpint (unlockpt (terminal), ==, 0);

  /* Held open, or reading would fail whenever the room has not opened it. */
  gint held = open (ptsname (terminal), O_RDWR | O_NOCTTY | O_CLOEXEC);

  g_autoptr (Baresip) phone = baresip_new (desk, &(BaresipSetup){ 0 });

  room_start (desk,
      ROOM_WITH_TONES (
          "4") "[station Yard]\nvideo=%s\naudio=none\npan=pelco-d:%s\npan-timeout=10min\n",
      port, ROOM_CAMERA (RED), ptsname (terminal));
  baresip_call (phone, port);
  baresip_press (phone, "4*0");
  await_prompt (phone, "unavailable");
  room_do (desk, "join Yard");
  baresip_press (phone, "#");
  await_prompt (phone, "steering");
  baresip_press (phone, "2");
  await_pelco (terminal, up);
  baresip_press (phone, "5");
  await_pelco (terminal, stop);
  baresip_press (phone, "4");
  await_pelco (terminal, left);
  baresip_hang_up (phone);
  await_pelco (terminal, stop);
  room_stop (desk);
  close (held);
  close (terminal);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/premises/code-arms-and-disarms", test_the_code_arms_and_disarms);
  desk_add_test ("/premises/tones-get-tunes", test_tones_at_a_station_get_tunes);
  desk_add_test ("/premises/calls-until-acknowledged", test_calls_go_on_until_acknowledged);
  desk_add_test (
      "/premises/calls-give-up-and-resume", test_calls_give_up_and_resume_after_a_restart);
  desk_add_test ("/premises/calls-wait-for-the-registrar", test_calls_wait_for_the_registrar);
  desk_add_test ("/premises/caller-steers-a-camera", test_a_caller_steers_a_camera);
  return g_test_run ();
}
