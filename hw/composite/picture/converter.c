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
allocate_points (QmConverter *converter)
{
  gsize n = converter->n_points;
  gfloat *next = converter->memory = qm_floats_new ((3 + 5 * N_LINES) * n);

  converter->y = next;
  converter->u = next + n;
  converter->v = next + 2 * n;
  next += 3 * n;
  for (gint i = 0; i < N_LINES; i++, next += 5 * n)
    converter->lines[i].points =
        (QmDemodulated){ next, next + n, next + 2 * n, next + 3 * n, next + 4 * n };
}

QmConverter *
qm_converter_new (const QmStandard *standard, gdouble sample_rate, const QmLineWindow *window)
{
  QmConverter *converter = g_new0 (QmConverter, 1);
  /* Where the subcarrier is found: its alias, if the rate is too low for it. */
  gdouble carrier = fabs (remainder (standard->subcarrier, sample_rate));
  gdouble cutoff = MIN (sample_rate, POINT_RATE) / 2, sideband = cutoff - carrier;
  gdouble slope = CLAMP (sideband, NARROWEST_SIDEBAND, MIN (WIDEST_SLOPE, cutoff / 3));
  gdouble step = POINT_RATE / window->pixel_clock;
  gboolean separable = sideband >= NARROWEST_SIDEBAND;

  converter->standard = standard;
  converter->window = *window;
  converter->carries_color = separable && sample_rate > 2 * standard->subcarrier;
  converter->oscillator = qm_oscillator_new (standard, sample_rate);
  converter->resampler = qm_resampler_new (cutoff / sample_rate, slope / sample_rate);
  converter->luma = qm_quantiser_new (step, window->width, FALSE);
  if (window->color)
    converter->chroma = qm_quantiser_new (2 * step, window->width / 2, TRUE);

  converter->first_point =
      qm_quantiser_get_reach (window->color ? converter->chroma : converter->luma) +
      qm_demodulator_reach (carrier / POINT_RATE);
  converter->n_points =
      qm_round_up ((gint) ceil (window->width * step) + 2 * converter->first_point, QM_BLOCK);
  allocate_points (converter);

  if (separable)
    converter->demodulator = qm_demodulator_new (carrier / POINT_RATE, converter->n_points);
  else
    converter->trap = qm_resampler_new ((carrier - 1.5 * slope) / sample_rate, slope / sample_rate);
  return converter;
}

void
qm_converter_free (QmConverter *converter)
{
  qm_oscillator_free (converter->oscillator);
  qm_resampler_free (converter->resampler);
  g_clear_pointer (&converter->trap, qm_resampler_free);
  g_clear_pointer (&converter->demodulator, qm_demodulator_free);
  qm_quantiser_free (converter->luma);
  g_clear_pointer (&converter->chroma, qm_quantiser_free);
  g_aligned_free (converter->memory);
  g_free (converter);
}

QM_VECTORISED static void
convert_to_levels (gfloat *points, gint n_points, gfloat blanking, gfloat gain)
{
  for (gint i = 0; i < n_points; i++)
    points[i] = (points[i] - blanking) * gain;
}

static void
store_line (QmConverter *converter, const QmScanLine *scan, QmSubcarrier subcarrier, Line *line)
{
  gdouble rate = scan->period / converter->standard->line_period, step = rate / POINT_RATE;
  gdouble start = scan->phase + converter->window.start * rate - converter->first_point * step;

  qm_resampler_read (
      converter->has_burst && converter->trap ? converter->trap : converter->resampler,
      scan->samples - QM_SCAN_LINE_MARGIN, (gint) scan->period + 2 * QM_SCAN_LINE_MARGIN,
      start + QM_SCAN_LINE_MARGIN, step, line->points.composite, converter->n_points);
  convert_to_levels (line->points.composite, converter->n_points, scan->blanking, scan->gain);

  if (converter->has_burst && converter->demodulator) {
    subcarrier.phase += start * subcarrier.step;
    subcarrier.step *= step;
    qm_demodulator_run (converter->demodulator, &subcarrier, &line->points);
    line->demodulated = TRUE;
    line->chroma_gain = subcarrier.gain;
  }
}

