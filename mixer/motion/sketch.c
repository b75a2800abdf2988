#include "mixer/motion/sketch.h"

#include <string.h>

/* A sample is the mean of TAPS by TAPS pixels, spread evenly over its part of the picture. */
#define TAPS 3
#define COLUMNS (QM_SKETCH_WIDTH * TAPS)

typedef struct {
  gint step;             /* bytes from one pixel to the next */
  gint red, green, blue; /* within a pixel; all are its luma unless it is RGB */
} Packing;

static const Packing packings[] = {
  [QM_PIXELS_I420] = { 1 },
  [QM_PIXELS_NV12] = { 1 },
  [QM_PIXELS_Y42B] = { 1 },
  [QM_PIXELS_Y444] = { 1 },
  [QM_PIXELS_YUY2] = { 2 },
  [QM_PIXELS_UYVY] = { 2, 1, 1, 1 },
  [QM_PIXELS_GRAY8] = { 1 },
  [QM_PIXELS_RGB] = { 3, 0, 1, 2 },
  [QM_PIXELS_BGR] = { 3, 2, 1, 0 },
  [QM_PIXELS_RGBX] = { 4, 0, 1, 2 },
  [QM_PIXELS_BGRX] = { 4, 2, 1, 0 },
  [QM_PIXELS_XRGB] = { 4, 1, 2, 3 },
  [QM_PIXELS_XBGR] = { 4, 3, 2, 1 },
};

/* The middle of part @index out of @n. */
static gint
place (gint index, gint n, gint size)
{
  return (2 * index + 1) * size / (2 * n);
}

static void
add_row (gint *sums, const guint8 *row, const gint *offsets, gint weight)
{
  G_STATIC_ASSERT (TAPS == 3);

  for (gint x = 0; x < QM_SKETCH_WIDTH; x++, offsets += TAPS)
    sums[x] += weight * (row[offsets[0]] + row[offsets[1]] + row[offsets[2]]);
}

/* Adds 256 times the luma. */
static void
add_luma (gint *sums, const guint8 *row, const gint *offsets, const Packing *packing)
{
  if (packing->red == packing->green) {
    add_row (sums, row + packing->green, offsets, 256);
  } else {
    add_row (sums, row + packing->red, offsets, 77);
    add_row (sums, row + packing->green, offsets, 150);
    add_row (sums, row + packing->blue, offsets, 29);
  }
}

static void
draw_levels (QmSketch *sketch, const QmPicture *picture)
{
  const QmFormat *format = &picture->format;
  const Packing *packing = &packings[format->pixels];
  gfloat black = format->full_range ? 0 : 16, gain = format->full_range ? 1 : 255.0F / 219;
  gint offsets[COLUMNS];

  for (gint i = 0; i < COLUMNS; i++)
    offsets[i] = place (i, COLUMNS, format->width) * packing->step;

  for (gint y = 0; y < QM_SKETCH_HEIGHT; y++) {
    gint sums[QM_SKETCH_WIDTH] = { 0 };

    for (gint i = 0; i < TAPS; i++) {
      gssize row = place (y * TAPS + i, QM_SKETCH_HEIGHT * TAPS, format->height);

      add_luma (sums, picture->planes[0] + row * picture->strides[0], offsets, packing);
    }
    for (gint x = 0; x < QM_SKETCH_WIDTH; x++) {
      gint halves = (gint) ((sums[x] * (1.0F / (256 * TAPS * TAPS)) - black) * gain * 2);

      sketch->levels[y][x] = CLAMP ((halves + 1) >> 1, 0, 255);
    }
  }
}

static void
find_cells (QmSketch *sketch)
{
  for (gint row = 0; row < QM_MASK_ROWS; row++) {
    guint16 sums[QM_SKETCH_WIDTH] = { 0 };

    for (gint y = row * QM_CELL_SIZE; y < (row + 1) * QM_CELL_SIZE; y++) {
      for (gint x = 0; x < QM_SKETCH_WIDTH; x++)
        sums[x] += sketch->levels[y][x];
    }
    for (gint column = 0; column < QM_MASK_COLUMNS; column++) {
      gint sum = QM_CELL_SAMPLES / 2;

      for (gint i = 0; i < QM_CELL_SIZE; i++)
        sum += sums[column * QM_CELL_SIZE + i];
      sketch->cells[row][column] = sum / QM_CELL_SAMPLES;
    }
  }
}

static void
subtract_rows (gint16 *restrict slopes, const guint8 *restrict next, const guint8 *restrict last)
{
  for (gint x = 0; x < QM_SKETCH_WIDTH; x++)
    slopes[x] = next[x] - last[x];
}

static void
find_slopes (QmSketch *sketch)
{
  for (gint y = 0; y < QM_SKETCH_HEIGHT; y++) {
    gint reach = y > 0 && y < QM_SKETCH_HEIGHT - 1;
    guint8 padded[QM_SKETCH_WIDTH + 2];

    memcpy (padded + 1, sketch->levels[y], QM_SKETCH_WIDTH);
    padded[0] = padded[2];
    padded[QM_SKETCH_WIDTH + 1] = padded[QM_SKETCH_WIDTH - 1];
    subtract_rows (sketch->across[y], padded + 2, padded);
    subtract_rows (sketch->down[y], sketch->levels[y + reach], sketch->levels[y - reach]);
  }
}

void
qm_sketch_draw (QmSketch *sketch, const QmPicture *picture)
{
  draw_levels (sketch, picture);
  find_cells (sketch);
  find_slopes (sketch);
}
