#include "ui/devices/starter.h"

static const gchar introduction[] =
    "; A quadmeet room. After a change, \"quadmeet check FILE\" finds mistakes, and\n"
    "; \"quadmeet ctl reload\" applies it. A line that starts with ; is a comment.\n"
    "; Paths are relative to this file.\n";

static const gchar room_keys[] =
    "; Draw each station's name, outline whoever is talking, and mark whoever is muted.\n"
    "labels=yes\n"
    "show-talker=yes\n"
    "show-muted=yes\n"
    "; quad, auto, speaker, solo or sequence.\n"
    ";layout=quad\n"
    "; Record each meeting, into the folder \"recordings\".\n"
    ";record=meetings\n"
    "; Programs that switch the TV on and off.\n"
    ";on-start=/usr/local/bin/tv on\n"
    ";on-end=/usr/local/bin/tv off\n";

static const gchar station_examples[] = "\n; A USB camera, with a speakerphone.\n"
                                        ";[station Front desk]\n"
                                        ";video=/dev/video0\n"
                                        ";audio=alsa:hw:CARD=Device,DEV=0\n"
                                        ";speaker=alsa:hw:CARD=Device,DEV=0\n"
                                        "\n; A network camera, with its own sound.\n"
                                        ";[station Workshop]\n"
                                        ";video=rtsp://user:password@camera.example/stream\n";

static void
write_room (GString *text, const gchar *code, gboolean has_cameras)
{
  g_string_append (text,
      "\n[room]\n; What a station dials on its keypad to join. If it is empty, everyone is in.\n");
  if (has_cameras)
    g_string_append_printf (text, "code=%s\n", code);
  else
    g_string_append_printf (text,
        "; Test patterns cannot dial. With real stations, use the second line instead.\n"
        "code=\n;code=%s\n",
        code);
  g_string_append (text, room_keys);
}

static void
write_device (GString *text, const gchar *key, const QmDevice *device)
{
  if (device->name)
    g_string_append_printf (text, "; %s\n", device->name);
  g_string_append_printf (text, "%s=%s\n", key, device->location);
}

/* Takes from @spare the first that is part of the same USB device as @camera. */
static gboolean
write_partner (GString *text, const gchar *key, GPtrArray *spare, const QmDevice *camera)
{
  for (guint i = 0; camera->port && i < spare->len; i++) {
    if (g_strcmp0 (((QmDevice *) spare->pdata[i])->port, camera->port) == 0) {
      write_device (text, key, g_ptr_array_steal_index (spare, i));
      return TRUE;
    }
  }
  return FALSE;
}

static void
write_spare (GString *text, const gchar *what, const gchar *key, const GPtrArray *spare)
{
  if (spare->len > 0)
    g_string_append_printf (
        text, "\n; Other %s. Move a line to its station, without the semicolon.\n", what);
  for (guint i = 0; i < spare->len; i++)
    write_device (text, key, spare->pdata[i]);
}

/* An array that does not own the devices. */
static GPtrArray *
borrow (GPtrArray *devices)
{
  GPtrArray *copy = g_ptr_array_new ();

  g_ptr_array_extend (copy, devices, NULL, NULL);
  return copy;
}

static void
write_stations (GString *text, const QmDevices *devices)
{
  const GPtrArray *cameras = devices->of[QM_DEVICE_CAMERA];
  g_autoptr (GPtrArray) microphones = borrow (devices->of[QM_DEVICE_MICROPHONE]);
  g_autoptr (GPtrArray) speakers = borrow (devices->of[QM_DEVICE_SPEAKER]);

  for (guint i = 0; i < cameras->len; i++) {
    g_string_append_printf (text, "\n[station Camera %u]\n", i + 1);
    write_device (text, "video", cameras->pdata[i]);
    if (!write_partner (text, "audio", microphones, cameras->pdata[i]))
      g_string_append_printf (text,
          "; To dial the code it needs a microphone: add audio=. Until then, bring it in with\n"
          "; quadmeet ctl join \"Camera %u\"\n",
          i + 1);
    write_partner (text, "speaker", speakers, cameras->pdata[i]);
  }
  write_spare (text, "microphones", ";audio", microphones);
  write_spare (text, "speakers", ";speaker", speakers);
}

static void
write_patterns (GString *text)
{
  static const gchar *const patterns[][2] = { { "Bars", "smpte75" }, { "Ball", "ball" },
    { "Pinwheel", "pinwheel" }, { "Colours", "colors" } };

  g_string_append (text,
      "\n; No camera was found, so these stations are test patterns.\n"
      "; \"quadmeet devices\" lists the names of real cameras, microphones and speakers.\n");
  for (guint i = 0; i < G_N_ELEMENTS (patterns); i++)
    g_string_append_printf (text,
        "\n[station %s]\nvideo=pipeline:videotestsrc is-live=true pattern=%s ! "
        "video/x-raw,format=I420,width=320,height=180\n",
        patterns[i][0], patterns[i][1]);
}

static void
write_screen (GString *text, const GPtrArray *screens, gboolean desktop)
{
  if (desktop)
    g_string_append (text,
        "\n[screen tv]\n; On a machine with no desktop, output=kms drives the TV itself.\n"
        "output=window\n");
  else if (screens->len > 0)
    g_string_append (text,
        "\n[screen tv]\n; The first screen that is connected. On a desktop, use output=window.\n"
        "output=kms\n");
  else
    g_string_append (text,
        "\n; No screen was found. kms drives a TV with no desktop; window needs a desktop.\n"
        ";[screen tv]\n;output=kms\n");

  if (screens->len < 2)
    return;
  g_string_append (text, "; To choose a connector, use one of these in place of that line.\n");
  for (guint i = 0; i < screens->len; i++)
    write_device (text, ";output", screens->pdata[i]);
}

gchar *
qm_starter_write (const QmDevices *devices, gboolean desktop, const gchar *code)
{
  GString *text = g_string_new (introduction);
  gboolean has_cameras = devices->of[QM_DEVICE_CAMERA]->len > 0;

  write_room (text, code, has_cameras);
  if (!has_cameras)
    write_patterns (text);
  write_stations (text, devices);
  g_string_append (text, station_examples);
  write_screen (text, devices->of[QM_DEVICE_SCREEN], desktop);
  return g_string_free (text, FALSE);
}
