#include "ui/room/door/door.h"

#include <glib/gstdio.h>

#include "ui/phone/alert/news.h"

#define SECOND G_TIME_SPAN_SECOND
#define RIGHT "471100"
#define ROOM "[room]\ncode=" RIGHT "\n"
#define LINE "[phone]\n"
#define PBX ROOM LINE "registrar=127.0.0.1\nuser=1\n"
#define CALL(list) "[alarm]\ncall=" list "\n"
#define ALARM "[alarm]\ncode=9753\n"

/* A door with a made-up clock. */
typedef struct {
  QmRoomFile *file;
  GArray *codes;
  QmGuesses *guesses;
  gint64 now;
  QmCode found;
} Door;

static QmRoomFile *
read_room (const gchar *text)
{
  g_autofree gchar *path = NULL;

  g_close (g_file_open_tmp (NULL, &path, NULL), NULL);
  g_assert_true (g_file_set_contents (path, text, -1, NULL));

  QmRoomFile *file = qm_features_read_file (path, NULL);

  g_unlink (path);
  return file;
}

static Door
door_new (const gchar *text)
{
  QmRoomFile *file = read_room (text);

  g_assert_cmpstr (qm_room_file_get_first_mistake (file), ==, NULL);
  return (Door){ file, qm_codes_list (file), qm_guesses_new () };
}

static void
door_clear (Door *door)
{
  qm_guesses_free (door->guesses);
  g_array_unref (door->codes);
  qm_room_file_free (door->file);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Door, door_clear)

static QmVerdict
try_as (Door *door, const gchar *from, const gchar *claim, const gchar *keys)
{
  g_autoptr (GInetAddress) address = g_inet_address_new_from_string (from);

  return qm_entry_judge (
      keys, door->codes, door->guesses, &(QmSource){ address, claim }, door->now, &door->found);
}

static QmVerdict
try_from (Door *door, guint host, const gchar *keys)
{
  g_autofree gchar *from = g_strdup_printf ("10.0.%u.%u", host / 256, host % 256);

  return try_as (door, from, NULL, keys);
}

/* The verdict on the last key. */
static QmVerdict
key_as (Door *door, const gchar *claim, QmEntry *entry, const gchar *keys)
{
  g_autoptr (GInetAddress) address = g_inet_address_new_loopback (G_SOCKET_FAMILY_IPV4);
  QmVerdict verdict = QM_VERDICT_MORE;

  for (; *keys; keys++) {
    verdict = qm_entry_press (entry, *keys, door->codes, door->guesses,
        &(QmSource){ address, claim }, door->now, &door->found);
  }
  return verdict;
}

/* In one call. @verdicts has a letter for each key. */
static void
assert_dial (Door *door, const gchar *keys, const gchar *verdicts)
{
  g_autoptr (GInetAddress) address = g_inet_address_new_loopback (G_SOCKET_FAMILY_IPV4);
  g_autofree gchar *given = g_strdup (keys);
  QmEntry entry = { 0 };

  for (gchar *key = given; *key; key++) {
    QmVerdict verdict = qm_entry_press (
        &entry, *key, door->codes, door->guesses, &(QmSource){ address }, door->now, &door->found);

    *key = ".RWP"[verdict];
  }
  g_assert_cmpstr (given, ==, verdicts);
}

static void
test_only_the_whole_code_is_right (void)
{
  g_auto (Door) door = door_new (ROOM "[station Shed]\ncode=#55\n");
  const gchar *const wrong[] = { "", "47110", RIGHT "0", "471101",
    RIGHT RIGHT RIGHT RIGHT RIGHT RIGHT RIGHT };

  for (guint i = 0; i < G_N_ELEMENTS (wrong); i++)
    g_assert_cmpint (try_from (&door, i, wrong[i]), ==, QM_VERDICT_WRONG);
  g_assert_cmpint (try_from (&door, 0, RIGHT), ==, QM_VERDICT_RIGHT);
  g_assert_cmpint (door.found.kind, ==, QM_CODE_ROOM);
  g_assert_cmpint (try_from (&door, 0, "#55"), ==, QM_VERDICT_RIGHT);
  g_assert_cmpstr (qm_settings_get_name (door.found.section), ==, "Shed");
}

static void
test_marks_end_or_begin_a_code (void)
{
  g_auto (Door) digits = door_new (ROOM);
  g_auto (Door) marked = door_new ("[room]\ncode=#123\n");

  assert_dial (&digits, "999999#" RIGHT, ".....W......R");
  assert_dial (&digits, "12#" RIGHT, "..W.....R");
  assert_dial (&marked, "5#123", "....R");
  assert_dial (&marked, "#9999##123", "...W.....R");
}

