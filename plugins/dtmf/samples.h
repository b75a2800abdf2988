/* What quaddtmf does to interleaved S16 or F32 audio. */

#pragma once

#include <gst/audio/audio.h>

/* The mean of the channels, with full scale 1. */
void gst_quad_dtmf_downmix (
    const GstAudioInfo *info, gconstpointer frames, gsize n_frames, gfloat *mono);

/* Applies part of a fade of @length frames, of which @done lie before @frames. A fade out leaves
 * silence after it. */
void gst_quad_dtmf_fade (const GstAudioInfo *info, gpointer frames, gsize n_frames, gboolean out,
    guint64 done, guint length);
