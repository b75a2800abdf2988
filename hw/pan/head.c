#include "hw/pan/head.h"

#include "hw/pan/port.h"

struct _QmPanHead {
  QmPanLocation location; /* never changes, as the port's thread reads it */
  QmPanPort *port;
  QmPanMotor motor;
  QmPanAbilities abilities;
  gchar *fault;
  guint ticking;

  QmPanHeadFunc notify;
  gpointer data;
  gboolean is_leaving, has_sent_last_stop;
};

static GList *leaving;

static void on_delivered (const QmPanAnswer *answer, const GError *error, gpointer data);
static gboolean on_tick (gpointer data);

static void
tick_after (QmPanHead *head, GTimeSpan span)
{
  g_clear_handle_id (&head->ticking, g_source_remove);
  head->ticking = g_timeout_add (span / G_TIME_SPAN_MILLISECOND, on_tick, head);
}

static void
advance (QmPanHead *head)
{
  gint64 now = g_get_monotonic_time ();
  QmPanOrder order;

  if (qm_pan_motor_next (&head->motor, now, &order)) {
    /* A dead head takes its whole timeout, which must not hold up another's Stop. */
    gboolean may_wait = head->motor.state == QM_PAN_FAULTY || order.move == QM_PAN_CHECK;

    qm_pan_port_deliver (head->port, &head->location, &order, may_wait, on_delivered, head);
  }
  tick_after (head, qm_pan_motor_get_tick (&head->motor, now));
  head->notify (head->data);
}

static gboolean
on_tick (gpointer data)
{
  QmPanHead *head = data;

  head->ticking = 0;
  advance (head);
  return G_SOURCE_REMOVE;
}

static void
take_leave (QmPanHead *head)
{
  if (!head->has_sent_last_stop) {
    head->has_sent_last_stop = TRUE;
    qm_pan_port_deliver (
        head->port, &head->location, &(QmPanOrder){ QM_PAN_STOP }, FALSE, on_delivered, head);
    return;
  }

  leaving = g_list_remove (leaving, head);
  qm_pan_port_leave (head->port, head);
  qm_pan_location_clear (&head->location);
  g_free (head->fault);
  g_free (head);
}

static void
set_fault (QmPanHead *head, const GError *error)
{
  g_free (head->fault);
  head->fault = g_strdup (error->message);
}

/* Or one that was at rest might never learn of it, and get no Stop when the port returns. */
static void
fail_neighbours (QmPanHead *head, const GError *error)
{
  for (const GList *item = qm_pan_port_get_users (head->port); item; item = item->next) {
    QmPanHead *other = item->data;

    if (other != head && !other->is_leaving && other->motor.state != QM_PAN_FAULTY) {
      qm_pan_motor_fail (&other->motor, g_get_monotonic_time ());
      set_fault (other, error);
      tick_after (other, 0);
    }
  }
}

static void
stop_neighbours (QmPanHead *head)
{
  for (const GList *item = qm_pan_port_get_users (head->port); item; item = item->next) {
    QmPanHead *other = item->data;

    if (other != head && !other->is_leaving && other->motor.wish != QM_PAN_STOP)
      qm_pan_head_ask (other, QM_PAN_STOP, 0, 0, NULL);
  }
}

static void
on_delivered (const QmPanAnswer *answer, const GError *error, gpointer data)
{
  QmPanHead *head = data;
  g_autoptr (GError) blindness = NULL;

  if (g_error_matches (error, QM_PAN_ERROR, QM_PAN_ERROR_PORT))
    fail_neighbours (head, error);
  if (head->is_leaving) {
    take_leave (head);
    return;
  }

  if (answer)
    head->abilities = answer->abilities;
  else
    set_fault (head, error);
  if (!qm_pan_motor_finish (&head->motor, answer, g_get_monotonic_time (), &blindness))
    set_fault (head, blindness);
  advance (head);
}

QmPanHead *
qm_pan_head_new (
    const QmPanLocation *location, const QmPanRules *rules, QmPanHeadFunc notify, gpointer data)
{
  QmPanHead *head = g_new (QmPanHead, 1);
  QmPanRules all = *rules;

  all.repeat = location->driver->repeat;
  all.full_turn = location->driver->full_turn;
  all.sweeps_itself = location->driver->sweeps_itself;
  *head = (QmPanHead){ *location, qm_pan_port_join (location->device, head),
    .abilities = location->abilities, .notify = notify, .data = data };
  head->location.device = g_strdup (location->device);
  head->location.wants_position |= rules->has_limits;
  qm_pan_motor_init (&head->motor, &all, g_get_monotonic_time ());
  tick_after (head, 0);
  return head;
}

void
qm_pan_head_free (QmPanHead *head)
{
  g_clear_handle_id (&head->ticking, g_source_remove);
  head->is_leaving = TRUE;
  leaving = g_list_prepend (leaving, head);
  if (!head->motor.is_busy)
    take_leave (head);
}

guint
qm_pan_heads_count_leaving (gboolean with_faulty)
{
  guint count = 0;

  for (GList *item = leaving; item; item = item->next)
    count += with_faulty || ((QmPanHead *) item->data)->motor.state != QM_PAN_FAULTY;
  return count;
}

gboolean
qm_pan_head_ask (QmPanHead *head, QmPanMove move, guint preset, GTimeSpan hold, GError **error)
{
  const QmPanDriver *driver = head->location.driver;

  g_return_val_if_fail (move != QM_PAN_SELECT || driver->is_exclusive, FALSE);

  if (!qm_pan_check_ability (head->abilities, move, error))
    return FALSE;
  if (qm_pan_move_needs (move) == QM_PAN_CAN_PRESET && (preset < 1 || preset > driver->n_presets))
    return qm_pan_fail (
        error, QM_PAN_ERROR_REFUSED, "its presets are from 1 to %u", driver->n_presets);
  if (head->motor.state == QM_PAN_FAULTY)
    return qm_pan_fail (error, QM_PAN_ERROR_REFUSED, "%s", head->fault);
  if (!qm_pan_motor_ask (&head->motor, move, preset, hold, g_get_monotonic_time (), error))
    return FALSE;
  if (driver->is_exclusive && move != QM_PAN_STOP)
    stop_neighbours (head);
  advance (head);
  return TRUE;
}

QmPanStatus
qm_pan_head_get_status (QmPanHead *head)
{
  const QmPanMotor *motor = &head->motor;

  return (QmPanStatus){ motor->state, motor->state == QM_PAN_FAULTY ? head->fault : NULL,
    head->abilities, motor->wish, qm_pan_motor_is_moving (motor, g_get_monotonic_time ()),
    motor->has_position, motor->position };
}
