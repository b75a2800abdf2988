#include <sys/resource.h>

#include "tests/helpers/sipp.h"
#include "ui/phone/line/connections.h"

#define LINE "[phone]\nlisten=127.0.0.1:%u\n"

static guint
open_line (Desk *desk, const gchar *keys)
{
  guint port = room_free_port ();

  room_start (desk, LINE "%s", port, keys);
  return port;
}

static void
test_joins_and_leaves_by_each_transport (Desk *desk)
{
  guint port = open_line (desk, "");

  for (const gchar *transport = "ut"; *transport; transport++) {
    sipp_finish (
        sipp_start (desk, DIAL KEY_THE_CODE HANG_UP, "-t %c1 127.0.0.1:%u", *transport, port));
    room_await (desk, "{'event':'call-start','name':'Ann','address':'127.0.0.1'}");
    room_await (desk, "{'event':'join','station':'Ann'}");
    room_await (desk, "{'event':'call-end','reason':'the other side hung up'}");
  }
  room_stop (desk);
}

static void
test_answers_over_ipv6 (Desk *desk)
{
  guint port = room_free_port ();
  g_autoptr (GSocket) socket = g_socket_new (G_SOCKET_FAMILY_IPV6, G_SOCKET_TYPE_DATAGRAM, 0, NULL);
  g_autoptr (GSocketAddress) loopback = g_inet_socket_address_new_from_string ("::1", 0);

  if (!socket || !g_socket_bind (socket, loopback, FALSE, NULL)) {
    g_test_skip ("This host has no IPv6");
    return;
  }
  room_start (desk, "[phone]\nlisten=[::1]:%u\n", port);
  sipp_finish (
      sipp_start (desk, INVITE (PCMU) EXPECT_WITH (200, "c=IN IP6 ::1") ACK (1, NO_BODY) HANG_UP,
          "-i ::1 -mi ::1 [::1]:%u", port));
  room_await (desk, "{'event':'call-start','address':'::1'}");
  room_stop (desk);
}

static void
test_offers_to_a_caller_who_does_not (Desk *desk)
{
  guint port = open_line (desk, "");

  sipp_call (
      desk, port, INVITE (NO_BODY) EXPECT_WITH (200, "m=audio") ACK (1, PCMU) KEY_THE_CODE HANG_UP);
  room_await (desk, "{'event':'join'}");
  sipp_call (desk, port, INVITE (NO_BODY) EXPECT (200) ACK (1, NO_BODY) BE_HUNG_UP_ON);
  room_await (desk, "{'event':'call-end','reason':'our offer got no answer'}");
  room_stop (desk);
}

static void
test_holds_and_resumes (Desk *desk)
{
  /* clang-format off */
  sipp_call (desk, open_line (desk, ""), DIAL
      REQUEST ("INVITE", 2, SDP ("0", "a=sendonly\n")) EXPECT_WITH (200, "a=recvonly")
      ACK (2, NO_BODY)
      REQUEST ("UPDATE", 3, SDP ("0", "a=sendrecv\n")) EXPECT_WITH (200, "a=sendrecv")
      REQUEST ("UPDATE", 4, NO_BODY) EXPECT (200)
      REQUEST ("INVITE", 5, NO_BODY) EXPECT_WITH (200, "m=audio") ACK (5, PCMU)
      REQUEST ("INVITE", 6, SDP ("18", "")) EXPECT_REFUSAL (488, 6)
      REQUEST ("OPTIONS", 7, NO_BODY) EXPECT (200)
      REQUEST ("INFO", 8, BODY ("text/plain", "hello\n")) EXPECT (415)
      HANG_UP);
  /* clang-format on */
  room_stop (desk);
}

static void
test_refuses_what_it_cannot_do (Desk *desk)
{
  guint port = open_line (desk, "");

  sipp_call (desk, port, INVITE (SDP ("18", "")) EXPECT_REFUSAL (488, 1));
  room_await (desk, "{'event':'call-refused','status':488}");
  sipp_call (desk, port, INVITE (BODY ("text/plain", "hello\n")) EXPECT_REFUSAL (415, 1));
  sipp_call (desk, port, REQUEST ("MESSAGE", 1, BODY ("text/plain", "hello\n")) EXPECT (405));
  sipp_call (desk, port, REQUEST ("INFO", 1, NO_BODY) EXPECT (481));
  sipp_call (desk, port, REQUEST ("OPTIONS", 1, NO_BODY) EXPECT_WITH (200, "Allow: INVITE"));
  room_stop (desk);
}

