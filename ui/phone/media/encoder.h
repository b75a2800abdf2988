/* Resamples, encodes and sends what one caller hears.
 *
 * All calls share a few threads. The meeting makes every caller's sound at the same moment,
 * so one wake-up serves many. A call has one of those threads at most, for a packet at a time. */

#pragma once

#include "ui/phone/media/media.h"
#include "ui/phone/media/sdp.h"
#include "ui/phone/media/sender.h"

typedef struct _QmCallEncoder QmCallEncoder;

/* These are for the main thread. Of @callbacks, only "lost" is used. It and @sender must outlive
 * the encoder. */
QmCallEncoder *qm_call_encoder_new (const QmStream *stream, QmSender *sender,
    const QmMediaCallbacks *callbacks, gpointer data, GError **error);
void qm_call_encoder_free (QmCallEncoder *encoder);

/* From any thread; never blocks. Takes a packet's worth of sound, as QM_RETURN_CAPS. If too much is
 * waiting, the oldest is dropped. */
void qm_call_encoder_push (QmCallEncoder *encoder, GstBuffer *sound);
