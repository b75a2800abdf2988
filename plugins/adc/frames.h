/* The board's pictures as GStreamer's frames. */

#pragma once

#include <gst/video/video.h>

#include "hw/composite/input/store.h"

void gst_quad_adc_describe (const QmWindow *window, GstVideoInfo *info);

/* Copies @bank into @buffer, and flags its field order. */
gboolean gst_quad_adc_read_out (const QmBank *bank, const GstVideoInfo *info, GstBuffer *buffer);
