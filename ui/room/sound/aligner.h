/* Finds how long the speaker's sound takes to reach the microphone, and delays a copy of it to
 * match. webrtcdsp's filter spans only 48 ms, and a TV may add several times that. Its properties
 * "delay-agnostic" and "extended-filter" do nothing with version 0.3 of its library.
 *
 * The delay is the first peak in the cross-correlation of the two, whitened (GCC-PHAT). */

#pragma once

#include <glib.h>

typedef struct _QmAligner QmAligner;

/* Starts from a @guess of the delay, in frames at 48 kHz, and finds one of up to half a second. */
QmAligner *qm_aligner_new (guint guess);
void qm_aligner_free (QmAligner *aligner);

/* Replaces @played with the sound whose echo is about to be @heard. */
void qm_aligner_process (QmAligner *aligner, gint16 *played, const gint16 *heard, guint frames);
