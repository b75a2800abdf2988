#include "hw/composite/picture/demodulator.h"

#include "hw/composite/picture/resampler.h"
#include "hw/composite/picture/vector.h"

#include <math.h>

/* The low-pass filter, relative to the subcarrier. */
#define BANDWIDTH 0.36
#define REACH_CYCLES 2.6

struct _QmDemodulator {
  gint length, reach;
  gfloat *taps;    /* from the middle outwards */
  gfloat *product; /* has reach zeroes on each side */
};

gint
qm_demodulator_reach (gdouble frequency)
{
  return (gint) (REACH_CYCLES / frequency);
}

static gdouble
response (const QmDemodulator *demodulator, gdouble frequency)
{
  gdouble sum = demodulator->taps[0];

  for (gint i = 1; i <= demodulator->reach; i++)
    sum += 2 * demodulator->taps[i] * cos (2 * G_PI * frequency * i);
  return sum;
}

/* Changes the taps as little as it can to get @gain at @frequency, nearly. */
static void
pull_response (QmDemodulator *demodulator, gdouble frequency, gdouble gain)
{
  gdouble change = (gain - response (demodulator, frequency)) / (2 * demodulator->reach + 1);

  for (gint i = 0; i <= demodulator->reach; i++)
    demodulator->taps[i] += (gfloat) (change * cos (2 * G_PI * frequency * i));
}

static void
design_filter (QmDemodulator *demodulator, gdouble frequency)
{
  for (gint i = 0; i <= demodulator->reach; i++)
    demodulator->taps[i] =
        (gfloat) qm_low_pass_tap (BANDWIDTH * frequency, demodulator->reach + 1, i);

  /* Multiplying by the carrier halves the colour. */
  gfloat scale = (gfloat) (2 / response (demodulator, 0));

  for (gint i = 0; i <= demodulator->reach; i++)
    demodulator->taps[i] *= scale;

  /* It also moves flat luma to the subcarrier and flat colour to twice that. Any of either that
   * came through would be a pattern on a plain wall. */
  for (gint round = 0; round < 16; round++) {
    pull_response (demodulator, frequency, 0);
    pull_response (demodulator, 2 * frequency, 0);
    pull_response (demodulator, 0, 2);
  }
}

QmDemodulator *
qm_demodulator_new (gdouble frequency, gint length)
{
  QmDemodulator *demodulator = g_new (QmDemodulator, 1);

  demodulator->length = length;
  demodulator->reach = qm_demodulator_reach (frequency);
  demodulator->taps = qm_floats_new (demodulator->reach + 1);
  demodulator->product = qm_floats_new (length + 2 * demodulator->reach);
  design_filter (demodulator, frequency);
  return demodulator;
}

void
qm_demodulator_free (QmDemodulator *demodulator)
{
  g_aligned_free (demodulator->taps);
  g_aligned_free (demodulator->product);
  g_free (demodulator);
}

/* Doubles the wave's length again and again, by turning a copy of what there is. */
QM_VECTORISED static void
make_carriers (const QmSubcarrier *subcarrier, gfloat *restrict u, gfloat *restrict v, gint length)
{
  gdouble turn_cos = cos (subcarrier->step), turn_sin = sin (subcarrier->step);

  u[0] = (gfloat) sin (subcarrier->phase);
  v[0] = (gfloat) cos (subcarrier->phase) * subcarrier->v_sign;
  for (gint done = 1; done < length; done *= 2) {
    gfloat c = (gfloat) turn_cos, s = (gfloat) turn_sin * subcarrier->v_sign;
    gint n = MIN (done, length - done);

    for (gint i = 0; i < n; i++) {
      gfloat old_u = u[i], old_v = v[i];

      u[done + i] = old_u * c + old_v * s;
      v[done + i] = old_v * c - old_u * s;
    }
    gdouble doubled_sin = 2 * turn_sin * turn_cos;

    turn_cos = turn_cos * turn_cos - turn_sin * turn_sin;
    turn_sin = doubled_sin;
  }
}

QM_VECTORISED static void
demodulate (QmDemodulator demodulator, const gfloat *composite, const gfloat *carrier, gfloat *out)
{
  gfloat *product = demodulator.product + demodulator.reach;

  for (gint i = 0; i < demodulator.length; i++)
    product[i] = composite[i] * carrier[i];

  for (gint i = 0; i < demodulator.length; i += QM_BLOCK) {
    QmVector sums[QM_BLOCK / QM_VECTOR_LENGTH];

    for (gsize j = 0; j < G_N_ELEMENTS (sums); j++)
      sums[j] = ((const QmVector *) (product + i))[j] * demodulator.taps[0];
    for (gint k = 1; k <= demodulator.reach; k++) {
      const QmVector *before = (const QmVector *) (product + i - k);
      const QmVector *after = (const QmVector *) (product + i + k);

      for (gsize j = 0; j < G_N_ELEMENTS (sums); j++)
        sums[j] += (before[j] + after[j]) * demodulator.taps[k];
    }
    for (gsize j = 0; j < G_N_ELEMENTS (sums); j++)
      ((QmVector *) (out + i))[j] = sums[j];
  }
}

void
qm_demodulator_run (
    QmDemodulator *demodulator, const QmSubcarrier *subcarrier, const QmDemodulated *line)
{
  make_carriers (subcarrier, line->u_carrier, line->v_carrier, demodulator->length);
  demodulate (*demodulator, line->composite, line->u_carrier, line->u);
  demodulate (*demodulator, line->composite, line->v_carrier, line->v);
}
