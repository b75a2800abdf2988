/* The GTypes of QmLayout and QmScaling. */

#pragma once

#include <glib-object.h>

#include "mixer/layout/layout.h"

#define GST_TYPE_QUAD_MIX_LAYOUT (gst_quad_mix_layout_get_type ())
#define GST_TYPE_QUAD_MIX_SCALING (gst_quad_mix_scaling_get_type ())
GType gst_quad_mix_layout_get_type (void);
GType gst_quad_mix_scaling_get_type (void);
