/* A guest who can reach the room only through a real TURN server, coturn. */

#include <signal.h>

#include "tests/helpers/browser.h"
#include "tests/helpers/room.h"

#define CODE "#4711"
#define SERVER TEST_LAN_ADDRESS ":3478"

static const gchar only_by_relay[] = "const Peer = RTCPeerConnection;"
                                     "window.RTCPeerConnection = function (setup) {"
                                     "  return new Peer({...setup, iceTransportPolicy: 'relay'});"
                                     "};";

static GSubprocess *
start_server (Desk *desk)
{
  g_autofree gchar *log = g_build_filename (desk->folder, "turn.log", NULL);
  g_autoptr (GSubprocessLauncher) launcher =
      g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_STDOUT_SILENCE);
  g_autoptr (GError) error = NULL;

  g_subprocess_launcher_set_cwd (launcher, desk->folder);
  g_subprocess_launcher_set_child_setup (launcher, test_die_with_parent, NULL, NULL);

  GSubprocess *server = g_subprocess_launcher_spawn (launcher, &error, "turnserver", "-n", "-v",
      "--listening-ip=" TEST_LAN_ADDRESS, "--no-cli", "--no-tls", "--no-dtls", "--lt-cred-mech",
      "--realm=test", "--user=guest:p@ss word", "--db=turn.db", "--pidfile=turn.pid",
      "--simple-log", "--log-file", log, NULL);

  g_assert_no_error (error);
  return server;
}

/* Waits until the server's log has @pattern @count times. */
static void
await_log (Desk *desk, const gchar *pattern, guint count)
{
  g_autofree gchar *path = g_build_filename (desk->folder, "turn.log", NULL);
  gint64 deadline = g_get_monotonic_time () + GST_TIME_AS_USECONDS (TEST_PATIENCE);

  for (;; g_usleep (50 * G_TIME_SPAN_MILLISECOND)) {
    g_autofree gchar *log = NULL;

    g_file_get_contents (path, &log, NULL, NULL);

    g_auto (GStrv) parts = g_regex_split_simple (pattern, log ? log : "", G_REGEX_RAW, 0);

    if (g_strv_length (parts) > count)
      return;
    if (g_get_monotonic_time () > deadline)
      g_error ("\"%s\" is not %u times in: %s", pattern, count, log);
  }
}

static void
join (Desk *desk, Browser *guest)
{
  browser_send (guest, "Page.enable", "{}");
  browser_send (
      guest, "Page.addScriptToEvaluateOnNewDocument", "{\"source\":\"{%s}\"}", only_by_relay);
  browser_open (guest, "https://" TEST_LAN_ADDRESS ":8443/join");
  browser_type (guest, "#name", "Ann");
  browser_type (guest, "#code", CODE);
  browser_click (guest, "#join");
  room_await (desk, "{'event':'signal','station':'Ann','on':true}");
  browser_await (guest, "$('#meeting').videoWidth");
}

static void
test_guest_comes_by_relay (Desk *desk)
{
  g_autoptr (GSubprocess) server = start_server (desk);
  g_autoptr (Browser) guest = browser_new (desk, &(BrowserSetup){ LIME });

  await_log (desk, "DB connection success", 1);
  g_subprocess_launcher_setenv (desk->launcher, "STATE_DIRECTORY", desk->folder, TRUE);
  room_start (desk,
      "[room]\ncode=" CODE "\n[web]\nlisten=" TEST_LAN_ADDRESS ":8443\nrtc-size=160x90\n"
      "rtc-ports=20000-20009\nstun=stun://" SERVER "\nturn=turn://guest:%s@" SERVER
      "?transport=udp\n",
      "p%40ss%20word");
  join (desk, guest);

  g_test_message ("The room has a relay too, and gives it back when the guest has gone");
  await_log (desk, "ALLOCATE processed, success", 2);
  browser_close_tab (guest);
  room_await (desk, "{'event':'leave','station':'Ann'}");
  await_log (desk, "closed .* remote [0-9.]+:2000[0-9],", 1);

  g_test_message ("The room stops, though the server no longer answers");
  join (desk, guest);
  await_log (desk, "ALLOCATE processed, success", 4);
  g_subprocess_send_signal (server, SIGSTOP);
  room_stop (desk);
  g_assert_cmpstr (strstr (desk->said->str, "WARNING"), ==, NULL);
  g_subprocess_force_exit (server);
}

int
main (int argc, char **argv)
{
  test_isolate_network ();
  test_init (&argc, &argv);
  desk_add_test ("/guests/guest-comes-by-relay", test_guest_comes_by_relay);
  return g_test_run ();
}
