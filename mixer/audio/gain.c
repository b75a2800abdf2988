#include "mixer/audio/gain.h"

gboolean
qm_gain_apply (QmGain *gain, gfloat target, gfloat *samples, guint frames, guint channels)
{
  gfloat from = gain->started ? gain->value : target;

  *gain = (QmGain){ .started = TRUE, .value = target };
  if (!samples || (from == 0 && target == 0))
    return FALSE;

  if (from != target) {
    for (guint i = 0; i < frames; i++) {
      gfloat value = from + (target - from) * (i + 1) / frames;

      for (guint c = 0; c < channels; c++)
        *samples++ *= value;
    }
  } else if (target != 1) {
#pragma omp simd
    for (gsize i = 0; i < (gsize) frames * channels; i++)
      samples[i] *= target;
  }
  return TRUE;
}
