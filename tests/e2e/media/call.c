/* The media of calls in a real room, against phones made of GStreamer's own RTP elements. */

#include <gst/app/app.h>
#include <gst/rtp/rtp.h>

#include "tests/helpers/sound.h"
#include "ui/common/wait.h"
#include "ui/media/branch.h"
#include "ui/phone/line/keys.h"
#include "ui/phone/media/feature.h"
#include "ui/phone/media/media.h"

#define KEY_HEX "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d"
#define KEY_BASE64 "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwd"
#define TONE "audiotestsrc is-live=true samplesperbuffer=160 volume=0.2 freq=%d"
#define WINDOW 2400

#define await(condition)                                                                           \
  for (gint64 end = g_get_monotonic_time () + TEST_PATIENCE / 1000; !(condition); pause_for (10))  \
  g_assert_cmpint (g_get_monotonic_time (), <, end)

typedef struct {
  const gchar *name, *rtpmap, *encoder, *decoder;
  gint type, clock_rate;
} Codec;

static const Codec codecs[] = {
  { "PCMU", "PCMU/8000", "mulawenc ! rtppcmupay", "rtppcmudepay ! mulawdec", 0, 8000 },
  { "PCMA", "PCMA/8000", "alawenc ! rtppcmapay", "rtppcmadepay ! alawdec", 8, 8000 },
  { "G722", "G722/8000", "avenc_g722 ! rtpg722pay", "rtpg722depay ! avdec_g722", 9, 8000 },
  { "OPUS", "opus/48000/2", "opusenc ! rtpopuspay pt=99", "rtpopusdepay ! opusdec", 99, 48000 },
};

typedef struct {
  QmMedia *media;
  QmStation *station;
  GSocket *socket;
  guint room_port;
  gchar *answer;
  GString *keys;
  gboolean is_lost;
  TestPipeline *mouth, *ear;
  TestSound *heard; /* the last WINDOW samples */
} Phone;

static QmRoom *room;

static gboolean
never (gpointer unused)
{
  return FALSE;
}

static void
pause_for (gint milliseconds)
{
  qm_wait_until (never, NULL, milliseconds * G_TIME_SPAN_MILLISECOND);
}

static void
on_key (gchar key, gpointer phone)
{
  g_string_append_c (((Phone *) phone)->keys, key);
}

static void
on_lost (const gchar *reason, gpointer phone)
{
  g_assert_cmpstr (reason, ==, "media timeout");
  ((Phone *) phone)->is_lost = TRUE;
}

static GSocket *
open_socket (const gchar *host)
{
  g_autoptr (GSocketAddress) address = g_inet_socket_address_new_from_string (host, 0);
  GSocket *socket = g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, 0, NULL);

  g_assert_true (g_socket_bind (socket, address, FALSE, NULL));
  return socket;
}

static Phone *
phone_new (const gchar *timeout)
{
  static const QmMediaCallbacks callbacks = { on_key, on_lost };
  g_autoptr (QmSettings) settings = qm_settings_new (NULL, 0, "/");
  g_autoptr (GInetAddress) loopback = g_inet_address_new_loopback (G_SOCKET_FAMILY_IPV4);
  Phone *phone = g_new0 (Phone, 1);

  qm_settings_add_keys (settings, qm_media_keys);
  for (const QmSectionSpec *spec = qm_line_sections; spec->type; spec++)
    qm_settings_add_keys (settings, spec->keys);
  g_assert_true (qm_settings_set (settings, "media-timeout", timeout, 0, NULL));
  phone->media = qm_media_new (room, settings, loopback, loopback, FALSE, &callbacks, phone);
  phone->socket = open_socket ("127.0.0.1");
  phone->keys = g_string_new (NULL);
  phone->heard = test_sound_new (8000, WINDOW / 8000.0);
  return phone;
}

static void
phone_free (Phone *phone)
{
  g_clear_pointer (&phone->mouth, test_pipeline_free);
  g_clear_pointer (&phone->ear, test_pipeline_free);
  qm_media_free (phone->media);
  g_clear_pointer (&phone->station, qm_station_free);
  g_object_unref (phone->socket);
  g_string_free (phone->keys, TRUE);
  test_sound_free (phone->heard);
  g_free (phone->answer);
  g_free (phone);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Phone, phone_free)

