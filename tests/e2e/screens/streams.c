/* RTSP and SRT screens, with FFmpeg as the remote TV. */

#include <gio/gnetworking.h>
#include <math.h>
#include <signal.h>

#include "tests/e2e/screens/screens.h"
#include "tests/helpers/clapper.h"
#include "ui/room/screens/rtsp-port.h"

#define PASSWORD "hunter2%%40hunter2"
#define FFMPEG "ffmpeg -nostdin -v error -y -analyzeduration 1000000 -fpsprobesize 0"
#define MAX_VIEWERS 8

/* Watches @input until it has these colours, Bob's voice, and Ann's only if @hears_ann. */
static void
await_programme (Desk *desk, const gchar *input, guint32 left, guint32 right, gboolean hears_ann)
{
  for (gint64 since = 0;; keep_waiting (&since, input)) {
    desk_do (desk, FFMPEG " %s -t 1 -map 0:v -frames:v 3 -update 1 seen.bmp -t 1 heard.wav", input);

    g_autoptr (GstSample) frame = desk_frame (desk, "seen.bmp", 0);
    g_autoptr (TestSound) sound = desk_sound (desk, "heard.wav");

    g_assert_true (hears_ann || !sound_has (sound, ANN_TONE));
    if (frame_shows (frame, left, right) && sound_has (sound, BOB_TONE) &&
        sound_has (sound, ANN_TONE) == hears_ann)
      return;
  }
}

static GSubprocess *
start_ffmpeg (Desk *desk, const gchar *input, const gchar *output)
{
  g_autofree gchar *command = g_strjoin (" ", FFMPEG, input, output, NULL);
  g_auto (GStrv) argv = NULL;

  g_assert_true (g_shell_parse_argv (command, NULL, &argv, NULL));
  return g_subprocess_launcher_spawnv (desk->launcher, (const gchar *const *) argv, NULL);
}

static void
end_ffmpeg (GSubprocess *ffmpeg)
{
  g_subprocess_force_exit (ffmpeg);
  g_subprocess_wait (ffmpeg, NULL, NULL);
  g_object_unref (ffmpeg);
}

static void
assert_refused (Desk *desk, const gchar *input, const gchar *complaint)
{
  g_autoptr (GSubprocess) ffmpeg = start_ffmpeg (desk, input, "-t 0.1 -f null -");
  g_autofree gchar *said = NULL;

  g_subprocess_communicate_utf8 (ffmpeg, NULL, NULL, NULL, &said, NULL);
  g_assert_false (g_subprocess_get_successful (ffmpeg));
  if (!strstr (said, complaint))
    g_assert_cmpstr (said, ==, complaint);
}

static void
stop_and_assert_no_secret (Desk *desk)
{
  g_autoptr (GBytes) status = desk_tool (desk, "'%s' ctl --json status", desk->program);

  g_assert_null (
      g_strstr_len (g_bytes_get_data (status, NULL), g_bytes_get_size (status), "hunter"));
  room_stop (desk);
  g_assert_null (strstr (desk->said->str, "hunter"));
  g_assert_null (strstr (desk->printed, "hunter"));
}

static void
test_rtsp_screens_share_a_port_and_keep_their_own_sound (Desk *desk)
{
  guint port = room_free_port ();
  g_autofree gchar *all = g_strdup_printf ("-i rtsp://127.0.0.1:%u/all", port);
  g_autofree gchar *ann =
      g_strdup_printf ("-rtsp_transport tcp -i rtsp://ann:" PASSWORD "@127.0.0.1:%u/ann", port);
  g_autofree gchar *nobody = g_strdup_printf ("-i rtsp://127.0.0.1:%u/ann", port);
  g_autofree gchar *mistaken = g_strdup_printf ("-i rtsp://ann:wrong@127.0.0.1:%u/ann", port);

  room_start (desk,
      OPEN_ROOM "[screen all]\noutput=rtsp://127.0.0.1:%u/all\n" SMALL
                "[screen ann]\noutput=rtsp://ann:" PASSWORD
                "@127.0.0.1:%u/ann\nstation=Ann\n" SMALL,
      port, port);
  await_screen (desk, "ann", "state", "on");
  await_streams (desk, 0);
  await_programme (desk, all, RED, BLUE, TRUE);
  room_do (desk, "dial Ann *52");
  await_programme (desk, ann, BLUE, BLUE, FALSE);
  assert_refused (desk, nobody, "401");
  assert_refused (desk, mistaken, "401");
  await_streams (desk, 0);
  stop_and_assert_no_secret (desk);
}

