#include "ui/devices/devices.h"

#define UDEV_RULES "/etc/udev/rules.d/70-quadmeet-cards.rules"

static const struct {
  const gchar *group, *if_none;
} kinds[QM_N_DEVICE_KINDS] = {
  { "video", "No camera was found. Plug one in, or give a station a network camera's URL." },
  { "audio", "No microphone was found. Without one, a station cannot dial the code." },
  { "audio", "No speaker was found. Plug in a USB speakerphone or a sound card." },
  { "video", "No screen was found. A room can still show a window, or stream its picture." },
};

static void
say_once (GPtrArray *lines, gchar *line)
{
  if (g_ptr_array_find_with_equal_func (lines, line, g_str_equal, NULL))
    g_free (line);
  else
    g_ptr_array_add (lines, line);
}

static void
advise_on_access (GPtrArray *lines, const gchar *group)
{
  say_once (lines,
      g_strdup_printf ("You may not open the %s devices. Run \"sudo adduser $USER %s\", and log in "
                       "again.",
          group, group));
}

static void
advise_on_camera (GPtrArray *lines)
{
  say_once (lines,
      g_strdup ("Cameras named /dev/videoN may swap after a reboot. Install udev, which gives "
                "them lasting names."));
}

static void
advise_on_card (GPtrArray *lines, const gchar *port)
{
  g_autofree gchar *id = g_strdelimit (g_strconcat ("usb", port, NULL), ".", '-');

  say_once (lines,
      g_strdup ("Identical USB sound cards may swap after a reboot. To name each after its port, "
                "put these lines in " UDEV_RULES ", reboot, and list the devices again:"));
  say_once (lines,
      g_strdup_printf ("  ACTION==\"add\", SUBSYSTEM==\"sound\", KERNEL==\"card*\", "
                       "DEVPATH==\"*/%s:*\", ATTR{id}=\"%s\"",
          port, id));
}

GStrv
qm_devices_advise (const QmDevices *devices)
{
  GPtrArray *lines = g_ptr_array_new (), *rules = g_ptr_array_new ();

  for (guint kind = 0; kind < QM_N_DEVICE_KINDS; kind++) {
    if (devices->of[kind]->len == 0)
      say_once (lines, g_strdup (kinds[kind].if_none));
    for (guint i = 0; i < devices->of[kind]->len; i++) {
      const QmDevice *device = devices->of[kind]->pdata[i];

      if (device->denied)
        advise_on_access (lines, kinds[kind].group);
      if (device->movable && kind == QM_DEVICE_CAMERA)
        advise_on_camera (lines);
      else if (device->movable)
        advise_on_card (rules, device->port);
    }
  }
  g_ptr_array_extend_and_steal (lines, rules);
  g_ptr_array_add (lines, NULL);
  return (GStrv) g_ptr_array_free (lines, FALSE);
}
