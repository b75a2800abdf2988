/* A source pad of quadsrc: a bounded queue, and a thread that pushes from it. Whoever fills it is
 * never blocked, and never learns of what goes wrong downstream. */

#pragma once

#include "plugins/source/types.h"

#define GST_TYPE_QUAD_SRC_PAD (gst_quad_src_pad_get_type ())
G_DECLARE_FINAL_TYPE (GstQuadSrcPad, gst_quad_src_pad, GST, QUAD_SRC_PAD, GstPad)

GstQuadSrcPad *gst_quad_src_pad_new (GstPadTemplate *template, GstQuadMedia media);

/* Raw caps with the pixel or sample formats that the peer takes. */
GstCaps *gst_quad_src_pad_query_formats (GstQuadSrcPad *self);

/* Whether nobody looks at its pictures. From any thread. */
void gst_quad_src_pad_set_idle (GstQuadSrcPad *self, gboolean idle);
gboolean gst_quad_src_pad_is_idle (GstQuadSrcPad *self);

/* Takes @buffer, which is writable and stamped in running time. */
void gst_quad_src_pad_enqueue (GstQuadSrcPad *self, GstBuffer *buffer, GstCaps *caps);

/* Sends EOS after what is queued. A later buffer starts a new stream. */
void gst_quad_src_pad_end (GstQuadSrcPad *self);
