/* The contenders that are elements, each in the same pipeline: appsrc to mixer to fakesink. */

#include <gst/app/app.h>

#include "tests/bench/video/bench.h"

typedef struct {
  const gchar *description;
  void (*configure_pad) (GstPad *pad, QmRect place);
} Mixer;

typedef struct {
  gint n_frames;
  gdouble start, end;
  GstBuffer *last;
} Watch;

/* The default resampler is cubic, and several times slower. */
static void
configure_compositor_pad (GstPad *pad, QmRect place)
{
  g_autoptr (GstStructure) config =
      gst_structure_new ("GstVideoConverter", GST_VIDEO_CONVERTER_OPT_RESAMPLER_METHOD,
          GST_TYPE_VIDEO_RESAMPLER_METHOD, GST_VIDEO_RESAMPLER_METHOD_LINEAR, NULL);

  g_object_set (pad, "xpos", place.x, "ypos", place.y, "width", place.width, "height", place.height,
      "converter-config", config, NULL);
}

static const Mixer compositor = { "compositor background=black max-threads=1",
  configure_compositor_pad };
static const Mixer quadmix = { "quadmix layout=auto" };

static void
on_handoff (GstElement *sink, GstBuffer *frame, GstPad *pad, Watch *watch)
{
  watch->n_frames++;
  if (watch->n_frames == WARM_UP_FRAMES) {
    watch->start = cpu_milliseconds ();
  } else if (watch->n_frames == WARM_UP_FRAMES + TIMED_FRAMES) {
    watch->end = cpu_milliseconds ();
    watch->last = gst_buffer_copy_deep (frame);
  }
}

static GstElement *
add_camera (GstElement *pipeline, const Mixer *mixer, const Scene *scene, gint index)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (pipeline), "mixer");
  g_autoptr (GstPad) pad = gst_element_request_pad_simple (element, "sink_%u");
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&scene->camera);
  GstElement *source = gst_element_factory_make_full (
      "appsrc", "caps", caps, "format", GST_FORMAT_TIME, "max-bytes", (guint64) 0, NULL);

  if (mixer->configure_pad)
    mixer->configure_pad (pad, scene_place (scene, index));
  gst_bin_add (GST_BIN (pipeline), source);
  if (!gst_element_link_pads (source, "src", element, GST_PAD_NAME (pad)))
    g_error ("%s refuses the cameras", mixer->description);
  return source;
}

/* All frames are queued before the pipeline starts. They share the scene's memory. */
static void
add_cameras (GstElement *pipeline, const Mixer *mixer, Scene *scene)
{
  GstElement *sources[MAX_CAMERAS];
  gint n_cameras = scene->n_cameras;

  for (gint i = 0; i < n_cameras; i++)
    sources[i] = add_camera (pipeline, mixer, scene, i);
  /* The spare frames keep the sources at work, and the end of the stream out of the timing. */
  for (gint n = 0; n < WARM_UP_FRAMES + TIMED_FRAMES + 12; n++) {
    for (gint i = 0; i < n_cameras; i++) {
      GstBuffer *frame = gst_buffer_copy (scene_next_frame (scene));

      GST_BUFFER_PTS (frame) = gst_util_uint64_scale (n, GST_SECOND, 30);
      GST_BUFFER_DURATION (frame) =
          gst_util_uint64_scale (n + 1, GST_SECOND, 30) - GST_BUFFER_PTS (frame);
      gst_app_src_push_buffer (GST_APP_SRC (sources[i]), frame);
    }
  }
  for (gint i = 0; i < n_cameras; i++)
    gst_app_src_end_of_stream (GST_APP_SRC (sources[i]));
}

static Watch
watch_mixer (const Mixer *mixer, Scene *scene)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&scene->output);
  g_autofree gchar *caps_text = gst_caps_to_string (caps);
  g_autofree gchar *line = g_strdup_printf (
      "%s name=mixer ! %s ! fakesink name=sink signal-handoffs=true enable-last-sample=false",
      mixer->description, caps_text);
  g_autoptr (GstElement) pipeline =
      gst_parse_launch_full (line, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  Watch watch = { 0 };

  if (!pipeline)
    g_error ("%s; run this through \"meson devenv\"", error->message);

  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");

  g_signal_connect (sink, "handoff", G_CALLBACK (on_handoff), &watch);
  add_cameras (pipeline, mixer, scene);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) end = gst_bus_timed_pop_filtered (
      GST_ELEMENT_BUS (pipeline), 120 * GST_SECOND, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

  gst_element_set_state (pipeline, GST_STATE_NULL);
  if (!end || GST_MESSAGE_TYPE (end) == GST_MESSAGE_ERROR || !watch.last)
    g_error (
        "%s stopped after %d frames; GST_DEBUG=2 says why", mixer->description, watch.n_frames);
  return watch;
}

static gdouble
run_mixer (const Mixer *mixer, Scene *scene)
{
  Watch watch = watch_mixer (mixer, scene);

  gst_buffer_unref (watch.last);
  return (watch.end - watch.start) / TIMED_FRAMES;
}

gdouble
run_compositor (Scene *scene)
{
  return run_mixer (&compositor, scene);
}

gdouble
run_quadmix (Scene *scene)
{
  return run_mixer (&quadmix, scene);
}

gdouble
compare_elements (Scene *scene)
{
  const Mixer *mixers[] = { &quadmix, &compositor };
  gsize size = scene->output.stride[0] * scene->output.height;
  guint8 *planes[2];
  gdouble total = 0;

  for (gint i = 0; i < 2; i++) {
    scene->next_frame = 0;

    g_autoptr (GstBuffer) frame = watch_mixer (mixers[i], scene).last;

    gst_buffer_extract_dup (frame, 0, size, (gpointer *) &planes[i], &size);
  }
  for (gsize i = 0; i < size; i++)
    total += ABS (planes[0][i] - planes[1][i]);
  g_free (planes[0]);
  g_free (planes[1]);
  return total / size;
}
