/* Finding the devices of a made-up machine, and writing a room for them. */

#include <errno.h>
#include <glib/gstdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/helpers/pipeline.h"
#include "ui/devices/starter.h"
#include "ui/room/room.h"

#define NOBODY 65534
#define BY_ID "/dev/v4l/by-id/"
#define BY_PATH "/dev/v4l/by-path/"

static TestFolder *root;

static gchar *
make_way_for (const gchar *folder, const gchar *name)
{
  gchar *path = g_build_filename (root, folder, name, NULL);
  g_autofree gchar *parent = g_path_get_dirname (path);

  g_assert_no_errno (g_mkdir_with_parents (parent, 0755));
  return path;
}

static void
put (const gchar *folder, const gchar *name, const gchar *text)
{
  g_autofree gchar *path = make_way_for (folder, name);

  g_assert_true (g_file_set_contents (path, text, -1, NULL));
}

static void
put_link (const gchar *folder, const gchar *name, const gchar *target)
{
  g_autofree gchar *path = make_way_for (folder, name);
  g_autofree gchar *goal = g_build_filename (root, target, NULL);

  g_assert_no_errno (symlink (goal, path));
}

static void
plug_in (const gchar *port, const gchar *product, const gchar *serial)
{
  g_autofree gchar *folder = g_build_filename ("sys/devices/usb1", port, NULL);

  put ("sys/devices/usb1", "idVendor", "1d6b\n");
  put (folder, "idVendor", "046d\n");
  put (folder, "idProduct", product);
  if (serial)
    put (folder, "serial", serial);
}

/* Gives the entry's folder. With no @port, it is built in. */
static gchar *
add_entry (const gchar *class, const gchar *entry, const gchar *port)
{
  g_autofree gchar *class_folder = g_build_filename ("sys/class", class, NULL);
  gchar *folder = port ? g_strdup_printf ("sys/devices/usb1/%s/%s:1.0/%s", port, port, entry)
                       : g_strdup_printf ("sys/devices/platform/%s", entry);

  put_link (class_folder, entry, folder);
  return folder;
}

/* The node holds the answer to the query. */
static void
add_video (const gchar *entry, const gchar *port, const gchar *index, guint32 caps)
{
  g_autofree gchar *folder = add_entry ("video4linux", entry, port);
  g_autofree gchar *answer = g_strdup_printf ("%u", caps);

  put (folder, "name", "Webcam\n");
  put (folder, "index", index);
  put ("dev", entry, answer);
}

static void
add_camera (const gchar *entry, const gchar *port)
{
  add_video (entry, port, "0\n", V4L2_CAP_VIDEO_CAPTURE);
}

static gint
query (const gchar *node, struct v4l2_capability *answer)
{
  g_autofree gchar *text = NULL;

  if (!g_file_get_contents (node, &text, NULL, NULL))
    return g_file_test (node, G_FILE_TEST_EXISTS) ? EACCES : ENOENT;
  answer->capabilities = V4L2_CAP_DEVICE_CAPS | V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_META_CAPTURE;
  answer->device_caps = g_ascii_strtoull (text, NULL, 10);
  return 0;
}

/* @streams is such as "D0c D0p". */
static void
add_card (guint number, const gchar *id, const gchar *port, const gchar *streams)
{
  g_autofree gchar *card = g_strdup_printf ("card%u", number);
  g_autofree gchar *folder = add_entry ("sound", card, port);
  g_auto (GStrv) endings = g_strsplit (streams, " ", -1);

  put (folder, "id", id);
  for (GStrv ending = endings; *ending; ending++) {
    g_autofree gchar *pcm = g_strdup_printf ("pcmC%u%s", number, *ending);

    put ("sys/class/sound", pcm, "");
    put ("dev/snd", pcm, "");
  }
}

static void
add_connector (const gchar *entry, const gchar *status, const gchar *modes)
{
  g_autofree gchar *folder = add_entry ("drm", entry, NULL);

  put (folder, "status", status);
  put (folder, "modes", modes);
}

static QmDevice *
nth (QmDevices *devices, QmDeviceKind kind, guint n)
{
  g_assert_cmpuint (n, <, devices->of[kind]->len);
  return devices->of[kind]->pdata[n];
}

static void
assert_locations (QmDevices *devices, QmDeviceKind kind, const gchar *expected)
{
  g_autoptr (GString) seen = g_string_new (NULL);

  for (guint i = 0; i < devices->of[kind]->len; i++)
    g_string_append_printf (seen, "%s%s", i > 0 ? " " : "", nth (devices, kind, i)->location);
  g_assert_cmpstr (seen->str, ==, expected);
}

static gboolean
advises (QmDevices *devices, const gchar *text)
{
  g_auto (GStrv) lines = qm_devices_advise (devices);
  g_autofree gchar *advice = g_strjoinv ("\n", lines);

  return strstr (advice, text) != NULL;
}

