/* Finds the samples that differ between two pictures by more than light can explain.
 *
 * Light changes levels but leaves edges where they are. So the cells whose edges are the same in
 * both pictures show what the light has done, to the whole scene and near each of them. */

#pragma once

#include "mixer/motion/sketch.h"

typedef struct {
  /* How much brighter each sample is than the light of the whole scene would have made it. */
  gint16 excess[QM_SKETCH_HEIGHT][QM_SKETCH_WIDTH];
  /* 2 if no light comes within the threshold of it, 1 if none comes within half of that, else 0.
   * Negative if it is darker. */
  gint8 marks[QM_SKETCH_HEIGHT][QM_SKETCH_WIDTH];
  gint threshold; /* as applied: a scene that has dimmed has less contrast */
} QmUnexplained;

/* FALSE if no mark would be 2 or -2, and @found is then not filled in. */
gboolean qm_light_explain (const QmSketch *before, const QmSketch *after, const QmMask *mask,
    gint threshold, QmUnexplained *found);
