/* Plays sound a little faster or slower, by windowed-sinc interpolation.
 *
 * Unlike a general resampler, it moves without a seam between interpolating and plain copying. So a
 * stream that needs no correction stays bit-exact, is not delayed, and costs nothing. */

#pragma once

#include "mixer/audio/samples.h"

#define QM_STRETCH_TAPS 32
/* The speed stays this close to 1: a twelfth of a semitone. */
#define QM_STRETCH_RANGE 0.005

/* Zeroed, with the channels set, it is ready. */
typedef struct {
  guint channels;
  gdouble held; /* input frames that are not yet played */
  gfloat history[QM_AUDIO_MAX_CHANNELS][QM_STRETCH_TAPS];
} QmStretch;

/* The most frames that @frames can become. */
gsize qm_stretch_max_output (gsize frames);

/* Returns the number of frames made. At a @speed of exactly 1 it glides back to copying. */
gsize qm_stretch_process (
    QmStretch *stretch, gdouble speed, const gfloat *in, gsize frames, gfloat *out);

/* Plays up to @wanted held frames now, by guessing at the input that follows them. */
gsize qm_stretch_drain (QmStretch *stretch, gsize wanted, gfloat *out);
