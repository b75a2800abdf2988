/* Turns one input's buffers into a track on the timeline of the mix. */

#pragma once

#include "mixer/audio/track.h"
#include "plugins/audiomix/gstquadaudioblock.h"
#include "plugins/audiomix/gstquadaudioconvert.h"

/* Zeroed, it is ready. */
typedef struct {
  GstAudioInfo info; /* of the input; no rate until there are caps */
  QmTrack *track;

  /*< private >*/
  GstQuadAudioConvert *convert;
  QmPacket last; /* where the input has got to, if "started" */
  gboolean started;
  gfloat *samples;
  gsize n_samples;
} GstQuadAudioFeed;

/* Forgets all but the caps. */
void gst_quad_audio_feed_clear (GstQuadAudioFeed *self);

/* Writes @buffer to the track, or returns FALSE if it has to wait for room. @arrival is the running
 * time at which a live input delivered it, or NONE. */
gboolean gst_quad_audio_feed_write (GstQuadAudioFeed *self, const GstQuadAudioBlock *block,
    GstBuffer *buffer, const GstSegment *segment, GstClockTime arrival);

/* Writes what the resampler still holds, as the sound ends or changes its format. */
void gst_quad_audio_feed_drain (GstQuadAudioFeed *self, const GstQuadAudioBlock *block);
