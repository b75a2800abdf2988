/* The field detector: numbers the lines. A run of broad pulses is vertical sync, and the half of
 * the line in which the run begins tells the fields apart. Where a sync is lost, it counts on. */

#pragma once

#include "hw/composite/standard.h"

typedef struct {
  const QmStandard *standard;
  gint number; /* of the current line in its frame, or 0 if that is not known */
  gint field;  /* 0 or 1 */
  gint line;   /* in the field, such that both fields' pictures begin on the same one */

  gint run, last_run; /* of broad pulses */
  gint since_sync;    /* in half lines */
  gint last_field;
} QmFieldDetector;

void qm_field_detector_start (QmFieldDetector *detector, const QmStandard *standard);

/* Takes the next line. Returns FALSE if its number does not follow from the last line's. */
gboolean qm_field_detector_take_line (QmFieldDetector *detector, const gboolean broad[2]);

/* Whether vertical sync is so overdue that these lines are not video. */
gboolean qm_field_detector_has_given_up (const QmFieldDetector *detector);
