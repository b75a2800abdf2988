/* Who dials and says what in the demo, and when. Past its end, the conversation starts again. */

#pragma once

#include "ui/demo/scene.h"
#include "ui/demo/voice.h"

#define QM_SCRIPT_CODE "#123"
#define QM_SCRIPT_SECONDS 25

/* It never changes, so any thread may read it. */
typedef struct _QmScript QmScript;

/* Always succeeds. If there is no speech it sets @no_speech, and the stations hum. */
QmScript *qm_script_new (GError **no_speech);
void qm_script_free (QmScript *script);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmScript, qm_script_free)

/* What the microphone at @place picks up, at QM_VOICE_RATE, from sample number @first on. */
void qm_script_get_sound (
    const QmScript *script, QmPlace place, guint64 first, gfloat *samples, gsize n_samples);

QmPose qm_script_get_pose (const QmScript *script, QmPlace place, gdouble time);
