#include <signal.h>
#include <sys/prctl.h>

#include "tests/helpers/sipp.h"

#define PASSWORD "open sesame"
#define ACCOUNT                                                                                    \
  "[room]\ncode=#4711\n[phone]\nlisten=127.0.0.1:%u\nregistrar=127.0.0.1:%u%s\nuser=%s\n"          \
  "password=%s\nregister-for=4\n"
#define KEY_OUR_CODE PRESS ("#", 2) PRESS ("4", 3) PRESS ("7", 4) PRESS ("1", 5) PRESS ("1", 6)

static void
end_with_the_test (gpointer data)
{
  prctl (PR_SET_PDEATHSIG, SIGTERM);
}

/* It sends calls for the number 202 to @callee_port. */
static GSubprocess *
pbx_start (Desk *desk, guint port, guint callee_port)
{
  g_autoptr (GSubprocessLauncher) launcher =
      g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_STDOUT_SILENCE);
  g_autofree gchar *listen = g_strdup_printf ("127.0.0.1:%u", port);
  g_autofree gchar *callee = g_strdup_printf ("CALLEE=\"sip:202@127.0.0.1:%u\"", callee_port);

  g_subprocess_launcher_set_child_setup (launcher, end_with_the_test, NULL, NULL);

  GSubprocess *pbx = g_subprocess_launcher_spawn (launcher, NULL, "/usr/sbin/kamailio", "-DD", "-f",
      g_test_get_filename (G_TEST_DIST, "tests/e2e/line/kamailio.cfg", NULL), "-Y", desk->folder,
      "-m", "16", "-l", listen, "-A", "PASSWORD=\"" PASSWORD "\"", "-A", callee, NULL);

  g_assert_nonnull (pbx);
  await_listener (port);
  return pbx;
}

static void
pbx_stop (GSubprocess *pbx)
{
  g_subprocess_send_signal (pbx, SIGTERM);
  g_assert_true (g_subprocess_wait (pbx, NULL, NULL));
  g_object_unref (pbx);
}

static void
test_carries_calls_both_ways (Desk *desk)
{
  guint port = room_free_port (), callee_port = room_free_port ();
  GSubprocess *pbx = pbx_start (desk, port, callee_port);
  GSubprocess *callee = sipp_start (desk, PICK_UP BE_HUNG_UP_ON, "-p %u", callee_port);

  room_start (desk, ACCOUNT, room_free_port (), port, "", "room", PASSWORD);
  room_await (desk, "{'event':'registered','user':'room'}");
  sipp_call (desk, port, DIAL KEY_OUR_CODE HANG_UP);
  room_await (desk, "{'event':'join','station':'Ann'}");

  room_do (desk, "call 202");
  room_await (desk, "{'event':'join','station':'202'}");
  room_do (desk, "call 203");
  room_await (desk, "{'event':'call-end','name':'203','reason':'404 Not Found'}");
  room_stop (desk);
  sipp_finish (callee);

  sipp_call (desk, port, INVITE (PCMU) EXPECT_REFUSAL (404, 1));
  pbx_stop (pbx);
}

static void
test_registers_again_after_an_outage (Desk *desk)
{
  guint port = room_free_port ();
  GSubprocess *pbx = pbx_start (desk, port, port);

  room_start (desk, ACCOUNT, room_free_port (), port, ";transport=tcp", "room", PASSWORD);
  room_await (desk, "{'event':'registered'}");
  pbx_stop (pbx);
  room_await (desk, "{'event':'fault','part':'registration'}");
  pbx = pbx_start (desk, port, port);
  room_await (desk, "{'event':'recovered','part':'registration'}");
  sipp_call (desk, port, DIAL HANG_UP);
  room_stop (desk);
  pbx_stop (pbx);
}

static void
test_reports_a_wrong_password (Desk *desk)
{
  guint port = room_free_port (), line = room_free_port ();
  GSubprocess *pbx = pbx_start (desk, port, port);

  g_subprocess_launcher_setenv (desk->launcher, "SOFIA_DEBUG", "9", TRUE);
  g_subprocess_launcher_setenv (desk->launcher, "TPORT_LOG", "1", TRUE);
  room_start (desk, ACCOUNT, line, port, "", "proxied", "not sesame");
  desk_await (desk, "check \"user\" and \"password\"");
  assert_refused (desk, "call 202", "not registered");
  room_reload (desk, ACCOUNT, line, port, "", "proxied", PASSWORD);
  room_await (desk, "{'event':'registered'}");
  room_stop (desk);
  g_assert_null (strstr (desk->said->str, "sesame"));
  g_assert_null (strstr (desk->said->str, "Digest"));
  pbx_stop (pbx);
}

/* The alarm goes off while the PBX is down. */
static void
test_carries_the_alarms_calls (Desk *desk)
{
  guint port = room_free_port (), callee_port = room_free_port ();
  GSubprocess *owner = sipp_start (desk, PICK_UP BE_HUNG_UP_ON, "-p %u", callee_port);

  room_start (desk,
      ACCOUNT "[station Yard]\nvideo=no.mkv\naudio=none\nmotion=yes\n"
              "[alarm]\nlost-after=1\ncall=203, 202\n",
      room_free_port (), port, "", "room", PASSWORD);
  room_do (desk, "arm 0");
  room_await (desk, "{'event':'fault','part':'alarm-calls'}");

  GSubprocess *pbx = pbx_start (desk, port, callee_port);

  room_await (desk, "{'event':'acknowledged','number':'202'}");
  sipp_finish (owner);
  room_stop (desk);
  pbx_stop (pbx);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/line/registrar/carries-calls-both-ways", test_carries_calls_both_ways);
  desk_add_test (
      "/line/registrar/registers-again-after-an-outage", test_registers_again_after_an_outage);
  desk_add_test ("/line/registrar/reports-a-wrong-password", test_reports_a_wrong_password);
  desk_add_test ("/line/registrar/carries-the-alarms-calls", test_carries_the_alarms_calls);
  return g_test_run ();
}
