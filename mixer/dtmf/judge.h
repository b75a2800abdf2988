/* Decides from a glimpse every 2 ms when a key goes down and up, and when to mute. */

#pragma once

#include "mixer/dtmf/spectrum.h"

#define QM_JUDGE_MEMORY 64

/* Starts as all zeros. Times are counted in glimpses. */
typedef struct {
  QmGlimpse glimpses[QM_JUDGE_MEMORY]; /* a ring */
  guint newest;

  QmGlimpse press;    /* of the last key pressed */
  guint until_up;     /* 0 once that key is up */
  gboolean ringing;   /* its tones have not died away yet */
  guint until_unmute; /* 0 while not muting */
} QmJudge;

/* Returns the key that @glimpse shows to be pressed, once for each press, or 0. */
gchar qm_judge_add (QmJudge *judge, const QmGlimpse *glimpse);

static inline gboolean
qm_judge_is_muting (const QmJudge *judge)
{
  return judge->until_unmute > 0;
}
