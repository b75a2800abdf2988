/* The main thread only accepts connections. Each is then served in a thread of its own, because
 * the server blocks while it starts or stops a client's pipeline. */

#include "ui/room/screens/rtsp-port.h"

#include <gio/gnetworking.h>

#include "ui/room/screens/output.h"

#define MAX_CONNECTIONS 64
#define SWEEP_SECONDS 10
#define ANYONE "anyone"

struct _QmRtspPort {
  gchar *name;
  guint n_users;
  GstRTSPServer *server;
  GSocket *socket;
  GSource *accepting;
  guint sweeping;
};

static GList *ports;

static void
close_client (gpointer client)
{
  gst_rtsp_client_close (client);
  g_object_unref (client);
}

void
qm_rtsp_client_dismiss (GstRTSPClient *client)
{
  qm_chore_start (&qm_screen_chores, QM_CHORE_AT_ONCE, close_client, NULL, g_object_ref (client));
}

static GstRTSPFilterResult
end_session (GstRTSPClient *client, GstRTSPSession *session, gpointer unused)
{
  g_autoptr (GstRTSPSessionPool) pool = gst_rtsp_client_get_session_pool (client);

  gst_rtsp_session_pool_remove (pool, session);
  return GST_RTSP_FILTER_KEEP;
}

/* Or a client on UDP would be sent to, and keep its place, for another minute. */
static void
on_client_closed (GstRTSPClient *client, gpointer unused)
{
  gst_rtsp_client_session_filter (client, end_session, NULL);
}

static void
on_client_connected (GstRTSPServer *server, GstRTSPClient *client, gpointer unused)
{
  g_signal_connect (client, "closed", G_CALLBACK (on_client_closed), NULL);
}

static gboolean
accept_client (GSocket *socket, GIOCondition condition, gpointer server)
{
  g_autolist (GstRTSPClient) clients = gst_rtsp_server_client_filter (server, NULL, NULL);

  if (g_list_length (clients) < MAX_CONNECTIONS)
    return gst_rtsp_server_io_func (socket, condition, server);

  G_GNUC_UNUSED g_autoptr (GSocket) refused = g_socket_accept (socket, NULL, NULL);

  return G_SOURCE_CONTINUE;
}

static void
expire_sessions (gpointer pool)
{
  gst_rtsp_session_pool_cleanup (pool);
}

/* Finds the clients that have vanished without closing their connection. */
static gboolean
sweep (gpointer server)
{
  qm_chore_start (&qm_screen_chores, QM_CHORE_AT_ONCE, expire_sessions, g_object_unref,
      gst_rtsp_server_get_session_pool (server));
  return G_SOURCE_CONTINUE;
}

static GstRTSPServer *
server_new (void)
{
  GstRTSPServer *server = gst_rtsp_server_new ();
  g_autoptr (GstRTSPThreadPool) threads = gst_rtsp_server_get_thread_pool (server);
  g_autoptr (GstRTSPAuth) auth = gst_rtsp_auth_new ();
  g_autoptr (GstRTSPToken) anyone =
      gst_rtsp_token_new (GST_RTSP_TOKEN_MEDIA_FACTORY_ROLE, G_TYPE_STRING, ANYONE, NULL);

  gst_rtsp_thread_pool_set_max_threads (threads, MAX_CONNECTIONS);
  gst_rtsp_auth_set_supported_methods (auth, GST_RTSP_AUTH_DIGEST);
  gst_rtsp_auth_set_realm (auth, "quadmeet");
  gst_rtsp_auth_set_default_token (auth, anyone);
  gst_rtsp_server_set_auth (server, auth);
  g_signal_connect (server, "client-connected", G_CALLBACK (on_client_connected), NULL);
  return server;
}

