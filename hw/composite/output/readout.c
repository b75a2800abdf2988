#include "hw/composite/output/readout.h"

#include <math.h>

/* Black pixels on each side of a row: as far as a gate and the longest filter reach beyond it. */
#define MARGIN 48
#define PADDED_WIDTH (QM_RASTER_MAX_WIDTH + 2 * MARGIN)

/* A sample's place between two pixels is rounded to one of this many phases. */
#define PHASE_BITS 7
#define N_PHASES (1 << PHASE_BITS)
#define ONE_PIXEL 4294967296.0

/* Of the Lanczos filter, on each side. */
#define LOBES 4

/* BT.470's luma, and its scaling of B - Y and R - Y. */
#define KR 0.299
#define KB 0.114
#define U_SCALE 0.492111
#define V_SCALE 0.877283

#define N_LANES 4
typedef gfloat Lanes
    __attribute__ ((vector_size (N_LANES * sizeof (gfloat)), aligned (4), may_alias));

/* What one step of Cb or of Cr adds to the signal. */
typedef struct {
  gfloat luma; /* 0 for BT.601, whose luma is the signal's */
  QmChroma chroma;
} ColorStep;

struct _QmLineReadout {
  QmRasterFormat format;
  QmLineReadoutWindow window;
  const QmModulator *modulator;
  gfloat luma_step, luma_offset;
  ColorStep cb, cr;

  /* For each phase, n_groups vectors of luma taps, then one that blends two QmChroma. */
  Lanes *taps;
  gint n_groups;

  gfloat luma[PADDED_WIDTH];
  QmChroma unfiltered[QM_RASTER_MAX_WIDTH / 2 + 2 * QM_MODULATOR_MARGIN];
  QmChroma chroma[PADDED_WIDTH];
};

static gdouble
lanczos (gdouble x)
{
  if (fabs (x) < 1e-9)
    return 1;
  return fabs (x) < LOBES ? LOBES * sin (G_PI * x) * sin (G_PI * x / LOBES) / pow (G_PI * x, 2) : 0;
}

/* Where samples are further apart than pixels, the filter widens so that nothing aliases. */
static void
design_taps (QmLineReadout *self, guint sample_rate)
{
  gdouble stretch = MAX (1, self->window.pixel_clock / sample_rate);
  gint n_taps;

  self->n_groups = (gint) ceil (2 * LOBES * stretch / N_LANES);
  self->taps = g_malloc_n (N_PHASES * (self->n_groups + 1), sizeof (Lanes));
  n_taps = self->n_groups * N_LANES;

  for (gint phase = 0; phase < N_PHASES; phase++) {
    Lanes *groups = self->taps + phase * (self->n_groups + 1);
    gfloat *taps = (gfloat *) groups;
    gfloat past = (gfloat) phase / N_PHASES, sum = 0;

    for (gint i = 0; i < n_taps; i++) {
      taps[i] = lanczos ((i + 1 - n_taps / 2.0 - past) / stretch);
      sum += taps[i];
    }
    for (gint i = 0; i < n_taps; i++)
      taps[i] /= sum;
    groups[self->n_groups] = (Lanes){ 1 - past, 1 - past, past, past };
  }
}

/* @blue and @red are what the step adds to B - Y and R - Y, with Y as the picture defines it. */
static ColorStep
color_step (const QmRasterFormat *format, gdouble blue, gdouble red)
{
  gdouble green = -(format->kb * blue + format->kr * red) / (1 - format->kb - format->kr);
  gdouble luma = KR * red + (1 - KR - KB) * green + KB * blue;

  return (ColorStep){ fabs (luma) < 1e-7 ? 0 : luma,
    { U_SCALE * (blue - luma), V_SCALE * (red - luma) } };
}

QmLineReadout *
qm_line_readout_new (const QmStandard *standard, guint sample_rate, const QmRasterFormat *format,
    const QmLineReadoutWindow *window, const QmModulator *modulator)
{
  QmLineReadout *self = g_new0 (QmLineReadout, 1);
  gdouble swing = 1 - standard->black_level;
  gdouble chroma_step = swing / (format->full_range ? 255 : 224);

  self->format = *format;
  self->window = *window;
  self->modulator = modulator;
  self->luma_step = swing / (format->full_range ? 255 : 219);
  self->luma_offset = standard->black_level - (format->full_range ? 0 : 16) * self->luma_step;
  if (format->color) {
    self->cb = color_step (format, 2 * (1 - format->kb) * chroma_step, 0);
    self->cr = color_step (format, 0, 2 * (1 - format->kr) * chroma_step);
  }
  for (gint i = 0; i < PADDED_WIDTH; i++)
    self->luma[i] = standard->black_level;
  design_taps (self, sample_rate);
  return self;
}

void
qm_line_readout_free (QmLineReadout *self)
{
  g_free (self->taps);
  g_free (self);
}

static void
load_luma (QmLineReadout *self, const guint8 *restrict y)
{
  gfloat step = self->luma_step, offset = self->luma_offset;
  gfloat *restrict luma = self->luma + MARGIN;

  for (gint i = 0, width = self->window.width; i < width; i++)
    luma[i] = y[i] * step + offset;
}

