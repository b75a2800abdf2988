/* A crystal runs at the standard's subcarrier frequency, and each burst is measured against
 * it as a phasor. Everything else is a running mean of those phasors or of their products, so there
 * is no loop that could hang or lock to a sideband:
 *
 *   burst * conj (burst two lines ago)   the subcarrier's drift, and its size if there is one
 *   burst * conj (burst one line ago)    which way a PAL burst swings
 *   burst, with the swing taken out      the subcarrier's phase
 */

#include "hw/composite/picture/oscillator.h"

#include <complex.h>
#include <math.h>

/* How many lines each mean remembers. */
#define DRIFT_LINES 64
#define SWING_LINES 12
#define PHASE_LINES 6

/* The colour killer. Sizes are relative to the standard's burst. Coherence is 1 for a clean burst
 * and near 0 for noise. */
#define KILLER_LINES 6
#define SIZE_ON 0.15
#define SIZE_OFF 0.1
#define SIZE_BEYOND_DOUBT 0.6
#define COHERENCE_ON 0.5
#define COHERENCE_OFF 0.3

/* A spike counts for no more than this. */
#define SIZE_LIMIT 4

/* Lines that may lack a burst, around the first broad pulse. */
#define BLANKED_BEFORE 4
#define BLANKED_AFTER 6

typedef double complex Phasor;

typedef struct {
  Phasor value;
  gint count;
} Mean;

struct _QmOscillator {
  const QmStandard *standard;
  Phasor *gate; /* a window over the burst, times the subcarrier */
  gint gate_reach;
  gdouble crystal_step; /* in radians per sample */

  guint64 position;
  gdouble crystal_phase; /* at that position */
  gint alternation;      /* 1 and -1 in turn */

  Phasor bursts[2]; /* of the last line and the one before */
  gint n_bursts;

  Mean power, drift, swing, phasor;
  gboolean has_burst;
};

/* Until it has seen @memory values this is their plain mean, which settles soonest. */
static void
mean_add (Mean *mean, Phasor value, gint memory)
{
  mean->count = MIN (mean->count + 1, memory);
  mean->value += (value - mean->value) / mean->count;
}

static Phasor
turn (gdouble angle)
{
  return cos (angle) + I * sin (angle);
}

static gdouble
power_of (Phasor z)
{
  return creal (z) * creal (z) + cimag (z) * cimag (z);
}

QmOscillator *
qm_oscillator_new (const QmStandard *standard, gdouble sample_rate)
{
  QmOscillator *oscillator = g_new0 (QmOscillator, 1);
  gdouble cycle = sample_rate / standard->subcarrier, length = standard->burst_cycles * cycle;
  gint reach = (gint) (length / 2);

  oscillator->standard = standard;
  oscillator->crystal_step = 2 * G_PI / cycle;
  oscillator->alternation = 1;
  oscillator->gate_reach = reach;
  oscillator->gate = g_new (Phasor, 2 * reach + 1);
  for (gint i = -reach; i <= reach; i++) {
    gdouble window = (1 + cos (2 * G_PI * i / length)) / length;

    oscillator->gate[reach + i] =
        2 * window * turn (-oscillator->crystal_step * i) / standard->burst_amplitude;
  }
  return oscillator;
}

void
qm_oscillator_free (QmOscillator *oscillator)
{
  g_free (oscillator->gate);
  g_free (oscillator);
}

static gboolean
is_burst_blanked (const QmStandard *standard, gint number)
{
  for (gint field = 0; field < 2; field++) {
    gdouble lines = number - standard->vertical_sync[field];

    if (lines >= standard->n_lines - BLANKED_BEFORE)
      lines -= standard->n_lines;
    if (lines >= -BLANKED_BEFORE && lines <= BLANKED_AFTER)
      return TRUE;
  }
  return FALSE;
}

/* The burst's size, and its phase at the sample @middle. */
static Phasor
measure_burst (const QmOscillator *oscillator, const QmScanLine *line, gint middle)
{
  const gfloat *samples = line->samples + middle - oscillator->gate_reach;
  Phasor burst = 0;

  for (gint i = 0; i <= 2 * oscillator->gate_reach; i++)
    burst += oscillator->gate[i] * (samples[i] - line->blanking);
  burst *= line->gain;
  return power_of (burst) < SIZE_LIMIT * SIZE_LIMIT ? burst : 0;
}

static void
compare_bursts (QmOscillator *oscillator, Phasor burst)
{
  if (oscillator->n_bursts == 2) {
    mean_add (&oscillator->power, power_of (burst), DRIFT_LINES);
    mean_add (&oscillator->drift, burst * conj (oscillator->bursts[1]), DRIFT_LINES);
    mean_add (&oscillator->swing, oscillator->alternation * burst * conj (oscillator->bursts[0]),
        SWING_LINES);
  }
  oscillator->bursts[1] = oscillator->bursts[0];
  oscillator->bursts[0] = burst;
  oscillator->n_bursts = MIN (oscillator->n_bursts + 1, 2);
}

