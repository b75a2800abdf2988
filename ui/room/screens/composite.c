/* output=composite:PATH: PAL or NTSC samples for a DAC, an SDR or a file. */

#include <errno.h>
#include <fcntl.h>
#include <gio/gunixoutputstream.h>
#include <string.h>
#include <sys/stat.h>

#include "ui/media/elements.h"
#include "ui/room/screens/cable.h"
#include "ui/room/screens/player.h"

#define PAL_PICTURE "height=576,framerate=25/1,pixel-aspect-ratio=12/11"
#define NTSC_PICTURE "height=480,framerate=30000/1001,pixel-aspect-ratio=10/11"
#define NOT_OVERWRITTEN "the file exists, and is never overwritten. Move it away"

/* In any composite location, the last "?" starts the options. */
static gchar *
get_path (const QmSettings *settings)
{
  const gchar *location = qm_output_get_argument (settings);
  const gchar *options = strrchr (location, '?');

  return options ? g_strndup (location, options - location) : g_strdup (location);
}

static void
check (QmRoomFile *file, const QmSettings *settings)
{
  g_autofree gchar *path = get_path (settings);

  if (!*path)
    qm_room_file_refuse (file, settings, "output", "name a file, FIFO or device: composite:PATH");
  else if (strlen (qm_output_get_argument (settings)) > strlen (path) + 1)
    qm_room_file_refuse (file, settings, "output",
        "a screen takes no options after \"?\". Use the keys standard, sample-rate, sample-format");
  else if (g_file_test (path, G_FILE_TEST_IS_REGULAR))
    qm_room_file_warn (file, settings, "output", "%s: " NOT_OVERWRITTEN, path);
}

static gint
open_path (const gchar *path, GError **error)
{
  struct stat status = { 0 };
  gboolean is_stream =
      stat (path, &status) == 0 && (S_ISFIFO (status.st_mode) || S_ISCHR (status.st_mode));
  /* A device that is unplugged must not be replaced by a file. */
  gboolean may_create =
      !is_stream && (!g_str_has_prefix (path, "/dev/") || g_str_has_prefix (path, "/dev/shm/"));
  const gchar *reason = "it is no FIFO, character device or new file";

  if (is_stream || status.st_mode == 0) {
    gint flags = O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC | (may_create ? O_CREAT | O_EXCL : 0);
    gint fd = open (path, flags, 0666);

    if (fd >= 0)
      return fd;
    reason = errno == ENXIO && S_ISFIFO (status.st_mode) ? "nobody reads it" : g_strerror (errno);
  } else if (S_ISREG (status.st_mode)) {
    reason = NOT_OVERWRITTEN;
  }
  g_set_error (error, G_IO_ERROR, G_IO_ERROR_FAILED, "%s: %s", path, reason);
  return -1;
}

static gboolean
build (QmRig *rig, GError **error)
{
  g_autofree gchar *path = get_path (rig->settings);
  const gchar *standard = qm_settings_get_text (rig->settings, "standard");
  g_autofree gchar *caps = g_strconcat ("video/x-raw,format=I420,colorimetry=bt601,width=720,",
      g_str_equal (standard, "pal") ? PAL_PICTURE : NTSC_PICTURE, NULL);

  rig->caps = gst_caps_from_string (caps);
  rig->pipeline = qm_elements_parse (error,
      "appsrc name=picture ! quaddac name=dac standard=%s sample-rate=%d sample-format=%s ! "
      "fdsink name=sink sync=false enable-last-sample=false",
      standard, qm_settings_get_integer (rig->settings, "sample-rate"),
      qm_settings_get_text (rig->settings, "sample-format"));

  gint fd = rig->pipeline ? open_path (path, error) : -1;

  if (fd < 0)
    return FALSE;

  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (rig->pipeline), "sink");
  g_autoptr (GstElement) dac = gst_bin_get_by_name (GST_BIN (rig->pipeline), "dac");

  qm_cable_attach (dac, qm_settings_get_name (rig->settings));
  g_object_set (sink, "fd", fd, NULL);
  g_object_set_data_full (
      G_OBJECT (sink), "quadmeet-file", g_unix_output_stream_new (fd, TRUE), g_object_unref);
  return TRUE;
}

/* A reload that removes the screen must leave its cameras time for a Stop. */
static gboolean
is_needed (GstElement *pipeline)
{
  g_autoptr (GstElement) dac = gst_bin_get_by_name (GST_BIN (pipeline), "dac");

  return qm_cable_is_held (dac);
}

static gpointer
open_composite (QmScreen *screen, GError **error)
{
  static const QmPlayerSpec spec = { build, .is_needed = is_needed };

  return qm_player_open (screen, &spec);
}

const QmOutput qm_composite_output = {
  .scheme = "composite",
  .is_display = TRUE,
  .keys = "standard sample-rate sample-format",
  .check = check,
  .open = open_composite,
  .tune = qm_player_tune,
  .close = qm_player_close,
};
