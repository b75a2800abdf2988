#include "ui/web/server/listener.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>

#include "ui/phone/line/address.h"

#define CONNECTION "quadmeet-connection"
#define TLS_HANDSHAKE_RECORD 0x16
#define BACKLOG 128

struct _QmListener {
  SoupServer *server;
  GSocketService *service;
  GInetSocketAddress *endpoint;
  GTlsCertificate *certificate;
  gchar *origin;
  GPtrArray *connections;
  guint sweeper;
};

/* Counted references: the listener's, the peer address's, its message's or WebSocket's, and one
 * while it is being opened. */
struct _QmConnection {
  QmListener *listener; /* only while not cut */
  GCancellable *cut;
  GSocket *socket;
  GInetAddress *address;
  GIOStream *opening; /* until libsoup has it */
  GWeakRef stream;
  gint64 deadline;
  gboolean dismissed;
  gchar *login;
};

static void
connection_clear (gpointer data)
{
  QmConnection *self = data;

  g_clear_object (&self->opening);
  g_weak_ref_clear (&self->stream);
  g_object_unref (self->cut);
  g_object_unref (self->socket);
  g_object_unref (self->address);
  g_free (self->login);
}

QmConnection *
qm_connection_ref (QmConnection *self)
{
  return g_rc_box_acquire (self);
}

void
qm_connection_unref (gpointer self)
{
  g_rc_box_release_full (self, connection_clear);
}

QmConnection *
qm_connection_of (SoupServerMessage *message)
{
  return g_object_get_data (G_OBJECT (message), CONNECTION);
}

GInetAddress *
qm_connection_get_address (QmConnection *self)
{
  return self->address;
}

void
qm_connection_set_login (QmConnection *self, const gchar *login)
{
  g_free (self->login);
  self->login = g_strdup (login);
}

void
qm_connection_renew (QmConnection *self)
{
  self->deadline = g_get_monotonic_time () + QM_WEB_PATIENCE_SECONDS * G_TIME_SPAN_SECOND;
}

/* Whoever has the stream finds it ended, and closes it. */
void
qm_connection_cut (QmConnection *self)
{
  g_cancellable_cancel (self->cut);
  g_socket_shutdown (self->socket, TRUE, TRUE, NULL);
}

static void
say_and_cut (QmConnection *self, guint status, const gchar *headers, const gchar *reason)
{
  g_autoptr (GIOStream) stream = g_weak_ref_get (&self->stream);
  g_autofree gchar *body = g_strdup_printf ("{\"error\":\"%s\"}", reason);
  g_autofree gchar *answer =
      g_strdup_printf ("HTTP/1.1 %u %s\r\n%sConnection: close\r\nContent-Type: application/json\r\n"
                       "Content-Length: %zu\r\n\r\n%s",
          status, soup_status_get_phrase (status), headers, strlen (body), body);

  if (stream)
    g_pollable_output_stream_write_nonblocking (
        G_POLLABLE_OUTPUT_STREAM (g_io_stream_get_output_stream (stream)), answer, strlen (answer),
        NULL, NULL);
  qm_connection_cut (self);
}

void
qm_connection_turn_away (QmConnection *self, guint status, const gchar *reason)
{
  say_and_cut (self, status, "", reason);
}

static void
hand_over (QmConnection *self)
{
  g_autoptr (GIOStream) stream = g_steal_pointer (&self->opening);
  g_autoptr (GSocketAddress) local = g_socket_get_local_address (self->socket, NULL);
  g_autoptr (GSocketAddress) peer = g_inet_socket_address_new (self->address, 0);

  /* The address is all that libsoup's messages tell of their connection. */
  g_object_set_data_full (
      G_OBJECT (peer), CONNECTION, g_rc_box_acquire (self), qm_connection_unref);
  soup_server_accept_iostream (self->listener->server, stream, local, peer, NULL);
}

