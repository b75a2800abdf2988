/* Converts audio into and out of the format of the mix. */

#pragma once

#include <gst/audio/audio.h>

typedef struct GstQuadAudioConvert GstQuadAudioConvert;

/* @to is interleaved. NULL if there is no such conversion. */
GstQuadAudioConvert *gst_quad_audio_convert_new (const GstAudioInfo *from, const GstAudioInfo *to);
void gst_quad_audio_convert_free (GstQuadAudioConvert *self);

/* The frames that @in_frames will become. */
gsize gst_quad_audio_convert_get_frames (GstQuadAudioConvert *self, gsize in_frames);
/* @planes is NULL for silence. */
void gst_quad_audio_convert_run (
    GstQuadAudioConvert *self, gpointer *planes, gsize in_frames, gpointer out);

/* The output frames that are still inside the resampler. */
gint64 gst_quad_audio_convert_get_held (const GstQuadAudioConvert *self);
/* The input frames of silence that bring them out. */
gsize gst_quad_audio_convert_get_latency (GstQuadAudioConvert *self);
