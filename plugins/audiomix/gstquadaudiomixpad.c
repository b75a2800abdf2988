#include "plugins/audiomix/gstquadaudiomixpad.h"

#include <string.h>

#include "mixer/audio/gain.h"
#include "plugins/audiomix/gstquadaudiofeed.h"
#include "plugins/audiomix/gstquadaudiovolume.h"
#include "plugins/common/inbox.h"

#define INBOX_BUFFERS 64

/* A queued buffer carries the running time of its arrival in a field that mixing has no use for. */
#define ARRIVAL(buffer) GST_BUFFER_OFFSET_END (buffer)

struct _GstQuadAudioMixPad {
  GstAggregatorPad parent;
  guint number; /* constant */

  /* Object lock. */
  GstQuadAudioVolume volume;
  QmVoice voice;

  /* Atomic. */
  gboolean must_restart;
  gpointer newest; /* the last buffer to arrive; only compared */

  /* Mixing thread. */
  const GstQuadAudioBlock *block;
  GstQuadAudioFeed feed;
  QmGain gain;
  gboolean leaving;
  gboolean is_full; /* the next buffer is too far ahead for the track */
  /* Written to the track, but left in the queue while the track can fill a block: a queued buffer
   * is what tells GstAggregator that a pad is ready. */
  GstBuffer *written;
};

enum {
  PROP_LEVEL = GST_QUAD_AUDIO_PROP_NEXT,
  PROP_TALKING,
};

G_DEFINE_FINAL_TYPE (GstQuadAudioMixPad, gst_quad_audio_mix_pad, GST_TYPE_AGGREGATOR_PAD)

guint
gst_quad_audio_mix_pad_get_number (GstQuadAudioMixPad *self)
{
  return self->number;
}

void
gst_quad_audio_mix_pad_restart (GstQuadAudioMixPad *self)
{
  g_atomic_int_set (&self->must_restart, TRUE);
}

static gboolean
has_track (GstQuadAudioMixPad *self)
{
  return self->feed.track && !g_atomic_int_get (&self->must_restart);
}

gboolean
gst_quad_audio_mix_pad_leave (GstQuadAudioMixPad *self)
{
  self->leaving = TRUE;
  return has_track (self) && self->gain.value > 0;
}

gboolean
gst_quad_audio_mix_pad_is_leaving (GstQuadAudioMixPad *self)
{
  return self->leaving;
}

void
gst_quad_audio_mix_pad_drain (GstQuadAudioMixPad *self)
{
  if (has_track (self))
    gst_quad_audio_feed_drain (&self->feed, self->block);
}

gboolean
gst_quad_audio_mix_pad_set_caps (GstQuadAudioMixPad *self, GstCaps *caps)
{
  GstAudioInfo info;

  if (!gst_audio_info_from_caps (&info, caps))
    return FALSE;
  if (self->feed.info.rate == 0 || !gst_audio_info_is_equal (&info, &self->feed.info)) {
    gst_quad_audio_mix_pad_drain (self);
    self->feed.info = info;
  }
  return TRUE;
}

/* Returns FALSE if the track has no room yet. */
static gboolean
write_buffer (GstAggregatorPad *pad, GstBuffer *buffer, gpointer unused)
{
  GstQuadAudioMixPad *self = GST_QUAD_AUDIO_MIX_PAD (pad);
  GstClockTime arrival = qm_inbox_is_live (pad) ? ARRIVAL (buffer) : GST_CLOCK_TIME_NONE;

  GST_OBJECT_LOCK (self);
  GstSegment segment = pad->segment;
  GST_OBJECT_UNLOCK (self);

  self->is_full = !gst_quad_audio_feed_write (&self->feed, self->block, buffer, &segment, arrival);
  return !self->is_full;
}

static gboolean
can_fill_block (GstQuadAudioMixPad *self)
{
  return qm_track_available (self->feed.track) >= self->block->frames;
}

