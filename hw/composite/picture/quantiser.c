#include "hw/composite/picture/quantiser.h"

#include "hw/composite/picture/resampler.h"
#include "hw/composite/picture/vector.h"

#include <math.h>

/* Of the anti-alias filter, relative to its cutoff. A steeper one would ring. */
#define SLOPE 0.4

struct _QmQuantiser {
  gdouble step;
  gint width;
  QmResampler *resampler; /* NULL if each pixel is a point */
  gfloat *pixels;
};

QmQuantiser *
qm_quantiser_new (gdouble step, gint width, gboolean band_limited)
{
  QmQuantiser *quantiser = g_new0 (QmQuantiser, 1);
  gdouble cutoff = 0.5 / MAX (step, 1);

  quantiser->step = step;
  quantiser->width = width;
  if (fabs (step - (band_limited ? 2 : 1)) > 1e-9) {
    quantiser->resampler = qm_resampler_new (cutoff, SLOPE * cutoff);
    quantiser->pixels = qm_floats_new (width);
  }
  return quantiser;
}

void
qm_quantiser_free (QmQuantiser *quantiser)
{
  g_clear_pointer (&quantiser->resampler, qm_resampler_free);
  g_aligned_free (quantiser->pixels);
  g_free (quantiser);
}

gint
qm_quantiser_get_reach (const QmQuantiser *quantiser)
{
  return quantiser->resampler ? qm_resampler_get_reach (quantiser->resampler) : 0;
}

static inline guint8
to_code (gfloat value)
{
  /* In this order, what is not a number becomes 0. */
  gfloat positive = value > 0 ? value : 0;

  return (guint8) (gint) (positive < G_MAXUINT8 ? positive : G_MAXUINT8);
}

QM_VECTORISED static void
quantise (const gfloat *levels, gboolean every_other, gfloat scale, gfloat offset,
    guint8 *restrict codes, gsize width)
{
  for (gsize i = 0; i < width; i++)
    codes[i] = to_code ((every_other ? levels[2 * i] : levels[i]) * scale + offset);
}

void
qm_quantiser_run (QmQuantiser *quantiser, const gfloat *points, gint n_points, gint first,
    gfloat scale, gfloat offset, guint8 *codes)
{
  if (quantiser->resampler) {
    qm_resampler_read (quantiser->resampler, points, n_points, first, quantiser->step,
        quantiser->pixels, quantiser->width);
    quantise (quantiser->pixels, FALSE, scale, offset + 0.5F, codes, quantiser->width);
  } else {
    quantise (points + first, quantiser->step > 1.5, scale, offset + 0.5F, codes, quantiser->width);
  }
}