/* The burst's power without the noise, which is different on every line. */
static gdouble
steady_power (const QmOscillator *oscillator)
{
  return sqrt (power_of (oscillator->drift.value));
}

static gboolean
killer_passes (const QmOscillator *oscillator)
{
  gdouble size = oscillator->has_burst ? SIZE_OFF : SIZE_ON;
  gdouble coherence = oscillator->has_burst ? COHERENCE_OFF : COHERENCE_ON;
  gdouble power = creal (oscillator->power.value);

  if (oscillator->power.count < KILLER_LINES)
    return oscillator->has_burst;
  /* At two samples to a cycle even a clean burst is not coherent. */
  if (power > SIZE_BEYOND_DOUBT * SIZE_BEYOND_DOUBT)
    return TRUE;
  return steady_power (oscillator) > fmax (size * size, coherence * power);
}

/* The PAL switch: 1 on lines whose V is upright, where the burst is a quarter turn behind. */
static gint
find_v_sign (const QmOscillator *oscillator, Phasor drift)
{
  if (oscillator->standard->id != QM_STANDARD_PAL)
    return 1;
  return cimag (oscillator->swing.value * conj (drift)) <= 0 ? oscillator->alternation
                                                             : -oscillator->alternation;
}

static void
follow_burst (QmOscillator *oscillator, Phasor burst, gint v_sign)
{
  /* The burst lies along -U, and in PAL an eighth of a turn towards V. */
  Phasor to_axis = oscillator->standard->id == QM_STANDARD_PAL ? (v_sign - I) / G_SQRT2 : -I;

  mean_add (&oscillator->phasor, burst * to_axis, PHASE_LINES);
}

static void
run_crystal (QmOscillator *oscillator, guint64 position)
{
  gdouble elapsed = (gdouble) (gint64) (position - oscillator->position);

  oscillator->crystal_phase += oscillator->crystal_step * elapsed;
  oscillator->crystal_phase -= 2 * G_PI * floor (oscillator->crystal_phase / (2 * G_PI));
  oscillator->position = position;
}

/* How far the subcarrier gains on the crystal in a line. Bursts two lines apart tell that only
 * within half a turn, and a clock 0.1 % off makes more than a quarter: the line's length decides.
 */
static gdouble
find_drift (const QmOscillator *oscillator, gdouble period)
{
  const QmStandard *standard = oscillator->standard;
  gdouble expected =
      2 * G_PI * standard->subcarrier * standard->line_period - oscillator->crystal_step * period;

  return expected + remainder (carg (oscillator->drift.value) / 2 - expected, G_PI);
}

gboolean
qm_oscillator_take_line (QmOscillator *oscillator, const QmScanLine *line, QmSubcarrier *subcarrier)
{
  const QmStandard *standard = oscillator->standard;
  gdouble burst_time = standard->burst_start + standard->burst_cycles / standard->subcarrier / 2;
  gint middle = (gint) lround (line->phase + burst_time / standard->line_period * line->period);

  run_crystal (oscillator, line->position + middle);
  oscillator->alternation = -oscillator->alternation;

  Phasor burst = measure_burst (oscillator, line, middle) * turn (-oscillator->crystal_phase);

  if (is_burst_blanked (standard, line->number))
    oscillator->n_bursts = oscillator->phasor.count = 0;
  else
    compare_bursts (oscillator, burst);
  oscillator->has_burst = killer_passes (oscillator);

  gdouble drift_angle = find_drift (oscillator, line->period);
  Phasor drift = turn (drift_angle);
  gint v_sign = find_v_sign (oscillator, drift);

  oscillator->phasor.value *= drift;
  if (oscillator->n_bursts > 0)
    follow_burst (oscillator, burst, v_sign);

  subcarrier->step = remainder (oscillator->crystal_step + drift_angle / line->period, 2 * G_PI);
  subcarrier->phase =
      oscillator->crystal_phase + carg (oscillator->phasor.value) - subcarrier->step * middle;
  subcarrier->v_sign = (gfloat) v_sign;
  subcarrier->gain = (gfloat) fmax (sqrt (steady_power (oscillator)), SIZE_OFF);
  return oscillator->has_burst;
}

void
qm_oscillator_interrupt (QmOscillator *oscillator)
{
  oscillator->n_bursts = 0;
  oscillator->power.count = oscillator->drift.count = 0;
  oscillator->swing.count = oscillator->phasor.count = 0;
}
