/* What light does not explain falls into patches. That of a thing has an outline which only one of
 * the pictures shows. A pool of light on a bare wall fades out instead, and a surface that infrared
 * shows in another shade has its outline in both. */

#include "mixer/motion/change.h"

#include <stdlib.h>
#include <string.h>

/* The share of a thing's outline that is new, at least. */
#define MIN_NEW_OUTLINE 0.4
/* Slopes belong to the same edge if the square of the cosine between them is above this, and
 * neither is a ripple beside the other. */
#define PARALLEL 0.9F
#define MAX_SLOPE_RATIO 8
#define SHADES 8

typedef struct {
  const QmSketch *before, *after;
  QmChangeScratch *scratch;
  /* Of the samples that changed. */
  gint brighter, darker;
  gint shades_before[SHADES], shades_after[SHADES];
} Survey;

static gboolean
is_sample (gint x, gint y)
{
  return x >= 0 && x < QM_SKETCH_WIDTH && y >= 0 && y < QM_SKETCH_HEIGHT;
}

/* A patch also takes in fainter samples, or one that is barely over the threshold would be full of
 * holes. */
static gboolean
has_changed (const Survey *survey, gint x, gint y)
{
  return abs (survey->scratch->unexplained.marks[y][x]) == 2;
}

static gboolean
is_edge_in_both (const Survey *survey, gint x, gint y)
{
  gfloat ax = survey->before->across[y][x], ay = survey->before->down[y][x];
  gfloat bx = survey->after->across[y][x], by = survey->after->down[y][x];
  gfloat a = ax * ax + ay * ay, b = bx * bx + by * by, both = ax * bx + ay * by;

  return both * both > PARALLEL * a * b &&
      MAX (a, b) < MAX_SLOPE_RATIO * MAX_SLOPE_RATIO * MIN (a, b);
}

/* Of the outline between a sample of a patch and the next one in a direction. */
static gboolean
is_new_outline (const Survey *survey, gint x, gint y, gint dx, gint dy)
{
  const QmUnexplained *found = &survey->scratch->unexplained;
  gint in = is_sample (x - dx, y - dy), out = 1 + is_sample (x + 2 * dx, y + 2 * dy);
  gint sign = found->marks[y][x] > 0 ? 1 : -1;
  gint inside = MAX (sign * found->excess[y][x], sign * found->excess[y - in * dy][x - in * dx]);
  gint outside =
      MIN (sign * found->excess[y + dy][x + dx], sign * found->excess[y + out * dy][x + out * dx]);

  return inside - outside > found->threshold / 3 && !is_edge_in_both (survey, x, y);
}

/* Lists the patch that holds a sample. Returns its size, or 0 if it is not a thing. */
static gint
trace_patch (Survey *survey, gint first_x, gint first_y)
{
  static const gint steps[][2] = { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } };
  QmChangeScratch *scratch = survey->scratch;
  gint sign = scratch->unexplained.marks[first_y][first_x] > 0 ? 1 : -1;
  gint size = 1, outline = 0, new_outline = 0;

  scratch->patch[0].x = first_x;
  scratch->patch[0].y = first_y;
  scratch->seen[first_y][first_x] = TRUE;
  for (gint i = 0; i < size; i++) {
    gint x = scratch->patch[i].x, y = scratch->patch[i].y;

#pragma GCC unroll 4
    for (guint j = 0; j < G_N_ELEMENTS (steps); j++) {
      gint next_x = x + steps[j][0], next_y = y + steps[j][1];

      if (!is_sample (next_x, next_y))
        continue;
      if (scratch->unexplained.marks[next_y][next_x] * sign <= 0) {
        outline++;
        new_outline += is_new_outline (survey, x, y, steps[j][0], steps[j][1]);
      } else if (!scratch->seen[next_y][next_x]) {
        scratch->seen[next_y][next_x] = TRUE;
        scratch->patch[size].x = next_x;
        scratch->patch[size++].y = next_y;
      }
    }
  }
  return new_outline > MIN_NEW_OUTLINE * outline ? size : 0;
}

static void
count_shades (Survey *survey, gint size)
{
  for (gint i = 0; i < size; i++) {
    gint x = survey->scratch->patch[i].x, y = survey->scratch->patch[i].y;
    gint after = survey->after->levels[y][x];
    gint before = after - survey->scratch->unexplained.excess[y][x]; /* in the same light */

    if (!has_changed (survey, x, y))
      continue;
    survey->brighter += after > before;
    survey->darker += after < before;
    survey->shades_before[before * SHADES / 256]++;
    survey->shades_after[after * SHADES / 256]++;
  }
}

/* A thing that went from one place to another has the same shades in both pictures, and has made
 * one place as much brighter as the other darker. */
static gint
count_doubles (const Survey *survey)
{
  gint in_both = 0;

  for (gint i = 0; i < SHADES; i++)
    in_both += MIN (survey->shades_before[i], survey->shades_after[i]);
  return MIN (in_both, MIN (survey->brighter, survey->darker));
}

QmChange
qm_change_measure (const QmSketch *before, const QmSketch *after, const QmMask *mask,
    gint threshold, QmChangeScratch *scratch)
{
  Survey survey = { before, after, scratch };

  if (!qm_light_explain (before, after, mask, threshold, &scratch->unexplained))
    return (QmChange){ 0 };

  memset (scratch->seen, 0, sizeof scratch->seen);
  for (gint y = 0; y < QM_SKETCH_HEIGHT; y++) {
    for (gint x = 0; x < QM_SKETCH_WIDTH; x++) {
      if (has_changed (&survey, x, y) && !scratch->seen[y][x])
        count_shades (&survey, trace_patch (&survey, x, y));
    }
  }

  gint changed = survey.brighter + survey.darker;

  return (QmChange){ changed, changed - count_doubles (&survey) };
}
