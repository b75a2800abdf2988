#include "ui/devices/finders.h"
#include "ui/devices/sysfs.h"

void
qm_find_screens (QmDevices *devices, const gchar *root)
{
  g_autofree gchar *folder = g_build_filename (root, "sys/class/drm", NULL);
  /* Such as card0-HDMI-A-1. A writeback connector leads to memory. */
  g_auto (GStrv) entries = qm_sysfs_list (folder, "^card\\d+-(?!Writeback)[\\w-]+$");

  for (GStrv entry = entries; *entry; entry++) {
    g_auto (GStrv) card_and_connector = g_strsplit (*entry, "-", 2);
    g_autofree gchar *attributes = g_build_filename (folder, *entry, NULL);
    g_autofree gchar *status = qm_sysfs_read (attributes, "status");
    QmDevice *screen = g_new0 (QmDevice, 1);

    screen->location = g_strconcat ("kms:", card_and_connector[1], NULL);
    /* The kernel puts the preferred mode first. */
    screen->mode = qm_sysfs_read (attributes, "modes");
    screen->connected = g_strcmp0 (status, "connected") == 0;
    screen->denied = qm_sysfs_is_denied (root, "dev/dri", card_and_connector[0]);
    g_ptr_array_add (devices->of[QM_DEVICE_SCREEN], screen);
  }
}
