#include "mixer/motion/light.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The correlation of a cell's slopes above which its edges are the same. */
#define SAME_EDGES 0.85F
/* The sum of a cell's squared slopes below which it has no edges. */
#define PLAIN (2 * QM_CELL_SAMPLES)
/* Fewer witnesses than this may be chance. */
#define MIN_WITNESSES 12
/* The threshold follows the contrast down this far. */
#define MIN_CONTRAST (1.0F / 3)
/* Beyond this gain the threshold rises, as the noise of the darker picture is amplified. */
#define MAX_QUIET_GAIN 4
/* Levels at or beyond these may have been clipped. */
#define BLACK 6
#define WHITE 249
/* A smaller change of level is no change of light. */
#define LIGHT_STEP 16
#define N_DIRECTIONS 8

typedef struct {
  gfloat gain, offset;
} Light;

typedef struct {
  const QmSketch *before, *after;
  const QmMask *mask;
  QmMask kept;      /* cells with the same edges, even if their contrast is reversed */
  QmMask witnesses; /* those among others like them, and not reversed */
  Light light;      /* of the whole scene */
} Pair;

typedef struct {
  guint8 before[QM_CELL_SAMPLES], after[QM_CELL_SAMPLES];
  gint16 misses[QM_CELL_SAMPLES];
} Cell;

static const gint directions[N_DIRECTIONS][2] = { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 },
  { -1, -1 }, { 1, -1 }, { -1, 1 }, { 1, 1 } };

static gboolean
is_cell (gint column, gint row)
{
  return column >= 0 && column < QM_MASK_COLUMNS && row >= 0 && row < QM_MASK_ROWS;
}

static gint
find_largest_difference (const QmSketch *before, const QmSketch *after)
{
  guint8 largest = 0;

  for (gint y = 0; y < QM_SKETCH_HEIGHT; y++) {
    for (gint x = 0; x < QM_SKETCH_WIDTH; x++) {
      guint8 a = before->levels[y][x], b = after->levels[y][x],
             difference = MAX (a, b) - MIN (a, b);

      largest = MAX (largest, difference);
    }
  }
  return largest;
}

/* Sums the products of two pictures' slopes, over each cell of a row. */
static void
multiply_slopes (const QmSketch *a, const QmSketch *b, gint row, gfloat *cells)
{
  gint sums[QM_SKETCH_WIDTH] = { 0 };

  for (gint y = row * QM_CELL_SIZE; y < (row + 1) * QM_CELL_SIZE; y++) {
    for (gint x = 0; x < QM_SKETCH_WIDTH; x++)
      sums[x] += a->across[y][x] * b->across[y][x] + a->down[y][x] * b->down[y][x];
  }
  for (gint column = 0; column < QM_MASK_COLUMNS; column++) {
    const gint *sum = &sums[column * QM_CELL_SIZE];

    cells[column] = sum[0] + sum[1] + sum[2] + sum[3];
  }
}

static gint
count_neighbours (const QmMask *cells, gint column, gint row)
{
  gint count = 0;

  for (gint i = 0; i < N_DIRECTIONS; i++) {
    gint x = column + directions[i][0], y = row + directions[i][1];

    count += is_cell (x, y) && qm_mask_has (cells, x, y);
  }
  return count;
}

static void
find_witnesses (Pair *pair)
{
  QmMask upright = { 0 };

  for (gint row = 0; row < QM_MASK_ROWS; row++) {
    gfloat before[QM_MASK_COLUMNS], after[QM_MASK_COLUMNS], both[QM_MASK_COLUMNS];

    multiply_slopes (pair->before, pair->before, row, before);
    multiply_slopes (pair->after, pair->after, row, after);
    multiply_slopes (pair->before, pair->after, row, both);
    for (gint i = 0; i < QM_MASK_COLUMNS; i++) {
      if (qm_mask_has (pair->mask, i, row) || MIN (before[i], after[i]) < PLAIN ||
          both[i] * both[i] < SAME_EDGES * SAME_EDGES * before[i] * after[i])
        continue;
      qm_mask_add (&pair->kept, i, row);
      if (both[i] > 0)
        qm_mask_add (&upright, i, row);
    }
  }
  for (gint row = 0; row < QM_MASK_ROWS; row++) {
    for (gint column = 0; column < QM_MASK_COLUMNS; column++) {
      if (qm_mask_has (&upright, column, row) && count_neighbours (&upright, column, row) >= 3)
        qm_mask_add (&pair->witnesses, column, row);
    }
  }
}

