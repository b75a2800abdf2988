#include "tests/elements/speaker/cards.h"

#include <alsa/asoundlib.h>
#include <math.h>
#include <signal.h>

#include "hw/alsa/pcm-device.h"

#define NAMES "abcd"
#define RATE 48000

TestCards *
test_cards_new (const gchar *folder, const gchar *more)
{
  g_autofree gchar *path = g_build_filename (folder, "alsa.conf", NULL);
  g_autofree gchar *server = g_strconcat ("unix:", folder, "/pulse.socket", NULL);
  g_autofree gchar *cookie = g_build_filename (folder, "cookie", NULL);
  g_autoptr (GString) text = g_string_new (NULL);

  for (const gchar *c = NAMES; *c; c++) {
    g_string_append_printf (text,
        "pcm.%c { type pulse; server \"%s\"; device %c }\n"
        "pcm.%c-in { type pulse; server \"%s\"; device %c.monitor }\n"
        "ctl.%c-in { type pulse; server \"%s\"; source %c.monitor }\n",
        *c, server, *c, *c, server, *c, *c, server, *c);
  }
  g_string_append (text, more);
  g_assert_true (g_file_set_contents (path, text->str, -1, NULL));
  g_setenv ("ALSA_CONFIG_PATH", path, TRUE);
  g_setenv ("PULSE_COOKIE", cookie, TRUE);
  snd_config_update_free_global ();
  return g_memdup2 (&(TestCards){ g_strdup (folder) }, sizeof (TestCards));
}

void
test_cards_free (TestCards *cards)
{
  if (cards->server)
    test_cards_unplug (cards);
  g_free (cards->folder);
  g_free (cards);
}

void
test_cards_plug (TestCards *cards)
{
  g_autoptr (GSubprocessLauncher) launcher =
      g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_STDERR_SILENCE);
  g_autofree gchar *path = g_build_filename (cards->folder, "server.pa", NULL);
  g_autofree gchar *home = g_strconcat ("HOME=", cards->folder, NULL);
  g_autofree gchar *runtime = g_strconcat ("PULSE_RUNTIME_PATH=", cards->folder, NULL);
  g_autoptr (GString) script = g_string_new (NULL);
  g_autoptr (GError) error = NULL;

  for (const gchar *c = NAMES; *c; c++) {
    g_string_append_printf (script,
        "load-module module-null-sink sink_name=%c rate=%d channels=1 norewinds=1\n", *c, RATE);
  }
  g_string_append_printf (script,
      "load-module module-native-protocol-unix socket=%s/pulse.socket auth-anonymous=1\n",
      cards->folder);
  g_assert_true (g_file_set_contents (path, script->str, -1, NULL));

  g_subprocess_launcher_set_environ (
      launcher, (gchar *[]){ home, runtime, "DBUS_SESSION_BUS_ADDRESS=disabled:", NULL });
  g_subprocess_launcher_set_child_setup (launcher, test_die_with_parent, NULL, NULL);
  cards->server = g_subprocess_launcher_spawn (launcher, &error, "pulseaudio", "-n", "-F", path,
      "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm", "--realtime=no",
      "--high-priority=no", NULL);
  g_assert_no_error (error);
}

void
test_cards_unplug (TestCards *cards)
{
  g_subprocess_force_exit (cards->server);
  g_assert_true (g_subprocess_wait (cards->server, NULL, NULL));
  g_clear_object (&cards->server);
}

TestSound *
test_cards_await_tone (const gchar *device, gdouble frequency, gdouble amplitude)
{
  gint64 deadline = g_get_monotonic_time () + GST_TIME_AS_USECONDS (TEST_PATIENCE);
  TestSound *sound = test_sound_new (RATE, 0.1);
  gint16 *stereo = g_new0 (gint16, 2 * sound->length);
  g_autoptr (QmPcm) pcm = NULL;

  while (qm_pcm_open (&pcm, device, QM_PCM_CAPTURE, 10000, 500000) < 0) {
    g_assert_cmpint (g_get_monotonic_time (), <, deadline);
    g_usleep (50000);
  }
  while (fabs (test_sound_tone (sound, 0, 0.1, frequency) - amplitude) > amplitude / 10) {
    if (g_get_monotonic_time () > deadline)
      g_error ("%s never had %g Hz at %g", device, frequency, amplitude);
    qm_pcm_transfer (pcm, stereo, sound->length, &(gint){ FALSE });
    for (gsize i = 0; i < sound->length; i++)
      sound->samples[i] = stereo[2 * i] / 32768.0f;
  }
  g_free (stereo);
  return sound;
}
