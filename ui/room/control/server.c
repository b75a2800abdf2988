/* Answers the control socket, one request to a connection. */

#include <string.h>
#include <unistd.h>

#include "ui/room/control/socket.h"
#include "ui/room/events.h"
#include "ui/room/room.h"

#define MAX_CLIENTS 32
#define PATIENCE_SECONDS 5

typedef struct {
  QmRoom *room;
  gchar *path;
  GSocketService *service;
  GCancellable *stopped;
  guint n_clients;
} Control;

typedef struct {
  Control *control; /* only while not stopped */
  GCancellable *stopped;
  GSocketConnection *connection;
  gchar request[QM_CONTROL_MAX_REQUEST];
  gsize filled;
  gchar *answer;
} Client;

static const QmKey keys[] = {
  { "control", QM_KEY_PATH, NULL,
      "The socket for quadmeet ctl; without it, one in the runtime folder" },
  { NULL },
};

static void
client_free (Client *client)
{
  if (!g_cancellable_is_cancelled (client->stopped))
    client->control->n_clients--;
  g_object_unref (client->stopped);
  g_object_unref (client->connection);
  g_free (client->answer);
  g_free (client);
}

static JsonObject *
run_request (Client *client, GError **error)
{
  g_autoptr (JsonObject) request = qm_json_from_text (client->request, client->filled, error);
  JsonNode *command = request ? json_object_get_member (request, "command") : NULL;

  if (!command || json_node_get_value_type (command) != G_TYPE_STRING) {
    g_clear_error (error);
    qm_settings_refuse (error,
        "expected a JSON object with \"command\", on one line of at most %d bytes",
        QM_CONTROL_MAX_REQUEST);
    return NULL;
  }

  g_autofree gchar *name = json_node_dup_string (command);

  json_object_remove_member (request, "command");
  return qm_room_run (client->control->room, name, request, error);
}

static void
on_answered (GObject *stream, GAsyncResult *result, gpointer client)
{
  client_free (client);
}

static void
answer (Client *client)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (JsonObject) reply = run_request (client, &error);

  if (!reply) {
    g_autofree gchar *reason = g_utf8_make_valid (error->message, -1);

    reply = json_object_new ();
    json_object_set_string_member (reply, "error", reason);
  }
  json_object_set_boolean_member (reply, "ok", error == NULL);

  g_autofree gchar *text = qm_json_to_text (reply);

  client->answer = g_strconcat (text, "\n", NULL);
  g_output_stream_write_all_async (g_io_stream_get_output_stream (G_IO_STREAM (client->connection)),
      client->answer, strlen (client->answer), G_PRIORITY_DEFAULT, client->stopped, on_answered,
      client);
}

static void read_more (Client *client);

static void
on_read (GObject *stream, GAsyncResult *result, gpointer data)
{
  Client *client = data;
  gssize size = g_input_stream_read_finish (G_INPUT_STREAM (stream), result, NULL);

  if (size < 0 || size + client->filled == 0 || g_cancellable_is_cancelled (client->stopped)) {
    client_free (client);
    return;
  }

  client->filled += size;
  if (size == 0 || client->filled == sizeof client->request ||
      memchr (client->request, '\n', client->filled))
    answer (client);
  else
    read_more (client);
}

static void
read_more (Client *client)
{
  g_input_stream_read_async (g_io_stream_get_input_stream (G_IO_STREAM (client->connection)),
      client->request + client->filled, sizeof client->request - client->filled, G_PRIORITY_DEFAULT,
      client->stopped, on_read, client);
}

static gboolean
on_incoming (GSocketService *service, GSocketConnection *connection, GObject *source, Control *self)
{
  if (self->n_clients == MAX_CLIENTS)
    return TRUE;

  Client *client = g_new0 (Client, 1);

  self->n_clients++;
  client->control = self;
  client->stopped = g_object_ref (self->stopped);
  client->connection = g_object_ref (connection);
  g_socket_set_timeout (g_socket_connection_get_socket (connection), PATIENCE_SECONDS);
  read_more (client);
  return TRUE;
}

static void
stop_listening (Control *self)
{
  if (!self->service)
    return;
  g_signal_handlers_disconnect_by_data (self->service, self);
  g_socket_service_stop (self->service);
  g_socket_listener_close (G_SOCKET_LISTENER (self->service));
  g_clear_object (&self->service);
  unlink (self->path);
  g_clear_pointer (&self->path, g_free);
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  Control *self = data;
  g_autofree gchar *path = qm_control_socket_path (qm_room_get_path (self->room), file);

  if (g_strcmp0 (path, self->path) == 0)
    return TRUE;

  g_autoptr (GSocket) socket = qm_control_socket_listen (path, error);

  if (!socket)
    return FALSE;

  stop_listening (self);
  self->path = g_steal_pointer (&path);
  self->service = g_socket_service_new ();
  g_signal_connect (self->service, "incoming", G_CALLBACK (on_incoming), self);
  return g_socket_listener_add_socket (G_SOCKET_LISTENER (self->service), socket, NULL, error);
}

/* No command may come while the other features stop. */
static void
on_event (gpointer data, const GstStructure *event)
{
  if (gst_structure_has_name (event, "stop")) {
    stop_listening (data);
    g_cancellable_cancel (((Control *) data)->stopped);
  }
}

static gpointer
start (QmRoom *room)
{
  return g_memdup2 (&(Control){ room, .stopped = g_cancellable_new () }, sizeof (Control));
}

static void
stop (gpointer data)
{
  Control *self = data;

  stop_listening (self);
  g_cancellable_cancel (self->stopped);
  g_object_unref (self->stopped);
  g_free (self);
}

static const QmSectionSpec sections[] = { { "room", FALSE, keys }, { NULL } };

const QmFeature qm_control_feature = {
  .sections = sections,
  .start = start,
  .configure = configure,
  .event = on_event,
  .stop = stop,
};
