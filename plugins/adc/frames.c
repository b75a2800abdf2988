#include "plugins/adc/frames.h"

void
gst_quad_adc_describe (const QmWindow *window, GstVideoInfo *info)
{
  const QmStandard *standard = window->standard;
  gboolean interlaced = window->n_fields == 2;

  gst_video_info_set_interlaced_format (info,
      window->line.color ? GST_VIDEO_FORMAT_Y42B : GST_VIDEO_FORMAT_GRAY8,
      interlaced ? GST_VIDEO_INTERLACE_MODE_INTERLEAVED : GST_VIDEO_INTERLACE_MODE_PROGRESSIVE,
      window->line.width, window->height);
  gst_util_fraction_multiply (standard->frame_rate_n, standard->frame_rate_d, 2, window->n_fields,
      &info->fps_n, &info->fps_d);
  gst_util_fraction_multiply (window->aspect_n, window->aspect_d, 1, 1, &info->par_n, &info->par_d);
  if (interlaced) {
    GST_VIDEO_INFO_FIELD_ORDER (info) = standard->top_first
        ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
        : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
  }
  if (window->line.color) {
    gst_video_colorimetry_from_string (&info->colorimetry, GST_VIDEO_COLORIMETRY_BT601);
    info->chroma_site = GST_VIDEO_CHROMA_SITE_H_COSITED;
  }
}

gboolean
gst_quad_adc_read_out (const QmBank *bank, const GstVideoInfo *info, GstBuffer *buffer)
{
  GstVideoFrame frame;

  if (!gst_video_frame_map (&frame, info, buffer, GST_MAP_WRITE))
    return FALSE;
  for (guint i = 0; i < GST_VIDEO_FRAME_N_PLANES (&frame); i++) {
    guint8 *plane = GST_VIDEO_FRAME_PLANE_DATA (&frame, i);

    for (gint y = 0; y < info->height; y++) {
      memcpy (plane + y * GST_VIDEO_FRAME_PLANE_STRIDE (&frame, i),
          bank->planes[i] + y * bank->strides[i], bank->strides[i]);
    }
  }
  gst_video_frame_unmap (&frame);

  if (GST_VIDEO_INFO_IS_INTERLACED (info))
    GST_BUFFER_FLAG_SET (buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED);
  if (GST_VIDEO_INFO_FIELD_ORDER (info) == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST)
    GST_BUFFER_FLAG_SET (buffer, GST_VIDEO_BUFFER_FLAG_TFF);
  return TRUE;
}
