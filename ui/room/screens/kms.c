/* output=kms[:CONNECTOR]: a TV, with no desktop. */

#include "ui/media/elements.h"
#include "ui/room/screens/connector.h"
#include "ui/room/screens/player.h"

#define CONNECTOR "quadmeet-connector"

/* The pipeline may go in any thread. */
static void
release_connector (gpointer connector)
{
  qm_chore_start (
      &qm_screen_chores, QM_CHORE_AT_ONCE, (GDestroyNotify) qm_connector_free, NULL, connector);
}

static gboolean
build (QmRig *rig, GError **error)
{
  gint width = 0, height = 0;

  if (qm_settings_is_set (rig->settings, "size"))
    qm_settings_get_size (rig->settings, "size", &width, &height);

  rig->pipeline = qm_elements_parse (error,
      "appsrc name=picture ! kmssink name=sink force-modesetting=true sync=false "
      "enable-last-sample=false");
  if (!rig->pipeline)
    return FALSE;

  QmConnector *connector =
      qm_connector_open (qm_output_get_argument (rig->settings), &width, &height, error);
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (rig->pipeline), "sink");

  if (!connector)
    return FALSE;
  g_object_set (sink, "fd", qm_connector_get_fd (connector), NULL);
  g_object_set_data_full (G_OBJECT (rig->pipeline), CONNECTOR, connector, release_connector);
  /* XRGB8888, the one format that all primary planes take. */
  rig->caps =
      qm_view_caps_new ("BGRx", width, height, qm_settings_get_integer (rig->settings, "rate"));
  return TRUE;
}

static gboolean
is_seen (GstElement *pipeline, GError **error)
{
  return qm_connector_check_plugged (g_object_get_data (G_OBJECT (pipeline), CONNECTOR), error);
}

static gpointer
open_tv (QmScreen *screen, GError **error)
{
  static const QmPlayerSpec spec = { build, is_seen };

  return qm_player_open (screen, &spec);
}

const QmOutput qm_kms_output = {
  .scheme = "kms",
  .is_display = TRUE,
  .keys = "size rate",
  .open = open_tv,
  .tune = qm_player_tune,
  .close = qm_player_close,
};
