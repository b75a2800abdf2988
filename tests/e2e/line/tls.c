/* OpenSSL's own client and server are the peers. */

#include "tests/helpers/sipp.h"

#define LINE                                                                                       \
  "[room]\ncode=#4711\n[phone]\nlisten=\nlisten-tls=127.0.0.1:%u\ncertificate=room.pem\nprivate-key=room.key\n"

static void
make_certificate (Desk *desk, const gchar *name, const gchar *host)
{
  desk_do (desk,
      "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /O=%s/CN=%s "
      "-keyout %s.key -out %s.pem",
      name, host, name, name);
}

static GSubprocess *
openssl_start (Desk *desk, const gchar *arguments, guint port)
{
  g_autoptr (GSubprocessLauncher) launcher =
      g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_PIPE |
          G_SUBPROCESS_FLAGS_STDERR_SILENCE);
  g_autofree gchar *command =
      g_strdup_printf ("timeout 60 openssl %s 127.0.0.1:%u -quiet", arguments, port);
  g_auto (GStrv) argv = g_strsplit (command, " ", -1);

  g_subprocess_launcher_set_cwd (launcher, desk->folder);
  return g_subprocess_launcher_spawnv (launcher, (const gchar **) argv, NULL);
}

/* Whether it receives @text before it ends. */
static gboolean
openssl_receives (GSubprocess *openssl, const gchar *text)
{
  g_autoptr (GString) all = g_string_new (NULL);
  gchar byte;

  while (!g_str_has_suffix (all->str, text) &&
      g_input_stream_read (g_subprocess_get_stdout_pipe (openssl), &byte, 1, NULL, NULL) == 1)
    g_string_append_c (all, byte);
  return g_str_has_suffix (all->str, text);
}

static void
openssl_stop (GSubprocess *openssl)
{
  g_subprocess_send_signal (openssl, SIGTERM);
  g_assert_true (g_subprocess_wait (openssl, NULL, NULL));
}

static void
test_answers_a_call (Desk *desk)
{
  static const gchar invite[] =
      "INVITE sip:room@127.0.0.1 SIP/2.0\r\nVia: SIP/2.0/TLS 127.0.0.1:9;branch=z9hG4bK1\r\n"
      "From: <sip:ann@127.0.0.1>;tag=1\r\nTo: <sip:room@127.0.0.1>\r\nCall-ID: 1\r\n"
      "CSeq: 1 INVITE\r\nContact: <sip:127.0.0.1:9;transport=tls>\r\nContent-Length: 0\r\n\r\n";
  guint port = room_free_port ();

  make_certificate (desk, "room", "127.0.0.1");
  room_start (desk, LINE, port);

  g_autoptr (GSubprocess) client =
      openssl_start (desk, "s_client -CAfile room.pem -verify_return_error -connect", port);

  g_assert_true (g_output_stream_write_all (
      g_subprocess_get_stdin_pipe (client), invite, strlen (invite), NULL, NULL, NULL));
  g_assert_true (openssl_receives (client, "SIP/2.0 200 OK"));
  g_assert_true (openssl_receives (client, "transport=tls"));
  room_await (desk, "{'event':'call-start','name':'ann'}");
  room_stop (desk);
  openssl_stop (client);
}

static void
register_with (Desk *desk, const gchar *certified_host, const gchar *trusted, gboolean is_good)
{
  guint port = room_free_port ();

  make_certificate (desk, "room", "127.0.0.1");
  make_certificate (desk, "pbx", certified_host);

  g_autoptr (GSubprocess) server =
      openssl_start (desk, "s_server -cert pbx.pem -key pbx.key -accept", port);

  await_listener (port);
  room_start (desk, LINE "trusted-certificates=%s\nregistrar=sips:127.0.0.1:%u\nuser=room\n",
      room_free_port (), trusted, port);
  if (!is_good) {
    desk_await (desk, "does not vouch");
    openssl_stop (server);
  }
  g_assert_cmpint (openssl_receives (server, "REGISTER sips:"), ==, is_good);
  openssl_stop (server);
  room_stop (desk);
}

static void
test_registers_with_a_trusted_server (Desk *desk)
{
  register_with (desk, "127.0.0.1", "pbx.pem", TRUE);
}

static void
test_shuns_an_unknown_certificate (Desk *desk)
{
  register_with (desk, "127.0.0.1", "room.pem", FALSE);
}

static void
test_shuns_a_certificate_for_another_host (Desk *desk)
{
  register_with (desk, "127.0.0.2", "pbx.pem", FALSE);
}

int
main (int argc, char **argv)
{
  /* For the rooms that are started: Sofia-SIP 1.12.11 leaks the state of its TLS connections. */
  g_setenv ("ASAN_OPTIONS", "detect_leaks=0", TRUE);
  test_init (&argc, &argv);
  desk_add_test ("/line/tls/answers-a-call", test_answers_a_call);
  desk_add_test ("/line/tls/registers-with-a-trusted-server", test_registers_with_a_trusted_server);
  desk_add_test ("/line/tls/shuns-an-unknown-certificate", test_shuns_an_unknown_certificate);
  desk_add_test (
      "/line/tls/shuns-a-certificate-for-another-host", test_shuns_a_certificate_for_another_host);
  return g_test_run ();
}
