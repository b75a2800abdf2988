/* The machine's cameras, sound cards and screens, by the names that a room file knows them by. */

#pragma once

#include <glib.h>
#include <linux/videodev2.h>

typedef enum {
  QM_DEVICE_CAMERA,
  QM_DEVICE_MICROPHONE,
  QM_DEVICE_SPEAKER,
  QM_DEVICE_SCREEN,
  QM_N_DEVICE_KINDS,
} QmDeviceKind;

/* All its texts are printable UTF-8. */
typedef struct {
  gchar *location;  /* as a room file has it */
  gchar *name;      /* what the device calls itself; NULL for a screen */
  gchar *port;      /* the USB port, such as "1-2.3", or NULL */
  gboolean denied;  /* this user may not open it */
  gboolean movable; /* the location may mean another device after a reboot */

  gboolean connected; /* of a screen */
  gchar *mode;        /* the one a screen prefers, or NULL */
} QmDevice;

typedef struct {
  GPtrArray *of[QM_N_DEVICE_KINDS];
} QmDevices;

/* Does VIDIOC_QUERYCAP on @node. Returns 0 or an errno. */
typedef gint (*QmCameraQuery) (const gchar *node, struct v4l2_capability *answer);

QmDevices *qm_devices_find (void);
/* For a machine whose /sys, /proc and /dev are under @root. */
QmDevices *qm_devices_find_under (const gchar *root, QmCameraQuery query);
void qm_devices_free (QmDevices *devices);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmDevices, qm_devices_free)

/* Lines that say what to do about devices that are missing, denied or movable. */
GStrv qm_devices_advise (const QmDevices *devices);
