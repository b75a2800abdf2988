#include "hw/composite/input/command-slicer.h"

#include "hw/composite/output/command.h"

#include <math.h>

/* Other senders may time the start bit differently, from the burst gate. */
#define EARLIEST_START (QM_LINE_COMMAND_START - 2e-6)
#define START_STEP 0.2e-6
#define N_START_STEPS 26

/* In depths of sync; white is about 2.4. */
#define MIN_HEIGHT 0.8
/* A bit must be flat through these cells at its middle, which teletext and the like are not. */
#define CELL 0.8e-6
#define CELLS_PER_BIT 3
#define TOLERANCE 0.3
#define LINE_END 61e-6

/* After this many fields without a command, the same one is news again. */
#define FORGET_FIELDS 8

typedef struct {
  const QmWaveform *waveform;
  gdouble place;
  const QmLevels *levels;
} Line;

/* In depths of sync above blanking. */
static gdouble
height_at (const Line *line, gdouble from, gdouble length)
{
  gdouble level = qm_waveform_mean (line->waveform, line->place, from, from + length);

  return (level - line->levels->blanking) / line->levels->depth;
}

/* The time of the start bit's edge, or NAN. */
static gdouble
find_start (const Line *line)
{
  gdouble peak = 0;

  for (gint step = 0; step < N_START_STEPS; step++)
    peak = fmax (peak, height_at (line, EARLIEST_START + step * START_STEP, 2 * CELL));
  for (gint step = 0; step < N_START_STEPS; step++) {
    gdouble time = EARLIEST_START + step * START_STEP;

    if (height_at (line, time - CELL / 2, CELL) > peak / 2)
      return time - START_STEP / 2;
  }
  return NAN;
}

static gboolean
is_flat (const Line *line, gdouble from, gint n_cells, gdouble height, gdouble one)
{
  for (gint cell = 0; cell < n_cells; cell++) {
    if (fabs (height_at (line, from + cell * CELL, CELL) - height) > TOLERANCE * one)
      return FALSE;
  }
  return TRUE;
}

static gint
read_code (const Line *line)
{
  gdouble middle = CELLS_PER_BIT * CELL;
  gdouble time = find_start (line) + (QM_LINE_COMMAND_BIT_PERIOD - middle) / 2;
  gdouble one = isnan (time) ? 0 : height_at (line, time, middle);
  gint bits = 0;

  if (one < MIN_HEIGHT)
    return QM_LINE_COMMAND_NONE;

  for (gint i = 0; i < QM_LINE_COMMAND_BITS - 1; i++) {
    gboolean bit = height_at (line, time, middle) > one / 2;

    if (!is_flat (line, time, CELLS_PER_BIT, bit * one, one))
      return QM_LINE_COMMAND_NONE;
    bits = bits << 1 | bit;
    time += QM_LINE_COMMAND_BIT_PERIOD;
  }
  /* The stop bit, and the rest of the line, which test signals and time codes fill. */
  if (!is_flat (line, time, (gint) ((LINE_END - time) / CELL), 0, one))
    return QM_LINE_COMMAND_NONE;
  return bits & G_MAXUINT8;
}

void
qm_command_slicer_start (QmCommandSlicer *slicer)
{
  *slicer = (QmCommandSlicer){ .code = QM_LINE_COMMAND_NONE, .candidate = QM_LINE_COMMAND_NONE };
}

gboolean
qm_command_slicer_take_line (
    QmCommandSlicer *slicer, const QmWaveform *waveform, gdouble place, const QmLevels *levels)
{
  gint code = read_code (&(Line){ waveform, place, levels });
  gboolean is_news = code == slicer->candidate && code != slicer->code;

  if (code == QM_LINE_COMMAND_NONE) {
    if (++slicer->n_blank == FORGET_FIELDS)
      qm_command_slicer_start (slicer);
    return FALSE;
  }

  slicer->n_blank = 0;
  slicer->candidate = code;
  if (is_news)
    slicer->code = code;
  return is_news;
}
