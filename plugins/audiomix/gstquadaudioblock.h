/* What the parts of quadaudiomix share: the block that is being mixed. */

#pragma once

#include <gst/audio/audio.h>

#include "mixer/audio/samples.h"

GST_DEBUG_CATEGORY_EXTERN (gst_quad_audio_mix_debug);
#define GST_CAT_DEFAULT gst_quad_audio_mix_debug

#define GST_QUAD_AUDIO_MAX_INPUTS 128
#define GST_QUAD_AUDIO_BLOCK_TIME (GST_SECOND / QM_AUDIO_BLOCKS_PER_SECOND)

typedef struct {
  GstAudioInfo info;     /* of the mix, which is always interleaved F32 */
  GstAudioInfo src_info; /* of the main output */
  gint64 time;           /* running time, in frames */
  guint frames;          /* 10 ms, but for the last */
  GstClockTime latency;  /* from its running time until it is due; NONE if not live */

  GstSegment segment;
  guint32 seqnum; /* of the seek that led to it, if any */
  GstClockTime pts, duration, stream_time;
  gfloat volume;   /* the master's */
  gdouble *sum;    /* of all inputs */
  gfloat *scratch; /* as long as the sum */
} GstQuadAudioBlock;

static inline gint64
gst_quad_audio_block_to_frames (const GstQuadAudioBlock *block, GstClockTimeDiff time)
{
  gint64 frames = gst_util_uint64_scale_int_round (ABS (time), block->info.rate, GST_SECOND);

  return time < 0 ? -frames : frames;
}

static inline GstClockTime
gst_quad_audio_block_to_time (const GstQuadAudioBlock *block, gint64 frames)
{
  return gst_util_uint64_scale_int_round (frames, GST_SECOND, block->info.rate);
}
