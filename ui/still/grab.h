/* One picture from a camera, a stream or a film. */

#pragma once

#include "ui/still/still.h"

/* Opens @location with quadsrc, and takes the picture that it shows @delay after its first. Blocks.
 * The camera is named by the location, without its passwords. */
QmStill *qm_still_grab (const gchar *location, GTimeSpan delay, GError **error);
