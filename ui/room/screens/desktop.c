/* output=window and output=fullscreen, on X11 or Wayland. */

#include "ui/media/window.h"
#include "ui/room/screens/player.h"

#define WINDOW "quadmeet-window"

static void
check (QmRoomFile *file, const QmSettings *settings)
{
  if (*qm_output_get_argument (settings))
    qm_room_file_refuse (file, settings, "output",
        "a window takes nothing after a colon. DISPLAY or WAYLAND_DISPLAY says where it opens");
}

static void
link_source (QmRig *rig, const gchar *name, GstElement *window, const gchar *pad)
{
  GstElement *source = gst_element_factory_make ("appsrc", name);

  gst_bin_add (GST_BIN (rig->pipeline), source);
  gst_element_link_pads (source, "src", window, pad);
}

static gboolean
build (QmRig *rig, GError **error)
{
  gboolean fullscreen = qm_output_find (rig->settings) == &qm_fullscreen_output;
  QmEncoding wish = qm_output_get_encoding (rig->settings);

  rig->pipeline = gst_pipeline_new (NULL);

  GstElement *window = qm_window_add (GST_BIN (rig->pipeline), error);

  if (!window)
    return FALSE;
  g_object_set_data (G_OBJECT (rig->pipeline), WINDOW, window);
  if (fullscreen) {
    gint width = 1920, height = 1080;

    qm_window_fill_screen (QM_WINDOW (window), &width, &height);
    if (!qm_settings_is_set (rig->settings, "size")) {
      wish.width = width;
      wish.height = height;
    }
  }
  qm_window_show_late_frames (QM_WINDOW (window));
  rig->caps = qm_view_caps_new (
      qm_window_get_format (QM_WINDOW (window)), wish.width, wish.height, wish.rate);
  link_source (rig, "picture", window, "video");

  /* A second loudspeaker would bypass the station's echo canceller, and may take its card. */
  if (!rig->room_has_speaker && qm_window_add_speaker (QM_WINDOW (window), NULL))
    link_source (rig, "sound", window, "audio");
  return TRUE;
}

static gboolean
is_seen (GstElement *pipeline, GError **error)
{
  if (!qm_window_has_lost_compositor (g_object_get_data (G_OBJECT (pipeline), WINDOW)))
    return TRUE;
  g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND, "the desktop has gone");
  return FALSE;
}

static gpointer
open_window (QmScreen *screen, GError **error)
{
  static const QmPlayerSpec spec = { build, is_seen };

  qm_window_outlive_x_server ();
  return qm_player_open (screen, &spec);
}

#define DESKTOP_OUTPUT(name)                                                                       \
  {                                                                                                \
    .scheme = (name), .is_display = TRUE, .keys = "size rate", .check = check,                     \
    .open = open_window, .tune = qm_player_tune, .close = qm_player_close                          \
  }

const QmOutput qm_window_output = DESKTOP_OUTPUT ("window");
const QmOutput qm_fullscreen_output = DESKTOP_OUTPUT ("fullscreen");
