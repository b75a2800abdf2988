#include "ui/still/raw.h"

#include <math.h>
#include <string.h>

/* BT.601. */
#define RED_SHARE 0.299
#define BLUE_SHARE 0.114
#define GREEN_SHARE (1 - RED_SHARE - BLUE_SHARE)

/* A colour difference in 6 bits is the top of BT.601's 8. */
#define NO_COLOR 32
#define MAX_DIFFERENCE 63
#define DIFFERENCE_SPAN (224.0 / 4)

typedef struct {
  gint width, height, n_fields;
  gint black, white;
  gint square_width; /* 4:3 at this height */
} Raster;

static const Raster *
raster_of (gsize size)
{
  static const Raster motion = { 104, 256, 1, 64, 255, 342 };
  static const Raster frame_store = { 512, 512, 2, 16, 235, 682 };

  return size == QM_RAW_MOTION_SIZE ? &motion : &frame_store;
}

static gsize
offset_of_row (const Raster *raster, gint y)
{
  gint line = y % raster->n_fields * (raster->height / raster->n_fields) + y / raster->n_fields;

  return (gsize) line * raster->width;
}

static guint8 *
row_of (GdkPixbuf *pixels, gint y)
{
  return gdk_pixbuf_get_pixels (pixels) + (gsize) y * gdk_pixbuf_get_rowstride (pixels);
}

static guint8
to_code (gdouble value, gint max)
{
  return (guint8) fmin (fmax (value + 0.5, 0), max);
}

/* The 6 bits may be at either end of the byte. */
static gint
shift_of_differences (const guint8 *planes)
{
  for (gsize i = QM_RAW_PLANE_SIZE; i < QM_RAW_COLOR_SIZE; i++) {
    if (planes[i] > MAX_DIFFERENCE)
      return 2;
  }
  return 0;
}

static gdouble
difference (guint code, gdouble share)
{
  return ((gint) code - NO_COLOR) / DIFFERENCE_SPAN * 2 * (1 - share);
}

QmStill *
qm_still_from_planes (GBytes *planes)
{
  gsize size;
  const guint8 *data = g_bytes_get_data (planes, &size);
  const Raster *raster = raster_of (size);
  gboolean has_color = size == QM_RAW_COLOR_SIZE;
  gint shift = has_color ? shift_of_differences (data) : 0;
  g_autoptr (QmStill) samples =
      qm_still_new (gdk_pixbuf_new (GDK_COLORSPACE_RGB, FALSE, 8, raster->width, raster->height));

  for (gint y = 0; y < raster->height; y++) {
    const guint8 *code = data + offset_of_row (raster, y);
    guint8 *pixel = row_of (samples->pixels, y);

    for (gint x = 0; x < raster->width; x++, code++, pixel += 3) {
      gdouble luma = (gdouble) (*code - raster->black) / (raster->white - raster->black);
      gdouble red = has_color ? difference (code[QM_RAW_PLANE_SIZE] >> shift, RED_SHARE) : 0;
      gdouble blue = has_color ? difference (code[2 * QM_RAW_PLANE_SIZE] >> shift, BLUE_SHARE) : 0;

      pixel[0] = to_code (255 * (luma + red), 255);
      pixel[1] = to_code (255 * (luma - (RED_SHARE * red + BLUE_SHARE * blue) / GREEN_SHARE), 255);
      pixel[2] = to_code (255 * (luma + blue), 255);
    }
  }

  QmStill *still = qm_still_scale (samples, raster->square_width, raster->height);

  still->planes = g_bytes_ref (planes);
  return still;
}

/* A picture of another shape gets black bars. */
static GdkPixbuf *
sample (QmStill *still, const Raster *raster)
{
  gdouble shape = (gdouble) qm_still_get_width (still) / qm_still_get_height (still);
  gdouble excess = shape * raster->height / raster->square_width;
  g_autoptr (QmStill) fitted = qm_still_scale (
      still, round (raster->width * fmin (excess, 1)), round (raster->height / fmax (excess, 1)));
  gint width = qm_still_get_width (fitted), height = qm_still_get_height (fitted);
  GdkPixbuf *samples = gdk_pixbuf_new (GDK_COLORSPACE_RGB, FALSE, 8, raster->width, raster->height);

  gdk_pixbuf_fill (samples, 0);
  gdk_pixbuf_copy_area (fitted->pixels, 0, 0, width, height, samples, (raster->width - width) / 2,
      (raster->height - height) / 2);
  return samples;
}

static GBytes *
digitise (QmStill *still, gsize size)
{
  const Raster *raster = raster_of (size);
  g_autoptr (GdkPixbuf) samples = sample (still, raster);
  guint8 *data = g_malloc (size);

  for (gint y = 0; y < raster->height; y++) {
    guint8 *code = data + offset_of_row (raster, y);
    const guint8 *pixel = row_of (samples, y);

    for (gint x = 0; x < raster->width; x++, code++, pixel += 3) {
      gdouble luma = (RED_SHARE * pixel[0] + GREEN_SHARE * pixel[1] + BLUE_SHARE * pixel[2]) / 255;
      gdouble red = (pixel[0] / 255.0 - luma) / difference (NO_COLOR + 1, RED_SHARE);
      gdouble blue = (pixel[2] / 255.0 - luma) / difference (NO_COLOR + 1, BLUE_SHARE);

      *code = to_code (raster->black + luma * (raster->white - raster->black), 255);
      if (size == QM_RAW_COLOR_SIZE) {
        code[QM_RAW_PLANE_SIZE] = to_code (NO_COLOR + red, MAX_DIFFERENCE);
        code[2 * QM_RAW_PLANE_SIZE] = to_code (NO_COLOR + blue, MAX_DIFFERENCE);
      }
    }
  }
  return g_bytes_new_take (data, size);
}

GBytes *
qm_still_to_planes (QmStill *still, gsize size)
{
  gsize kept = still->planes ? g_bytes_get_size (still->planes) : 0;

  if (kept == size || (kept == QM_RAW_COLOR_SIZE && size == QM_RAW_PLANE_SIZE))
    return g_bytes_new_from_bytes (still->planes, 0, size);
  if (kept != QM_RAW_PLANE_SIZE || size != QM_RAW_COLOR_SIZE)
    return digitise (still, size);

  guint8 *data = memset (g_malloc (size), NO_COLOR, size);

  memcpy (data, g_bytes_get_data (still->planes, NULL), kept);
  return g_bytes_new_take (data, size);
}
