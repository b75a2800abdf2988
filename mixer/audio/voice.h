/* How loud each input is, whether it is talking, and who has the floor. Call once a block.
 *
 * Speech is told from fans and hum by its pauses: it stands well above the quietest moment of the
 * last two seconds. */

#pragma once

#include <glib.h>

#define QM_VOICE_SILENCE (-100.0)
#define QM_VOICE_SPANS 4
#define QM_NO_TALKER (-1)

/* Zeroed, it is silent. Powers are mean squares. */
typedef struct {
  gboolean talking;
  gfloat quick_power, power;
  gfloat speech_power;             /* of the blocks that stand out, over a few syllables */
  gfloat quietest[QM_VOICE_SPANS]; /* in each of the last half seconds */
  guint blocks;
  guint onset, hangover;
} QmVoice;

void qm_voice_hear (QmVoice *voice, gfloat power);
/* A block with no sound at all, which says nothing about the noise in the room. */
void qm_voice_miss (QmVoice *voice);
/* RMS over about 100 ms, in dBFS, and no lower than QM_VOICE_SILENCE. */
gdouble qm_voice_level (const QmVoice *voice);

typedef struct {
  gint talker;
  gint challenger;
  guint lead; /* blocks for which the challenger has been the louder */

  /* Of the block being weighed. */
  gint loudest;
  gfloat loudest_power, talker_power;
} QmFloor;

void qm_floor_init (QmFloor *floor);
/* Weigh each voice, then decide. Returns whether the talker has changed. */
void qm_floor_weigh (QmFloor *floor, gint id, const QmVoice *voice);
gboolean qm_floor_decide (QmFloor *floor);
