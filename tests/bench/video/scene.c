#include "tests/bench/video/bench.h"

#include "tests/bench/cpu.h"

/* A level of its own and some noise, all in the middle of the range. */
static GstBuffer *
frame_new (gsize size, gint index)
{
  GstAllocationParams params = { .align = 63 };
  GstBuffer *frame = gst_buffer_new_allocate (NULL, size, &params);
  GstMapInfo map;

  gst_buffer_map (frame, &map, GST_MAP_WRITE);
  for (guint32 i = 0; i < size; i++)
    map.data[i] = 90 + index * 29 % 71 + ((i + index) * 2654435761u >> 30);
  gst_buffer_unmap (frame, &map);
  return frame;
}

Scene *
scene_new (const Case *spec)
{
  Scene *scene = g_new0 (Scene, 1);
  gint zoom = spec->makes_4k ? 2 : 1;

  scene->spec = spec;
  scene->n_frames = spec->height > 1080 ? N_4K_FRAMES : N_FRAMES;
  scene->n_cameras = spec->grid * spec->grid;
  gst_video_info_set_format (&scene->camera, spec->format, spec->width, spec->height);
  gst_video_colorimetry_from_string (&scene->camera.colorimetry, spec->colorimetry);
  gst_video_info_set_format (&scene->output, spec->output, 1920 * zoom, 1080 * zoom);
  scene->camera.fps_n = scene->output.fps_n = 30;
  for (guint i = 0; i < scene->n_frames; i++)
    scene->frames[i] = frame_new (scene->camera.size, i);
  return scene;
}

void
scene_free (Scene *scene)
{
  for (guint i = 0; i < scene->n_frames; i++)
    gst_buffer_unref (scene->frames[i]);
  g_free (scene);
}

GstBuffer *
scene_next_frame (Scene *scene)
{
  return scene->frames[scene->next_frame++ % scene->n_frames];
}

QmRect
scene_place (const Scene *scene, gint camera)
{
  gint grid = scene->spec->grid;
  gint cell = scene->output.width / grid, height = scene->output.height / grid;
  gint width = height * scene->camera.width / scene->camera.height;

  return (
      QmRect){ camera % grid * cell + (cell - width) / 2, camera / grid * height, width, height };
}

gdouble
cpu_milliseconds (void)
{
  return 1e3 * cpu_of_self ();
}
