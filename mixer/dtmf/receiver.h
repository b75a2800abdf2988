/* Hears telephone keys in mono sound, and says what to silence so that nobody else does.
 *
 *   ms after the tones begin   0          14          26      36
 *                              |----------|-----------|-------|------- ...
 *                                         glimpsed    muting  pressed
 *
 * What it says depends on the samples alone, not on how they are cut into blocks. */

#pragma once

#include "mixer/dtmf/decimator.h"

typedef struct _QmDtmfReceiver QmDtmfReceiver;

/* In samples. */
typedef struct {
  /* Sound held back for this long is still there to be silenced. At most 30 ms. */
  guint look_ahead;
  /* The receiver decides this often. A fade that takes as long is over before the tones begin. */
  guint step;
  /* This long before a press is reported, its tones were sounding. */
  guint press_age;
} QmDtmfTiming;

typedef struct {
  gchar pressed;   /* a key, once for each press, or 0 */
  gboolean muting; /* applies from look_ahead samples ago */
} QmDtmfVerdict;

/* @rate is from QM_DTMF_MIN_RATE to QM_DTMF_MAX_RATE. */
QmDtmfReceiver *qm_dtmf_receiver_new (gint rate);
void qm_dtmf_receiver_free (QmDtmfReceiver *receiver);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmDtmfReceiver, qm_dtmf_receiver_free)

QmDtmfTiming qm_dtmf_receiver_timing (const QmDtmfReceiver *receiver);

/* Returns how many samples it took. It stops early at a press, and where muting begins or ends. */
gsize qm_dtmf_receiver_feed (
    QmDtmfReceiver *receiver, const gfloat *samples, gsize n_samples, QmDtmfVerdict *verdict);

/* How many of the latest samples a later verdict can still apply to. Less than look_ahead. */
guint qm_dtmf_receiver_undecided (const QmDtmfReceiver *receiver);
