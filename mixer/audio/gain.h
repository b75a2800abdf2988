/* A volume that moves to each new value over one block, so that changes do not click. */

#pragma once

#include <glib.h>

/* Zeroed, it takes its first value at once. */
typedef struct {
  gboolean started;
  gfloat value;
} QmGain;

/* Scales a block in place. Returns FALSE, and touches nothing, if the result is silence.
 * @samples is NULL for a silent block, in which the gain can jump. */
gboolean qm_gain_apply (QmGain *gain, gfloat target, gfloat *samples, guint frames, guint channels);
