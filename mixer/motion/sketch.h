/* A picture reduced to what motion is judged on: the same few samples of brightness at any size and
 * in any format, from 0 for black to 255 for white. */

#pragma once

#include "mixer/motion/mask.h"
#include "mixer/picture.h"

/* Samples along the side of a mask's cell. */
#define QM_CELL_SIZE 4
#define QM_CELL_SAMPLES (QM_CELL_SIZE * QM_CELL_SIZE)
#define QM_SKETCH_WIDTH (QM_MASK_COLUMNS * QM_CELL_SIZE)
#define QM_SKETCH_HEIGHT (QM_MASK_ROWS * QM_CELL_SIZE)
#define QM_SKETCH_SAMPLES (QM_SKETCH_WIDTH * QM_SKETCH_HEIGHT)

/* A picture that is darker than this may show nothing for want of light. */
#define QM_DARK_LEVEL 40

typedef struct {
  guint8 levels[QM_SKETCH_HEIGHT][QM_SKETCH_WIDTH];
  guint8 cells[QM_MASK_ROWS][QM_MASK_COLUMNS]; /* the mean of each */
  /* The next sample less the one before; 0 at the picture's edges. */
  gint16 across[QM_SKETCH_HEIGHT][QM_SKETCH_WIDTH];
  gint16 down[QM_SKETCH_HEIGHT][QM_SKETCH_WIDTH];
} QmSketch;

void qm_sketch_draw (QmSketch *sketch, const QmPicture *picture);
