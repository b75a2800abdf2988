/* The property types that quadadc and quaddac share. */

#pragma once

#include <glib-object.h>

#include "hw/composite/standard.h"

#define GST_TYPE_QUAD_STANDARD (gst_quad_standard_get_type ())
GType gst_quad_standard_get_type (void);

#define GST_TYPE_QUAD_SAMPLE_FORMAT (gst_quad_sample_format_get_type ())
GType gst_quad_sample_format_get_type (void);
