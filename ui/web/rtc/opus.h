/* The Opus encoder of an outlet of the room's sound, in a branch of its own. */

#pragma once

#include "ui/media/outlet.h"

/* Returns a reference. All who ask for the same @raw share one encoder. */
QmOutlet *qm_opus_encode (QmOutlet *raw, GError **error);
