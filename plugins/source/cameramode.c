#include "plugins/source/cameramode.h"

#include <gst/video/video.h>

/* 24 of 30 frames/s is fluid enough not to give up resolution for the rest. */
#define FLUID_SHARE 0.8
/* 29.97 frames/s is as good as 30. */
#define FULL_SHARE 0.99

/* Higher is better, and an earlier one outweighs all that follow. */
enum {
  MERIT_FITS,
  MERIT_FLUID,
  MERIT_SIZE,
  MERIT_FULL_RATE,
  MERIT_RAW,
  MERIT_NO_SPARE_FRAMES,
  MERIT_FORMAT,
  N_MERITS
};

typedef struct {
  gdouble of[N_MERITS];
} Merits;

static gint
format_merit (const gchar *name)
{
  GstVideoFormat format = name ? gst_video_format_from_string (name) : GST_VIDEO_FORMAT_UNKNOWN;

  switch (format) {
    case GST_VIDEO_FORMAT_I420:
    case GST_VIDEO_FORMAT_YV12:
    case GST_VIDEO_FORMAT_NV12:
      return 3;
    case GST_VIDEO_FORMAT_YUY2:
    case GST_VIDEO_FORMAT_UYVY:
      return 2;
    default:
      return GST_VIDEO_FORMAT_INFO_IS_GRAY (gst_video_format_get_info (format)) ? 0 : 1;
  }
}

static Merits
judge (const GstStructure *mode, const GstQuadModeHint *hint)
{
  gint width = 0, height = 0, fps_n = 0, fps_d = 1;

  gst_structure_get_int (mode, "width", &width);
  gst_structure_get_int (mode, "height", &height);
  gst_structure_get_fraction (mode, "framerate", &fps_n, &fps_d);

  gboolean fits = width <= hint->width && height <= hint->height;
  gdouble area = (gdouble) width * height;
  gdouble share = (gdouble) fps_n * hint->fps_d / ((gdouble) fps_d * hint->fps_n);

  return (Merits){ {
      [MERIT_FITS] = fits,
      [MERIT_FLUID] = MIN (share, FLUID_SHARE),
      [MERIT_SIZE] = fits ? area : -area,
      [MERIT_FULL_RATE] = MIN (share, FULL_SHARE),
      [MERIT_RAW] = gst_structure_has_name (mode, "video/x-raw"),
      [MERIT_NO_SPARE_FRAMES] = -share,
      [MERIT_FORMAT] = format_merit (gst_structure_get_string (mode, "format")),
  } };
}

static gboolean
is_better (const Merits *merits, const Merits *other)
{
  for (guint i = 0; i < N_MERITS; i++) {
    if (merits->of[i] != other->of[i])
      return merits->of[i] > other->of[i];
  }
  return FALSE;
}

/* The driver settles the other fields, and may not know them until it streams. */
static gboolean
names_the_mode (GQuark field, GValue *value, gpointer unused)
{
  static const gchar *const fields[] = { "format", "width", "height", "framerate", NULL };

  return g_strv_contains (fields, g_quark_to_string (field));
}

static void
narrow_size (GstStructure *mode, const gchar *field, gint wanted)
{
  const GValue *range = gst_structure_get_value (mode, field);

  if (!range || !GST_VALUE_HOLDS_INT_RANGE (range))
    return;

  gint size =
      CLAMP (wanted, gst_value_get_int_range_min (range), gst_value_get_int_range_max (range));
  gst_structure_set (
      mode, field, G_TYPE_INT, size - size % gst_value_get_int_range_step (range), NULL);
}

static GstCaps *
list_modes (const GstCaps *offered)
{
  g_autoptr (GstCaps) usable = gst_caps_from_string ("video/x-raw; image/jpeg");
  GstCaps *modes = gst_caps_intersect_full ((GstCaps *) offered, usable, GST_CAPS_INTERSECT_FIRST);

  modes = gst_caps_make_writable (modes);
  for (guint i = 0; i < gst_caps_get_size (modes); i++)
    gst_structure_filter_and_map_in_place (gst_caps_get_structure (modes, i), names_the_mode, NULL);
  return gst_caps_normalize (modes);
}

GstCaps *
gst_quad_camera_mode_choose (const GstCaps *offered, const GstQuadModeHint *hint)
{
  g_autoptr (GstCaps) modes = list_modes (offered);
  const GstStructure *best = NULL;
  Merits best_merits = { 0 };

  for (guint i = 0; i < gst_caps_get_size (modes); i++) {
    GstStructure *mode = gst_caps_get_structure (modes, i);

    narrow_size (mode, "width", hint->width);
    narrow_size (mode, "height", hint->height);
    if (gst_structure_has_field (mode, "framerate"))
      gst_structure_fixate_field_nearest_fraction (mode, "framerate", hint->fps_n, hint->fps_d);

    Merits merits = judge (mode, hint);
    if (!best || is_better (&merits, &best_merits)) {
      best = mode;
      best_merits = merits;
    }
  }
  return best ? gst_caps_new_full (gst_structure_copy (best), NULL) : NULL;
}