static void
drop_written (GstQuadAudioMixPad *self)
{
  g_autoptr (GstBuffer) head = gst_aggregator_pad_peek_buffer (GST_AGGREGATOR_PAD (self));

  if (head == self->written)
    gst_aggregator_pad_drop_buffer (GST_AGGREGATOR_PAD (self));
  gst_clear_buffer (&self->written);
}

/* A live input is not kept waiting, or the times at which it arrives would be ours, not its own. */
static gboolean
wants_buffer (GstQuadAudioMixPad *self)
{
  if (!self->written || !can_fill_block (self))
    return TRUE;
  return qm_inbox_is_live (GST_AGGREGATOR_PAD (self)) &&
      g_atomic_pointer_get (&self->newest) != self->written;
}

gint64
gst_quad_audio_mix_pad_fill (GstQuadAudioMixPad *self, const GstQuadAudioBlock *block)
{
  self->block = block;
  if (g_atomic_int_compare_and_exchange (&self->must_restart, TRUE, FALSE)) {
    gst_quad_audio_feed_clear (&self->feed);
    self->gain = (QmGain){ 0 };
  }
  if (!self->feed.track)
    self->feed.track = qm_track_new (block->info.rate, block->info.channels, block->time);

  self->is_full = FALSE;
  while (wants_buffer (self)) {
    if (self->written)
      drop_written (self);

    g_autoptr (GstBuffer) buffer = gst_aggregator_pad_peek_buffer (GST_AGGREGATOR_PAD (self));

    /* What follows a flush belongs to the next track. */
    if (!buffer || !has_track (self) || !write_buffer (GST_AGGREGATOR_PAD (self), buffer, NULL))
      break;
    self->written = g_steal_pointer (&buffer);
  }
  if (has_track (self))
    qm_inbox_read (GST_AGGREGATOR_PAD (self), write_buffer, NULL);

  gint64 available = qm_track_available (self->feed.track);

  return self->is_full ? MAX (available, block->frames) : available;
}

gboolean
gst_quad_audio_mix_pad_await (GstQuadAudioMixPad *self)
{
  return qm_inbox_await (GST_AGGREGATOR_PAD (self), !has_track (self) || !can_fill_block (self));
}

const gfloat *
gst_quad_audio_mix_pad_mix (GstQuadAudioMixPad *self, GstQuadAudioBlock *block, QmFloor *floor)
{
  gfloat volume = gst_quad_audio_volume_at (&self->volume, GST_OBJECT (self), block->stream_time);
  gfloat *samples = qm_track_read (self->feed.track, block->frames);
  gsize n_samples = block->frames * block->info.channels;
  gfloat power = 0;

  if (self->leaving)
    volume = 0;
  if (qm_gain_apply (&self->gain, volume, samples, block->frames, block->info.channels)) {
    qm_samples_add (block->sum, samples, n_samples);
    power = qm_samples_power (samples, n_samples);
  } else {
    samples = NULL;
  }

  GST_OBJECT_LOCK (self);
  if (volume == 0)
    self->voice = (QmVoice){ 0 };
  else if (samples)
    qm_voice_hear (&self->voice, power);
  else
    qm_voice_miss (&self->voice);
  qm_floor_weigh (floor, (gint) self->number, &self->voice);
  GST_OBJECT_UNLOCK (self);

  if (self->written && !can_fill_block (self))
    drop_written (self);
  return samples;
}

static GstFlowReturn
gst_quad_audio_mix_pad_flush (GstAggregatorPad *pad, GstAggregator *mix)
{
  GstQuadAudioMixPad *self = GST_QUAD_AUDIO_MIX_PAD (pad);

  qm_inbox_clear (pad);
  gst_quad_audio_mix_pad_restart (self);
  GST_OBJECT_LOCK (self);
  self->voice = (QmVoice){ 0 };
  GST_OBJECT_UNLOCK (self);
  return GST_FLOW_OK;
}

