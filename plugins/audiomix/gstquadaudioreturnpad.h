/* An output of quadaudiomix that carries everyone but one input. Whatever happens downstream of it
 * stays there. */

#pragma once

#include "plugins/audiomix/gstquadaudioblock.h"

#define GST_TYPE_QUAD_AUDIO_RETURN_PAD (gst_quad_audio_return_pad_get_type ())
G_DECLARE_FINAL_TYPE (
    GstQuadAudioReturnPad, gst_quad_audio_return_pad, GST, QUAD_AUDIO_RETURN_PAD, GstPad)

GstPad *gst_quad_audio_return_pad_new (GstPadTemplate *template, guint number);
guint gst_quad_audio_return_pad_get_number (GstQuadAudioReturnPad *self);

/* Pushes the sum of @block without @own, which may be NULL. Returns whether anyone is listening. */
gboolean gst_quad_audio_return_pad_push (
    GstQuadAudioReturnPad *self, GstQuadAudioBlock *block, const gfloat *own);

/* Passes on an EOS or flush event of the main output. Does not take @event. */
void gst_quad_audio_return_pad_follow (
    GstQuadAudioReturnPad *self, const GstQuadAudioBlock *block, GstEvent *event);

/* Back to before the first block. Not while the mixing thread runs. */
void gst_quad_audio_return_pad_reset (GstQuadAudioReturnPad *self);