/* VP8 frames, none of them a key frame, to both of the line's @ports for as long as @phone runs. */
static void
send_video (GSubprocess *phone, guint ports)
{
  g_autoptr (GSocket) socket = g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, 0, NULL);

  for (guint8 n = 0; g_subprocess_get_identifier (phone); n++) {
    const guint8 packet[32] = { 0x80, 0x80 | 97, 0, n, 0, n, [11] = 1, 0x10, 0x01 };

    for (guint port = ports; port <= ports + 2; port += 2) {
      g_autoptr (GSocketAddress) line = g_inet_socket_address_new_from_string ("127.0.0.1", port);

      g_socket_send_to (socket, line, (const gchar *) packet, sizeof packet, NULL, NULL);
    }
    g_usleep (100 * G_TIME_SPAN_MILLISECOND);
  }
}

/* A video phone with no RTCP feedback is asked for a key frame in an INFO. */
static void
test_hangs_up_after_a_challenge (Desk *desk)
{
  guint ports = room_free_port ();
  g_autofree gchar *keys = g_strdup_printf ("rtp-ports=%u-%u\n", ports, ports + 3);

  /* clang-format off */
  GSubprocess *phone = sipp_start (desk,
      INVITE (SDP ("0", "m=video [media_port+2] RTP/AVP 97\na=rtpmap:97 VP8/90000\n"))
      EXPECT (200) ACK (1, NO_BODY) KEY_THE_CODE AWAIT ("INFO")
      REPLY_TO ("401 Who", "", "WWW-Authenticate: Digest realm='pbx', nonce='1'\n" NO_BODY)
      PRESS ("*", 6) PRESS ("8", 7) BE_HUNG_UP_ON, "127.0.0.1:%u", open_line (desk, keys));
  /* clang-format on */

  send_video (phone, ports);
  sipp_finish (phone);
  room_stop (desk);
}

static void
test_shares_out_its_places (Desk *desk)
{
  guint port = open_line (desk, "max-calls=3\n");
  GSubprocess *joined = sipp_start (desk, DIAL KEY_THE_CODE BE_HUNG_UP_ON, "127.0.0.1:%u", port);

  room_await (desk, "{'event':'join'}");

  GSubprocess *waiting = sipp_start (desk, DIAL BE_HUNG_UP_ON, "127.0.0.1:%u", port);

  room_await (desk, "{'event':'call-start','call':2}");
  sipp_call (desk, port, INVITE (PCMU) EXPECT_REFUSAL (486, 1));

  GSubprocess *other = sipp_start (desk, DIAL BE_HUNG_UP_ON, "-i 127.0.0.2 127.0.0.1:%u", port);

  room_await (desk, "{'event':'call-start','call':3,'address':'127.0.0.2'}");
  sipp_finish (
      sipp_start (desk, INVITE (PCMU) EXPECT_REFUSAL (486, 1), "-i 127.0.0.3 127.0.0.1:%u", port));

  g_autoptr (JsonObject) status = room_ask (desk, "status");
  JsonArray *calls = json_object_get_array_member (status, "calls");

  g_assert_cmpuint (json_array_get_length (calls), ==, 3);
  g_assert_cmpstr (
      json_object_get_string_member (json_array_get_object_element (calls, 0), "state"), ==,
      "joined");
  g_assert_cmpint (json_object_get_int_member (status, "calls-refused"), ==, 2);

  room_do (desk, "hang-up 2");
  sipp_finish (waiting);
  sipp_call (desk, port, DIAL HANG_UP);
  room_stop (desk);
  sipp_finish (joined);
  sipp_finish (other);
}

