/* Too much is refused at once, and the server carries on. */

#include "tests/e2e/api/client.h"
#include "ui/web/server/site.h"

#define ROOM "[station Ann]\n" WEB_WITH_TOKEN
#define LOGIN "POST /login HTTP/1.1\r\nHost: localhost\r\n"
#define UPLOAD "POST /api/v1/stills/a.png HTTP/1.1\r\nHost: localhost\r\n"
#define MEGABYTE "Content-Length: 1000000\r\n\r\n"
#define HEALTH "GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"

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
  desk_add_test ("/limits/a-reload-moves-the-server-only-if-it-can",
      test_a_reload_moves_the_server_only_if_it_can);
  return g_test_run ();
}
