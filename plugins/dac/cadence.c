#include "plugins/dac/cadence.h"

#include <math.h>

/* A longer step in time is a new timeline, not a pause to be filled. */
#define MAX_STEP_FORWARD (10 * GST_SECOND)
#define MAX_STEP_BACK GST_SECOND

/* How far a frame may be from its turn, in turns. Being over a half, it keeps jitter from dropping
 * and repeating frames by turns when a slow drift has brought them midway between two fields. */
#define SLACK 0.75

void
qm_cadence_init (QmCadence *self, const QmStandard *standard)
{
  *self = (QmCadence){ .standard = standard };
  qm_cadence_restart (self);
}

void
qm_cadence_restart (QmCadence *self)
{
  self->anchor_time = self->expected = GST_CLOCK_TIME_NONE;
}

static gdouble
field_period (const QmCadence *self)
{
  return GST_SECOND / 2.0 * self->standard->frame_rate_d / self->standard->frame_rate_n;
}

static gboolean
follows_on (const QmCadence *self, GstClockTime time)
{
  return GST_CLOCK_TIME_IS_VALID (self->expected) && time <= self->expected + MAX_STEP_FORWARD &&
      time + MAX_STEP_BACK >= self->expected;
}

/* The field at @time, or @usual if that is near enough. An interlaced frame must begin on the right
 * kind of field, or its fields would be shown in the wrong order. */
static guint64
field_at (const QmCadence *self, GstClockTime time, QmCadenceScan scan, guint64 usual)
{
  gint turn = scan == QM_CADENCE_PROGRESSIVE ? 1 : 2;
  gint parity = scan == QM_CADENCE_SECOND_FIELD_FIRST;
  gdouble exact =
      self->anchor_field + GST_CLOCK_DIFF (self->anchor_time, time) / field_period (self);
  gdouble field = turn * floor ((exact - parity) / turn + 0.51) + parity;

  if ((gint) (usual % turn) == parity && fabs (exact - usual) < SLACK * turn)
    return usual;
  return (guint64) MAX (field, self->next_field);
}

QmCadenceTurn
qm_cadence_place (QmCadence *self, GstClockTime time, GstClockTime duration, QmCadenceScan scan)
{
  QmCadenceTurn turn;

  if (!GST_CLOCK_TIME_IS_VALID (time))
    time = GST_CLOCK_TIME_IS_VALID (self->expected) ? self->expected : 0;
  if (!GST_CLOCK_TIME_IS_VALID (duration))
    duration = (GstClockTime) (field_period (self) * (scan == QM_CADENCE_PROGRESSIVE ? 1 : 2));
  if (!follows_on (self, time)) {
    self->anchor_field = self->next_field;
    self->anchor_time = time;
  }
  self->expected = time + duration;

  turn.first = field_at (self, time, scan, self->next_field);
  turn.last =
      field_at (self, self->expected, scan, turn.first + llround (duration / field_period (self)));
  return turn;
}