/* The line @offset below the one whose row is due. */
static Line *
line_at (QmConverter *converter, gint offset)
{
  return &converter->lines[(converter->newest + N_LINES - LOOK_AHEAD + offset) % N_LINES];
}

/* The same, or else the line @fallback below, or else the due line itself. */
static const QmDemodulated *
neighbour (QmConverter *converter, gint offset, gint fallback)
{
  if (!line_at (converter, offset)->demodulated)
    offset = line_at (converter, fallback)->demodulated ? fallback : 0;
  return &line_at (converter, offset)->points;
}

static void
write_chroma (QmConverter *converter, const Line *line, gdouble luma_scale)
{
  gdouble scale = luma_scale * CHROMA_TO_LUMA_CODES / line->chroma_gain;

  if (converter->standard->id == QM_STANDARD_PAL) {
    const QmDemodulated *above = neighbour (converter, -1, 1),
                        *below = neighbour (converter, 1, -1);

    qm_delay_line_average (above->u, converter->u, below->u, converter->n_points);
    qm_delay_line_average (above->v, converter->v, below->v, converter->n_points);
  }
  qm_quantiser_run (converter->chroma, converter->u, converter->n_points, converter->first_point,
      (gfloat) (scale / U_RANGE), NO_CHROMA, line->row.cb);
  qm_quantiser_run (converter->chroma, converter->v, converter->n_points, converter->first_point,
      (gfloat) (scale / V_RANGE), NO_CHROMA, line->row.cr);
}

static void
write_row (QmConverter *converter, const Line *line)
{
  const QmLineWindow *window = &converter->window;
  gdouble black = converter->standard->black_level;
  gdouble scale = (window->white_code - window->black_code) / (1 - black);
  gint spacing = qm_comb_spacing (converter->standard);

  if (line->demodulated)
    qm_comb_separate (neighbour (converter, -spacing, 0), &line->points,
        neighbour (converter, spacing, 0), converter->y, converter->u, converter->v,
        converter->n_points);
  qm_quantiser_run (converter->luma, line->demodulated ? converter->y : line->points.composite,
      converter->n_points, converter->first_point, (gfloat) scale,
      (gfloat) (window->black_code - black * scale), line->row.y);

  if (!window->color)
    return;
  if (line->demodulated && converter->carries_color) {
    write_chroma (converter, line, scale);
  } else {
    memset (line->row.cb, NO_CHROMA, window->width / 2);
    memset (line->row.cr, NO_CHROMA, window->width / 2);
  }
}

/* Makes room for a line, which is empty until it is stored. */
static Line *
advance (QmConverter *converter)
{
  converter->newest = (converter->newest + 1) % N_LINES;

  Line *line = &converter->lines[converter->newest];

  line->owed = line->demodulated = FALSE;
  return line;
}

static void
write_due_row (QmConverter *converter)
{
  const Line *line = line_at (converter, 0);

  if (line->owed)
    write_row (converter, line);
}

void
qm_converter_take_line (QmConverter *converter, const QmScanLine *line, const QmRow *row)
{
  Line *slot = advance (converter);
  QmSubcarrier subcarrier;

  converter->has_burst = qm_oscillator_take_line (converter->oscillator, line, &subcarrier);
  if (row) {
    slot->row = *row;
    slot->owed = TRUE;
    store_line (converter, line, subcarrier, slot);
  }
  write_due_row (converter);
}

void
qm_converter_flush (QmConverter *converter)
{
  for (gint i = 0; i < LOOK_AHEAD; i++) {
    advance (converter);
    write_due_row (converter);
  }
  qm_oscillator_interrupt (converter->oscillator);
}

gboolean
qm_converter_has_color (const QmConverter *converter)
{
  return converter->has_burst && converter->carries_color;
}
