#include "hw/composite/input/amplifier.h"

#include <math.h>
#include <string.h>

/* Loops of a fixed length are vectorised at every level of optimisation that vectorises. */
#define BLOCK 32
/* Converted at a time, so that the later stages find the samples in the nearest cache. */
#define MAX_SAMPLES 4096
/* Floats beyond this, and those that are not numbers, are no voltage. */
#define MAX_LEVEL 1e10f

static inline gfloat
read_sample (QmSampleFormat format, const guint8 *bytes, gsize index)
{
  guint16 half;
  guint32 word;
  gfloat level;

  switch (format) {
    case QM_SAMPLES_U8:
      return bytes[index];
    case QM_SAMPLES_S8:
      return (gint8) bytes[index];
    case QM_SAMPLES_U16:
      memcpy (&half, bytes + index * sizeof half, sizeof half);
      return GUINT16_FROM_LE (half);
    case QM_SAMPLES_S16:
      memcpy (&half, bytes + index * sizeof half, sizeof half);
      return (gint16) GUINT16_FROM_LE (half);
    default:
      memcpy (&word, bytes + index * sizeof word, sizeof word);
      word = GUINT32_FROM_LE (word);
      memcpy (&level, &word, sizeof level);
      return fabsf (level) < MAX_LEVEL ? level : 0;
  }
}

G_ALWAYS_INLINE static inline void
convert_as (QmSampleFormat format, const guint8 *restrict bytes, gfloat *restrict samples, gsize n)
{
  gsize done = 0;

  for (; done + BLOCK <= n; done += BLOCK) {
    for (gsize i = 0; i < BLOCK; i++)
      samples[done + i] = read_sample (format, bytes, done + i);
  }
  for (; done < n; done++)
    samples[done] = read_sample (format, bytes, done);
}

/* Each case is compiled into a loop of its own. */
static void
convert (QmSampleFormat format, const guint8 *restrict bytes, gfloat *restrict samples, gsize n)
{
  switch (format) {
    case QM_SAMPLES_U8:
      convert_as (QM_SAMPLES_U8, bytes, samples, n);
      break;
    case QM_SAMPLES_S8:
      convert_as (QM_SAMPLES_S8, bytes, samples, n);
      break;
    case QM_SAMPLES_U16:
      convert_as (QM_SAMPLES_U16, bytes, samples, n);
      break;
    case QM_SAMPLES_S16:
      convert_as (QM_SAMPLES_S16, bytes, samples, n);
      break;
    default:
      convert_as (QM_SAMPLES_F32, bytes, samples, n);
  }
}

static void
append (QmAmplifier *amplifier, const guint8 *bytes, gsize n_samples)
{
  QmWaveform *waveform = &amplifier->waveform;

  convert (amplifier->format, bytes, waveform->samples + waveform->length, n_samples);
  waveform->length += n_samples;
}

void
qm_amplifier_init (QmAmplifier *amplifier, QmSampleFormat format, gdouble rate, gint capacity)
{
  *amplifier = (QmAmplifier){
    .waveform = { .samples = g_new (gfloat, capacity), .rate = rate },
    .capacity = capacity,
    .format = format,
  };
}

void
qm_amplifier_clear (QmAmplifier *amplifier)
{
  g_clear_pointer (&amplifier->waveform.samples, g_free);
}

gsize
qm_amplifier_take (QmAmplifier *amplifier, const guint8 *bytes, gsize size)
{
  gsize sample_size = qm_sample_format_size (amplifier->format);
  gsize room = MIN (amplifier->capacity - amplifier->waveform.length, MAX_SAMPLES);
  gsize n_samples = MIN (size / sample_size, room);

  if (room == 0 || size == 0)
    return 0;
  if (n_samples > 0 && amplifier->n_split == 0) {
    append (amplifier, bytes, n_samples);
    return n_samples * sample_size;
  }

  amplifier->split[amplifier->n_split++] = bytes[0];
  if (amplifier->n_split == sample_size) {
    append (amplifier, amplifier->split, 1);
    amplifier->n_split = 0;
  }
  return 1;
}

void
qm_amplifier_hold (QmAmplifier *amplifier, gint n_samples)
{
  QmWaveform *waveform = &amplifier->waveform;
  gfloat level = waveform->length > 0 ? waveform->samples[waveform->length - 1] : 0;

  g_return_if_fail (n_samples <= amplifier->capacity - waveform->length);

  while (n_samples-- > 0)
    waveform->samples[waveform->length++] = level;
}

void
qm_amplifier_forget (QmAmplifier *amplifier, gint n_samples)
{
  QmWaveform *waveform = &amplifier->waveform;

  waveform->length -= n_samples;
  memmove (waveform->samples, waveform->samples + n_samples, waveform->length * sizeof (gfloat));
  amplifier->position += n_samples;
}
