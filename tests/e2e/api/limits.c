/* Too much is refused at once, and the server carries on. */

#include "tests/e2e/api/client.h"
#include "ui/web/server/site.h"

#define ROOM "[station Ann]\n" WEB_WITH_TOKEN
#define LOGIN "POST /login HTTP/1.1\r\nHost: localhost\r\n"
#define UPLOAD "POST /api/v1/stills/a.png HTTP/1.1\r\nHost: localhost\r\n"
#define MEGABYTE "Content-Length: 1000000\r\n\r\n"
#define HEALTH "GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"

/* The first byte of a WebSocket's frame. */
enum {
  NEXT_FRAGMENT = 0x00,
  FIRST_FRAGMENT = 0x01,
  WHOLE_TEXT = 0x81,
  PING = 0x89
};

static gboolean
is_answered (Client *client, const gchar *request, const gchar *status)
{
  g_autoptr (GDataInputStream) lines = client_send_raw (client, request);

  return read_until (lines, status);
}

static void
test_sizes (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);
  g_autofree gchar *long_headers =
      g_strdup_printf (LOGIN "Filler: %0*d\r\n\r\n", QM_WEB_MAX_HEADERS, 0);
  g_autofree gchar *endless_headers = g_strdup_printf (LOGIN "Filler: %0*d\r\n", 200000, 0);

  room_start (desk, ROOM, client->port);
  g_assert_true (is_answered (client, LOGIN "Content-Length: 1000000000\r\n\r\n", " 413 "));
  g_assert_true (is_answered (client, LOGIN "Transfer-Encoding: chunked\r\n\r\n", " 411 "));
  g_assert_true (is_answered (client, long_headers, " 431 "));
  g_assert_false (is_answered (client, endless_headers, " 200 "));
  g_assert_true (is_answered (client, "nonsense\r\n\r\n", " 400 "));
  assert_status (client, "GET /healthz", NULL, 200);
  room_stop (desk);
}

static void
test_uploads (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);
  g_autoptr (GPtrArray) held = g_ptr_array_new_with_free_func (g_object_unref);
  const gchar *asking = UPLOAD BEARER "\r\nExpect: 100-continue\r\n" MEGABYTE;

  room_start (desk, ROOM, client->port);
  g_assert_true (is_answered (client, UPLOAD MEGABYTE, " 401 "));
  g_assert_true (
      is_answered (client, UPLOAD BEARER "\r\nContent-Length: 33554433\r\n\r\n", " 413 "));
  g_assert_true (is_answered (client, LOGIN BEARER "\r\n" MEGABYTE, " 413 "));
  for (guint i = 0; i < QM_WEB_MAX_UPLOADS; i++) {
    g_ptr_array_add (held, client_send_raw (client, asking));
    g_assert_true (read_until (held->pdata[i], " 100 "));
  }
  g_assert_true (is_answered (client, asking, " 503 "));
  g_ptr_array_set_size (held, 0);
  while (!is_answered (client, asking, " 100 "))
    ;
  room_stop (desk);
}

static void
test_connections (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);
  g_autoptr (GPtrArray) held = g_ptr_array_new_with_free_func (g_object_unref);

  room_start (desk, ROOM, client->port);
  for (guint i = 0; i < QM_WEB_MAX_CONNECTIONS_PER_SOURCE; i++)
    g_ptr_array_add (held, client_send_raw (client, i % 2 ? LOGIN : ""));
  g_assert_false (is_answered (client, HEALTH, " 200 "));
  g_ptr_array_set_size (held, 0);
  while (!is_answered (client, HEALTH, " 200 "))
    ;
  room_stop (desk);
}

static GDataInputStream *
open_socket (Client *client, const gchar *path)
{
  g_autofree gchar *request =
      g_strdup_printf ("GET %s HTTP/1.1\r\nHost: localhost\r\n" BEARER "\r\nConnection: Upgrade\r\n"
                       "Upgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
                       "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n",
          path);
  GDataInputStream *socket = client_send_raw (client, request);

  g_assert_true (read_until (socket, " 101 "));
  return socket;
}

