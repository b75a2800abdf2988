/* Whole readouts, against a floating-point model that shares no code with them. */

#include <math.h>
#include <string.h>

#include "mixer/readout/readout.h"

#define UNTOUCHED 0xa5

/* The bytes of a pixel in memory; a YUV format names them for a pair of pixels, or a plane each. */
static const struct {
  const gchar *planes[3];
  gint chroma_width, chroma_height;
} formats[] = {
  [QM_PIXELS_I420] = { { "Y", "U", "V" }, 2, 2 },
  [QM_PIXELS_NV12] = { { "Y", "UV" }, 2, 2 },
  [QM_PIXELS_Y42B] = { { "Y", "U", "V" }, 2, 1 },
  [QM_PIXELS_Y444] = { { "Y", "U", "V" }, 1, 1 },
  [QM_PIXELS_YUY2] = { { "YUYV" }, 2, 1 },
  [QM_PIXELS_UYVY] = { { "UYVY" }, 2, 1 },
  [QM_PIXELS_GRAY8] = { { "Y" }, 1, 1 },
  [QM_PIXELS_RGB] = { { "RGB" }, 1, 1 },
  [QM_PIXELS_BGR] = { { "BGR" }, 1, 1 },
  [QM_PIXELS_RGBX] = { { "RGBX" }, 1, 1 },
  [QM_PIXELS_BGRX] = { { "BGRX" }, 1, 1 },
  [QM_PIXELS_XRGB] = { { "XRGB" }, 1, 1 },
  [QM_PIXELS_XBGR] = { { "XBGR" }, 1, 1 },
};
static const QmPixels outputs[] = { QM_PIXELS_I420, QM_PIXELS_NV12, QM_PIXELS_GRAY8,
  QM_PIXELS_BGRX };

typedef struct {
  guint8 *data; /* NULL if the format lacks the component */
  gint step, stride;
  gint x_sub, y_sub;
} Component;

typedef struct {
  QmPicture picture;
  gboolean rgb;
  gsize sizes[3];
  Component components[3];
} Image;

static gint
divide_up (gint value, gint divisor)
{
  return (value + divisor - 1) / divisor;
}

/* The last row has no padding, so that AddressSanitizer sees any reach beyond it. */
static Image *
image_new (QmFormat format, gint padding)
{
  Image *image = g_new0 (Image, 1);
  gint x_sub = formats[format.pixels].chroma_width, y_sub = formats[format.pixels].chroma_height;

  image->picture.format = format;
  image->rgb = strchr (formats[format.pixels].planes[0], 'R') != NULL;
  for (gint p = 0; p < 3 && formats[format.pixels].planes[p]; p++) {
    const gchar *bytes = formats[format.pixels].planes[p];
    gint size = strlen (bytes);
    gint row_size = size * divide_up (format.width, strpbrk (bytes, "UV") ? x_sub : 1);
    gint stride = image->picture.strides[p] = row_size + padding;

    image->sizes[p] = stride * divide_up (format.height, p > 0 ? y_sub : 1) - padding;
    image->picture.planes[p] = memset (g_malloc (image->sizes[p]), UNTOUCHED, image->sizes[p]);
    for (gint c = 0; c < 3; c++) {
      const gchar *at = strchr (bytes, (image->rgb ? "RGB" : "YUV")[c]);

      if (at) {
        image->components[c] = (Component){ image->picture.planes[p] + (at - bytes),
          strchr (at + 1, *at) ? size / 2 : size, stride, c ? x_sub : 1, c ? y_sub : 1 };
      }
    }
  }
  return image;
}

static void
image_free (Image *image)
{
  for (gint p = 0; p < 3; p++)
    g_free (image->picture.planes[p]);
  g_free (image);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Image, image_free)

static Image *
image_new_noise (QmFormat format, gint padding)
{
  Image *image = image_new (format, padding);
  guint32 state = g_test_rand_int ();

  for (gint p = 0; p < 3; p++) {
    for (gsize i = 0; i < image->sizes[p]; i++) {
      state = state * 1664525 + 1013904223;
      image->picture.planes[p][i] = state >> 24;
    }
  }
  return image;
}

