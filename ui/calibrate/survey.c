#include "ui/calibrate/survey.h"

#include <math.h>
#include <stdlib.h>

/* The original's margins: a threshold of 48 over a noise of 30, and an area of 1000 samples between
 * a dog of 570 and a person of 2660. */
#define OVER_NOISE (48.0 / 30)
#define OVER_IGNORED (1000.0 / 570)
#define UNDER_CAUGHT (1000.0 / 2660)
/* Below these, shadows and insects count, however quiet the camera is. */
#define MIN_THRESHOLD 24
#define MIN_AREA 0.2
/* What is to be caught must be this many times what is to be ignored. */
#define MIN_GAP 1.3
/* A cell has moved if it differs by this many times what is usual, within these bounds. */
#define UNUSUAL 3
#define MAX_NOISE 80
/* It is restless if it moves in one of so many comparisons. */
#define RESTLESS 3

typedef guint8 Differences[QM_MASK_ROWS][QM_MASK_COLUMNS];

static void
compare (const QmSketch *before, const QmSketch *after, Differences largest)
{
  for (gint y = 0; y < QM_SKETCH_HEIGHT; y++) {
    for (gint x = 0; x < QM_SKETCH_WIDTH; x++) {
      guint8 *cell = &largest[y / QM_CELL_SIZE][x / QM_CELL_SIZE];

      *cell = MAX (*cell, abs (after->levels[y][x] - before->levels[y][x]));
    }
  }
}

/* Compares each shot but the first with the one that the detector would. */
static Differences *
compare_all (GPtrArray *film)
{
  Differences *all = g_new0 (Differences, film->len - 1);
  QmShot **shots = (QmShot **) film->pdata;

  for (guint i = 1, earlier = 0; i < film->len; i++) {
    while (shots[i]->time - shots[earlier + 1]->time >= QM_MOTION_DEFAULT_INTERVAL)
      earlier++;
    compare (&shots[earlier]->sketch, &shots[i]->sketch, all[i - 1]);
  }
  return all;
}

static guint
find_usual (Differences *all, guint n, const QmMask *mask)
{
  guint counts[256] = { 0 }, usual = 0, rest = n * (QM_MASK_CELLS - qm_mask_count (mask)) / 2;

  for (guint i = 0; i < n; i++) {
    for (gint row = 0; row < QM_MASK_ROWS; row++) {
      for (gint column = 0; column < QM_MASK_COLUMNS; column++)
        counts[all[i][row][column]] += !qm_mask_has (mask, column, row);
    }
  }
  while (rest > counts[usual])
    rest -= counts[usual++];
  return usual;
}

static QmMask
widen (const QmMask *mask)
{
  QmMask wide;

  for (gint row = 0; row < QM_MASK_ROWS; row++) {
    guint32 cells = mask->rows[MAX (row - 1, 0)] | mask->rows[row] |
        mask->rows[MIN (row + 1, QM_MASK_ROWS - 1)];

    wide.rows[row] = cells << 1 | cells | cells >> 1;
  }
  return wide;
}

/* The cells that differ by more than @limit at least @times. */
static QmMask
find_moving (Differences *all, guint n, guint limit, guint times, const QmMask *mask)
{
  QmMask moving = { 0 };

  for (gint row = 0; row < QM_MASK_ROWS; row++) {
    for (gint column = 0; column < QM_MASK_COLUMNS; column++) {
      guint count = 0;

      for (guint i = 0; i < n; i++)
        count += all[i][row][column] > limit;
      if (count >= times && !qm_mask_has (mask, column, row))
        qm_mask_add (&moving, column, row);
    }
  }
  return moving;
}

static guint
find_largest (Differences *all, guint n, const QmMask *mask)
{
  guint largest = 0;

  for (guint i = 0; i < n; i++) {
    for (gint row = 0; row < QM_MASK_ROWS; row++) {
      for (gint column = 0; column < QM_MASK_COLUMNS; column++)
        largest = MAX (largest, qm_mask_has (mask, column, row) ? 0 : all[i][row][column]);
    }
  }
  return largest;
}

QmStillness
qm_survey_stillness (GPtrArray *film, const QmMask *mask)
{
  g_autofree Differences *all = compare_all (film);
  guint n = film->len - 1, usual = find_usual (all, n, mask);
  guint limit = CLAMP (UNUSUAL * usual, MIN_THRESHOLD, MAX_NOISE);
  QmMask restless = find_moving (all, n, limit, n / RESTLESS + 1, mask), left_out = *mask;
  QmStillness found = { .restless = widen (&restless) };

  qm_mask_join (&left_out, &found.restless);
  found.passing = find_moving (all, n, limit, 1, &left_out);

  QmMask disturbed = widen (&found.passing);

  qm_mask_join (&left_out, &disturbed);
  found.noise = MAX (find_largest (all, n, &left_out), usual);
  found.threshold = CLAMP (lround (found.noise * OVER_NOISE), MIN_THRESHOLD, 255);
  return found;
}

gdouble
qm_survey_peak (GPtrArray *film, const QmMotionRule *rule)
{
  g_autoptr (QmMotionDetector) detector = qm_motion_detector_new ();
  gdouble peak = 0, last = 0;

  for (guint i = 0; i < film->len; i++) {
    const QmShot *shot = film->pdata[i];
    gdouble area = qm_motion_detector_look (detector, rule, &shot->sketch, shot->time).area;

    /* An alarm takes two looks. */
    peak = MAX (peak, MIN (area, last));
    last = area;
  }
  return peak;
}

gdouble
qm_survey_choose_area (gdouble to_ignore, gdouble to_catch)
{
  if (to_catch < 0)
    return CLAMP (to_ignore * OVER_IGNORED, QM_MOTION_DEFAULT_AREA, 100);
  if (to_catch < MIN_GAP * MAX (to_ignore, MIN_AREA))
    return 0;

  gdouble area = CLAMP (to_catch * UNDER_CAUGHT, MIN_AREA, QM_MOTION_DEFAULT_AREA);

  return area >= to_ignore * OVER_IGNORED ? area : sqrt (to_ignore * to_catch);
}
