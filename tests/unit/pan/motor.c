/* The motor's rules, on a clock of the test's own. */

#include "hw/pan/motor.h"

#define MS G_TIME_SPAN_MILLISECOND
#define STEP (10 * MS)
#define RULES                                                                                      \
  .timeout = 5000 * MS, .pause = 300 * MS, .settle = 1000 * MS, .travel = 3000 * MS,               \
  .sweep = 10000 * MS

/* A motor, with a head that turns by 1 in each step and a log of what reached it and when. */
typedef struct {
  QmPanMotor motor;
  gint64 now, start, delivery_at;
  QmPanOrder order;
  GString *log;

  GTimeSpan delay;
  gboolean is_unplugged, is_blind;
  gint position, way, lowest, highest;
  GError *error;
} Rig;

static void
deliver (Rig *rig)
{
  QmPanMove move = rig->order.move;
  gint turn = rig->motor.rules.full_turn;
  QmPanAnswer answer = { 0, !rig->is_blind, turn ? (rig->position + turn) % turn : rig->position };

  if (move != QM_PAN_CHECK) {
    g_string_append_printf (rig->log, "%s%s", rig->log->len ? " " : "", qm_pan_move_name (move));
    if (move == QM_PAN_PRESET || move == QM_PAN_SAVE)
      g_string_append_printf (rig->log, "%u", rig->order.preset);
    g_string_append_printf (rig->log, "@%d", (gint) ((rig->now - rig->start) / MS));
    rig->way = (move == QM_PAN_RIGHT) - (move == QM_PAN_LEFT);
  }
  qm_pan_motor_finish (&rig->motor, rig->is_unplugged ? NULL : &answer, rig->now, &rig->error);
}

static void
exchange (Rig *rig)
{
  for (;;) {
    if (qm_pan_motor_next (&rig->motor, rig->now, &rig->order))
      rig->delivery_at = rig->now + (rig->order.move == QM_PAN_CHECK ? 0 : rig->delay);
    if (!rig->motor.is_busy || rig->now < rig->delivery_at)
      return;
    deliver (rig);
  }
}

static void
run_until (Rig *rig, gint ms)
{
  for (exchange (rig); rig->now < rig->start + ms * MS; exchange (rig)) {
    rig->now += STEP;
    rig->position += rig->way;
    rig->lowest = MIN (rig->lowest, rig->position);
    rig->highest = MAX (rig->highest, rig->position);
  }
}

static void
ask_with (Rig *rig, gint ms, QmPanMove move, guint preset, GTimeSpan hold)
{
  run_until (rig, ms);
  g_assert_true (qm_pan_motor_ask (&rig->motor, move, preset, hold, rig->now, NULL));
  exchange (rig);
}

#define ask(rig, ms, move) ask_with (rig, ms, QM_PAN_##move, 0, 0)

static void
expect (Rig *rig, gint until_ms, const gchar *log)
{
  run_until (rig, until_ms);
  g_assert_cmpstr (rig->log->str, ==, log);
  g_string_truncate (rig->log, 0);
}

static gboolean
is_moving_at (Rig *rig, gint ms)
{
  run_until (rig, ms);
  return qm_pan_motor_is_moving (&rig->motor, rig->now);
}

/* Time 0 is a second after the Stop with which every motor starts. */
static Rig
rig_start (QmPanRules rules)
{
  Rig rig = {
    .now = G_TIME_SPAN_HOUR, .start = G_TIME_SPAN_HOUR + 1000 * MS, .log = g_string_new (NULL)
  };

  qm_pan_motor_init (&rig.motor, &rules, rig.now);
  g_assert_false (is_moving_at (&rig, -1000));
  expect (&rig, 0, "stop@-1000");
  return rig;
}

static void
rig_clear (Rig *rig)
{
  g_string_free (rig->log, TRUE);
  g_assert_no_error (rig->error);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Rig, rig_clear)

