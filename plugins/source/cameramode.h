/* Choosing among the modes of a camera. */

#pragma once

#include "plugins/source/types.h"

/* The best raw or MJPEG mode in @offered, or NULL if there is none. What counts, in order: a size
 * within the hint, fluid motion, the largest size, the full rate, raw rather than MJPEG. */
GstCaps *gst_quad_camera_mode_choose (const GstCaps *offered, const GstQuadModeHint *hint);
