/* Turns a caller's packets of one codec into sound, in the thread that brings them, and listens to
 * that for keys. Times are room times in microseconds.
 *
 *   splicer - sorter - depayloader, decoder and concealment -+- quaddtmf
 *                                                            +- on_sound */

#pragma once

#include "ui/media/branch.h"
#include "ui/phone/media/payload.h"
#include "ui/phone/media/splicer.h"

typedef struct _QmCallDecoder QmCallDecoder;

/* Borrows both. */
typedef void (*QmCallDecoderFunc) (GstBuffer *sound, GstCaps *caps, gpointer data);

/* These are for the main thread, and the first two for when no packet is being brought. It waits
 * @patience for a missing packet. @on_message gets errors, and quaddtmf's messages. */
QmCallDecoder *qm_call_decoder_new (QmPayload codec, gint64 patience, QmCallDecoderFunc on_sound,
    QmBranchFunc on_message, gpointer data, GError **error);
void qm_call_decoder_free (QmCallDecoder *decoder);
QmBranch *qm_call_decoder_get_branch (QmCallDecoder *decoder);
void qm_call_decoder_count (QmCallDecoder *decoder, guint *n_played, guint *n_lost);

/* Takes a writable @packet of its codec, which has these @numbers. */
void qm_call_decoder_take (
    QmCallDecoder *decoder, GstBuffer *packet, QmRtpNumbers numbers, gint64 now);
/* Notes a packet of any other kind. */
void qm_call_decoder_skip (QmCallDecoder *decoder, QmRtpNumbers numbers);

/* Decodes what is due. Returns when to do so again, as qm_sorter_get_deadline(). */
gint64 qm_call_decoder_run (QmCallDecoder *decoder, gint64 now);
