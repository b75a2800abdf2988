/* Brings sound of any rate down to the telephone band, at between 8 and 16 kHz and without DC. */

#pragma once

#include <glib.h>

#define QM_DTMF_MIN_RATE 8000
#define QM_DTMF_MAX_RATE 192000

#define QM_DECIMATOR_MAX_FACTOR (QM_DTMF_MAX_RATE / QM_DTMF_MIN_RATE)
#define QM_DECIMATOR_MAX_TAPS (6 * QM_DECIMATOR_MAX_FACTOR)

typedef struct {
  guint factor; /* samples in for each one out */
  guint n_taps;
  gfloat taps[QM_DECIMATOR_MAX_TAPS];
  gfloat last_in, last_out; /* of the DC filter */
} QmDecimator;

void qm_decimator_init (QmDecimator *decimator, gint rate);

/* Reads @n_out * factor samples from @in, and the n_taps samples that lie before them. */
void qm_decimator_run (QmDecimator *decimator, const gfloat *in, gfloat *out, guint n_out);
