/* SIPp calls and presses keys, and the test listens to the call's RTP. Each prompt is replaced by a
 * tone of its own. */

#pragma once

#include "tests/helpers/sipp.h"

#define RATE 8000
#define RTP_HEADER_SIZE 12
#define WINDOW 800 /* samples */
#define MEETING_TONE 300
#define AUDIBLE 0.03

#define HUM "[station Hum]\naudio=" ROOM_MICROPHONE (MEETING_TONE) "\n"
#define ROOM(code) "[room]\nchime=no\ncode=" code "\n[phone]\nlisten=127.0.0.1:%u\n"
#define ROOM_WITH_TONES(code) ROOM (code) "prompts=.\n"
#define OFFER                                                                                      \
  BODY ("application/sdp",                                                                         \
      "v=0\no=- 1 1 IN IP4 127.0.0.1\ns=-\nc=IN IP4 127.0.0.1\nt=0 0\nm=audio [ear] RTP/AVP 0\n")

static const gchar *const prompts[] = { "code", "joined", "wrong", "too-many", "shut-out", "busy",
  "goodbye", "menu", "muted", "unmuted", "locked", "listen-louder", "talk-quieter", "view",
  "invitation", "unavailable", "steering", "arming", "disarmed", "alarm", "acknowledged", NULL };

typedef struct {
  GSubprocess *sipp;
  GSocket *ear;
  guint port;
  gboolean heard_meeting;
} Call;

static inline gdouble
tone_of (const gchar *prompt)
{
  guint i = 0;

  while (!g_str_equal (prompts[i], prompt))
    i++;
  return 500 + 100 * i;
}

static inline guint
prepare (Desk *desk)
{
  for (const gchar *const *prompt = prompts; *prompt; prompt++) {
    g_autoptr (TestSound) sound = test_sound_new (22050, 0.6);
    g_autofree gchar *path = g_strdup_printf ("%s/%s.wav", desk->folder, *prompt);

    test_sound_add_tone (sound, 0, 0.6, tone_of (*prompt), 0.3);
    test_sound_save (sound, path);
  }
  return room_free_port ();
}

/* In @script, a space waits for go_on(), and a full stop hangs up. Otherwise the room must. */
static inline Call
start_phone (Desk *desk, const gchar *opening, const gchar *script, const gchar *server)
{
  g_autoptr (GString) steps = g_string_new (opening);
  g_autoptr (GSocketAddress) any = g_inet_socket_address_new_from_string ("127.0.0.1", 0);
  Call call = { .ear = g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, 0, NULL),
    .port = room_free_port () };

  for (const gchar *key = script; *key; key++) {
    g_autoptr (GString) step = g_string_new (*key == ' ' ? AWAIT ("NOTIFY")
            : *key == '.'                                ? HANG_UP
                                                         : PRESS ("@KEY", @NUMBER));
    g_autofree gchar *number = g_strdup_printf ("%d", (gint) (key - script) + 2);

    g_string_replace (step, "@KEY", (gchar[]){ *key, '\0' }, 0);
    g_string_replace (step, "@NUMBER", number, 0);
    g_string_append (steps, step->str);
  }
  if (!g_str_has_suffix (script, "."))
    g_string_append (steps, BE_HUNG_UP_ON);

  g_assert_true (g_socket_bind (call.ear, any, FALSE, NULL));
  g_socket_set_timeout (call.ear, TEST_PATIENCE / GST_SECOND);

  g_autoptr (GSocketAddress) ear = g_socket_get_local_address (call.ear, NULL);

  call.sipp = sipp_start (desk, steps->str, "-p %u -cid_str call-%u -key ear %u %s", call.port,
      call.port, g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (ear)), server);
  return call;
}

static inline Call
dial (Desk *desk, guint port, const gchar *script)
{
  g_autofree gchar *server = g_strdup_printf ("127.0.0.1:%u", port);

  return start_phone (desk, INVITE (OFFER) EXPECT (200) ACK (1, NO_BODY), script, server);
}

static inline void
go_on (Call *call)
{
  static guint count;
  g_autoptr (GSocketAddress) sipp = g_inet_socket_address_new_from_string ("127.0.0.1", call->port);
  g_autofree gchar *cue =
      g_strdup_printf ("NOTIFY sip:sipp SIP/2.0\r\nTo: <sip:sipp>\r\n"
                       "Call-ID: call-%u\r\nCSeq: %u NOTIFY\r\nContent-Length: 0\r\n\r\n",
          call->port, ++count);

  g_assert_cmpint (g_socket_send_to (call->ear, sipp, cue, strlen (cue), NULL, NULL), >, 0);
}

static inline void
finish (Call *call)
{
  sipp_finish (call->sipp);
  g_object_unref (call->ear);
}

static inline gfloat
from_mu_law (guint8 byte)
{
  byte = ~byte;
  return (byte & 0x80 ? -1.0F : 1.0F) *
      (gfloat) ((((byte & 0x0f) * 8 + 0x84) << (byte >> 4 & 7)) - 0x84) / 32768;
}

/* Until the tone at @frequency, or any sound if that is 0. */
static inline void
listen_for (Call *call, gdouble frequency)
{
  const gdouble length = (gdouble) WINDOW / RATE;
  g_autoptr (TestSound) sound = test_sound_new (RATE, length);
  gint64 deadline = g_get_monotonic_time () + GST_TIME_AS_USECONDS (TEST_PATIENCE);

  do {
    g_assert_cmpint (g_get_monotonic_time (), <, deadline);
    for (gsize n = 0; n < WINDOW;) {
      gchar packet[1500];
      gssize size = g_socket_receive (call->ear, packet, sizeof packet, NULL, NULL);

      g_assert_cmpint (size, >, 0);
      for (gssize i = RTP_HEADER_SIZE; i < size && n < WINDOW; i++)
        sound->samples[n++] = from_mu_law (packet[i]);
    }
    call->heard_meeting |= test_sound_tone (sound, 0, length, MEETING_TONE) > AUDIBLE;
  } while ((frequency > 0 ? test_sound_tone (sound, 0, length, frequency)
                          : test_sound_rms (sound, 0, length)) < AUDIBLE);
}

static inline void
hear (Call *call, const gchar *prompt)
{
  g_test_message ("listening for \"%s\"", prompt);
  listen_for (call, tone_of (prompt));
}