#define NOISE                                                                                      \
  "[room]\ncode=\n[station Noise]\nvideo=pipeline:videotestsrc is-live=true pattern=snow ! "       \
  "video/x-raw,format=I420,width=320,height=180 ! identity\naudio=none\n"
#define HEAVY "size=320x180\nview=1\nbitrate=20000\n"
#define COPY "-map 0:v -c copy -f h264 "

static void
test_a_viewer_who_stops_reading_holds_up_no_other (Desk *desk)
{
  guint port = room_free_port ();
  g_autofree gchar *one = g_strdup_printf ("-rtsp_transport tcp -i rtsp://127.0.0.1:%u/1", port);
  g_autofree gchar *two = g_strdup_printf ("-rtsp_transport tcp -i rtsp://127.0.0.1:%u/2", port);
  g_autofree gchar *first =
      g_strdup_printf (NOISE "[screen one]\noutput=rtsp://127.0.0.1:%u/1\n" HEAVY, port);

  room_start (desk, "%s[screen two]\noutput=rtsp://127.0.0.1:%u/2\n" HEAVY, first, port);
  await_screen (desk, "two", "state", "on");

  GSubprocess *stuck = start_ffmpeg (desk, one, COPY "stuck.h264");
  GSubprocess *good = start_ffmpeg (desk, one, COPY "good.h264");
  g_autoptr (GSubprocess) other = start_ffmpeg (desk, two, COPY "other.h264");

  desk_await_size (desk, "stuck.h264", 1);
  desk_await_size (desk, "other.h264", 1);
  g_subprocess_send_signal (stuck, SIGSTOP);
  await_streams (desk, 2);
  /* More than the kernel holds for the one who has stopped. */
  desk_await_size (desk, "good.h264", desk_size (desk, "good.h264") + 7000000);

  /* A screen that is removed loses its viewers, and the other keeps them. */
  room_reload (desk, "%s", first);
  g_subprocess_wait (other, NULL, NULL);
  desk_await_size (desk, "good.h264", desk_size (desk, "good.h264") + 1000000);
  room_stop (desk);
  g_assert_null (strstr (desk->said->str, "fault screen"));
  end_ffmpeg (stuck);
  end_ffmpeg (good);
}

/* Stays connected, as a viewer does between DESCRIBE and SETUP. */
static GSocketConnection *
describe (guint port, gboolean *accepted)
{
  g_autoptr (GSocketClient) client = g_socket_client_new ();
  g_autofree gchar *request =
      g_strdup_printf ("DESCRIBE rtsp://127.0.0.1:%u/tv RTSP/1.0\r\nCSeq: 1\r\n\r\n", port);
  gchar answer[sizeof "RTSP/1.0 200"] = "";

  g_socket_client_set_enable_proxy (client, FALSE);

  GSocketConnection *link = g_socket_client_connect_to_host (client, "127.0.0.1", port, NULL, NULL);

  g_assert_nonnull (link);
  g_output_stream_write_all (g_io_stream_get_output_stream (G_IO_STREAM (link)), request,
      strlen (request), NULL, NULL, NULL);
  g_input_stream_read_all (g_io_stream_get_input_stream (G_IO_STREAM (link)), answer,
      sizeof answer - 1, NULL, NULL, NULL);
  *accepted = g_str_has_suffix (answer, "200");
  return link;
}

