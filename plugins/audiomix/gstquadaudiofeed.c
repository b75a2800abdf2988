#include "plugins/audiomix/gstquadaudiofeed.h"

void
gst_quad_audio_feed_clear (GstQuadAudioFeed *self)
{
  g_clear_pointer (&self->track, qm_track_free);
  g_clear_pointer (&self->convert, gst_quad_audio_convert_free);
  g_free (self->samples);
  *self = (GstQuadAudioFeed){ .info = self->info };
}

/* Fills in the samples of @packet, whose time is that of the first input frame. */
static void
convert (GstQuadAudioFeed *self, const GstQuadAudioBlock *block, gpointer *planes, gsize frames,
    QmPacket *packet)
{
  packet->time -= gst_quad_audio_convert_get_held (self->convert);
  packet->frames = gst_quad_audio_convert_get_frames (self->convert, frames);

  gsize n_samples = packet->frames * block->info.channels;

  if (n_samples >= self->n_samples) {
    self->n_samples = n_samples + 1;
    self->samples = g_renew (gfloat, self->samples, self->n_samples);
  }
  gst_quad_audio_convert_run (self->convert, planes, frames, self->samples);
  if (GST_AUDIO_INFO_IS_FLOAT (&self->info))
    qm_samples_sanitize (self->samples, n_samples);
  packet->samples = self->samples;
}

void
gst_quad_audio_feed_drain (GstQuadAudioFeed *self, const GstQuadAudioBlock *block)
{
  gint64 held = self->convert ? gst_quad_audio_convert_get_held (self->convert) : 0;

  if (held > 0) {
    QmPacket packet = self->last;

    packet.discont = FALSE;
    convert (self, block, NULL, gst_quad_audio_convert_get_latency (self->convert) + 1, &packet);
    packet.frames = MIN (packet.frames, (gsize) held);
    qm_track_write (self->track, &packet);
  }
  g_clear_pointer (&self->convert, gst_quad_audio_convert_free);
}

/* Where @pts falls in the mix. Sound with no timestamp follows on from the sound before it. */
static gint64
place (const GstQuadAudioFeed *self, const GstQuadAudioBlock *block, const GstSegment *segment,
    GstClockTime pts)
{
  if (segment->format == GST_FORMAT_TIME && GST_CLOCK_TIME_IS_VALID (pts)) {
    GstClockTime time = gst_segment_to_running_time (segment, GST_FORMAT_TIME, pts);

    if (time <= G_MAXINT64)
      return gst_quad_audio_block_to_frames (block, time);
  }
  return self->started ? self->last.time : block->time;
}

static void
write_gap (GstQuadAudioFeed *self, const GstQuadAudioBlock *block, GstBuffer *gap,
    const GstSegment *segment)
{
  gint64 end = place (self, block, segment, GST_BUFFER_PTS (gap));

  if (GST_BUFFER_DURATION (gap) <= G_MAXINT64)
    end += gst_quad_audio_block_to_frames (block, GST_BUFFER_DURATION (gap));
  if (self->started && end <= self->last.time)
    return;
  gst_quad_audio_feed_drain (self, block);
  qm_track_write_gap (self->track, end);
  self->last.time = end;
  self->started = TRUE;
}

static void
write_sound (
    GstQuadAudioFeed *self, const GstQuadAudioBlock *block, GstBuffer *buffer, QmPacket *packet)
{
  GstAudioBuffer audio;

  if (!self->convert)
    self->convert = gst_quad_audio_convert_new (&self->info, &block->info);
  if (!self->convert || !gst_audio_buffer_map (&audio, &self->info, buffer, GST_MAP_READ)) {
    GST_WARNING ("Cannot convert %" GST_PTR_FORMAT, buffer);
    return;
  }
  convert (self, block, audio.planes, audio.n_samples, packet);
  gst_audio_buffer_unmap (&audio);
  qm_track_write (self->track, packet);

  self->last = *packet;
  self->last.time += (gint64) packet->frames + gst_quad_audio_convert_get_held (self->convert);
  self->started = TRUE;
}

gboolean
gst_quad_audio_feed_write (GstQuadAudioFeed *self, const GstQuadAudioBlock *block,
    GstBuffer *buffer, const GstSegment *segment, GstClockTime arrival)
{
  if (gst_buffer_get_size (buffer) == 0 && GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP)) {
    write_gap (self, block, buffer, segment);
    return TRUE;
  }
  if (self->info.rate == 0 || gst_buffer_get_size (buffer) < (gsize) self->info.bpf)
    return TRUE;

  g_autoptr (GstBuffer) clipped = gst_buffer_ref (buffer);

  if (segment->format == GST_FORMAT_TIME)
    clipped = gst_audio_buffer_clip (clipped, segment, self->info.rate, self->info.bpf);
  if (!clipped)
    return TRUE;

  QmPacket packet = {
    .time = place (self, block, segment, GST_BUFFER_PTS (clipped)),
    .discont = GST_BUFFER_IS_DISCONT (clipped),
    .live = GST_CLOCK_TIME_IS_VALID (arrival) && GST_CLOCK_TIME_IS_VALID (block->latency),
  };

  if (!qm_track_has_room (self->track, packet.time))
    return FALSE;
  if (packet.live) {
    packet.arrival =
        gst_quad_audio_block_to_frames (block, GST_CLOCK_DIFF (block->latency, arrival));
  }
  write_sound (self, block, clipped, &packet);
  return TRUE;
}
