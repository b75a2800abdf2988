/* JSON messages over a browser's WebSocket, within limits of size and rate, for as long as the
 * browser answers. Main thread only. */

#pragma once

#include <json-glib/json-glib.h>
#include <libsoup/soup.h>

#define QM_CHANNEL_MAX_MESSAGE_BYTES 32768
/* So many messages may come at once, and then so many a second. */
#define QM_CHANNEL_BURST 100
#define QM_CHANNEL_RATE 10

typedef struct _QmChannel QmChannel;

/* It may close the channel, but not free it. */
typedef void (*QmChannelFunc) (const gchar *type, JsonObject *message, gpointer data);

/* @on_lost is called if the browser leaves, falls silent or breaks a limit. */
QmChannel *qm_channel_new (SoupWebsocketConnection *socket, QmChannelFunc on_message,
    void (*on_lost) (gpointer data), gpointer data);
void qm_channel_free (QmChannel *self);

/* Call it once a second. */
void qm_channel_tick (QmChannel *self);

JsonObject *qm_message_new (const gchar *type);
/* A member that is missing, or of another type, is "" or FALSE. */
const gchar *qm_message_get_text (JsonObject *message, const gchar *name);
gboolean qm_message_get_boolean (JsonObject *message, const gchar *name);

void qm_channel_send (QmChannel *self, JsonObject *message);
/* Sends a message with one member beside its type. */
void qm_channel_send_text (
    QmChannel *self, const gchar *type, const gchar *name, const gchar *text);

/* Tells the browser why, and calls neither function again. @reason is for the page, and @text for
 * its user. */
void qm_channel_close (QmChannel *self, const gchar *reason, const gchar *text);
