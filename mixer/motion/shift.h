/* Tells a camera that has moved from a scene in which something has. */

#pragma once

#include "mixer/motion/sketch.h"

/* Whether the whole scene has shifted, by up to a third of the picture each way. */
gboolean qm_shift_is_global (const QmSketch *before, const QmSketch *after);
