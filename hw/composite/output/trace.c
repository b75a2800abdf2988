#include "hw/composite/output/trace.h"

#include <math.h>

/* The part of an edge that lies between 10 % and 90 %. */
#define RISE_SHARE 0.608

/* A sharper edge would snap to the nearest sample, and the lines would jitter. */
#define MIN_EDGE_SAMPLES 3

static gdouble
edge_duration (const QmTrace *trace, const QmGate *gate)
{
  return MAX (gate->rise / RISE_SHARE, MIN_EDGE_SAMPLES / trace->sample_rate);
}

static gint
sample_after (const QmTrace *trace, gdouble time)
{
  gint sample = (gint) ceil ((time - trace->delay) * trace->sample_rate);

  return CLAMP (sample, 0, trace->length);
}

/* With a positive @margin, the span takes in the edges. With a negative one it leaves them out. */
static QmSpan
span_with_margin (const QmTrace *trace, const QmGate *gate, gdouble margin)
{
  return (QmSpan){ sample_after (trace, gate->start - margin),
    sample_after (trace, gate->end + margin) };
}

/* An S-curve from 0 to 1, as @x goes from -0.5 to 0.5. */
static gfloat
edge (gdouble x)
{
  return 0.5 + x * (1.5 - 2 * x * x);
}

QmSpan
qm_trace_span (const QmTrace *trace, const QmGate *gate)
{
  return span_with_margin (trace, gate, edge_duration (trace, gate) / 2);
}

void
qm_trace_shape (const QmTrace *trace, const QmGate *gate)
{
  gdouble duration = edge_duration (trace, gate);
  QmSpan all = qm_trace_span (trace, gate), flat = span_with_margin (trace, gate, -duration / 2);

  for (gint i = all.first; i < flat.first; i++)
    trace->levels[i] *= edge ((qm_trace_time (trace, i) - gate->start) / duration);
  for (gint i = flat.last; i < all.last; i++)
    trace->levels[i] *= edge ((gate->end - qm_trace_time (trace, i)) / duration);
}

void
qm_trace_draw_pulse (const QmTrace *trace, const QmGate *gate, gfloat level)
{
  QmSpan span = qm_trace_span (trace, gate);

  for (gint i = span.first; i < span.last; i++)
    trace->levels[i] = level;
  qm_trace_shape (trace, gate);
}
