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
  QmQuantiser *self = g_new0 (QmQuantiser, 1);
  gdouble cutoff = 0.5 / MAX (step, 1);

  self->step = step;
  self->width = width;
  if (fabs (step - (band_limited ? 2 : 1)) > 1e-9) {
    self->resampler = qm_resampler_new (cutoff, SLOPE * cutoff);
    self->pixels = qm_floats_new (width);
  }
  return self;
}

void
qm_quantiser_free (QmQuantiser *self)
{
  g_clear_pointer (&self->resampler, qm_resampler_free);
  g_aligned_free (self->pixels);
  g_free (self);
}

gint
qm_quantiser_get_reach (const QmQuantiser *self)
{
  return self->resampler ? qm_resampler_get_reach (self->resampler) : 0;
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
qm_quantiser_run (QmQuantiser *self, const gfloat *points, gint n_points, gint first, gfloat scale,
    gfloat offset, guint8 *codes)
{
  if (self->resampler) {
    qm_resampler_read (
        self->resampler, points, n_points, first, self->step, self->pixels, self->width);
    quantise (self->pixels, FALSE, scale, offset + 0.5F, codes, self->width);
  } else {
    quantise (points + first, self->step > 1.5, scale, offset + 0.5F, codes, self->width);
  }
}
