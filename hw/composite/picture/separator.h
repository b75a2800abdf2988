/* The comb filter that parts luma from chroma, and PAL's delay line. */

#pragma once

#include "hw/composite/picture/demodulator.h"

/* How many lines apart the subcarrier is opposite, with V the same way up. */
static inline gint
qm_comb_spacing (const QmStandard *standard)
{
  return standard->id == QM_STANDARD_PAL ? 2 : 1;
}

/* Splits @line, given the lines one comb spacing from it. One that is missing is @line itself. */
void qm_comb_separate (const QmDemodulated *above, const QmDemodulated *line,
    const QmDemodulated *below, gfloat *y, gfloat *u, gfloat *v, gint length);

/* Mixes into @chroma that of the lines next to it, where a phase error has the opposite effect. */
void qm_delay_line_average (const gfloat *above, gfloat *chroma, const gfloat *below, gint length);
