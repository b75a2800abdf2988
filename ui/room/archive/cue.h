/* When one camera should be recording, from what has happened to it. */

#pragma once

#include <gst/gst.h>

#include "ui/room/archive/entry.h"

typedef struct {
  gboolean on_alarm, on_motion; /* what starts a clip, besides the hand */
  GstClockTime post_roll;

  gboolean is_latched, is_moving, is_by_hand;

  gboolean is_on;  /* from a trigger, until the camera has recorded all that the cue covers */
  gboolean is_new; /* the trigger at @since has no clip yet */
  QmCause cause;
  GstClockTime since, until;
} QmCue;

/* An alarm of this camera's own. It always begins a clip, so that it has its own thumbnail. */
void qm_cue_raise (QmCue *cue, QmCause cause, GstClockTime now);
/* Whether the room's alarm is latched, for whichever camera. */
void qm_cue_set_latched (QmCue *cue, gboolean is_latched, GstClockTime now);
void qm_cue_set_moving (QmCue *cue, gboolean is_moving, GstClockTime now);
void qm_cue_set_by_hand (QmCue *cue, gboolean is_by_hand, GstClockTime now);

gboolean qm_cue_covers (const QmCue *cue, GstClockTime time);
/* The cause for a clip that carries on from another. */
QmCause qm_cue_get_lasting_cause (const QmCue *cue);