static guint8 *
sample (const Component *component, gint x, gint y)
{
  return component->data + y * component->stride + x * component->step;
}

static QmRect
whole (const Image *image)
{
  return (QmRect){ 0, 0, image->picture.format.width, image->picture.format.height };
}

static void
read_out (const Image *camera, QmRect crop, Image *output, QmRect place)
{
  g_autoptr (QmReadout) readout =
      qm_readout_new (&camera->picture.format, &crop, &output->picture.format, &place);

  qm_readout_run (readout, &camera->picture, &output->picture);
}

/* Rows or columns @first, @first + @pitch, ... @last, and an interval in units of one of them. */
typedef struct {
  gint first, last, pitch;
  gdouble from, to;
} Cover;

/* A negative @field means every line. */
static Cover
cover (gint start, gint size, gint sub, gdouble from, gdouble to, gint field)
{
  Cover result = { start / sub, (start + size - 1) / sub, field < 0 ? 1 : 2 };
  gdouble centre = (start + size * (from + to) / 2) / sub;
  gdouble reach = MAX (size * (to - from) / sub, result.pitch) / 2;

  if (field >= 0) {
    result.first += result.first % 2 != field;
    result.last -= result.last % 2 != field;
    if (result.last < 0)
      result.last = 0;
    result.first = MIN (result.first, result.last);
  }
  result.from = centre - reach;
  result.to = centre + reach;
  return result;
}

static gdouble
share (const Cover *c, gint i)
{
  gdouble from = i == c->first ? c->from : MAX (c->from, i + 0.5 - c->pitch / 2.0);
  gdouble to = i == c->last ? c->to : MIN (c->to, i + 0.5 + c->pitch / 2.0);

  return MAX (to - from, 0) / (c->to - c->from);
}

/* The mean of a component over the @size by @size pixels of the place that hold @x, @y. */
static gdouble
area_mean (const Image *camera, gint c, QmRect crop, QmRect place, gint x, gint y, gint size)
{
  const Component *in = &camera->components[c];
  QmScan scan = camera->picture.format.scan;
  gdouble left = x - x % size, top = y - y % size, mean = 0;

  if (!in->data)
    return 128;

  Cover across =
      cover (crop.x, crop.width, in->x_sub, left / place.width, (left + size) / place.width, -1);
  Cover down = cover (crop.y, crop.height, in->y_sub, top / place.height,
      (top + size) / place.height, scan == QM_SCAN_PROGRESSIVE ? -1 : scan == QM_SCAN_BOTTOM_FIRST);
  gint first_column = CLAMP ((gint) across.from, across.first, across.last);

  for (gint row = down.first; row <= down.last; row += down.pitch) {
    gdouble weight = share (&down, row);

    for (gint i = first_column; weight > 0 && i <= MIN (across.to, across.last); i++)
      mean += weight * share (&across, i) * *sample (in, i, row);
  }
  return mean;
}

static gdouble
convert (const Image *camera, const Image *output, const gdouble in[3], gint c)
{
  static const gdouble kr[] = { 0.299, 0.2126, 0.2627 }, kb[] = { 0.114, 0.0722, 0.0593 };
  const QmFormat *from = &camera->picture.format, *to = &output->picture.format;
  QmMatrix m = from->matrix;
  gdouble rgb[3];

  for (gint i = 0; i < 3; i++)
    rgb[i] = from->full_range ? in[i] / 255 : (in[i] - 16) / 219;
  if (!camera->rgb) {
    gdouble y = rgb[0], range = from->full_range ? 255 : 224;
    gdouble pb = (in[1] - 128) / range * (2 - 2 * kb[m]);
    gdouble pr = (in[2] - 128) / range * (2 - 2 * kr[m]);

    rgb[0] = y + pr;
    rgb[1] = y - (kb[m] * pb + kr[m] * pr) / (1 - kr[m] - kb[m]);
    rgb[2] = y + pb;
  }

  m = to->pixels != QM_PIXELS_GRAY8 ? to->matrix : camera->rgb ? QM_MATRIX_BT601 : m;
  gdouble y = kr[m] * rgb[0] + (1 - kr[m] - kb[m]) * rgb[1] + kb[m] * rgb[2];

  if (output->rgb || c == 0)
    return (output->rgb ? rgb[c] : y) * (to->full_range ? 255 : 219) + (to->full_range ? 0 : 16);
  return 128 +
      (to->full_range ? 255 : 224) *
      (c == 1 ? (rgb[2] - y) / (2 - 2 * kb[m]) : (rgb[0] - y) / (2 - 2 * kr[m]));
}

