/* A first room file for the devices that a machine has. */

#pragma once

#include "ui/devices/devices.h"

/* With @desktop the screen is a window. */
gchar *qm_starter_write (const QmDevices *devices, gboolean desktop, const gchar *code);