static void
test_only_capture_nodes_are_cameras (void)
{
  add_camera ("video10", NULL);
  add_camera ("video2", NULL);
  add_video ("video3", NULL, "0", V4L2_CAP_META_CAPTURE);
  add_video ("video4", NULL, "0", V4L2_CAP_VIDEO_OUTPUT);
  add_video ("video5", NULL, "0", V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_M2M);
  add_video ("video6", NULL, "2", V4L2_CAP_VIDEO_CAPTURE_MPLANE);
  add_camera ("vbi0", NULL);

  g_autoptr (QmDevices) devices = qm_devices_find_under (root, query);

  assert_locations (devices, QM_DEVICE_CAMERA, "/dev/video2 /dev/video6 /dev/video10");
  g_assert_true (advises (devices, "Install udev"));
  g_assert_false (advises (devices, "No camera"));
  g_assert_true (advises (devices, "No microphone"));
}

static void
test_twin_cameras_go_by_port (void)
{
  const gchar *const serials[] = { NULL, NULL, "SN1", "SN1", "SN2" };

  for (guint i = 0; i < G_N_ELEMENTS (serials); i++) {
    g_autofree gchar *port = g_strdup_printf ("1-%u", i), *entry = g_strdup_printf ("video%u", i);
    g_autofree gchar *node = g_strconcat ("dev/", entry, NULL);

    plug_in (port, "082d", serials[i]);
    add_camera (entry, port);
    put_link (BY_PATH, port, node);
  }
  put_link (BY_ID, "cam", "dev/video1");
  put_link (BY_ID, "cam_SN1", "dev/video2");
  put_link (BY_ID, "cam_SN2", "dev/video4");
  /* A camera's own second node is no twin. */
  add_video ("video5", "1-4", "1", V4L2_CAP_META_CAPTURE);

  g_autoptr (QmDevices) devices = qm_devices_find_under (root, query);

  assert_locations (devices, QM_DEVICE_CAMERA,
      BY_PATH "1-0 " BY_PATH "1-1 " BY_PATH "1-2 " BY_PATH "1-3 " BY_ID "cam_SN2");
  g_assert_false (advises (devices, "may swap"));
}

static void
test_cards_go_by_id (void)
{
  plug_in ("1-2", "082d", NULL);
  add_card (0, "PCH\n", NULL, "D0c D0p D10p D3p");
  add_card (10, "C920\n", "1-2", "D0c");
  put ("proc/asound", "cards",
      "10 [C920           ]: USB-Audio - Webcam - Pro\n                      at usb-1\n"
      " 0 [PCH            ]: HDA-Intel - HDA Intel PCH\n");
  put ("proc/asound", "pcm",
      "00-10: HDMI 4 : HDMI 4 : playback 1\n00-03: HDMI 0 : x : playback 1\n");

  g_autoptr (QmDevices) devices = qm_devices_find_under (root, query);

  assert_locations (
      devices, QM_DEVICE_MICROPHONE, "alsa:hw:CARD=PCH,DEV=0 alsa:hw:CARD=C920,DEV=0");
  assert_locations (devices, QM_DEVICE_SPEAKER,
      "alsa:hw:CARD=PCH,DEV=0 alsa:hw:CARD=PCH,DEV=3 alsa:hw:CARD=PCH,DEV=10");
  g_assert_cmpstr (nth (devices, QM_DEVICE_SPEAKER, 1)->name, ==, "HDA Intel PCH, HDMI 0");
  g_assert_cmpstr (nth (devices, QM_DEVICE_MICROPHONE, 1)->name, ==, "Webcam - Pro");
  g_assert_cmpstr (nth (devices, QM_DEVICE_MICROPHONE, 1)->port, ==, "1-2");
  g_assert_false (advises (devices, "may swap"));
}

static void
test_twin_cards_get_rules_until_renamed (void)
{
  plug_in ("1-2.1", "0014", NULL);
  plug_in ("1-3", "0014", NULL);
  add_card (1, "Device", "1-2.1", "D0c D0p");
  add_card (2, "Device_1", "1-3", "D0c D0p");

  g_autoptr (QmDevices) before = qm_devices_find_under (root, query);

  g_assert_true (advises (before, "DEVPATH==\"*/1-2.1:*\", ATTR{id}=\"usb1-2-1\""));
  g_assert_true (advises (before, "DEVPATH==\"*/1-3:*\", ATTR{id}=\"usb1-3\""));

  put ("sys/class/sound/card1", "id", "usb1-2-1");
  put ("sys/class/sound/card2", "id", "usb1-3");
  g_autoptr (QmDevices) after = qm_devices_find_under (root, query);

  g_assert_false (advises (after, "may swap"));
}

static void
test_screens_are_connectors (void)
{
  add_connector ("card0-HDMI-A-1", "connected\n", "3840x2160\n1920x1080\n");
  add_connector ("card1-DP-1", "disconnected\n", "");
  add_connector ("card0-Writeback-1", "unknown\n", "");
  add_connector ("card0", "", "");

  g_autoptr (QmDevices) devices = qm_devices_find_under (root, query);

  assert_locations (devices, QM_DEVICE_SCREEN, "kms:HDMI-A-1 kms:DP-1");
  g_assert_true (nth (devices, QM_DEVICE_SCREEN, 0)->connected);
  g_assert_cmpstr (nth (devices, QM_DEVICE_SCREEN, 0)->mode, ==, "3840x2160");
  g_assert_false (nth (devices, QM_DEVICE_SCREEN, 1)->connected);
  g_assert_null (nth (devices, QM_DEVICE_SCREEN, 1)->mode);
}

