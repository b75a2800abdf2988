/* What a caller hears: the meeting or silence, and prompts over that. Main thread only. */

#pragma once

#include "ui/phone/media/media.h"
#include "ui/phone/media/sdp.h"
#include "ui/phone/media/sender.h"

typedef struct _QmEarpiece QmEarpiece;

/* Of @callbacks, which must outlive it, only "lost" is used. */
QmEarpiece *qm_earpiece_new (const QmMediaCallbacks *callbacks, gpointer data);
void qm_earpiece_free (QmEarpiece *earpiece);

/* Follows what has been agreed. @sender is the same each time, and outlives it. */
void qm_earpiece_configure (QmEarpiece *earpiece, const QmStream *stream, QmSender *sender);

/* @outlet is as QM_RETURN_CAPS, or NULL for silence. */
void qm_earpiece_listen (QmEarpiece *earpiece, QmOutlet *outlet);

/* As qm_media_play(). */
void qm_earpiece_play (QmEarpiece *earpiece, GBytes *sound);
