/* Notices that a scene's detail has gone and stays gone. Times are in nanoseconds. */

#pragma once

#include "mixer/motion/sketch.h"

/* How each cell stands out from those around it. Even shading has none. */
typedef gfloat QmRelief[QM_MASK_ROWS][QM_MASK_COLUMNS];

/* Starts as zeros, and knows no scene then. */
typedef struct {
  QmRelief scene;     /* as it has been of late */
  gint64 looming_for; /* how much longer darkness would be put down to what came near */
  gint64 hidden_for;
  gboolean covered;
} QmCover;

/* @area is the per cent of the picture that has just moved. A picture that goes dark is covered
 * only if something large came before it, or with @dark_is_covered. */
void qm_cover_look (QmCover *cover, const QmSketch *sketch, const QmMask *mask, gint64 elapsed,
    gdouble area, gboolean dark_is_covered);