static void
measure_witnesses (const QmSketch *sketch, const QmMask *witnesses, gfloat *mean, gfloat *spread)
{
  gdouble n = qm_mask_count (witnesses) * QM_CELL_SAMPLES;
  guint sum = 0, squares = 0;

  for (gint y = 0; y < QM_SKETCH_HEIGHT; y++) {
    for (gint column = 0; column < QM_MASK_COLUMNS; column++) {
      const guint8 *levels = &sketch->levels[y][column * QM_CELL_SIZE];

      if (!qm_mask_has (witnesses, column, y / QM_CELL_SIZE))
        continue;
      for (gint i = 0; i < QM_CELL_SIZE; i++) {
        sum += levels[i];
        squares += levels[i] * levels[i];
      }
    }
  }
  *mean = sum / n;
  *spread = sqrt (MAX (squares / n - (sum / n) * (sum / n), 1));
}

static gint
find_median (const QmSketch *sketch, const QmMask *mask)
{
  gint counts[256] = { 0 }, level = 0, rest = (QM_MASK_CELLS - qm_mask_count (mask)) / 2;

  for (gint row = 0; row < QM_MASK_ROWS; row++) {
    for (gint column = 0; column < QM_MASK_COLUMNS; column++)
      counts[sketch->cells[row][column]] += !qm_mask_has (mask, column, row);
  }
  while (rest > counts[level])
    rest -= counts[level++];
  return level;
}

/* FALSE if one picture is too dark or too bright to compare with the other. */
static gboolean
find_scene_light (Pair *pair)
{
  if (qm_mask_count (&pair->witnesses) >= MIN_WITNESSES) {
    gfloat before, after, spread_before, spread_after;

    measure_witnesses (pair->before, &pair->witnesses, &before, &spread_before);
    measure_witnesses (pair->after, &pair->witnesses, &after, &spread_after);
    pair->light.gain = spread_after / spread_before;
    pair->light.offset = after - before * pair->light.gain;
    return TRUE;
  }

  gint before = find_median (pair->before, pair->mask);
  gint after = find_median (pair->after, pair->mask);

  pair->light = (Light){ 1, after - before };
  return abs (after - before) < LIGHT_STEP ||
      (MIN (before, after) >= QM_DARK_LEVEL && MAX (before, after) < WHITE);
}

static gint
shine (Light light, gint level)
{
  gint lit = (gint) (level * light.gain + light.offset);

  return CLAMP (lit, 0, 255);
}

/* Lowers each miss to how far @light is from explaining the sample. Without branches, so that the
 * compiler takes many samples at once. */
static void
try_light (Light light, Cell *cell)
{
  for (gint i = 0; i < QM_CELL_SAMPLES; i++) {
    gint16 before = cell->before[i], after = cell->after[i], expected = shine (light, before);
    gint16 rise = expected - before, over = after - expected, under = -over;
    /* A clipped level stands for any beyond it. */
    gint16 clipped =
        ((rise > LIGHT_STEP) & ((after >= WHITE) | ((before <= BLACK) & (under > 0)))) |
        ((rise < -LIGHT_STEP) & ((after <= BLACK) | ((before >= WHITE) & (over > 0))));
    gint16 miss = MAX (over, under) * (1 - clipped);

    cell->misses[i] = MIN (cell->misses[i], miss);
  }
}

