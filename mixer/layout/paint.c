#include "mixer/layout/paint.h"

#include <libyuv.h>
#include <math.h>
#include <string.h>

#define MAX_PLANES 3

/* A colour as the output stores it: Y, U, V or B, G, R, X. */
typedef struct {
  guint8 bytes[4];
} Components;

typedef struct {
  gint first_component;
  gint n_components; /* 0 ends the list */
  gint shift;        /* 1 where a sample stands for 2×2 pixels */
} Plane;

struct _QmOverlay {
  gint width, height;
  /* Laid out like the output's planes, with an opacity for each byte. */
  guint8 *values[MAX_PLANES];
  guint8 *opacities[MAX_PLANES];
};

static const Plane *
planes_of (const QmFormat *format)
{
  static const Plane planes[][MAX_PLANES + 1] = {
    [QM_PIXELS_I420] = { { 0, 1, 0 }, { 1, 1, 1 }, { 2, 1, 1 } },
    [QM_PIXELS_NV12] = { { 0, 1, 0 }, { 1, 2, 1 } },
    [QM_PIXELS_GRAY8] = { { 0, 1, 0 } },
    [QM_PIXELS_BGRX] = { { 0, 4, 0 } },
  };

  return planes[format->pixels];
}

static gint
n_samples (const Plane *plane, gint n_pixels)
{
  return (n_pixels + plane->shift) >> plane->shift;
}

static gint
n_bytes (const Plane *plane, gint n_pixels)
{
  return n_samples (plane, n_pixels) * plane->n_components;
}

static guint8 *
address_of (const QmPicture *picture, gint index, gint x, gint y)
{
  const Plane *plane = &planes_of (&picture->format)[index];

  return picture->planes[index] + (gssize) (y >> plane->shift) * picture->strides[index] +
      n_bytes (plane, x);
}

static guint8
to_byte (gdouble value)
{
  return lrint (CLAMP (value, 0, 255));
}

/* @red, @green and @blue run from 0 to 1. */
static Components
encode (const QmFormat *format, gdouble red, gdouble green, gdouble blue)
{
  static const struct {
    gdouble red, blue;
  } weights[] = {
    [QM_MATRIX_BT601] = { 0.299, 0.114 },
    [QM_MATRIX_BT709] = { 0.2126, 0.0722 },
    [QM_MATRIX_BT2020] = { 0.2627, 0.0593 },
  };
  gdouble black = format->full_range ? 0 : 16;
  gdouble span = format->full_range ? 255 : 219;
  gdouble chroma_span = format->full_range ? 255 : 224;

  if (format->pixels == QM_PIXELS_BGRX) {
    return (Components){ { to_byte (black + span * blue), to_byte (black + span * green),
        to_byte (black + span * red), 0xff } };
  }

  gdouble kr = weights[format->matrix].red, kb = weights[format->matrix].blue;
  gdouble luma = kr * red + (1 - kr - kb) * green + kb * blue;

  return (Components){ { to_byte (black + span * luma),
      to_byte (128 + chroma_span * (blue - luma) / (2 - 2 * kb)),
      to_byte (128 + chroma_span * (red - luma) / (2 - 2 * kr)) } };
}

static void
fill_plane (guint8 *first_row, gint stride, gint width, gint rows, const guint8 *sample, gint size)
{
  if (size == 1) {
    for (gint row = 0; row < rows; row++)
      memset (first_row + (gssize) row * stride, *sample, width);
    return;
  }

  memcpy (first_row, sample, size);
  for (gint done = size; done < width; done *= 2)
    memcpy (first_row + done, first_row, MIN (done, width - done));
  for (gint row = 1; row < rows; row++)
    memcpy (first_row + (gssize) row * stride, first_row, width);
}

void
qm_paint_fill (const QmPicture *picture, const QmRect *rect, guint32 color)
{
  if (rect->width <= 0 || rect->height <= 0)
    return;

  const Plane *planes = planes_of (&picture->format);
  Components components = encode (&picture->format, (color >> 16 & 0xff) / 255.0,
      (color >> 8 & 0xff) / 255.0, (color & 0xff) / 255.0);

  for (gint i = 0; planes[i].n_components; i++) {
    fill_plane (address_of (picture, i, rect->x, rect->y), picture->strides[i],
        n_bytes (&planes[i], rect->width), n_samples (&planes[i], rect->height),
        components.bytes + planes[i].first_component, planes[i].n_components);
  }
}

