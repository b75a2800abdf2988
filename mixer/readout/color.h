/* Changes of colour space, matrix and range, in the fixed point of the kernels. */

#pragma once

#include "mixer/picture.h"

#define QM_GAIN_BITS 12
#define QM_BIAS_BITS 5

/* One output component: the bias plus each gain times its input's distance from 128. */
typedef struct {
  gint16 gains[3];
  gint16 bias; /* includes the half that rounds */
} QmFormula;

gboolean qm_pixels_are_rgb (QmPixels pixels);

/* Components are in the order Y, U, V or R, G, B. Returns whether they change at all. */
gboolean qm_color_plan (const QmFormat *from, const QmFormat *to, QmFormula formulas[3]);
