/* What the code of [alarm] does, wherever it was keyed. Main thread only. */

#pragma once

#include "ui/room/room.h"

typedef enum {
  QM_ARMING_REFUSED,
  QM_ARMING_BEGUN, /* or complete, if there is no exit delay */
  QM_ARMING_UNDONE,
} QmArmingOutcome;

typedef struct {
  QmArmingOutcome outcome;
  guint seconds_left;
  gboolean is_blind; /* a camera is lost or covered */
} QmArming;

/* Arms a room that is disarmed, and otherwise disarms it. */
QmArming qm_alarm_code_use (QmRoom *room);
