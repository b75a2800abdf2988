#include "mixer/audio/samples.h"

#include <math.h>

#define S16_SCALE 32768.0f
#define LOUDEST 1000.0f
/* Fainter samples become denormal in later arithmetic, which is slow. */
#define FAINTEST 1e-18f

void
qm_samples_from_s16 (gfloat *out, const gint16 *in, gsize n)
{
#pragma omp simd
  for (gsize i = 0; i < n; i++)
    out[i] = in[i] / S16_SCALE;
}

void
qm_samples_to_s16 (gint16 *out, const gfloat *in, gsize n)
{
#pragma omp simd
  for (gsize i = 0; i < n; i++)
    out[i] = (gint16) (gint) (in[i] * S16_SCALE + copysignf (0.5f, in[i]));
}

void
qm_samples_sanitize (gfloat *samples, gsize n)
{
#pragma omp simd
  for (gsize i = 0; i < n; i++)
    samples[i] = fabsf (samples[i]) <= LOUDEST && fabsf (samples[i]) >= FAINTEST ? samples[i] : 0;
}

void
qm_samples_add (gdouble *sum, const gfloat *in, gsize n)
{
#pragma omp simd
  for (gsize i = 0; i < n; i++)
    sum[i] += in[i];
}

void
qm_samples_all_but (gfloat *out, const gdouble *sum, const gfloat *own, gsize n)
{
  if (own) {
#pragma omp simd
    for (gsize i = 0; i < n; i++)
      out[i] = sum[i] - own[i];
  } else {
#pragma omp simd
    for (gsize i = 0; i < n; i++)
      out[i] = sum[i];
  }
}

gfloat
qm_samples_peak (const gfloat *in, gsize n)
{
  gfloat peak = 0;

#pragma omp simd reduction(max : peak)
  for (gsize i = 0; i < n; i++)
    peak = MAX (peak, fabsf (in[i]));
  return peak;
}

gfloat
qm_samples_power (const gfloat *in, gsize n)
{
  gfloat energy = 0;

#pragma omp simd reduction(+ : energy)
  for (gsize i = 0; i < n; i++)
    energy += in[i] * in[i];
  return n ? energy / n : 0;
}
