/* The alarm's rules by a clock of our own, and what it remembers across a restart. */

#include <glib/gstdio.h>

#include "tests/helpers/pipeline.h"
#include "ui/common/state-file.h"
#include "ui/room/alarm/memory.h"
#include "ui/room/alarm/tuning.h"

#define SECONDS(n) ((n) *G_TIME_SPAN_SECOND)

/* Such as "armed; alarm Hall motion": the events since the last call. */
static gchar *
take_events (QmGuard *guard)
{
  static const gchar *const fields[] = { "station", "cause" };
  GString *text = g_string_new (NULL);
  GstStructure *event;

  while ((event = qm_guard_pop_event (guard))) {
    g_string_append_printf (text, "%s%s", text->len ? "; " : "", gst_structure_get_name (event));
    for (guint i = 0; i < G_N_ELEMENTS (fields); i++) {
      if (gst_structure_has_field (event, fields[i]))
        g_string_append_printf (text, " %s", gst_structure_get_string (event, fields[i]));
    }
    if (gst_structure_has_field (event, "restored"))
      g_string_append (text, " again");
    gst_structure_free (event);
  }
  return g_string_free (text, FALSE);
}

#define assert_events(guard, expected)                                                             \
  G_STMT_START                                                                                     \
  {                                                                                                \
    g_autofree gchar *events = take_events (guard);                                                \
    g_assert_cmpstr (events, ==, expected);                                                        \
  }                                                                                                \
  G_STMT_END

static QmGuard *
guard_new (gint entry_delay, gint64 excused_until)
{
  QmGuard *guard = qm_guard_new ();

  qm_guard_set_entry_delay (guard, SECONDS (entry_delay));
  qm_guard_add (guard, "Hall", excused_until);
  qm_guard_add (guard, "Yard", excused_until);
  return guard;
}

static QmGuard *
armed_guard_new (gint entry_delay)
{
  QmGuard *guard = guard_new (entry_delay, 0);

  qm_guard_arm (guard, 0, SECONDS (1));
  assert_events (guard, "armed");
  return guard;
}

static void
pass_by (QmGuard *guard, const gchar *station, gint second)
{
  qm_guard_sense (guard, station, QM_ALARM_MOTION, TRUE, SECONDS (second));
  qm_guard_sense (guard, station, QM_ALARM_MOTION, FALSE, SECONDS (second));
}

static QmGuard *
restart (const QmGuard *guard, gint entry_delay)
{
  g_autoptr (GArray) tuning = qm_tuning_new ();
  g_autofree gchar *text = qm_alarm_memory_to_text (guard, tuning);
  QmGuard *next = guard_new (entry_delay, SECONDS (130));

  g_assert_true (qm_alarm_memory_from_text (next, tuning, text, SECONDS (100), NULL));
  return next;
}

static void
test_owner_may_leave (void)
{
  g_autoptr (QmGuard) guard = guard_new (0, 0);

  pass_by (guard, "Hall", 1);
  qm_guard_arm (guard, SECONDS (30), SECONDS (2));
  pass_by (guard, "Hall", 31);
  qm_guard_advance (guard, SECONDS (32) - 1);
  assert_events (guard, "arming");
  qm_guard_advance (guard, SECONDS (32));
  assert_events (guard, "armed");
}

static void
test_what_outlasts_the_exit_delay_counts (void)
{
  for (QmAlarmCause cause = 0; cause < QM_ALARM_N_CAUSES; cause++) {
    g_autoptr (QmGuard) guard = guard_new (0, SECONDS (1000));
    g_autofree gchar *expected =
        g_strconcat ("armed; alarm Yard ", qm_alarm_cause_names[cause], NULL);

    qm_guard_sense (guard, "Yard", cause, TRUE, SECONDS (1));
    qm_guard_arm (guard, SECONDS (30), SECONDS (2));
    assert_events (guard, "arming");
    qm_guard_advance (guard, SECONDS (32));
    assert_events (guard, expected);
  }
}