static void
test_hanging_up_on_a_short_guess_counts (void)
{
  g_auto (Door) door = door_new (ROOM "[station Shed]\ncode=55\n");

  for (guint i = 0; i < 5; i++)
    assert_dial (&door, RIGHT, ".....R");
  for (guint i = 0; i < 3; i++)
    assert_dial (&door, "56", "..");
  assert_dial (&door, "55", ".P");
}

static void
test_the_lock_out_grows (void)
{
  g_auto (Door) door = door_new (ROOM);

  for (GTimeSpan pause = 10 * SECOND; pause <= 80 * SECOND; pause *= 2) {
    for (guint i = 0; i < 3; i++)
      g_assert_cmpint (try_from (&door, 1, "0"), ==, QM_VERDICT_WRONG);
    door.now += pause - 1;
    g_assert_cmpint (try_from (&door, 1, RIGHT), ==, QM_VERDICT_WAIT);
    g_assert_cmpint (try_from (&door, 2, RIGHT), ==, QM_VERDICT_RIGHT);
    door.now++;
    /* Knowing one code is no help in guessing another. */
    g_assert_cmpint (try_from (&door, 1, RIGHT), ==, QM_VERDICT_RIGHT);
  }
}

static void
test_what_makes_one_source (void)
{
  const struct {
    const gchar *from, *claim, *then_from, *then_claim;
    QmVerdict verdict;
  } cases[] = {
    { "2001:db8::1", NULL, "2001:db8::ffff:2", NULL, QM_VERDICT_WAIT },
    { "2001:db8::1", NULL, "2001:db8:0:1::1", NULL, QM_VERDICT_RIGHT },
    { "::ffff:10.0.0.1", NULL, "10.0.0.1", NULL, QM_VERDICT_WAIT },
    { "::ffff:10.0.0.1", NULL, "::ffff:10.0.0.2", NULL, QM_VERDICT_RIGHT },
    { "10.0.0.1", "201", "10.0.0.1", "201", QM_VERDICT_WAIT },
    { "10.0.0.1", "201", "10.0.0.1", "202", QM_VERDICT_RIGHT },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Door) door = door_new (ROOM);

    for (guint n = 0; n < 3; n++)
      try_as (&door, cases[i].from, cases[i].claim, "0");
    g_assert_cmpint (
        try_as (&door, cases[i].then_from, cases[i].then_claim, RIGHT), ==, cases[i].verdict);
  }
}

static void
test_changing_number_is_limited (void)
{
  g_auto (Door) door = door_new (ROOM);
  guint judged = 0;

  for (guint i = 0; i < 100; i++) {
    g_autofree gchar *number = g_strdup_printf ("%u", i);

    judged += try_as (&door, "10.1.1.1", number, "0") == QM_VERDICT_WRONG;
  }
  g_assert_cmpuint (judged, ==, QM_CROWD_BURST);
  g_assert_cmpint (try_from (&door, 1, RIGHT), ==, QM_VERDICT_RIGHT);
}

static void
test_a_crowd_is_slowed_and_regulars_are_not (void)
{
  g_auto (Door) door = door_new (ROOM);
  guint judged = 0;

  g_assert_cmpint (try_from (&door, 0, RIGHT), ==, QM_VERDICT_RIGHT);
  for (guint host = 1; host <= 3600; host++, door.now += SECOND)
    judged += try_from (&door, host, "0") == QM_VERDICT_WRONG;
  g_assert_cmpuint (judged, <=, QM_CROWD_BURST + G_TIME_SPAN_HOUR / QM_CROWD_INTERVAL);
  g_assert_cmpint (try_from (&door, 0, RIGHT), ==, QM_VERDICT_RIGHT);
  door.now += QM_CROWD_INTERVAL;
  g_assert_cmpint (try_from (&door, 9999, RIGHT), ==, QM_VERDICT_RIGHT);
}

static void
test_steady_guessers_leave_room_for_newcomers (void)
{
  g_auto (Door) door = door_new (ROOM);

  for (guint i = 0; i < 1000; i++, door.now += SECOND)
    try_from (&door, i % 25, "0");
  g_assert_cmpint (try_from (&door, 9999, RIGHT), ==, QM_VERDICT_RIGHT);
}

static void
test_the_alarm_code_is_for_keypads (void)
{
  g_auto (Door) door = door_new (ROOM ALARM);

  assert_dial (&door, "9753", "...R");
  g_assert_cmpint (door.found.kind, ==, QM_CODE_ALARM);
  for (guint i = 0; i < 3; i++)
    g_assert_cmpint (try_from (&door, 1, "9753"), ==, QM_VERDICT_WRONG);
  g_assert_cmpint (try_from (&door, 1, RIGHT), ==, QM_VERDICT_WAIT);
}

