/* Watches the video decoder of one private pipeline, to tell whether a failure is the fault of
 * hardware. decodebin passes over a decoder that does not open, but not one that fails later. */

#pragma once

#include <gst/gst.h>

gboolean gst_quad_is_hardware_decoder (GstElementFactory *factory);

typedef struct _GstQuadDecoderWatch GstQuadDecoderWatch;

/* Free it only after the pipeline has stopped. The other functions are for any thread. */
GstQuadDecoderWatch *gst_quad_decoder_watch_new (void);
void gst_quad_decoder_watch_free (GstQuadDecoderWatch *self);

/* These take each element that is added at any depth, and each error message. */
void gst_quad_decoder_watch_add (GstQuadDecoderWatch *self, GstElement *element);
void gst_quad_decoder_watch_hear (GstQuadDecoderWatch *self, GstMessage *error);

/* NULL if the video needs no decoder. Factories last as long as the registry. */
GstElementFactory *gst_quad_decoder_watch_get_factory (GstQuadDecoderWatch *self);

/* For a pipeline that has failed or stalled: whether software might do better. */
gboolean gst_quad_decoder_watch_blames_hardware (GstQuadDecoderWatch *self);