static void
test_alarm_latches_once_for_each_camera (void)
{
  g_autoptr (QmGuard) guard = armed_guard_new (0);

  pass_by (guard, "Hall", 2);
  pass_by (guard, "Hall", 3);
  g_assert_null (qm_guard_find_alarm (guard, "Yard"));
  pass_by (guard, "Yard", 4);
  qm_guard_remove (guard, "Hall");
  qm_guard_advance (guard, SECONDS (86400));
  assert_events (guard, "alarm Hall motion; alarm Yard motion");
  g_assert_nonnull (qm_guard_find_alarm (guard, "hall"));

  qm_guard_clear (guard, SECONDS (86401));
  pass_by (guard, "Yard", 86402);
  qm_guard_disarm (guard);
  pass_by (guard, "Yard", 86403);
  qm_guard_disarm (guard);
  assert_events (guard, "cleared; alarm Yard motion; cleared; disarmed");
}

static void
test_arming_again_opens_no_gap (void)
{
  g_autoptr (QmGuard) guard = armed_guard_new (0);

  qm_guard_arm (guard, SECONDS (30), SECONDS (2));
  pass_by (guard, "Hall", 3);
  assert_events (guard, "alarm Hall motion");
}

static void
test_clearing_accepts_a_dead_camera_but_no_motion (void)
{
  g_autoptr (QmGuard) guard = armed_guard_new (0);

  qm_guard_sense (guard, "Yard", QM_ALARM_LOST, TRUE, SECONDS (2));
  qm_guard_sense (guard, "Hall", QM_ALARM_MOTION, TRUE, SECONDS (2));
  qm_guard_clear (guard, SECONDS (3));
  assert_events (guard, "alarm Yard lost; alarm Hall motion; cleared; alarm Hall motion");

  qm_guard_sense (guard, "Yard", QM_ALARM_LOST, FALSE, SECONDS (4));
  qm_guard_sense (guard, "Yard", QM_ALARM_LOST, TRUE, SECONDS (5));
  assert_events (guard, "alarm Yard lost");

  qm_guard_sense (guard, "Hall", QM_ALARM_MOTION, FALSE, SECONDS (6));
  qm_guard_clear (guard, SECONDS (7));
  qm_guard_disarm (guard);
  qm_guard_arm (guard, 0, SECONDS (8));
  assert_events (guard, "cleared; disarmed; armed; alarm Yard lost");
}

static void
test_owner_may_reach_the_keypad (void)
{
  g_autoptr (QmGuard) guard = armed_guard_new (20);

  pass_by (guard, "Hall", 10);
  g_assert_null (qm_guard_find_alarm (guard, "Hall"));
  qm_guard_disarm (guard);
  qm_guard_advance (guard, SECONDS (60));
  assert_events (guard, "entry Hall motion; disarmed");
}

static void
test_entry_delay_is_never_put_off (void)
{
  g_autoptr (QmGuard) guard = armed_guard_new (20);

  pass_by (guard, "Hall", 10);
  pass_by (guard, "Yard", 29);
  qm_guard_clear (guard, SECONDS (29));
  assert_events (guard, "entry Hall motion");
  qm_guard_advance (guard, SECONDS (30));
  assert_events (guard, "alarm Hall motion; alarm Yard motion");
}

static void
test_covering_ends_the_entry_delay (void)
{
  g_autoptr (QmGuard) guard = armed_guard_new (20);

  pass_by (guard, "Hall", 10);
  qm_guard_sense (guard, "Hall", QM_ALARM_COVERED, TRUE, SECONDS (11));
  assert_events (guard, "entry Hall motion; alarm Hall covered");
}

static void
test_restart_gives_cameras_time (void)
{
  g_autoptr (QmGuard) before = armed_guard_new (0);
  g_autoptr (QmGuard) guard = restart (before, 0);

  qm_guard_sense (guard, "Yard", QM_ALARM_LOST, TRUE, SECONDS (105));
  pass_by (guard, "Hall", 129);
  assert_events (guard, "armed again; alarm Hall motion");
  qm_guard_advance (guard, SECONDS (130));
  assert_events (guard, "alarm Yard lost");

  g_autoptr (QmGuard) after = restart (guard, 20);

  assert_events (after, "armed again; alarm Hall motion again; alarm Yard lost again");
}

static void
test_restart_begins_a_delay_again (void)
{
  g_autoptr (QmGuard) leaving = guard_new (0, 0), entering = armed_guard_new (20);

  qm_guard_arm (leaving, SECONDS (45), SECONDS (1));
  pass_by (entering, "Hall", 2);

  g_autoptr (QmGuard) still_leaving = restart (leaving, 0), still_entering = restart (entering, 20);

  assert_events (still_leaving, "arming again");
  g_assert_cmpint (qm_guard_get_deadline (still_leaving), ==, SECONDS (145));
  qm_guard_advance (still_entering, SECONDS (120));
  assert_events (still_entering, "armed again; entry Hall motion again; alarm Hall motion");
}

