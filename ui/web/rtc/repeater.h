/* Repeats a picture for a few seconds while no other comes. A browser sends a screen that stands
 * still about once a second, which the mixer would take for a lost signal. */

#pragma once

#include "ui/media/outlet.h"

/* The repeater lives as long as the outlet that is returned. */
QmOutlet *qm_repeater_new (QmOutlet *pictures);
