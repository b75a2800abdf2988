/* quadmeet devices and quadmeet init. */

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "ui/cli/commands.h"
#include "ui/cli/options.h"
#include "ui/cli/status.h"
#include "ui/common/console.h"
#include "ui/devices/starter.h"
#include "ui/room/events.h"

#define SERVICE_FOLDER "/etc/quadmeet"

static JsonObject *
device_to_json (const QmDevice *device, QmDeviceKind kind)
{
  JsonObject *object = json_object_new ();

  json_object_set_string_member (object, "location", device->location);
  if (kind == QM_DEVICE_SCREEN) {
    json_object_set_boolean_member (object, "connected", device->connected);
    json_object_set_string_member (object, "mode", device->mode);
  } else {
    json_object_set_string_member (object, "name", device->name);
    json_object_set_string_member (object, "usb", device->port);
  }
  json_object_set_boolean_member (object, "allowed", !device->denied);
  return object;
}

static JsonObject *
devices_to_json (const QmDevices *devices)
{
  static const gchar *const names[] = { "cameras", "microphones", "speakers", "screens" };
  JsonObject *object = json_object_new ();

  for (guint kind = 0; kind < QM_N_DEVICE_KINDS; kind++) {
    JsonArray *list = json_array_new ();

    for (guint i = 0; i < devices->of[kind]->len; i++)
      json_array_add_object_element (list, device_to_json (devices->of[kind]->pdata[i], kind));
    json_object_set_array_member (object, names[kind], list);
  }
  return object;
}

static void
advise (const QmDevices *devices)
{
  g_auto (GStrv) lines = qm_devices_advise (devices);

  for (GStrv line = lines; *line; line++)
    qm_console_say ("%s", *line);
}

static gboolean
refuse_output (const gchar *path, gint cause, GError **error)
{
  g_autofree gchar *shown = g_filename_display_name (path);

  g_set_error (error, G_FILE_ERROR, g_file_error_from_errno (cause), "cannot write %s: %s%s", shown,
      g_strerror (cause), cause == EEXIST ? ". Name another file, or remove it first" : "");
  return FALSE;
}

gboolean
qm_command_devices (GStrv *args, GError **error)
{
  gboolean as_json = FALSE;
  const GOptionEntry entries[] = {
    { "json", 'j', 0, G_OPTION_ARG_NONE, &as_json, "Print the list as JSON" },
    G_OPTION_ENTRY_NULL,
  };

  if (!qm_options_parse (NULL,
          "List cameras, microphones, speakers and screens, as a room file names them.", entries,
          args, error))
    return FALSE;
  if ((*args)[1])
    return qm_usage_error (error, "\"devices\" takes no arguments");

  g_autoptr (QmDevices) devices = qm_devices_find ();
  g_autoptr (JsonObject) list = devices_to_json (devices);
  g_autofree gchar *text = qm_json_to_text (list);

  if (as_json)
    puts (text);
  else
    qm_status_print (list);
  if (fflush (stdout) != 0)
    return refuse_output ("the list", errno, error);
  if (!as_json)
    qm_console_say ("%s", "");
  advise (devices);
  return TRUE;
}

static gboolean
write_and_close (FILE *file, const gchar *text)
{
  gboolean written = fputs (text, file) >= 0;

  return fclose (file) == 0 && written;
}

/* For its owner alone, as it holds the code. */
static gboolean
create (const gchar *path, const gchar *text, GError **error)
{
  gint fd = open (path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

  if (fd < 0)
    return refuse_output (path, errno, error);
  if (write_and_close (fdopen (fd, "w"), text))
    return TRUE;
  refuse_output (path, errno, error);
  unlink (path);
  return FALSE;
}

static gboolean
is_set (const gchar *variable)
{
  return g_getenv (variable) && *g_getenv (variable);
}

static gboolean
is_for_service (const gchar *path)
{
  g_autofree gchar *absolute = g_canonicalize_filename (path, NULL);

  return g_regex_match_simple ("^" SERVICE_FOLDER "/[\\w-]+\\.ini$", absolute, G_REGEX_RAW, 0);
}

static void
say_how_to_start (const gchar *path)
{
  g_autofree gchar *shown = g_filename_display_name (path), *name = g_path_get_basename (shown);
  g_autofree gchar *word =
      g_regex_match_simple ("^[\\w./-]+$", shown, 0, 0) ? g_strdup (shown) : g_shell_quote (shown);

  qm_console_say ("Edit it to name your stations, then start the room:");
  if (is_for_service (path)) {
    qm_console_say ("  sudo chgrp quadmeet %s && sudo chmod 640 %s", word, word);
    qm_console_say ("  sudo systemctl enable --now quadmeet@%.*s",
        (int) (strlen (name) - strlen (".ini")), name);
  } else {
    qm_console_say ("  quadmeet run %s", word);
  }
}

static void
say_what_next (const gchar *path, guint n_cameras, const gchar *code)
{
  g_autofree gchar *shown = g_filename_display_name (path);

  if (n_cameras == 0)
    qm_console_say ("Wrote %s, with test patterns for stations.", shown);
  else
    qm_console_say ("Wrote %s, with %u station%s.", shown, n_cameras, n_cameras > 1 ? "s" : "");
  say_how_to_start (path);
  if (n_cameras > 0)
    qm_console_say ("To join, dial %s at a station, or run: %squadmeet ctl join \"Camera 1\"", code,
        is_for_service (path) ? "sudo " : "");
}

gboolean
qm_command_init (GStrv *args, GError **error)
{
  const GOptionEntry entries[] = { G_OPTION_ENTRY_NULL };

  if (!qm_options_parse ("[FILE]",
          "Write a room file for this machine's devices. FILE is room.ini unless given, or - for\n"
          "standard output. A file that exists is never replaced.",
          entries, args, error))
    return FALSE;
  if (g_strv_length (*args) > 2)
    return qm_usage_error (error, "name at most one file");

  const gchar *path = (*args)[1] ? (*args)[1] : "room.ini";
  g_autoptr (QmDevices) devices = qm_devices_find ();
  g_autofree gchar *code = g_strdup_printf ("#%06u", arc4random_uniform (1000000));
  gboolean desktop = (is_set ("WAYLAND_DISPLAY") || is_set ("DISPLAY")) && !is_for_service (path);
  g_autofree gchar *text = qm_starter_write (devices, desktop, code);

  if (g_str_equal (path, "-"))
    return (fputs (text, stdout) >= 0 && fflush (stdout) == 0) ||
        refuse_output ("the room", errno, error);
  if (!create (path, text, error))
    return FALSE;
  advise (devices);
  say_what_next (path, devices->of[QM_DEVICE_CAMERA]->len, code);
  return TRUE;
}
