#include "ui/room/archive/cue.h"

static gboolean
is_held_by_motion (const QmCue *cue)
{
  return cue->is_moving && (cue->on_motion || (cue->on_alarm && cue->is_latched));
}

static gboolean
is_held (const QmCue *cue)
{
  return cue->is_by_hand || is_held_by_motion (cue);
}

static void
trigger (QmCue *cue, QmCause cause, GstClockTime now)
{
  /* One that still waits for its clip keeps its pre-roll. */
  if (!cue->is_new)
    cue->since = now;
  cue->is_on = cue->is_new = TRUE;
  cue->cause = cause;
  cue->until = now + cue->post_roll;
}

static QmCause
holding_cause (const QmCue *cue)
{
  if (!is_held_by_motion (cue))
    return QM_CAUSE_HAND;
  return cue->is_latched ? QM_CAUSE_ALARM : QM_CAUSE_MOTION;
}

static void
change (QmCue *cue, gboolean *flag, gboolean value, GstClockTime now)
{
  if (is_held (cue))
    cue->until = now + cue->post_roll;
  *flag = value;
  if (is_held (cue) && !cue->is_on)
    trigger (cue, holding_cause (cue), now);
}

void
qm_cue_raise (QmCue *cue, QmCause cause, GstClockTime now)
{
  if (cue->on_alarm)
    trigger (cue, cause, now);
}

void
qm_cue_set_latched (QmCue *cue, gboolean is_latched, GstClockTime now)
{
  change (cue, &cue->is_latched, is_latched, now);
}

void
qm_cue_set_moving (QmCue *cue, gboolean is_moving, GstClockTime now)
{
  change (cue, &cue->is_moving, is_moving, now);
}

void
qm_cue_set_by_hand (QmCue *cue, gboolean is_by_hand, GstClockTime now)
{
  change (cue, &cue->is_by_hand, is_by_hand, now);
}

gboolean
qm_cue_covers (const QmCue *cue, GstClockTime time)
{
  return cue->is_on && (is_held (cue) || time < cue->until);
}

QmCause
qm_cue_get_lasting_cause (const QmCue *cue)
{
  return is_held (cue) ? holding_cause (cue) : cue->cause;
}