static void
on_request_started (SoupServer *server, SoupServerMessage *message, gpointer data)
{
  QmConnection *self =
      g_object_get_data (G_OBJECT (soup_server_message_get_remote_address (message)), CONNECTION);

  g_object_set_data_full (
      G_OBJECT (message), CONNECTION, g_rc_box_acquire (self), qm_connection_unref);
  g_signal_connect_swapped (message, "wrote-body-data", G_CALLBACK (qm_connection_renew), self);
}

static void
on_handshake (GObject *tls, GAsyncResult *result, gpointer data)
{
  QmConnection *self = data;

  if (g_tls_connection_handshake_finish (G_TLS_CONNECTION (tls), result, NULL) &&
      !g_cancellable_is_cancelled (self->cut))
    hand_over (self);
  else
    qm_connection_cut (self);
  qm_connection_unref (self);
}

static void
shake_hands (QmConnection *self)
{
  GIOStream *tls = g_tls_server_connection_new (self->opening, self->listener->certificate, NULL);

  if (!tls) {
    qm_connection_cut (self);
    return;
  }
  g_object_unref (self->opening);
  self->opening = tls;
  g_weak_ref_set (&self->stream, tls);
  g_tls_connection_set_require_close_notify (G_TLS_CONNECTION (tls), FALSE);
  g_tls_connection_handshake_async (
      G_TLS_CONNECTION (tls), G_PRIORITY_DEFAULT, self->cut, on_handshake, g_rc_box_acquire (self));
}

/* For those who type the address without its scheme. */
static void
redirect_to_https (QmConnection *self)
{
  gchar request[4096] = "";

  g_socket_receive_with_blocking (self->socket, request, sizeof request - 1, FALSE, NULL, NULL);

  g_autofree gchar *location = g_strdup_printf ("Location: %s/%s\r\n", self->listener->origin,
      g_str_has_prefix (request, "GET /join") ? "join" : "");

  say_and_cut (self, SOUP_STATUS_FOUND, location, "this port speaks HTTPS only");
}

/* A handshake takes a thread, so none starts before the peer has spoken. */
static gboolean
on_first_byte (GSocket *socket, GIOCondition condition, gpointer data)
{
  QmConnection *self = data;
  guint8 first;

  if (g_cancellable_is_cancelled (self->cut) ||
      recv (g_socket_get_fd (socket), &first, 1, MSG_PEEK | MSG_DONTWAIT) != 1)
    qm_connection_cut (self);
  else if (!self->listener->certificate)
    hand_over (self);
  else if (first == TLS_HANDSHAKE_RECORD)
    shake_hands (self);
  else
    redirect_to_https (self);
  return G_SOURCE_REMOVE;
}

static void
connection_drop (gpointer self)
{
  qm_connection_cut (self);
  qm_connection_unref (self);
}

static void
forget_closed (QmListener *self)
{
  for (guint i = self->connections->len; i-- > 0;) {
    QmConnection *connection = self->connections->pdata[i];

    if (g_socket_is_closed (connection->socket) || g_cancellable_is_cancelled (connection->cut))
      g_ptr_array_remove_index_fast (self->connections, i);
  }
}

static gboolean
sweep (gpointer data)
{
  QmListener *self = data;

  for (guint i = 0; i < self->connections->len; i++) {
    QmConnection *connection = self->connections->pdata[i];

    if (connection->dismissed || connection->deadline < g_get_monotonic_time ())
      qm_connection_cut (connection);
  }
  forget_closed (self);
  if (self->connections->len == 0)
    self->sweeper = 0;
  return self->sweeper != 0;
}

static gboolean
has_room_for (QmListener *self, GInetAddress *address)
{
  guint n_alike = 0;

  forget_closed (self);
  for (guint i = 0; i < self->connections->len; i++)
    n_alike += qm_addresses_share_source (
        address, ((QmConnection *) self->connections->pdata[i])->address);
  return self->connections->len < QM_WEB_MAX_CONNECTIONS &&
      n_alike < QM_WEB_MAX_CONNECTIONS_PER_SOURCE;
}

