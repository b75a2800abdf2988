#include "ui/devices/finders.h"

static void
device_free (gpointer data)
{
  QmDevice *device = data;

  g_free (device->location);
  g_free (device->name);
  g_free (device->port);
  g_free (device->mode);
  g_free (device);
}

QmDevices *
qm_devices_find_under (const gchar *root, QmCameraQuery query)
{
  QmDevices *devices = g_new (QmDevices, 1);

  for (guint kind = 0; kind < QM_N_DEVICE_KINDS; kind++)
    devices->of[kind] = g_ptr_array_new_with_free_func (device_free);
  qm_find_cameras (devices, root, query);
  qm_find_cards (devices, root);
  qm_find_screens (devices, root);
  return devices;
}

QmDevices *
qm_devices_find (void)
{
  return qm_devices_find_under ("/", qm_query_camera);
}

void
qm_devices_free (QmDevices *devices)
{
  for (guint kind = 0; kind < QM_N_DEVICE_KINDS; kind++)
    g_ptr_array_unref (devices->of[kind]);
  g_free (devices);
}
