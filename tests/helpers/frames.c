#include "tests/helpers/frames.h"

#include <math.h>

static guint32
to_byte (gdouble value)
{
  return lround (255 * CLAMP (value, 0, 1));
}

guint32
test_frame_color (GstSample *frame, gint x, gint y)
{
  GstVideoInfo info;
  GstVideoFrame mapped;
  gint offsets[GST_VIDEO_MAX_COMPONENTS], scales[GST_VIDEO_MAX_COMPONENTS];
  gdouble values[3] = { 0 }, kr = 0, kb = 0;

  g_assert_true (gst_video_info_from_caps (&info, gst_sample_get_caps (frame)));
  g_assert_true (gst_video_frame_map (&mapped, &info, gst_sample_get_buffer (frame), GST_MAP_READ));
  gst_video_color_range_offsets (info.colorimetry.range, info.finfo, offsets, scales);
  for (guint c = 0; c < MIN (3, GST_VIDEO_INFO_N_COMPONENTS (&info)); c++) {
    const guint8 *pixel = GST_VIDEO_FRAME_COMP_DATA (&mapped, c) +
        (y >> info.finfo->h_sub[c]) * GST_VIDEO_FRAME_COMP_STRIDE (&mapped, c) +
        (x >> info.finfo->w_sub[c]) * GST_VIDEO_FRAME_COMP_PSTRIDE (&mapped, c);

    values[c] = (gdouble) (*pixel - offsets[c]) / scales[c];
  }
  gst_video_frame_unmap (&mapped);

  if (!GST_VIDEO_INFO_IS_RGB (&info)) {
    gst_video_color_matrix_get_Kr_Kb (info.colorimetry.matrix, &kr, &kb);

    gdouble red = values[0] + 2 * (1 - kr) * values[2];
    gdouble blue = values[0] + 2 * (1 - kb) * values[1];

    values[1] = (values[0] - kr * red - kb * blue) / (1 - kr - kb);
    values[0] = red;
    values[2] = blue;
  }
  return to_byte (values[0]) << 16 | to_byte (values[1]) << 8 | to_byte (values[2]);
}

guint32
test_frame_quadrant (GstSample *frame, guint seat)
{
  GstVideoInfo info;
  guint column = (seat - 1) % 2, row = (seat - 1) / 2;

  g_assert_true (gst_video_info_from_caps (&info, gst_sample_get_caps (frame)));
  return test_frame_color (
      frame, info.width * (2 * column + 1) / 4, info.height * (2 * row + 1) / 4);
}

gint
test_color_distance (guint32 color, guint32 other)
{
  gint distance = 0;

  for (gint shift = 0; shift < 24; shift += 8) {
    gint difference = (gint) (color >> shift & 0xff) - (gint) (other >> shift & 0xff);

    distance = MAX (distance, ABS (difference));
  }
  return distance;
}
