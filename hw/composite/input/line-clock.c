#include "hw/composite/input/line-clock.h"

#include <math.h>

/* The gains of the settled loop. */
#define PHASE_GAIN 0.08
#define PERIOD_GAIN 0.003
/* By this many edges the loop has settled. */
#define SETTLED 64
/* A bias of this share of a line is a step or a wobble, and the loop opens up to follow it. */
#define MAX_BIAS 0.0015
#define BIAS_EDGES 8
#define RESTART_EDGES 8
#define PULL_RANGE 0.004
#define DOUBT_PER_EDGE 4

void
qm_line_clock_start (QmLineClock *clock, gdouble place, gdouble period, gint n_edges)
{
  *clock = (QmLineClock){
    .place = place,
    .period = period,
    .first_period = period,
    .n_edges = n_edges,
  };
}

void
qm_line_clock_follow (QmLineClock *clock, gdouble edge)
{
  if (isnan (edge)) {
    clock->doubt++;
    return;
  }
  clock->doubt = MAX (clock->doubt - DOUBT_PER_EDGE, 0);
  clock->bias += (edge - clock->place - clock->bias) / BIAS_EDGES;
  if (fabs (clock->bias) > MAX_BIAS * clock->period) {
    clock->bias = 0;
    clock->n_edges = RESTART_EDGES;
  }
  clock->n_edges = MIN (clock->n_edges + 1, SETTLED);

  /* At first, the gains are those of a straight line fitted to all the edges so far. */
  gdouble n = clock->n_edges, error = edge - clock->place;
  gdouble period = clock->period + error * MAX (6 / (n * (n + 1)), PERIOD_GAIN);
  gdouble range = clock->first_period * PULL_RANGE;

  clock->place += error * MAX ((4 * n - 2) / (n * (n + 1)), PHASE_GAIN);
  clock->period = CLAMP (period, clock->first_period - range, clock->first_period + range);
}

void
qm_line_clock_tick (QmLineClock *clock)
{
  clock->place += clock->period;
}
