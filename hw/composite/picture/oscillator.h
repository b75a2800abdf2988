/* The burst gate, the subcarrier oscillator that follows it, the PAL switch and the colour
 * killer. */

#pragma once

#include "hw/composite/picture/converter.h"

/* Chroma at sample t of a line is gain * (U sin a + v_sign * V cos a), where a = phase + t * step.
 * At a rate too low for the subcarrier, this describes its alias. */
typedef struct {
  gdouble phase, step; /* in radians */
  gfloat v_sign;
  gfloat gain;
} QmSubcarrier;

typedef struct _QmOscillator QmOscillator;

QmOscillator *qm_oscillator_new (const QmStandard *standard, gdouble sample_rate);
void qm_oscillator_free (QmOscillator *oscillator);

/* Takes every line in order. Fills in @subcarrier if the lines have a burst, and says so. */
gboolean qm_oscillator_take_line (
    QmOscillator *oscillator, const QmScanLine *line, QmSubcarrier *subcarrier);

/* The next line does not follow on from the last. */
void qm_oscillator_interrupt (QmOscillator *oscillator);
