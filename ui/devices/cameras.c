#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "ui/devices/finders.h"
#include "ui/devices/sysfs.h"

/* Codecs, and the stages of an image processor, give frames only when something else drives them.
 */
#define NOT_A_CAMERA                                                                               \
  (V4L2_CAP_VIDEO_M2M | V4L2_CAP_VIDEO_M2M_MPLANE | V4L2_CAP_VIDEO_OUTPUT_MPLANE | V4L2_CAP_IO_MC)
#define RASPBERRY_PI_ISP "bcm2835-isp"

gint
qm_query_camera (const gchar *node, struct v4l2_capability *answer)
{
  gint fd = open (node, O_RDWR | O_NONBLOCK | O_CLOEXEC);

  if (fd < 0)
    return errno;

  gint result = ioctl (fd, VIDIOC_QUERYCAP, answer) == 0 ? 0 : errno;

  close (fd);
  return result;
}

static gboolean
is_camera (const gchar *node, const gchar *attributes, QmCameraQuery query)
{
  struct v4l2_capability answer = { 0 };
  gint failure = query (node, &answer);

  /* Of a device that cannot be asked, the first node is the one for pictures as a rule. */
  if (failure) {
    g_autofree gchar *index = qm_sysfs_read (attributes, "index");

    return failure != ENOENT && g_strcmp0 (index, "0") == 0;
  }

  guint32 caps =
      answer.capabilities & V4L2_CAP_DEVICE_CAPS ? answer.device_caps : answer.capabilities;

  return (caps & (V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE)) &&
      !(caps & NOT_A_CAMERA) && !g_str_equal (answer.driver, RASPBERRY_PI_ISP);
}

/* The first link in @folder that leads to @node. */
static gchar *
find_link (const gchar *root, const gchar *folder, const gchar *node)
{
  g_autofree gchar *rooted = g_build_filename (root, folder, NULL), *goal = realpath (node, NULL);
  g_auto (GStrv) names = qm_sysfs_list (rooted, "^[^\\p{C}\\p{Z}]+\\z");

  for (GStrv name = names; goal && *name; name++) {
    g_autofree gchar *link = g_build_filename (rooted, *name, NULL);
    g_autofree gchar *target = realpath (link, NULL);

    if (g_strcmp0 (target, goal) == 0)
      return g_build_filename (folder, *name, NULL);
  }
  return NULL;
}

static gboolean
has_twin (const gchar *folder, const gchar *entry, GStrv entries)
{
  for (; *entries; entries++) {
    if (qm_sysfs_are_twins (folder, entry, *entries))
      return TRUE;
  }
  return FALSE;
}

void
qm_find_cameras (QmDevices *devices, const gchar *root, QmCameraQuery query)
{
  g_autofree gchar *folder = g_build_filename (root, "sys/class/video4linux", NULL);
  g_auto (GStrv) entries = qm_sysfs_list (folder, "^video\\d+$");

  for (GStrv entry = entries; *entry; entry++) {
    g_autofree gchar *node = g_build_filename (root, "dev", *entry, NULL);
    g_autofree gchar *attributes = g_build_filename (folder, *entry, NULL);

    if (!is_camera (node, attributes, query))
      continue;

    QmDevice *camera = g_new0 (QmDevice, 1);

    /* Twins claim the same link by id, and the last to be noticed gets it. */
    if (!has_twin (folder, *entry, entries))
      camera->location = find_link (root, "/dev/v4l/by-id", node);
    if (!camera->location)
      camera->location = find_link (root, "/dev/v4l/by-path", node);
    camera->movable = !camera->location;
    if (!camera->location)
      camera->location = g_build_filename ("/dev", *entry, NULL);
    camera->name = qm_sysfs_read (attributes, "name");
    camera->port = qm_sysfs_get_port (folder, *entry);
    camera->denied = qm_sysfs_is_denied (root, "dev", *entry);
    g_ptr_array_add (devices->of[QM_DEVICE_CAMERA], camera);
  }
}
