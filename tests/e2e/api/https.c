/* The server beyond loopback, in a network of the test's own. */

#include "tests/e2e/api/client.h"
#include "tests/helpers/browser.h"

#define ROOM "[room]\ncode=739215\n[station Ann]\n[web]\nlisten=0.0.0.0:%u\ntoken=" TOKEN "\n"

/* curl fails unless the certificate is the one in @trusted, and is for that address. */
static void
log_in_trusting (Desk *desk, Client *client, const gchar *trusted)
{
  g_autoptr (GBytes) answer = desk_tool (desk,
      "curl -sSfi --noproxy * --cacert %s -d '{\"password\":\"" TOKEN
      "\"}' https://" TEST_LAN_ADDRESS ":%u/login",
      trusted, client->port);

  g_assert_nonnull (
      g_strstr_len (g_bytes_get_data (answer, NULL), g_bytes_get_size (answer), "; Secure"));
}

static void
test_makes_a_certificate_and_keeps_it (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);
  g_autofree gchar *location =
      g_strdup_printf ("Location: https://" TEST_LAN_ADDRESS ":%u/join", client->port);

  room_start (desk, ROOM, client->port);
  desk_do (desk, "cp state/web-certificate.pem first.pem");
  log_in_trusting (desk, client, "first.pem");

  g_autoptr (GDataInputStream) plain = client_send_raw (client, "GET /join HTTP/1.1\r\n\r\n");

  g_assert_true (read_until (plain, location));
  room_stop (desk);

  room_start (desk, ROOM, client->port);
  log_in_trusting (desk, client, "first.pem");

  /* Another, which then stands for the user's. */
  desk_do (desk, "rm state/web-certificate.pem");
  room_do (desk, "reload");
  log_in_trusting (desk, client, "state/web-certificate.pem");
  room_reload (desk, ROOM "certificate=room.ini\n", client->port);
  room_await (desk, "{'event':'fault','part':'reload'}");
  room_await (desk, "{'event':'reload'}");
  room_reload (desk, ROOM "certificate=first.pem\n", client->port);
  room_await (desk, "{'event':'reload'}");
  log_in_trusting (desk, client, "first.pem");
  room_stop (desk);
}

static void
test_guests_need_a_code_of_the_rooms_own (Desk *desk)
{
  desk_write (desk, "room.ini", "[station Ann]\n[web]\nlisten=0.0.0.0:8443\n");
  desk_run (desk, 1, "check room.ini");
  assert_said (desk, "the default, which anyone knows");
  desk_write (desk, "room.ini", "[station Ann]\n[web]\naddress=https://room.invalid\n");
  desk_run (desk, 1, "check room.ini");
  desk_write (desk, "room.ini", "[station Ann]\n[web]\nlisten=0.0.0.0:8443\nguests=no\n");
  desk_run (desk, 0, "check room.ini");
}

int
main (int argc, char **argv)
{
  test_isolate_network ();
  test_init (&argc, &argv);
  desk_add_test ("/https/makes-a-certificate-and-keeps-it", test_makes_a_certificate_and_keeps_it);
  desk_add_test (
      "/https/guests-need-a-code-of-the-rooms-own", test_guests_need_a_code_of_the_rooms_own);
  return g_test_run ();
}