static void
offer (Phone *phone, const Codec *codec, const gchar *more)
{
  g_autoptr (GSocketAddress) own = g_socket_get_local_address (phone->socket, NULL);
  g_autoptr (GError) error = NULL;
  g_autofree gchar *sdp = g_strdup_printf (
      "v=0\nc=IN IP4 127.0.0.1\nm=audio %u RTP/AVP %d 101\na=rtpmap:%d %s\na=rtcp-mux\n"
      "a=rtpmap:101 telephone-event/8000\n%s",
      g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (own)), codec->type, codec->type,
      codec->rtpmap, more);

  g_free (phone->answer);
  phone->answer = qm_media_answer (phone->media, sdp, strlen (sdp), &error);
  g_assert_no_error (error);
  phone->room_port = g_ascii_strtoull (strstr (phone->answer, "m=audio ") + 8, NULL, 10);
}

static void
join (Phone *phone)
{
  phone->station = qm_station_new (room, "Caller", "phone", NULL);
  qm_media_connect (phone->media, phone->station, QM_MEDIA_HEARS | QM_MEDIA_SPEAKS);
  g_assert_true (qm_station_run (phone->station, gst_structure_new_empty ("join"), NULL));
}

static TestPipeline *
play_to (Phone *phone, GSocket *socket, const gchar *source)
{
  TestPipeline *pipeline = test_pipeline_new (
      "%s ! udpsink name=out host=127.0.0.1 port=%u close-socket=false", source, phone->room_port);

  g_object_set (test_pipeline_child (pipeline, "out"), "socket", socket, NULL);
  test_pipeline_play (pipeline);
  return pipeline;
}

static void
speak (Phone *phone, const Codec *codec, gint frequency, const gchar *then)
{
  g_autofree gchar *source =
      g_strdup_printf (TONE " ! audio/x-raw,rate=8000,channels=1 ! audioresample ! %s %s",
          frequency, codec->encoder, then);

  g_clear_pointer (&phone->mouth, test_pipeline_free);
  phone->mouth = play_to (phone, phone->socket, source);
}

static void
listen_with (Phone *phone, const Codec *codec, const gchar *first)
{
  g_clear_pointer (&phone->ear, test_pipeline_free);
  phone->ear = test_pipeline_new (
      "udpsrc name=in close-socket=false caps=\"application/x-%srtp,media=audio,encoding-name=%s,"
      "clock-rate=%d,payload=%d%s ! rtpptdemux ! %s ! audioconvert ! audioresample ! "
      "audio/x-raw,format=F32LE,rate=8000,channels=1 ! appsink name=out sync=false async=false",
      first ? "s" : "", codec->name, codec->clock_rate, codec->type, first ? first : "\"",
      codec->decoder);
  g_object_set (test_pipeline_child (phone->ear, "in"), "socket", phone->socket, NULL);
  test_pipeline_play (phone->ear);
}

static gdouble
level (Phone *phone, gint frequency)
{
  GstAppSink *sink = GST_APP_SINK (test_pipeline_child (phone->ear, "out"));
  gfloat *samples = phone->heard->samples;

  for (GstSample *sample; (sample = gst_app_sink_try_pull_sample (sink, 0));) {
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    gsize n = MIN (gst_buffer_get_size (buffer) / sizeof *samples, WINDOW);

    memmove (samples, samples + n, (WINDOW - n) * sizeof *samples);
    gst_buffer_extract (buffer, 0, samples + WINDOW - n, n * sizeof *samples);
    gst_sample_unref (sample);
  }
  return test_sound_tone (phone->heard, 0, WINDOW / 8000.0, frequency);
}

static Phone *
call (const Codec *codec, gint frequency)
{
  Phone *phone = phone_new ("1h");

  offer (phone, codec, "");
  listen_with (phone, codec, NULL);
  speak (phone, codec, frequency, "");
  join (phone);
  return phone;
}

static void
test_callers_hear_each_other (gconstpointer codec)
{
  g_autoptr (Phone) a = call (codec, 400);
  g_autoptr (Phone) b = call (&codecs[0], 1000);

  await (level (a, 1000) > 0.1 && level (a, 400) < 0.01);
  await (level (b, 400) > 0.1 && level (b, 1000) < 0.01);
}

static GstPadProbeReturn
lose_every_fifth (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  guint8 sequence[2];

  gst_buffer_extract (info->data, 2, sequence, sizeof sequence);
  return GST_READ_UINT16_BE (sequence) % 5 ? GST_PAD_PROBE_OK : GST_PAD_PROBE_DROP;
}

