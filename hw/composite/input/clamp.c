#include "hw/composite/input/clamp.h"

#include <math.h>

/* Fast enough for mains hum, and slow enough that noise does not make streaks. */
#define LEVEL_GAIN 0.2
#define DRIFT_GAIN 0.025
#define DEPTH_LINES 256
/* A bias of this share of the depth is a step in the amplitude, and the average starts again. */
#define MAX_BIAS 0.05
#define BIAS_LINES 16
#define RESTART_LINES 4
/* With nothing to measure, the drift dies away. */
#define DRIFT_DECAY 0.95

void
qm_clamp_start (QmClamp *clamp, const QmLevels *levels, gint n_lines)
{
  *clamp = (QmClamp){ .levels = *levels, .n_depths = n_lines };
}

static void
follow_depth (QmClamp *clamp, gdouble depth)
{
  gdouble error = depth - clamp->levels.depth;

  clamp->bias += (error - clamp->bias) / BIAS_LINES;
  if (fabs (clamp->bias / clamp->levels.depth) > MAX_BIAS) {
    clamp->bias = 0;
    clamp->n_depths = RESTART_LINES;
  }
  clamp->n_depths = MIN (clamp->n_depths + 1, DEPTH_LINES);
  clamp->levels.depth += error / clamp->n_depths;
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
    follow_depth (clamp, porch - tip);
    /* The tip is a second look at the same level, with noise of its own. */
    seen = (porch + tip + levels->depth) / 2;
  }

  error = seen - levels->blanking;
  levels->blanking += LEVEL_GAIN * error;
  clamp->drift += DRIFT_GAIN * error;
}