static void
correct_luma (QmLineReadout *self, const guint8 *restrict cb, const guint8 *restrict cr)
{
  gfloat blue = self->cb.luma, red = self->cr.luma;
  gfloat *restrict luma = self->luma + MARGIN;

  for (gsize i = 0, length = self->window.width / 2; i < length; i++) {
    gfloat correction = (cb[i] - 128) * blue + (cr[i] - 128) * red;

    luma[2 * i] += correction;
    luma[2 * i + 1] += correction;
  }
}

static void
load_chroma (QmLineReadout *self, const guint8 *restrict cb, const guint8 *restrict cr)
{
  QmChroma blue = qm_modulator_turn (self->modulator, self->cb.chroma);
  QmChroma red = qm_modulator_turn (self->modulator, self->cr.chroma);
  QmChroma *restrict colors = self->unfiltered + QM_MODULATOR_MARGIN;
  gint length = self->window.width / 2;

  for (gint i = 0; i < length; i++) {
    gfloat b = cb[i] - 128, r = cr[i] - 128;

    colors[i] = (QmChroma){ b * blue.u + r * red.u, b * blue.v + r * red.v };
  }
  qm_modulator_filter (colors, length, self->chroma + MARGIN);
}

static gint
chroma_row (const QmLineReadout *self, const QmRasterFrame *frame, gint row)
{
  if (!self->format.half_height_chroma)
    return row;
  return frame->interlaced ? row / 4 * 2 + row % 2 : row / 2;
}

static void
load_row (QmLineReadout *self, const QmRasterFrame *frame, gint row)
{
  load_luma (self, frame->planes[0] + (gssize) row * frame->strides[0]);
  if (!self->format.color)
    return;

  const guint8 *cb = frame->planes[1] + (gssize) chroma_row (self, frame, row) * frame->strides[1];
  const guint8 *cr = frame->planes[2] + (gssize) chroma_row (self, frame, row) * frame->strides[2];

  if (self->cb.luma != 0 || self->cr.luma != 0)
    correct_luma (self, cb, cr);
  if (self->modulator)
    load_chroma (self, cb, cr);
}

/* Four terms whose sum is the level at @place, in pixels with 32 bits of fraction. */
G_ALWAYS_INLINE static inline Lanes
terms_at (const QmLineReadout *self, guint64 place, gint n_groups, const Lanes *carrier)
{
  gsize pixel = place >> 32, phase = (guint32) place >> (32 - PHASE_BITS);
  const Lanes *taps = self->taps + phase * (n_groups + 1);
  const Lanes *luma = (const Lanes *) (self->luma + pixel + 1 - n_groups * N_LANES / 2);
  Lanes terms = luma[0] * taps[0];

  for (gint i = 1; i < n_groups; i++)
    terms += luma[i] * taps[i];
  if (carrier)
    terms += *(const Lanes *) (self->chroma + pixel) * taps[n_groups] * *carrier;
  return terms;
}

static inline Lanes
add_neighbours (Lanes a, Lanes b)
{
  return (Lanes){ a[0], a[2], b[0], b[2] } + (Lanes){ a[1], a[3], b[1], b[3] };
}

G_ALWAYS_INLINE static inline void
resample (
    const QmLineReadout *self, const QmSweep *sweep, QmSpan span, gint n_groups, gboolean color)
{
  const Lanes *carrier = color ? (const Lanes *) qm_modulator_carrier (self->modulator) : NULL;
  gdouble clock = self->window.pixel_clock;
  gdouble first = (qm_sweep_time (sweep, span.first) - self->window.start) * clock;
  guint64 place = (guint64) ((first + MARGIN + 0.5 / N_PHASES) * ONE_PIXEL);
  guint64 step = (guint64) (clock / sweep->sample_rate * ONE_PIXEL);
  gfloat *levels = sweep->levels;
  gint i = span.first;

  for (; i + N_LANES <= span.last; i += N_LANES) {
    Lanes terms[N_LANES];

    for (gint j = 0; j < N_LANES; j++, place += step)
      terms[j] = terms_at (self, place, n_groups, color ? carrier + i + j : NULL);
    *(Lanes *) (levels + i) =
        add_neighbours (add_neighbours (terms[0], terms[1]), add_neighbours (terms[2], terms[3]));
  }
  for (; i < span.last; i++, place += step) {
    Lanes terms = terms_at (self, place, n_groups, color ? carrier + i : NULL);

    levels[i] = (terms[0] + terms[1]) + (terms[2] + terms[3]);
  }
}

void
qm_line_readout_draw (QmLineReadout *self, const QmRasterFrame *frame, gint row,
    const QmSweep *sweep, const QmGate *gate)
{
  const gint usual = 2 * LOBES / N_LANES;
  QmSpan span = qm_sweep_span (sweep, gate);

  load_row (self, frame, row);

  /* Constant arguments give the usual cases loops of their own. */
  if (self->n_groups != usual)
    resample (self, sweep, span, self->n_groups, self->modulator != NULL);
  else if (self->modulator)
    resample (self, sweep, span, usual, TRUE);
  else
    resample (self, sweep, span, usual, FALSE);
  qm_sweep_shape (sweep, gate);
}