/* The light on the nearest witness in each direction. A lamp multiplies what it falls on. */
static gint
find_near_lights (const Pair *pair, gint column, gint row, Light *lights)
{
  gint n = 0;

  for (gint i = 0; i < N_DIRECTIONS; i++) {
    gint x = column, y = row;

    do {
      x += directions[i][0];
      y += directions[i][1];
    } while (is_cell (x, y) && !qm_mask_has (&pair->witnesses, x, y));
    if (is_cell (x, y))
      lights[n++] = (Light){ (pair->after->cells[y][x] + 1.0F) / (pair->before->cells[y][x] + 1) };
  }
  return n;
}

static gboolean
has_excess (const QmUnexplained *found, gint left, gint top)
{
  gint16 least = 0, most = 0;

  for (gint y = top; y < top + QM_CELL_SIZE; y++) {
    for (gint i = 0; i < QM_CELL_SIZE; i++) {
      least = MIN (least, found->excess[y][left + i]);
      most = MAX (most, found->excess[y][left + i]);
    }
  }
  return MAX (most, -least) > found->threshold / 2;
}

static gboolean
mark_cell (const Pair *pair, gint column, gint row, QmUnexplained *found)
{
  gint left = column * QM_CELL_SIZE, top = row * QM_CELL_SIZE;
  gint threshold = found->threshold, half = threshold / 2;
  Light lights[1 + N_DIRECTIONS] = { pair->light };
  gboolean any = FALSE;
  Cell cell;

  if (!has_excess (found, left, top))
    return FALSE;
  for (gint y = 0; y < QM_CELL_SIZE; y++) {
    memcpy (&cell.before[y * QM_CELL_SIZE], &pair->before->levels[top + y][left], QM_CELL_SIZE);
    memcpy (&cell.after[y * QM_CELL_SIZE], &pair->after->levels[top + y][left], QM_CELL_SIZE);
  }
  for (gint i = 0; i < QM_CELL_SAMPLES; i++)
    cell.misses[i] = G_MAXINT16;
  for (gint i = find_near_lights (pair, column, row, lights + 1); i >= 0; i--)
    try_light (lights[i], &cell);

  for (gint y = 0; y < QM_CELL_SIZE; y++) {
    for (gint x = 0; x < QM_CELL_SIZE; x++) {
      gint miss = cell.misses[y * QM_CELL_SIZE + x], mark = (miss > half) + (miss > threshold);

      found->marks[top + y][left + x] = found->excess[top + y][left + x] > 0 ? mark : -mark;
      any |= miss > threshold;
    }
  }
  return any;
}

static void
find_excess (const Pair *pair, QmUnexplained *restrict found)
{
  for (gint y = 0; y < QM_SKETCH_HEIGHT; y++) {
    for (gint x = 0; x < QM_SKETCH_WIDTH; x++)
      found->excess[y][x] =
          pair->after->levels[y][x] - shine (pair->light, pair->before->levels[y][x]);
  }
}

gboolean
qm_light_explain (const QmSketch *before, const QmSketch *after, const QmMask *mask, gint threshold,
    QmUnexplained *found)
{
  Pair pair = { before, after, mask };
  gboolean any = FALSE;

  if (find_largest_difference (before, after) <= threshold)
    return FALSE;
  find_witnesses (&pair);
  if (!find_scene_light (&pair))
    return FALSE;

  found->threshold = lroundf (threshold * CLAMP (pair.light.gain, MIN_CONTRAST, 1) *
      MAX (pair.light.gain / MAX_QUIET_GAIN, 1));
  find_excess (&pair, found);
  memset (found->marks, 0, sizeof found->marks);
  for (gint row = 0; row < QM_MASK_ROWS; row++) {
    for (gint column = 0; column < QM_MASK_COLUMNS; column++) {
      if (!qm_mask_has (mask, column, row) && !qm_mask_has (&pair.kept, column, row))
        any |= mark_cell (&pair, column, row, found);
    }
  }
  return any;
}
