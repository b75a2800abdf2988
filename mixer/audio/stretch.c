#include "mixer/audio/stretch.h"

#include <math.h>
#include <string.h>

#define TAPS QM_STRETCH_TAPS
#define REACH 16 /* taps on either side */
#define PHASES 128
#define CHUNK 512
/* How far from 1 the speed is on the way back to a whole frame, and how near is there. */
#define GLIDE 1e-4
#define WHOLE 1e-3

G_STATIC_ASSERT (TAPS == 2 * REACH);

static gfloat kernels[PHASES + 1][TAPS];

static gpointer
make_kernels (gpointer unused)
{
  for (gint phase = 0; phase <= PHASES; phase++) {
    for (gint tap = 0; tap < TAPS; tap++) {
      gdouble x = G_PI * (tap - (REACH - 1) - (gdouble) phase / PHASES);
      gdouble blackman = 0.42 + 0.5 * cos (x / REACH) + 0.08 * cos (2 * x / REACH);

      kernels[phase][tap] = x == 0 ? 1 : blackman * sin (x) / x;
    }
  }
  return NULL;
}

/* Fills one channel of @out with the values of @line at @position, @position + @speed, ... */
static void
interpolate (
    const gfloat *line, gdouble position, gdouble speed, gfloat *out, gsize frames, guint channels)
{
  static GOnce once = G_ONCE_INIT;

  g_once (&once, make_kernels, NULL);
  for (gsize i = 0; i < frames; i++, position += speed) {
    gint fine = (gint) (position * PHASES);
    gfloat blend = position * PHASES - fine, value = 0;
    const gfloat *in = line + fine / PHASES - (REACH - 1);
    const gfloat *before = kernels[fine % PHASES], *after = kernels[fine % PHASES + 1];

#pragma omp simd reduction(+ : value)
    for (gint tap = 0; tap < TAPS; tap++)
      value += in[tap] * (before[tap] + blend * (after[tap] - before[tap]));
    out[i * channels] = value;
  }
}

static gsize
resample_chunk (QmStretch *stretch, gdouble speed, const gfloat *in, gsize frames, gfloat *out)
{
  gdouble playable = stretch->held + frames - REACH;
  gsize made = playable > 0 ? (gsize) ceil (playable / speed) : 0;
  gfloat line[TAPS + CHUNK + 1] = { 0 };

  for (guint c = 0; c < stretch->channels; c++) {
    memcpy (line, stretch->history[c], sizeof stretch->history[c]);
    for (gsize i = 0; i < frames; i++)
      line[TAPS + i] = in[i * stretch->channels + c];
    interpolate (line, TAPS - stretch->held, speed, out + c, made, stretch->channels);
    memcpy (stretch->history[c], line + frames, sizeof stretch->history[c]);
  }
  stretch->held += frames - made * speed;
  return made;
}

static gsize
copy (QmStretch *stretch, const gfloat *in, gsize frames, gfloat *out)
{
  gsize held = lround (stretch->held), fresh = MIN (frames, TAPS), channels = stretch->channels;

  for (gsize c = 0; c < channels; c++) {
    gfloat *history = stretch->history[c];

    for (gsize i = 0; i < held; i++)
      out[i * channels + c] = history[TAPS - held + i];
    memmove (history, history + fresh, (TAPS - fresh) * sizeof (gfloat));
    for (gsize i = 0; i < fresh; i++)
      history[TAPS - fresh + i] = in[(frames - fresh + i) * channels + c];
  }
  memcpy (out + held * channels, in, frames * channels * sizeof (gfloat));
  stretch->held = 0;
  return held + frames;
}

gsize
qm_stretch_max_output (gsize frames)
{
  return (gsize) ((frames + TAPS) / (1 - QM_STRETCH_RANGE)) + 1;
}

gsize
qm_stretch_process (QmStretch *stretch, gdouble speed, const gfloat *in, gsize frames, gfloat *out)
{
  gsize made = 0;

  while (frames > 0) {
    gdouble fraction = stretch->held - round (stretch->held);
    gsize chunk = MIN (frames, CHUNK);
    gfloat *next = out + made * stretch->channels;

    if (speed == 1 && fabs (fraction) < WHOLE)
      return made + copy (stretch, in, frames, next);
    made += resample_chunk (
        stretch, speed == 1 ? 1 + CLAMP (fraction / chunk, -GLIDE, GLIDE) : speed, in, chunk, next);
    in += chunk * stretch->channels;
    frames -= chunk;
  }
  return made;
}

gsize
qm_stretch_drain (QmStretch *stretch, gsize wanted, gfloat *out)
{
  gsize made = MIN (wanted, (gsize) MAX (stretch->held, 0));
  gfloat line[TAPS + REACH];

  for (guint c = 0; made > 0 && c < stretch->channels; c++) {
    /* Turned about its last point, a wave keeps both its value and its slope. */
    memcpy (line, stretch->history[c], sizeof stretch->history[c]);
    for (gint i = 0; i < REACH; i++)
      line[TAPS + i] = 2 * line[TAPS - 1] - line[TAPS - 2 - i];
    interpolate (line, TAPS - stretch->held, 1, out + c, made, stretch->channels);
  }
  stretch->held -= made;
  return made;
}
