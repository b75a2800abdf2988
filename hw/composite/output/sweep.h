/* One line of the signal on its way through the output stages, from its 0H to the next. */

#pragma once

#include "hw/composite/standard.h"

typedef struct {
  gfloat *levels;
  gint length;
  gdouble sample_rate;
  gdouble delay; /* of levels[0] after 0H, less than a sample */
  guint64 count; /* of the lines before this one in the whole signal */
  gint number;   /* in the frame, from 1 */
} QmSweep;

/* A stretch of a line. Its ends are the middles of its edges, and may lie beyond the line. */
typedef struct {
  gdouble start, end;
  gdouble rise; /* from 10 % to 90 % */
} QmGate;

/* The samples from @first up to, but without, @last. */
typedef struct {
  gint first, last;
} QmSpan;

static inline gdouble
qm_sweep_time (const QmSweep *sweep, gint sample)
{
  return sweep->delay + sample / sweep->sample_rate;
}

/* The samples at which @gate is open at all. */
QmSpan qm_sweep_span (const QmSweep *sweep, const QmGate *gate);

/* Fades in and out what has been written to the span of @gate. */
void qm_sweep_shape (const QmSweep *sweep, const QmGate *gate);

void qm_sweep_draw_pulse (const QmSweep *sweep, const QmGate *gate, gfloat level);
