/* The routes that turn a request into a WebSocket, and hand that to ui/web/rtc. */

#pragma once

#include "ui/web/server/routes.h"

void qm_sockets_serve_guest (const QmRequest *request);
void qm_sockets_serve_viewer (const QmRequest *request);
