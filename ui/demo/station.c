#include "ui/demo/station.h"

#include <gst/audio/audio.h>
#include <gst/video/video.h>
#include <string.h>

#include "ui/media/feed.h"

#define BLOCKS_A_SECOND 50
#define CAIRO_VIDEO_FORMAT                                                                         \
  (G_BYTE_ORDER == G_LITTLE_ENDIAN ? GST_VIDEO_FORMAT_BGRx : GST_VIDEO_FORMAT_xRGB)

/* As in a real building, no two cameras are alike. */
static const struct {
  const gchar *name;
  GstVideoFormat format;
  gint width, height, rate;
} stations[QM_N_PLACES] = {
  [QM_PLACE_FRONT_DESK] = { "Front desk", GST_VIDEO_FORMAT_I420, 1280, 720, 30 },
  [QM_PLACE_LIBRARY] = { "Library", GST_VIDEO_FORMAT_NV12, 960, 540, 25 },
  [QM_PLACE_WORKSHOP] = { "Workshop", GST_VIDEO_FORMAT_YUY2, 800, 600, 15 },
  [QM_PLACE_GREENHOUSE] = { "Greenhouse", GST_VIDEO_FORMAT_BGRx, 640, 360, 30 },
};

typedef struct {
  const QmScript *script;
  QmPlace place;
  GstCaps *caps;
  guint64 n_sent;
} Device;

typedef struct {
  Device device;
  GstVideoInfo info;
  GstVideoInfo canvas_info;
  GstVideoConverter *converter;
  cairo_surface_t *room;
  GstBuffer *frame; /* shows @pose */
  QmPose pose;
} Camera;

const gchar *
qm_station_name (QmPlace place)
{
  return stations[place].name;
}

static void
device_free (gpointer data)
{
  Device *device = data;

  gst_caps_unref (device->caps);
  g_free (device);
}

static GstSample *
send_next (Device *device, GstBuffer *buffer, gint rate)
{
  GstClockTime start = gst_util_uint64_scale_int (device->n_sent++, GST_SECOND, rate);
  GstClockTime end = gst_util_uint64_scale_int (device->n_sent, GST_SECOND, rate);

  return qm_feed_sample_new (buffer, device->caps, start, end - start);
}

static void
enter_stage (cairo_t *cr, const GstVideoInfo *info)
{
  gdouble scale = (gdouble) info->width / QM_STAGE_WIDTH;

  cairo_translate (cr, 0, (info->height - scale * QM_STAGE_HEIGHT) / 2);
  cairo_scale (cr, scale, scale);
}

static void
draw (Camera *camera, GstVideoFrame *canvas)
{
  cairo_surface_t *surface = cairo_image_surface_create_for_data (canvas->data[0],
      CAIRO_FORMAT_RGB24, canvas->info.width, canvas->info.height, canvas->info.stride[0]);
  cairo_t *cr = cairo_create (surface);

  cairo_set_source_surface (cr, camera->room, 0, 0);
  cairo_paint (cr);
  enter_stage (cr, &camera->info);
  qm_figure_draw (cr, camera->device.place, &camera->pose);
  cairo_destroy (cr);
  cairo_surface_destroy (surface);
}

static void
shoot (Camera *camera)
{
  g_autoptr (GstBuffer) drawing = gst_buffer_new_allocate (NULL, camera->canvas_info.size, NULL);
  GstVideoFrame canvas, frame;

  gst_clear_buffer (&camera->frame);
  camera->frame = gst_buffer_new_allocate (NULL, camera->info.size, NULL);
  gst_video_frame_map (&canvas, &camera->canvas_info, drawing, GST_MAP_READWRITE);
  gst_video_frame_map (&frame, &camera->info, camera->frame, GST_MAP_WRITE);
  draw (camera, &canvas);
  gst_video_converter_frame (camera->converter, &canvas, &frame);
  gst_video_frame_unmap (&frame);
  gst_video_frame_unmap (&canvas);
}

static GstSample *
next_frame (GstElement *feed, gpointer data)
{
  Camera *camera = data;
  Device *device = &camera->device;
  gint rate = camera->info.fps_n;
  QmPose pose = qm_script_get_pose (device->script, device->place, (gdouble) device->n_sent / rate);

  if (!camera->frame || memcmp (&pose, &camera->pose, sizeof pose) != 0) {
    camera->pose = pose;
    shoot (camera);
  }
  return send_next (device, camera->frame, rate);
}

static void
camera_free (gpointer data)
{
  Camera *camera = data;

  gst_clear_buffer (&camera->frame);
  gst_video_converter_free (camera->converter);
  cairo_surface_destroy (camera->room);
  device_free (camera);
}

GstElement *
qm_station_add_camera (GstBin *bin, const QmScript *script, QmPlace place, GError **error)
{
  Camera *camera = g_new0 (Camera, 1);
  gint width = stations[place].width, height = stations[place].height;

  gst_video_info_set_format (&camera->info, stations[place].format, width, height);
  gst_video_info_set_format (&camera->canvas_info, CAIRO_VIDEO_FORMAT, width, height);
  camera->info.fps_n = camera->canvas_info.fps_n = stations[place].rate;
  camera->device = (Device){ script, place, gst_video_info_to_caps (&camera->info) };
  camera->converter = gst_video_converter_new (&camera->canvas_info, &camera->info, NULL);
  camera->room = cairo_image_surface_create (CAIRO_FORMAT_RGB24, width, height);

  cairo_t *cr = cairo_create (camera->room);
  enter_stage (cr, &camera->info);
  qm_room_draw (cr, place);
  cairo_destroy (cr);
  return qm_feed_add (bin, next_frame, camera, camera_free, error);
}

static GstSample *
next_block (GstElement *feed, gpointer data)
{
  Device *device = data;
  gfloat samples[QM_VOICE_RATE / BLOCKS_A_SECOND];

  qm_script_get_sound (device->script, device->place, device->n_sent * G_N_ELEMENTS (samples),
      samples, G_N_ELEMENTS (samples));

  g_autoptr (GstBuffer) block = gst_buffer_new_memdup (samples, sizeof samples);
  return send_next (device, block, BLOCKS_A_SECOND);
}

GstElement *
qm_station_add_microphone (GstBin *bin, const QmScript *script, QmPlace place, GError **error)
{
  Device *device = g_new (Device, 1);
  GstAudioInfo info;

  gst_audio_info_set_format (&info, GST_AUDIO_FORMAT_F32, QM_VOICE_RATE, 1, NULL);
  *device = (Device){ script, place, gst_audio_info_to_caps (&info) };
  return qm_feed_add (bin, next_block, device, device_free, error);
}
