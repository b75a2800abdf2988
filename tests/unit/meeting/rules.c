/* The keypad and the meeting's rules, seen through the events that they give. */

#include "mixer/meeting/meeting.h"
#include "tests/unit/meeting/model.h"

typedef struct {
  QmMeeting *meeting;
  GString *events; /* "verb:station@seat=value ", without the keys themselves */
  gint64 now;
} Room;

static void
note_event (const QmEvent *event, gpointer user_data)
{
  Room *room = user_data;
  const QmVerbInfo *info = qm_verb_info (event->verb);

  if (event->verb == QM_VERB_KEY)
    return;
  g_string_append (room->events, info->name);
  if (info->has_station)
    g_string_append_printf (room->events, ":%u@%u", event->station, event->seat);
  if (info->value_type == QM_VALUE_STEER)
    g_string_append_printf (room->events, "=%s", qm_steer_get_name (event->value));
  else if (info->value_name)
    g_string_append_printf (room->events, "=%d", event->value);
  g_string_append_c (room->events, ' ');
}

static void
set_up (Room *room, gconstpointer data)
{
  room->meeting = qm_meeting_new (note_event, room);
  room->events = g_string_new (NULL);
  for (guint station = 0; station < 6; station++)
    qm_meeting_add_station (room->meeting, station, TRUE);
}

static void
tear_down (Room *room, gconstpointer data)
{
  qm_meeting_free (room->meeting);
  g_string_free (room->events, TRUE);
}

static void
assert_events (Room *room, const gchar *expected)
{
  g_assert_cmpstr (g_strchomp (room->events->str), ==, expected);
  g_string_truncate (room->events, 0);
}

static void
assert_keys_give (Room *room, guint station, const gchar *keys, const gchar *expected)
{
  for (; *keys; keys++) {
    room->now += 100 * G_TIME_SPAN_MILLISECOND;
    g_assert_true (qm_meeting_run (
        room->meeting, &(QmCommand){ QM_VERB_KEY, station, *keys }, room->now, NULL));
  }
  assert_events (room, expected);
}

static void
assert_refused (Room *room, QmCommand command, const gchar *reason)
{
  g_autoptr (GError) error = NULL;

  g_assert_false (qm_meeting_run (room->meeting, &command, room->now, &error));
  g_assert_cmpstr (error->message, ==, reason);
  assert_events (room, "");
}

static void
test_code_joins_in_order (Room *room, gconstpointer data)
{
  assert_keys_give (room, 3, "#12", "");
  assert_keys_give (room, 0, "#123", "start join:0@1");
  assert_keys_give (room, 3, "3", "join:3@2");
  assert_keys_give (room, 0, "#123", "");
}

static void
test_stray_keys_do_no_harm (Room *room, gconstpointer data)
{
  assert_keys_give (room, 0, "5551234567890*8*1123####1#12#123", "start join:0@1");
  assert_keys_give (room, 0, "1234567890#*3*#8", "");
}

static void
test_code_without_a_mark (Room *room, gconstpointer data)
{
  qm_meeting_set_code (room->meeting, "1123");
  assert_keys_give (room, 0, "11123", "wrong-code:0@0=0 start join:0@1");
  assert_keys_give (
      room, 1, "0000111122221123", "wrong-code:1@0=0 wrong-code:1@0=0 wrong-code:1@0=10");
}

static void
test_half_typed_keys_time_out (Room *room, gconstpointer data)
{
  assert_keys_give (room, 0, "#12", "");
  room->now += 6 * G_TIME_SPAN_SECOND;
  assert_keys_give (room, 0, "3#12", "");
  room->now += 4 * G_TIME_SPAN_SECOND;
  assert_keys_give (room, 0, "3*", "start join:0@1");
  room->now += 6 * G_TIME_SPAN_SECOND;
  assert_keys_give (room, 0, "8", "");
}

static void
test_wrong_codes_earn_a_growing_pause (Room *room, gconstpointer data)
{
  assert_keys_give (
      room, 0, "#111#222#333#123", "wrong-code:0@0=0 wrong-code:0@0=0 wrong-code:0@0=10");
  assert_keys_give (room, 1, "#123", "start join:1@1");
  room->now += 10 * G_TIME_SPAN_SECOND;
  assert_keys_give (room, 0, "#444#555#666", "wrong-code:0@0=0 wrong-code:0@0=0 wrong-code:0@0=20");
  room->now += 19 * G_TIME_SPAN_SECOND;
  assert_keys_give (room, 0, "#123", "");
  room->now += G_TIME_SPAN_SECOND;
  assert_keys_give (room, 0, "#123", "join:0@2");
}

