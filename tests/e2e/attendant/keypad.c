/* SIPp calls and presses keys, and the test listens to the call's RTP. Each prompt is replaced by a
 * tone of its own. */

#include "tests/e2e/line/sipp.h"

#define RATE 8000
#define RTP_HEADER_SIZE 12
#define WINDOW 800 /* samples */
#define MEETING_TONE 300
#define AUDIBLE 0.03

#define HUM "[station Hum]\naudio=" ROOM_MICROPHONE (MEETING_TONE) "\n"
#define SHED "[station Shed]\ncode=55\nvideo=" ROOM_CAMERA (RED) "\naudio=none\n"
#define ROOM(code) "[room]\nchime=no\ncode=" code "\n[phone]\nlisten=127.0.0.1:%u\n"
#define ROOM_WITH_TONES(code) ROOM (code) "prompts=.\n"
#define OFFER                                                                                      \
  BODY ("application/sdp",                                                                         \
      "v=0\no=- 1 1 IN IP4 127.0.0.1\ns=-\nc=IN IP4 127.0.0.1\nt=0 0\nm=audio [ear] RTP/AVP 0\n")

static const gchar *const prompts[] = { "code", "joined", "wrong", "too-many", "shut-out", "busy",
  "goodbye", "menu", "muted", "unmuted", "locked", "listen-louder", "talk-quieter", "view",
  "invitation", NULL };

typedef struct {
  GSubprocess *sipp;
  GSocket *ear;
  guint port;
  gboolean heard_meeting;
} Call;

static gdouble
tone_of (const gchar *prompt)
{
  guint i = 0;

  while (!g_str_equal (prompts[i], prompt))
    i++;
  return 500 + 100 * i;
}

static guint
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
static Call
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

static Call
dial (Desk *desk, guint port, const gchar *script)
{
  g_autofree gchar *server = g_strdup_printf ("127.0.0.1:%u", port);

  return start_phone (desk, INVITE (OFFER) EXPECT (200) ACK (1, NO_BODY), script, server);
}

static void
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

static void
finish (Call *call)
{
  sipp_finish (call->sipp);
  g_object_unref (call->ear);
}

static gfloat
from_mu_law (guint8 byte)
{
  byte = ~byte;
  return (byte & 0x80 ? -1.0F : 1.0F) *
      (gfloat) ((((byte & 0x0f) * 8 + 0x84) << (byte >> 4 & 7)) - 0x84) / 32768;
}

/* Until the tone at @frequency, or any sound if that is 0. */
static void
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

static void
hear (Call *call, const gchar *prompt)
{
  g_test_message ("listening for \"%s\"", prompt);
  listen_for (call, tone_of (prompt));
}

static void
test_the_code_lets_the_meeting_be_heard (Desk *desk)
{
  static const gchar *const answers[] = { "menu", "muted", "unmuted", "listen-louder",
    "talk-quieter", "view", "locked", "goodbye" };
  guint port = prepare (desk);

  room_start (desk, ROOM_WITH_TONES ("4711") HUM, port);
  room_do (desk, "join Hum");

  Call call = dial (desk, port, " 4712 4711 * *1 *1 *6 *7 *52 *2 *8");

  hear (&call, "code");
  go_on (&call);
  hear (&call, "wrong");
  g_assert_false (call.heard_meeting);
  go_on (&call);
  hear (&call, "joined");
  room_await (desk, "{'event':'join','station':'Ann'}");
  listen_for (&call, MEETING_TONE);
  for (guint i = 0; i < G_N_ELEMENTS (answers); i++) {
    go_on (&call);
    hear (&call, answers[i]);
  }
  finish (&call);

  call = dial (desk, port, "4711");
  hear (&call, "shut-out");
  g_assert_false (call.heard_meeting);
  finish (&call);
  room_stop (desk);
}

