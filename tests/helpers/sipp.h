/* SIPp as a telephone, playing a scenario that is put together from the steps below. */

#pragma once

#include "tests/helpers/room.h"

#define SEND(message) "<send><![CDATA[\n" message "]]></send>\n"
#define SEND_UNTIL_ANSWERED(message) "<send retrans='500'><![CDATA[\n" message "]]></send>\n"
#define NO_BODY "Content-Length: 0\n\n"
#define BODY(type, text) "Content-Type: " type "\nContent-Length: [len]\n\n" text
#define SDP(format, attributes)                                                                    \
  BODY ("application/sdp",                                                                         \
      "v=0\no=- 1 [cseq] IN IP[local_ip_type] [media_ip]\ns=-\n"                                   \
      "c=IN IP[media_ip_type] [media_ip]\nt=0 0\nm=audio [media_port] RTP/AVP " format             \
      "\n" attributes)
#define PCMU SDP ("0", "")

/* Its From and Contact claim other addresses than it has. */
#define HEAD(method, branch, to_tag, sequence)                                                     \
  method " sip:room@[remote_ip]:[remote_port] SIP/2.0\n"                                           \
         "Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=" branch "\n"                    \
         "From: [caller] <sip:201@127.0.0.77>;tag=[pid]-[call_number]\n"                           \
         "To: <sip:room@[remote_ip]>" to_tag "\nCall-ID: [call_id]\nCSeq: " #sequence " " method   \
         "\nContact: <sip:201@127.0.0.77:[local_port];transport=[transport]>\nMax-Forwards: 70\n"
#define BRANCH(sequence) "z9hG4bK-[pid]-[call_number]-" #sequence

#define EXPECT(status) "<recv response='100' optional='true'/>\n<recv response='" #status "'/>\n"
#define EXPECT_WITH(status, pattern)                                                               \
  "<recv response='100' optional='true'/>\n<recv response='" #status "'><action>"                  \
  "<ereg regexp='" pattern "' search_in='msg' check_it='true' assign_to='found'/>"                 \
  "<log message='[$found]'/></action></recv>\n"

#define INVITE(body) SEND_UNTIL_ANSWERED (HEAD ("INVITE", BRANCH (1), "", 1) body)
#define REQUEST(method, sequence, body)                                                            \
  SEND_UNTIL_ANSWERED (HEAD (method, BRANCH (sequence), "[peer_tag_param]", sequence) body)
#define ACK(sequence, body) SEND (HEAD ("ACK", "[branch]", "[peer_tag_param]", sequence) body)
#define EXPECT_REFUSAL(status, sequence)                                                           \
  EXPECT (status) SEND (HEAD ("ACK", BRANCH (sequence), "[peer_tag_param]", sequence) NO_BODY)
#define PRESS(key, sequence)                                                                       \
  REQUEST ("INFO", sequence, BODY ("application/dtmf-relay", "Signal=" key "\nDuration=100\n"))    \
  EXPECT (200)

#define DIAL INVITE (PCMU) EXPECT (200) ACK (1, NO_BODY)
#define KEY_THE_CODE PRESS ("#", 2) PRESS ("1", 3) PRESS ("2", 4) PRESS ("3", 5)
#define HANG_UP REQUEST ("BYE", 99, NO_BODY) EXPECT (200)

#define AWAIT(method) "<recv request='" method "'/>\n"
#define REPLY_TO(status, to_tag, rest)                                                             \
  SEND ("SIP/2.0 " status "\n[last_Via:]\n[last_Record-Route:]\n[last_From:]\n[last_To:]" to_tag   \
        "\n[last_Call-ID:]\n[last_CSeq:]\n"                                                        \
        "Contact: <sip:[local_ip]:[local_port];transport=[transport]>\n" rest)
