#include "hw/composite/input/sync-separator.h"

#include <math.h>

/* Windows that suit both standards, in seconds from 0H. The burst averages out of the porch. */
#define FRONT_PORCH -1.2e-6, -0.4e-6
#define EARLY_TIP 0.7e-6, 1.8e-6 /* which an equalising pulse has too */
#define TIP 0.7e-6, 4.0e-6
#define BACK_PORCH 5.3e-6, 8.7e-6
#define BROAD_TIP 12e-6, 15e-6
#define HALF_LINE 32e-6

/* A level may be this far from where it belongs, in depths of sync. */
#define LEVEL_TOLERANCE 0.35
#define MIN_DEPTH 1e-9

/* Half the window around an edge: first to catch it, then to measure it with less noise. */
#define WIDE_REACH 1.1e-6
#define NARROW_REACH 0.45e-6

#define MEAN_LINE 63.78e-6 /* between the standards */
#define SEARCH_STEP 0.5e-6
#define MIN_PULSES 6
#define MAX_JITTER 0.3e-6
/* Half of the difference between the standards' line rates. */
#define RATE_TOLERANCE 0.0035

typedef struct {
  gint line;
  gdouble place;
  QmLevels levels;
} Pulse;

static gboolean
is_at (const QmLevels *levels, gdouble level, gdouble depths)
{
  gdouble wanted = levels->blanking - depths * levels->depth;

  return fabs (level - wanted) < LEVEL_TOLERANCE * fabs (levels->depth);
}

static gboolean
is_blanking (const QmLevels *levels, gdouble level)
{
  return is_at (levels, level, 0);
}

static gboolean
is_tip (const QmLevels *levels, gdouble level)
{
  return is_at (levels, level, 1);
}

/* The mean of a window across an edge tells how much of the window lies before the edge, to a
 * fraction of a sample and whatever the edge's shape. NAN if the edge is not well inside. */
static gdouble
edge_within (const QmWaveform *waveform, gdouble place, const QmLevels *levels, gdouble reach)
{
  gdouble below =
      (levels->blanking - qm_waveform_mean (waveform, place, -reach, reach)) / levels->depth;
  gdouble offset = 1 - 2 * below;

  return fabs (offset) < 0.85 ? place + offset * reach * waveform->rate : NAN;
}

static gdouble
find_edge (const QmWaveform *waveform, gdouble place, const QmLevels *levels)
{
  gdouble rough = edge_within (waveform, place, levels, WIDE_REACH);

  return isnan (rough) ? NAN : edge_within (waveform, rough, levels, NARROW_REACH);
}

QmLineSync
qm_sync_separator_read (const QmWaveform *waveform, gdouble place, const QmLevels *levels)
{
  QmLineSync sync = { .edge = NAN, .porch = NAN, .tip = NAN };
  gdouble porch = qm_waveform_mean (waveform, place, BACK_PORCH);
  gdouble tip = qm_waveform_mean (waveform, place, TIP);

  for (gint half = 0; half < 2; half++) {
    gdouble start = place + half * HALF_LINE * waveform->rate;

    sync.broad[half] = is_tip (levels, qm_waveform_mean (waveform, start, BROAD_TIP));
  }
  if (is_blanking (levels, porch))
    sync.porch = porch;
  else if (!sync.broad[0])
    return sync;

  if (is_tip (levels, tip))
    sync.tip = tip;
  else if (!is_tip (levels, qm_waveform_mean (waveform, place, EARLY_TIP)))
    return sync;

  sync.edge = find_edge (waveform, place, levels);
  return sync;
}

static gboolean
measure_levels (const QmWaveform *waveform, gdouble place, gint polarity, QmLevels *levels)
{
  levels->blanking = qm_waveform_mean (waveform, place, BACK_PORCH);
  levels->depth = levels->blanking - qm_waveform_mean (waveform, place, TIP);
  return levels->depth * polarity > MIN_DEPTH;
}