static void
test_invalid_code_lets_nobody_in (Room *room, gconstpointer data)
{
  g_assert_false (qm_meeting_set_code (room->meeting, "open sesame"));
  g_assert_false (qm_meeting_is_open_to_all (room->meeting));
  assert_keys_give (room, 0, QM_DEFAULT_CODE, "");
}

static void
set_codes (Room *room, const gchar *code, const gchar *alarm_code)
{
  qm_meeting_set_code (room->meeting, code);
  g_assert_true (qm_meeting_run (
      room->meeting, &(QmCommand){ QM_VERB_SET_ALARM_CODE, .code = alarm_code }, 0, NULL));
}

static void
test_alarm_code_joins_nobody (Room *room, gconstpointer data)
{
  set_codes (room, "#123", "975310");
  assert_keys_give (room, 0, "975310", "alarm-code:0@0");
  assert_keys_give (room, 0, "#123975310", "start join:0@1");
  set_codes (room, "#123", "");
  assert_keys_give (room, 1, "975310", "");
  assert_refused (room, (QmCommand){ QM_VERB_SET_ALARM_CODE, .code = "open" }, QM_CODE_RULE);
}

static void
test_one_code_never_locks_the_other_out (Room *room, gconstpointer data)
{
  set_codes (room, "12", "9753108");
  for (guint i = 0; i < 4; i++) {
    assert_keys_give (
        room, 0, "9753108", "wrong-code:0@0=0 wrong-code:0@0=0 wrong-code:0@0=10 alarm-code:0@0");
  }
  assert_keys_give (room, 0, "12", "start join:0@1");

  set_codes (room, "471100", "9753");
  for (guint i = 0; i < 4; i++)
    assert_keys_give (room, 1, "471100*8", "wrong-code:1@0=0 join:1@2 leave:1@2");
  assert_keys_give (room, 1, "9753", "alarm-code:1@0");
}

static void
test_meeting_code_is_no_help_in_guessing (Room *room, gconstpointer data)
{
  set_codes (room, "#123", "9753");
  assert_keys_give (room, 0, "0000", "wrong-code:0@0=0");
  room->now += 6 * G_TIME_SPAN_SECOND;
  assert_keys_give (room, 0, "#123*8", "start join:0@1 leave:0@1 end");
  /* The first four keys were a try, although the last of them began the meeting's code. */
  assert_keys_give (room, 0, "111#123*8", "wrong-code:0@0=0 start join:0@1 leave:0@1 end");
  assert_keys_give (room, 0, "2222", "wrong-code:0@0=10");
  assert_keys_give (room, 0, "#123*89753", "start join:0@1 leave:0@1 end");
  room->now += 10 * G_TIME_SPAN_SECOND;
  assert_keys_give (room, 0, "9753", "alarm-code:0@0");
}

static void
test_menu (Room *room, gconstpointer data)
{
  assert_keys_give (room, 2, "#123", "start join:2@1");
  assert_keys_give (room, 2, "*11**1", "mute:2@1=1 mute:2@1=0");
  assert_keys_give (room, 2, "*4*4*6", "listen:2@1=-3 listen:2@1=-6 listen:2@1=-3");
  assert_keys_give (
      room, 2, "*9*9*9*9*9*7", "volume:2@1=3 volume:2@1=6 volume:2@1=9 volume:2@1=12 volume:2@1=9");
  assert_keys_give (room, 2, "*588*50*5#*5*0", "view:2@1=8 view:2@1=0 camera:2@1");
  assert_keys_give (room, 2, "*1*8", "steer:2@1=done mute:2@1=1 leave:2@1 end");
  assert_keys_give (room, 2, "#123*1*9", "start join:2@1 mute:2@1=1 volume:2@1=3");
}

static void
test_camera_control (Room *room, gconstpointer data)
{
  assert_keys_give (room, 0, "*04#1234", "start join:0@1");
  assert_keys_give (room, 1, "#123*0", "join:1@2 camera:1@2");
  assert_keys_give (room, 0, "4", "");
  assert_keys_give (room, 1, "4628", "steer:1@2=left steer:1@2=right steer:1@2=up steer:1@2=down");
  room->now += G_TIME_SPAN_MINUTE;
  assert_keys_give (room, 1, "5130#79A",
      "steer:1@2=stop steer:1@2=out steer:1@2=in steer:1@2=auto steer:1@2=next");
  assert_keys_give (room, 1, "*44", "steer:1@2=done listen:1@2=-3");
  assert_keys_give (room, 1, "*0*524", "camera:1@2 steer:1@2=done view:1@2=2");
}

