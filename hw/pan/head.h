/* A pan-tilt head at work: a motor, with its port and a timer. Use it from the thread that runs the
 * default main context. Nothing here blocks. */

#pragma once

#include "hw/pan/driver.h"
#include "hw/pan/motor.h"

typedef struct _QmPanHead QmPanHead;

typedef struct {
  QmPanState state;
  const gchar *fault;       /* the reason, while it is faulty */
  QmPanAbilities abilities; /* until it is ready, the most that it may have */
  QmPanMove move;           /* what was asked last, or stop once that is over */
  gboolean is_moving;
  gboolean has_position;
  gint position;
} QmPanStatus;

/* The status may have changed. */
typedef void (*QmPanHeadFunc) (gpointer data);

/* Copies both, and fills in the driver's part of @rules. The head gets Stop. */
QmPanHead *qm_pan_head_new (
    const QmPanLocation *location, const QmPanRules *rules, QmPanHeadFunc notify, gpointer data);
/* The head gets Stop, which takes the main context a little longer. */
void qm_pan_head_free (QmPanHead *head);
/* How many freed heads have yet to get their Stop. */
guint qm_pan_heads_count_leaving (gboolean with_faulty);

/* As qm_pan_motor_ask(). Refuses what the head lacks, and all while it is faulty. */
gboolean qm_pan_head_ask (
    QmPanHead *head, QmPanMove move, guint preset, GTimeSpan hold, GError **error);

QmPanStatus qm_pan_head_get_status (QmPanHead *head);
