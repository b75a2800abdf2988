#include "plugins/mix/formats.h"

#define DEFAULT_WIDTH 1920
#define DEFAULT_HEIGHT 1080
#define DEFAULT_RATE 30

static gboolean
fixate_color_format (GstStructure *structure)
{
  static const gchar *const preferred[] = { "I420", "NV12", "BGRx" };
  const GValue *offered = gst_structure_get_value (structure, "format");

  for (guint i = 0; i < G_N_ELEMENTS (preferred); i++) {
    g_auto (GValue) format = G_VALUE_INIT;

    g_value_set_static_string (g_value_init (&format, G_TYPE_STRING), preferred[i]);
    if (gst_value_intersect (NULL, &format, offered)) {
      gst_structure_set_value (structure, "format", &format);
      return TRUE;
    }
  }
  return FALSE;
}

/* Where only one side is given, the other keeps the default shape. */
static void
fixate_size (GstStructure *structure)
{
  gint width = DEFAULT_WIDTH, height;

  if (gst_structure_get_int (structure, "height", &height))
    width = GST_ROUND_UP_2 (height * DEFAULT_WIDTH / DEFAULT_HEIGHT);
  gst_structure_fixate_field_nearest_int (structure, "width", width);
  gst_structure_get_int (structure, "width", &width);
  gst_structure_fixate_field_nearest_int (
      structure, "height", GST_ROUND_UP_2 (width * DEFAULT_HEIGHT / DEFAULT_WIDTH));
}

static void
fixate_colorimetry (GstStructure *structure)
{
  const GstVideoFormatInfo *format = gst_video_format_get_info (
      gst_video_format_from_string (gst_structure_get_string (structure, "format")));

  if (!GST_VIDEO_FORMAT_INFO_IS_YUV (format))
    return;
  if (gst_structure_has_field (structure, "colorimetry"))
    gst_structure_fixate_field_string (structure, "colorimetry", GST_VIDEO_COLORIMETRY_BT709);
  else
    gst_structure_set (structure, "colorimetry", G_TYPE_STRING, GST_VIDEO_COLORIMETRY_BT709, NULL);
}

/* Downstream's first choice that has colour. A converter puts grey first if that is the only format
 * that it could pass through. */
static GstCaps *
choose_format (const GstCaps *offered)
{
  for (guint i = 0; i < gst_caps_get_size (offered); i++) {
    g_autoptr (GstCaps) choice = gst_caps_copy_nth (offered, i);

    if (fixate_color_format (gst_caps_get_structure (choice, 0)))
      return g_steal_pointer (&choice);
  }
  return gst_caps_copy_nth (offered, 0);
}

GstCaps *
qm_mix_fixate_output (const GstCaps *offered)
{
  GstCaps *caps = choose_format (offered);
  GstStructure *structure = gst_caps_get_structure (caps, 0);

  gst_structure_fixate_field (structure, "format");
  fixate_size (structure);
  fixate_colorimetry (structure);
  gst_structure_fixate_field_nearest_fraction (structure, "framerate", DEFAULT_RATE, 1);
  if (gst_structure_has_field (structure, "pixel-aspect-ratio"))
    gst_structure_fixate_field_nearest_fraction (structure, "pixel-aspect-ratio", 1, 1);
  else
    gst_structure_set (structure, "pixel-aspect-ratio", GST_TYPE_FRACTION, 1, 1, NULL);
  return gst_caps_fixate (caps);
}

static QmPixels
pixels_of (GstVideoFormat format)
{
  static const QmPixels pixels[] = {
    [GST_VIDEO_FORMAT_I420] = QM_PIXELS_I420,
    [GST_VIDEO_FORMAT_YV12] = QM_PIXELS_I420,
    [GST_VIDEO_FORMAT_NV12] = QM_PIXELS_NV12,
    [GST_VIDEO_FORMAT_Y42B] = QM_PIXELS_Y42B,
    [GST_VIDEO_FORMAT_Y444] = QM_PIXELS_Y444,
    [GST_VIDEO_FORMAT_YUY2] = QM_PIXELS_YUY2,
    [GST_VIDEO_FORMAT_UYVY] = QM_PIXELS_UYVY,
    [GST_VIDEO_FORMAT_GRAY8] = QM_PIXELS_GRAY8,
    [GST_VIDEO_FORMAT_RGB] = QM_PIXELS_RGB,
    [GST_VIDEO_FORMAT_BGR] = QM_PIXELS_BGR,
    [GST_VIDEO_FORMAT_RGBx] = QM_PIXELS_RGBX,
    [GST_VIDEO_FORMAT_RGBA] = QM_PIXELS_RGBX,
    [GST_VIDEO_FORMAT_BGRx] = QM_PIXELS_BGRX,
    [GST_VIDEO_FORMAT_BGRA] = QM_PIXELS_BGRX,
    [GST_VIDEO_FORMAT_xRGB] = QM_PIXELS_XRGB,
    [GST_VIDEO_FORMAT_ARGB] = QM_PIXELS_XRGB,
    [GST_VIDEO_FORMAT_xBGR] = QM_PIXELS_XBGR,
    [GST_VIDEO_FORMAT_ABGR] = QM_PIXELS_XBGR,
  };

  return pixels[format];
}

static QmMatrix
matrix_of (GstVideoColorMatrix matrix)
{
  switch (matrix) {
    case GST_VIDEO_COLOR_MATRIX_BT709:
    case GST_VIDEO_COLOR_MATRIX_SMPTE240M:
      return QM_MATRIX_BT709;
    case GST_VIDEO_COLOR_MATRIX_BT2020:
      return QM_MATRIX_BT2020;
    default:
      return QM_MATRIX_BT601;
  }
}

static gboolean
is_full_range (const GstVideoInfo *info)
{
  if (info->colorimetry.range == GST_VIDEO_COLOR_RANGE_UNKNOWN)
    return !GST_VIDEO_INFO_IS_YUV (info);
  return info->colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255;
}

/* Mapping a frame has merged the interlacing in its caps with that in its buffer's flags. */
static QmScan
scan_of (const GstVideoFrame *frame)
{
  if (!GST_VIDEO_FRAME_IS_INTERLACED (frame))
    return QM_SCAN_PROGRESSIVE;
  return GST_VIDEO_FRAME_IS_TFF (frame) ? QM_SCAN_TOP_FIRST : QM_SCAN_BOTTOM_FIRST;
}

QmPicture
qm_mix_picture_of (const GstVideoFrame *frame)
{
  const GstVideoInfo *info = &frame->info;
  QmPicture picture = { .format = {
                            .pixels = pixels_of (GST_VIDEO_INFO_FORMAT (info)),
                            .width = info->width,
                            .height = info->height,
                            .matrix = matrix_of (info->colorimetry.matrix),
                            .full_range = is_full_range (info),
                            .scan = scan_of (frame),
                        } };

  /* Going by component puts YV12's planes in I420's order. */
  for (guint i = 0; i < GST_VIDEO_INFO_N_PLANES (info); i++) {
    guint plane = GST_VIDEO_INFO_COMP_PLANE (info, i);

    picture.planes[i] = frame->data[plane];
    picture.strides[i] = info->stride[plane];
  }
  return picture;
}

QmShape
qm_mix_shape_of (const GstVideoInfo *info)
{
  gboolean has_aspect = info->par_n > 0 && info->par_d > 0;

  return (
      QmShape){ info->width, info->height, has_aspect ? (gdouble) info->par_n / info->par_d : 1 };
}
