#include "hw/composite/output/encoder.h"

#include "hw/composite/output/dac.h"
#include "hw/composite/output/inserter.h"
#include "hw/composite/output/readout.h"
#include "hw/composite/output/sync-generator.h"

#define FULL_CLOCK 13.5e6
#define CONFERENCE_CLOCK 10e6
#define CONFERENCE_ROWS 256

/* Where the rows lie in the fields. */
typedef struct {
  QmLineReadoutWindow line;
  gint first_line[2];
  gint n_lines; /* of one field */
} Window;

struct _QmEncoder {
  const QmStandard *standard;
  guint sample_rate;
  QmSampleFormat sample_format;
  QmRaster raster;
  Window window;

  QmModulator *modulator; /* NULL in monochrome */
  QmLineReadout *readout;
  gint max_line_length;
  gfloat *levels;
};

static Window
window_of (const QmStandard *standard, QmRaster raster)
{
  Window window = { { standard->picture_start, FULL_CLOCK, QM_RASTER_MAX_WIDTH },
    { standard->first_line[0], standard->first_line[1] }, standard->picture_lines };
  gdouble centre = standard->picture_start + (QM_RASTER_MAX_WIDTH - 1) / 2.0 / FULL_CLOCK;

  if (raster == QM_RASTER_FULL)
    return window;

  window.line =
      (QmLineReadoutWindow){ centre - (QM_RASTER_CONFERENCE_WIDTH - 1) / 2.0 / CONFERENCE_CLOCK,
        CONFERENCE_CLOCK, QM_RASTER_CONFERENCE_WIDTH };
  if (standard->id == QM_STANDARD_PAL)
    return (Window){ window.line, { 22, 335 }, CONFERENCE_ROWS };
  return window;
}

QmEncoder *
qm_encoder_new (const QmStandard *standard, guint sample_rate, QmSampleFormat sample_format,
    const QmRasterFormat *format)
{
  g_return_val_if_fail (sample_rate >= QM_ENCODER_MIN_RATE, NULL);
  g_return_val_if_fail (sample_rate <= QM_ENCODER_MAX_RATE, NULL);
  g_return_val_if_fail (format->raster == QM_RASTER_FULL || !format->color, NULL);

  QmEncoder *self = g_new0 (QmEncoder, 1);

  self->standard = standard;
  self->sample_rate = sample_rate;
  self->sample_format = sample_format;
  self->raster = format->raster;
  self->window = window_of (standard, format->raster);
  self->max_line_length = qm_sync_line_position (standard, sample_rate, 1);
  self->levels = g_new (gfloat, self->max_line_length);
  if (format->color && qm_modulator_fits (standard, sample_rate))
    self->modulator = qm_modulator_new (standard, sample_rate, self->max_line_length);
  self->readout =
      qm_line_readout_new (standard, sample_rate, format, &self->window.line, self->modulator);
  return self;
}

void
qm_encoder_free (QmEncoder *self)
{
  qm_line_readout_free (self->readout);
  g_clear_pointer (&self->modulator, qm_modulator_free);
  g_free (self->levels);
  g_free (self);
}

static guint64
lines_before (const QmEncoder *self, guint64 field)
{
  return field * self->standard->n_lines / 2;
}

guint64
qm_encoder_field_position (const QmEncoder *self, guint64 field)
{
  return qm_sync_line_position (self->standard, self->sample_rate, lines_before (self, field));
}

gsize
qm_encoder_max_field_length (const QmEncoder *self)
{
  return (gsize) self->max_line_length * (self->standard->n_lines / 2 + 1);
}

/* The row that line @number of field @parity shows, or -1. */
static gint
row_on_line (const QmEncoder *self, gint parity, gint number)
{
  gint line = number - self->window.first_line[parity], half = self->window.n_lines / 2;

  if (line < 0 || line >= self->window.n_lines)
    return -1;
  /* NTSC has too few lines. It leaves out the end of each half, which its cameras cannot fill. */
  if (self->raster == QM_RASTER_CONFERENCE)
    return line / half * (CONFERENCE_ROWS / 2) + line % half;
  return 2 * line + (self->standard->top_first ? parity : 1 - parity);
}

static void
draw_picture (QmEncoder *self, const QmSweep *sweep, gint parity, const QmRasterFrame *frame)
{
  gint row = frame ? row_on_line (self, parity, sweep->number) : -1;
  QmGate gate;

  /* The original's window opens before PAL's field blanking has ended. */
  if (row >= 0 && self->raster == QM_RASTER_CONFERENCE)
    gate = qm_sync_line_gate (self->standard);
  else if (!qm_sync_picture_gate (self->standard, sweep->number, &gate))
    return;

  if (row >= 0)
    qm_line_readout_draw (self->readout, frame, row, sweep, &gate);
  else
    qm_sweep_draw_pulse (sweep, &gate, self->standard->black_level);
}

void
qm_encoder_write_field (
    QmEncoder *self, guint64 field, const QmRasterFrame *frame, gint command, gpointer samples)
{
  guint8 *next = samples;

  for (guint64 line = lines_before (self, field); line < lines_before (self, field + 1); line++) {
    QmSweep sweep = qm_sync_begin_line (self->standard, self->sample_rate, line, self->levels);

    qm_sync_draw_pulses (self->standard, &sweep);
    if (self->modulator)
      qm_modulator_begin_line (self->modulator, &sweep);
    draw_picture (self, &sweep, field % 2, frame);
    qm_inserter_draw (self->standard, &sweep, command);
    qm_dac_convert (&sweep, self->sample_format, next);
    next += sweep.length * qm_sample_format_size (self->sample_format);
  }
}
