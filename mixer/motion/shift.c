/* The shift that fits best is found on the cells, and refined on the samples. Then the parts of the
 * picture vote, since a person who is near also shifts much of it, but leaves the rest still. */

#include "mixer/motion/shift.h"

#include <math.h>
#include <stdlib.h>

#define REACH_COLUMNS (QM_MASK_COLUMNS / 3 + 1)
#define REACH_ROWS (QM_MASK_ROWS / 3)
#define PARTS_ACROSS 8
#define PARTS_DOWN 4
/* A part votes for a fit that is good, and falls short by less than this share of the other. */
#define GOOD_FIT 0.5F
#define CLEARLY_BETTER 0.7F
/* One part in this many may stand still in a pan: a caption, or somebody whom it follows. */
#define MOVED_PER_STILL 8
#define RUN 16

typedef struct {
  gint x, y;
} Shift;

typedef struct {
  const guint8 *before, *after;
  gint width, height;
} Grids;

static guint
add_differences (const guint8 *a, const guint8 *b, gint n)
{
  guint sum = 0;
  gint i = 0;

  /* A run of a fixed length becomes one instruction. */
  for (; i + RUN <= n; i += RUN) {
    for (gint j = 0; j < RUN; j++)
      sum += abs (a[i + j] - b[i + j]);
  }
  for (; i < n; i++)
    sum += abs (a[i] - b[i]);
  return sum;
}

/* The mean difference between @part of the later grid and where it came from. */
static gfloat
find_error (const Grids *grids, QmRect part, Shift shift)
{
  guint sum = 0;

  for (gint y = part.y; y < part.y + part.height; y++)
    sum += add_differences (grids->after + y * grids->width + part.x,
        grids->before + (y - shift.y) * grids->width + part.x - shift.x, part.width);
  return (gfloat) sum / (part.width * part.height);
}

/* What the later grid shows of the earlier. */
static QmRect
find_overlap (const Grids *grids, Shift shift)
{
  return (QmRect){ MAX (shift.x, 0), MAX (shift.y, 0), grids->width - abs (shift.x),
    grids->height - abs (shift.y) };
}

static Shift
search (const Grids *grids, Shift around, gint reach_x, gint reach_y)
{
  gfloat least = G_MAXFLOAT;
  Shift best = around;

  for (gint y = around.y - reach_y; y <= around.y + reach_y; y++) {
    for (gint x = around.x - reach_x; x <= around.x + reach_x; x++) {
      Shift shift = { x, y };
      gfloat error = find_error (grids, find_overlap (grids, shift), shift);

      if (error < least) {
        least = error;
        best = shift;
      }
    }
  }
  return best;
}

/* The correlation of the slopes in @part of the later sketch with those where it came from. */
static gfloat
find_fit (const QmSketch *before, const QmSketch *after, QmRect part, Shift shift)
{
  gint earlier = 1, later = 1, both = 0;

  for (gint y = part.y; y < part.y + part.height; y++) {
    for (gint x = part.x; x < part.x + part.width; x++) {
      gint ax = before->across[y - shift.y][x - shift.x], bx = after->across[y][x];
      gint ay = before->down[y - shift.y][x - shift.x], by = after->down[y][x];

      earlier += ax * ax + ay * ay;
      later += bx * bx + by * by;
      both += ax * bx + ay * by;
    }
  }
  return both / sqrtf ((gfloat) earlier * later);
}

static gboolean
beats (gfloat fit, gfloat other)
{
  return fit > GOOD_FIT && 1 - fit < CLEARLY_BETTER * (1 - other);
}

static gboolean
wins_vote (const QmSketch *before, const QmSketch *after, QmRect overlap, Shift shift)
{
  gint width = overlap.width / PARTS_ACROSS, height = overlap.height / PARTS_DOWN;
  gint moved = 0, still = 0;
  guint columns = 0, rows = 0; /* in which a part has moved */

  for (gint row = 0; row < PARTS_DOWN; row++) {
    for (gint column = 0; column < PARTS_ACROSS; column++) {
      QmRect part = { overlap.x + column * width, overlap.y + row * height, width, height };
      gfloat shifted = find_fit (before, after, part, shift);
      gfloat unshifted = find_fit (before, after, part, (Shift){ 0 });

      still += beats (unshifted, shifted);
      if (beats (shifted, unshifted)) {
        moved++;
        columns |= 1U << column;
        rows |= 1U << row;
      }
    }
  }
  return moved >= MOVED_PER_STILL * still && __builtin_popcount (columns) > PARTS_ACROSS / 2 &&
      __builtin_popcount (rows) >= PARTS_DOWN / 2;
}

gboolean
qm_shift_is_global (const QmSketch *before, const QmSketch *after)
{
  Grids cells = { (const guint8 *) before->cells, (const guint8 *) after->cells, QM_MASK_COLUMNS,
    QM_MASK_ROWS };
  Grids samples = { (const guint8 *) before->levels, (const guint8 *) after->levels,
    QM_SKETCH_WIDTH, QM_SKETCH_HEIGHT };
  Shift rough = search (&cells, (Shift){ 0 }, REACH_COLUMNS, REACH_ROWS);
  Shift around = { rough.x * QM_CELL_SIZE, rough.y * QM_CELL_SIZE };
  Shift shift = search (&samples, around, QM_CELL_SIZE - 1, QM_CELL_SIZE - 1);

  return wins_vote (before, after, find_overlap (&samples, shift), shift);
}
