/* One camera of quadmix: its properties, its latest picture, and whether that still counts. */

#pragma once

#include <gst/video/gstvideoaggregator.h>

#include "plugins/mix/painter.h"

#define GST_TYPE_QUAD_MIX_PAD (gst_quad_mix_pad_get_type ())
G_DECLARE_FINAL_TYPE (GstQuadMixPad, gst_quad_mix_pad, GST, QUAD_MIX_PAD, GstVideoAggregatorPad)

/* The number in the pad's name, which is its id in the roster. */
guint gst_quad_mix_pad_get_number (GstQuadMixPad *self);

gboolean gst_quad_mix_pad_is_joined (GstQuadMixPad *self);

/* Greater for a pad that started to talk more recently; 0 if it never has. */
guint gst_quad_mix_pad_get_talk_order (GstQuadMixPad *self);

/* Returns whether that is a change, which the caller notifies once it holds no lock. */
gboolean gst_quad_mix_pad_set_seat (GstQuadMixPad *self, guint seat);

gboolean gst_quad_mix_pad_is_seated (GstQuadMixPad *self);

/* The rest is for the aggregator's thread. */

/* Describes the buffers that follow. */
gboolean gst_quad_mix_pad_set_caps (GstQuadMixPad *self, const GstCaps *caps);

/* Takes @buffer, and returns it with a timestamp if it had none. */
GstBuffer *gst_quad_mix_pad_stamp (
    GstQuadMixPad *self, GstAggregator *aggregator, GstBuffer *buffer);

/* Both are for a live camera, and an output frame of @period at the aggregator's position. The
 * first tells the inbox of that frame, and the second takes the picture for it. */
void gst_quad_mix_pad_set_beat (
    GstQuadMixPad *self, GstAggregator *aggregator, GstClockTime period);
void gst_quad_mix_pad_read_inbox (
    GstQuadMixPad *self, GstAggregator *aggregator, GstClockTime period);

/* If the last thing taken from the pad was a gap that goes on for @at_least past the aggregator's
 * position, a GAP event for that part. Otherwise NULL. */
GstEvent *gst_quad_mix_pad_get_rest_of_gap (
    GstQuadMixPad *self, GstAggregator *aggregator, GstClockTime at_least);

/* Decides whether the camera has a signal in the frame at running time @now. Returns whether
 * that is a change. */
gboolean gst_quad_mix_pad_update_signal (
    GstQuadMixPad *self, GstClockTime now, GstClockTime timeout, gboolean *signal);

void gst_quad_mix_pad_get_view (GstQuadMixPad *self, gboolean show_still, QmCameraView *view);

/* The latest picture, or NULL. */
GstSample *gst_quad_mix_pad_get_sample (GstQuadMixPad *self);

/* Shows what @other does, which is the same camera's pad in another mix, until the next frame. */
void gst_quad_mix_pad_share_picture (GstQuadMixPad *self, GstQuadMixPad *other);

/* Forgets what the last run has left, once the aggregator has stopped. */
void gst_quad_mix_pad_reset (GstQuadMixPad *self);
