#include "ui/still/grab.h"

#include <gst/app/app.h>

#include "ui/media/elements.h"

#define PATIENCE_SECONDS 15
#define LOOK (20 * GST_MSECOND)

/* Why the source has failed, or NULL if it has not. */
static gchar *
find_failure (GstElement *pipeline)
{
  for (;;) {
    g_autoptr (GstMessage) message =
        gst_bus_pop_filtered (GST_ELEMENT_BUS (pipeline), GST_MESSAGE_ERROR | GST_MESSAGE_ELEMENT);
    g_autoptr (GError) error = NULL;

    if (!message)
      return NULL;
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
      gst_message_parse_error (message, &error, NULL);
      return g_strdup (error->message);
    }

    const GstStructure *report = gst_message_get_structure (message);

    if (gst_message_has_name (message, "quadsrc") && gst_structure_has_field (report, "reason"))
      return g_strdup (gst_structure_get_string (report, "reason"));
  }
}

static GstSample *
await_frame (GstElement *pipeline, GTimeSpan delay, GError **error)
{
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GstSample) latest = NULL;
  gint64 deadline = g_get_monotonic_time () + PATIENCE_SECONDS * G_TIME_SPAN_SECOND;

  while (g_get_monotonic_time () < deadline && !gst_app_sink_is_eos (GST_APP_SINK (sink))) {
    GstSample *frame = gst_app_sink_try_pull_sample (GST_APP_SINK (sink), LOOK);
    g_autofree gchar *failure = frame ? NULL : find_failure (pipeline);

    if (failure)
      return qm_still_refuse (error, "%s", failure);
    if (!frame)
      continue;
    if (latest)
      gst_sample_unref (latest);
    else
      deadline = g_get_monotonic_time () + delay;
    latest = frame;
  }
  if (latest)
    return g_steal_pointer (&latest);
  if (gst_app_sink_is_eos (GST_APP_SINK (sink)))
    return qm_still_refuse (error, "it has no picture");
  return qm_still_refuse (error, "no picture has come in %d s", PATIENCE_SECONDS);
}

static QmStill *
take (GstElement *pipeline, GTimeSpan delay, GError **error)
{
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstSample) frame = await_frame (pipeline, delay, error);

  return frame ? qm_still_from_sample (frame, error) : NULL;
}

QmStill *
qm_still_grab (const gchar *location, GTimeSpan delay, GError **error)
{
  g_autoptr (GstElement) pipeline = qm_elements_parse (error,
      "quadsrc name=source width=4096 height=4096  source.video ! "
      "appsink name=sink sync=false async=false max-buffers=1 enable-last-sample=false");

  if (!pipeline)
    return NULL;
  gst_object_ref_sink (pipeline);

  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (pipeline), "source");
  g_autofree gchar *problem = NULL, *name = NULL;

  g_object_set (source, "location", location, NULL);
  g_object_get (source, "problem", &problem, "display-location", &name, NULL);

  QmStill *still = problem ? qm_still_refuse (error, "%s", problem) : take (pipeline, delay, error);

  gst_element_set_state (pipeline, GST_STATE_NULL);
  if (still)
    still->camera = g_steal_pointer (&name);
  else
    g_prefix_error (error, "cannot take a picture from %s: ", name);
  return still;
}
