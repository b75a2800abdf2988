#include "hw/pan/motor.h"

#include <math.h>

#define NEVER G_MAXINT64
#define LOCATE_INTERVAL (100 * G_TIME_SPAN_MILLISECOND)
#define MOVING_TICK (20 * G_TIME_SPAN_MILLISECOND)
#define RESTING_TICK (500 * G_TIME_SPAN_MILLISECOND)
/* A long cable loses an answer now and then. */
#define MAX_BLIND_ORDERS 3

static void
wish_to_rest (QmPanMotor *motor, gint64 now)
{
  motor->wish = QM_PAN_STOP;
  motor->wish_until = motor->rules.resume ? now + motor->rules.resume : NEVER;
}

static void
wish_to_sweep (QmPanMotor *motor)
{
  motor->wish = QM_PAN_AUTO;
  motor->wish_until = motor->leg_until = NEVER;
  motor->leg = motor->doing == QM_PAN_RIGHT ? QM_PAN_RIGHT : QM_PAN_LEFT;
  /* By time alone, where it points now is the middle. */
  motor->leg_span = motor->rules.has_limits ? motor->rules.sweep : motor->rules.sweep / 2;
  motor->n_blind = 0;
}

void
qm_pan_motor_init (QmPanMotor *motor, const QmPanRules *rules, gint64 now)
{
  *motor = (QmPanMotor){ *rules, .owes_stop = TRUE, .doing = QM_PAN_STOP, .has_moved = TRUE };
  wish_to_rest (motor, now);
}

gboolean
qm_pan_motor_ask (
    QmPanMotor *motor, QmPanMove move, guint preset, GTimeSpan hold, gint64 now, GError **error)
{
  if (move == QM_PAN_SAVE && motor->wish != QM_PAN_STOP)
    return qm_pan_fail (error, QM_PAN_ERROR_REFUSED, "the camera is moving. Stop it first");
  if (move == QM_PAN_SAVE && motor->errand.move == QM_PAN_SAVE)
    return qm_pan_fail (error, QM_PAN_ERROR_REFUSED, "a preset is being saved. Try again");

  if (move == QM_PAN_SAVE || move == QM_PAN_SELECT) {
    motor->errand = (QmPanOrder){ move, preset };
  } else if (move == QM_PAN_STOP) {
    wish_to_rest (motor, now);
    motor->owes_stop = TRUE;
  } else if (move == QM_PAN_PRESET) {
    motor->wish = move;
    motor->wish_until = NEVER;
    motor->preset = preset;
    motor->repeat_at = 0;
  } else if (move != QM_PAN_AUTO) {
    motor->wish = move;
    motor->wish_until = now + (hold ? MIN (hold, motor->rules.timeout) : motor->rules.timeout);
  } else if (motor->wish != QM_PAN_AUTO) {
    wish_to_sweep (motor);
  }
  return TRUE;
}

static void
come_to_rest (QmPanMotor *motor, gint64 now)
{
  if (motor->doing == QM_PAN_STOP)
    return;
  motor->last_move = motor->doing;
  motor->doing = QM_PAN_STOP;
  motor->pause_until = now + motor->rules.pause;
  motor->still_at = now + motor->rules.settle;
}

static void
outlive_wish (QmPanMotor *motor, gint64 now)
{
  /* A camera ends its way to a preset by itself, and Stop would cut a slow one short. */
  if (motor->wish == QM_PAN_PRESET)
    come_to_rest (motor, now);
  if (motor->wish != QM_PAN_STOP)
    wish_to_rest (motor, now);
  else if (motor->state == QM_PAN_READY)
    wish_to_sweep (motor);
}

static gboolean
is_sweeping (const QmPanMotor *motor)
{
  return motor->wish == QM_PAN_AUTO && !motor->rules.sweeps_itself;
}

static gboolean
is_at_limit (const QmPanMotor *motor)
{
  const QmPanRules *rules = &motor->rules;

  if (!rules->has_limits || !motor->has_position)
    return FALSE;

  gdouble right = rules->right + (rules->right < rules->left ? rules->full_turn : 0);
  gdouble offset = motor->position - (rules->left + right) / 2;

  if (rules->full_turn)
    offset = remainder (offset, rules->full_turn);
  return (motor->leg == QM_PAN_LEFT ? -offset : offset) >= (right - rules->left) / 2;
}

static QmPanMove
choose_leg (QmPanMotor *motor, gint64 now)
{
  if (motor->doing == motor->leg && motor->leg_until == NEVER)
    motor->leg_until = now + motor->leg_span;
  if (now >= motor->leg_until || is_at_limit (motor)) {
    motor->leg = motor->leg == QM_PAN_LEFT ? QM_PAN_RIGHT : QM_PAN_LEFT;
    motor->leg_until = NEVER;
    motor->leg_span = motor->rules.sweep;
  }
  return motor->leg;
}

