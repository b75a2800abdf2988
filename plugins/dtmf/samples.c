#include "plugins/dtmf/samples.h"

#include <math.h>
#include <string.h>

/* Inlined with a constant count of channels, the inner loop goes away. */
static inline void
downmix (gconstpointer frames, gboolean is_float, gsize channels, gsize n_frames, gfloat *mono)
{
  const gfloat *floats = frames;
  const gint16 *integers = frames;
  gfloat scale = (is_float ? 1.0f : 1.0f / 32768) / channels;

  for (gsize i = 0; i < n_frames; i++) {
    gfloat sum = is_float ? floats[i * channels] : integers[i * channels];

    for (gsize channel = 1; channel < channels; channel++)
      sum += is_float ? floats[i * channels + channel] : integers[i * channels + channel];
    mono[i] = sum * scale;
  }
}

void
gst_quad_dtmf_downmix (const GstAudioInfo *info, gconstpointer frames, gsize n_frames, gfloat *mono)
{
  gboolean is_float = GST_AUDIO_INFO_IS_FLOAT (info);

  if (info->channels == 1 && is_float)
    memcpy (mono, frames, n_frames * sizeof (gfloat));
  else if (info->channels == 1)
    downmix (frames, FALSE, 1, n_frames, mono);
  else if (info->channels == 2)
    downmix (frames, is_float, 2, n_frames, mono);
  else
    downmix (frames, is_float, info->channels, n_frames, mono);
}

void
gst_quad_dtmf_fade (const GstAudioInfo *info, gpointer frames, gsize n_frames, gboolean out,
    guint64 done, guint length)
{
  gsize fading = done < length ? MIN (n_frames, length - done) : 0;
  gfloat *floats = frames;
  gint16 *integers = frames;

  for (gsize frame = 0; frame < fading; frame++) {
    gfloat turn = cosf (G_PI * (done + frame + 1) / length);
    gfloat gain = (out ? 1 + turn : 1 - turn) / 2;

    for (gsize i = frame * info->channels; i < (frame + 1) * info->channels; i++) {
      if (GST_AUDIO_INFO_IS_FLOAT (info))
        floats[i] *= gain;
      else
        integers[i] = lrintf (integers[i] * gain);
    }
  }
  if (out)
    memset ((guint8 *) frames + fading * info->bpf, 0, (n_frames - fading) * info->bpf);
}
