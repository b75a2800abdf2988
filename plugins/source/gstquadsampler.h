/* A live source of raw samples from a device, a FIFO or a file, which it repeats. It reads no
 * faster than they were taken. Not registered: quadsrc makes it. */

#pragma once

#include <gst/base/gstpushsrc.h>

#define GST_TYPE_QUAD_SAMPLER (gst_quad_sampler_get_type ())
G_DECLARE_FINAL_TYPE (GstQuadSampler, gst_quad_sampler, GST, QUAD_SAMPLER, GstPushSrc)

/* The element message for each second in which nothing is written to a FIFO. */
#define GST_QUAD_SAMPLER_IDLE "quadsampler-idle"

/* @rate is in samples a second, and @sample_size in bytes. */
GstElement *gst_quad_sampler_new (const gchar *path, guint rate, guint sample_size);
