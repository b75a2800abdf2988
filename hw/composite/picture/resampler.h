/* The sample-and-hold with its anti-alias filter: reads a signal between its samples. */

#pragma once

#include <glib.h>

typedef struct _QmResampler QmResampler;

/* Halves the frequency @cutoff, is flat below @cutoff - @slope and stops everything above
 * @cutoff + @slope. Both are in cycles per input sample. */
QmResampler *qm_resampler_new (gdouble cutoff, gdouble slope);
void qm_resampler_free (QmResampler *resampler);

/* How many samples on each side of a position are read. */
gint qm_resampler_get_reach (const QmResampler *resampler);

/* out[i] is the signal at @start + i * @step, for @n_out rounded up to whole vectors. Positions
 * too close to an end of @in, or past it, repeat the nearest one that is not. */
void qm_resampler_read (const QmResampler *resampler, const gfloat *in, gint n_in, gdouble start,
    gdouble step, gfloat *out, gint n_out);

/* A low-pass filter's tap at @offset from its middle, for taps that end at @reach. Not to scale. */
gdouble qm_low_pass_tap (gdouble cutoff, gdouble reach, gdouble offset);