#define HEAD "{'version':1,'state':'armed','exit-delay-ms':0,"
#define CHANGE(key, value) "{'station':'Hall','key':'" key "','value':'" value "','replaces':''}"

static void
test_unreadable_memory_changes_nothing (void)
{
  static const gchar *const cases[][2] = {
    { "", "damaged" },
    { HEAD, "damaged" },
    { "{'version':2}", "newer" },
    { "{'version':'1'}", "damaged" },
    { HEAD "'alarms':[7],'changes':[]}", "damaged" },
    { HEAD "'alarms':[{'station':'Hall','cause':'fire'}],'changes':[]}", "damaged" },
    { HEAD "'alarms':[],'changes':null}", "damaged" },
    { HEAD "'alarms':[],'changes':[" CHANGE ("video", "1") "]}", "damaged" },
    { HEAD
        "'alarms':[],'changes':[" CHANGE ("motion-area", "1") "," CHANGE ("motion-mask", "1") "]}",
        "damaged" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (QmGuard) guard = qm_guard_new ();
    g_autoptr (GArray) tuning = qm_tuning_new ();
    g_autofree gchar *text = g_strdelimit (g_strdup (cases[i][0]), "'", '"');
    g_autoptr (GError) error = NULL;

    g_assert_false (qm_alarm_memory_from_text (guard, tuning, text, 1, &error));
    g_assert_nonnull (strstr (error->message, cases[i][1]));
    g_assert_cmpint (qm_guard_get_state (guard), ==, QM_GUARD_DISARMED);
    g_assert_cmpuint (tuning->len, ==, 0);
  }
}

static void
test_state_is_saved_once_the_disk_is_back (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *obstacle = g_build_filename (folder, "state", NULL);
  g_autofree gchar *path = g_build_filename (obstacle, "alarm.json", NULL);
  g_autofree gchar *problem = NULL, *text = NULL;
  QmStateFile *file = qm_state_file_new (path, "");

  g_assert_true (g_file_set_contents (obstacle, "", 0, NULL));
  qm_state_file_keep (file, "first");
  while (!(problem = qm_state_file_get_problem (file)))
    g_usleep (1000);
  qm_state_file_keep (file, "second");
  g_assert_false (qm_state_file_is_saved (file));

  g_assert_no_errno (g_unlink (obstacle));
  while (!qm_state_file_is_saved (file))
    g_usleep (10000);
  g_assert_null (qm_state_file_get_problem (file));
  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  g_assert_cmpstr (text, ==, "second");
  qm_state_file_free (file);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/alarm/owner-may-leave", test_owner_may_leave);
  g_test_add_func (
      "/alarm/what-outlasts-the-exit-delay-counts", test_what_outlasts_the_exit_delay_counts);
  g_test_add_func ("/alarm/latches-once-for-each-camera", test_alarm_latches_once_for_each_camera);
  g_test_add_func ("/alarm/arming-again-opens-no-gap", test_arming_again_opens_no_gap);
  g_test_add_func ("/alarm/clearing-accepts-a-dead-camera-but-no-motion",
      test_clearing_accepts_a_dead_camera_but_no_motion);
  g_test_add_func ("/alarm/owner-may-reach-the-keypad", test_owner_may_reach_the_keypad);
  g_test_add_func ("/alarm/entry-delay-is-never-put-off", test_entry_delay_is_never_put_off);
  g_test_add_func ("/alarm/covering-ends-the-entry-delay", test_covering_ends_the_entry_delay);
  g_test_add_func ("/alarm/restart-gives-cameras-time", test_restart_gives_cameras_time);
  g_test_add_func ("/alarm/restart-begins-a-delay-again", test_restart_begins_a_delay_again);
  g_test_add_func (
      "/alarm/unreadable-memory-changes-nothing", test_unreadable_memory_changes_nothing);
  g_test_add_func (
      "/alarm/state-is-saved-once-the-disk-is-back", test_state_is_saved_once_the_disk_is_back);
  return g_test_run ();
}
