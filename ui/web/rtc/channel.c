#include "ui/web/rtc/channel.h"

#include "ui/room/events.h"

/* In ticks, so that a room that was held up itself blames no browser. */
#define PING_INTERVAL 2
#define LONGEST_SILENCE 10

struct _QmChannel {
  SoupWebsocketConnection *socket;
  QmChannelFunc on_message;
  void (*on_lost) (gpointer data);
  gpointer data;

  gboolean is_closed;
  guint allowance;
  guint silence;
  /* Only a browser that reads can repeat it, so what waits to be sent is bounded. */
  gchar *ping;
};

JsonObject *
qm_message_new (const gchar *type)
{
  JsonObject *message = json_object_new ();

  json_object_set_string_member (message, "type", type);
  return message;
}

static JsonNode *
find_member (JsonObject *message, const gchar *name, GType type)
{
  JsonNode *node = json_object_get_member (message, name);

  return node && json_node_get_value_type (node) == type ? node : NULL;
}

const gchar *
qm_message_get_text (JsonObject *message, const gchar *name)
{
  JsonNode *node = find_member (message, name, G_TYPE_STRING);

  return node ? json_node_get_string (node) : "";
}

gboolean
qm_message_get_boolean (JsonObject *message, const gchar *name)
{
  JsonNode *node = find_member (message, name, G_TYPE_BOOLEAN);

  return node && json_node_get_boolean (node);
}

static gboolean
is_open (QmChannel *self)
{
  return soup_websocket_connection_get_state (self->socket) == SOUP_WEBSOCKET_STATE_OPEN;
}

void
qm_channel_send (QmChannel *self, JsonObject *message)
{
  g_autofree gchar *text = qm_json_to_text (message);

  if (is_open (self))
    soup_websocket_connection_send_text (self->socket, text);
}

void
qm_channel_send_text (QmChannel *self, const gchar *type, const gchar *name, const gchar *text)
{
  g_autoptr (JsonObject) message = qm_message_new (type);

  json_object_set_string_member (message, name, text);
  qm_channel_send (self, message);
}

void
qm_channel_close (QmChannel *self, const gchar *reason, const gchar *text)
{
  g_autoptr (JsonObject) message = qm_message_new ("end");

  self->is_closed = TRUE;
  g_signal_handlers_disconnect_by_data (self->socket, self);
  json_object_set_string_member (message, "reason", reason);
  json_object_set_string_member (message, "message", text);
  qm_channel_send (self, message);
  if (is_open (self))
    soup_websocket_connection_close (self->socket, SOUP_WEBSOCKET_CLOSE_NORMAL, NULL);
}

static void
give_up (QmChannel *self, const gchar *text)
{
  qm_channel_close (self, "network", text);
  self->on_lost (self->data);
}

static JsonObject *
parse (GBytes *bytes)
{
  gsize size;
  const gchar *text = g_bytes_get_data (bytes, &size);

  return size > 0 && size <= QM_CHANNEL_MAX_MESSAGE_BYTES
      ? qm_json_from_text (text, (gssize) size, NULL)
      : NULL;
}

static void
receive (QmChannel *self, gint format, GBytes *bytes)
{
  if (self->allowance == 0) {
    give_up (self, "This browser sent too many messages.");
    return;
  }
  self->allowance--;

  g_autoptr (JsonObject) message = parse (bytes);
  const gchar *type = message ? qm_message_get_text (message, "type") : "";

  if (!*type) {
    give_up (self, "This browser sent a message that the room cannot read.");
  } else if (!g_str_equal (type, "pong")) {
    self->on_message (type, message, self->data);
  } else if (g_strcmp0 (qm_message_get_text (message, "id"), self->ping) == 0) {
    g_clear_pointer (&self->ping, g_free);
    self->silence = 0;
  }
}

static void
on_closed (QmChannel *self)
{
  give_up (self, "The connection to the room was lost.");
}

void
qm_channel_tick (QmChannel *self)
{
  if (self->is_closed)
    return;

  self->allowance = MIN (self->allowance + QM_CHANNEL_RATE, QM_CHANNEL_BURST);
  if (++self->silence > LONGEST_SILENCE || !is_open (self)) {
    on_closed (self);
  } else if (self->silence == PING_INTERVAL) {
    self->ping = g_uuid_string_random ();
    qm_channel_send_text (self, "ping", "id", self->ping);
  }
}

QmChannel *
qm_channel_new (SoupWebsocketConnection *socket, QmChannelFunc on_message,
    void (*on_lost) (gpointer data), gpointer data)
{
  QmChannel *self = g_new (QmChannel, 1);

  *self = (QmChannel){ g_object_ref (socket), on_message, on_lost, data,
    .allowance = QM_CHANNEL_BURST };
  soup_websocket_connection_set_max_incoming_payload_size (socket, QM_CHANNEL_MAX_MESSAGE_BYTES);
  g_signal_connect_swapped (socket, "message", G_CALLBACK (receive), self);
  g_signal_connect_swapped (socket, "closed", G_CALLBACK (on_closed), self);
  return self;
}

void
qm_channel_free (QmChannel *self)
{
  g_signal_handlers_disconnect_by_data (self->socket, self);
  g_object_unref (self->socket);
  g_free (self->ping);
  g_free (self);
}