static void
test_leaving_ends_camera_control (Room *room, gconstpointer data)
{
  assert_keys_give (room, 0, "#123*04", "start join:0@1 camera:0@1 steer:0@1=left");
  qm_meeting_run (room->meeting, &(QmCommand){ QM_VERB_LEAVE, 0 }, room->now, NULL);
  assert_events (room, "steer:0@1=done leave:0@1 end");
  assert_keys_give (room, 0, "#1234", "start join:0@1");
}

static void
test_lock_lasts_until_the_end (Room *room, gconstpointer data)
{
  assert_keys_give (room, 0, "#123*2", "start join:0@1 lock=1");
  assert_keys_give (room, 1, "#123", "refused:1@0");
  assert_keys_give (room, 0, "*8", "leave:0@1 lock=0 end");
  assert_keys_give (room, 1, "#123", "start join:1@1");
}

static void
test_moves_are_announced (Room *room, gconstpointer data)
{
  for (guint station = 0; station < 5; station++)
    qm_meeting_admit (room->meeting, station);
  assert_events (room, "start join:0@1 join:1@2 join:2@3 join:3@4 join:4@0");

  qm_meeting_remove_station (room->meeting, 1);
  assert_events (room, "leave:1@2 seat:4@2=2");
  qm_meeting_run (room->meeting, &(QmCommand){ QM_VERB_SEAT, 3, 1 }, 0, NULL);
  assert_events (room, "seat:0@4=4 seat:3@1=1");
  qm_meeting_add_station (room->meeting, 3, FALSE);
  assert_events (room, "seat:3@0=0");
  qm_meeting_run (room->meeting, &(QmCommand){ QM_VERB_END }, 0, NULL);
  assert_events (room, "leave:0@4 leave:2@3 leave:3@0 leave:4@2 end");
}

static void
test_bad_commands_say_why (Room *room, gconstpointer data)
{
  assert_refused (room, (QmCommand){ QM_VERB_JOIN, 7 }, "There is no station 7");
  assert_refused (room, (QmCommand){ QM_VERB_JOIN, 1000 }, "There is no station 1000");
  assert_refused (room, (QmCommand){ QM_VERB_KEY, 0, 'x' }, "A key is one of 0-9, *, # and A-D");
  assert_refused (room, (QmCommand){ QM_VERB_VOLUME, 0, 13 }, "“db” must be from -60 to 12");
  assert_refused (room, (QmCommand){ QM_VERB_LOCK, 0, TRUE }, "There is no meeting to lock");
  assert_refused (room, (QmCommand){ QM_VERB_SEAT, 0, 2 }, "The station has no seat to move from");
  assert_keys_give (room, 0, "#123", "start join:0@1");
  assert_refused (room, (QmCommand){ QM_VERB_SEAT, 0, 5 }, "This layout has no such seat");
}

#define ADD(name, function) g_test_add ("/rules/" name, Room, NULL, set_up, function, tear_down)

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  ADD ("code-joins-in-order", test_code_joins_in_order);
  ADD ("stray-keys-do-no-harm", test_stray_keys_do_no_harm);
  ADD ("code-without-a-mark", test_code_without_a_mark);
  ADD ("half-typed-keys-time-out", test_half_typed_keys_time_out);
  ADD ("wrong-codes-earn-a-growing-pause", test_wrong_codes_earn_a_growing_pause);
  ADD ("invalid-code-lets-nobody-in", test_invalid_code_lets_nobody_in);
  ADD ("alarm-code-joins-nobody", test_alarm_code_joins_nobody);
  ADD ("one-code-never-locks-the-other-out", test_one_code_never_locks_the_other_out);
  ADD ("meeting-code-is-no-help-in-guessing", test_meeting_code_is_no_help_in_guessing);
  ADD ("menu", test_menu);
  ADD ("camera-control", test_camera_control);
  ADD ("leaving-ends-camera-control", test_leaving_ends_camera_control);
  ADD ("lock-lasts-until-the-end", test_lock_lasts_until_the_end);
  ADD ("moves-are-announced", test_moves_are_announced);
  ADD ("bad-commands-say-why", test_bad_commands_say_why);
  g_test_add_func ("/rules/random-use-follows-the-model", test_random_use_follows_the_model);
  return g_test_run ();
}