static void
test_a_right_code_in_another_call_clears_nothing (void)
{
  g_auto (Door) door = door_new (ROOM ALARM);
  QmEntry held = { 0 };

  door.now = G_TIME_SPAN_DAY;
  g_assert_cmpint (key_as (&door, NULL, &held, "47110"), ==, QM_VERDICT_MORE);
  assert_dial (&door, "000000111111", ".....W.....W");
  g_assert_cmpint (key_as (&door, NULL, &held, "0"), ==, QM_VERDICT_RIGHT);
  assert_dial (&door, "2222229753", ".....W...P");
}

static void
test_regulars_share_a_limit_on_the_alarm_code (void)
{
  g_auto (Door) door = door_new (ROOM ALARM);

  g_assert_cmpint (key_as (&door, "owner", &(QmEntry){ 0 }, "9753"), ==, QM_VERDICT_RIGHT);
  for (guint i = 0; i < QM_CROWD_BURST; i++) {
    g_autofree gchar *number = g_strdup_printf ("%u", i);

    g_assert_cmpint (key_as (&door, number, &(QmEntry){ 0 }, RIGHT "000000"), ==, QM_VERDICT_WRONG);
  }
  g_assert_cmpint (key_as (&door, "0", &(QmEntry){ 0 }, "9753"), ==, QM_VERDICT_MORE);
  g_assert_cmpint (key_as (&door, "1", &(QmEntry){ 0 }, RIGHT), ==, QM_VERDICT_RIGHT);
  g_assert_cmpint (key_as (&door, "owner", &(QmEntry){ 0 }, "9753"), ==, QM_VERDICT_RIGHT);
  door.now += QM_CROWD_INTERVAL;
  g_assert_cmpint (key_as (&door, "2", &(QmEntry){ 0 }, "9753"), ==, QM_VERDICT_RIGHT);
}

static void
test_memory_is_bounded (void)
{
  g_auto (Door) door = door_new (ROOM);

  for (guint host = 0; host < QM_GUESSES_MAX_SOURCES + 50; host++, door.now += QM_CROWD_INTERVAL)
    g_assert_cmpint (try_from (&door, host, "0"), ==, QM_VERDICT_WRONG);
  g_assert_cmpuint (qm_guesses_count_sources (door.guesses), ==, QM_GUESSES_MAX_SOURCES);
}

