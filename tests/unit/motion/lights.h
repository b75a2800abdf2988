/* Changes of light, as a Lighting each. */

#pragma once

#include "tests/unit/motion/stage.h"

#define LIGHTING(name, formula)                                                                    \
  static inline gfloat name (gfloat level, gfloat x, gfloat y, gfloat t)                           \
  {                                                                                                \
    return formula;                                                                                \
  }

/* 1 in the middle of a lamp's pool, and 0 well outside it. */
static inline gfloat
pool (gfloat x, gfloat y)
{
  return expf (-((x - 0.35F) * (x - 0.35F) * 14 + (y - 0.5F) * (y - 0.5F) * 6));
}

LIGHTING (dimmed, (level * 0.4F))
LIGHTING (nearly_out, (level * 0.08F))
LIGHTING (out, 2)
LIGHTING (burnt_out, (level * 2.5F))
LIGHTING (lifted, level + 70)
LIGHTING (crushed, level - 90)
LIGHTING (gamma_raised, 255 * sqrtf (MAX (level, 0) / 255))
LIGHTING (gamma_lowered, (level * level * level / 255 / 255))
LIGHTING (dusk, (level * MAX (1 - t / 2, 0.1F)))
LIGHTING (exposure_settling, (level * (1 + 2 * expf (-2 * t) * cosf (3 * t))))
LIGHTING (lamp, (level * (1 + 1.2F * pool (x, y))))
LIGHTING (lamp_in_gloom, (level * (0.3F + pool (x, y))))
LIGHTING (half_dimmed, (level * CLAMP (0.35F + (x - 0.4F) * 4, 0.35F, 1)))
LIGHTING (sunbeam, x > 0.2F && x < 0.6F && y > 0.3F ? level * 1.7F : level)

/* What a lens sees of something that lies on it. */
LIGHTING (grey_cloth, 90 + 30 * x + 20 * y * y)
LIGHTING (slow_paint, level + (150 - level) * MIN (t * 2, 1))
LIGHTING (dark_hand, x < t * 2 ? 12 + 10 * y : level)
LIGHTING (passing_cloth, t < 1.2F ? 110 : level)