/* Sends @count frames of up to 125 bytes, with a mask of zeros. FALSE if the room has hung up. */
static gboolean
send_frames (GDataInputStream *socket, guint8 kind, const gchar *text, guint count)
{
  GIOStream *stream = g_object_get_data (G_OBJECT (socket), "connection");
  const guint8 head[6] = { kind, 0x80 | strlen (text) };
  g_autoptr (GString) frames = g_string_new (NULL);

  for (guint i = 0; i < count; i++)
    g_string_append (g_string_append_len (frames, (const gchar *) head, sizeof head), text);
  return g_output_stream_write_all (
      g_io_stream_get_output_stream (stream), frames->str, frames->len, NULL, NULL, NULL);
}

static void
test_endless_fragments_and_pings (Desk *desk)
{
  static const guint8 kinds[] = { NEXT_FRAGMENT, PING };
  g_autoptr (Client) client = client_new (desk);
  g_autofree gchar *filler = g_strnfill (125, ' ');

  room_start (desk, ROOM, client->port);
  for (guint i = 0; i < G_N_ELEMENTS (kinds); i++) {
    g_autoptr (GDataInputStream) socket = open_socket (client, "/join/socket");
    guint n_megabytes = 0;

    g_assert_true (send_frames (socket, FIRST_FRAGMENT, filler, 1));
    /* The kernel's buffers take some. */
    while (send_frames (socket, kinds[i], filler, 8000))
      g_assert_cmpuint (++n_megabytes, <, 48);
  }
  assert_status (client, "GET /healthz", NULL, 200);
  room_stop (desk);
}

/* A guest or a viewer, or NULL if the room says that it is full. */
static GDataInputStream *
visit (Client *client, gboolean as_guest)
{
  g_autoptr (GDataInputStream) socket =
      open_socket (client, as_guest ? "/join/socket" : "/api/v1/watch");

  if (as_guest)
    g_assert_true (send_frames (socket, WHOLE_TEXT, "{\"type\":\"join\",\"name\":\"Bob\"}", 1));
  for (;;) {
    g_autofree gchar *word = g_data_input_stream_read_upto (socket, "\"", 1, NULL, NULL, NULL);

    g_assert_nonnull (word);
    if (g_str_equal (word, "full"))
      return NULL;
    if (g_str_equal (word, "welcome"))
      return g_steal_pointer (&socket);
    g_data_input_stream_read_byte (socket, NULL, NULL);
  }
}

static void
test_guests_and_viewers (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);

  room_start (desk, "[room]\ncode=\n" ROOM "max-guests=1\nmax-viewers=1\n", client->port);
  for (gint as_guest = FALSE; as_guest <= TRUE; as_guest++) {
    GDataInputStream *socket = visit (client, as_guest);

    g_assert_nonnull (socket);
    g_assert_null (visit (client, as_guest));
    g_object_unref (socket);
    while (!(socket = visit (client, as_guest)))
      g_usleep (G_USEC_PER_SEC / 20);
    g_object_unref (socket);
  }
  room_stop (desk);
}

static void
test_a_reload_moves_the_server_only_if_it_can (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);
  g_autoptr (GSocketListener) other = g_socket_listener_new ();
  guint port = room_free_port ();
  g_autoptr (GSocketAddress) taken = g_inet_socket_address_new_from_string ("127.0.0.1", port);

  room_start (desk, ROOM, client->port);
  g_assert_true (
      g_socket_listener_add_address (other, taken, G_SOCKET_TYPE_STREAM, 0, NULL, NULL, NULL));
  room_reload (desk, ROOM, port);
  room_await (desk, "{'event':'fault','part':'reload'}");
  assert_status (client, "GET /healthz", NULL, 200);

  g_socket_listener_close (other);
  assert_status (client, "POST /api/v1/reload", BEARER, 200);
  client->port = port;
  assert_status (client, "GET /healthz", NULL, 200);
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/limits/sizes", test_sizes);
  desk_add_test ("/limits/uploads", test_uploads);
  desk_add_test ("/limits/connections", test_connections);
  desk_add_test ("/limits/endless-fragments-and-pings", test_endless_fragments_and_pings);
  desk_add_test ("/limits/guests-and-viewers", test_guests_and_viewers);
  desk_add_test ("/limits/a-reload-moves-the-server-only-if-it-can",
      test_a_reload_moves_the_server_only_if_it_can);
  return g_test_run ();
}