static gboolean
choose_order (QmPanMotor *motor, gint64 now, QmPanOrder *order)
{
  QmPanMove target = is_sweeping (motor) ? choose_leg (motor, now) : motor->wish;
  gboolean is_stopped = motor->doing == QM_PAN_STOP, has_paused = now >= motor->pause_until;

  if (motor->owes_stop || (!is_stopped && motor->doing != target)) {
    *order = (QmPanOrder){ QM_PAN_STOP };
    return now >= motor->retry_at;
  }
  if (motor->errand.move != QM_PAN_CHECK) {
    *order = motor->errand;
    return order->move == QM_PAN_SELECT || has_paused;
  }

  gboolean is_due = is_stopped ? has_paused || target == motor->last_move : now >= motor->repeat_at;

  if (target != QM_PAN_STOP && is_due) {
    *order = (QmPanOrder){ target, motor->preset, !is_stopped };
    return TRUE;
  }
  *order = (QmPanOrder){ .locate = motor->has_moved && !qm_pan_motor_is_moving (motor, now) };
  return order->locate || now >= motor->check_at;
}

static void
note_order (QmPanMotor *motor, const QmPanOrder *order, gint64 now)
{
  motor->sent = *order;
  motor->is_busy = TRUE;
  motor->check_at = now + QM_PAN_CHECK_INTERVAL;

  if (order->move == QM_PAN_CHECK) {
    motor->has_moved &= !order->locate;
  } else if (order->move == QM_PAN_STOP) {
    motor->owes_stop = FALSE;
  } else if (order->move == motor->errand.move) {
    motor->errand.move = QM_PAN_CHECK;
  } else {
    gboolean repeats = motor->rules.repeat && qm_pan_move_is_manual (order->move);

    motor->doing = order->move;
    motor->has_moved = TRUE;
    motor->repeat_at = repeats ? now + motor->rules.repeat : NEVER;
  }
}

gboolean
qm_pan_motor_next (QmPanMotor *motor, gint64 now, QmPanOrder *order)
{
  if (now >= motor->wish_until)
    outlive_wish (motor, now);
  if (motor->is_busy || !choose_order (motor, now, order))
    return FALSE;

  gboolean follows = is_sweeping (motor) && motor->rules.has_limits && order->move != QM_PAN_STOP;

  order->locate |= follows;
  note_order (motor, order, now);
  if (follows)
    motor->check_at = now + LOCATE_INTERVAL;
  return TRUE;
}

void
qm_pan_motor_fail (QmPanMotor *motor, gint64 now)
{
  motor->retry_at = motor->state == QM_PAN_FAULTY ? now + QM_PAN_RETRY_INTERVAL : now;
  motor->state = QM_PAN_FAULTY;
  motor->owes_stop = motor->has_moved = TRUE;
  motor->has_position = FALSE;
  motor->errand.move = QM_PAN_CHECK;
  wish_to_rest (motor, now);
  /* It may still be turning, but to say so for good would blind a motion alarm. */
  come_to_rest (motor, now);
}

static void
finish_stop (QmPanMotor *motor, gint64 now)
{
  come_to_rest (motor, now);
  if (motor->state == QM_PAN_READY)
    return;

  /* Nobody knows which way it was going. */
  motor->state = QM_PAN_READY;
  motor->retry_at = 0;
  motor->last_move = QM_PAN_STOP;
  motor->pause_until = now + motor->rules.pause;
}

gboolean
qm_pan_motor_finish (QmPanMotor *motor, const QmPanAnswer *answer, gint64 now, GError **error)
{
  motor->is_busy = FALSE;
  if (!answer) {
    qm_pan_motor_fail (motor, now);
    return TRUE;
  }

  if (motor->sent.move == QM_PAN_STOP)
    finish_stop (motor, now);
  if (motor->sent.move == QM_PAN_PRESET && motor->wish == QM_PAN_PRESET && motor->repeat_at != 0)
    motor->wish_until = now + motor->rules.travel;
  if (!motor->sent.locate)
    return TRUE;

  motor->has_position = answer->has_position;
  motor->position = answer->position;
  motor->n_blind = answer->has_position ? 0 : motor->n_blind + 1;
  if (!is_sweeping (motor) || !motor->rules.has_limits || motor->n_blind < MAX_BLIND_ORDERS)
    return TRUE;
  qm_pan_motor_fail (motor, now);
  return qm_pan_fail (error, QM_PAN_ERROR_SILENT,
      "the camera does not say where it points, so it cannot sweep between limits");
}

gboolean
qm_pan_motor_is_moving (const QmPanMotor *motor, gint64 now)
{
  return motor->wish != QM_PAN_STOP || motor->doing != QM_PAN_STOP || now < motor->still_at;
}

GTimeSpan
qm_pan_motor_get_tick (const QmPanMotor *motor, gint64 now)
{
  return qm_pan_motor_is_moving (motor, now) || motor->errand.move != QM_PAN_CHECK ? MOVING_TICK
                                                                                   : RESTING_TICK;
}
