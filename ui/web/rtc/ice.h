/* How the room and a browser find each other: the keys stun, turn and rtc-ports of [web]. */

#pragma once

#include <gst/gst.h>
#include <json-glib/json-glib.h>

#include "ui/settings/file.h"

void qm_ice_check (QmRoomFile *file, const QmSettings *web);

/* For a webrtcbin that has not started. */
void qm_ice_configure (GstElement *webrtc, const QmSettings *web);

/* Gives its relay back to the TURN server, which webrtcbin 1.22 leaves to expire. Does not wait. */
void qm_ice_close (GstElement *webrtc);
/* Waits a few seconds for those, as the room stops. */
void qm_ice_await_closings (void);

/* As RTCPeerConnection takes them. */
JsonArray *qm_ice_list_servers (const QmSettings *web);

/* Whether the room should try a browser's @candidate. Without STUN or TURN it tries none, and
 * answers from wherever the browser's own checks come. It never looks up a name. */
gboolean qm_ice_wants_candidate (const QmSettings *web, const gchar *candidate);
