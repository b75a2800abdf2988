/* A room on ALSA cards. */

#include <signal.h>

#include "tests/vm/machine.h"

#define DESK "[station Desk]\n" CAMERA (0) CARD ("Desk")
#define SHOP "[station Shop]\n" CAMERA (1) CARD ("Shop")

static void
start_meeting (Desk *desk)
{
  machine_equip (desk);
  room_start (desk, DESK SHOP TV);
  machine_await_cards ();
  room_do (desk, "join Shop");
  room_do (desk, "join Desk");
  machine_await_seats (desk, "meeting", LIME, RED, EMPTY, EMPTY);
}

static void
test_stations_dial_in_and_talk (Desk *desk)
{
  machine_equip (desk);
  room_start (desk, DESK SHOP TV);
  machine_await_cards ();
  machine_dial (desk, "Desk", "#124");
  machine_dial (desk, "Shop", "#123");
  room_await (desk, "{'event':'join','station':'Shop','seat':1}");
  machine_await_seats (desk, "dialled", LIME, EMPTY, EMPTY, EMPTY);
  machine_dial (desk, "Desk", "#123");
  room_await (desk, "{'event':'join','station':'Desk','seat':2}");
  machine_await_seats (desk, "both-dialled", LIME, RED, EMPTY, EMPTY);
  machine_assert_conversation (desk);
  machine_dial (desk, "Shop", "*8");
  room_await (desk, "{'event':'leave','station':'Shop'}");
  room_stop (desk);
  g_assert_null (strstr (desk->said->str, "fault"));
}

static void
test_unplugged_card_returns (Desk *desk)
{
  start_meeting (desk);
  machine_plug_card (desk, "Shop", FALSE);
  room_await (desk, "{'event':'fault','station':'Shop'}");
  room_await (desk, "{'event':'fault','station':'Shop'}");
  machine_dial (desk, "Desk", "*4*6");
  room_await (desk, "{'event':'listen','station':'Desk','db':0}");

  machine_plug_card (desk, "Shop", TRUE);
  room_await (desk, "{'event':'recovered','station':'Shop'}");
  room_await (desk, "{'event':'recovered','station':'Shop'}");
  machine_assert_conversation (desk);
  machine_await_seats (desk, "card-plugged", LIME, RED, EMPTY, EMPTY);
  room_stop (desk);
}

static void
test_overrun_recovers (Desk *desk)
{
  start_meeting (desk);
  g_subprocess_send_signal (desk->process, SIGSTOP);
  g_usleep (2 * G_TIME_SPAN_SECOND);
  machine_await_stream ("Desk/pcm0c", "XRUN");
  machine_await_stream ("Desk/pcm0p", "XRUN");
  g_subprocess_send_signal (desk->process, SIGCONT);

  /* What was held up is played for a second or two before it is cut. */
  g_usleep (3 * G_TIME_SPAN_SECOND);
  machine_assert_conversation (desk);
  machine_dial (desk, "Desk", "*8");
  room_await (desk, "{'event':'leave','station':'Desk'}");
  machine_await_seats (desk, "after-overrun", LIME, EMPTY, EMPTY, EMPTY);
  room_stop (desk);
}

static void
assert_microphone (Desk *desk, const gchar *gain, const gchar *state)
{
  g_autofree gchar *control = machine_ask (desk, "amixer -c Dummy get Mic");

  assert_holds (control, gain);
  assert_holds (control, state);
}

static void
test_gain_and_mute_reach_the_mixer (Desk *desk)
{
  machine_equip (desk);
  room_start (desk, "[station A]\naudio=alsa:hw:Dummy\ncapture-gain=70\ncapture-mute=no\n");
  room_do (desk, "capture A gain=70");
  room_await (desk, "{'event':'capture','gain':70,'mute':false}");
  assert_microphone (desk, "[70%]", "Capture [on]");

  room_do (desk, "capture A gain=20 mute=yes");
  room_await (desk, "{'event':'capture','gain':20,'mute':true}");
  assert_microphone (desk, "[20%]", "Capture [off]");

  /* A card forgets its settings when it is unplugged. */
  machine_plug_card (desk, "Dummy", FALSE);
  room_await (desk, "{'event':'fault','part':'audio'}");
  machine_plug_card (desk, "Dummy", TRUE);
  room_await (desk, "{'event':'capture','gain':20}");
  assert_microphone (desk, "[20%]", "Capture [off]");
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  machine_init (&argc, &argv);
  desk_add_test ("/sound/stations-dial-in-and-talk", test_stations_dial_in_and_talk);
  desk_add_test ("/sound/unplugged-card-returns", test_unplugged_card_returns);
  desk_add_test ("/sound/overrun-recovers", test_overrun_recovers);
  desk_add_test ("/sound/gain-and-mute-reach-the-mixer", test_gain_and_mute_reach_the_mixer);
  return g_test_run ();
}