static void
test_denied_devices_name_their_group (void)
{
  const gchar *const nodes[] = { "dev/video0", "dev/video1", "dev/snd/pcmC0D0c" };
  uid_t user = geteuid ();
  mode_t mask = umask (022);

  add_camera ("video0", NULL);
  add_video ("video1", NULL, "1\n", V4L2_CAP_META_CAPTURE);
  add_card (0, "PCH", NULL, "D0c");
  umask (mask);

  g_autoptr (QmDevices) allowed = qm_devices_find_under (root, query);

  g_assert_false (advises (allowed, "adduser"));
  for (guint i = 0; i < G_N_ELEMENTS (nodes); i++) {
    g_autofree gchar *path = g_build_filename (root, nodes[i], NULL);

    g_assert_no_errno (g_chmod (path, 0));
  }
  g_assert_no_errno (g_chmod (root, 0755));
  g_assert_no_errno (seteuid (user == 0 ? NOBODY : user));
  g_autoptr (QmDevices) denied = qm_devices_find_under (root, query);
  g_assert_no_errno (seteuid (user));

  assert_locations (denied, QM_DEVICE_CAMERA, "/dev/video0");
  g_assert_true (advises (denied, "adduser $USER video"));
  g_assert_true (advises (denied, "adduser $USER audio"));
}

static QmRoomFile *
read_starter (gboolean desktop)
{
  g_autoptr (QmDevices) devices = qm_devices_find_under (root, query);
  g_autofree gchar *text = qm_starter_write (devices, desktop, "#123456");
  g_autofree gchar *path = g_build_filename (root, "room.ini", NULL);

  put ("", "room.ini", text);
  QmRoomFile *file = qm_features_read_file (path, NULL);

  g_assert_cmpstr (qm_room_file_get_first_mistake (file), ==, NULL);
  return file;
}

#define assert_key(file, type, name, key, value)                                                   \
  g_assert_cmpstr (qm_settings_get_text (qm_room_file_find (file, type, name), key), ==, value)

static void
test_room_pairs_by_usb_device (void)
{
  plug_in ("1-1", "0001", NULL);
  plug_in ("1-2", "0002", NULL);
  add_camera ("video0", "1-1");
  add_camera ("video1", "1-2");
  add_camera ("video2", NULL);
  add_card (0, "PCH", NULL, "D0c D0p");
  add_card (1, "Bar", "1-2", "D0c D0p");
  add_card (2, "Cam", "1-1", "D0c");
  add_connector ("card0-HDMI-A-1", "connected", "1920x1080");
  add_connector ("card0-DP-1", "disconnected", "");

  g_autoptr (QmRoomFile) file = read_starter (FALSE);
  g_autoptr (QmRoomFile) on_desktop = read_starter (TRUE);

  assert_key (file, "room", NULL, "code", "#123456");
  assert_key (file, "station", "Camera 1", "video", "/dev/video0");
  assert_key (file, "station", "Camera 1", "audio", "alsa:hw:CARD=Cam,DEV=0");
  assert_key (file, "station", "Camera 1", "speaker", NULL);
  assert_key (file, "station", "Camera 2", "audio", "alsa:hw:CARD=Bar,DEV=0");
  assert_key (file, "station", "Camera 2", "speaker", "alsa:hw:CARD=Bar,DEV=0");
  assert_key (file, "station", "Camera 3", "audio", NULL);
  assert_key (file, "screen", "tv", "output", "kms");
  assert_key (on_desktop, "screen", "tv", "output", "window");
}

static void
test_odd_names_stay_comments (void)
{
  add_camera ("video0", NULL);
  put ("sys/class/video4linux/video0", "name", "Cam\xff\033\rloop=yes\n");

  g_autoptr (QmRoomFile) file = read_starter (FALSE);

  g_assert_false (qm_settings_is_set (qm_room_file_find (file, "station", "Camera 1"), "loop"));
}

static void
on_new_machine (gconstpointer test)
{
  root = test_folder_new ();
  ((GTestFunc) test) ();
  g_clear_pointer (&root, test_folder_free);
}

#define add_test(path, test) g_test_add_data_func ("/devices/" path, test, on_new_machine)

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  add_test ("only-capture-nodes-are-cameras", test_only_capture_nodes_are_cameras);
  add_test ("twin-cameras-go-by-port", test_twin_cameras_go_by_port);
  add_test ("cards-go-by-id", test_cards_go_by_id);
  add_test ("twin-cards-get-rules-until-renamed", test_twin_cards_get_rules_until_renamed);
  add_test ("screens-are-connectors", test_screens_are_connectors);
  add_test ("denied-devices-name-their-group", test_denied_devices_name_their_group);
  add_test ("room-pairs-by-usb-device", test_room_pairs_by_usb_device);
  add_test ("odd-names-stay-comments", test_odd_names_stay_comments);
  return g_test_run ();
}
