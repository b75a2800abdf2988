#include "ui/still/still.h"

#include <gst/video/video.h>
#include <math.h>

#define WHITE 0xffffff
#define MAX_FRAME_SIDE 16384

G_DEFINE_QUARK (QmStillError, qm_still_error)

gpointer
qm_still_refuse (GError **error, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_propagate_error (
      error, g_error_new_valist (QM_STILL_ERROR, QM_STILL_ERROR_INVALID, format, args));
  va_end (args);
  return NULL;
}

static GdkPixbuf *
flatten (GdkPixbuf *pixels)
{
  gint width = gdk_pixbuf_get_width (pixels), height = gdk_pixbuf_get_height (pixels);
  GdkPixbuf *flat = gdk_pixbuf_new (GDK_COLORSPACE_RGB, FALSE, 8, width, height);

  gdk_pixbuf_composite_color (pixels, flat, 0, 0, width, height, 0, 0, 1, 1, GDK_INTERP_NEAREST,
      255, 0, 0, 1, WHITE, WHITE);
  g_object_unref (pixels);
  return flat;
}

QmStill *
qm_still_new (GdkPixbuf *pixels)
{
  QmStill *still = g_atomic_rc_box_new0 (QmStill);

  still->pixels = gdk_pixbuf_get_has_alpha (pixels) ? flatten (pixels) : pixels;
  return still;
}

QmStill *
qm_still_ref (QmStill *still)
{
  return g_atomic_rc_box_acquire (still);
}

static void
clear (gpointer data)
{
  QmStill *still = data;

  g_object_unref (still->pixels);
  g_free (still->camera);
  g_clear_pointer (&still->time, g_date_time_unref);
  g_clear_pointer (&still->planes, g_bytes_unref);
}

void
qm_still_unref (QmStill *still)
{
  g_atomic_rc_box_release_full (still, clear);
}

gint
qm_still_get_width (const QmStill *still)
{
  return gdk_pixbuf_get_width (still->pixels);
}

gint
qm_still_get_height (const QmStill *still)
{
  return gdk_pixbuf_get_height (still->pixels);
}

static void
map_pixels (GstVideoFrame *frame, GdkPixbuf *pixels, GstMapFlags flags)
{
  GstVideoInfo info;

  gst_video_info_set_format (
      &info, GST_VIDEO_FORMAT_RGB, gdk_pixbuf_get_width (pixels), gdk_pixbuf_get_height (pixels));
  info.stride[0] = gdk_pixbuf_get_rowstride (pixels);
  info.size = gdk_pixbuf_get_byte_length (pixels);

  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped_full (
      0, gdk_pixbuf_get_pixels (pixels), info.size, 0, info.size, NULL, NULL);

  gst_video_frame_map (frame, &info, buffer, flags);
}

/* Unmaps both. */
static void
convert (GstVideoFrame *from, GstVideoFrame *to)
{
  /* A converter refuses to change either. */
  to->info.interlace_mode = from->info.interlace_mode;
  to->info.fps_n = from->info.fps_n;
  to->info.fps_d = from->info.fps_d;

  GstVideoConverter *converter = gst_video_converter_new (&from->info, &to->info, NULL);

  gst_video_converter_frame (converter, from, to);
  gst_video_converter_free (converter);
  gst_video_frame_unmap (from);
  gst_video_frame_unmap (to);
}

QmStill *
qm_still_from_sample (GstSample *sample, GError **error)
{
  GstCaps *caps = gst_sample_get_caps (sample);
  GstVideoInfo info;
  GstVideoFrame from, to;

  if (!caps || !gst_video_info_from_caps (&info, caps) ||
      GST_VIDEO_INFO_FORMAT (&info) == GST_VIDEO_FORMAT_ENCODED ||
      !gst_video_frame_map (&from, &info, gst_sample_get_buffer (sample), GST_MAP_READ))
    return qm_still_refuse (error, "the camera's frame cannot be read");

  /* Stretched rather than squeezed, so that no detail is lost. */
  gdouble aspect = info.par_n > 0 ? (gdouble) info.par_n / info.par_d : 1;
  GdkPixbuf *pixels = gdk_pixbuf_new (GDK_COLORSPACE_RGB, FALSE, 8,
      MIN (round (info.width * MAX (aspect, 1)), MAX_FRAME_SIDE),
      MIN (round (info.height / MIN (aspect, 1)), MAX_FRAME_SIDE));

  map_pixels (&to, pixels, GST_MAP_WRITE);
  convert (&from, &to);

  QmStill *still = qm_still_new (pixels);

  still->time = g_date_time_new_now_local ();
  return still;
}

GstSample *
qm_still_to_sample (const QmStill *still)
{
  GstVideoInfo info;
  GstVideoFrame from, to;

  gst_video_info_set_format (
      &info, GST_VIDEO_FORMAT_I420, qm_still_get_width (still), qm_still_get_height (still));
  gst_video_colorimetry_from_string (&info.colorimetry, GST_VIDEO_COLORIMETRY_BT709);

  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&info);
  g_autoptr (GstBuffer) buffer = gst_buffer_new_allocate (NULL, info.size, NULL);

  map_pixels (&from, still->pixels, GST_MAP_READ);
  gst_video_frame_map (&to, &info, buffer, GST_MAP_WRITE);
  convert (&from, &to);
  return gst_sample_new (buffer, caps, NULL, NULL);
}

static QmStill *
derive (const QmStill *still, GdkPixbuf *pixels)
{
  QmStill *derived = qm_still_new (pixels);

  derived->camera = g_strdup (still->camera);
  derived->time = still->time ? g_date_time_ref (still->time) : NULL;
  return derived;
}

QmStill *
qm_still_scale (QmStill *still, gint width, gint height)
{
  if (width == qm_still_get_width (still) && height == qm_still_get_height (still))
    return qm_still_ref (still);
  return derive (still,
      gdk_pixbuf_scale_simple (
          still->pixels, MAX (width, 1), MAX (height, 1), GDK_INTERP_BILINEAR));
}

QmStill *
qm_still_shrink (QmStill *still, gint max_width, gint max_height)
{
  gdouble width = qm_still_get_width (still), height = qm_still_get_height (still);
  gdouble factor = fmin (1, fmin (max_width / width, max_height / height));

  return qm_still_scale (still, round (width * factor), round (height * factor));
}

QmStill *
qm_still_to_monochrome (QmStill *still)
{
  QmStill *grey = derive (still, gdk_pixbuf_copy (still->pixels));
  gint width = qm_still_get_width (grey), height = qm_still_get_height (grey);

  for (gint y = 0; y < height; y++) {
    guint8 *pixel =
        gdk_pixbuf_get_pixels (grey->pixels) + (gsize) y * gdk_pixbuf_get_rowstride (grey->pixels);

    for (gint x = 0; x < width; x++, pixel += 3)
      pixel[0] = pixel[1] = pixel[2] = (77 * pixel[0] + 150 * pixel[1] + 29 * pixel[2] + 128) >> 8;
  }
  return grey;
}
