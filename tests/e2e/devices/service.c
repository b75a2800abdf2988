/* What a room tells systemd, heard on a socket of the test's own. */

#include <gio/gunixsocketaddress.h>

#include "tests/helpers/room.h"

#define PATIENCE_SECONDS 60

static gchar *
receive (GSocket *socket)
{
  g_autoptr (GError) error = NULL;
  gchar text[256];
  gssize length = g_socket_receive (socket, text, sizeof text, NULL, &error);

  g_assert_no_error (error);
  return g_strndup (text, length);
}

static void
expect (GSocket *socket, const gchar *expected)
{
  g_autofree gchar *heard = receive (socket);

  g_assert_cmpstr (heard, ==, expected);
}

static void
test_room_notifies_and_feeds_the_watchdog (Desk *desk)
{
  g_autofree gchar *path = g_build_filename (desk->folder, "notify", NULL), *last = NULL;
  g_autoptr (GSocketAddress) address = g_unix_socket_address_new (path);
  g_autoptr (GSocket) socket =
      g_socket_new (G_SOCKET_FAMILY_UNIX, G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_DEFAULT, NULL);

  g_assert_true (g_socket_bind (socket, address, FALSE, NULL));
  g_socket_set_timeout (socket, PATIENCE_SECONDS);
  g_subprocess_launcher_setenv (desk->launcher, "NOTIFY_SOCKET", path, TRUE);
  g_subprocess_launcher_setenv (desk->launcher, "WATCHDOG_USEC", "2000000", TRUE);
  g_subprocess_launcher_unsetenv (desk->launcher, "WATCHDOG_PID");

  /* Nobody is in and nothing is shown, which is how a room spends most of its life. */
  room_start (desk, "[station A]\nvideo=%s\n", ROOM_CAMERA (RED));
  expect (socket, "READY=1");
  expect (socket, "WATCHDOG=1");
  expect (socket, "WATCHDOG=1");

  g_subprocess_send_signal (desk->process, SIGTERM);
  do {
    g_free (last);
    last = receive (socket);
  } while (g_str_equal (last, "WATCHDOG=1"));
  g_assert_cmpstr (last, ==, "STOPPING=1");
  desk_finish (desk, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test (
      "/service/room-notifies-and-feeds-the-watchdog", test_room_notifies_and_feeds_the_watchdog);
  return g_test_run ();
}
