/* Tokens, passwords and sessions, and requests from other sites. */

#include <glib/gstdio.h>

#include "tests/e2e/api/client.h"

#define STATE "GET /api/v1/state"
#define UPGRADE                                                                                    \
  "Host: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"  \
  "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n"

/* Returns the header that shows the session. */
static gchar *
log_in (Client *client, const gchar *password)
{
  g_autofree gchar *request = g_strdup_printf ("POST /login {'password':'%s'}", password);

  assert_status (client, request, NULL, 204);

  const gchar *cookie = client_header (client, "Set-Cookie");

  assert_holds (cookie, "; HttpOnly; SameSite=Strict");
  return g_strdup_printf ("Cookie: other=1; %.*s", (gint) strcspn (cookie, ";"), cookie);
}

static void
test_makes_a_token_and_keeps_it (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);
  g_autofree gchar *path = g_build_filename (desk->folder, "state", "web-token", NULL);
  g_autofree gchar *token = NULL;
  GStatBuf status;

  room_start (desk, "[station Ann]\n" WEB, client->port);
  g_assert_true (g_file_get_contents (path, &token, NULL, NULL));
  g_assert_cmpint (g_stat (path, &status), ==, 0);
  g_assert_cmpint (status.st_mode & 0777, ==, 0600);
  assert_status (client, STATE, NULL, 401);
  assert_status (client, "POST /login {'password':''}", NULL, 401);

  g_autofree gchar *cookie = log_in (client, token);

  room_stop (desk);
  assert_said (desk, "state/web-token");
  g_assert_null (strstr (desk->said->str, token));

  room_start (desk, "[station Ann]\n" WEB, client->port);
  assert_status (client, STATE, cookie, 200);
  assert_status (client, "POST /logout", cookie, 204);
  assert_status (client, STATE, cookie, 401);
  g_free (log_in (client, token));
  room_stop (desk);
}

static void
test_takes_only_hashed_passwords (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);

  desk_write (desk, "room.ini", "[station Ann]\n[web]\npassword=open sesame\n");
  desk_run (desk, 1, "check room.ini");
  assert_said (desk, "Run \"quadmeet password\"");
  g_assert_null (strstr (desk->said->str, "sesame"));

  g_autoptr (GBytes) printed =
      desk_tool (desk, "sh -c 'echo open sesame | \"$0\" password' '%s'", desk->program);

  room_start (desk, "[station Ann]\n" WEB "%.*s", client->port, (gint) g_bytes_get_size (printed),
      (const gchar *) g_bytes_get_data (printed, NULL));
  assert_status (client, "POST /login {'password':'open barley'}", NULL, 401);
  assert_status (client, "POST /login {'password':7}", NULL, 400);
  assert_status (client, STATE, "Authorization: Bearer open sesame", 401);

  g_autofree gchar *cookie = log_in (client, "open sesame");

  assert_status (client, "GET /", cookie, 200);
  g_assert_cmpint (desk_size (desk, "state/web-token"), ==, -1);
  room_stop (desk);
}

static void
test_a_new_token_logs_everyone_out (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);

  room_start (desk, "[station Ann]\n" WEB_WITH_TOKEN, client->port);

  g_autofree gchar *cookie = log_in (client, TOKEN);
  g_autofree gchar *request =
      g_strdup_printf ("GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n%s\r\n\r\n", cookie);
  g_autoptr (GDataInputStream) events = client_send_raw (client, request);

  g_assert_true (read_until (events, "event: state"));
  room_reload (desk, "[station Bob]\n" WEB_WITH_TOKEN, client->port);
  g_assert_true (read_until (events, "\"reload\""));
  assert_status (client, STATE, cookie, 200);

  room_reload (desk, "[station Bob]\n" WEB "token=another-" TOKEN, client->port);
  g_assert_false (read_until (events, "until it is cut"));
  assert_status (client, STATE, cookie, 401);
  assert_status (client, STATE, BEARER, 401);
  room_stop (desk);
}

static void
test_slows_down_wrong_logins (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);
  guint status = 401;

  room_start (desk, "[room]\ncode=739215\n[station Ann]\n" WEB_WITH_TOKEN, client->port);

  g_autofree gchar *cookie = log_in (client, TOKEN);

  for (guint i = 0; i < 10 && status == 401; i++)
    status = client_ask (client, "POST /login {'password':'739215'}", NULL);
  g_assert_cmpuint (status, ==, 429);
  g_assert_nonnull (client_header (client, "Retry-After"));
  assert_status (client, STATE, cookie, 200);
  room_await (desk, "{'event':'wrong-login','address':'127.0.0.1'}");
  room_stop (desk);
}

static void
assert_upgrade (Client *client, const gchar *path, const gchar *origin, const gchar *status)
{
  g_autofree gchar *request =
      g_strdup_printf ("GET %s HTTP/1.1\r\n" UPGRADE BEARER "\r\nOrigin: %s\r\n\r\n", path, origin);
  g_autoptr (GDataInputStream) lines = client_send_raw (client, request);
  g_autofree gchar *line = g_data_input_stream_read_line (lines, NULL, NULL, NULL);

  assert_holds (line, status);
}

static void
test_refuses_other_sites (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);
  g_autofree gchar *own = g_strdup_printf (BEARER "\nOrigin: http://127.0.0.1:%u", client->port);

  room_start (desk, "[station Ann]\n" WEB_WITH_TOKEN, client->port);
  assert_status (client, "POST /api/v1/status", own, 200);
  assert_holds (client_header (client, "Content-Security-Policy"), "default-src 'self'");
  assert_status (client, "POST /api/v1/status", BEARER "\nOrigin: http://127.0.0.1:1", 403);
  assert_status (client, "POST /login {'password':'" TOKEN "'}", "Origin: null", 403);
  assert_status (client, "GET /join/info", "Host: stranger.invalid", 403);
  assert_upgrade (client, "/join/socket", "http://localhost", " 101 ");
  assert_upgrade (client, "/api/v1/watch", "http://localhost", " 101 ");
  assert_upgrade (client, "/join/socket", "http://stranger.invalid", " 403 ");
  assert_upgrade (client, "/api/v1/watch", "http://stranger.invalid", " 403 ");

  room_reload (desk, "[station Ann]\n" WEB_WITH_TOKEN "guests=no\naddress=https://Room.invalid/\n",
      client->port);
  room_await (desk, "{'event':'web','console':'https://room.invalid'}");
  assert_status (client, "POST /login {'password':'" TOKEN "'}",
      "Host: room.invalid\nOrigin: https://room.invalid", 204);
  assert_holds (client_header (client, "Set-Cookie"), "; Secure");
  assert_upgrade (client, "/join/socket", "http://localhost", " 404 ");
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/access/makes-a-token-and-keeps-it", test_makes_a_token_and_keeps_it);
  desk_add_test ("/access/takes-only-hashed-passwords", test_takes_only_hashed_passwords);
  desk_add_test ("/access/a-new-token-logs-everyone-out", test_a_new_token_logs_everyone_out);
  desk_add_test ("/access/slows-down-wrong-logins", test_slows_down_wrong_logins);
  desk_add_test ("/access/refuses-other-sites", test_refuses_other_sites);
  return g_test_run ();
}