static void
test_a_busy_port_is_retried_and_viewers_are_limited (Desk *desk)
{
  guint port = room_free_port ();
  g_autoptr (GSocket) squatter = g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, 0, NULL);
  g_autoptr (GSocketAddress) address = g_inet_socket_address_new_from_string ("127.0.0.1", port);
  g_autoptr (GPtrArray) viewers = g_ptr_array_new_with_free_func (g_object_unref);
  gboolean accepted;

  g_assert_true (
      g_socket_bind (squatter, address, FALSE, NULL) && g_socket_listen (squatter, NULL));
  room_start (desk, "[screen tv]\noutput=rtsp://127.0.0.1:%u/tv\n" SMALL, port);
  room_await (desk, "{'event':'fault','screen':'tv'}");
  g_socket_close (squatter, NULL);
  room_await (desk, "{'event':'recovered','screen':'tv'}");

  for (guint i = 0; i <= MAX_VIEWERS; i++) {
    g_ptr_array_add (viewers, describe (port, &accepted));
    g_assert_cmpint (accepted, ==, i < MAX_VIEWERS);
  }
  g_ptr_array_remove_index (viewers, 0);
  for (gint64 since = 0; !accepted; keep_waiting (&since, "a free place"))
    g_object_unref (describe (port, &accepted));
  room_stop (desk);
}

/* The socket of this process that is at the other end of @link, or -1. */
static gint
find_other_end (GSocketConnection *link)
{
  g_autoptr (GSocketAddress) near = g_socket_connection_get_local_address (link, NULL);

  for (gint fd = 0; fd < 256; fd++) {
    struct sockaddr_in peer = { 0 };

    if (getpeername (fd, (struct sockaddr *) &peer, &(socklen_t){ sizeof peer }) == 0 &&
        g_ntohs (peer.sin_port) == g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (near)))
      return fd;
  }
  return -1;
}

static void
test_rtsp_packets_wait_for_no_acknowledgement (void)
{
  guint number = room_free_port ();
  g_autoptr (GInetAddress) loopback = g_inet_address_new_loopback (G_SOCKET_FAMILY_IPV4);
  QmRtspPort *port = qm_rtsp_port_acquire (loopback, number, NULL);
  g_autoptr (GSocketClient) client =
      g_object_new (G_TYPE_SOCKET_CLIENT, "enable-proxy", FALSE, NULL);
  g_autoptr (GSocketConnection) link =
      g_socket_client_connect_to_host (client, "127.0.0.1", number, NULL, NULL);
  gint at_once = FALSE;

  while (find_other_end (link) < 0)
    g_main_context_iteration (NULL, TRUE);
  g_assert_no_errno (getsockopt (
      find_other_end (link), IPPROTO_TCP, TCP_NODELAY, &at_once, &(socklen_t){ sizeof at_once }));
  g_assert_true (at_once);
  qm_rtsp_port_release (port);
  for (gint64 since = 0; find_other_end (link) >= 0; keep_waiting (&since, "the end of the link"))
    g_main_context_iteration (NULL, FALSE);
}

static void
test_an_srt_listener_wants_its_passphrase (Desk *desk)
{
  guint port = room_free_port ();
  g_autofree gchar *right =
      g_strdup_printf ("-i srt://127.0.0.1:%u?passphrase=hunter2@hunter2", port);
  g_autofree gchar *none = g_strdup_printf ("-i srt://127.0.0.1:%u", port);

  room_start (desk,
      OPEN_ROOM "[screen tv]\noutput=srt://127.0.0.1:%u?mode=listener&passphrase=" PASSWORD
                "\nstation=Ann\n" SMALL,
      port);
  await_screen (desk, "tv", "state", "on");
  /* As many times as there are places, so that none may be lost to a refusal. */
  for (guint i = 0; i < MAX_VIEWERS; i++)
    assert_refused (desk, none, "failed");
  await_programme (desk, right, RED, BLUE, FALSE);
  stop_and_assert_no_secret (desk);
}

