#include "mixer/motion/cover.h"

#include <math.h>

#define SECOND G_GINT64_CONSTANT (1000000000)
#define PATIENCE (2 * SECOND)
/* The scene is learnt quickly when it gains detail, and forgotten slowly. */
#define LEARNING SECOND
#define FORGETTING (30 * SECOND)
/* A scene with less mean relief has none to lose. */
#define MIN_DETAIL 0.75F
/* The share of its detail that a hidden scene has left, at most. */
#define HIDDEN 0.25F
/* A picture that correlates with the scene this well still shows it, however faintly. */
#define RESEMBLANCE 0.5F
/* A thing that fills this many per cent of the picture is near enough to cover it. */
#define LOOMING_AREA 25
#define LOOMING_TIME (3 * SECOND / 2)

typedef struct {
  gfloat level, detail, scene_detail, resemblance;
} View;

static gfloat
find_relief (const QmSketch *sketch, const QmMask *mask, gint x, gint y)
{
  if (qm_mask_has (mask, x, y) || qm_mask_has (mask, x - 1, y) || qm_mask_has (mask, x + 1, y) ||
      qm_mask_has (mask, x, y - 1) || qm_mask_has (mask, x, y + 1))
    return 0;

  gint around = sketch->cells[y][x - 1] + sketch->cells[y][x + 1] + sketch->cells[y - 1][x] +
      sketch->cells[y + 1][x];

  return sketch->cells[y][x] - around / 4.0F;
}

static View
survey (const QmCover *cover, const QmSketch *sketch, const QmMask *mask, QmRelief relief)
{
  gfloat n = 0, level = 0, detail = 0, scene_detail = 0, own = 1, scene = 1, both = 0;

  for (gint y = 1; y < QM_MASK_ROWS - 1; y++) {
    for (gint x = 1; x < QM_MASK_COLUMNS - 1; x++) {
      if (qm_mask_has (mask, x, y))
        continue;
      relief[y][x] = find_relief (sketch, mask, x, y);
      n++;
      level += sketch->cells[y][x];
      detail += fabsf (relief[y][x]);
      scene_detail += fabsf (cover->scene[y][x]);
      own += relief[y][x] * relief[y][x];
      scene += cover->scene[y][x] * cover->scene[y][x];
      both += relief[y][x] * cover->scene[y][x];
    }
  }
  n = MAX (n, 1);
  return (View){ level / n, detail / n, scene_detail / n, both / sqrtf (own * scene) };
}

static void
learn (QmCover *cover, QmRelief relief, gfloat share)
{
  for (gint y = 0; y < QM_MASK_ROWS; y++) {
    for (gint x = 0; x < QM_MASK_COLUMNS; x++) {
      gfloat step = relief[y][x] - cover->scene[y][x];

      /* Not all the way to 0, as the smallest floats are slow. */
      if (fabsf (step) > 0.01F)
        cover->scene[y][x] += share * step;
    }
  }
}

void
qm_cover_look (QmCover *cover, const QmSketch *sketch, const QmMask *mask, gint64 elapsed,
    gdouble area, gboolean dark_is_covered)
{
  QmRelief relief = { 0 };
  View view = survey (cover, sketch, mask, relief);
  gboolean faded = view.scene_detail >= MIN_DETAIL && view.detail < HIDDEN * view.scene_detail;
  gboolean dark = view.level < QM_DARK_LEVEL;

  /* One picture after a gap does not show that the scene stayed hidden. */
  elapsed = MIN (elapsed, SECOND);
  cover->looming_for = area >= LOOMING_AREA ? LOOMING_TIME : MAX (cover->looming_for - elapsed, 0);

  if (faded && view.resemblance < RESEMBLANCE &&
      (!dark || dark_is_covered || cover->looming_for > 0 || cover->hidden_for > 0))
    cover->hidden_for = MIN (cover->hidden_for + elapsed, PATIENCE);
  else
    cover->hidden_for = 0;
  cover->covered = cover->hidden_for == PATIENCE;

  if (!faded && view.detail >= MIN_DETAIL)
    learn (cover, relief,
        (gfloat) elapsed / (gfloat) (view.detail > view.scene_detail ? LEARNING : FORGETTING));
}
