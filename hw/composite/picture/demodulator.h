/* The synchronous demodulators for U and V, and their low-pass filters. */

#pragma once

#include "hw/composite/picture/oscillator.h"

/* One line of evenly spaced points, as levels. */
typedef struct {
  gfloat *composite;
  gfloat *u_carrier, *v_carrier;
  gfloat *u, *v; /* with whatever luma lies near the subcarrier */
} QmDemodulated;

typedef struct _QmDemodulator QmDemodulator;

/* @frequency is the subcarrier's in cycles per point, and @length a multiple of QM_BLOCK. */
QmDemodulator *qm_demodulator_new (gdouble frequency, gint length);
void qm_demodulator_free (QmDemodulator *demodulator);

/* How many points at each end of a line do not come out right. */
gint qm_demodulator_reach (gdouble frequency);

/* Fills in the rest of @line from its composite. @subcarrier is in points. */
void qm_demodulator_run (
    QmDemodulator *demodulator, const QmSubcarrier *subcarrier, const QmDemodulated *line);
