#include "ui/room/alarm/guard.h"

#include "ui/settings/file.h"

const gchar *const qm_guard_state_names[] = { "disarmed", "arming", "armed", "alarm", NULL };
const gchar *const qm_alarm_cause_names[] = { "lost", "covered", "motion", NULL };

typedef struct {
  gchar *station;
  gint64 excused_until;
  gboolean sensed[QM_ALARM_N_CAUSES];
  gboolean accepted[QM_ALARM_N_CAUSES]; /* it was there when the alarm was cleared, and still is */
} Camera;

struct _QmGuard {
  QmGuardState state;
  GTimeSpan exit_delay, entry_delay;
  gint64 deadline;
  GArray *cameras, *trips;
  GQueue events;
};

static void
tell (QmGuard *guard, const gchar *name, const QmTrip *trip, GTimeSpan delay)
{
  GstStructure *event = gst_structure_new_empty (name);

  if (trip)
    gst_structure_set (event, "station", G_TYPE_STRING, trip->station, "cause", G_TYPE_STRING,
        qm_alarm_cause_names[trip->cause], NULL);
  if (delay > 0)
    gst_structure_set (event, "delay", G_TYPE_DOUBLE, (gdouble) delay / G_TIME_SPAN_SECOND, NULL);
  g_queue_push_tail (&guard->events, event);
}

static Camera *
find_camera (const QmGuard *guard, const gchar *station)
{
  for (guint i = 0; i < guard->cameras->len; i++) {
    Camera *camera = &g_array_index (guard->cameras, Camera, i);

    if (qm_names_match (camera->station, station))
      return camera;
  }
  return NULL;
}

static QmTrip *
find_trip (const QmGuard *guard, const gchar *station)
{
  for (guint i = 0; i < guard->trips->len; i++) {
    QmTrip *trip = &g_array_index (guard->trips, QmTrip, i);

    if (qm_names_match (trip->station, station))
      return trip;
  }
  return NULL;
}

static QmTrip *
add_trip (QmGuard *guard, const gchar *station, QmAlarmCause cause)
{
  g_array_append_vals (guard->trips, &(QmTrip){ g_strdup (station), cause }, 1);
  return &g_array_index (guard->trips, QmTrip, guard->trips->len - 1);
}

static void
enter (QmGuard *guard, QmGuardState state)
{
  guard->state = state;
  guard->deadline = 0;
}

static void
raise_alarm (QmGuard *guard)
{
  enter (guard, QM_GUARD_ALARM);
  for (guint i = 0; i < guard->trips->len; i++)
    tell (guard, "alarm", &g_array_index (guard->trips, QmTrip, i), 0);
}

/* Only motion can be the owner on the way to the keypad. */
static void
wait_or_raise (QmGuard *guard, const QmTrip *trip, gint64 now)
{
  if (trip->cause != QM_ALARM_MOTION || (!guard->deadline && guard->entry_delay == 0)) {
    raise_alarm (guard);
  } else if (!guard->deadline) {
    guard->deadline = now + guard->entry_delay;
    tell (guard, "entry", trip, guard->entry_delay);
  }
}

static gboolean
counts (const Camera *camera, QmAlarmCause cause, gint64 now)
{
  return camera->sensed[cause] &&
      (cause == QM_ALARM_MOTION || (!camera->accepted[cause] && now >= camera->excused_until));
}

static void
judge (QmGuard *guard, const Camera *camera, gint64 now)
{
  QmAlarmCause cause = 0;

  while (cause < QM_ALARM_N_CAUSES && !counts (camera, cause, now))
    cause++;
  if (cause == QM_ALARM_N_CAUSES)
    return;

  QmTrip *trip = find_trip (guard, camera->station);

  if (guard->state == QM_GUARD_ARMED) {
    trip = trip ? trip : add_trip (guard, camera->station, cause);
    trip->cause = cause;
    wait_or_raise (guard, trip, now);
  } else if (guard->state == QM_GUARD_ALARM && !trip) {
    tell (guard, "alarm", add_trip (guard, camera->station, cause), 0);
  }
}

void
qm_guard_advance (QmGuard *guard, gint64 now)
{
  if (guard->state == QM_GUARD_ARMING && now >= guard->deadline) {
    enter (guard, QM_GUARD_ARMED);
    tell (guard, "armed", NULL, 0);
  } else if (guard->deadline && now >= guard->deadline) {
    raise_alarm (guard);
  }
  for (guint i = 0; i < guard->cameras->len; i++)
    judge (guard, &g_array_index (guard->cameras, Camera, i), now);
}

void
qm_guard_sense (QmGuard *guard, const gchar *station, QmAlarmCause cause, gboolean on, gint64 now)
{
  Camera *camera = find_camera (guard, station);

  g_return_if_fail (camera);
  camera->sensed[cause] = on;
  camera->accepted[cause] &= on;
  qm_guard_advance (guard, now);
}

gboolean
qm_guard_senses (const QmGuard *guard, const gchar *station, QmAlarmCause cause)
{
  const Camera *camera = find_camera (guard, station);

  return camera && camera->sensed[cause];
}

