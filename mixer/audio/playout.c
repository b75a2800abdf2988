#include "mixer/audio/playout.h"

#include <string.h>

#include "mixer/audio/samples.h"

/* The least margin that counts as safe, and the most that is added to it for a late input. */
#define GUARD_MS 2
#define RESERVE_MS 10
/* A longer hold-up is an outage rather than jitter, and not worth a lasting delay. */
#define JITTER_MS 200
/* One burst that is this much later than all else is taken for an accident, once it is this old. */
#define ACCIDENT_MS 20
#define ACCIDENT_SECONDS 2
/* An input may gain this much on the clock before it is played faster. */
#define GAIN_MS 20

static gint64
frames_in (const QmPlayout *playout, gint milliseconds)
{
  return (gint64) playout->rate * milliseconds / 1000;
}

void
qm_playout_init (QmPlayout *playout, gint rate)
{
  *playout = (QmPlayout){ .rate = rate };
}

/* The latest of those with the least margin. */
static gint
worst_second (const QmPlayout *playout)
{
  gint worst = 0;

  for (gint i = 1; i < (gint) playout->seconds; i++)
    worst = playout->margins[i] < playout->margins[worst] ? i : worst;
  return worst;
}

/* The least margin to provide for. A stall of the machine is rarely followed by another, and the
 * delay parts the sound from its picture. */
static gint64
choose_margin (QmPlayout *playout, gint worst)
{
  const gint64 *margins = playout->margins;
  const gint seconds = playout->seconds;
  gint64 most = margins[0];

  for (gint i = 1; i < seconds; i++)
    most = MAX (most, margins[i]);
  if (most - margins[worst] <= frames_in (playout, ACCIDENT_MS))
    return margins[worst];

  gint64 second_worst = most;

  /* A burst may reach into the second beside it. */
  for (gint i = 0; i < seconds; i++) {
    if (ABS (i - worst) > 1)
      second_worst = MIN (second_worst, margins[i]);
  }
  if (most - second_worst >= second_worst - margins[worst])
    playout->wary_seconds = QM_PLAYOUT_SECONDS;
  return playout->wary_seconds == 0 && worst >= ACCIDENT_SECONDS ? second_worst : margins[worst];
}

static void
begin_second (QmPlayout *playout, gint64 arrival, gint64 margin)
{
  gint64 *margins = playout->margins;

  if (playout->seconds > 0 &&
      margins[0] > margins[worst_second (playout)] + frames_in (playout, JITTER_MS)) {
    /* An outage is over, or the input has leapt ahead. Neither is drift. */
    playout->usual_margin = margins[0] - playout->gained;
    playout->seconds = 1;
  }
  memmove (margins + 1, margins, (QM_PLAYOUT_SECONDS - 1) * sizeof *margins);
  margins[0] = margin;
  playout->seconds = MIN (playout->seconds + 1, QM_PLAYOUT_SECONDS);
  playout->wary_seconds -= playout->wary_seconds > 0;
  playout->second_end = arrival + playout->rate;
}

gint64
qm_playout_update (QmPlayout *playout, gint64 arrival, gint64 margin, gboolean aligned)
{
  gint64 guard = frames_in (playout, GUARD_MS);
  gint64 grace = aligned ? playout->rate / QM_AUDIO_BLOCKS_PER_SECOND : 0;

  if (playout->seconds == 0 || arrival >= playout->second_end)
    begin_second (playout, arrival, margin);
  playout->margins[0] = MIN (playout->margins[0], margin);
  if (playout->seconds == 1)
    playout->usual_margin = playout->margins[0];
  playout->tight |= margin + grace < guard;

  gint worst = worst_second (playout);
  gint64 least = playout->margins[worst], lack = guard - choose_margin (playout, worst);

  playout->gained = MAX (least - MAX (playout->usual_margin, 0) - frames_in (playout, GAIN_MS), 0);
  if (playout->tight && lack > 0)
    return lack + MIN (lack / 2, frames_in (playout, RESERVE_MS));
  return -playout->gained;
}

void
qm_playout_jump (QmPlayout *playout, gint64 margin)
{
  if (ABS (margin - playout->margins[0]) > frames_in (playout, JITTER_MS))
    qm_playout_init (playout, playout->rate);
}
