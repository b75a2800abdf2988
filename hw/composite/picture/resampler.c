#include "hw/composite/picture/resampler.h"

#include "hw/composite/picture/vector.h"

#include <math.h>

/* Kaiser's window for a stop band 50 dB down, and the taps it takes, times the slope. */
#define KAISER_BETA 4.55
#define TAPS_BY_SLOPE 1.46

/* Positions are rounded to this fraction of a cycle at the cutoff. */
#define PHASES_PER_CYCLE 512

#define FRACTION_BITS 32
#define ONE ((gint64) 1 << FRACTION_BITS)

struct _QmResampler {
  gint n_taps, n_phases;
  gfloat *taps; /* a row for each phase */
};

static gdouble
bessel_i0 (gdouble x)
{
  gdouble sum = 1, term = 1;

  for (gint k = 1; k < 16; k++) {
    term *= x * x / (4 * k * k);
    sum += term;
  }
  return sum;
}

gdouble
qm_low_pass_tap (gdouble cutoff, gdouble reach, gdouble offset)
{
  gdouble angle = 2 * G_PI * cutoff * offset, edge = offset / reach;

  if (fabs (edge) >= 1)
    return 0;
  return (angle == 0 ? 1 : sin (angle) / angle) * bessel_i0 (KAISER_BETA * sqrt (1 - edge * edge));
}

QmResampler *
qm_resampler_new (gdouble cutoff, gdouble slope)
{
  QmResampler *resampler = g_new (QmResampler, 1);

  resampler->n_taps = qm_round_up ((gint) ceil (TAPS_BY_SLOPE / slope), QM_MAX_VECTOR_LENGTH);
  resampler->n_phases = (gint) ceil (PHASES_PER_CYCLE * cutoff);
  resampler->taps = qm_floats_new ((gsize) resampler->n_taps * resampler->n_phases);

  gint reach = qm_resampler_get_reach (resampler);

  for (gsize phase = 0; phase < (gsize) resampler->n_phases; phase++) {
    gfloat *row = resampler->taps + phase * resampler->n_taps, sum = 0;
    gdouble middle = reach - 1 + (gdouble) phase / resampler->n_phases;

    for (gint i = 0; i < resampler->n_taps; i++) {
      row[i] = (gfloat) qm_low_pass_tap (cutoff, reach, i - middle);
      sum += row[i];
    }
    for (gint i = 0; i < resampler->n_taps; i++)
      row[i] /= sum;
  }
  return resampler;
}

void
qm_resampler_free (QmResampler *resampler)
{
  g_aligned_free (resampler->taps);
  g_free (resampler);
}

gint
qm_resampler_get_reach (const QmResampler *resampler)
{
  return resampler->n_taps / 2;
}

#if QM_VECTOR_LENGTH == 8
/* Sums of neighbours, in the order that costs least: within each half of the vectors. */
#define ADD_PAIRS(a, b)                                                                            \
  (__builtin_shufflevector (a, b, 0, 2, 8, 10, 4, 6, 12, 14) +                                     \
      __builtin_shufflevector (a, b, 1, 3, 9, 11, 5, 7, 13, 15))

/* out[i] is the sum of the lanes of v[i]. */
G_ALWAYS_INLINE static inline void
add_lanes (const QmVector *v, gfloat *out)
{
  QmVector a = ADD_PAIRS (v[0], v[1]), b = ADD_PAIRS (v[2], v[3]);
  QmVector c = ADD_PAIRS (v[4], v[5]), d = ADD_PAIRS (v[6], v[7]);
  QmVector low = ADD_PAIRS (a, b), high = ADD_PAIRS (c, d);

  *(QmVector *) out = __builtin_shufflevector (low, high, 0, 1, 2, 3, 8, 9, 10, 11) +
      __builtin_shufflevector (low, high, 4, 5, 6, 7, 12, 13, 14, 15);
}
#else
#define ADD_PAIRS(a, b)                                                                            \
  (__builtin_shufflevector (a, b, 0, 2, 4, 6) + __builtin_shufflevector (a, b, 1, 3, 5, 7))

G_ALWAYS_INLINE static inline void
add_lanes (const QmVector *v, gfloat *out)
{
  QmVector low = ADD_PAIRS (v[0], v[1]), high = ADD_PAIRS (v[2], v[3]);

  *(QmVector *) out = ADD_PAIRS (low, high);
}
#endif

/* One vector of output. Positions are those of the first tap, and are kept from 0 to @last unless
 * they are known to be @inside. */
G_ALWAYS_INLINE static inline void
read_vector (const QmResampler *resampler, gsize n_taps, const gfloat *in, gint64 position,
    gint64 step, gboolean inside, gint64 last, gfloat *out)
{
  QmVector sums[QM_VECTOR_LENGTH];

#pragma GCC unroll 8
  for (gint i = 0; i < QM_VECTOR_LENGTH; i++, position += step) {
    guint64 at = inside ? position : CLAMP (position, 0, last);
    gsize phase = (at % ONE * resampler->n_phases) >> FRACTION_BITS;
    const QmVector *samples = (const QmVector *) (in + (at >> FRACTION_BITS));
    const QmVector *taps = (const QmVector *) (resampler->taps + phase * n_taps);

    sums[i] = samples[0] * taps[0];
    for (gsize k = 1; k < n_taps / QM_VECTOR_LENGTH; k++)
      sums[i] += samples[k] * taps[k];
  }
  add_lanes (sums, out);
}

QM_VECTORISED static void
read_line (QmResampler resampler, const gfloat *in, gint64 position, gint64 step, gint64 last,
    gfloat *out, gint n_out)
{
  for (gint i = 0; i < n_out; i += QM_VECTOR_LENGTH, position += QM_VECTOR_LENGTH * step) {
    /* The lengths for the usual sample rates are spelt out, so that their loops are unrolled. */
    if (position < 0 || position + QM_VECTOR_LENGTH * step > last)
      read_vector (&resampler, resampler.n_taps, in, position, step, FALSE, last, out + i);
    else if (resampler.n_taps == 16)
      read_vector (&resampler, 16, in, position, step, TRUE, last, out + i);
    else if (resampler.n_taps == 24)
      read_vector (&resampler, 24, in, position, step, TRUE, last, out + i);
    else
      read_vector (&resampler, resampler.n_taps, in, position, step, TRUE, last, out + i);
  }
}

void
qm_resampler_read (const QmResampler *resampler, const gfloat *in, gint n_in, gdouble start,
    gdouble step, gfloat *out, gint n_out)
{
  g_return_if_fail (n_in >= resampler->n_taps && step > 0);

  /* Half a phase more, so that the nearest one is picked. */
  gdouble first_tap = start - (qm_resampler_get_reach (resampler) - 1) + 0.5 / resampler->n_phases;

  read_line (*resampler, in, (gint64) (first_tap * ONE), (gint64) (step * ONE),
      (n_in - resampler->n_taps) * ONE, out, n_out);
}
