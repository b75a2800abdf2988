#include "plugins/dac/rasters.h"

#define FULL "format = { Y42B, I420, YV12, GRAY8 }, width = 720, "
#define CONFERENCE "format = GRAY8, width = 512, height = 256"

static const struct {
  QmStandardId standard;
  const gchar *size, *look, *rates;
} rasters[] = {
  { QM_STANDARD_PAL, FULL "height = 576", "pixel-aspect-ratio = 12/11, colorimetry = bt601",
      "{ 25/1, 50/1 }" },
  { QM_STANDARD_NTSC, FULL "height = 480", "pixel-aspect-ratio = 10/11, colorimetry = bt601",
      "{ 30000/1001, 60000/1001 }" },
  { QM_STANDARD_PAL, CONFERENCE, "pixel-aspect-ratio = 48/65", "50/1" },
  { QM_STANDARD_NTSC, CONFERENCE, "pixel-aspect-ratio = 8/13", "60000/1001" },
};

/* A source that can make anything takes the first offer. One that cannot is met further down. */
typedef enum {
  OFFER_EXACT,
  OFFER_ANY_RATE,
  OFFER_ANY_LOOK,
  N_OFFERS
} Offer;

GstCaps *
qm_dac_caps_for (QmStandardId standard)
{
  GstCaps *caps = gst_caps_new_empty ();

  for (Offer offer = 0; offer < N_OFFERS; offer++) {
    for (gsize i = 0; i < G_N_ELEMENTS (rasters); i++) {
      if (standard != QM_STANDARD_AUTO && standard != rasters[i].standard)
        continue;

      g_autofree gchar *text = g_strdup_printf ("video/x-raw, %s, framerate = %s%s%s",
          rasters[i].size, offer == OFFER_EXACT ? rasters[i].rates : GST_VIDEO_FPS_RANGE,
          offer == OFFER_ANY_LOOK ? "" : ", ", offer == OFFER_ANY_LOOK ? "" : rasters[i].look);

      caps = gst_caps_merge_structure (caps, gst_structure_from_string (text, NULL));
    }
  }
  return caps;
}

QmStandardId
qm_dac_standard_of (const GstVideoInfo *info)
{
  gdouble rate = (gdouble) info->fps_n / MAX (info->fps_d, 1);
  gboolean ntsc_rate = ABS (rate - 29.97) < 0.01 || ABS (rate - 59.94) < 0.01;

  if (info->width == QM_RASTER_CONFERENCE_WIDTH)
    return ntsc_rate ? QM_STANDARD_NTSC : QM_STANDARD_PAL;
  return info->height == 480 ? QM_STANDARD_NTSC : QM_STANDARD_PAL;
}

QmRasterFormat
qm_dac_format_of (const GstVideoInfo *info)
{
  gboolean color = GST_VIDEO_INFO_IS_YUV (info);
  GstVideoColorRange range = info->colorimetry.range;
  QmRasterFormat format = {
    .raster = info->width == QM_RASTER_CONFERENCE_WIDTH ? QM_RASTER_CONFERENCE : QM_RASTER_FULL,
    .color = color,
    .half_height_chroma = color && GST_VIDEO_INFO_COMP_HEIGHT (info, 1) < info->height,
    .full_range =
        range == GST_VIDEO_COLOR_RANGE_UNKNOWN ? !color : range == GST_VIDEO_COLOR_RANGE_0_255,
  };

  if (!color ||
      !gst_video_color_matrix_get_Kr_Kb (info->colorimetry.matrix, &format.kr, &format.kb))
    gst_video_color_matrix_get_Kr_Kb (GST_VIDEO_COLOR_MATRIX_BT601, &format.kr, &format.kb);
  return format;
}

QmRasterFrame
qm_dac_frame_of (const GstVideoFrame *frame)
{
  QmRasterFrame raster = { .interlaced = GST_VIDEO_FRAME_IS_INTERLACED (frame) };

  for (guint i = 0; i < GST_VIDEO_FRAME_N_COMPONENTS (frame); i++) {
    raster.planes[i] = GST_VIDEO_FRAME_COMP_DATA (frame, i);
    raster.strides[i] = GST_VIDEO_FRAME_COMP_STRIDE (frame, i);
  }
  return raster;
}