static void
test_an_srt_caller_waits_for_its_tv (Desk *desk)
{
  guint port = room_free_port ();
  g_autofree gchar *tv =
      g_strdup_printf ("-i srt://127.0.0.1:%u?mode=listener&passphrase=hunter2@hunter2", port);

  room_start (desk,
      OPEN_ROOM "[screen tv]\noutput=srt://127.0.0.1:%u?passphrase=" PASSWORD "\n" SMALL, port);
  room_await (desk, "{'event':'fault','screen':'tv'}");

  GSubprocess *ffmpeg = start_ffmpeg (desk, tv, "-c copy -f null -");

  room_await (desk, "{'event':'recovered','screen':'tv'}");
  end_ffmpeg (ffmpeg);
  room_await (desk, "{'event':'fault','screen':'tv'}");
  await_programme (desk, tv, RED, BLUE, TRUE);
  stop_and_assert_no_secret (desk);
}

/* A busy machine drops and delays frames, and so gets several takes. An offset would be in all. */
static void
assert_in_sync (Desk *desk, const gchar *input, gdouble start)
{
  gdouble lag = INFINITY;

  for (guint takes = 0; takes < 8 && fabs (lag) > 0.04; takes++) {
    desk_do (desk, FFMPEG " %s -t %g -c copy take.mkv", input, start + 3);
    if (clapper_measure (desk, "take.mkv", start, 3, FILE_BEEP, &lag) < 2)
      lag = INFINITY;
    g_test_message ("%s: the sound is %.0f ms late", input, 1000 * lag);
  }
  g_assert_cmpfloat (fabs (lag), <=, 0.04);
}

static void
test_streams_have_their_sound_in_sync (Desk *desk)
{
  guint rtsp_port = room_free_port (), srt_port = room_free_port ();
  g_autofree gchar *rtsp = g_strdup_printf ("-i rtsp://127.0.0.1:%u/tv", rtsp_port);
  g_autofree gchar *srt = g_strdup_printf ("-i srt://127.0.0.1:%u", srt_port);

  clapper_make_file (desk, 0);
  room_start (desk,
      "[room]\ncode=\nlayout=auto\n[station A]\nvideo=" CLAPPER_FILE "\nloop=yes\n"
      "[screen rtsp]\noutput=rtsp://127.0.0.1:%u/tv\nsize=160x90\n"
      "[screen srt]\noutput=srt://127.0.0.1:%u?mode=listener\nsize=160x90\n",
      rtsp_port, srt_port);
  await_screen (desk, "rtsp", "state", "on");
  await_screen (desk, "srt", "state", "on");
  /* Until the first sender reports, FFmpeg takes both tracks to have begun together. */
  assert_in_sync (desk, rtsp, 3);
  assert_in_sync (desk, srt, 0);
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/screens/rtsp-packets-wait-for-no-acknowledgement",
      test_rtsp_packets_wait_for_no_acknowledgement);
  desk_add_test ("/screens/rtsp-screens-share-a-port-and-keep-their-own-sound",
      test_rtsp_screens_share_a_port_and_keep_their_own_sound);
  desk_add_test ("/screens/a-viewer-who-stops-reading-holds-up-no-other",
      test_a_viewer_who_stops_reading_holds_up_no_other);
  desk_add_test ("/screens/a-busy-port-is-retried-and-viewers-are-limited",
      test_a_busy_port_is_retried_and_viewers_are_limited);
  desk_add_test (
      "/screens/an-srt-listener-wants-its-passphrase", test_an_srt_listener_wants_its_passphrase);
  desk_add_test ("/screens/an-srt-caller-waits-for-its-tv", test_an_srt_caller_waits_for_its_tv);
  desk_add_test (
      "/screens/streams-have-their-sound-in-sync", test_streams_have_their_sound_in_sync);
  return g_test_run ();
}
