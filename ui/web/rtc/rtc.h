/* Browsers, by WebRTC. Each is a WebSocket that the server has accepted, having checked its origin
 * and, for a viewer, its login. Both functions take a reference, and close what they refuse. */

#pragma once

#include <libsoup/soup.h>

#include "ui/room/room.h"

/* Gets nothing of the meeting until it has given the code. */
void qm_rtc_accept_guest (QmRoom *room, SoupWebsocketConnection *socket, GInetAddress *address);

/* Watches and listens from the console, and takes no part. */
void qm_rtc_accept_viewer (QmRoom *room, SoupWebsocketConnection *socket);
