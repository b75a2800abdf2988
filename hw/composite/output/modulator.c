#include "hw/composite/output/modulator.h"

#include <math.h>

#define CHROMA_BANDWIDTH 1.3e6
#define BURST_RISE 0.3e-6

struct _QmModulator {
  const QmStandard *standard;
  gfloat *carrier;

  /* Of the current line. */
  gfloat sine, cosine, v_sign;
};

gboolean
qm_modulator_fits (const QmStandard *standard, guint sample_rate)
{
  return sample_rate >= 2 * (standard->subcarrier + CHROMA_BANDWIDTH);
}

QmModulator *
qm_modulator_new (const QmStandard *standard, guint sample_rate, gint max_length)
{
  QmModulator *self = g_new0 (QmModulator, 1);

  self->standard = standard;
  self->carrier = g_new (gfloat, 4 * max_length);
  for (gint i = 0; i < max_length; i++) {
    gdouble angle = 2 * G_PI * standard->subcarrier * i / sample_rate;

    self->carrier[4 * i] = self->carrier[4 * i + 2] = sin (angle);
    self->carrier[4 * i + 1] = self->carrier[4 * i + 3] = cos (angle);
  }
  return self;
}

void
qm_modulator_free (QmModulator *self)
{
  g_free (self->carrier);
  g_free (self);
}

const gfloat *
qm_modulator_carrier (const QmModulator *self)
{
  return self->carrier;
}

QmChroma
qm_modulator_turn (const QmModulator *self, QmChroma color)
{
  gfloat v = color.v * self->v_sign;

  return (
      QmChroma){ color.u * self->cosine - v * self->sine, color.u * self->sine + v * self->cosine };
}

static gboolean
has_burst (const QmModulator *self, gint line)
{
  if (self->standard->id == QM_STANDARD_NTSC)
    return (line >= 10 && line <= 263) || line >= 273;

  /* PAL's gap moves through four fields, so that a field's first and last bursts are at +135°. */
  gint shift = self->v_sign > 0 ? 0 : 1;

  return (line >= 6 + shift && line <= 310 - shift) || (line >= 319 + shift && line <= 622 - shift);
}

static void
draw_burst (const QmModulator *self, const QmSweep *sweep)
{
  const QmStandard *standard = self->standard;
  QmGate gate = { standard->burst_start,
    standard->burst_start + standard->burst_cycles / standard->subcarrier, BURST_RISE };
  QmSpan span = qm_sweep_span (sweep, &gate);
  gfloat size = standard->burst_amplitude;
  QmChroma burst = qm_modulator_turn (self,
      standard->id == QM_STANDARD_PAL ? (QmChroma){ -size / G_SQRT2, size / G_SQRT2 }
                                      : (QmChroma){ -size, 0 });

  for (gint i = span.first; i < span.last; i++)
    sweep->levels[i] = burst.u * self->carrier[4 * i] + burst.v * self->carrier[4 * i + 1];
  qm_sweep_shape (sweep, &gate);
}

void
qm_modulator_begin_line (QmModulator *self, const QmSweep *sweep)
{
  const QmStandard *standard = self->standard;
  guint64 n = standard->cycles_per_line_n, d = standard->cycles_per_line_d;
  gdouble at_0h = (gdouble) (sweep->count % d * n % d) / d;
  gdouble angle = 2 * G_PI * (at_0h + sweep->delay * standard->subcarrier);

  self->sine = sin (angle);
  self->cosine = cos (angle);
  self->v_sign = standard->id == QM_STANDARD_PAL && sweep->count % 2 == 1 ? -1 : 1;
  if (has_burst (self, sweep->number))
    draw_burst (self, sweep);
}

/* The filter's even and odd taps. @x points at one component of a row of QmChroma. */
static inline gfloat
filter_on (const gfloat *x)
{
  return 700 / 1024.f * x[0] + 184 / 1024.f * (x[-2] + x[2]) - 22 / 1024.f * (x[-4] + x[4]);
}

static inline gfloat
filter_after (const gfloat *x)
{
  return 518 / 1024.f * (x[0] + x[2]) - 1 / 1024.f * (x[-2] + x[4]) - 5 / 1024.f * (x[-4] + x[6]);
}

void
qm_modulator_filter (const QmChroma *restrict in, gint length, QmChroma *restrict out)
{
  const gfloat *x = (const gfloat *) in;

  for (gsize i = 0; i < (gsize) length; i++, x += 2) {
    out[2 * i] = (QmChroma){ filter_on (x), filter_on (x + 1) };
    out[2 * i + 1] = (QmChroma){ filter_after (x), filter_after (x + 1) };
  }
}