static GstPadProbeReturn
note_arrival (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  g_autoptr (GstElement) mix = gst_pad_get_parent_element (pad);
  GstBuffer *buffer = gst_buffer_make_writable (GST_PAD_PROBE_INFO_BUFFER (info));
  gboolean playing = mix && GST_STATE (mix) == GST_STATE_PLAYING;

  ARRIVAL (buffer) = playing ? gst_element_get_current_running_time (mix) : GST_CLOCK_TIME_NONE;
  g_atomic_pointer_set (&GST_QUAD_AUDIO_MIX_PAD (pad)->newest, buffer);
  GST_PAD_PROBE_INFO_DATA (info) = buffer;
  return GST_PAD_PROBE_OK;
}

static void
gst_quad_audio_mix_pad_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  gst_quad_audio_volume_set_property (
      &GST_QUAD_AUDIO_MIX_PAD (object)->volume, object, id, value, pspec);
}

static void
gst_quad_audio_mix_pad_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstQuadAudioMixPad *self = GST_QUAD_AUDIO_MIX_PAD (object);

  GST_OBJECT_LOCK (self);
  QmVoice voice = self->voice;
  GST_OBJECT_UNLOCK (self);

  if (id == PROP_LEVEL)
    g_value_set_double (value, qm_voice_level (&voice));
  else if (id == PROP_TALKING)
    g_value_set_boolean (value, voice.talking);
  else
    gst_quad_audio_volume_get_property (&self->volume, object, id, value, pspec);
}

static void
gst_quad_audio_mix_pad_constructed (GObject *object)
{
  const gchar *digits = strchr (GST_OBJECT_NAME (object), '_');

  G_OBJECT_CLASS (gst_quad_audio_mix_pad_parent_class)->constructed (object);
  /* GstAggregator's queues are as long as the latency, and must last from one block to the next. */
  qm_inbox_attach (GST_AGGREGATOR_PAD (object), INBOX_BUFFERS, GST_QUAD_AUDIO_BLOCK_TIME);
  GST_QUAD_AUDIO_MIX_PAD (object)->number = digits ? g_ascii_strtoull (digits + 1, NULL, 10) : 0;
}

static void
gst_quad_audio_mix_pad_finalize (GObject *object)
{
  GstQuadAudioMixPad *self = GST_QUAD_AUDIO_MIX_PAD (object);

  gst_quad_audio_feed_clear (&self->feed);
  gst_clear_buffer (&self->written);
  G_OBJECT_CLASS (gst_quad_audio_mix_pad_parent_class)->finalize (object);
}

static void
gst_quad_audio_mix_pad_class_init (GstQuadAudioMixPadClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstAggregatorPadClass *pad_class = GST_AGGREGATOR_PAD_CLASS (klass);

  object_class->set_property = gst_quad_audio_mix_pad_set_property;
  object_class->get_property = gst_quad_audio_mix_pad_get_property;
  object_class->constructed = gst_quad_audio_mix_pad_constructed;
  object_class->finalize = gst_quad_audio_mix_pad_finalize;
  pad_class->flush = gst_quad_audio_mix_pad_flush;

  gst_quad_audio_volume_install (object_class,
      "How loud the others hear this input (1 = unchanged)", "Keep this input out of every output");
  g_object_class_install_property (object_class, PROP_LEVEL,
      g_param_spec_double ("level", "Level",
          "RMS level after volume and mute, in dBFS (-100 = silence)", QM_VOICE_SILENCE, 100,
          QM_VOICE_SILENCE, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
  g_object_class_install_property (object_class, PROP_TALKING,
      g_param_spec_boolean ("talking", "Talking", "Whether speech is heard from this input", FALSE,
          G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}

static void
gst_quad_audio_mix_pad_init (GstQuadAudioMixPad *self)
{
  GstPad *pad = GST_PAD (self);

  self->volume.volume = 1;
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, note_arrival, NULL, NULL);
}