static void
test_malformed_messages_harm_no_call (Desk *desk)
{
  static const gchar *const messages[] = {
    "\xff\xfe\r\n\r\n",
    "INVITE sip:room@127.0.0.1 SIP/2.0\r\n\r\n",
    "INVITE sip:room@127.0.0.1 SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1;rport\r\nCSeq: x\r\n\r\n",
    "BYE  SIP/2.0\r\nContent-Length: -1\r\n\r\n",
    "INVITE sip:room@127.0.0.1 SIP/2.0\r\nContent-Length: 4000000000\r\n\r\nv=0",
    "SIP/2.0 200 OK\r\nFrom: \"\r\n\r\n",
  };
  guint port = open_line (desk, "");
  GSubprocess *ann = sipp_start (desk, DIAL KEY_THE_CODE BE_HUNG_UP_ON, "127.0.0.1:%u", port);
  g_autoptr (GSocketAddress) line = g_inet_socket_address_new_from_string ("127.0.0.1", port);

  room_await (desk, "{'event':'join'}");
  for (guint i = 0; i < 2 * G_N_ELEMENTS (messages); i++) {
    g_autoptr (GSocket) socket = g_socket_new (
        G_SOCKET_FAMILY_IPV4, i % 2 ? G_SOCKET_TYPE_STREAM : G_SOCKET_TYPE_DATAGRAM, 0, NULL);

    g_assert_true (g_socket_connect (socket, line, NULL, NULL));
    g_assert_cmpint (
        g_socket_send (socket, messages[i / 2], strlen (messages[i / 2]), NULL, NULL), >, 0);
  }
  sipp_call (desk, port, INVITE (BODY ("application/sdp", "v=0\nm=\n")) EXPECT_REFUSAL (488, 1));
  sipp_call (desk, port, DIAL HANG_UP);
  room_do (desk, "hang-up 1");
  sipp_finish (ann);
  room_stop (desk);
}

static GSocket *
connect_to (GSocketAddress *address)
{
  GSocket *socket = g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, 0, NULL);

  g_socket_set_timeout (socket, TEST_PATIENCE / GST_SECOND);
  g_assert_true (g_socket_connect (socket, address, NULL, NULL));
  return socket;
}

static gboolean
is_closed (GSocket *socket)
{
  return g_socket_condition_check (socket, G_IO_IN) != 0;
}

/* The call's connection is the most silent of all. */
static void
test_limits_connections_without_a_call (Desk *desk)
{
  guint port = open_line (desk, "");
  g_autoptr (GSocketAddress) line = g_inet_socket_address_new_from_string ("127.0.0.1", port);
  g_autoptr (GPtrArray) sockets = g_ptr_array_new_with_free_func (g_object_unref);
  GSubprocess *ann = sipp_start (desk, DIAL KEY_THE_CODE BE_HUNG_UP_ON, "-t t1 127.0.0.1:%u", port);
  gint64 deadline = g_get_monotonic_time () + GST_TIME_AS_USECONDS (TEST_PATIENCE);
  guint n_open;

  room_await (desk, "{'event':'join'}");
  while (sockets->len < 70)
    g_ptr_array_add (sockets, connect_to (line));
  do {
    g_assert_cmpint (g_get_monotonic_time (), <, deadline);
    g_usleep (10 * G_TIME_SPAN_MILLISECOND);
    n_open = 0;
    for (guint i = 0; i < sockets->len; i++)
      n_open += !is_closed (sockets->pdata[i]);
  } while (n_open > 64);
  g_assert_cmpuint (n_open, ==, 64);
  room_do (desk, "hang-up 1");
  sipp_finish (ann);
  room_stop (desk);
}

static gboolean
is_never_needed (GInetSocketAddress *peer, gpointer unused)
{
  return FALSE;
}

static void
test_closes_silent_connections (Desk *desk)
{
  g_autoptr (GSocketAddress) any = g_inet_socket_address_new_from_string ("127.0.0.1", 0);
  g_autoptr (GSocketListener) listener = g_socket_listener_new ();
  g_autoptr (GSocketAddress) line = NULL, web = NULL;

  g_socket_listener_add_address (listener, any, G_SOCKET_TYPE_STREAM, 0, NULL, &line, NULL);
  g_socket_listener_add_address (listener, any, G_SOCKET_TYPE_STREAM, 0, NULL, &web, NULL);

  g_autoptr (GSocket) guest = connect_to (web), phone = connect_to (line);
  G_GNUC_UNUSED g_autoptr (GSocket) one =
      g_socket_listener_accept_socket (listener, NULL, NULL, NULL);
  G_GNUC_UNUSED g_autoptr (GSocket) two =
      g_socket_listener_accept_socket (listener, NULL, NULL, NULL);
  QmConnections *connections = qm_connections_new (NULL, G_INET_SOCKET_ADDRESS (line));

  qm_connections_sweep (connections, &(QmConnectionLimits){ 1, 600000, is_never_needed });
  g_assert_false (is_closed (phone));
  g_usleep (50 * G_TIME_SPAN_MILLISECOND);
  qm_connections_sweep (connections, &(QmConnectionLimits){ 1, 10, is_never_needed });
  g_assert_true (g_socket_condition_wait (phone, G_IO_IN, NULL, NULL));
  g_assert_false (is_closed (guest));
  qm_connections_free (connections);
}

