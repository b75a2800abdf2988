/* Keeps webrtcbin's retransmission to what is safe. */

#pragma once

#include <gst/gst.h>

/* So many packets may be asked for at once, and then one for each new packet. */
#define QM_RESEND_BURST 200

/* @sender is an rtprtxsend, which would queue a copy of a packet for each request, however many. */
void qm_resend_limit (GstElement *sender);

/* Keeps @rtpbin from making requests of its own. To schedule them, rtpsession unlocks its
 * table of sources in the middle of a walk, and a source that comes then spoils the walk. */
void qm_resend_never_ask (GstElement *rtpbin);