static gdouble
model (const Image *camera, QmRect crop, const Image *output, QmRect place, gint c, gint x, gint y)
{
  gint chroma_size = formats[output->picture.format.pixels].chroma_width;
  gdouble in[3] = { 0 };

  for (gint i = 0; i < 3; i++) {
    /* RGB is scaled to whole pixels before its chroma is halved. */
    gint size = camera->rgb || i == 0 ? 1 : chroma_size;
    gint n = camera->rgb && c > 0 ? chroma_size : 1;

    for (gint k = 0; k < n * n; k++) {
      in[i] += area_mean (camera, i, crop, place, MIN (x + k % n, place.width - 1),
                   MIN (y + k / n, place.height - 1), size) /
          (n * n);
    }
  }

  gdouble value = convert (camera, output, in, c);

  return CLAMP (value, 0, 255);
}

/* Returns the mean error. */
static gdouble
assert_like_model (
    const Image *camera, QmRect crop, QmFormat format, QmRect place, gdouble tolerance)
{
  g_autoptr (Image) output = image_new (format, 3);
  gdouble total = 0;
  gint count = 0;

  read_out (camera, crop, output, place);
  for (gint c = 0; c < 3 && output->components[c].data; c++) {
    const Component *out = &output->components[c];

    for (gint y = 0; y < place.height; y += out->y_sub) {
      for (gint x = 0; x < place.width; x += out->x_sub) {
        guint8 *seen = sample (out, (place.x + x) / out->x_sub, (place.y + y) / out->y_sub);
        gdouble error = *seen - model (camera, crop, output, place, c, x, y);

        if (fabs (error) > tolerance) {
          g_error ("format %d at %dx%d to format %d at %dx%d: component %d is %.2f off at %d,%d",
              camera->picture.format.pixels, crop.width, crop.height, format.pixels, place.width,
              place.height, c, error, x, y);
        }
        total += error;
        count++;
        *seen = UNTOUCHED;
        if (output->rgb && c == 0) {
          g_assert_cmpuint (seen[1], ==, 255);
          seen[1] = UNTOUCHED;
        }
      }
    }
  }
  for (gint p = 0; p < 3; p++) {
    for (gsize i = 0; i < output->sizes[p]; i++)
      g_assert_cmpuint (output->picture.planes[p][i], ==, UNTOUCHED);
  }
  return total / MAX (count, 1);
}

static QmFormat
plain_format (QmPixels pixels, gint width, gint height)
{
  return (QmFormat){ pixels, width, height, QM_MATRIX_BT709, TRUE };
}

static void
assert_exact (QmPixels from, QmPixels to, gint ratio, gint width, gint height)
{
  g_autoptr (Image) camera =
      image_new_noise (plain_format (from, width * ratio, height * ratio), 5);
  g_autoptr (Image) output = image_new (plain_format (to, width, height), 0);

  read_out (camera, whole (camera), output, whole (output));
  for (gint c = 0; c < 3 && camera->components[c].data; c++) {
    const Component *out = &output->components[c];
    /* 4:2:2 chroma has twice the rows, and is not promised to the last bit. */
    if (!out->data || out->y_sub != camera->components[c].y_sub)
      continue;

    for (gint y = 0; y < height; y += out->y_sub) {
      for (gint x = 0; x < width; x += out->x_sub) {
        gdouble mean = area_mean (camera, c, whole (camera), whole (output), x, y, out->x_sub);

        g_assert_cmpint (*sample (out, x / out->x_sub, y / out->y_sub), ==, (gint) (mean + 0.501));
      }
    }
  }
}