static void
test_has_descriptors_for_its_calls (Desk *desk)
{
  struct rlimit own, room;

  g_assert_no_errno (getrlimit (RLIMIT_NOFILE, &own));
  g_assert_no_errno (setrlimit (RLIMIT_NOFILE, &(struct rlimit){ 256, own.rlim_max }));
  open_line (desk, "");
  g_assert_no_errno (setrlimit (RLIMIT_NOFILE, &own));

  pid_t process = (pid_t) g_ascii_strtoll (g_subprocess_get_identifier (desk->process), NULL, 10);

  g_assert_no_errno (prlimit (process, RLIMIT_NOFILE, NULL, &room));
  g_assert_cmpuint (room.rlim_cur, ==, MIN (own.rlim_max, 16384));
  room_stop (desk);
}

static void
test_names_are_only_text (Desk *desk)
{
  sipp_finish (sipp_start (desk, DIAL KEY_THE_CODE HANG_UP,
      "-key caller '\"<b>%%s $(x) ! \\\\\\\\\"' 127.0.0.1:%u", open_line (desk, "")));
  room_await (desk, "{'event':'call-start','name':'<b>%s $(x) ! \\\\\\\\'}");
  room_await (desk, "{'event':'join'}");
  room_stop (desk);
}

static void
test_shows_its_public_address (Desk *desk)
{
  sipp_call (desk, open_line (desk, "public-address=127.0.0.9\n"),
      INVITE (PCMU) EXPECT_WITH (200, "Contact: .sip:room@127.0.0.9:") ACK (1, NO_BODY) HANG_UP);
  room_stop (desk);
}

static void
test_reload_keeps_calls_unless_the_line_moves (Desk *desk)
{
  guint port = open_line (desk, ""), next = room_free_port ();
  GSubprocess *ann = sipp_start (desk, DIAL KEY_THE_CODE BE_HUNG_UP_ON, "127.0.0.1:%u", port);

  room_await (desk, "{'event':'join'}");
  room_reload (desk, LINE "max-calls=1\n", port);
  room_await (desk, "{'event':'reload'}");
  sipp_call (desk, port, INVITE (PCMU) EXPECT_REFUSAL (486, 1));

  room_reload (desk, LINE, next);
  room_await (desk, "{'event':'call-end','call':1}");
  sipp_finish (ann);
  sipp_call (desk, next, DIAL HANG_UP);

  room_reload (desk, "[room]\n");
  room_await (desk, "{'event':'call-end','call':2}");
  room_await (desk, "{'event':'reload'}");
  assert_refused (desk, "call sip:127.0.0.1", "no [phone] section");
  room_stop (desk);
}

static void
test_stops_although_a_caller_has_vanished (Desk *desk)
{
  sipp_call (desk, open_line (desk, ""), DIAL KEY_THE_CODE);
  room_stop (desk);
  g_assert_nonnull (strstr (desk->printed, "the room is stopping"));
}

static void
test_hangs_up_when_the_media_is_lost (Desk *desk)
{
  sipp_call (desk, open_line (desk, "media-timeout=1\n"), DIAL KEY_THE_CODE BE_HUNG_UP_ON);
  room_await (desk, "{'event':'call-end'}");
  room_stop (desk);
}

/* Over TCP, as it tells when SIPp has begun to listen. */
static GSubprocess *
call_out (Desk *desk, const gchar *steps)
{
  guint port = room_free_port ();
  GSubprocess *callee = sipp_start (desk, steps, "-t t1 -p %u", port);
  g_autofree gchar *command = g_strdup_printf ("call sip:bob@127.0.0.1:%u;transport=tcp", port);

  await_listener (port);
  room_do (desk, command);
  return callee;
}

