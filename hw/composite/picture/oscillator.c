/* A crystal runs at the standard's number of cycles to a line, and each burst is measured against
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
#define PERIOD_LINES 128
#define DRIFT_LINES 48
#define SWING_LINES 12
#define PHASE_LINES 4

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

  guint64 position;
  gdouble crystal_phase; /* at that position */
  gint alternation;      /* 1 and -1 in turn */

  Phasor bursts[2]; /* of the last line and the one before */
  gint n_bursts;

  Mean period, power, drift, swing, phasor;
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
  QmOscillator *self = g_new0 (QmOscillator, 1);
  gdouble cycle = sample_rate / standard->subcarrier, length = standard->burst_cycles * cycle;
  gint reach = (gint) (length / 2);

  self->standard = standard;
  self->alternation = 1;
  self->gate_reach = reach;
  self->gate = g_new (Phasor, 2 * reach + 1);
  for (gint i = -reach; i <= reach; i++) {
    gdouble window = (1 + cos (2 * G_PI * i / length)) / length;

    self->gate[reach + i] = 2 * window * turn (-2 * G_PI * i / cycle) / standard->burst_amplitude;
  }
  return self;
}

void
qm_oscillator_free (QmOscillator *self)
{
  g_free (self->gate);
  g_free (self);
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
measure_burst (const QmOscillator *self, const QmScanLine *line, gint middle)
{
  const gfloat *samples = line->samples + middle - self->gate_reach;
  Phasor burst = 0;

  for (gint i = 0; i <= 2 * self->gate_reach; i++)
    burst += self->gate[i] * (samples[i] - line->blanking);
  burst *= line->gain;
  return power_of (burst) < SIZE_LIMIT * SIZE_LIMIT ? burst : 0;
}

static void
compare_bursts (QmOscillator *self, Phasor burst)
{
  if (self->n_bursts == 2) {
    mean_add (&self->power, power_of (burst), DRIFT_LINES);
    mean_add (&self->drift, burst * conj (self->bursts[1]), DRIFT_LINES);
    mean_add (&self->swing, self->alternation * burst * conj (self->bursts[0]), SWING_LINES);
  }
  self->bursts[1] = self->bursts[0];
  self->bursts[0] = burst;
  self->n_bursts = MIN (self->n_bursts + 1, 2);
}

/* The burst's power without the noise, which is different on every line. */
static gdouble
steady_power (const QmOscillator *self)
{
  return sqrt (power_of (self->drift.value));
}

static gboolean
killer_passes (const QmOscillator *self)
{
  gdouble size = self->has_burst ? SIZE_OFF : SIZE_ON;
  gdouble coherence = self->has_burst ? COHERENCE_OFF : COHERENCE_ON;
  gdouble power = creal (self->power.value);

  if (self->power.count < KILLER_LINES)
    return self->has_burst;
  /* At two samples to a cycle even a clean burst is not coherent. */
  if (power > SIZE_BEYOND_DOUBT * SIZE_BEYOND_DOUBT)
    return TRUE;
  return steady_power (self) > fmax (size * size, coherence * power);
}

/* The PAL switch: 1 on lines whose V is upright, where the burst is a quarter turn behind. */
static gint
find_v_sign (const QmOscillator *self, Phasor drift)
{
  if (self->standard->id != QM_STANDARD_PAL)
    return 1;
  return cimag (self->swing.value * conj (drift)) <= 0 ? self->alternation : -self->alternation;
}

static void
follow_burst (QmOscillator *self, Phasor burst, gint v_sign)
{
  /* The burst lies along -U, and in PAL an eighth of a turn towards V. */
  Phasor to_axis = self->standard->id == QM_STANDARD_PAL ? (v_sign - I) / G_SQRT2 : -I;

  mean_add (&self->phasor, burst * to_axis, PHASE_LINES);
}

/* Returns the crystal's radians per sample. */
static gdouble
run_crystal (QmOscillator *self, const QmScanLine *line)
{
  const QmStandard *standard = self->standard;

  mean_add (&self->period, line->period, PERIOD_LINES);

  gdouble step =
      2 * G_PI * standard->subcarrier * standard->line_period / creal (self->period.value);
  gdouble elapsed = (gdouble) (gint64) (line->position - self->position);

  self->crystal_phase += step * elapsed;
  self->crystal_phase -= 2 * G_PI * floor (self->crystal_phase / (2 * G_PI));
  self->position = line->position;
  self->alternation = -self->alternation;
  return step;
}

gboolean
qm_oscillator_take_line (QmOscillator *self, const QmScanLine *line, QmSubcarrier *subcarrier)
{
  const QmStandard *standard = self->standard;
  gdouble burst_time = standard->burst_start + standard->burst_cycles / standard->subcarrier / 2;
  gint middle = (gint) lround (line->phase + burst_time / standard->line_period * line->period);
  gdouble step = run_crystal (self, line), crystal = self->crystal_phase + step * middle;
  Phasor burst = measure_burst (self, line, middle) * turn (-crystal);

  if (is_burst_blanked (standard, line->number))
    self->n_bursts = self->phasor.count = 0;
  else
    compare_bursts (self, burst);
  self->has_burst = killer_passes (self);

  gdouble drift_angle = carg (self->drift.value) / 2;
  Phasor drift = turn (drift_angle);
  gint v_sign = find_v_sign (self, drift);

  self->phasor.value *= drift;
  if (self->n_bursts > 0)
    follow_burst (self, burst, v_sign);

  subcarrier->step = remainder (step + drift_angle / line->period, 2 * G_PI);
  subcarrier->phase = crystal + carg (self->phasor.value) - subcarrier->step * middle;
  subcarrier->v_sign = (gfloat) v_sign;
  subcarrier->gain = (gfloat) fmax (sqrt (steady_power (self)), SIZE_OFF);
  return self->has_burst;
}

void
qm_oscillator_interrupt (QmOscillator *self)
{
  self->n_bursts = 0;
  self->period.count = self->power.count = self->drift.count = 0;
  self->swing.count = self->phasor.count = 0;
}
