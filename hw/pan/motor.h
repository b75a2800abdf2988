/* Turns what people ask of a camera into orders that are safe for its motor. It has no I/O and no
 * clock. One order is under way at a time, and waits count from its delivery, so a slow port
 * neither builds a queue nor shortens a pause. */

#pragma once

#include "hw/pan/order.h"

#define QM_PAN_CHECK_INTERVAL G_TIME_SPAN_SECOND
#define QM_PAN_RETRY_INTERVAL (2 * G_TIME_SPAN_SECOND)

typedef struct {
  GTimeSpan timeout; /* the dead man's: a manual move ends unless it is asked for again */
  GTimeSpan pause;   /* between Stop and a different move */
  GTimeSpan settle;  /* from Stop until the picture is still */
  GTimeSpan travel;  /* to a preset */
  GTimeSpan sweep;   /* from one side to the other; with limits, the most that this may take */
  GTimeSpan resume;  /* at rest for this long, it sweeps; 0 for never */
  gboolean has_limits;
  gint left, right;

  /* As the driver has them. */
  GTimeSpan repeat;
  gint full_turn;
  gboolean sweeps_itself;
} QmPanRules;

typedef enum {
  QM_PAN_STARTING, /* until the first Stop is delivered */
  QM_PAN_READY,
  QM_PAN_FAULTY, /* until a Stop is delivered */
} QmPanState;

typedef struct {
  QmPanRules rules;
  QmPanState state;
  QmPanMove wish; /* stop, a manual move, auto or preset */
  gboolean has_position;
  gint position;
  gboolean is_busy; /* an order is under way */
  gboolean owes_stop;

  /*< private >*/
  guint preset;
  QmPanOrder sent, errand;
  QmPanMove doing, last_move, leg;
  GTimeSpan leg_span;
  gboolean has_moved;
  guint n_blind;
  gint64 wish_until, leg_until, pause_until, still_at, repeat_at, check_at, retry_at;
} QmPanMotor;

/* Its first order is Stop. */
void qm_pan_motor_init (QmPanMotor *motor, const QmPanRules *rules, gint64 now);

/* @hold shortens the timeout of a manual move, unless it is 0. Fails only to save a preset. */
gboolean qm_pan_motor_ask (
    QmPanMotor *motor, QmPanMove move, guint preset, GTimeSpan hold, gint64 now, GError **error);

/* Call it after each other call, and as time passes. Returns whether there is an @order to deliver,
 * which must be followed by qm_pan_motor_finish(). */
gboolean qm_pan_motor_next (QmPanMotor *motor, gint64 now, QmPanOrder *order);

/* @answer is NULL if the order failed. Fails if a sweep between limits has lost the position. */
gboolean qm_pan_motor_finish (
    QmPanMotor *motor, const QmPanAnswer *answer, gint64 now, GError **error);

/* Forgets what was asked, and tries Stop until that is delivered. */
void qm_pan_motor_fail (QmPanMotor *motor, gint64 now);

/* From when a move is asked for until the picture is still again. */
gboolean qm_pan_motor_is_moving (const QmPanMotor *motor, gint64 now);
/* How soon qm_pan_motor_next() should be called again. */
GTimeSpan qm_pan_motor_get_tick (const QmPanMotor *motor, gint64 now);
