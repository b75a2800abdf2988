#include "mixer/dtmf/decimator.h"

#include "mixer/dtmf/lanes.h"

#include <math.h>

/* A corner near 100 Hz. Any higher would take away the pitch that gives a voice away. */
#define DC_POLE 0.93f
#define INAUDIBLE 1e-9f

/* The filter can be short: it has only to be flat up to the highest tone, and to stop what would
 * fold back onto the tones. */
static void
design_low_pass (QmDecimator *decimator)
{
  guint length = decimator->n_taps;
  gdouble sum = 0;

  for (guint i = 0; i < length; i++) {
    gdouble time = i - (length - 1) / 2.0;
    gdouble hamming = 0.54 + 0.46 * cos (2 * G_PI * time / length);

    decimator->taps[i] = hamming * sin (G_PI * time / decimator->factor) / time;
    sum += decimator->taps[i];
  }
  for (guint i = 0; i < length; i++)
    decimator->taps[i] /= sum;
}

void
qm_decimator_init (QmDecimator *decimator, gint rate)
{
  const guint step = 2 * QM_LANES;
  guint factor = rate / QM_DTMF_MIN_RATE;

  *decimator = (QmDecimator){ .factor = factor };
  if (factor > 1) {
    decimator->n_taps = (6 * factor + step - 1) / step * step;
    design_low_pass (decimator);
  }
}

void
qm_decimator_run (QmDecimator *decimator, const gfloat *in, gfloat *out, guint n_out)
{
  gfloat last_in = decimator->last_in, last_out = decimator->last_out;
  guint n_taps = decimator->n_taps;

  for (guint i = 0; i < n_out; i++) {
    const gfloat *end = in + (i + 1) * decimator->factor;
    gfloat sample = n_taps ? qm_dot_product (end - n_taps, decimator->taps, n_taps) : in[i];

    out[i] = last_out = sample - last_in + DC_POLE * last_out;
    last_in = sample;
  }
  decimator->last_in = last_in;
  /* Denormals would make the filter slow, and a NaN would stay in it for good. */
  decimator->last_out = isfinite (last_out) && fabsf (last_out) > INAUDIBLE ? last_out : 0;
}
