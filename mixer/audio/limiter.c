#include "mixer/audio/limiter.h"

#include <math.h>

#include "mixer/audio/gain.h"
#include "mixer/audio/samples.h"

/* Longer than a period of the lowest voice, so that the gain does not follow the waveform. */
#define HOLD_BLOCKS 5
/* 0.25 dB a block. */
#define RELEASE 1.03f

/* Ramps from @gain down to @lowest, as gently as keeps every sample under the ceiling. */
static void
attack (gfloat gain, gfloat lowest, gfloat *samples, guint frames, guint channels)
{
  gfloat slope = 0;

  for (guint i = 0; i < frames * channels; i++) {
    guint frame = i / channels;

    if (fabsf (samples[i]) * gain > QM_LIMITER_CEILING)
      slope = MAX (slope, (gain - QM_LIMITER_CEILING / fabsf (samples[i])) / (frame + 1));
  }
  for (guint i = 0; i < frames; i++) {
    gfloat value = MAX (lowest, gain - slope * (i + 1));

    for (guint c = 0; c < channels; c++, samples++)
      *samples = CLAMP (*samples * value, -QM_LIMITER_CEILING, QM_LIMITER_CEILING); /* rounding */
  }
}

void
qm_limiter_apply (QmLimiter *limiter, gfloat *samples, guint frames, guint channels)
{
  gfloat peak = qm_samples_peak (samples, frames * channels);
  gfloat allowed = peak > QM_LIMITER_CEILING ? QM_LIMITER_CEILING / peak : 1;
  gfloat gain = limiter->gain > 0 ? limiter->gain : 1;

  if (allowed < gain) {
    attack (gain, allowed, samples, frames, channels);
    *limiter = (QmLimiter){ .gain = allowed, .hold = HOLD_BLOCKS };
    return;
  }

  limiter->gain = limiter->hold ? gain : MIN (allowed, gain * RELEASE);
  limiter->hold -= limiter->hold > 0;
  qm_gain_apply (
      &(QmGain){ .started = TRUE, .value = gain }, limiter->gain, samples, frames, channels);
}
