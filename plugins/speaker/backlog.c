#include "plugins/speaker/backlog.h"

#include <string.h>

#include "mixer/audio/limiter.h"
#include "plugins/audiomix/gstquadaudiofeed.h"

/* Where the card's own time begins, in seconds: later than any running time. To the track every
 * packet is then a late one, which it plays as soon as is safe, whatever the timestamp. */
#define CARD_EPOCH (G_GINT64_CONSTANT (10) * 365 * 24 * 3600)

struct GstQuadBacklog {
  GstQuadAudioFeed feed;
  GstQuadAudioBlock block;
  QmLimiter limiter;
  guint frames;
  gint64 last_read; /* the card's time at the start of that block, in frames */
  GTimeSpan last_read_at;
};

GstQuadBacklog *
gst_quad_backlog_new (const GstAudioInfo *info, guint frames)
{
  GstQuadBacklog *self = g_new0 (GstQuadBacklog, 1);

  self->block.info = *info;
  self->frames = frames;
  self->last_read = CARD_EPOCH * info->rate;
  gst_audio_info_init (&self->feed.info);
  self->feed.track = qm_track_new (info->rate, info->channels, self->last_read);
  /* A track that has been read fades its first sound in. */
  qm_track_read (self->feed.track, frames);
  return self;
}

void
gst_quad_backlog_free (GstQuadBacklog *self)
{
  gst_quad_audio_feed_clear (&self->feed);
  g_free (self);
}

void
gst_quad_backlog_write (GstQuadBacklog *self, GstBuffer *buffer, const GstAudioInfo *info,
    const GstSegment *segment, GTimeSpan now)
{
  gint rate = self->block.info.rate;
  /* Counting whole blocks alone would turn a steady drift into steps. */
  GstClockTime into_block = MIN ((GstClockTime) (now - self->last_read_at) * GST_USECOND,
      GST_FRAMES_TO_CLOCK_TIME (self->frames, rate));

  if (!gst_audio_info_is_equal (info, &self->feed.info)) {
    gst_quad_audio_feed_drain (&self->feed, &self->block);
    self->feed.info = *info;
  }
  gst_quad_audio_feed_write (&self->feed, &self->block, buffer, segment,
      GST_FRAMES_TO_CLOCK_TIME (self->last_read, rate) + into_block);
}

void
gst_quad_backlog_read (GstQuadBacklog *self, gfloat *samples, GTimeSpan now)
{
  const gfloat *sound = qm_track_read (self->feed.track, self->frames);
  gsize size = (gsize) self->frames * self->block.info.bpf;

  self->last_read += self->frames;
  self->last_read_at = now;
  if (sound) {
    memcpy (samples, sound, size);
    qm_limiter_apply (&self->limiter, samples, self->frames, self->block.info.channels);
  } else {
    memset (samples, 0, size);
  }
}

GTimeSpan
gst_quad_backlog_get_length (const GstQuadBacklog *self)
{
  return qm_track_available (self->feed.track) * G_TIME_SPAN_SECOND / self->block.info.rate;
}
