#include "mixer/readout/color.h"

#include <math.h>
#include <string.h>

typedef struct {
  gboolean rgb;
  gdouble red, blue; /* their shares of luma */
  gdouble zero[3], scale[3];
} Space;

gboolean
qm_pixels_are_rgb (QmPixels pixels)
{
  return pixels >= QM_PIXELS_RGB;
}

static gboolean
has_matrix (const QmFormat *format)
{
  return format->pixels != QM_PIXELS_GRAY8 && !qm_pixels_are_rgb (format->pixels);
}

/* Grey is the luma of whichever matrix the @other side has. */
static Space
space_of (const QmFormat *format, const QmFormat *other)
{
  static const gdouble shares[][2] = {
    [QM_MATRIX_BT601] = { 0.299, 0.114 },
    [QM_MATRIX_BT709] = { 0.2126, 0.0722 },
    [QM_MATRIX_BT2020] = { 0.2627, 0.0593 },
  };
  const QmFormat *owner = has_matrix (format) ? format : other;
  QmMatrix matrix = has_matrix (owner) ? owner->matrix : QM_MATRIX_BT601;
  Space space = { qm_pixels_are_rgb (format->pixels), shares[matrix][0], shares[matrix][1] };

  for (gint i = 0; i < 3; i++) {
    gboolean chroma = i > 0 && !space.rgb;

    space.zero[i] = chroma ? 128 : format->full_range ? 0 : 16;
    space.scale[i] = format->full_range ? 255 : chroma ? 224 : 219;
  }
  return space;
}

static void
decode (const Space *space, gdouble color[3])
{
  for (gint i = 0; i < 3; i++)
    color[i] = (color[i] - space->zero[i]) / space->scale[i];
  if (space->rgb)
    return;

  gdouble red = color[0] + 2 * (1 - space->red) * color[2];
  gdouble blue = color[0] + 2 * (1 - space->blue) * color[1];

  color[1] = (color[0] - space->red * red - space->blue * blue) / (1 - space->red - space->blue);
  color[0] = red;
  color[2] = blue;
}

static void
encode (const Space *space, gdouble color[3])
{
  if (!space->rgb) {
    gdouble red = color[0], blue = color[2];

    color[0] = space->red * red + (1 - space->red - space->blue) * color[1] + space->blue * blue;
    color[1] = (blue - color[0]) / (2 * (1 - space->blue));
    color[2] = (red - color[0]) / (2 * (1 - space->red));
  }
  for (gint i = 0; i < 3; i++)
    color[i] = color[i] * space->scale[i] + space->zero[i];
}

/* The change is affine, so the middle colour and one step along each axis tell all of it. */
gboolean
qm_color_plan (const QmFormat *from, const QmFormat *to, QmFormula formulas[3])
{
  Space source = space_of (from, to), target = space_of (to, from);
  gdouble steps[][3] = { { 129, 128, 128 }, { 128, 129, 128 }, { 128, 128, 129 },
    { 128, 128, 128 } };
  const gdouble *middle = steps[3];
  gboolean changes = FALSE;

  for (gsize i = 0; i < G_N_ELEMENTS (steps); i++) {
    decode (&source, steps[i]);
    encode (&target, steps[i]);
  }
  for (gint out = 0; out < 3; out++) {
    QmFormula same = { .bias = 128.5 * (1 << QM_BIAS_BITS) };

    same.gains[out] = 1 << QM_GAIN_BITS;
    formulas[out].bias = lround ((middle[out] + 0.5) * (1 << QM_BIAS_BITS));
    for (gint in = 0; in < 3; in++)
      formulas[out].gains[in] = lround ((steps[in][out] - middle[out]) * (1 << QM_GAIN_BITS));
    changes |= memcmp (&formulas[out], &same, sizeof same) != 0;
  }
  return changes;
}
