/* Which calls the line takes, and which connections it keeps. */

#pragma once

#include "ui/phone/line/call.h"

/* Zeroed, it is ready. */
typedef struct {
  guint64 count;
  gint64 next_event_time;
} QmRefusals;

gboolean qm_calls_are_full (QmCalls *calls);

/* Answers or refuses the INVITE of @event. @server is the registrar's address, or NULL. */
void qm_calls_admit (
    QmCalls *calls, const QmSipEvent *event, GInetAddress *server, QmRefusals *refusals);

/* Closes connections that carry no call, if they are idle or too many. */
void qm_calls_sweep_connections (QmCalls *calls);
