/* The alarm's rules: when it is armed, and what raises it. It has no clock and does no I/O. Times
 * are in microseconds, and never go backwards. */

#pragma once

#include <gst/gst.h>

typedef enum {
  QM_GUARD_DISARMED,
  QM_GUARD_ARMING,
  QM_GUARD_ARMED, /* also during the entry delay */
  QM_GUARD_ALARM,
} QmGuardState;

/* The gravest first. */
typedef enum {
  QM_ALARM_LOST,
  QM_ALARM_COVERED,
  QM_ALARM_MOTION,
  QM_ALARM_N_CAUSES,
} QmAlarmCause;

/* Both end with NULL. */
extern const gchar *const qm_guard_state_names[];
extern const gchar *const qm_alarm_cause_names[];

/* A camera that has raised the alarm, or will when the entry delay is over. */
typedef struct {
  gchar *station;
  QmAlarmCause cause;
} QmTrip;

typedef struct _QmGuard QmGuard;

QmGuard *qm_guard_new (void);
void qm_guard_free (QmGuard *guard);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmGuard, qm_guard_free)

void qm_guard_set_entry_delay (QmGuard *guard, GTimeSpan delay);

/* Until @excused_until, the camera may be lost or covered. Removing one leaves its trip. */
void qm_guard_add (QmGuard *guard, const gchar *station, gint64 excused_until);
void qm_guard_remove (QmGuard *guard, const gchar *station);

/* Tells whether @cause is there now, for a camera that has been added. */
void qm_guard_sense (
    QmGuard *guard, const gchar *station, QmAlarmCause cause, gboolean on, gint64 now);
gboolean qm_guard_senses (const QmGuard *guard, const gchar *station, QmAlarmCause cause);

/* Arming does nothing once armed: it must not open a gap. */
void qm_guard_arm (QmGuard *guard, GTimeSpan delay, gint64 now);
void qm_guard_disarm (QmGuard *guard);
void qm_guard_clear (QmGuard *guard, gint64 now);

/* Takes up a state from before a restart. A delay that was running starts again. */
void qm_guard_restore (QmGuard *guard, QmGuardState state, GTimeSpan exit_delay,
    const QmTrip *trips, guint n_trips, gint64 now);

void qm_guard_advance (QmGuard *guard, gint64 now);
/* When the exit or entry delay ends, or 0 if neither is running. */
gint64 qm_guard_get_deadline (const QmGuard *guard);
/* The whole of the latest exit delay. */
GTimeSpan qm_guard_get_exit_delay (const QmGuard *guard);

QmGuardState qm_guard_get_state (const QmGuard *guard);
/* QmTrip, the oldest first. */
const GArray *qm_guard_get_trips (const QmGuard *guard);
/* NULL unless @station has raised the alarm. */
const QmTrip *qm_guard_find_alarm (const QmGuard *guard, const gchar *station);

/* The next of the room's events that the calls above have caused, or NULL. */
GstStructure *qm_guard_pop_event (QmGuard *guard);
gboolean qm_guard_has_events (const QmGuard *guard);
