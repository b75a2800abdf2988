#include "hw/composite/output/sync-generator.h"

#include <string.h>

/* A line lasts sample_rate * frame_rate_d / divisor samples. @excess is how far the result lies
 * past 0H, in samples. */
static guint64
locate_line (const QmStandard *standard, guint sample_rate, guint64 count, gdouble *excess)
{
  guint64 dividend = (guint64) sample_rate * standard->frame_rate_d;
  guint64 divisor = (guint64) standard->frame_rate_n * standard->n_lines;
  guint64 part = count % divisor * dividend;
  guint64 rounded = (part + divisor - 1) / divisor;

  *excess = (gdouble) (rounded * divisor - part) / divisor;
  return count / divisor * dividend + rounded;
}

guint64
qm_sync_line_position (const QmStandard *standard, guint sample_rate, guint64 count)
{
  gdouble excess;

  return locate_line (standard, sample_rate, count, &excess);
}

QmSweep
qm_sync_begin_line (const QmStandard *standard, guint sample_rate, guint64 count, gfloat *levels)
{
  gdouble excess;
  guint64 position = locate_line (standard, sample_rate, count, &excess);
  gint length = qm_sync_line_position (standard, sample_rate, count + 1) - position;

  memset (levels, 0, length * sizeof (gfloat));
  return (QmSweep){ .levels = levels,
    .length = length,
    .sample_rate = sample_rate,
    .delay = excess / sample_rate,
    .count = count,
    .number = count % standard->n_lines + 1 };
}

/* Of the pulse that begins @half half lines after 0H of line 1, or 0 for none. */
static gdouble
pulse_width (const QmStandard *standard, gint half)
{
  gint n = standard->n_broad_pulses, n_halves = 2 * standard->n_lines;

  for (gint field = 0; field < 2; field++) {
    gint first_broad = (gint) (2 * (standard->vertical_sync[field] - 1));
    gint pulse = (half - (first_broad - n) + n_halves) % n_halves;

    if (pulse < 3 * n)
      return pulse / n == 1 ? standard->broad_width : standard->equalising_width;
  }
  return half % 2 == 0 ? standard->sync_width : 0;
}

void
qm_sync_draw_pulses (const QmStandard *standard, const QmSweep *sweep)
{
  /* The third is the next line's, whose edge begins on this one. */
  for (gint i = 0; i < 3; i++) {
    gdouble start = i * standard->line_period / 2;
    gdouble width = pulse_width (standard, 2 * (sweep->number - 1) + i);

    if (width > 0)
      qm_sweep_draw_pulse (
          sweep, &(QmGate){ start, start + width, standard->sync_rise }, standard->sync_level);
  }
}

QmGate
qm_sync_line_gate (const QmStandard *standard)
{
  return (QmGate){ standard->blanking_end, standard->line_period - standard->front_porch,
    standard->blanking_rise };
}

gboolean
qm_sync_picture_gate (const QmStandard *standard, gint number, QmGate *gate)
{
  for (gint field = 0; field < 2; field++) {
    gdouble from = standard->shown[field][0], to = standard->shown[field][1];

    if (number + 1 <= from || number >= to)
      continue;
    *gate = qm_sync_line_gate (standard);
    if (number < from)
      gate->start += standard->line_period / 2;
    if (number + 1 > to)
      gate->end -= standard->line_period / 2;
    return TRUE;
  }
  return FALSE;
}
