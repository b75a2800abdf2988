/* A camera's way in: through the JPEG decoder or past it, and out to each view. */

#include <gst/video/video.h>

#include "plugins/meeting/stages.h"

static GstPad *
child_pad (GstObject *stage, const gchar *child_name, const gchar *pad_name)
{
  g_autoptr (GstElement) child = gst_bin_get_by_name (GST_BIN (stage), child_name);

  return gst_element_get_static_pad (child, pad_name);
}

/* Leads the camera through the decoder or past it. */
static void
route_camera (GstPad *sink, GstObject *stage, gboolean is_jpeg)
{
  g_autoptr (GstPad) decoder_sink = child_pad (stage, "decoder", "sink");
  g_autoptr (GstPad) decoder_src = child_pad (stage, "decoder", "src");
  g_autoptr (GstPad) converter_sink = child_pad (stage, "converter", "sink");

  if (is_jpeg == gst_pad_is_linked (decoder_src))
    return;

  if (is_jpeg) {
    gst_ghost_pad_set_target (GST_GHOST_PAD (sink), decoder_sink);
    gst_pad_link (decoder_src, converter_sink);
  } else {
    gst_pad_unlink (decoder_src, converter_sink);
    gst_ghost_pad_set_target (GST_GHOST_PAD (sink), converter_sink);
  }
}

static gboolean
camera_event (GstPad *pad, GstObject *stage, GstEvent *event)
{
  GstCaps *caps;

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    gst_event_parse_caps (event, &caps);
    route_camera (
        pad, stage, gst_structure_has_name (gst_caps_get_structure (caps, 0), "image/jpeg"));
  }
  return gst_pad_event_default (pad, stage, event);
}

static GstCaps *
camera_caps (GstObject *stage, GstCaps *filter)
{
  g_autoptr (GstPad) converter_sink = child_pad (stage, "converter", "sink");
  g_autoptr (GstCaps) caps = gst_caps_merge_structure (
      gst_pad_query_caps (converter_sink, NULL), gst_structure_new_empty ("image/jpeg"));

  return filter ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
                : gst_caps_ref (caps);
}

static gboolean
camera_query (GstPad *pad, GstObject *stage, GstQuery *query)
{
  g_autoptr (GstCaps) possible = NULL;
  GstCaps *asked;

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_CAPS:
      gst_query_parse_caps (query, &asked);
      possible = camera_caps (stage, asked);
      gst_query_set_caps_result (query, possible);
      return TRUE;
    case GST_QUERY_ACCEPT_CAPS:
      gst_query_parse_accept_caps (query, &asked);
      possible = camera_caps (stage, asked);
      gst_query_set_accept_caps_result (query, !gst_caps_is_empty (possible));
      return TRUE;
    default:
      return gst_pad_query_default (pad, stage, query);
  }
}

/* Asking the views would stop the camera until each had used up its queue. */
static GstPadProbeReturn
answer_allocation (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  if (GST_QUERY_TYPE (info->data) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;

  gst_query_add_allocation_meta (info->data, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

GstElement *
gst_quad_camera_stage_new (void)
{
  GstElement *stage =
      gst_parse_bin_from_description ("jpegdec name=decoder max-errors=-1 qos=false "
                                      "videoconvert name=converter qos=false ! "
                                      "tee name=tee allow-not-linked=true",
          FALSE, NULL);
  g_autoptr (GstPad) converter_sink = child_pad (GST_OBJECT (stage), "converter", "sink");
  g_autoptr (GstPad) converter_src = child_pad (GST_OBJECT (stage), "converter", "src");
  GstPad *sink = gst_ghost_pad_new ("sink", converter_sink);

  gst_pad_set_event_function (sink, camera_event);
  gst_pad_set_query_function (sink, camera_query);
  gst_element_add_pad (stage, sink);
  gst_pad_add_probe (converter_src, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PUSH,
      answer_allocation, NULL, NULL);
  return stage;
}

/* The tee is linked last. It would take a pad that is not yet active for a failure, and the camera
 * would stop for good. */
void
gst_quad_camera_stage_tap (GstElement *stage, GstPad *sink)
{
  g_autoptr (GstElement) tee = gst_bin_get_by_name (GST_BIN (stage), "tee");
  g_autoptr (GstPad) branch = gst_element_request_pad_simple (tee, "src_%u");
  GstPad *tap = gst_ghost_pad_new_no_target (GST_OBJECT_NAME (branch), GST_PAD_SRC);

  gst_element_add_pad (stage, tap);
  gst_pad_link_full (tap, sink, GST_PAD_LINK_CHECK_NOTHING);
  gst_ghost_pad_set_target (GST_GHOST_PAD (tap), branch);
}

void
gst_quad_camera_stage_untap (GstElement *stage, GstPad *tap)
{
  g_autoptr (GstPad) branch = gst_ghost_pad_get_target (GST_GHOST_PAD (tap));

  gst_element_release_request_pad (GST_PAD_PARENT (branch), branch);
  gst_element_remove_pad (stage, tap);
}