#define REPLY(status, rest) REPLY_TO (status, ";tag=[pid]", rest)
#define BE_HUNG_UP_ON AWAIT ("BYE") REPLY_TO ("200 OK", "", NO_BODY)
/* And presses 1, to accept the invitation. */
#define PICK_UP                                                                                    \
  "<recv request='INVITE'><action>"                                                                \
  "<ereg regexp='.*' search_in='hdr' header='From:' assign_to='room'/>"                            \
  "<ereg regexp='sip:[^>]*' search_in='hdr' header='Contact:' assign_to='contact'/>"               \
  "</action></recv>\n" REPLY ("200 OK", PCMU) AWAIT ("ACK") SEND_UNTIL_ANSWERED (                  \
      "INFO [$contact] SIP/2.0\n"                                                                  \
      "Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]\n"                         \
      "From: <sip:[local_ip]>;tag=[pid]\nTo:[$room]\n[last_Call-ID:]\nCSeq: 1 INFO\n"              \
      "Max-Forwards: 70\n" BODY ("application/dtmf-relay", "Signal=1\nDuration=100\n"))            \
      EXPECT (200)

/* Later @options override earlier ones. Without a server among them, it waits for a call. */
static inline GSubprocess *G_GNUC_PRINTF (3, 4)
    sipp_start (Desk *desk, const gchar *steps, const gchar *options, ...)
{
  static guint count;
  g_autofree gchar *name = g_strdup_printf ("scenario-%u.xml", ++count);
  g_autofree gchar *scenario =
      g_strconcat ("<?xml version='1.0'?>\n<scenario name='test'>\n", steps, "</scenario>\n", NULL);
  g_auto (GStrv) argv = NULL;
  va_list args;

  va_start (args, options);
  g_autofree gchar *own = g_strdup_vprintf (options, args);
  va_end (args);

  g_autofree gchar *command =
      g_strdup_printf ("sipp -sf %s -m 1 -nostdin -timeout 60 -timeout_error -ci 127.0.0.1 "
                       "-default_behaviors all,-abortunexp " /* a slow peer repeats itself */
                       "-i 127.0.0.1 -p %u -mp %u %s -key caller Ann",
          name, room_free_port (), room_free_port (), own);

  desk_write (desk, name, g_strdelimit (scenario, "'", '"'));
  g_assert_true (g_shell_parse_argv (command, NULL, &argv, NULL));

  GSubprocess *sipp = g_subprocess_launcher_spawnv (desk->launcher, (const gchar **) argv, NULL);

  g_assert_nonnull (sipp);
  return sipp;
}

/* The scenario must have run to its end. */
static inline void
sipp_finish (GSubprocess *started)
{
  g_autoptr (GSubprocess) sipp = started;
  g_autoptr (GBytes) screen = NULL, complaint = NULL;

  g_assert_true (g_subprocess_communicate (sipp, NULL, NULL, &screen, &complaint, NULL));
  if (!g_subprocess_get_successful (sipp))
    g_error ("SIPp failed: %.*s", (gint) g_bytes_get_size (complaint),
        (const gchar *) g_bytes_get_data (complaint, NULL));
}

#define sipp_call(desk, port, steps) sipp_finish (sipp_start (desk, steps, "127.0.0.1:%u", port))

static inline void
assert_refused (Desk *desk, const gchar *command, const gchar *why)
{
  g_autoptr (JsonObject) answer = room_ask (desk, command);
  const gchar *error = json_object_get_string_member_with_default (answer, "error", "");

  if (!strstr (error, why))
    g_assert_cmpstr (error, ==, why);
}

static inline void
await_listener (guint port)
{
  g_autoptr (GSocketAddress) address = g_inet_socket_address_new_from_string ("127.0.0.1", port);
  gint64 deadline = g_get_monotonic_time () + GST_TIME_AS_USECONDS (TEST_PATIENCE);

  for (;;) {
    g_autoptr (GSocket) socket = g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, 0, NULL);

    if (g_socket_connect (socket, address, NULL, NULL))
      return;
    g_assert_cmpint (g_get_monotonic_time (), <, deadline);
    g_usleep (10 * G_TIME_SPAN_MILLISECOND);
  }
}