static void
test_it_stops_and_pauses_before_reversing (void)
{
  g_auto (Rig) rig = rig_start ((QmPanRules){ RULES });

  ask (&rig, 0, LEFT);
  ask (&rig, 1000, RIGHT);
  expect (&rig, 2000, "left@0 stop@1000 right@1300");

  /* A Stop of the operator's own does not shorten the pause, and the same way needs none. */
  ask (&rig, 2000, STOP);
  ask (&rig, 2100, LEFT);
  ask (&rig, 3000, STOP);
  ask (&rig, 3100, LEFT);
  expect (&rig, 4000, "stop@2000 left@2300 stop@3000 left@3100");
}

static void
test_a_slow_port_keeps_the_pause_and_builds_no_queue (void)
{
  g_auto (Rig) rig = rig_start ((QmPanRules){ RULES });

  rig.delay = 500 * MS;
  for (gint ms = 0; ms < 400; ms += 20) {
    ask (&rig, ms, LEFT);
    ask (&rig, ms + 10, RIGHT);
  }
  expect (&rig, 3000, "left@500 stop@1000 right@1800");
}

static void
test_a_move_ends_unless_it_is_renewed (void)
{
  g_auto (Rig) rig = rig_start ((QmPanRules){ RULES });

  ask (&rig, 0, UP);
  ask (&rig, 4000, UP);
  g_assert_true (is_moving_at (&rig, 9990));
  g_assert_false (is_moving_at (&rig, 10000));
  expect (&rig, 20000, "up@0 stop@9000");

  ask_with (&rig, 20000, QM_PAN_IN, 0, 800 * MS);
  ask_with (&rig, 20500, QM_PAN_IN, 0, 800 * MS);
  ask_with (&rig, 30000, QM_PAN_OUT, 0, G_TIME_SPAN_HOUR);
  expect (&rig, 40000, "in@20000 stop@21300 out@30000 stop@35000");
}

static void
test_a_move_is_repeated_for_a_driver_that_needs_it (void)
{
  g_auto (Rig) rig = rig_start ((QmPanRules){ RULES, .repeat = 2000 * MS });

  ask (&rig, 0, LEFT);
  ask_with (&rig, 6000, QM_PAN_PRESET, 1, 0);
  expect (&rig, 20000, "left@0 left@2000 left@4000 stop@5000 preset1@6000");
}

static void
test_a_sweep_by_time_is_centred_where_it_began (void)
{
  g_auto (Rig) rig = rig_start ((QmPanRules){ RULES });

  ask (&rig, 0, AUTO);
  ask (&rig, 2000, AUTO);
  expect (&rig, 16000, "left@0 stop@5000 right@5300 stop@15300 left@15600");
  g_assert_true (is_moving_at (&rig, 3600000));
  g_assert_cmpint (rig.lowest, ==, -500);
  g_assert_cmpint (rig.highest, ==, 500);
}

static void
test_a_sweep_turns_at_its_limits (void)
{
  static const struct {
    gint left, right, full_turn;
  } cases[] = { { -100, 300 }, { 35900, 300, 36000 } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Rig) rig = rig_start ((QmPanRules){ RULES, .has_limits = TRUE, .left = cases[i].left,
        .right = cases[i].right, .full_turn = cases[i].full_turn });

    ask (&rig, 0, AUTO);
    expect (&rig, 6000, "left@0 stop@1000 right@1300 stop@5300 left@5600");
    run_until (&rig, 600000);
    g_assert_cmpint (rig.lowest, ==, -100);
    g_assert_cmpint (rig.highest, ==, 300);
  }
}

static void
test_a_sweep_that_loses_the_position_stops (void)
{
  g_auto (Rig) rig =
      rig_start ((QmPanRules){ RULES, .has_limits = TRUE, .left = 100, .right = 900 });

  ask (&rig, 0, AUTO);
  rig.is_blind = TRUE;
  run_until (&rig, 200);
  rig.is_blind = FALSE;
  expect (&rig, 1000, "right@0");
  rig.is_blind = TRUE;
  expect (&rig, 60000, "stop@1300");
  g_assert_error (rig.error, QM_PAN_ERROR, QM_PAN_ERROR_SILENT);
  g_clear_error (&rig.error);
}

