/*
 *   samples -+-> resampler -> demodulator -> comb -+-> Y ---------------> quantiser
 *            |                    ^                +-> U, V -> delay line -> quantisers
 *            +-> oscillator ------+
 *
 * The resampler puts each line on the same grid of points, whatever the sample rate and the pixel
 * clock, so that the comb can compare one line with another.
 */

#include "hw/composite/picture/converter.h"

#include "hw/composite/picture/quantiser.h"
#include "hw/composite/picture/resampler.h"
#include "hw/composite/picture/separator.h"
#include "hw/composite/picture/vector.h"

#include <math.h>
#include <string.h>

/* BT.601's clock, which holds all of a composite signal and is most often the pixel clock too. */
#define POINT_RATE 13.5e6

/* The resampler's slope in Hz, unless the subcarrier is closer than this to its cutoff. */
#define WIDEST_SLOPE 2e6

/* A subcarrier closer than this to half the sample rate cannot be told from its mirror image. */
#define NARROWEST_SIDEBAND 0.5e6

/* The weights of B - Y and R - Y in U and V, times the range of each. */
#define U_RANGE (0.492111 * 1.772)
#define V_RANGE (0.877283 * 1.402)
#define CHROMA_TO_LUMA_CODES (224.0 / 219)
#define NO_CHROMA 128

#define LOOK_AHEAD 2
#define N_LINES (2 * LOOK_AHEAD + 1)

typedef struct {
  QmDemodulated points;
  QmRow row;
  gboolean owed, demodulated;
  gfloat chroma_gain;
} Line;

struct _QmConverter {
  const QmStandard *standard;
  QmLineWindow window;
  gboolean carries_color, has_burst;
  gint n_points, first_point; /* the point of the first pixel */

  QmOscillator *oscillator;
  QmResampler *resampler;
  /* With a burst one of these takes the chroma out, and the other is NULL. */
  QmResampler *trap;
  QmDemodulator *demodulator;
  QmQuantiser *luma, *chroma;

  Line lines[N_LINES]; /* a ring */
  gint newest;
  gfloat *y, *u, *v;
  gfloat *memory; /* of all the points */
};

static void
allocate_points (QmConverter *self)
{
  gsize n = self->n_points;
  gfloat *next = self->memory = qm_floats_new ((3 + 5 * N_LINES) * n);

  self->y = next;
  self->u = next + n;
  self->v = next + 2 * n;
  next += 3 * n;
  for (gint i = 0; i < N_LINES; i++, next += 5 * n)
    self->lines[i].points =
        (QmDemodulated){ next, next + n, next + 2 * n, next + 3 * n, next + 4 * n };
}

QmConverter *
qm_converter_new (const QmStandard *standard, gdouble sample_rate, const QmLineWindow *window)
{
  QmConverter *self = g_new0 (QmConverter, 1);
  /* Where the subcarrier is found: its alias, if the rate is too low for it. */
  gdouble carrier = fabs (remainder (standard->subcarrier, sample_rate));
  gdouble cutoff = MIN (sample_rate, POINT_RATE) / 2, sideband = cutoff - carrier;
  gdouble slope = CLAMP (sideband, NARROWEST_SIDEBAND, MIN (WIDEST_SLOPE, cutoff / 3));
  gdouble step = POINT_RATE / window->pixel_clock;
  gboolean separable = sideband >= NARROWEST_SIDEBAND;

  self->standard = standard;
  self->window = *window;
  self->carries_color = separable && sample_rate > 2 * standard->subcarrier;
  self->oscillator = qm_oscillator_new (standard, sample_rate);
  self->resampler = qm_resampler_new (cutoff / sample_rate, slope / sample_rate);
  self->luma = qm_quantiser_new (step, window->width, FALSE);
  if (window->color)
    self->chroma = qm_quantiser_new (2 * step, window->width / 2, TRUE);

  self->first_point = qm_quantiser_get_reach (window->color ? self->chroma : self->luma) +
      qm_demodulator_reach (carrier / POINT_RATE);
  self->n_points =
      qm_round_up ((gint) ceil (window->width * step) + 2 * self->first_point, QM_BLOCK);
  allocate_points (self);

  if (separable)
    self->demodulator = qm_demodulator_new (carrier / POINT_RATE, self->n_points);
  else
    self->trap = qm_resampler_new ((carrier - 1.5 * slope) / sample_rate, slope / sample_rate);
  return self;
}

void
qm_converter_free (QmConverter *self)
{
  qm_oscillator_free (self->oscillator);
  qm_resampler_free (self->resampler);
  g_clear_pointer (&self->trap, qm_resampler_free);
  g_clear_pointer (&self->demodulator, qm_demodulator_free);
  qm_quantiser_free (self->luma);
  g_clear_pointer (&self->chroma, qm_quantiser_free);
  g_aligned_free (self->memory);
  g_free (self);
}