static GSocket *
listen_on (GSocketAddress *address, GError **error)
{
  g_autoptr (GSocket) socket = g_socket_new (
      g_socket_address_get_family (address), G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, error);

  if (!socket)
    return NULL;
  g_socket_set_blocking (socket, FALSE);
  /* Connections inherit it. Or each report from a viewer would have the stream wait 40 to 200 ms
   * for an acknowledgement that the viewer's system delays. */
  g_socket_set_option (socket, IPPROTO_TCP, TCP_NODELAY, TRUE, NULL);
  g_socket_set_listen_backlog (socket, MAX_CONNECTIONS);
  return g_socket_bind (socket, address, TRUE, error) && g_socket_listen (socket, error)
      ? g_steal_pointer (&socket)
      : NULL;
}

QmRtspPort *
qm_rtsp_port_acquire (GInetAddress *address, guint number, GError **error)
{
  g_autoptr (GSocketAddress) whole = g_inet_socket_address_new (address, number);
  g_autofree gchar *name = g_socket_connectable_to_string (G_SOCKET_CONNECTABLE (whole));
  QmRtspPort *port;

  for (GList *link = ports; link; link = link->next) {
    port = link->data;
    if (g_str_equal (port->name, name)) {
      port->n_users++;
      return port;
    }
  }

  GSocket *socket = listen_on (whole, error);

  if (!socket)
    return NULL;
  port = g_new (QmRtspPort, 1);
  *port = (QmRtspPort){ g_steal_pointer (&name), 1, server_new (), socket,
    g_socket_create_source (socket, G_IO_IN, NULL) };
  g_source_set_callback (port->accepting, G_SOURCE_FUNC (accept_client), port->server, NULL);
  g_source_attach (port->accepting, NULL);
  port->sweeping = g_timeout_add_seconds (SWEEP_SECONDS, sweep, port->server);
  ports = g_list_prepend (ports, port);
  return port;
}

void
qm_rtsp_port_release (QmRtspPort *port)
{
  if (--port->n_users > 0)
    return;

  g_autolist (GstRTSPClient) clients = gst_rtsp_server_client_filter (port->server, NULL, NULL);

  for (GList *client = clients; client; client = client->next)
    qm_rtsp_client_dismiss (client->data);
  ports = g_list_remove (ports, port);
  g_source_remove (port->sweeping);
  g_source_destroy (port->accepting);
  g_source_unref (port->accepting);
  g_object_unref (port->socket);
  g_object_unref (port->server);
  g_free (port->name);
  g_free (port);
}

static void
admit (GstRTSPMediaFactory *factory, const gchar *role, gboolean may_watch)
{
  /* Who may see a path but not watch it is asked for a password. */
  gst_rtsp_media_factory_add_role (factory, role, GST_RTSP_PERM_MEDIA_FACTORY_ACCESS,
      G_TYPE_BOOLEAN, TRUE, GST_RTSP_PERM_MEDIA_FACTORY_CONSTRUCT, G_TYPE_BOOLEAN, may_watch, NULL);
}

void
qm_rtsp_port_mount (QmRtspPort *port, const gchar *path, GstRTSPMediaFactory *factory,
    const gchar *user, const gchar *password)
{
  g_autoptr (GstRTSPMountPoints) mounts = gst_rtsp_server_get_mount_points (port->server);

  admit (factory, ANYONE, user == NULL);
  if (user) {
    g_autoptr (GstRTSPAuth) auth = gst_rtsp_server_get_auth (port->server);
    /* A role is named like a structure, so it cannot be the user's own text. */
    g_autofree gchar *digest = g_compute_checksum_for_string (G_CHECKSUM_SHA256, user, -1);
    g_autofree gchar *role = g_strconcat ("user-", digest, NULL);
    g_autoptr (GstRTSPToken) token =
        gst_rtsp_token_new (GST_RTSP_TOKEN_MEDIA_FACTORY_ROLE, G_TYPE_STRING, role, NULL);

    gst_rtsp_auth_add_digest (auth, user, password, token);
    admit (factory, role, TRUE);
  }
  gst_rtsp_mount_points_add_factory (mounts, path, g_object_ref (factory));
}

void
qm_rtsp_port_unmount (QmRtspPort *port, const gchar *path)
{
  g_autoptr (GstRTSPMountPoints) mounts = gst_rtsp_server_get_mount_points (port->server);

  gst_rtsp_mount_points_remove_factory (mounts, path);
}