static void
test_a_head_may_sweep_itself_when_left_alone (void)
{
  g_auto (Rig) rig = rig_start ((QmPanRules){ RULES, .sweeps_itself = TRUE, .resume = 20000 * MS });

  ask (&rig, 30000, LEFT);
  expect (&rig, 99000, "auto@19000 stop@30000 left@30300 stop@35000 auto@55000");
}

static void
test_presets (void)
{
  g_auto (Rig) rig = rig_start ((QmPanRules){ RULES });

  ask (&rig, 0, LEFT);
  g_assert_false (qm_pan_motor_ask (&rig.motor, QM_PAN_SAVE, 1, 0, rig.now, NULL));
  ask (&rig, 100, STOP);
  ask_with (&rig, 100, QM_PAN_SAVE, 1, 0);
  g_assert_false (qm_pan_motor_ask (&rig.motor, QM_PAN_SAVE, 2, 0, rig.now, NULL));
  ask_with (&rig, 200, QM_PAN_PRESET, 2, 0);
  ask_with (&rig, 1000, QM_PAN_PRESET, 3, 0);
  g_assert_true (is_moving_at (&rig, 4990));
  g_assert_false (is_moving_at (&rig, 5000));
  expect (&rig, 9000, "left@0 stop@100 save1@400 preset2@400 preset3@1000");

  ask_with (&rig, 9000, QM_PAN_PRESET, 1, 0);
  ask (&rig, 9500, RIGHT);
  expect (&rig, 10000, "preset1@9000 stop@9500 right@9800");
}

static void
test_a_fault_ends_with_stop (void)
{
  g_auto (Rig) rig = rig_start ((QmPanRules){ RULES });

  ask (&rig, 0, AUTO);
  rig.is_unplugged = TRUE;
  g_assert_false (is_moving_at (&rig, 4000));
  g_assert_cmpint (rig.motor.state, ==, QM_PAN_FAULTY);
  rig.is_unplugged = FALSE;
  expect (&rig, 5000, "left@0 stop@1000 stop@3000 stop@5000");
  g_assert_cmpint (rig.motor.state, ==, QM_PAN_READY);
  ask (&rig, 5000, LEFT);
  expect (&rig, 60000, "left@5300 stop@10000");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func (
      "/motor/it-stops-and-pauses-before-reversing", test_it_stops_and_pauses_before_reversing);
  g_test_add_func ("/motor/a-slow-port-keeps-the-pause-and-builds-no-queue",
      test_a_slow_port_keeps_the_pause_and_builds_no_queue);
  g_test_add_func (
      "/motor/a-move-ends-unless-it-is-renewed", test_a_move_ends_unless_it_is_renewed);
  g_test_add_func ("/motor/a-move-is-repeated-for-a-driver-that-needs-it",
      test_a_move_is_repeated_for_a_driver_that_needs_it);
  g_test_add_func ("/motor/a-sweep-by-time-is-centred-where-it-began",
      test_a_sweep_by_time_is_centred_where_it_began);
  g_test_add_func ("/motor/a-sweep-turns-at-its-limits", test_a_sweep_turns_at_its_limits);
  g_test_add_func (
      "/motor/a-sweep-that-loses-the-position-stops", test_a_sweep_that_loses_the_position_stops);
  g_test_add_func ("/motor/a-head-may-sweep-itself-when-left-alone",
      test_a_head_may_sweep_itself_when_left_alone);
  g_test_add_func ("/motor/presets", test_presets);
  g_test_add_func ("/motor/a-fault-ends-with-stop", test_a_fault_ends_with_stop);
  return g_test_run ();
}
