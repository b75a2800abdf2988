#include "hw/composite/input/sram.h"

#include <math.h>
#include <string.h>

#define NO_COLOR 128

static void
init_bank (QmBank *bank, const QmWindow *window)
{
  for (gint i = 0; i < (window->line.color ? 3 : 1); i++) {
    gsize size;

    bank->strides[i] = i == 0 ? window->line.width : window->line.width / 2;
    size = bank->strides[i] * window->height;
    bank->planes[i] = memset (g_malloc (size), i == 0 ? window->line.black_code : NO_COLOR, size);
  }
}

/* Whole pairs of pixels, as they share their colour. */
static gint
pixels_to_cover (const QmLineWindow *line, gdouble seconds)
{
  return seconds > 0 ? 2 * (gint) ceil (seconds * line->pixel_clock / 2) : 0;
}

QmSram *
qm_sram_new (const QmWindow *window)
{
  const QmLineWindow *line = &window->line;
  gdouble end = line->start + line->width / line->pixel_clock;
  QmSram *sram = g_new0 (QmSram, 1);

  sram->window = *window;
  sram->first_column = pixels_to_cover (line, -line->start);
  sram->written = *line;
  sram->written.start += sram->first_column / line->pixel_clock;
  sram->written.width -=
      sram->first_column + pixels_to_cover (line, end - window->standard->line_period);
  init_bank (&sram->writing, window);
  init_bank (&sram->reading, window);
  return sram;
}

void
qm_sram_free (QmSram *sram)
{
  for (gsize i = 0; i < G_N_ELEMENTS (sram->writing.planes); i++) {
    g_free (sram->writing.planes[i]);
    g_free (sram->reading.planes[i]);
  }
  g_free (sram);
}

gint
qm_sram_last_line (const QmSram *sram)
{
  const QmStandard *standard = sram->window.standard;

  return standard->first_line[0] + standard->picture_lines - 1;
}

gboolean
qm_sram_address (const QmSram *sram, gint field, gint line, QmRow *row)
{
  const QmWindow *window = &sram->window;
  const QmBank *bank = &sram->writing;
  gint down = line - window->first_line, x = sram->first_column, y = down / window->line_step;

  if (window->n_fields == 2)
    y = 2 * y + (window->standard->top_first ? field : !field);
  if (line < QM_SRAM_FIRST_LINE || line > qm_sram_last_line (sram) || down < 0 ||
      down % window->line_step != 0 || y >= window->height)
    return FALSE;

  *row = (QmRow){ .y = bank->planes[0] + y * bank->strides[0] + x };
  if (window->line.color) {
    row->cb = bank->planes[1] + y * bank->strides[1] + x / 2;
    row->cr = bank->planes[2] + y * bank->strides[2] + x / 2;
  }
  return TRUE;
}

void
qm_sram_swap (QmSram *sram)
{
  QmBank written = sram->writing;

  sram->writing = sram->reading;
  sram->reading = written;
}
