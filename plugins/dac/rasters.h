/* Between GStreamer's video and the pictures that the encoder takes. */

#pragma once

#include <gst/video/video.h>

#include "hw/composite/output/raster.h"

/* What can be sent in @standard, which may be QM_STANDARD_AUTO, with the best first. */
GstCaps *qm_dac_caps_for (QmStandardId standard);

/* The standard that suits @info. */
QmStandardId qm_dac_standard_of (const GstVideoInfo *info);

QmRasterFormat qm_dac_format_of (const GstVideoInfo *info);
QmRasterFrame qm_dac_frame_of (const GstVideoFrame *frame);
