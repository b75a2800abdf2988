#include "mixer/dtmf/receiver.h"

#include "mixer/dtmf/judge.h"

#include <string.h>

#define STEPS_PER_SECOND 500
#define WINDOW_STEPS 8
#define LOOK_AHEAD_STEPS 15

struct _QmDtmfReceiver {
  QmDecimator decimator;
  QmSpectrum spectrum;
  QmJudge judge;
  guint step;   /* in samples of input */
  guint filled; /* of the step under way */
  /* What the decimator needs of the past, then the step under way. */
  gfloat input[QM_DECIMATOR_MAX_TAPS + QM_DTMF_MAX_RATE / STEPS_PER_SECOND];
  gfloat window[QM_SPECTRUM_MAX_LENGTH];
};

QmDtmfReceiver *
qm_dtmf_receiver_new (gint rate)
{
  QmDtmfReceiver *receiver;
  guint factor, decimated_step;

  g_return_val_if_fail (rate >= QM_DTMF_MIN_RATE && rate <= QM_DTMF_MAX_RATE, NULL);

  receiver = g_new0 (QmDtmfReceiver, 1);
  qm_decimator_init (&receiver->decimator, rate);
  factor = receiver->decimator.factor;
  decimated_step = rate / factor / STEPS_PER_SECOND;
  receiver->step = decimated_step * factor;
  qm_spectrum_init (&receiver->spectrum, (gdouble) rate / factor, WINDOW_STEPS * decimated_step);
  return receiver;
}

void
qm_dtmf_receiver_free (QmDtmfReceiver *receiver)
{
  g_free (receiver);
}

QmDtmfTiming
qm_dtmf_receiver_timing (const QmDtmfReceiver *receiver)
{
  return (QmDtmfTiming){
    .look_ahead = LOOK_AHEAD_STEPS * receiver->step,
    .step = receiver->step,
    .press_age = WINDOW_STEPS / 2 * receiver->step,
  };
}

guint
qm_dtmf_receiver_undecided (const QmDtmfReceiver *receiver)
{
  return (LOOK_AHEAD_STEPS - 1) * receiver->step + receiver->filled;
}

/* Returns the key that this step shows to be pressed, or 0. */
static gchar
finish_step (QmDtmfReceiver *receiver)
{
  guint past = receiver->decimator.n_taps;
  guint fresh = receiver->spectrum.length / WINDOW_STEPS, kept = receiver->spectrum.length - fresh;
  QmGlimpse glimpse;

  memmove (receiver->window, receiver->window + fresh, kept * sizeof (gfloat));
  qm_decimator_run (&receiver->decimator, receiver->input + past, receiver->window + kept, fresh);
  memmove (receiver->input, receiver->input + receiver->step, past * sizeof (gfloat));
  receiver->filled = 0;

  qm_spectrum_look (&receiver->spectrum, receiver->window, &glimpse);
  return qm_judge_add (&receiver->judge, &glimpse);
}

gsize
qm_dtmf_receiver_feed (
    QmDtmfReceiver *receiver, const gfloat *samples, gsize n_samples, QmDtmfVerdict *verdict)
{
  gboolean was_muting = qm_judge_is_muting (&receiver->judge);
  gfloat *step = receiver->input + receiver->decimator.n_taps;
  gsize taken = 0;

  *verdict = (QmDtmfVerdict){ .muting = was_muting };
  while (taken < n_samples && !verdict->pressed && verdict->muting == was_muting) {
    gsize count = MIN (n_samples - taken, receiver->step - receiver->filled);

    memcpy (step + receiver->filled, samples + taken, count * sizeof (gfloat));
    receiver->filled += count;
    taken += count;
    if (receiver->filled == receiver->step) {
      verdict->pressed = finish_step (receiver);
      verdict->muting = qm_judge_is_muting (&receiver->judge);
    }
  }
  return taken;
}