static void
test_names_pass_for_no_station (void)
{
  g_autoptr (QmRoomFile) file = read_room ("[station Front desk]\n");
  const gchar *const cases[][2] = {
    { " Zoë\n <b>%s\u202e", "Zoë <b>%s" },
    { "front  DESK", "Guest front DESK" },
    { "Fr\u200bont desk.", "Guest Front desk." },
    { "Fr\u043ent desk", "Guest Fr\u043ent desk" },
    { "Fr0nt desk", "Guest Fr0nt desk" },
    { "Front door", "Front door" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *name = qm_door_choose_name (file, cases[i][0]);

    g_assert_cmpstr (name, ==, cases[i][1]);
  }
}

static void
test_check_refuses_bad_codes_and_numbers (void)
{
  const gchar *const cases[][2] = {
    { "[phone]\nlisten=[::1]:5060\n", NULL },
    { ROOM "[phone]\nlisten=0.0.0.0:5060\n", NULL },
    { "[phone]\nlisten=0.0.0.0:5060\n", "[room] is the default" },
    { "[phone]\nlisten-tls=[::]:5061\ncertificate=/dev/null\n", "[room] is the default" },
    { "[room]\ncode=\n[phone]\nregistrar=127.0.0.1\nuser=1\n", "[room] is empty" },
    { ROOM "[station A]\ncode=#123\n[phone]\nlisten=[::]:5060\n", "[station A] is the default" },
    { ROOM "[station A]\ncode=" RIGHT "\n", "the room's code too" },
    { ROOM "[station A]\ncode=47\n", "hides" },
    { ROOM "[station A]\ncode=55\n[station B]\ncode=556\n", "the code of \"A\" begin alike" },
    { ROOM "[station A]\ncode=open\n", "can be dialled" },
    { "[room]\ncode=\n[station A]\ncode=55\n", "nobody is asked" },
    { "[room]\ncode=\n" ALARM, "nobody is asked" },
    { ROOM "[alarm]\ncode=" RIGHT "\n", "the room's code too" },
    { ROOM "[alarm]\ncode=9" RIGHT "\n", "holds the other" },
    { ROOM "[alarm]\ncode=7110\n", "holds the other" },
    { ROOM "[alarm]\ncode=arm\n", "can be dialled" },
    { ROOM ALARM "[station A]\ncode=97\n", "the code of \"A\" begin alike" },
    { ROOM "[alarm]\ncode=#123\n[phone]\nlisten=[::]:5060\n", "[alarm] is the default" },
    { PBX CALL ("201, +1-555-555-0123,sip:ann@127.0.0.1;transport=tcp, bob@[::1],"), NULL },
    { CALL ("sip:ann@127.0.0.1"), "Add a [phone] section" },
    { LINE CALL ("201"), "needs a \"registrar\"" },
    { LINE CALL ("sips:ann@127.0.0.1"), "needs \"listen-tls\"" },
    { PBX CALL ("201 202"), "commas between" },
    { PBX CALL ("201;202"), "commas between" },
    { PBX CALL ("sip:ann@127.0.0.1?X=y"), "must be a number, or a URI" },
    { PBX CALL ("1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17"), "at most 16" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (QmRoomFile) file = read_room (cases[i][0]);
    const gchar *mistake = qm_room_file_get_first_mistake (file);

    if (!mistake || !cases[i][1] || !strstr (mistake, cases[i][1]) || strstr (mistake, RIGHT))
      g_assert_cmpstr (mistake, ==, cases[i][1]);
  }
}

static void
assert_words (const QmNews *news, const gchar *expected)
{
  g_autofree gchar *words = qm_news_to_words (news);

  g_assert_cmpstr (words, ==, expected);
}

static void
test_only_new_alarms_are_news (void)
{
  g_autofree gchar *path = NULL;

  g_close (g_file_open_tmp (NULL, &path, NULL), NULL);

  g_autoptr (QmNews) news = qm_news_new (path);

  g_assert_true (qm_news_add (news, "Yard", "motion", FALSE));
  g_assert_true (qm_news_add (news, "%s \"door\"", "lost", FALSE));
  assert_words (news, "Alarm. Motion at Yard. The camera %s \"door\" is lost.");
  qm_news_acknowledge (news);
  g_assert_true (qm_news_add (news, "Shed", "covered", FALSE));
  g_assert_null (qm_news_save (news));
  /* Waits for a slow disk. */
  g_clear_pointer (&news, qm_news_free);

  g_autoptr (QmNews) restarted = qm_news_new (path);

  g_assert_false (qm_news_add (restarted, "%s \"door\"", "lost", TRUE));
  g_assert_true (qm_news_add (restarted, "Shed", "covered", TRUE));
  g_assert_true (qm_news_add (restarted, "Yard", "motion", FALSE));
  g_assert_true (qm_news_add (restarted, "A", "motion", FALSE));
  g_assert_true (qm_news_add (restarted, "B", "motion", FALSE));
  assert_words (
      restarted, "Alarm. The camera Shed is covered. Motion at Yard. Motion at A. And 1 more.");
  g_unlink (path);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  gst_init (NULL, NULL);
  g_test_add_func ("/door/only-the-whole-code-is-right", test_only_the_whole_code_is_right);
  g_test_add_func ("/door/marks-end-or-begin-a-code", test_marks_end_or_begin_a_code);
  g_test_add_func ("/door/hanging-up-counts", test_hanging_up_on_a_short_guess_counts);
  g_test_add_func ("/door/the-lock-out-grows", test_the_lock_out_grows);
  g_test_add_func ("/door/what-makes-one-source", test_what_makes_one_source);
  g_test_add_func ("/door/changing-number-is-limited", test_changing_number_is_limited);
  g_test_add_func ("/door/a-crowd-is-slowed", test_a_crowd_is_slowed_and_regulars_are_not);
  g_test_add_func ("/door/room-for-newcomers", test_steady_guessers_leave_room_for_newcomers);
  g_test_add_func ("/door/alarm-code-is-for-keypads", test_the_alarm_code_is_for_keypads);
  g_test_add_func (
      "/door/another-call-clears-nothing", test_a_right_code_in_another_call_clears_nothing);
  g_test_add_func ("/door/regulars-share-a-limit", test_regulars_share_a_limit_on_the_alarm_code);
  g_test_add_func ("/door/memory-is-bounded", test_memory_is_bounded);
  g_test_add_func ("/door/names-pass-for-no-station", test_names_pass_for_no_station);
  g_test_add_func (
      "/door/check-refuses-bad-codes-and-numbers", test_check_refuses_bad_codes_and_numbers);
  g_test_add_func ("/alert/only-new-alarms-are-news", test_only_new_alarms_are_news);
  return g_test_run ();
}
