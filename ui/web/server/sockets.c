#include "ui/web/server/sockets.h"

#include "ui/web/rtc/rtc.h"
#include "ui/web/server/meter.h"

/* What a WebSocket runs over. It lasts as long as that does. */
typedef struct {
  QmConnection *connection;
  GIOStream *stream;
} Carrier;

static void
carrier_free (gpointer data)
{
  Carrier *carrier = data;

  /* First, as closing TLS would wait for a browser that does not read. */
  qm_connection_cut (carrier->connection);
  qm_connection_unref (carrier->connection);
  g_object_unref (carrier->stream);
  g_free (carrier);
}

/* A browser answers the room's pings, so only a dead socket runs out of time. */
static void
renew (gpointer connection)
{
  qm_connection_renew (connection);
}

/* NULL if the server has stopped since the handshake. */
static SoupWebsocketConnection *
take_socket (SoupServerMessage *message, QmSite *site)
{
  g_autoptr (GIOStream) stream = soup_server_message_steal_connection (message);

  if (!stream || !site->settings)
    return NULL;

  QmConnection *connection = qm_connection_of (message);
  Carrier carrier = { qm_connection_ref (connection), g_object_ref (stream) };
  g_autoptr (GInputStream) input =
      qm_meter_new (g_io_stream_get_input_stream (stream), renew, connection);
  g_autoptr (GIOStream) metered =
      g_simple_io_stream_new (input, g_io_stream_get_output_stream (stream));
  SoupWebsocketConnection *socket = soup_websocket_connection_new (metered,
      soup_server_message_get_uri (message), SOUP_WEBSOCKET_CONNECTION_SERVER, NULL, NULL, NULL);

  g_object_set_data_full (
      G_OBJECT (socket), "quadmeet-carrier", g_memdup2 (&carrier, sizeof carrier), carrier_free);
  g_signal_connect_swapped (socket, "closed", G_CALLBACK (qm_connection_cut), connection);
  return socket;
}

static void
admit_guest (SoupServerMessage *message, QmSite *site)
{
  g_autoptr (SoupWebsocketConnection) socket = take_socket (message, site);

  if (socket)
    qm_rtc_accept_guest (
        site->room, socket, qm_connection_get_address (qm_connection_of (message)));
}

static void
admit_viewer (SoupServerMessage *message, QmSite *site)
{
  g_autoptr (SoupWebsocketConnection) socket = take_socket (message, site);

  if (socket)
    qm_rtc_accept_viewer (site->room, socket);
}

static void
upgrade (const QmRequest *request, GCallback admit)
{
  if (soup_websocket_server_process_handshake (request->message, NULL, NULL, NULL, NULL))
    g_signal_connect (request->message, "wrote-informational", admit, request->site);
}

void
qm_sockets_serve_guest (const QmRequest *request)
{
  upgrade (request, G_CALLBACK (admit_guest));
}

void
qm_sockets_serve_viewer (const QmRequest *request)
{
  upgrade (request, G_CALLBACK (admit_viewer));
}
