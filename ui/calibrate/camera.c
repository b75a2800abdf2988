#include "ui/calibrate/camera.h"

#include <gio/gio.h>
#include <gst/app/app.h>
#include <gst/video/video.h>

#include "ui/common/console.h"
#include "ui/media/elements.h"
#include "ui/room/stations/stations.h"

#define POLL (100 * GST_MSECOND)
#define PATIENCE_SECONDS 30
#define SPACING (90 * GST_MSECOND)
/* A slow camera is filmed for longer. */
#define MIN_SHOTS 4

struct _QmCamera {
  GstElement *pipeline, *source, *sink;
};

QmCamera *
qm_camera_open (const gchar *location, const QmSettings *station, GError **error)
{
  GstElement *pipeline = qm_elements_parse (error,
      "quadsrc name=source source.video ! videoconvert ! video/x-raw,format={I420,GRAY8} ! "
      "appsink name=sink sync=false async=false max-buffers=4");

  if (!pipeline)
    return NULL;

  QmCamera *camera = g_new (QmCamera, 1);

  camera->pipeline = gst_object_ref_sink (pipeline);
  camera->source = gst_bin_get_by_name (GST_BIN (pipeline), "source");
  camera->sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_object_set (camera->source, "location", location, NULL);
  if (station)
    qm_stations_set_up_camera (camera->source, station);
  /* A failure is on the bus, where filming finds it. */
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  return camera;
}

void
qm_camera_close (QmCamera *camera)
{
  gst_element_set_state (camera->pipeline, GST_STATE_NULL);
  gst_object_unref (camera->sink);
  gst_object_unref (camera->source);
  gst_object_unref (camera->pipeline);
  g_free (camera);
}

static gboolean
fail (QmCamera *camera, const gchar *reason, GError **error)
{
  g_autofree gchar *shown = NULL;

  g_object_get (camera->source, "display-location", &shown, NULL);
  g_set_error (error, G_IO_ERROR, G_IO_ERROR_FAILED, "cannot watch %s: %s", shown, reason);
  return FALSE;
}

static gboolean
check_bus (QmCamera *camera, GError **error)
{
  for (;;) {
    g_autoptr (GstMessage) message = gst_bus_pop_filtered (
        GST_ELEMENT_BUS (camera->pipeline), GST_MESSAGE_ERROR | GST_MESSAGE_ELEMENT);
    g_autoptr (GError) cause = NULL;

    if (!message)
      return TRUE;
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
      gst_message_parse_error (message, &cause, NULL);
      return fail (camera, cause->message, error);
    }

    const gchar *reason = gst_structure_get_string (gst_message_get_structure (message), "reason");

    if (gst_message_has_name (message, "quadsrc") && reason)
      return fail (camera, reason, error);
  }
}

/* Leaves @frame NULL at the end of a file. */
static gboolean
pull (QmCamera *camera, GstSample **frame, GError **error)
{
  for (guint i = 0; i < PATIENCE_SECONDS * GST_SECOND / POLL; i++) {
    *frame = gst_app_sink_try_pull_sample (GST_APP_SINK (camera->sink), POLL);
    if (!check_bus (camera, error))
      return FALSE;
    if (*frame || gst_app_sink_is_eos (GST_APP_SINK (camera->sink)))
      return TRUE;
  }
  return fail (camera, "it sent no picture for " G_STRINGIFY (PATIENCE_SECONDS) " s", error);
}

static void
add_shot (GPtrArray *film, GstSample *sample, gint64 time)
{
  GstVideoFrame frame;
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, gst_sample_get_caps (sample)) ||
      !gst_video_frame_map (&frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ))
    return;

  /* Both formats start with a plane of luma. */
  QmPicture luma = { { QM_PIXELS_GRAY8, info.width, info.height }, { frame.data[0] },
    { frame.info.stride[0] } };
  QmShot *shot = g_new (QmShot, 1);

  luma.format.full_range =
      GST_VIDEO_INFO_IS_GRAY (&info) || info.colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255;
  qm_sketch_draw (&shot->sketch, &luma);
  shot->time = time;
  g_ptr_array_add (film, shot);
  gst_video_frame_unmap (&frame);
}

GPtrArray *
qm_camera_film (QmCamera *camera, gdouble wait, gdouble seconds, GError **error)
{
  g_autoptr (GPtrArray) film = g_ptr_array_new_with_free_func (g_free);
  gint64 start = -1, due = 0, time = 0;

  while (time < seconds * GST_SECOND || film->len < MIN_SHOTS) {
    g_autoptr (GstSample) frame = NULL;

    if (!pull (camera, &frame, error))
      return NULL;
    if (!frame)
      break;
    if (start < 0)
      start = GST_BUFFER_PTS (gst_sample_get_buffer (frame)) + (gint64) (wait * GST_SECOND);
    time = (gint64) GST_BUFFER_PTS (gst_sample_get_buffer (frame)) - start;
    if (time >= due) {
      add_shot (film, frame, time);
      due = time + SPACING;
    }
    qm_console_progress (0, time < 0 ? "Starting in %.0f s" : "Watching: %.0f s left",
        MAX ((time < 0 ? 0 : seconds) - (gdouble) time / GST_SECOND, 0));
  }
  if (film->len >= MIN_SHOTS)
    return g_steal_pointer (&film);
  fail (camera, "it ended too soon. Use a longer recording, or fewer --seconds", error);
  return NULL;
}
