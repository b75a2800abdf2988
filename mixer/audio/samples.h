/* Arithmetic on runs of samples. Samples are floats with full scale at 1, and channels are
 * interleaved. Sums are doubles, so that taking a voice out again leaves nothing of it. */

#pragma once

#include <glib.h>

#define QM_AUDIO_MAX_CHANNELS 8
#define QM_AUDIO_BLOCKS_PER_SECOND 100

void qm_samples_from_s16 (gfloat *out, const gint16 *in, gsize n);
/* Rounds to nearest. @in must be within full scale, as a limiter leaves it. */
void qm_samples_to_s16 (gint16 *out, const gfloat *in, gsize n);

/* Silences what is no sound (NaN, or 60 dB over full scale), as one such sample would
 * poison every sum and filter that it reaches. */
void qm_samples_sanitize (gfloat *samples, gsize n);

void qm_samples_add (gdouble *sum, const gfloat *in, gsize n);
/* The sum without @own, or all of it if that is NULL. */
void qm_samples_all_but (gfloat *out, const gdouble *sum, const gfloat *own, gsize n);

gfloat qm_samples_peak (const gfloat *in, gsize n);
/* The mean square. */
gfloat qm_samples_power (const gfloat *in, gsize n);
