#include "hw/composite/output/sweep.h"

#include <math.h>

/* The part of an edge that lies between 10 % and 90 %. */
#define RISE_SHARE 0.608

/* A sharper edge would snap to the nearest sample, and the lines would jitter. */
#define MIN_EDGE_SAMPLES 3

static gdouble
edge_duration (const QmSweep *sweep, const QmGate *gate)
{
  return MAX (gate->rise / RISE_SHARE, MIN_EDGE_SAMPLES / sweep->sample_rate);
}

static gint
sample_after (const QmSweep *sweep, gdouble time)
{
  gint sample = (gint) ceil ((time - sweep->delay) * sweep->sample_rate);

  return CLAMP (sample, 0, sweep->length);
}

/* With a positive @margin, the span takes in the edges. With a negative one it leaves them out. */
static QmSpan
span_with_margin (const QmSweep *sweep, const QmGate *gate, gdouble margin)
{
  return (QmSpan){ sample_after (sweep, gate->start - margin),
    sample_after (sweep, gate->end + margin) };
}

/* An S-curve from 0 to 1, as @x goes from -0.5 to 0.5. */
static gfloat
edge (gdouble x)
{
  return 0.5 + x * (1.5 - 2 * x * x);
}

QmSpan
qm_sweep_span (const QmSweep *sweep, const QmGate *gate)
{
  return span_with_margin (sweep, gate, edge_duration (sweep, gate) / 2);
}

void
qm_sweep_shape (const QmSweep *sweep, const QmGate *gate)
{
  gdouble duration = edge_duration (sweep, gate);
  QmSpan all = qm_sweep_span (sweep, gate), flat = span_with_margin (sweep, gate, -duration / 2);

  for (gint i = all.first; i < flat.first; i++)
    sweep->levels[i] *= edge ((qm_sweep_time (sweep, i) - gate->start) / duration);
  for (gint i = flat.last; i < all.last; i++)
    sweep->levels[i] *= edge ((gate->end - qm_sweep_time (sweep, i)) / duration);
}

void
qm_sweep_draw_pulse (const QmSweep *sweep, const QmGate *gate, gfloat level)
{
  QmSpan span = qm_sweep_span (sweep, gate);

  for (gint i = span.first; i < span.last; i++)
    sweep->levels[i] = level;
  qm_sweep_shape (sweep, gate);
}
