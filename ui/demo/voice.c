#include "ui/demo/voice.h"

#include <gst/gst.h>
#include <math.h>
#include <string.h>

#define WAV_RATE_OFFSET 24
#define WAV_HEADER_SIZE 44
#define SPEECH_GAIN 0.7F
#define HUM_GAIN 0.2
#define HUM_LETTER_TIME 0.055

GBytes *
qm_voice_make_wav (const gchar *voice, const gchar *text, GCancellable *cancellable, GError **error)
{
  g_autoptr (GBytes) output = NULL;
  g_autoptr (GSubprocess) espeak =
      g_subprocess_new (G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE, error,
          "espeak-ng", "--stdout", "-v", voice, "--", text, NULL);

  if (!espeak)
    return NULL;
  if (g_subprocess_communicate (espeak, NULL, cancellable, &output, NULL, error) &&
      g_subprocess_wait_check (espeak, cancellable, error))
    return g_steal_pointer (&output);
  g_subprocess_force_exit (espeak);
  return NULL;
}

gboolean
qm_voice_speak (
    const gchar *voice, const gchar *text, gfloat *samples, gsize n_samples, GError **error)
{
  g_autoptr (GBytes) output = qm_voice_make_wav (voice, text, NULL, error);

  if (!output)
    return FALSE;

  gsize size;
  const guint8 *wav = g_bytes_get_data (output, &size);
  if (size <= WAV_HEADER_SIZE || memcmp (wav, "RIFF", 4) != 0 ||
      GST_READ_UINT32_LE (wav + WAV_RATE_OFFSET) != QM_VOICE_RATE) {
    g_set_error (
        error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA, "it gave no sound at %d Hz", QM_VOICE_RATE);
    return FALSE;
  }

  for (gsize i = 0; i < MIN (n_samples, (size - WAV_HEADER_SIZE) / 2); i++)
    samples[i] += SPEECH_GAIN * (gint16) GST_READ_UINT16_LE (wav + WAV_HEADER_SIZE + 2 * i) / 32768;
  return TRUE;
}

void
qm_voice_hum (gdouble pitch, const gchar *text, gfloat *samples, gsize n_samples)
{
  g_auto (GStrv) words = g_strsplit (text, " ", -1);
  gsize at = 0;

  for (GStrv word = words; *word; word++) {
    gsize length = (strlen (*word) + 1) * HUM_LETTER_TIME * QM_VOICE_RATE;
    gdouble step = 2 * G_PI * pitch * exp2 (g_str_hash (*word) % 5 / 12.0) / QM_VOICE_RATE;

    for (gsize i = 0; i < length && at < n_samples; i++)
      samples[at++] +=
          HUM_GAIN * sin (G_PI * i / length) * (sin (step * i) + sin (2 * step * i) / 2);
  }
}
