#include "hw/composite/input/waveform.h"

#define LANES 4

gdouble
qm_waveform_mean (const QmWaveform *waveform, gdouble place, gdouble from, gdouble to)
{
  /* A sample stands for the half period on each side of it. */
  gdouble start = place + from * waveform->rate + 0.5, end = place + to * waveform->rate + 0.5;
  gint first = (gint) start, last = (gint) end, i = first;
  const gfloat *samples = waveform->samples;
  /* Summing differences keeps a small signal's precision on top of a large offset. */
  gfloat base = samples[first], sums[LANES] = { 0 };
  gdouble sum = (end - last) * (samples[last] - base);

  for (; i + LANES <= last; i += LANES) {
    for (gint lane = 0; lane < LANES; lane++)
      sums[lane] += samples[i + lane] - base;
  }
  for (; i < last; i++)
    sum += samples[i] - base;
  return base + (sum + sums[0] + sums[1] + sums[2] + sums[3]) / (end - start);
}