static void
test_calls_out (Desk *desk)
{
  open_line (desk, "");

  GSubprocess *bob = call_out (desk, PICK_UP BE_HUNG_UP_ON);

  room_await (desk, "{'event':'call-start','direction':'out'}");
  room_await (desk, "{'event':'join','station':'bob'}");
  room_do (desk, "hang-up 1");
  sipp_finish (bob);

  sipp_finish (call_out (desk, AWAIT ("INVITE") REPLY ("486 Busy Here", NO_BODY) AWAIT ("ACK")));
  room_await (desk, "{'event':'call-end','call':2,'reason':'486 Busy Here'}");

  bob = call_out (desk,
      AWAIT ("INVITE") REPLY ("180 Ringing", NO_BODY) AWAIT ("CANCEL") REPLY ("200 OK", NO_BODY));
  room_do (desk, "hang-up 3");
  sipp_finish (bob);

  sipp_finish (call_out (
      desk, AWAIT ("INVITE") REPLY ("503 Later", "Retry-After: 20\n" NO_BODY) AWAIT ("ACK")));
  room_await (desk, "{'event':'call-end','call':4,'reason':'503 Later'}");

  assert_refused (desk, "call 'sip:bob@127.0.0.1\r\nX: y'", "must be");
  assert_refused (desk, "call 'sip:bob@127.0.0.1?X=y'", "must be a number, or a URI");
  assert_refused (desk, "call 202", "needs a \"registrar\"");
  assert_refused (desk, "hang-up 3", "no call 3");
  room_stop (desk);
}

static void
test_names_a_mistake (Desk *desk)
{
  guint port = room_free_port ();
  g_autoptr (GSocket) socket = g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, 0, NULL);
  g_autoptr (GSocketAddress) taken = g_inet_socket_address_new_from_string ("127.0.0.1", port);
  g_autofree gchar *file = g_strdup_printf (LINE, port);

  g_assert_true (g_socket_bind (socket, taken, FALSE, NULL));
  desk_write (desk, "room.ini", file);
  desk_run (desk, 1, "run room.ini");
  assert_said (desk, "already in use");

  desk_write (desk, "room.ini", "[phone]\nlisten=5060\nregistrar=sips:127.0.0.1\n");
  desk_run (desk, 1, "check room.ini");
  assert_said (desk, "room.ini:2: \"listen\" must be an IP address and a port");
  assert_said (desk, "\"registrar\" needs \"user\"");
  assert_said (desk, "\"registrar\" needs \"listen-tls\"");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test (
      "/line/calls/joins-and-leaves-by-each-transport", test_joins_and_leaves_by_each_transport);
  desk_add_test ("/line/calls/answers-over-ipv6", test_answers_over_ipv6);
  desk_add_test (
      "/line/calls/offers-to-a-caller-who-does-not", test_offers_to_a_caller_who_does_not);
  desk_add_test ("/line/calls/holds-and-resumes", test_holds_and_resumes);
  desk_add_test ("/line/calls/refuses-what-it-cannot-do", test_refuses_what_it_cannot_do);
  desk_add_test ("/line/calls/hangs-up-after-a-challenge", test_hangs_up_after_a_challenge);
  desk_add_test ("/line/calls/shares-out-its-places", test_shares_out_its_places);
  desk_add_test (
      "/line/calls/malformed-messages-harm-no-call", test_malformed_messages_harm_no_call);
  desk_add_test (
      "/line/calls/limits-connections-without-a-call", test_limits_connections_without_a_call);
  desk_add_test ("/line/calls/closes-silent-connections", test_closes_silent_connections);
  desk_add_test ("/line/calls/has-descriptors-for-its-calls", test_has_descriptors_for_its_calls);
  desk_add_test ("/line/calls/names-are-only-text", test_names_are_only_text);
  desk_add_test ("/line/calls/shows-its-public-address", test_shows_its_public_address);
  desk_add_test ("/line/calls/reload-keeps-calls-unless-the-line-moves",
      test_reload_keeps_calls_unless_the_line_moves);
  desk_add_test ("/line/calls/stops-although-a-caller-has-vanished",
      test_stops_although_a_caller_has_vanished);
  desk_add_test ("/line/calls/calls-out", test_calls_out);
  desk_add_test ("/line/calls/names-a-mistake", test_names_a_mistake);
  desk_add_test (
      "/line/calls/hangs-up-when-the-media-is-lost", test_hangs_up_when_the_media_is_lost);
  return g_test_run ();
}