static gboolean
hears_no_hole (Phone *phone)
{
  level (phone, 400);
  for (gint i = 0; i < WINDOW / 40; i++) {
    if (test_sound_rms (phone->heard, i * 0.005, (i + 1) * 0.005) < 0.02)
      return FALSE;
  }
  return TRUE;
}

static gint64
count (Phone *phone, const gchar *what)
{
  g_autoptr (JsonObject) row = json_object_new ();

  qm_media_describe (phone->media, row);
  return json_object_get_int_member (row, what);
}

static void
test_loss_is_concealed (gconstpointer codec)
{
  g_autoptr (Phone) a = call (codec, 400);

  gst_pad_add_probe (test_pipeline_pad (a->mouth, "out", "sink"), GST_PAD_PROBE_TYPE_BUFFER,
      lose_every_fifth, NULL, NULL);

  g_autoptr (Phone) b = call (&codecs[0], 1000);

  await (hears_no_hole (b));
  g_assert_cmpint (count (a, "lost"), >=, 2);
}

static void
test_hold_and_change_of_codec (void)
{
  g_autoptr (Phone) a = call (&codecs[0], 400);
  g_autoptr (Phone) b = call (&codecs[0], 1000);

  await (level (b, 400) > 0.1);
  offer (a, &codecs[0], "a=sendonly");
  g_assert_nonnull (strstr (a->answer, "a=recvonly"));
  await (level (b, 400) < 0.001);

  offer (a, &codecs[2], "");
  listen_with (a, &codecs[2], NULL);
  speak (a, &codecs[2], 600, "");
  await (level (b, 600) > 0.1);
  /* A new source, with new numbers. */
  speak (a, &codecs[2], 800, "");
  await (level (b, 800) > 0.1);
}

/* The caller's sequence and timestamp wrap in its first second. */
static void
test_srtp_across_the_wrap (void)
{
  g_autoptr (Phone) a = phone_new ("1h");
  g_autoptr (Phone) b = call (&codecs[0], 1000);

  offer (a, &codecs[0], "a=crypto:7 AES_CM_128_HMAC_SHA1_80 inline:" KEY_BASE64 "|2^31");

  g_autofree gchar *text = g_strndup (strstr (a->answer, "inline:") + 7, 40);
  g_autoptr (GString) decrypt = g_string_new (",srtp-key=(buffer)");
  gsize size;
  g_autofree guint8 *key = g_base64_decode (text, &size);

  for (gsize i = 0; i < size; i++)
    g_string_append_printf (decrypt, "%02x", key[i]);
  /* srtpdec takes a key from its caps only for a source that they name. */
  guint32 header[3];

  g_assert_cmpint (g_socket_receive (a->socket, (gchar *) header, 12, NULL, NULL), ==, 12);
  g_string_append_printf (
      decrypt, ",ssrc=(uint)%u", g_ntohl (header[((guint8 *) header)[1] >= 200 ? 1 : 2]));
  g_string_append (decrypt,
      ",srtp-cipher=aes-128-icm,srtp-auth=hmac-sha1-80,srtcp-cipher=aes-128-icm,"
      "srtcp-auth=hmac-sha1-80\" ! srtpdec name=d "
      "d.rtcp_src ! fakesink async=false sync=false d.rtp_src");
  listen_with (a, &codecs[0], decrypt->str);
  speak (
      a, &codecs[0], 400, "seqnum-offset=65510 timestamp-offset=4294962000 ! srtpenc key=" KEY_HEX);
  join (a);
  await (count (a, "packets") > 60);
  await (level (b, 400) > 0.1 && level (a, 1000) > 0.1);
}

static void
test_only_a_prompt_before_connecting (void)
{
  g_autoptr (Phone) a = phone_new ("1h");
  g_autoptr (Phone) b = call (&codecs[0], 1000);
  g_autoptr (GBytes) prompt = NULL;
  gsize n = 48000 * 60;
  gint16 *square = g_new (gint16, n);

  for (gsize i = 0; i < n; i++)
    square[i] = i / 48 % 2 ? 6000 : -6000;
  prompt = g_bytes_new_take (square, n * sizeof *square);
  offer (a, &codecs[0], "");
  listen_with (a, &codecs[0], NULL);
  speak (a, &codecs[0], 400, "");
  qm_media_play (a->media, prompt);
  await (level (a, 500) > 0.2);
  g_assert_cmpfloat (level (a, 1000), <, 0.02);
  g_assert_cmpfloat (level (b, 400) + level (b, 500), <, 0.01);
  join (a);
  await (level (a, 500) > 0.1 && level (a, 1000) > 0.05);
}

