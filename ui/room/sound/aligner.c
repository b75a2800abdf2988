#include "ui/room/sound/aligner.h"

#include <gst/fft/gstfftf32.h>
#include <math.h>
#include <string.h>

#define FRAMES_PER_MS 48
/* The search runs at 4 kHz: each half second of the microphone against a second of the speaker. */
#define DECIMATION 12
#define LAGS 2048
#define WINDOW (2 * LAGS)
#define BINS (LAGS + 1)
#define HISTORY (LAGS * DECIMATION)

/* Where the canceller works best: the echo this far behind its cause, give or take. */
#define HEADROOM (6 * FRAMES_PER_MS)
#define TOLERANCE (4 * FRAMES_PER_MS)
/* A speaker whose peak is under -54 dBFS tells nothing. */
#define QUIET 64
/* What is kept of the scores at each search, and how far over their mean a peak must stand. */
#define MEMORY 0.7f
#define PROMINENCE 25

struct _QmAligner {
  gint16 history[HISTORY]; /* a ring of what was played */
  guint64 frames;
  gint delay; /* of the echo, in frames */

  gfloat played[WINDOW], heard[WINDOW]; /* filled from the middle; "heard" is silent before it */
  gboolean audible;
  gfloat scores[LAGS];
  GstFFTF32 *forward, *inverse;
};

QmAligner *
qm_aligner_new (guint guess)
{
  QmAligner *aligner = g_new0 (QmAligner, 1);

  aligner->delay = MIN (guess, HISTORY - 1);
  aligner->forward = gst_fft_f32_new (WINDOW, FALSE);
  aligner->inverse = gst_fft_f32_new (WINDOW, TRUE);
  return aligner;
}

void
qm_aligner_free (QmAligner *aligner)
{
  gst_fft_f32_free (aligner->forward);
  gst_fft_f32_free (aligner->inverse);
  g_free (aligner);
}

static void
add_scores (QmAligner *aligner)
{
  g_autofree GstFFTF32Complex *played = g_new (GstFFTF32Complex, BINS);
  g_autofree GstFFTF32Complex *heard = g_new (GstFFTF32Complex, BINS);
  g_autofree gfloat *correlation = g_new (gfloat, WINDOW);

  /* The edges of the two windows would otherwise match each other. */
  for (guint i = 0; i < LAGS; i++)
    aligner->heard[LAGS + i] *= MIN (MIN (i, LAGS - i) / 64.0f, 1);
  gst_fft_f32_fft (aligner->forward, aligner->played, played);
  gst_fft_f32_fft (aligner->forward, aligner->heard, heard);
  for (guint i = 0; i < BINS; i++) {
    gfloat real = heard[i].r * played[i].r + heard[i].i * played[i].i;
    gfloat imaginary = heard[i].i * played[i].r - heard[i].r * played[i].i;
    gfloat size = hypotf (real, imaginary) + 1;

    heard[i] = (GstFFTF32Complex){ real / size, imaginary / size };
  }
  gst_fft_f32_inverse_fft (aligner->inverse, heard, correlation);
  for (guint lag = 0; lag < LAGS; lag++)
    aligner->scores[lag] = MEMORY * aligner->scores[lag] + correlation[lag] * correlation[lag];
}

static void
follow_peak (QmAligner *aligner)
{
  gfloat peak = 0, sum = 0;
  gint lag = 0;

  for (guint i = 0; i < LAGS; i++) {
    peak = MAX (peak, aligner->scores[i]);
    sum += aligner->scores[i];
  }
  if (peak <= PROMINENCE * sum / LAGS)
    return;

  /* A reflection may be the louder, but the direct sound is the first. */
  while (aligner->scores[lag] < peak / 2)
    lag++;
  /* Any change costs the canceller what it has learnt. */
  if (ABS (lag * DECIMATION - aligner->delay) > TOLERANCE)
    aligner->delay = lag * DECIMATION;
}

static void
end_window (QmAligner *aligner)
{
  if (aligner->audible) {
    add_scores (aligner);
    follow_peak (aligner);
  }
  aligner->audible = FALSE;
  memcpy (aligner->played, aligner->played + LAGS, LAGS * sizeof (gfloat));
  memset (aligner->played + LAGS, 0, LAGS * sizeof (gfloat));
  memset (aligner->heard + LAGS, 0, LAGS * sizeof (gfloat));
}

void
qm_aligner_process (QmAligner *aligner, gint16 *played, const gint16 *heard, guint frames)
{
  guint hold = MAX (aligner->delay - HEADROOM, 0);

  for (guint i = 0; i < frames; i++) {
    guint at = aligner->frames++ % HISTORY;

    aligner->played[LAGS + at / DECIMATION] += played[i];
    aligner->heard[LAGS + at / DECIMATION] += heard[i];
    aligner->audible |= ABS (played[i]) > QUIET;
    aligner->history[at] = played[i];
    played[i] = aligner->history[(at + HISTORY - hold) % HISTORY];
    if (at == HISTORY - 1)
      end_window (aligner);
  }
}
