/* An input of quadaudiomix. All of these are for the mixing thread. */

#pragma once

#include <gst/base/base.h>

#include "mixer/audio/voice.h"
#include "plugins/audiomix/gstquadaudioblock.h"

#define GST_TYPE_QUAD_AUDIO_MIX_PAD (gst_quad_audio_mix_pad_get_type ())
G_DECLARE_FINAL_TYPE (
    GstQuadAudioMixPad, gst_quad_audio_mix_pad, GST, QUAD_AUDIO_MIX_PAD, GstAggregatorPad)

/* The N of sink_N. */
guint gst_quad_audio_mix_pad_get_number (GstQuadAudioMixPad *self);

gboolean gst_quad_audio_mix_pad_set_caps (GstQuadAudioMixPad *self, GstCaps *caps);
/* The stream has ended. */
void gst_quad_audio_mix_pad_drain (GstQuadAudioMixPad *self);
/* Forgets the sound it holds, as the timeline or format of the mix changes. From any thread. */
void gst_quad_audio_mix_pad_restart (GstQuadAudioMixPad *self);

/* Call once the pad is released. Returns whether it needs one more block, to fade out in. */
gboolean gst_quad_audio_mix_pad_leave (GstQuadAudioMixPad *self);
gboolean gst_quad_audio_mix_pad_is_leaving (GstQuadAudioMixPad *self);

/* Takes in queued buffers, and returns how many frames it has from the start of @block. The pad
 * keeps @block, which is the same for all its life. */
gint64 gst_quad_audio_mix_pad_fill (GstQuadAudioMixPad *self, const GstQuadAudioBlock *block);

/* Call before the mix waits. Returns whether the next block has to wait for this input. */
gboolean gst_quad_audio_mix_pad_await (GstQuadAudioMixPad *self);

/* Adds its share to the sum of @block, and its voice to @floor. Returns that share, which lasts
 * until the next fill, or NULL for silence. */
const gfloat *gst_quad_audio_mix_pad_mix (
    GstQuadAudioMixPad *self, GstQuadAudioBlock *block, QmFloor *floor);