static void
start_exit_delay (QmGuard *guard, GTimeSpan delay, gint64 now)
{
  guard->state = QM_GUARD_ARMING;
  guard->exit_delay = delay;
  guard->deadline = now + delay;
  if (delay > 0)
    tell (guard, "arming", NULL, delay);
}

void
qm_guard_arm (QmGuard *guard, GTimeSpan delay, gint64 now)
{
  if (guard->state > QM_GUARD_ARMING)
    return;

  for (guint i = 0; i < guard->cameras->len; i++) {
    Camera *camera = &g_array_index (guard->cameras, Camera, i);

    camera->excused_until = 0;
    camera->accepted[QM_ALARM_LOST] = camera->accepted[QM_ALARM_COVERED] = FALSE;
  }
  start_exit_delay (guard, delay, now);
  qm_guard_advance (guard, now);
}

void
qm_guard_disarm (QmGuard *guard)
{
  if (guard->state == QM_GUARD_ALARM)
    tell (guard, "cleared", NULL, 0);
  if (guard->state != QM_GUARD_DISARMED)
    tell (guard, "disarmed", NULL, 0);
  g_array_set_size (guard->trips, 0);
  enter (guard, QM_GUARD_DISARMED);
}

void
qm_guard_clear (QmGuard *guard, gint64 now)
{
  if (guard->state != QM_GUARD_ALARM)
    return;

  /* Or else one dead camera would keep the others from being of any use. */
  for (guint i = 0; i < guard->trips->len; i++) {
    Camera *camera = find_camera (guard, g_array_index (guard->trips, QmTrip, i).station);

    for (QmAlarmCause cause = 0; camera && cause < QM_ALARM_MOTION; cause++)
      camera->accepted[cause] = camera->sensed[cause];
  }
  g_array_set_size (guard->trips, 0);
  enter (guard, QM_GUARD_ARMED);
  tell (guard, "cleared", NULL, 0);
  qm_guard_advance (guard, now);
}

void
qm_guard_restore (QmGuard *guard, QmGuardState state, GTimeSpan exit_delay, const QmTrip *trips,
    guint n_trips, gint64 now)
{
  g_return_if_fail (guard->state == QM_GUARD_DISARMED);

  if (state == QM_GUARD_ARMING) {
    start_exit_delay (guard, exit_delay, now);
  } else if (state != QM_GUARD_DISARMED) {
    enter (guard, QM_GUARD_ARMED);
    tell (guard, "armed", NULL, 0);
    for (guint i = 0; i < n_trips; i++)
      add_trip (guard, trips[i].station, trips[i].cause);
    if (n_trips > 0 && state == QM_GUARD_ALARM)
      raise_alarm (guard);
    else if (n_trips > 0)
      wait_or_raise (guard, trips, now);
  }
  for (GList *event = guard->events.head; event; event = event->next)
    gst_structure_set (event->data, "restored", G_TYPE_BOOLEAN, TRUE, NULL);
}

void
qm_guard_add (QmGuard *guard, const gchar *station, gint64 excused_until)
{
  g_array_append_vals (guard->cameras, &(Camera){ g_strdup (station), excused_until }, 1);
}

void
qm_guard_remove (QmGuard *guard, const gchar *station)
{
  const Camera *camera = find_camera (guard, station);

  g_return_if_fail (camera);
  g_array_remove_index (guard->cameras, camera - (Camera *) guard->cameras->data);
}

void
qm_guard_set_entry_delay (QmGuard *guard, GTimeSpan delay)
{
  guard->entry_delay = delay;
}

gint64
qm_guard_get_deadline (const QmGuard *guard)
{
  return guard->deadline;
}

GTimeSpan
qm_guard_get_exit_delay (const QmGuard *guard)
{
  return guard->exit_delay;
}

QmGuardState
qm_guard_get_state (const QmGuard *guard)
{
  return guard->state;
}

const GArray *
qm_guard_get_trips (const QmGuard *guard)
{
  return guard->trips;
}

const QmTrip *
qm_guard_find_alarm (const QmGuard *guard, const gchar *station)
{
  return guard->state == QM_GUARD_ALARM ? find_trip (guard, station) : NULL;
}

GstStructure *
qm_guard_pop_event (QmGuard *guard)
{
  return g_queue_pop_head (&guard->events);
}

gboolean
qm_guard_has_events (const QmGuard *guard)
{
  return guard->events.length > 0;
}

static void
camera_clear (gpointer camera)
{
  g_free (((Camera *) camera)->station);
}

static void
trip_clear (gpointer trip)
{
  g_free (((QmTrip *) trip)->station);
}

QmGuard *
qm_guard_new (void)
{
  QmGuard *guard = g_new0 (QmGuard, 1);

  guard->cameras = g_array_new (FALSE, FALSE, sizeof (Camera));
  guard->trips = g_array_new (FALSE, FALSE, sizeof (QmTrip));
  g_array_set_clear_func (guard->cameras, camera_clear);
  g_array_set_clear_func (guard->trips, trip_clear);
  return guard;
}

void
qm_guard_free (QmGuard *guard)
{
  g_queue_clear_full (&guard->events, (GDestroyNotify) gst_structure_free);
  g_array_unref (guard->cameras);
  g_array_unref (guard->trips);
  g_free (guard);
}
