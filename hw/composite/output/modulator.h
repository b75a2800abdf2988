/* The colour modulator: the subcarrier, its burst, and the filter that U and V pass before they
 * ride on it. The signal is Y + U sin(wt) + V cos(wt), and PAL negates V on every second line. */

#pragma once

#include "hw/composite/output/sweep.h"

/* The filter reads this many pairs beyond each end of its input. */
#define QM_MODULATOR_MARGIN 3

/* U and V as amounts of a sine and a cosine. */
typedef struct {
  gfloat u, v;
} QmChroma;

typedef struct _QmModulator QmModulator;

/* Whether the subcarrier and its upper sideband lie below half of @sample_rate. */
gboolean qm_modulator_fits (const QmStandard *standard, guint sample_rate);

QmModulator *qm_modulator_new (const QmStandard *standard, guint sample_rate, gint max_length);
void qm_modulator_free (QmModulator *self);

/* For each sample of a line, the sine and the cosine of a subcarrier that starts at phase 0, and
 * the same two again. All lines share this table: it is their colours that are turned. */
const gfloat *qm_modulator_carrier (const QmModulator *self);

/* Sets the phase and the PAL switch for @sweep, and draws its burst if it has one. */
void qm_modulator_begin_line (QmModulator *self, const QmSweep *sweep);

/* What gives @color on the current line, when multiplied by the carrier table. */
QmChroma qm_modulator_turn (const QmModulator *self, QmChroma color);

/* From @length colours at 6.75 MHz to twice as many at 13.5 MHz. Loses under 2 dB at 1.3 MHz and
 * over 20 dB from 3.6 MHz, as both standards ask. */
void qm_modulator_filter (const QmChroma *restrict in, gint length, QmChroma *restrict out);
