/* What a caller says and keys: audio RTP in, and sound and presses out. Main thread only, the
 * callbacks too. */

#pragma once

#include "ui/phone/media/media.h"
#include "ui/phone/media/presses.h"
#include "ui/phone/media/sdp.h"
#include "ui/phone/media/transport.h"

typedef struct _QmMouthpiece QmMouthpiece;

/* Becomes the receiver of @transport until it is freed. It waits @jitter_ms for a missing packet.
 * @callbacks must outlive it. */
QmMouthpiece *qm_mouthpiece_new (
    QmTransport *transport, guint jitter_ms, const QmMediaCallbacks *callbacks, gpointer data);
void qm_mouthpiece_free (QmMouthpiece *mouthpiece);

/* Follows what has been agreed. A failure comes as "lost". */
void qm_mouthpiece_configure (QmMouthpiece *mouthpiece, const QmStream *stream);

/* Makes it the microphone of @station, or of none. */
void qm_mouthpiece_connect (QmMouthpiece *mouthpiece, QmStation *station);

/* A press that came some other way, and began @age microseconds ago. */
void qm_mouthpiece_press (QmMouthpiece *mouthpiece, gchar key, QmPressWay way, gint64 age);

void qm_mouthpiece_describe (QmMouthpiece *mouthpiece, JsonObject *row);