/* Whether there is the shape of a line pulse near @place, at whatever levels. */
static gboolean
measure_pulse (const QmWaveform *waveform, gdouble place, gint polarity, Pulse *pulse)
{
  QmLevels *levels = &pulse->levels;

  if (!measure_levels (waveform, place, polarity, levels))
    return FALSE;
  pulse->place = find_edge (waveform, place, levels);
  return !isnan (pulse->place) && measure_levels (waveform, pulse->place, polarity, levels) &&
      is_blanking (levels, qm_waveform_mean (waveform, pulse->place, FRONT_PORCH)) &&
      is_tip (levels, qm_waveform_mean (waveform, pulse->place, EARLY_TIP));
}

/* Nothing in a line stays as low for as long as its sync does. */
static gdouble
find_lowest (const QmWaveform *waveform, gdouble start, gint polarity)
{
  gdouble lowest = INFINITY, found = start;

  for (gint step = 0; step * SEARCH_STEP < MEAN_LINE; step++) {
    gdouble place = start + step * SEARCH_STEP * waveform->rate;
    gdouble level = polarity * qm_waveform_mean (waveform, place, 0, 4.7e-6);

    if (level < lowest) {
      lowest = level;
      found = place;
    }
  }
  return found;
}

/* Returns how many pulses like the first it found, or gives up once they cannot be enough. */
static gint
collect_pulses (const QmWaveform *waveform, gdouble start, gint polarity, Pulse *pulses)
{
  gdouble period = MEAN_LINE * waveform->rate;
  gint n = 1;

  pulses[0].line = 0;
  if (!measure_pulse (waveform, find_lowest (waveform, start, polarity), polarity, &pulses[0]))
    return 0;

  for (gint line = 1; line < QM_SYNC_SEARCH_LINES; line++) {
    Pulse *pulse = &pulses[n];

    if (n + QM_SYNC_SEARCH_LINES - line < MIN_PULSES)
      break;
    if (!measure_pulse (waveform, pulses[0].place + line * period, polarity, pulse) ||
        fabs (pulse->levels.depth / pulses[0].levels.depth - 1) > LEVEL_TOLERANCE)
      continue;
    pulse->line = line;
    period = (pulse->place - pulses[0].place) / line;
    n++;
  }
  return n;
}

/* Least squares. The train's place is that of the last pulse, as are its levels, nearly. */
static void
fit_train (const Pulse *pulses, gint n, QmPulseTrain *train)
{
  gdouble line = 0, place = 0, depth = 0, spread = 0, slope = 0;

  for (gint i = 0; i < n; i++) {
    line += (gdouble) pulses[i].line / n;
    place += pulses[i].place / n;
    depth += pulses[i].levels.depth / n;
  }
  for (gint i = 0; i < n; i++) {
    spread += (pulses[i].line - line) * (pulses[i].line - line);
    slope += (pulses[i].line - line) * (pulses[i].place - place);
  }
  train->period = slope / spread;
  train->place = place + (pulses[n - 1].line - line) * train->period;
  train->levels.blanking = (pulses[n - 1].levels.blanking + pulses[n - 2].levels.blanking) / 2;
  train->levels.depth = depth;
}

static const QmStandard *
standard_with_period (gdouble seconds)
{
  for (QmStandardId id = QM_STANDARD_PAL; id <= QM_STANDARD_NTSC; id++) {
    if (fabs (seconds / qm_standard_get (id)->line_period - 1) < RATE_TOLERANCE)
      return qm_standard_get (id);
  }
  return NULL;
}

gboolean
qm_sync_separator_search (
    const QmWaveform *waveform, gdouble end, gint polarity, QmPulseTrain *train)
{
  /* The span has a line to spare, for the windows around its first pulse and its last. */
  gdouble start = end - (QM_SYNC_SEARCH_SPAN - 10e-6) * waveform->rate;
  Pulse pulses[QM_SYNC_SEARCH_LINES];
  gint n = collect_pulses (waveform, start, polarity, pulses);

  if (n < MIN_PULSES)
    return FALSE;

  fit_train (pulses, n, train);
  for (gint i = 0; i < n; i++) {
    gdouble fitted = train->place + (pulses[i].line - pulses[n - 1].line) * train->period;

    if (fabs (pulses[i].place - fitted) > MAX_JITTER * waveform->rate)
      return FALSE;
  }
  train->standard = standard_with_period (train->period / waveform->rate);
  return train->standard != NULL;
}
