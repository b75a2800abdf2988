#include "hw/composite/input/field-detector.h"

#include <stdlib.h>

/* Simple cameras and games send other numbers of broad pulses than the standard's. */
#define MIN_RUN 4
#define MAX_RUN 8
/* They also leave out interlace, which makes each field up to this many lines long or short. */
#define MAX_SLIP 2

/* In fields. */
#define PATIENCE 2.2
#define MAX_COASTING 5.2

static gint
second_field_offset (const QmStandard *standard)
{
  return (standard->n_lines + 1) / 2;
}

void
qm_field_detector_start (QmFieldDetector *detector, const QmStandard *standard)
{
  *detector = (QmFieldDetector){ .standard = standard };
}

/* An odd length of run is believed once it repeats: until then it is more likely to be damage. */
static gboolean
run_is_sync (QmFieldDetector *detector)
{
  gint run = detector->run, last_run = detector->last_run;

  if (run < MIN_RUN || run > MAX_RUN)
    return FALSE;
  detector->last_run = run;
  return run == detector->standard->n_broad_pulses || run == last_run;
}

/* Renumbers the line, whose @half is the first after vertical sync. */
static void
take_sync (QmFieldDetector *detector, gint half)
{
  const QmStandard *standard = detector->standard;
  gint parity = (half + detector->run) % 2, field = parity;
  gboolean lacks_interlace = detector->number > 0 && detector->since_sync % 2 == 0 &&
      abs (detector->since_sync - standard->n_lines) <= 2 * MAX_SLIP;

  if (lacks_interlace)
    field = !detector->last_field;
  detector->number = (gint) (standard->vertical_sync[parity] + detector->run / 2.0) +
      (field - parity) * second_field_offset (standard);
  detector->last_field = field;
  detector->since_sync = 0;
}

gboolean
qm_field_detector_take_line (QmFieldDetector *detector, const gboolean broad[2])
{
  gint n_lines = detector->standard->n_lines, offset = second_field_offset (detector->standard);
  gint expected = detector->number > 0 ? detector->number % n_lines + 1 : 0;

  detector->number = expected;
  for (gint half = 0; half < 2; half++) {
    detector->since_sync++;
    if (!broad[half] && run_is_sync (detector))
      take_sync (detector, half);
    detector->run = broad[half] ? detector->run + 1 : 0;
  }

  detector->field = detector->number > offset;
  detector->line = detector->number - detector->field * offset;
  return abs (detector->number - expected) <= (expected > 0 ? MAX_SLIP : 0);
}

gboolean
qm_field_detector_has_given_up (const QmFieldDetector *detector)
{
  gdouble fields = (gdouble) detector->since_sync / detector->standard->n_lines;

  return fields > (detector->number > 0 ? MAX_COASTING : PATIENCE);
}
