/* Our audio stream on the wire: one source with unbroken numbers, whatever encodes it, and its RTCP
 * reports. */

#pragma once

#include "ui/phone/media/transport.h"

typedef struct _QmSender QmSender;

QmSender *qm_sender_new (QmTransport *transport);
void qm_sender_free (QmSender *sender);

/* From any thread. Takes @packet, whose timestamp must be the room time, at @clock_rate. */
void qm_sender_send (QmSender *sender, GstBuffer *packet, guint clock_rate);

/* Sends a report. Phones and NATs take those for a sign of life, so a call on hold needs them too.
 */
void qm_sender_report (QmSender *sender);
