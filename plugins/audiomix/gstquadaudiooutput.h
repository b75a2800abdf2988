/* Makes the buffers of one output, the main one or a return, from the sum of a block. */

#pragma once

#include "mixer/audio/gain.h"
#include "mixer/audio/limiter.h"
#include "plugins/audiomix/gstquadaudioblock.h"
#include "plugins/audiomix/gstquadaudioconvert.h"

/* Zeroed, it is ready for a format. */
typedef struct {
  GstQuadAudioConvert *convert; /* NULL without a format */

  /*< private >*/
  GstAudioInfo mix_info, info;
  QmGain gain;
  QmLimiter limiter;
  gint64 next_time; /* of the block that would follow on, if "started" */
  gboolean started;
} GstQuadAudioOutput;

void gst_quad_audio_output_clear (GstQuadAudioOutput *self);

/* What @pad should send, given the caps its peers @allow: what it sends now if it still can, or
 * else the nearest to @wish. NULL if nothing is allowed. */
GstCaps *gst_quad_audio_output_choose_caps (GstPad *pad, GstCaps *allow, const GstAudioInfo *wish);

gboolean gst_quad_audio_output_set_format (
    GstQuadAudioOutput *self, const GstQuadAudioBlock *block, const GstAudioInfo *info);

/* The sum without @own, which may be NULL, at @volume times the master's. */
GstBuffer *gst_quad_audio_output_render (
    GstQuadAudioOutput *self, GstQuadAudioBlock *block, const gfloat *own, gfloat volume);
