/* The WebRTC connection to one browser, in a branch of its own. Main thread only. */

#pragma once

#include "ui/media/outlet.h"
#include "ui/settings/settings.h"
#include "ui/web/rtc/channel.h"
#include "ui/web/rtc/offer.h"

typedef struct _QmPeer QmPeer;

/* It may free the peer. @problem is for the room's log, or NULL if the network is at fault. */
typedef void (*QmPeerFailedFunc) (const gchar *problem, gpointer data);

/* Answers @offer over @channel, once both tracks have something to send. It decodes what the
 * browser sends only if @receives. */
QmPeer *qm_peer_new (const QmOffer *offer, gboolean receives, const QmSettings *web,
    QmChannel *channel, QmPeerFailedFunc on_failed, gpointer data, GError **error);
void qm_peer_free (QmPeer *self);

/* Only after the answer. */
void qm_peer_add_candidate (QmPeer *self, const gchar *candidate);
gboolean qm_peer_has_connected (QmPeer *self);

/* Changes over to @encoded. */
void qm_peer_send (QmPeer *self, QmTrack track, QmOutlet *encoded);
/* Raw, and borrowed. */
QmOutlet *qm_peer_get_received (QmPeer *self, QmTrack track);
