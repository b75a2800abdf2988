/* What the parts of quadsrc share. */

#pragma once

#include <gst/gst.h>

#include "plugins/common/lock.h"

GST_DEBUG_CATEGORY_EXTERN (gst_quad_src_debug);

typedef enum {
  GST_QUAD_MEDIA_VIDEO,
  GST_QUAD_MEDIA_AUDIO,
  GST_QUAD_MEDIA_UNUSED, /* a stream that no pad asks for */
} GstQuadMedia;

#define GST_QUAD_N_MEDIA GST_QUAD_MEDIA_UNUSED

/* What the pads answer to a latency query. */
#define GST_QUAD_VIDEO_LATENCY (GST_SECOND / 30)
#define GST_QUAD_AUDIO_LATENCY (20 * GST_MSECOND)

typedef struct {
  gint width, height;
  gint fps_n, fps_d;
} GstQuadModeHint;

/* The element's properties of the same names. */
typedef struct {
  gchar *location;
  GstQuadModeHint hint;
  gint input;
  gchar *norm;
  gboolean loop;
  GstClockTime timeout;
} GstQuadSrcSettings;
