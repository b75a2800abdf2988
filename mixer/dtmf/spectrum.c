/* A Hann-windowed Fourier sum at each of the eight tones finds the strongest row and column. A
 * second sum, under the window's derivative, gives their exact frequencies (the reassignment
 * method), and with those their exact powers. So tolerance of frequency and of twist are separate
 * numbers, which they are not in a plain bank of filters. */

#include "mixer/dtmf/spectrum.h"

#include <math.h>

#define MIN_TONE_DBM -42
/* The high tone's power over the low one's: -10.5 dB to +6.5 dB. */
#define MIN_TWIST 0.089f
#define MAX_TWIST 4.5f
/* Loose, as speech over a key pulls single glimpses aside. The receiver judges their mean. */
#define MAX_DETUNING 0.035f
#define MIN_PURITY 0.4f

void
qm_spectrum_init (QmSpectrum *spectrum, gdouble rate, guint length)
{
  gfloat amplitude = qm_dtmf_amplitude (MIN_TONE_DBM);

  spectrum->length = length;
  spectrum->min_power = amplitude * amplitude / 2;
  for (guint tone = 0; tone < QM_DTMF_TONES; tone++)
    spectrum->cycles[tone] = qm_dtmf_frequencies[tone] * length / rate;

  for (guint i = 0; i < length / 2; i++) {
    gdouble angle = 2 * G_PI * (i + 0.5) / length;
    gdouble hann = (1 + cos (angle)) / length, slope = -sin (angle) / length;

    spectrum->window[length / 2 + i] = spectrum->window[length / 2 - 1 - i] = hann;
    for (guint tone = 0; tone < QM_DTMF_TONES; tone++) {
      guint group = tone / QM_DTMF_GROUP_SIZE, lane = tone % QM_DTMF_GROUP_SIZE;
      gdouble phase = angle * spectrum->cycles[tone];

      spectrum->plain[i].even[group][lane] = hann * cos (phase);
      spectrum->plain[i].odd[group][lane] = hann * sin (phase);
      spectrum->sloped[i].even[group][lane] = slope * sin (phase);
      spectrum->sloped[i].odd[group][lane] = slope * cos (phase);
    }
  }
}

/* The window is symmetric, so folding the samples about its middle halves the work. */
static QmSpectrumWeights
correlate (const QmSpectrumWeights *weights, const gfloat *samples, guint length)
{
  const gfloat *after = samples + length / 2, *before = after - 1;
  QmSpectrumWeights sums = { 0 };

  for (gssize i = 0; i < (gssize) length / 2; i++) {
    gfloat even = after[i] + before[-i], odd = after[i] - before[-i];

    sums.even[QM_DTMF_LOW] += even * weights[i].even[QM_DTMF_LOW];
    sums.even[QM_DTMF_HIGH] += even * weights[i].even[QM_DTMF_HIGH];
    sums.odd[QM_DTMF_LOW] += odd * weights[i].odd[QM_DTMF_LOW];
    sums.odd[QM_DTMF_HIGH] += odd * weights[i].odd[QM_DTMF_HIGH];
  }
  return sums;
}

static gfloat
total_power (const QmSpectrum *spectrum, const gfloat *samples)
{
  const QmLanes *x = (const QmLanes *) samples, *window = (const QmLanes *) spectrum->window;
  QmLanes sum = { 0 };

  for (guint i = 0; i < spectrum->length / QM_LANES; i++)
    sum += x[i] * x[i] * window[i];
  return sum[0] + sum[1] + sum[2] + sum[3];
}

/* Fills in the bins of @group, and its strongest tone. */
static void
find_strongest (QmGlimpse *glimpse, const QmSpectrumWeights *sums, guint group)
{
  guint first = group * QM_DTMF_GROUP_SIZE, best = first;
  QmLanes even = sums->even[group], odd = sums->odd[group];

  *(QmLanes *) &glimpse->bins[first] = 2 * (even * even + odd * odd);
  for (guint tone = first + 1; tone < first + QM_DTMF_GROUP_SIZE; tone++)
    best = glimpse->bins[tone] > glimpse->bins[best] ? tone : best;
  glimpse->tone[group] = best;
  glimpse->power[group] = glimpse->bins[best];
}

/* The share of a sine's power that the window misses when it is @cycles off, as a factor to make
 * up for it. The series is good to 1 % as far as MAX_DETUNING reaches. */
static gfloat
hann_loss (gfloat cycles)
{
  gfloat square = cycles * cycles;

  return expf (square * (1.29f + 0.087f * square));
}

/* Returns FALSE if either tone is too far off. */
static gboolean
tune_in (const QmSpectrum *spectrum, const gfloat *samples, const QmSpectrumWeights *plain,
    QmGlimpse *glimpse)
{
  QmSpectrumWeights sloped = correlate (spectrum->sloped, samples, spectrum->length);

  for (guint group = 0; group < QM_DTMF_GROUPS; group++) {
    guint tone = glimpse->tone[group];
    QmLanes cross = sloped.even[group] * plain->even[group] - sloped.odd[group] * plain->odd[group];
    gfloat cycles = 2 * cross[tone % QM_DTMF_GROUP_SIZE] / glimpse->bins[tone];

    glimpse->detuning[group] = cycles / spectrum->cycles[tone];
    if (fabsf (glimpse->detuning[group]) > MAX_DETUNING)
      return FALSE;
    glimpse->power[group] *= hann_loss (cycles);
  }
  return TRUE;
}

/* @slack widens the limits of power by a factor. */
static gboolean
has_powers_of_key (const QmSpectrum *spectrum, const QmGlimpse *glimpse, gfloat total, gfloat slack)
{
  gfloat low = glimpse->power[QM_DTMF_LOW], high = glimpse->power[QM_DTMF_HIGH];

  return MIN (low, high) * slack >= spectrum->min_power && high * slack >= MIN_TWIST * low &&
      high <= MAX_TWIST * low * slack && (low + high) * slack >= MIN_PURITY * total;
}

void
qm_spectrum_look (const QmSpectrum *spectrum, const gfloat *samples, QmGlimpse *glimpse)
{
  const gfloat untuned_slack = 1.5f;
  gfloat total = total_power (spectrum, samples);
  QmSpectrumWeights sums;

  *glimpse = (QmGlimpse){ 0 };
  if (total < spectrum->min_power || !isfinite (total))
    return;

  sums = correlate (spectrum->plain, samples, spectrum->length);
  find_strongest (glimpse, &sums, QM_DTMF_LOW);
  find_strongest (glimpse, &sums, QM_DTMF_HIGH);
  if (!has_powers_of_key (spectrum, glimpse, total, untuned_slack) ||
      !tune_in (spectrum, samples, &sums, glimpse) ||
      !has_powers_of_key (spectrum, glimpse, total, 1))
    return;

  glimpse->key = qm_dtmf_key_of_tones (glimpse->tone[QM_DTMF_LOW], glimpse->tone[QM_DTMF_HIGH]);
  glimpse->purity = (glimpse->power[QM_DTMF_LOW] + glimpse->power[QM_DTMF_HIGH]) / total;
}
