#include "plugins/audiomix/gstquadaudioconvert.h"

#include <string.h>

#include "mixer/audio/samples.h"

struct GstQuadAudioConvert {
  GstAudioInfo from, to;
  GstAudioConverter *converter; /* NULL if at most S16 and F32 differ, which we do faster */
  guint64 frames_in, frames_out;

  /* The converter would take S16 to F32 by way of doubles, and resample those at half the speed. */
  gboolean widens_first;
  gfloat *widened;
  gsize n_widened;
};

static gboolean
is_plain (const GstAudioInfo *info)
{
  GstAudioFormat format = GST_AUDIO_INFO_FORMAT (info);

  return (format == GST_AUDIO_FORMAT_S16 || format == GST_AUDIO_FORMAT_F32) &&
      (info->layout == GST_AUDIO_LAYOUT_INTERLEAVED || info->channels == 1);
}

static gboolean
needs_converter (const GstAudioInfo *from, const GstAudioInfo *to)
{
  return !is_plain (from) || !is_plain (to) || from->rate != to->rate ||
      from->channels != to->channels ||
      (from->channels > 2 &&
          memcmp (from->position, to->position, from->channels * sizeof *from->position) != 0);
}

/* Channels with no position are dealt out in turn, and averaged where several meet. */
static void
set_round_robin_matrix (GstStructure *config, gint from, gint to)
{
  GValue matrix = G_VALUE_INIT;

  gst_value_array_init (&matrix, to);
  for (gint out = 0; out < to; out++) {
    gint shared = MIN (from, to), sources = (from - out % shared + shared - 1) / shared;
    GValue row = G_VALUE_INIT;

    gst_value_array_init (&row, from);
    for (gint in = 0; in < from; in++) {
      GValue weight = G_VALUE_INIT;

      g_value_init (&weight, G_TYPE_FLOAT);
      g_value_set_float (&weight, in % shared == out % shared ? 1.0f / sources : 0);
      gst_value_array_append_and_take_value (&row, &weight);
    }
    gst_value_array_append_and_take_value (&matrix, &row);
  }
  gst_structure_take_value (config, GST_AUDIO_CONVERTER_OPT_MIX_MATRIX, &matrix);
}

GstQuadAudioConvert *
gst_quad_audio_convert_new (const GstAudioInfo *from, const GstAudioInfo *to)
{
  g_autofree GstQuadAudioConvert *self = g_new0 (GstQuadAudioConvert, 1);

  self->from = *from;
  self->to = *to;
  if (needs_converter (from, to)) {
    GstStructure *config = gst_structure_new_empty ("config");

    self->widens_first =
        is_plain (from) && GST_AUDIO_INFO_IS_INTEGER (from) && GST_AUDIO_INFO_IS_FLOAT (to);
    if (self->widens_first) {
      self->from.finfo = gst_audio_format_get_info (GST_AUDIO_FORMAT_F32);
      self->from.bpf = from->channels * (gint) sizeof (gfloat);
    }

    if (GST_AUDIO_INFO_IS_UNPOSITIONED (from) || GST_AUDIO_INFO_IS_UNPOSITIONED (to))
      set_round_robin_matrix (config, from->channels, to->channels);
    self->converter = gst_audio_converter_new (0, &self->from, &self->to, config);
    if (!self->converter)
      return NULL;
  }
  return g_steal_pointer (&self);
}

void
gst_quad_audio_convert_free (GstQuadAudioConvert *self)
{
  g_clear_pointer (&self->converter, gst_audio_converter_free);
  g_free (self->widened);
  g_free (self);
}

gsize
gst_quad_audio_convert_get_frames (GstQuadAudioConvert *self, gsize in_frames)
{
  return self->converter ? gst_audio_converter_get_out_frames (self->converter, in_frames)
                         : in_frames;
}

/* GstAudioConverter claims to take NULL for silence, but then leaves some of its output unset. */
static void
convert_silence (GstQuadAudioConvert *self, gsize in_frames, gpointer out, gsize out_frames)
{
  gpointer silence = g_malloc_n (in_frames, self->from.bpf);
  gpointer *planes = g_new (gpointer, self->from.channels);

  gst_audio_format_info_fill_silence (self->from.finfo, silence, in_frames * self->from.bpf);
  for (gint i = 0; i < self->from.channels; i++)
    planes[i] = silence;
  gst_audio_converter_samples (self->converter, 0, planes, in_frames, &out, out_frames);
  g_free (planes);
  g_free (silence);
}

static void
convert_sound (
    GstQuadAudioConvert *self, gpointer *planes, gsize in_frames, gpointer out, gsize out_frames)
{
  gsize n_samples = in_frames * self->from.channels;

  if (self->widens_first) {
    if (n_samples > self->n_widened) {
      self->n_widened = n_samples;
      self->widened = g_renew (gfloat, self->widened, n_samples);
    }
    qm_samples_from_s16 (self->widened, planes[0], n_samples);
    planes = (gpointer *) &self->widened;
  }
  gst_audio_converter_samples (self->converter, 0, planes, in_frames, &out, out_frames);
}

void
gst_quad_audio_convert_run (
    GstQuadAudioConvert *self, gpointer *planes, gsize in_frames, gpointer out)
{
  gsize out_frames = gst_quad_audio_convert_get_frames (self, in_frames);

  if (self->converter && !planes)
    convert_silence (self, in_frames, out, out_frames);
  else if (self->converter)
    convert_sound (self, planes, in_frames, out, out_frames);
  else if (!planes)
    memset (out, 0, in_frames * self->to.bpf);
  else if (self->from.finfo == self->to.finfo)
    memcpy (out, planes[0], in_frames * self->to.bpf);
  else if (GST_AUDIO_INFO_IS_FLOAT (&self->to))
    qm_samples_from_s16 (out, planes[0], in_frames * self->to.channels);
  else
    qm_samples_to_s16 (out, planes[0], in_frames * self->to.channels);
  self->frames_in += in_frames;
  self->frames_out += out_frames;
}

gint64
gst_quad_audio_convert_get_held (const GstQuadAudioConvert *self)
{
  return (
      gint64) (gst_util_uint64_scale_int_round (self->frames_in, self->to.rate, self->from.rate) -
      self->frames_out);
}

gsize
gst_quad_audio_convert_get_latency (GstQuadAudioConvert *self)
{
  return self->converter ? gst_audio_converter_get_max_latency (self->converter) : 0;
}
