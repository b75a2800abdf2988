/* Looks at one short window of sound, and says which key, if any, it resembles. */

#pragma once

#include "mixer/dtmf/keys.h"
#include "mixer/dtmf/lanes.h"

#define QM_SPECTRUM_MAX_LENGTH 256

/* Powers are mean squares, with full scale 1. */
typedef struct {
  gfloat bins[QM_DTMF_TONES]; /* the power near each tone */

  gchar key; /* 0 for none, and then what follows is not set */
  guint tone[QM_DTMF_GROUPS];
  gfloat power[QM_DTMF_GROUPS];
  gfloat detuning[QM_DTMF_GROUPS]; /* as a share of the tone's frequency */
  gfloat purity;                   /* the two tones' share of all the power */
} QmGlimpse;

/* What the even and the odd part of a pair of samples add to each tone's sum. */
typedef struct {
  QmLanes even[QM_DTMF_GROUPS], odd[QM_DTMF_GROUPS];
} QmSpectrumWeights;

typedef struct {
  guint length;
  gfloat min_power;
  gfloat cycles[QM_DTMF_TONES]; /* in one window */
  gfloat window[QM_SPECTRUM_MAX_LENGTH];
  /* From the middle of the window outwards: for the window, and for its derivative. */
  QmSpectrumWeights plain[QM_SPECTRUM_MAX_LENGTH / 2], sloped[QM_SPECTRUM_MAX_LENGTH / 2];
} QmSpectrum;

/* @length is a multiple of 8 samples, and about 16 ms. */
void qm_spectrum_init (QmSpectrum *spectrum, gdouble rate, guint length);

void qm_spectrum_look (const QmSpectrum *spectrum, const gfloat *samples, QmGlimpse *glimpse);
