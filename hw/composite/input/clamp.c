#include "hw/composite/input/clamp.h"

#include <math.h>

/* Fast enough for mains hum, and slow enough that noise does not make streaks. */
#define LEVEL_GAIN 0.2
#define DRIFT_GAIN 0.025
#define DEPTH_LINES 256
/* With nothing to measure, the drift dies away. */
#define DRIFT_DECAY 0.95

void
qm_clamp_start (QmClamp *clamp, const QmLevels *levels, gint n_lines)
{
  *clamp = (QmClamp){ .levels = *levels, .n_depths = n_lines };
}

void
qm_clamp_follow (QmClamp *clamp, gdouble porch, gdouble tip)
{
  QmLevels *levels = &clamp->levels;
  gdouble seen = porch, error;

  levels->blanking += clamp->drift;
  if (isnan (porch)) {
    clamp->drift *= DRIFT_DECAY;
    return;
  }
  if (!isnan (tip)) {
    clamp->n_depths = MIN (clamp->n_depths + 1, DEPTH_LINES);
    levels->depth += (porch - tip - levels->depth) / clamp->n_depths;
    /* The tip is a second look at the same level, with noise of its own. */
    seen = (porch + tip + levels->depth) / 2;
  }

  error = seen - levels->blanking;
  levels->blanking += LEVEL_GAIN * error;
  clamp->drift += DRIFT_GAIN * error;
}
