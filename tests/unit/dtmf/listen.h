/* Playing sound to a receiver. */

#pragma once

#include "mixer/dtmf/receiver.h"
#include "tests/helpers/sound.h"

#include <string.h>

#define ALL_KEYS "0123456789*#ABCD"

/* Returns the keys heard in @sound. What the receiver would mute is counted in @mutes and, with
 * @silence, set to zero from where the fade out ends to where the fade in begins. */
static inline gchar *
listen_to (TestSound *sound, gboolean silence, guint *mutes)
{
  g_autoptr (QmDtmfReceiver) receiver = qm_dtmf_receiver_new (sound->rate);
  QmDtmfTiming timing = qm_dtmf_receiver_timing (receiver);
  GString *keys = g_string_new (NULL);
  QmDtmfVerdict verdict = { 0 };
  gssize silent_from = 0;

  for (gsize heard = 0; heard < sound->length;) {
    gboolean was_muting = verdict.muting;
    gssize edge;

    heard +=
        qm_dtmf_receiver_feed (receiver, sound->samples + heard, sound->length - heard, &verdict);
    edge = (gssize) heard - timing.look_ahead;
    if (verdict.pressed)
      g_string_append_c (keys, verdict.pressed);
    if (verdict.muting && !was_muting) {
      silent_from = MAX (0, edge + timing.step);
      if (mutes)
        ++*mutes;
    } else if (silence && was_muting && !verdict.muting) {
      memset (sound->samples + silent_from, 0, (edge - silent_from) * sizeof (gfloat));
    }
  }
  return g_string_free (keys, FALSE);
}
