/* Turns a block down as far as its peak needs, and slowly up again, where clipping would distort.
 * It looks ahead within the block only, and so adds no delay. */

#pragma once

#include <glib.h>

/* -0.18 dBFS. Sound that stays below it is not touched. */
#define QM_LIMITER_CEILING 0.98f

/* Zeroed, it is at rest. */
typedef struct {
  gfloat gain; /* 0 before the first block */
  guint hold;  /* blocks until the gain may rise */
} QmLimiter;

void qm_limiter_apply (QmLimiter *limiter, gfloat *samples, guint frames, guint channels);
