/* Decides which fields of an unbroken signal show which frame. */

#pragma once

#include <gst/gst.h>

#include "hw/composite/standard.h"

typedef enum {
  QM_CADENCE_PROGRESSIVE,
  QM_CADENCE_FIRST_FIELD_FIRST,
  QM_CADENCE_SECOND_FIELD_FIRST,
} QmCadenceScan;

typedef struct {
  const QmStandard *standard;
  guint64 next_field; /* the caller counts this up as it sends */

  /* The time at which one field begins, which dates all the others. */
  guint64 anchor_field;
  GstClockTime anchor_time;
  GstClockTime expected; /* where the last frame ended */
} QmCadence;

/* The fields before @first repeat the last frame, and those from there up to @last show this. */
typedef struct {
  guint64 first, last;
} QmCadenceTurn;

void qm_cadence_init (QmCadence *self, const QmStandard *standard);

/* The next frame takes the next field, whatever its time. */
void qm_cadence_restart (QmCadence *self);

/* @time and @duration may be GST_CLOCK_TIME_NONE. */
QmCadenceTurn qm_cadence_place (
    QmCadence *self, GstClockTime time, GstClockTime duration, QmCadenceScan scan);
