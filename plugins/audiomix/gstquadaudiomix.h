/* The quadaudiomix element. gstquadaudiomix.c has its pads, properties, events and queries;
 * gstquadaudiomixing.c has what its mixing thread does.
 *
 * Lock order: the parking lock, GstAggregator's own locks, the element's object lock, a pad's
 * object lock. None is held across a signal, a message or a push. */

#pragma once

#include "plugins/audiomix/gstquadaudiomixpad.h"
#include "plugins/audiomix/gstquadaudiooutput.h"
#include "plugins/audiomix/gstquadaudiovolume.h"
#include "plugins/common/lag.h"

#define GST_TYPE_QUAD_AUDIO_MIX (gst_quad_audio_mix_get_type ())
G_DECLARE_FINAL_TYPE (GstQuadAudioMix, gst_quad_audio_mix, GST, QUAD_AUDIO_MIX, GstAggregator)

struct _GstQuadAudioMix {
  GstAggregator parent;

  QmLag lag;

  /* Object lock. */
  GstQuadAudioVolume volume;
  GstClockTime level_interval;
  gint talker;
  guint32 seek_seqnum;

  /* Mixing thread, or any other while that is stopped. */
  GstQuadAudioBlock block;
  gboolean started;      /* the block has a time */
  gboolean is_early;     /* the timeout that comes next is only the inputs being ready */
  gint64 start_deadline; /* for decoders that are yet to link */
  GstQuadAudioOutput output;
  QmFloor floor;
  GstClockTime since_levels;
  guint32 pads_cookie;
  gboolean any_leaving;
  GPtrArray *inputs, *returns; /* the pads as of that cookie, by number */
};

/* GstAggregator's hooks. */
gboolean gst_quad_audio_mix_negotiate (GstAggregator *aggregator);
GstClockTime gst_quad_audio_mix_get_next_time (GstAggregator *aggregator);
GstFlowReturn gst_quad_audio_mix_aggregate (GstAggregator *aggregator, gboolean timeout);

/* Notifies if it is a change. */
void gst_quad_audio_mix_set_talker (GstQuadAudioMix *self, gint talker);
