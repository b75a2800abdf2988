#include "tests/helpers/baresip.h"

#include <glib/gstdio.h>

#include "tests/helpers/room.h"
#include "ui/room/events.h"

/* baresip hangs up at the end of its file, so this is longer than any test. */
#define VOICE_TIME 180
#define WAV_HEADER_SIZE 44
#define POLL_TIME (20 * G_TIME_SPAN_MILLISECOND)

struct _Baresip {
  Desk *desk;
  gchar *folder, *uri;
  TestSound *voice;
  GSubprocess *process;
  GSocketConnection *control;
  GDataInputStream *replies;
  GQueue events; /* the types of those that came while we waited for a reply */
  guint n_files;
};

static gchar *
path_of (Baresip *phone, const gchar *name)
{
  return g_build_filename (phone->folder, name, NULL);
}

static void
write_file (Baresip *phone, const gchar *name, const gchar *text)
{
  g_autofree gchar *path = path_of (phone, name);

  g_assert_true (g_file_set_contents (path, text, -1, NULL));
}

G_NORETURN static void
give_up (Baresip *phone, const gchar *purpose)
{
  g_autofree gchar *path = path_of (phone, "log"), *log = NULL;

  g_file_get_contents (path, &log, NULL, NULL);
  g_error ("baresip: waited in vain for %s after: %s", purpose, log);
}

/* Sleeps a little, unless @patience has run out since @start. */
static gboolean
keep_waiting (gint64 start, GstClockTime patience)
{
  g_usleep (POLL_TIME);
  return g_get_monotonic_time () - start < (gint64) GST_TIME_AS_USECONDS (patience);
}

/* Returns the source as baresip names it. */
static gchar *
write_voice (Baresip *phone, const gchar *keys)
{
  g_autoptr (TestSound) sound = test_sound_new (BARESIP_RATE, VOICE_TIME);
  g_autofree gchar *path = g_strdup_printf ("%s/voice%u.wav", phone->folder, phone->n_files++);
  gdouble time = 0;

  /* A late thread costs baresip a packet, which must not leave too little of a tone. */
  for (const gchar *key = keys; *key; key++) {
    gdouble low, high;

    test_key_frequencies (*key, &low, &high);
    test_sound_add_tone (sound, time + 0.2, 0.12, low, 0.2);
    test_sound_add_tone (sound, time + 0.2, 0.12, high, 0.2);
    time += key[1] ? 0.24 : 0.5;
  }
  while (phone->voice && time < VOICE_TIME) {
    test_sound_add (sound, time, phone->voice, 1);
    time += (gdouble) phone->voice->length / BARESIP_RATE;
  }
  test_sound_save (sound, path);
  return g_strconcat ("aufile,", path, NULL);
}

static void
add_video (Baresip *phone, const BaresipSetup *setup, GString *config)
{
  desk_do (phone->desk,
      "ffmpeg -v error -f lavfi -i color=0x%06x:160x96:10 -t 2 -c:v mpeg4 %s/camera.avi",
      setup->color, phone->folder);
  g_string_append_printf (config,
      "video_source avformat,%s/camera.avi\nvideo_display fakevideo,\n"
      "video_size 160x96\nvideo_fps 10\n"
      "module %s.so\nmodule avformat.so\nmodule fakevideo.so\nmodule snapshot.so\n",
      phone->folder, g_str_equal (setup->video_codec, "VP8") ? "vp8" : "avcodec");
  /* It sets 128 kbit/s aside for sound. */
  if (setup->video_bitrate)
    g_string_append_printf (config, "rtp_bandwidth 128-%u\n", 128 + setup->video_bitrate);
}

static void
write_config (Baresip *phone, const BaresipSetup *setup, guint sip_port, guint control_port)
{
  g_autoptr (GString) config = g_string_new (NULL);
  g_autofree gchar *source = write_voice (phone, "");

  g_string_printf (config,
      "module_path /usr/lib/baresip/modules\nnet_interface 127.0.0.1\ndns_server 127.0.0.1:%u\n"
      "sip_listen 127.0.0.1:%u\nctrl_tcp_listen 127.0.0.1:%u\nrtp_ports 1100-9999\n"
      "audio_source %s\nausrc_srate %d\nausrc_channels 1\naudio_player aubridge,none\n"
      "opus_stereo no\nopus_sprop_stereo no\nsnd_path %s\n"
      "module g711.so\nmodule g722.so\nmodule opus.so\nmodule srtp.so\n"
      "module aufile.so\nmodule aubridge.so\nmodule sndfile.so\n",
      control_port, sip_port, control_port, source, BARESIP_RATE, phone->folder);
  if (setup->video_codec)
    add_video (phone, setup, config);
  g_string_append (config, "module_app account.so\nmodule_app menu.so\nmodule_app ctrl_tcp.so\n");
  write_file (phone, "config", config->str);
}