QM_VECTORISED static void
convert_to_levels (gfloat *points, gint n_points, gfloat blanking, gfloat gain)
{
  for (gint i = 0; i < n_points; i++)
    points[i] = (points[i] - blanking) * gain;
}

static void
store_line (QmConverter *self, const QmScanLine *scan, QmSubcarrier subcarrier, Line *line)
{
  gdouble rate = scan->period / self->standard->line_period, step = rate / POINT_RATE;
  gdouble start = scan->phase + self->window.start * rate - self->first_point * step;

  qm_resampler_read (self->has_burst && self->trap ? self->trap : self->resampler,
      scan->samples - QM_SCAN_LINE_MARGIN, (gint) scan->period + 2 * QM_SCAN_LINE_MARGIN,
      start + QM_SCAN_LINE_MARGIN, step, line->points.composite, self->n_points);
  convert_to_levels (line->points.composite, self->n_points, scan->blanking, scan->gain);

  if (self->has_burst && self->demodulator) {
    subcarrier.phase += start * subcarrier.step;
    subcarrier.step *= step;
    qm_demodulator_run (self->demodulator, &subcarrier, &line->points);
    line->demodulated = TRUE;
    line->chroma_gain = subcarrier.gain;
  }
}

/* The line @offset below the one whose row is due. */
static Line *
line_at (QmConverter *self, gint offset)
{
  return &self->lines[(self->newest + N_LINES - LOOK_AHEAD + offset) % N_LINES];
}

/* The same, or else the line @fallback below, or else the due line itself. */
static const QmDemodulated *
neighbour (QmConverter *self, gint offset, gint fallback)
{
  if (!line_at (self, offset)->demodulated)
    offset = line_at (self, fallback)->demodulated ? fallback : 0;
  return &line_at (self, offset)->points;
}

static void
write_chroma (QmConverter *self, const Line *line, gdouble luma_scale)
{
  gdouble scale = luma_scale * CHROMA_TO_LUMA_CODES / line->chroma_gain;

  if (self->standard->id == QM_STANDARD_PAL) {
    const QmDemodulated *above = neighbour (self, -1, 1), *below = neighbour (self, 1, -1);

    qm_delay_line_average (above->u, self->u, below->u, self->n_points);
    qm_delay_line_average (above->v, self->v, below->v, self->n_points);
  }
  qm_quantiser_run (self->chroma, self->u, self->n_points, self->first_point,
      (gfloat) (scale / U_RANGE), NO_CHROMA, line->row.cb);
  qm_quantiser_run (self->chroma, self->v, self->n_points, self->first_point,
      (gfloat) (scale / V_RANGE), NO_CHROMA, line->row.cr);
}

static void
write_row (QmConverter *self, const Line *line)
{
  const QmLineWindow *window = &self->window;
  gdouble black = self->standard->black_level;
  gdouble scale = (window->white_code - window->black_code) / (1 - black);
  gint spacing = qm_comb_spacing (self->standard);

  if (line->demodulated)
    qm_comb_separate (neighbour (self, -spacing, 0), &line->points, neighbour (self, spacing, 0),
        self->y, self->u, self->v, self->n_points);
  qm_quantiser_run (self->luma, line->demodulated ? self->y : line->points.composite,
      self->n_points, self->first_point, (gfloat) scale,
      (gfloat) (window->black_code - black * scale), line->row.y);

  if (!window->color)
    return;
  if (line->demodulated && self->carries_color) {
    write_chroma (self, line, scale);
  } else {
    memset (line->row.cb, NO_CHROMA, window->width / 2);
    memset (line->row.cr, NO_CHROMA, window->width / 2);
  }
}

/* Makes room for a line, which is empty until it is stored. */
static Line *
advance (QmConverter *self)
{
  self->newest = (self->newest + 1) % N_LINES;

  Line *line = &self->lines[self->newest];

  line->owed = line->demodulated = FALSE;
  return line;
}

static void
write_due_row (QmConverter *self)
{
  const Line *line = line_at (self, 0);

  if (line->owed)
    write_row (self, line);
}

void
qm_converter_take_line (QmConverter *self, const QmScanLine *scan, const QmRow *row)
{
  Line *line = advance (self);
  QmSubcarrier subcarrier;

  self->has_burst = qm_oscillator_take_line (self->oscillator, scan, &subcarrier);
  if (row) {
    line->row = *row;
    line->owed = TRUE;
    store_line (self, scan, subcarrier, line);
  }
  write_due_row (self);
}

void
qm_converter_flush (QmConverter *self)
{
  for (gint i = 0; i < LOOK_AHEAD; i++) {
    advance (self);
    write_due_row (self);
  }
  qm_oscillator_interrupt (self->oscillator);
}

gboolean
qm_converter_has_color (const QmConverter *self)
{
  return self->has_burst && self->carries_color;
}