static void
test_three_wrong_codes_lock_out (Desk *desk)
{
  guint port = prepare (desk);

  room_start (desk, ROOM_WITH_TONES ("47"), port);

  /* The right code comes too late. */
  Call call = dial (desk, port, "11223347");

  hear (&call, "too-many");
  finish (&call);
  room_await (desk, "{'event':'wrong-code','address':'127.0.0.1','pause':10}");
  sipp_call (desk, port, INVITE (PCMU) EXPECT_REFUSAL (403, 1));
  room_stop (desk);
  g_assert_null (strstr (desk->printed, "\"join\""));
}

static void
test_a_station_has_its_own_code (Desk *desk)
{
  guint port = prepare (desk);

  room_start (desk, ROOM_WITH_TONES ("4711") HUM SHED, port);
  room_do (desk, "join Hum");

  Call call = dial (desk, port, "55 .");

  room_await (desk, "{'event':'join','station':'Shed','seat':1}");
  listen_for (&call, MEETING_TONE);

  Call second = dial (desk, port, "55");

  hear (&second, "busy");
  finish (&second);
  go_on (&call);
  finish (&call);
  room_await (desk, "{'event':'leave','station':'Shed'}");

  call = dial (desk, port, "55");
  hear (&call, "joined");
  room_reload (desk, ROOM_WITH_TONES ("4711") HUM, port);
  hear (&call, "goodbye");
  finish (&call);
  room_stop (desk);
}

static void
test_an_empty_code_respects_the_lock (Desk *desk)
{
  guint port = prepare (desk);

  room_start (desk, ROOM_WITH_TONES ("") HUM, port);

  Call call = dial (desk, port, "");

  listen_for (&call, MEETING_TONE);
  room_do (desk, "lock");

  Call late = dial (desk, port, "");

  hear (&late, "shut-out");
  g_assert_false (late.heard_meeting);
  finish (&late);
  room_do (desk, "end");
  hear (&call, "goodbye");
  finish (&call);
  room_stop (desk);
}

static void
test_an_answering_machine_stays_out (Desk *desk)
{
  guint port = prepare (desk);

  room_start (desk, ROOM_WITH_TONES ("") HUM, port);

  Call call = start_phone (desk, AWAIT ("INVITE") REPLY ("200 OK", OFFER) AWAIT ("ACK"), "", "");
  g_autofree gchar *command = g_strdup_printf ("call sip:ann@127.0.0.1:%u", call.port);

  room_do (desk, command);
  hear (&call, "invitation");
  g_assert_false (call.heard_meeting);
  /* The room hangs up after 30 s. */
  finish (&call);
  room_stop (desk);
}

static void
test_prompts_are_spoken_or_beeped (Desk *desk)
{
  guint port = room_free_port ();

  for (guint has_speech = 0; has_speech < 2; has_speech++) {
    desk_write (desk, "code.wav", "This is no sound.");
    g_subprocess_launcher_setenv (
        desk->launcher, "PATH", has_speech ? g_getenv ("PATH") : "/", TRUE);
    room_start (desk, ROOM_WITH_TONES ("4711"), port);
    g_subprocess_launcher_setenv (desk->launcher, "PATH", g_getenv ("PATH"), TRUE);
    desk_await (desk, "code.wav is not used");

    Call call = dial (desk, port, " .");

    listen_for (&call, has_speech ? 0 : 620);
    go_on (&call);
    finish (&call);
    room_stop (desk);
    g_assert_cmpint (strstr (desk->said->str, "Install espeak-ng") == NULL, ==, has_speech);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  gst_init (NULL, NULL);
  desk_add_test ("/attendant/code-and-menu", test_the_code_lets_the_meeting_be_heard);
  desk_add_test ("/attendant/lock-out", test_three_wrong_codes_lock_out);
  desk_add_test ("/attendant/station-code", test_a_station_has_its_own_code);
  desk_add_test ("/attendant/empty-code", test_an_empty_code_respects_the_lock);
  desk_add_test ("/attendant/answering-machine", test_an_answering_machine_stays_out);
  desk_add_test ("/attendant/speech-or-beeps", test_prompts_are_spoken_or_beeped);
  return g_test_run ();
}