static void
test_is_exact (gconstpointer data)
{
  gint ratio = GPOINTER_TO_INT (data);

  for (gint odd = 0; odd < 2; odd++) {
    for (QmPixels from = 0; from <= QM_PIXELS_GRAY8; from++) {
      assert_exact (from, QM_PIXELS_I420, ratio, 134 + odd, 6 + odd);
      assert_exact (from, QM_PIXELS_NV12, ratio, 134 + odd, 6 + odd);
      assert_exact (from, QM_PIXELS_GRAY8, ratio, 134 + odd, 6 + odd);
    }
    for (QmPixels from = QM_PIXELS_RGB; from <= QM_PIXELS_XBGR; from++)
      assert_exact (from, QM_PIXELS_BGRX, ratio, 134 + odd, 6 + odd);
  }
}

static void
test_colors_match_the_standards (void)
{
  for (QmPixels from = 0; from < G_N_ELEMENTS (formats); from++) {
    for (guint i = 0; i < 6 * 6 * G_N_ELEMENTS (outputs); i++) {
      QmFormat in = { from, 70, 2, i % 3, i / 3 % 2 };
      QmFormat out = { outputs[i / 36], 70, 2, i / 6 % 3, i / 18 % 2 };
      g_autoptr (Image) camera = image_new_noise (in, 0);

      /* Up to half a level from scaling the chroma, times a gain of 2.1, and then rounding. */
      assert_like_model (camera, whole (camera), out, whole (camera), 2.6);
    }
  }
}

static void
test_saturated_red_keeps_its_color (void)
{
  g_autoptr (Image) jpeg = image_new ((QmFormat){ QM_PIXELS_I420, 2, 2, QM_MATRIX_BT601, TRUE }, 0);
  g_autoptr (Image) hd = image_new ((QmFormat){ QM_PIXELS_I420, 1, 1, QM_MATRIX_BT709, FALSE }, 0);
  const guint8 jpeg_red[] = { 76, 85, 255 }, hd_red[] = { 63, 102, 240 };

  for (gint p = 0; p < 3; p++)
    memset (jpeg->picture.planes[p], jpeg_red[p], jpeg->sizes[p]);
  read_out (jpeg, whole (jpeg), hd, whole (hd));
  for (gint p = 0; p < 3; p++)
    g_assert_cmpint (ABS (hd->picture.planes[p][0] - hd_red[p]), <=, 1);
}

/* Gives a rectangle of the size an even place in a picture, which an odd size must end. */
static QmRect
surround (gint width, gint height, QmFormat *format)
{
  QmRect rect = { 2 * g_test_rand_int_range (0, 4), 2 * g_test_rand_int_range (0, 4), width,
    height };

  format->width = rect.x + width + (width % 2 ? 0 : g_test_rand_int_range (0, 4));
  format->height = rect.y + height + (height % 2 ? 0 : g_test_rand_int_range (0, 4));
  return rect;
}

static void
test_any_shape_is_filtered (gconstpointer scan)
{
  static const gint sizes[][4] = { { 128, 24, 96, 18 }, { 210, 18, 70, 6 }, { 272, 16, 68, 4 },
    { 136, 16, 68, 8 }, { 80, 12, 90, 14 }, { 35, 5, 131, 23 }, { 333, 41, 67, 9 },
    { 70, 21, 70, 8 }, { 1030, 30, 66, 2 }, { 700, 70, 34, 3 }, { 1, 1, 67, 5 }, { 2, 2, 3, 3 },
    { 61, 47, 1, 1 }, { 8184, 2, 4, 2 } };

  for (QmPixels from = 0; from < G_N_ELEMENTS (formats); from++) {
    for (guint i = 0; i < G_N_ELEMENTS (sizes) * G_N_ELEMENTS (outputs); i++) {
      const gint *size = sizes[i / G_N_ELEMENTS (outputs)];
      QmFormat in = plain_format (from, 0, 0);
      QmFormat out = plain_format (outputs[i % G_N_ELEMENTS (outputs)], 0, 0);
      QmRect crop = surround (size[0], size[1], &in), place = surround (size[2], size[3], &out);

      in.width = MIN (in.width, QM_PICTURE_MAX_SIZE);
      in.scan = GPOINTER_TO_INT (scan);

      g_autoptr (Image) camera = image_new_noise (in, i % 7);
      /* Two roundings and the weights' own; a change of colour space multiplies them. */
      gdouble tolerance = out.pixels == QM_PIXELS_BGRX && !camera->rgb ? 6 : 2.5;
      gdouble bias = assert_like_model (camera, crop, out, place, tolerance);

      if (place.width * place.height > 1000 && crop.width * crop.height > 1000)
        g_assert_cmpfloat (fabs (bias), <, 0.6);
    }
  }
}