void
qm_paint_surround (
    const QmPicture *picture, const QmRect *outer, const QmRect *inner, guint32 color)
{
  gint right = inner->x + inner->width, bottom = inner->y + inner->height;
  const QmRect sides[] = {
    { outer->x, outer->y, outer->width, inner->y - outer->y },
    { outer->x, inner->y, inner->x - outer->x, inner->height },
    { right, inner->y, outer->x + outer->width - right, inner->height },
    { outer->x, bottom, outer->width, outer->y + outer->height - bottom },
  };

  for (guint i = 0; i < G_N_ELEMENTS (sides); i++)
    qm_paint_fill (picture, &sides[i], color);
}

/* The mean colour and opacity of the pixels in @block. */
static Components
average (
    const QmFormat *output, const guint32 *argb, gint stride, const QmRect *block, guint8 *opacity)
{
  guint alpha = 0, red = 0, green = 0, blue = 0;

  for (gint y = block->y; y < block->y + block->height; y++) {
    for (gint x = block->x; x < block->x + block->width; x++) {
      guint32 pixel = argb[y * stride + x];

      alpha += pixel >> 24;
      red += pixel >> 16 & 0xff;
      green += pixel >> 8 & 0xff;
      blue += pixel & 0xff;
    }
  }
  *opacity = alpha / (block->width * block->height);
  if (alpha == 0)
    return (Components){ 0 };
  return encode (output, (gdouble) red / alpha, (gdouble) green / alpha, (gdouble) blue / alpha);
}

static void
convert_plane (QmOverlay *overlay, const QmFormat *output, gint index, const guint32 *argb)
{
  const Plane *plane = &planes_of (output)[index];
  gsize size = n_bytes (plane, overlay->width) * n_samples (plane, overlay->height);
  guint8 *value = overlay->values[index] = g_malloc (size);
  guint8 *opacity = overlay->opacities[index] = g_malloc (size);
  gint step = 1 << plane->shift;

  for (gint y = 0; y < overlay->height; y += step) {
    for (gint x = 0; x < overlay->width; x += step) {
      QmRect block = { x, y, MIN (step, overlay->width - x), MIN (step, overlay->height - y) };
      guint8 alpha;
      Components components = average (output, argb, overlay->width, &block, &alpha);

      for (gint i = 0; i < plane->n_components; i++) {
        *value++ = components.bytes[plane->first_component + i];
        *opacity++ = alpha;
      }
    }
  }
}

QmOverlay *
qm_overlay_new (const QmFormat *output, const guint32 *argb, gint width, gint height)
{
  QmOverlay *overlay = g_new0 (QmOverlay, 1);

  overlay->width = width;
  overlay->height = height;
  for (gint i = 0; planes_of (output)[i].n_components; i++)
    convert_plane (overlay, output, i, argb);
  return overlay;
}

void
qm_overlay_free (QmOverlay *overlay)
{
  for (gint i = 0; i < MAX_PLANES; i++) {
    g_free (overlay->values[i]);
    g_free (overlay->opacities[i]);
  }
  g_free (overlay);
}

void
qm_overlay_blend (const QmOverlay *overlay, const QmPicture *picture, gint x, gint y)
{
  const Plane *planes = planes_of (&picture->format);
  gint width = MIN (overlay->width, picture->format.width - x);
  gint height = MIN (overlay->height, picture->format.height - y);

  if (width <= 0 || height <= 0)
    return;

  for (gint i = 0; planes[i].n_components; i++) {
    guint8 *target = address_of (picture, i, x, y);
    gint stride = n_bytes (&planes[i], overlay->width);

    BlendPlane (overlay->values[i], stride, target, picture->strides[i], overlay->opacities[i],
        stride, target, picture->strides[i], n_bytes (&planes[i], width),
        n_samples (&planes[i], height));
  }
}
