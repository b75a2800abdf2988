/* The streaming half of quadmix: a GstVideoAggregator whose output does not depend on its inputs'
 * formats, and that no missing input can hold up. Its pads are GstQuadMixPads. */

#pragma once

#include <gst/video/gstvideoaggregator.h>

#define GST_TYPE_QUAD_MIX_BASE (gst_quad_mix_base_get_type ())
G_DECLARE_DERIVABLE_TYPE (GstQuadMixBase, gst_quad_mix_base, GST, QUAD_MIX_BASE, GstVideoAggregator)

struct _GstQuadMixBaseClass {
  GstVideoAggregatorClass parent_class;
};

/* While its source pad is unlinked, the mix is then blind: it follows the cameras and their signal,
 * but makes no frames. Call before it starts. */
void gst_quad_mix_base_allow_unlinked (GstQuadMixBase *self);

/* For the aggregator's thread. Its output buffer is then empty. */
gboolean gst_quad_mix_base_is_blind (GstQuadMixBase *self);