static void
write_account (Baresip *phone, const BaresipSetup *setup)
{
  const gchar *codec = setup->codec ? setup->codec : "PCMU";
  gint rate = g_str_equal (codec, "opus") ? 48000 : g_str_equal (codec, "G722") ? 16000 : 8000;
  g_autofree gchar *account =
      g_strdup_printf ("\"%s\" <%s>;regint=0;answermode=auto;audio_codecs=%s/%d/1%s%s\n",
          setup->name ? setup->name : "Caller", phone->uri, codec, rate,
          setup->srtp ? ";mediaenc=srtp-mand" : "",
          g_strcmp0 (setup->video_codec, "H264/0") == 0 ? ";video_codecs=H264" : "");

  write_file (phone, "accounts", account);
}

static void
start (Baresip *phone, guint control_port)
{
  g_autoptr (GSocketClient) client = g_socket_client_new ();
  g_autoptr (GSocketAddress) address =
      g_inet_socket_address_new_from_string ("127.0.0.1", control_port);
  gint64 since = g_get_monotonic_time ();

  phone->process = g_subprocess_launcher_spawn (phone->desk->launcher, NULL, "sh", "-c",
      "cd \"$0\" && exec baresip -4 -s -f . > log 2>&1", phone->folder, NULL);
  g_assert_nonnull (phone->process);

  g_socket_client_set_enable_proxy (client, FALSE);
  g_socket_client_set_timeout (client, GST_TIME_AS_SECONDS (TEST_PATIENCE));
  while (!phone->control) {
    if (!keep_waiting (since, TEST_PATIENCE))
      give_up (phone, "its start");
    phone->control = g_socket_client_connect (client, G_SOCKET_CONNECTABLE (address), NULL, NULL);
  }
  phone->replies =
      g_data_input_stream_new (g_io_stream_get_input_stream (G_IO_STREAM (phone->control)));
}

Baresip *
baresip_new (Desk *desk, const BaresipSetup *setup)
{
  Baresip *phone = g_new0 (Baresip, 1);
  guint sip_port = room_free_port (), control_port = room_free_port ();

  phone->desk = desk;
  phone->folder = g_mkdtemp (g_build_filename (desk->folder, "phoneXXXXXX", NULL));
  /* The user that baresip_call() dials, so that one of these can call another. */
  phone->uri = g_strdup_printf ("sip:room@127.0.0.1:%u", sip_port);
  if (setup->voice) {
    g_assert_cmpint (setup->voice->rate, ==, BARESIP_RATE);
    phone->voice = test_sound_new (BARESIP_RATE, (gdouble) setup->voice->length / BARESIP_RATE);
    test_sound_add (phone->voice, 0, setup->voice, 1);
  }
  write_config (phone, setup, sip_port, control_port);
  write_account (phone, setup);
  start (phone, control_port);
  return phone;
}

void
baresip_free (Baresip *phone)
{
  g_subprocess_force_exit (phone->process);
  g_subprocess_wait (phone->process, NULL, NULL);
  g_object_unref (phone->process);
  g_object_unref (phone->replies);
  g_object_unref (phone->control);
  g_queue_clear_full (&phone->events, g_free);
  g_clear_pointer (&phone->voice, test_sound_free);
  g_free (phone->folder);
  g_free (phone->uri);
  g_free (phone);
}

const gchar *
baresip_get_uri (Baresip *phone)
{
  return phone->uri;
}

/* Reads one netstring. Returns it if it is a reply, and queues it if it is an event. */
static JsonObject *
receive (Baresip *phone, const gchar *purpose)
{
  g_autofree gchar *digits =
      g_data_input_stream_read_upto (phone->replies, ":", 1, NULL, NULL, NULL);

  if (!digits)
    give_up (phone, purpose);

  gsize length = g_ascii_strtoull (digits, NULL, 10);
  g_autofree gchar *text = g_malloc0 (length + 2);

  g_assert_true (g_input_stream_read_all (
      G_INPUT_STREAM (phone->replies), text, length + 2, NULL, NULL, NULL));

  g_autoptr (JsonObject) message = qm_json_from_text (text + 1, (gssize) length, NULL);

  g_assert_nonnull (message);
  if (json_object_has_member (message, "response"))
    return g_steal_pointer (&message);
  g_queue_push_tail (&phone->events, g_strdup (json_object_get_string_member (message, "type")));
  return NULL;
}

void
baresip_do (Baresip *phone, const gchar *command, const gchar *parameters)
{
  g_autofree gchar *request = g_strdup_printf (
      "{\"command\":\"%s\",\"params\":\"%s\"}", command, parameters ? parameters : "");
  g_autoptr (JsonObject) reply = NULL;

  g_assert_true (
      g_output_stream_printf (g_io_stream_get_output_stream (G_IO_STREAM (phone->control)), NULL,
          NULL, NULL, "%zu:%s,", strlen (request), request));
  while (!reply)
    reply = receive (phone, command);
  if (!json_object_get_boolean_member (reply, "ok"))
    give_up (phone, request);
}