static void
send_bytes (Phone *phone, GSocket *socket, const guint8 *bytes, gsize size)
{
  g_autoptr (GSocketAddress) to =
      g_inet_socket_address_new_from_string ("127.0.0.1", phone->room_port);

  g_assert_cmpint (
      g_socket_send_to (socket, to, (const gchar *) bytes, size, NULL, NULL), ==, size);
}

static void
test_another_port_but_no_other_host (void)
{
  g_autoptr (Phone) phone = phone_new ("1h");
  g_autoptr (GSocket) own = open_socket ("127.0.0.1");
  g_autoptr (GSocket) other = open_socket ("127.0.0.2");
  guint8 event[] = { 0x80, 101, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1, 9, 0x8a, 3, 0 };

  offer (phone, &codecs[0], "");
  send_bytes (phone, other, event, sizeof event);
  event[12] = 1;
  send_bytes (phone, own, event, sizeof event);
  event[12] = 8;
  send_bytes (phone, other, event, sizeof event);
  event[12] = 2;
  send_bytes (phone, own, event, sizeof event);
  await (phone->keys->len >= 2 && g_socket_get_available_bytes (own) > 0);
  g_assert_cmpstr (phone->keys->str, ==, "12");
  g_assert_cmpint (g_socket_get_available_bytes (other), ==, 0);
}

static void
test_events_packed_together (void)
{
  g_autoptr (Phone) phone = phone_new ("1h");
  guint8 events[] = { 0x80, 101, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1, /* RTP */
    5, 0x8a, 3, 0, 5, 0x8a, 3, 0, 6, 0x8a, 3, 0, 0, 0, 0, 0 };

  offer (phone, &codecs[0], "");
  await (g_socket_get_available_bytes (phone->socket) > 0);
  send_bytes (phone, phone->socket, events, sizeof events);
  send_bytes (phone, phone->socket, events, sizeof events);
  events[12] = 9;
  send_bytes (phone, phone->socket, events, 16);
  await (strchr (phone->keys->str, '9'));
  g_assert_cmpstr (phone->keys->str, ==, "5569");
}

/* The first report is due a second after the offer. */
static void
test_no_reports_to_nowhere (void)
{
  g_autoptr (Phone) nowhere = phone_new ("1h");
  g_autoptr (Phone) gone = phone_new ("1");

  offer (nowhere, &codecs[0], "a=inactive");
  offer (nowhere, &codecs[0], "c=IN IP4 0.0.0.0");
  offer (gone, &codecs[0], "");
  await (gone->is_lost);
  g_assert_cmpint (g_socket_get_available_bytes (nowhere->socket), ==, 0);
}

typedef struct {
  Phone *phone;
  gint stopping; /* atomic */
} Flood;

static gpointer
send_flood (gpointer data)
{
  Flood *flood = data;
  guint8 packet[12 + 960] = { 0x80 };

  memset (packet + 12, 0xff, 960);
  for (guint i = 0; !g_atomic_int_get (&flood->stopping); i++) {
    GST_WRITE_UINT16_BE (packet + 2, i);
    GST_WRITE_UINT32_BE (packet + 4, i * 960);
    send_bytes (flood->phone, flood->phone->socket, packet, sizeof packet);
    g_usleep (500);
  }
  return NULL;
}

/* Its thread waits for the meeting nearly all the time. */
static void
test_a_flood_holds_up_nobody (void)
{
  G_GNUC_UNUSED g_autoptr (Phone) a = call (&codecs[0], 400);
  g_autoptr (Phone) flooder = phone_new ("1h");
  Flood flood = { flooder };

  offer (flooder, &codecs[0], "");
  join (flooder);

  GThread *thread = g_thread_new ("flood", send_flood, &flood);

  await (count (flooder, "packets") > 100);

  g_autoptr (Phone) b = call (&codecs[0], 1000);

  await (hears_no_hole (b));
  qm_media_connect (flooder->media, NULL, 0);
  g_atomic_int_set (&flood.stopping, TRUE);
  g_thread_join (thread);
}

