/* The video that quadmix takes and makes, in GStreamer's terms and in the mixer's. */

#pragma once

#include <gst/video/video.h>

#include "mixer/layout/layout.h"

#define QM_MIX_SIZES                                                                               \
  "width = (int) [ 1, " G_STRINGIFY (QM_PICTURE_MAX_SIZE) " ], "                                   \
                                                          "height = (int) [ 1, " G_STRINGIFY (     \
                                                              QM_PICTURE_MAX_SIZE) " ]"

#define QM_MIX_SINK_CAPS                                                                           \
  "video/x-raw, format = (string) { I420, YV12, NV12, YUY2, UYVY, Y42B, Y444, BGRx, RGBx, xRGB, "  \
  "xBGR, BGRA, RGBA, ARGB, ABGR, RGB, BGR, GRAY8 }, " QM_MIX_SIZES ", "                            \
  "framerate = (fraction) [ 0, max ]"

#define QM_MIX_SRC_CAPS                                                                            \
  "video/x-raw, format = (string) { I420, NV12, BGRx, GRAY8 }, " QM_MIX_SIZES ", "                 \
  "framerate = (fraction) [ 1/3600, 1000/1 ], interlace-mode = (string) progressive"

/* Settles what downstream has left open, without regard to the inputs. */
GstCaps *qm_mix_fixate_output (const GstCaps *offered);

QmPicture qm_mix_picture_of (const GstVideoFrame *frame);
QmShape qm_mix_shape_of (const GstVideoInfo *info);
