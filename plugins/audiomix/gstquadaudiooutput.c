#include "plugins/audiomix/gstquadaudiooutput.h"

#include <string.h>

void
gst_quad_audio_output_clear (GstQuadAudioOutput *self)
{
  g_clear_pointer (&self->convert, gst_quad_audio_convert_free);
  *self = (GstQuadAudioOutput){ 0 };
}

GstCaps *
gst_quad_audio_output_choose_caps (GstPad *pad, GstCaps *allow, const GstAudioInfo *wish)
{
  g_autoptr (GstCaps) current = gst_pad_get_current_caps (pad);
  gint channels = 0;

  if (gst_caps_is_empty (allow))
    return NULL;
  if (current && gst_caps_can_intersect (current, allow))
    return g_steal_pointer (&current);

  GstCaps *caps = gst_caps_copy_nth (allow, 0);
  GstStructure *structure = gst_caps_get_structure (caps, 0);

  gst_structure_fixate_field_string (structure, "format", GST_AUDIO_INFO_NAME (wish));
  gst_structure_fixate_field_nearest_int (structure, "rate", wish->rate);
  gst_structure_fixate_field_nearest_int (structure, "channels", wish->channels);
  gst_structure_get_int (structure, "channels", &channels);
  if (channels > 1 && !gst_structure_has_field (structure, "channel-mask")) {
    gst_structure_set (structure, "channel-mask", GST_TYPE_BITMASK,
        gst_audio_channel_get_fallback_mask (channels), NULL);
  }
  return gst_caps_fixate (caps);
}

gboolean
gst_quad_audio_output_set_format (
    GstQuadAudioOutput *self, const GstQuadAudioBlock *block, const GstAudioInfo *info)
{
  if (!self->convert || !gst_audio_info_is_equal (&self->info, info) ||
      !gst_audio_info_is_equal (&self->mix_info, &block->info)) {
    g_clear_pointer (&self->convert, gst_quad_audio_convert_free);
    self->convert = gst_quad_audio_convert_new (&block->info, info);
    self->mix_info = block->info;
    self->info = *info;
  }
  return self->convert != NULL;
}

static void
stamp (GstQuadAudioOutput *self, const GstQuadAudioBlock *block, GstBuffer *buffer, gint64 held)
{
  GST_BUFFER_PTS (buffer) = block->pts;
  GST_BUFFER_DURATION (buffer) = block->duration;
  if (self->info.rate != block->info.rate) {
    GstClockTime early = GST_FRAMES_TO_CLOCK_TIME (MAX (held, 0), self->info.rate);
    gsize frames = gst_buffer_get_size (buffer) / self->info.bpf;

    GST_BUFFER_PTS (buffer) -= MIN (early, block->pts);
    GST_BUFFER_DURATION (buffer) = GST_FRAMES_TO_CLOCK_TIME (frames, self->info.rate);
  }
  if (!self->started || self->next_time != block->time)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  self->started = TRUE;
  self->next_time = block->time + block->frames;
}

GstBuffer *
gst_quad_audio_output_render (
    GstQuadAudioOutput *self, GstQuadAudioBlock *block, const gfloat *own, gfloat volume)
{
  guint channels = block->info.channels;
  gint64 held = gst_quad_audio_convert_get_held (self->convert);
  gsize frames = gst_quad_audio_convert_get_frames (self->convert, block->frames);
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, MAX (frames, 1) * self->info.bpf, NULL);
  gpointer samples = block->scratch;
  GstMapInfo map;

  qm_samples_all_but (samples, block->sum, own, block->frames * channels);
  if (qm_gain_apply (&self->gain, volume * block->volume, samples, block->frames, channels))
    qm_limiter_apply (&self->limiter, samples, block->frames, channels);
  else
    memset (samples, 0, block->frames * block->info.bpf);

  gst_buffer_map (buffer, &map, GST_MAP_WRITE);
  gst_quad_audio_convert_run (self->convert, &samples, block->frames, map.data);
  gst_buffer_unmap (buffer, &map);
  if (frames == 0)
    gst_buffer_set_size (buffer, 0);
  stamp (self, block, buffer, held);
  return buffer;
}
