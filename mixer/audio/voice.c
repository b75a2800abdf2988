#include "mixer/audio/voice.h"

#include <math.h>

/* Times are in blocks. */
#define QUICK_TIME 3
#define LEVEL_TIME 10
#define SPEECH_TIME 30
#define SPAN 50
#define SETTLING 4
/* Longer than a knock, and than a pause between words. */
#define ONSET 6
#define HANGOVER 50
#define TAKEOVER 30

#define SILENT_POWER 1e-10f
#define FAINTEST_SPEECH 1e-5f /* -50 dBFS */
#define ABOVE_NOISE 10.0f     /* 10 dB */
#define ABOVE_TALKER 2.0f     /* 3 dB */

static void
follow (gfloat *average, gfloat power, gint time)
{
  *average += (MAX (power, SILENT_POWER / 2) - *average) / time;
}

static gfloat
track_noise (QmVoice *voice, gfloat power)
{
  guint span = voice->blocks / SPAN % QM_VOICE_SPANS;
  gfloat noise = G_MAXFLOAT;

  /* The first blocks may be partial or faded, and so quieter than the room. */
  if (voice->blocks < SETTLING) {
    voice->quick_power = power;
    for (guint i = 0; i < QM_VOICE_SPANS; i++)
      voice->quietest[i] = power;
  }
  follow (&voice->quick_power, power, QUICK_TIME);
  if (voice->blocks++ % SPAN == 0 || voice->quick_power < voice->quietest[span])
    voice->quietest[span] = voice->quick_power;

  for (guint i = 0; i < QM_VOICE_SPANS; i++)
    noise = MIN (noise, voice->quietest[i]);
  return noise;
}

static void
update (QmVoice *voice, gfloat power, gboolean stands_out)
{
  follow (&voice->power, power, LEVEL_TIME);
  follow (&voice->speech_power, stands_out ? power : 0, SPEECH_TIME);

  voice->onset = stands_out ? MIN (voice->onset + 1, ONSET) : 0;
  if (voice->onset == ONSET)
    voice->hangover = HANGOVER;
  else if (voice->hangover > 0)
    voice->hangover--;
  voice->talking = voice->hangover > 0;
}

void
qm_voice_hear (QmVoice *voice, gfloat power)
{
  gfloat noise = track_noise (voice, power);

  update (voice, power, power > MAX (noise * ABOVE_NOISE, FAINTEST_SPEECH));
}

void
qm_voice_miss (QmVoice *voice)
{
  update (voice, 0, FALSE);
}

gdouble
qm_voice_level (const QmVoice *voice)
{
  return voice->power > SILENT_POWER ? 10 * log10 ((gdouble) voice->power) : QM_VOICE_SILENCE;
}

void
qm_floor_init (QmFloor *floor)
{
  *floor = (QmFloor){ .talker = QM_NO_TALKER, .challenger = QM_NO_TALKER, .loudest = QM_NO_TALKER };
}

void
qm_floor_weigh (QmFloor *floor, gint id, const QmVoice *voice)
{
  if (!voice->talking)
    return;
  if (id == floor->talker)
    floor->talker_power = voice->speech_power;
  if (voice->speech_power > floor->loudest_power) {
    floor->loudest = id;
    floor->loudest_power = voice->speech_power;
  }
}

gboolean
qm_floor_decide (QmFloor *floor)
{
  gint before = floor->talker;
  gboolean ahead = floor->loudest_power > floor->talker_power * ABOVE_TALKER;

  floor->lead = ahead && floor->loudest == floor->challenger ? floor->lead + 1 : 0;
  floor->challenger = floor->loudest;
  if (floor->talker_power == 0 || floor->lead >= TAKEOVER)
    floor->talker = floor->loudest;

  floor->loudest = QM_NO_TALKER;
  floor->loudest_power = floor->talker_power = 0;
  return floor->talker != before;
}
