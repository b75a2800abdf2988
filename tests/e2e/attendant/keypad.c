/* The code, the menu and the prompts, as a caller meets them. */

#include "tests/helpers/telephone.h"

#define SHED "[station Shed]\ncode=55\nvideo=" ROOM_CAMERA (RED) "\naudio=none\n"

static void
test_the_code_lets_the_meeting_be_heard (Desk *desk)
{
  static const gchar *const answers[] = { "menu", "muted", "unmuted", "listen-louder",
    "talk-quieter", "view", "locked", "goodbye" };
  guint port = prepare (desk);

  room_start (desk, ROOM_WITH_TONES ("4711") HUM, port);
  room_do (desk, "join Hum");

  Call call = dial (desk, port, " 4712 4711 * *1 *1 *6 *7 *52 *2 *8");

  hear (&call, "code");
  go_on (&call);
  hear (&call, "wrong");
  g_assert_false (call.heard_meeting);
  go_on (&call);
  hear (&call, "joined");
  room_await (desk, "{'event':'join','station':'Ann'}");
  listen_for (&call, MEETING_TONE);
  for (guint i = 0; i < G_N_ELEMENTS (answers); i++) {
    go_on (&call);
    hear (&call, answers[i]);
  }
  finish (&call);

  call = dial (desk, port, "4711");
  hear (&call, "shut-out");
  g_assert_false (call.heard_meeting);
  finish (&call);
  room_stop (desk);
}

static void
test_three_wrong_codes_lock_out (Desk *desk)
{
  guint port = prepare (desk);

  room_start (desk, ROOM_WITH_TONES ("47"), port);

  /* The right code comes too late. */
  Call call = dial (desk, port, "11223347");

  hear (&call, "too-many");
  finish (&call);
  room_await (desk, "{'event':'wrong-code','address':'127.0.0.1','pause':10}");
  sipp_call (desk, port, INVITE (PCMU) EXPECT_REFUSAL (403, 1));
  room_stop (desk);
  g_assert_null (strstr (desk->printed, "\"join\""));
}

static void
test_a_station_has_its_own_code (Desk *desk)
{
  guint port = prepare (desk);

  room_start (desk, ROOM_WITH_TONES ("4711") HUM SHED, port);
  room_do (desk, "join Hum");

  Call call = dial (desk, port, "55 .");

  room_await (desk, "{'event':'join','station':'Shed','seat':1}");
  listen_for (&call, MEETING_TONE);

  Call second = dial (desk, port, "55");

  hear (&second, "busy");
  finish (&second);
  go_on (&call);
  finish (&call);
  room_await (desk, "{'event':'leave','station':'Shed'}");

  call = dial (desk, port, "55");
  hear (&call, "joined");
  room_reload (desk, ROOM_WITH_TONES ("4711") HUM, port);
  hear (&call, "goodbye");
  finish (&call);
  room_stop (desk);
}

static void
test_an_empty_code_respects_the_lock (Desk *desk)
{
  guint port = prepare (desk);

  room_start (desk, ROOM_WITH_TONES ("") HUM, port);

  Call call = dial (desk, port, "");

  listen_for (&call, MEETING_TONE);
  room_do (desk, "lock");

  Call late = dial (desk, port, "");

  hear (&late, "shut-out");
  g_assert_false (late.heard_meeting);
  finish (&late);
  room_do (desk, "end");
  hear (&call, "goodbye");
  finish (&call);
  room_stop (desk);
}

static void
test_an_answering_machine_stays_out (Desk *desk)
{
  guint port = prepare (desk);

  room_start (desk, ROOM_WITH_TONES ("") HUM, port);

  Call call = start_phone (desk, AWAIT ("INVITE") REPLY ("200 OK", OFFER) AWAIT ("ACK"), "", "");
  g_autofree gchar *command = g_strdup_printf ("call sip:ann@127.0.0.1:%u", call.port);

  room_do (desk, command);
  hear (&call, "invitation");
  g_assert_false (call.heard_meeting);
  /* The room hangs up after 30 s. */
  finish (&call);
  room_stop (desk);
}

static void
test_prompts_are_spoken_or_beeped (Desk *desk)
{
  guint port = room_free_port ();

  for (guint has_speech = 0; has_speech < 2; has_speech++) {
    desk_write (desk, "code.wav", "This is no sound.");
    g_subprocess_launcher_setenv (
        desk->launcher, "PATH", has_speech ? g_getenv ("PATH") : "/", TRUE);
    room_start (desk, ROOM_WITH_TONES ("4711"), port);
    g_subprocess_launcher_setenv (desk->launcher, "PATH", g_getenv ("PATH"), TRUE);
    desk_await (desk, "code.wav is not used");

    Call call = dial (desk, port, " .");

    listen_for (&call, has_speech ? 0 : 620);
    go_on (&call);
    finish (&call);
    room_stop (desk);
    g_assert_cmpint (strstr (desk->said->str, "Install espeak-ng") == NULL, ==, has_speech);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  gst_init (NULL, NULL);
  desk_add_test ("/attendant/code-and-menu", test_the_code_lets_the_meeting_be_heard);
  desk_add_test ("/attendant/lock-out", test_three_wrong_codes_lock_out);
  desk_add_test ("/attendant/station-code", test_a_station_has_its_own_code);
  desk_add_test ("/attendant/empty-code", test_an_empty_code_respects_the_lock);
  desk_add_test ("/attendant/answering-machine", test_an_answering_machine_stays_out);
  desk_add_test ("/attendant/speech-or-beeps", test_prompts_are_spoken_or_beeped);
  return g_test_run ();
}