static gboolean
on_incoming (GSocketService *service, GSocketConnection *stream, GObject *source, QmListener *self)
{
  /* GLib gives an IPv4 peer of an IPv6 socket as IPv4. */
  g_autoptr (GSocketAddress) peer = g_socket_connection_get_remote_address (stream, NULL);
  GInetAddress *address =
      peer ? g_inet_socket_address_get_address (G_INET_SOCKET_ADDRESS (peer)) : NULL;

  if (!address || !has_room_for (self, address))
    return TRUE;

  QmConnection *connection = g_rc_box_new0 (QmConnection);

  *connection = (QmConnection){ self, g_cancellable_new (),
    g_object_ref (g_socket_connection_get_socket (stream)), g_object_ref (address),
    g_object_ref (G_IO_STREAM (stream)) };
  g_weak_ref_init (&connection->stream, stream);
  g_socket_set_option (connection->socket, IPPROTO_TCP, TCP_NODELAY, TRUE, NULL);
  g_socket_set_keepalive (connection->socket, TRUE);
  qm_connection_renew (connection);
  g_ptr_array_add (self->connections, connection);
  if (!self->sweeper)
    self->sweeper = g_timeout_add_seconds (1, sweep, self);

  g_autoptr (GSource) watch = g_socket_create_source (connection->socket, G_IO_IN, NULL);

  g_source_set_callback (
      watch, G_SOURCE_FUNC (on_first_byte), g_rc_box_acquire (connection), qm_connection_unref);
  g_source_attach (watch, NULL);
  return TRUE;
}

static void
stop_listening (QmListener *self)
{
  if (!self->service)
    return;
  g_signal_handlers_disconnect_by_data (self->service, self);
  g_socket_service_stop (self->service);
  g_socket_listener_close (G_SOCKET_LISTENER (self->service));
  g_clear_object (&self->service);
}

static gboolean
listen_at (QmListener *self, GInetSocketAddress *endpoint, GError **error)
{
  stop_listening (self);
  if (!endpoint)
    return TRUE;

  self->service = g_socket_service_new ();
  g_signal_connect (self->service, "incoming", G_CALLBACK (on_incoming), self);
  g_socket_listener_set_backlog (G_SOCKET_LISTENER (self->service), BACKLOG);
  return g_socket_listener_add_address (G_SOCKET_LISTENER (self->service),
      G_SOCKET_ADDRESS (endpoint), G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, NULL, NULL, error);
}

gboolean
qm_listener_move (QmListener *self, GInetSocketAddress *endpoint, GError **error)
{
  /* The old socket goes first, as the new one may need its port. */
  if (!listen_at (self, endpoint, error)) {
    listen_at (self, self->endpoint, NULL);
    return FALSE;
  }
  g_set_object (&self->endpoint, endpoint);
  for (guint i = 0; i < self->connections->len; i++)
    ((QmConnection *) self->connections->pdata[i])->dismissed = TRUE;
  return TRUE;
}

void
qm_listener_secure (QmListener *self, GTlsCertificate *certificate, const gchar *origin)
{
  g_set_object (&self->certificate, certificate);
  g_free (self->origin);
  self->origin = g_strdup (origin);
}

void
qm_listener_dismiss (QmListener *self, const gchar *login)
{
  for (guint i = 0; i < self->connections->len; i++) {
    QmConnection *connection = self->connections->pdata[i];

    if (connection->login && (!login || g_str_equal (login, connection->login)))
      connection->dismissed = TRUE;
  }
}

QmListener *
qm_listener_new (SoupServer *server)
{
  QmListener self = { server, .connections = g_ptr_array_new_with_free_func (connection_drop) };

  g_signal_connect (server, "request-started", G_CALLBACK (on_request_started), NULL);
  return g_memdup2 (&self, sizeof self);
}

void
qm_listener_free (QmListener *self)
{
  stop_listening (self);
  g_clear_handle_id (&self->sweeper, g_source_remove);
  g_ptr_array_unref (self->connections);
  g_clear_object (&self->endpoint);
  g_clear_object (&self->certificate);
  g_free (self->origin);
  g_free (self);
}
