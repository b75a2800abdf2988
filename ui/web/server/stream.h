/* The room's events and state, as server-sent events. */

#pragma once

#include <libsoup/soup.h>

#include "ui/room/room.h"

typedef struct _QmEventStream QmEventStream;

QmEventStream *qm_event_stream_new (QmRoom *room);
void qm_event_stream_free (QmEventStream *self);

void qm_event_stream_add (QmEventStream *self, const GstStructure *event);
/* Sends the state soon, as something may have changed it. */
void qm_event_stream_refresh (QmEventStream *self);

/* With @levels, the reader gets the state several times a second during a meeting. With
 * @activity, it does at all times. */
void qm_event_stream_serve (
    QmEventStream *self, SoupServerMessage *message, gboolean levels, gboolean activity);

/* The room's status, and the names of its commands and of its watched cameras. */
JsonObject *qm_web_describe_room (QmRoom *room);
