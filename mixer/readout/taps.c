#include "mixer/readout/taps.h"

#include <math.h>

#define FINE_BITS 15

/* Rounding the running total, rather than each weight, makes the weights add up exactly. What lies
 * outside the axis counts for the sample at its edge. */
static QmSpan
plan_span (const QmAxis *axis, gdouble start, gdouble size, gint bits, guint16 *weights)
{
  gint first = CLAMP ((gint) floor (start), axis->first, axis->last);
  QmSpan span = { .bits = bits, .weights = weights };
  gint whole = 1 << bits;

  for (gint i = first, given = 0; given < whole; i++) {
    gdouble share = i == axis->last ? 1 : MIN ((i + 1 - start) / size, 1);
    gint total = (gint) lround (share * whole);

    if (total == 0)
      continue;
    if (span.count == 0)
      span.first = i - axis->first;
    weights[span.count++] = total - given;
    given = total;
  }
  return span;
}

void
qm_taps_init (QmTaps *taps, const QmAxis *axis)
{
  gdouble size = MAX (axis->ratio, 1);
  gint bits = size <= QM_TAPS_MAX_BYTE_RATIO ? QM_TAPS_BYTE_BITS : FINE_BITS;
  gsize max_count = (gsize) ceil (size) + 1;

  taps->length = axis->length;
  taps->spans = g_new (QmSpan, axis->length);
  taps->weights = g_new (guint16, axis->length * max_count);
  for (gint i = 0; i < axis->length; i++) {
    gdouble centre = axis->origin + (i + 0.5) * axis->ratio;

    taps->spans[i] = plan_span (axis, centre - size / 2, size, bits, taps->weights + i * max_count);
  }
}

void
qm_taps_clear (QmTaps *taps)
{
  g_clear_pointer (&taps->spans, g_free);
  g_clear_pointer (&taps->weights, g_free);
}

gboolean
qm_axis_is_grouped (const QmAxis *axis, gint size)
{
  return axis->ratio == size && axis->origin == axis->first &&
      axis->last - axis->first + 1 == axis->length * size;
}
