/* FFmpeg's scale and xstack, as a filter graph in this process, on one thread. It reads the scene's
 * frames where they lie, uses its quickest bilinear scaler, and is not asked to change a matrix. */

#include <libavfilter/buffersink.h>
#include <libavfilter/buffersrc.h>

#include "tests/bench/video/bench.h"

static const gchar *
format_name (const GstVideoInfo *info)
{
  static const gchar *const names[] = {
    [GST_VIDEO_FORMAT_I420] = "yuv420p",
    [GST_VIDEO_FORMAT_NV12] = "nv12",
    [GST_VIDEO_FORMAT_Y42B] = "yuv422p",
    [GST_VIDEO_FORMAT_YUY2] = "yuyv422",
    [GST_VIDEO_FORMAT_BGRx] = "bgr0",
  };

  return names[GST_VIDEO_INFO_FORMAT (info)];
}

static gchar *
describe_graph (const Scene *scene)
{
  GString *graph = g_string_new (NULL);
  g_autoptr (GString) layout = g_string_new (NULL);
  gboolean full_range = scene->camera.colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255;

  for (gint i = 0; i < scene->n_cameras; i++) {
    QmRect place = scene_place (scene, i);

    g_string_append_printf (graph,
        "buffer@%d=video_size=%dx%d:pix_fmt=%s:time_base=1/30:frame_rate=30,"
        "scale=%d:%d:flags=fast_bilinear:in_range=%s:out_range=limited,"
        "format=%s[s%d];",
        i, scene->camera.width, scene->camera.height, format_name (&scene->camera), place.width,
        place.height, full_range ? "full" : "limited", format_name (&scene->output), i);
    g_string_append_printf (layout, "%s%d_%d", i > 0 ? "|" : "", place.x, place.y);
  }
  for (gint i = 0; i < scene->n_cameras; i++)
    g_string_append_printf (graph, "[s%d]", i);
  if (scene->n_cameras > 1)
    g_string_append_printf (graph, "xstack=inputs=%d:layout=%s,", scene->n_cameras, layout->str);
  g_string_append (graph, "buffersink@out");
  return g_string_free (graph, FALSE);
}

static AVFilterGraph *
graph_new (const Scene *scene)
{
  g_autofree gchar *description = describe_graph (scene);
  AVFilterGraph *graph = avfilter_graph_alloc ();

  graph->nb_threads = 1;
  if (avfilter_graph_parse_ptr (graph, description, NULL, NULL, NULL) < 0 ||
      avfilter_graph_config (graph, NULL) < 0)
    g_error ("FFmpeg refuses %s", description);
  return graph;
}

static void
leave_alone (void *opaque, uint8_t *data)
{
}

/* The scene's frames are plain memory, which stays where it is when it is unmapped. */
static void
feed (AVFilterContext *source, const GstVideoInfo *info, GstBuffer *buffer, gint number)
{
  AVFrame *frame = av_frame_alloc ();
  GstMapInfo map;

  gst_buffer_map (buffer, &map, GST_MAP_READ);
  frame->buf[0] = av_buffer_create (map.data, map.size, leave_alone, NULL, AV_BUFFER_FLAG_READONLY);
  for (guint i = 0; i < GST_VIDEO_INFO_N_PLANES (info); i++) {
    frame->data[i] = map.data + info->offset[i];
    frame->linesize[i] = info->stride[i];
  }
  frame->format = source->outputs[0]->format;
  frame->width = info->width;
  frame->height = info->height;
  frame->pts = number;
  if (av_buffersrc_add_frame (source, frame) < 0)
    g_error ("FFmpeg refuses a frame");
  av_frame_free (&frame);
  gst_buffer_unmap (buffer, &map);
}

gdouble
run_ffmpeg (Scene *scene)
{
  AVFilterGraph *graph = graph_new (scene);
  AVFilterContext *sink = avfilter_graph_get_filter (graph, "buffersink@out");
  AVFilterContext *sources[MAX_CAMERAS];
  AVFrame *output = av_frame_alloc ();
  gint n_cameras = scene->n_cameras;
  gdouble start = 0;

  for (gint i = 0; i < n_cameras; i++) {
    g_autofree gchar *name = g_strdup_printf ("buffer@%d", i);

    sources[i] = avfilter_graph_get_filter (graph, name);
  }
  for (gint n = 0; n < WARM_UP_FRAMES + TIMED_FRAMES; n++) {
    if (n == WARM_UP_FRAMES)
      start = cpu_milliseconds ();
    for (gint i = 0; i < n_cameras; i++)
      feed (sources[i], &scene->camera, scene_next_frame (scene), n);
    if (av_buffersink_get_frame (sink, output) < 0 || output->height != scene->output.height)
      g_error ("FFmpeg makes no frame %d", n);
    av_frame_unref (output);
  }

  gdouble cost = (cpu_milliseconds () - start) / TIMED_FRAMES;

  av_frame_free (&output);
  avfilter_graph_free (&graph);
  return cost;
}
