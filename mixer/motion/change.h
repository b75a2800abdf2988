/* Measures what has moved between two pictures. */

#pragma once

#include "mixer/motion/light.h"

/* In samples. */
typedef struct {
  gint changed;
  /* A thing that moves changes the place that it left and the place that it came to. This counts
   * it once. */
  gint moved;
} QmChange;

/* Room to work in, so that nothing is allocated. */
typedef struct {
  QmUnexplained unexplained;
  guint8 seen[QM_SKETCH_HEIGHT][QM_SKETCH_WIDTH];
  struct {
    guint8 x, y;
  } patch[QM_SKETCH_SAMPLES];
} QmChangeScratch;

QmChange qm_change_measure (const QmSketch *before, const QmSketch *after, const QmMask *mask,
    gint threshold, QmChangeScratch *scratch);
