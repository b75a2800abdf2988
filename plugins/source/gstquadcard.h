/* Captures from an ALSA device, in buffers of 10 ms stamped by the pipeline's clock. Samples are
 * never dropped or repeated to follow that clock.
 *
 * alsasrc will not do: when it cannot recover from an overrun, as after a sound server restarts,
 * it tries again for ever, at full speed, and can no longer be stopped. */

#pragma once

#include <gst/base/gstpushsrc.h>

#define GST_TYPE_QUAD_CARD (gst_quad_card_get_type ())
G_DECLARE_FINAL_TYPE (GstQuadCard, gst_quad_card, GST, QUAD_CARD, GstPushSrc)

GstElement *gst_quad_card_new (const gchar *device);
