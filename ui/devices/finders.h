/* Each appends the devices of its kind, in the kernel's order. */

#pragma once

#include "ui/devices/devices.h"

void qm_find_cameras (QmDevices *devices, const gchar *root, QmCameraQuery query);
void qm_find_cards (QmDevices *devices, const gchar *root);
void qm_find_screens (QmDevices *devices, const gchar *root);

gint qm_query_camera (const gchar *node, struct v4l2_capability *answer);