static void
test_sipp_captures (void)
{
  static const gchar *const names[] = { "pound", "1", "2", "3", "4", "5", "6", "7", "8", "9", "0",
    "star" };
  enum {
    FILE_HEADER = 24,
    RECORD_HEADER = 16,
    UDP_HEADERS = 42
  };
  g_autoptr (Phone) phone = phone_new ("1h");

  offer (phone, &codecs[0], "");
  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autofree gchar *path = g_strdup_printf ("/usr/share/sip-tester/dtmf_2833_%s.pcap", names[i]);
    g_autofree guint8 *file = NULL;
    gsize size;

    g_assert_true (g_file_get_contents (path, (gchar **) &file, &size, NULL));
    for (gsize at = FILE_HEADER, length; at < size; at += RECORD_HEADER + length) {
      length = file[at + 8] | file[at + 9] << 8;
      send_bytes (
          phone, phone->socket, file + at + RECORD_HEADER + UDP_HEADERS, length - UDP_HEADERS);
    }
    await (phone->keys->len > i);
  }
  g_assert_true (qm_media_take_info (phone->media, "application/dtmf", "D", 1));
  await (strchr (phone->keys->str, 'D'));
  g_assert_cmpstr (phone->keys->str, ==, "#1234567890*D");
}

static void
test_tones (void)
{
  g_autoptr (Phone) phone = phone_new ("1h");
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autoptr (TestSound) sound = test_sound_new (8000, 1.2);
  g_autofree gchar *path = g_build_filename (folder, "keys.wav", NULL);
  g_autofree gchar *source = g_strdup_printf (
      "filesrc location=%s ! wavparse ! mulawenc ! rtppcmupay max-ptime=20000000", path);

  test_sound_dial (sound, 0.5, "1123");
  test_sound_save (sound, path);
  offer (phone, &codecs[0], "");
  phone->mouth = play_to (phone, phone->socket, source);
  await (strchr (phone->keys->str, '3'));
  g_assert_cmpstr (phone->keys->str, ==, "1123");
}

static void
test_timeout_but_not_on_hold (void)
{
  g_autoptr (Phone) held = phone_new ("1");
  g_autoptr (Phone) gone = phone_new ("2");

  offer (held, &codecs[0], "a=sendonly");
  offer (gone, &codecs[0], "");
  await (gone->is_lost);
  g_assert_false (held->is_lost);
  offer (held, &codecs[0], "");
  await (held->is_lost);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  for (guint i = 0; i < G_N_ELEMENTS (codecs); i++) {
    g_autofree gchar *path = g_strconcat ("/call/callers-hear-each-other/", codecs[i].name, NULL);
    g_autofree gchar *loss = g_strconcat ("/call/loss-is-concealed/", codecs[i].name, NULL);

    g_test_add_data_func (path, &codecs[i], test_callers_hear_each_other);
    g_test_add_data_func (loss, &codecs[i], test_loss_is_concealed);
  }
  g_test_add_func ("/call/hold-and-change-of-codec", test_hold_and_change_of_codec);
  g_test_add_func ("/call/srtp-across-the-wrap", test_srtp_across_the_wrap);
  g_test_add_func ("/call/only-a-prompt-before-connecting", test_only_a_prompt_before_connecting);
  g_test_add_func ("/call/another-port-but-no-other-host", test_another_port_but_no_other_host);
  g_test_add_func ("/call/events-packed-together", test_events_packed_together);
  g_test_add_func ("/call/no-reports-to-nowhere", test_no_reports_to_nowhere);
  g_test_add_func ("/call/a-flood-holds-up-nobody", test_a_flood_holds_up_nobody);
  g_test_add_func ("/call/sipp-captures", test_sipp_captures);
  g_test_add_func ("/call/tones", test_tones);
  g_test_add_func ("/call/timeout-but-not-on-hold", test_timeout_but_not_on_hold);

  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "room.ini", NULL);
  g_autoptr (GError) error = NULL;

  g_setenv ("XDG_RUNTIME_DIR", folder, TRUE);
  g_file_set_contents (path, "[room]\nchime=no\n", -1, NULL);
  room = qm_room_new (path, FALSE, &error);
  g_assert_no_error (error);

  gint status = g_test_run ();

  qm_room_free (room);
  g_assert_true (qm_branches_wait (TEST_PATIENCE / 1000));
  return status;
}