void
baresip_await (Baresip *phone, const gchar *type)
{
  for (;;) {
    g_autofree gchar *seen = g_queue_pop_head (&phone->events);

    if (!seen)
      g_assert_null (receive (phone, type));
    else if (g_str_equal (seen, type))
      return;
    else if (g_str_equal (seen, "CALL_CLOSED"))
      give_up (phone, type);
  }
}

void
baresip_call (Baresip *phone, guint port)
{
  g_autofree gchar *uri = g_strdup_printf ("sip:room@127.0.0.1:%u", port);

  baresip_do (phone, "dial", uri);
  baresip_await (phone, "CALL_ESTABLISHED");
}

void
baresip_hang_up (Baresip *phone)
{
  baresip_do (phone, "hangup", NULL);
  baresip_await (phone, "CALL_CLOSED");
}

/* The size of the newest file whose name ends with @ending, or 0. Sets @path if there is one. */
static gsize
find_dump (Baresip *phone, const gchar *ending, gchar **path)
{
  g_autoptr (GDir) folder = g_dir_open (phone->folder, 0, NULL);
  const gchar *name;
  g_autofree gchar *newest = NULL;
  GStatBuf status;

  while ((name = g_dir_read_name (folder))) {
    if (g_str_has_suffix (name, ending) && g_strcmp0 (name, newest) > 0) {
      g_free (newest);
      newest = g_strdup (name);
    }
  }
  if (!newest)
    return 0;
  g_free (*path);
  *path = path_of (phone, newest);
  return g_stat (*path, &status) == 0 ? status.st_size : 0;
}

/* Waits until baresip has encoded a few more packets. */
static void
await_packets (Baresip *phone)
{
  g_autofree gchar *path = NULL;
  gint64 since = g_get_monotonic_time ();

  for (gsize n = 0, size = find_dump (phone, "-enc.wav", &path); n < 5;) {
    if (!keep_waiting (since, TEST_PATIENCE))
      give_up (phone, "its own sound");

    gsize now = find_dump (phone, "-enc.wav", &path);

    n += now > size;
    size = now;
  }
}

void
baresip_press (Baresip *phone, const gchar *keys)
{
  /* It sends one event packet with each packet of sound, and has no queue for keys. */
  for (const gchar *key = keys; *key; key++) {
    await_packets (phone);
    baresip_do (phone, "sndcode", (gchar[]){ *key, 0 });
  }
  await_packets (phone);
}

void
baresip_play_keys (Baresip *phone, const gchar *keys)
{
  g_autofree gchar *source = write_voice (phone, keys);

  baresip_do (phone, "ausrc", source);
}

TestSound *
baresip_heard (Baresip *phone)
{
  g_autofree gchar *path = NULL, *wav = NULL;
  gsize size = find_dump (phone, "-dec.wav", &path);

  if (size <= WAV_HEADER_SIZE)
    return test_sound_new (BARESIP_RATE, 0);

  /* The header has no length until the call ends, so no decoder would read it. */
  g_assert_true (g_file_get_contents (path, &wav, &size, NULL));

  gsize step = (gsize) GST_READ_UINT32_LE (wav + 24) / BARESIP_RATE * GST_READ_UINT16_LE (wav + 22);
  gsize length = (size - WAV_HEADER_SIZE) / sizeof (gint16) / step;
  TestSound *sound = test_sound_new (BARESIP_RATE, (gdouble) length / BARESIP_RATE);

  for (gsize i = 0; i < sound->length * step; i++) {
    gint16 sample = (gint16) GST_READ_UINT16_LE (wav + WAV_HEADER_SIZE + i * sizeof (gint16));

    sound->samples[i / step] += (gfloat) sample / 32768 / (gfloat) step;
  }
  return sound;
}

TestSound *
baresip_listen (Baresip *phone, gdouble duration)
{
  g_autoptr (TestSound) before = baresip_heard (phone);
  TestSound *sound = test_sound_new (BARESIP_RATE, duration);

  for (gint64 since = g_get_monotonic_time (); keep_waiting (since, TEST_PATIENCE);) {
    g_autoptr (TestSound) heard = baresip_heard (phone);

    if (heard->length >= before->length + sound->length) {
      memcpy (sound->samples, heard->samples + before->length, sound->length * sizeof (gfloat));
      return sound;
    }
  }
  give_up (phone, "sound");
}

static gboolean
is_whole_png (const gchar *path)
{
  g_autofree gchar *png = NULL;
  gsize size;

  return g_file_get_contents (path, &png, &size, NULL) && size > 8 &&
      memcmp (png + size - 8, "IEND", 4) == 0;
}

GstSample *
baresip_look (Baresip *phone, GstClockTime patience)
{
  g_autofree gchar *path = path_of (phone, "seen.png");

  /* Always the same file, as an earlier request that is still open keeps its own. */
  g_unlink (path);
  baresip_do (phone, "snapshot_recv", path);
  for (gint64 since = g_get_monotonic_time (); keep_waiting (since, patience);) {
    if (is_whole_png (path))
      return desk_frame (phone->desk, path, 0);
  }
  return NULL;
}
