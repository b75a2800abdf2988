/* What "quadmeet check" says of screens. */

#include "tests/e2e/screens/screens.h"

#define SECRET "hunter2hunter2"

typedef struct {
  const gchar *keys, *said;
} Case;

/* All in one file, where each must be answered on one of its own lines. */
static void
check_cases (Desk *desk, gint status, const Case *cases, guint n_cases)
{
  g_autoptr (GString) text = g_string_new ("[station Ann]\n");

  for (guint i = 0; i < n_cases; i++)
    g_string_append_printf (text, "[screen s%u]\n%s\n", i, cases[i].keys);
  desk_write (desk, "room.ini", text->str);
  desk_run (desk, status, "check room.ini");
  g_assert_null (strstr (desk->said->str, SECRET));

  g_auto (GStrv) lines = g_strsplit (desk->said->str, "\n", -1);
  GStrv line = lines;

  for (guint i = 0; i < n_cases; i++) {
    if (cases[i].said && !strstr (*line++, cases[i].said))
      g_assert_cmpstr (line[-1], ==, cases[i].said);
  }
  g_assert_false (g_str_has_prefix (*line, "room.ini:"));
}

static void
test_mistakes_are_named_without_secrets (Desk *desk)
{
  static const Case cases[] = {
    { "view=quad", "\"output\"" },
    { "output=kms\nstation=Anne", "Did you mean \"Ann\"?" },
    { "output=kms\nview=17", "\"view\"" },
    { "output=windw", "window, fullscreen" },
    { "output=window:2", "takes nothing after" },
    { "output=rtmp://u:" SECRET "@127.0.0.1/x", "\"output\" must be" },
    { "output=composite:", "composite:PATH" },
    { "output=composite:dac?standard=ntsc", "Use the keys" },
    { "output=rtsp://u:" SECRET "/x@127.0.0.1:8554/tv", "%2F" },
    { "output=rtsp://u:a@" SECRET "@127.0.0.1:8554/tv", "%40" },
    { "output=rtsp://" SECRET "@127.0.0.1:8550/tv", "USER:PASSWORD" },
    { "output=rtsp://tv.example/tv", "in digits" },
    { "output=rtsp://u:" SECRET "@127.0.0.1:8555/tv" },
    { "output=rtsp://127.0.0.1:8555/tv/", "same port and path" },
    { "output=rtsp://u:other@127.0.0.1:8555/other", "another password" },
    { "output=srt://127.0.0.1", "HOST:PORT" },
    { "output=srt://127.0.0.1:9000?passphrase=short", "10 to 79" },
    { "output=srt://127.0.0.1:9000?password=" SECRET, "passphrase=" },
    { "output=srt://127.0.0.1:9000?latency=120000", "milliseconds" },
  };

  check_cases (desk, 1, cases, G_N_ELEMENTS (cases));
}

static void
test_risks_are_warned_of (Desk *desk)
{
  static const Case cases[] = {
    { "output=rtsp://0.0.0.0:8554/open", "anyone on the network" },
    { "output=rtsp://u:" SECRET "@0.0.0.0:8554/closed" },
    { "output=rtsp://localhost:8555/near" },
    { "output=srt://:9000", "anyone on the network" },
    { "output=srt://:9001?passphrase=" SECRET },
    { "output=composite:room.ini", "never overwritten" },
    { "output=KMS:HDMI-A-1\nbitrate=500", "does nothing" },
  };

  check_cases (desk, 0, cases, G_N_ELEMENTS (cases));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test (
      "/screens/mistakes-are-named-without-secrets", test_mistakes_are_named_without_secrets);
  desk_add_test ("/screens/risks-are-warned-of", test_risks_are_warned_of);
  return g_test_run ();
}
