/* A browser's SDP offer. webrtcbin trusts what it is given, so it gets only an offer of our own
 * making, with the few values from the browser's that it needs. */

#pragma once

#include <gst/sdp/sdp.h>

typedef enum {
  QM_TRACK_AUDIO, /* Opus */
  QM_TRACK_VIDEO, /* VP8 */
  QM_N_TRACKS
} QmTrack;

typedef struct {
  GstSDPMessage *sdp;
  guint payload_types[QM_N_TRACKS];
} QmOffer;

/* NULL unless @text has just those two tracks, in that order. Without @may_send, the offer is to
 * receive only. */
QmOffer *qm_offer_read (const gchar *text, gboolean may_send);
void qm_offer_free (QmOffer *offer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmOffer, qm_offer_free)
