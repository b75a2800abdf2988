#include "ui/demo/script.h"

#include <math.h>

#include "mixer/dtmf/keys.h"

#define SAMPLES(seconds) ((gsize) ((seconds) *QM_VOICE_RATE))
#define LENGTH SAMPLES (QM_SCRIPT_SECONDS)
/* By now everyone is in, and this is where the conversation starts again. */
#define REPRISE SAMPLES (6)
#define KEY_TIME 0.07
#define WAVE_TIME 1.5
#define WAVE_STEPS_A_SECOND 12
#define LOUDEST_RMS 0.1

typedef enum {
  DIAL,
  SAY,
  WAVE,
} Action;

typedef struct {
  gdouble time;
  QmPlace place;
  Action action;
  const gchar *text;
} Cue;

static const Cue cues[] = {
  { 0.4, QM_PLACE_WORKSHOP, DIAL, QM_SCRIPT_CODE },
  { 1.0, QM_PLACE_WORKSHOP, WAVE },
  { 1.3, QM_PLACE_WORKSHOP, SAY, "Workshop here." },
  { 1.9, QM_PLACE_FRONT_DESK, DIAL, QM_SCRIPT_CODE },
  { 2.5, QM_PLACE_FRONT_DESK, WAVE },
  { 2.8, QM_PLACE_FRONT_DESK, SAY, "Front desk." },
  { 3.2, QM_PLACE_GREENHOUSE, DIAL, QM_SCRIPT_CODE },
  { 3.8, QM_PLACE_GREENHOUSE, WAVE },
  { 4.1, QM_PLACE_GREENHOUSE, SAY, "Greenhouse." },
  { 4.4, QM_PLACE_LIBRARY, DIAL, QM_SCRIPT_CODE },
  { 5.0, QM_PLACE_LIBRARY, SAY, "Library." },
  { 6.1, QM_PLACE_FRONT_DESK, SAY, "Welcome. We all dialled hash one two three." },
  { 9.6, QM_PLACE_GREENHOUSE, SAY, "The workshop was first, so it sits top left." },
  { 13.1, QM_PLACE_LIBRARY, SAY, "And whoever is talking lights up." },
  { 15.7, QM_PLACE_WORKSHOP, SAY, "I can mute myself with star one." },
  { 18.2, QM_PLACE_WORKSHOP, DIAL, "*1" },
  { 18.9, QM_PLACE_WORKSHOP, SAY, "And now nobody hears a word that I say." },
  { 20.6, QM_PLACE_GREENHOUSE, WAVE },
  { 20.8, QM_PLACE_FRONT_DESK, SAY, "Workshop, you are on mute." },
  { 23.0, QM_PLACE_WORKSHOP, DIAL, "*1" },
  { 23.5, QM_PLACE_WORKSHOP, SAY, "That's better." },
};

static const struct {
  const gchar *name;
  gdouble hum_pitch;
} voices[QM_N_PLACES] = {
  [QM_PLACE_FRONT_DESK] = { "en-us+f3", 220 },
  [QM_PLACE_LIBRARY] = { "en-gb-x-rp+m1", 140 },
  [QM_PLACE_WORKSHOP] = { "en-gb-scotland+m3", 110 },
  [QM_PLACE_GREENHOUSE] = { "en-gb+f4", 260 },
};

struct _QmScript {
  /* Apart, because lips move to speech alone. */
  gfloat speech[QM_N_PLACES][LENGTH];
  gfloat tones[QM_N_PLACES][LENGTH];
};

QmScript *
qm_script_new (GError **no_speech)
{
  QmScript *script = g_new0 (QmScript, 1);
  gboolean speaks = TRUE;

  for (const Cue *cue = cues; cue < cues + G_N_ELEMENTS (cues); cue++) {
    gsize start = SAMPLES (cue->time);

    if (cue->action == DIAL) {
      for (const gchar *key = cue->text; *key; key++, start += 2 * SAMPLES (KEY_TIME))
        qm_dtmf_add_tone (
            *key, script->tones[cue->place] + start, SAMPLES (KEY_TIME), QM_VOICE_RATE);
    } else if (cue->action == SAY) {
      gfloat *samples = script->speech[cue->place] + start;

      speaks = speaks &&
          qm_voice_speak (voices[cue->place].name, cue->text, samples, LENGTH - start, no_speech);
      if (!speaks)
        qm_voice_hum (voices[cue->place].hum_pitch, cue->text, samples, LENGTH - start);
    }
  }
  return script;
}

void
qm_script_free (QmScript *script)
{
  g_free (script);
}

static gsize
index_of (guint64 sample)
{
  return sample < LENGTH ? sample : REPRISE + (sample - REPRISE) % (LENGTH - REPRISE);
}

void
qm_script_get_sound (
    const QmScript *script, QmPlace place, guint64 first, gfloat *samples, gsize n_samples)
{
  for (gsize i = 0; i < n_samples; i++) {
    gsize index = index_of (first + i);

    samples[i] = script->speech[place][index] + script->tones[place][index];
  }
}

static gint
mouth_at (const QmScript *script, QmPlace place, guint64 first)
{
  const gsize window = SAMPLES (0.05);
  gdouble energy = 0;

  for (gsize i = 0; i < window; i++) {
    gfloat sample = script->speech[place][index_of (first + i)];

    energy += sample * sample;
  }
  return lround (QM_MOUTH_WIDEST * MIN (1, sqrt (energy / window) / LOUDEST_RMS));
}

static gint
wave_at (QmPlace place, gdouble time)
{
  for (const Cue *cue = cues; cue < cues + G_N_ELEMENTS (cues); cue++) {
    gdouble since = time - cue->time;

    if (cue->place == place && cue->action == WAVE && since >= 0 && since < WAVE_TIME)
      return 1 + (gint) (since * WAVE_STEPS_A_SECOND);
  }
  return 0;
}

QmPose
qm_script_get_pose (const QmScript *script, QmPlace place, gdouble time)
{
  guint64 sample = time * QM_VOICE_RATE;

  /* Each figure blinks and looks about to a rhythm of its own. */
  return (QmPose){
    .mouth = mouth_at (script, place, sample),
    .gaze = lround (0.7 * sin (time * (0.7 + 0.15 * place) + 2 * place)),
    .wave = wave_at (place, (gdouble) index_of (sample) / QM_VOICE_RATE),
    .blinking = fmod (time + 0.9 * place, 3.1 + 0.4 * place) < 0.13,
  };
}
