/* The input amplifier: takes bytes in any sample format, and keeps the last few dozen lines as a
 * waveform. It leaves their scale alone, as only the clamp knows what the levels mean. */

#pragma once

#include "hw/composite/input/waveform.h"
#include "hw/composite/standard.h"

typedef struct {
  QmWaveform waveform;
  gint capacity;
  guint64 position; /* of the waveform's first sample */

  QmSampleFormat format;
  guint8 split[sizeof (gfloat)]; /* a sample whose other bytes are still to come */
  gsize n_split;
} QmAmplifier;

void qm_amplifier_init (QmAmplifier *amplifier, QmSampleFormat format, gdouble rate, gint capacity);
void qm_amplifier_clear (QmAmplifier *amplifier);

/* Returns how many of the bytes it took: at least one, unless the waveform is full. */
gsize qm_amplifier_take (QmAmplifier *amplifier, const guint8 *bytes, gsize size);

/* Lengthens the waveform by repeating its last sample. There must be room. */
void qm_amplifier_hold (QmAmplifier *amplifier, gint n_samples);

/* Drops the oldest samples, which moves every place in the waveform down by as many. */
void qm_amplifier_forget (QmAmplifier *amplifier, gint n_samples);