static void
test_second_field_is_never_seen (void)
{
  for (gint parity = 0; parity < 2; parity++) {
    QmFormat format = plain_format (QM_PIXELS_I420, 64, 48);

    format.scan = parity ? QM_SCAN_BOTTOM_FIRST : QM_SCAN_TOP_FIRST;

    g_autoptr (Image) camera = image_new (format, 0);

    for (gint p = 0; p < 3; p++) {
      for (gsize i = 0; i < camera->sizes[p]; i++)
        camera->picture.planes[p][i] = (gint) i / camera->picture.strides[p] % 2 == parity ? 50 : 0;
    }
    for (gint height = 2; height < 100; height++) {
      g_autoptr (Image) output = image_new (plain_format (QM_PIXELS_I420, 32, height), 0);

      read_out (camera, (QmRect){ 0, 2, 64, 44 }, output, whole (output));
      for (gint p = 0; p < 3; p++) {
        for (gsize i = 0; i < output->sizes[p]; i++)
          g_assert_cmpuint (output->picture.planes[p][i], ==, 50);
      }
    }
  }
}

/* A ramp shows any shift, whatever the filter. */
static void
test_picture_does_not_shift (void)
{
  for (QmScan scan = 0; scan <= QM_SCAN_BOTTOM_FIRST; scan++) {
    g_autoptr (Image) camera = image_new ((QmFormat){ QM_PIXELS_GRAY8, 2, 24, .scan = scan }, 0);

    for (gint y = 0; y < 24; y++)
      memset (sample (camera->components, 0, y), 10 * y + 5, 2);
    for (gint height = 6; height <= 48; height *= 2) {
      g_autoptr (Image) output = image_new ((QmFormat){ QM_PIXELS_GRAY8, 2, height }, 0);

      read_out (camera, whole (camera), output, whole (output));
      for (gint y = height / 6; y < height - height / 6; y++)
        g_assert_cmpfloat_with_epsilon (
            *sample (output->components, 0, y), (y + 0.5) * 240 / height, 0.51);
    }
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/readout/same-size-is-a-copy", GINT_TO_POINTER (1), test_is_exact);
  g_test_add_data_func ("/readout/half-is-the-rounded-mean", GINT_TO_POINTER (2), test_is_exact);
  g_test_add_func ("/readout/colors-match-the-standards", test_colors_match_the_standards);
  g_test_add_func ("/readout/saturated-red-keeps-its-color", test_saturated_red_keeps_its_color);
  g_test_add_data_func ("/readout/any-shape-is-filtered/progressive",
      GINT_TO_POINTER (QM_SCAN_PROGRESSIVE), test_any_shape_is_filtered);
  g_test_add_data_func ("/readout/any-shape-is-filtered/top-first",
      GINT_TO_POINTER (QM_SCAN_TOP_FIRST), test_any_shape_is_filtered);
  g_test_add_data_func ("/readout/any-shape-is-filtered/bottom-first",
      GINT_TO_POINTER (QM_SCAN_BOTTOM_FIRST), test_any_shape_is_filtered);
  g_test_add_func ("/readout/second-field-is-never-seen", test_second_field_is_never_seen);
  g_test_add_func ("/readout/picture-does-not-shift", test_picture_does_not_shift);
  return g_test_run ();
}
