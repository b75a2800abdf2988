/* The kernels in plain C: the definition of each, and what runs where there is nothing faster. */

#include "mixer/readout/kernels.h"

/* Columns that the vertical filter sums at a time, so that compilers can vectorise it. */
#define BLEND_CHUNK 256

G_ALWAYS_INLINE static inline void
reduce_boxes (QmBox box, guint8 *const out[], const guint8 *in, gssize stride, gint width)
{
  const QmPackingInfo *packing = &qm_packings[qm_boxes[box].packing];
  const gint columns = qm_boxes[box].columns, rows = qm_boxes[box].rows;

  for (gint component = 0; component < MIN (packing->n_components, 2); component++) {
    const guint8 *samples = in + packing->offsets[component];
    guint8 *restrict means = out[component];

    for (gint x = 0; x < width; x++) {
      guint16 sum = columns * rows / 2;

      for (gint row = 0; row < rows; row++) {
        for (gint column = 0; column < columns; column++)
          sum += samples[row * stride + (x * columns + column) * packing->step];
      }
      means[x] = sum / (columns * rows);
    }
  }
}

static void
reduce (QmBox box, guint8 *const out[], const guint8 *in, gssize stride, gint width)
{
  QM_SPECIALISE_BOX (box, reduce_boxes, out, in, stride, width);
}

static void
reduce_plane (QmBox box, guint8 *const out[], const gint out_strides[], const guint8 *in,
    gssize stride, gint width, gint height)
{
  qm_reduce_rows (reduce, box, out, out_strides, in, stride, width, height);
}

G_ALWAYS_INLINE static inline void
blend_component (guint8 *restrict out, const guint8 *in, gint step, gssize stride,
    const QmSpan *span, gint width)
{
  for (gint start = 0; start < width; start += BLEND_CHUNK) {
    gint length = MIN (width - start, BLEND_CHUNK);
    guint32 sums[BLEND_CHUNK] = { 0 };

    for (gint row = 0; row < span->count; row++) {
      for (gint x = 0; x < length; x++)
        sums[x] += span->weights[row] * in[row * stride + (start + x) * step];
    }
    for (gint x = 0; x < length; x++)
      out[start + x] = (sums[x] + (1 << span->bits) / 2) >> span->bits;
  }
}

G_ALWAYS_INLINE static inline void
blend_packing (QmPacking packing, guint8 *const out[], const guint8 *in, gssize stride,
    const QmSpan *span, gint width)
{
  const QmPackingInfo *info = &qm_packings[packing];

  for (gint i = 0; i < info->n_components; i++)
    blend_component (out[i], in + info->offsets[i], info->step, stride, span, width);
}

static void
blend (QmPacking packing, guint8 *const out[], const guint8 *in, gssize stride, const QmSpan *span,
    gint width)
{
  QM_SPECIALISE_PACKING (packing, blend_packing, out, in, stride, span, width);
}

static void
gather (guint8 *restrict out, const guint8 *in, const QmGather *plan)
{
  for (gint x = 0; x < plan->taps.length; x++) {
    const QmSpan *span = &plan->taps.spans[x];
    guint32 sum = (1 << span->bits) / 2;

    for (gint i = 0; i < span->count; i++)
      sum += span->weights[i] * in[span->first + i];
    out[x] = sum >> span->bits;
  }
}

/* Rounded as by the rounding high multiply that vector units have. */
static inline gint16
term (guint8 sample, gint16 gain)
{
  const gint shift = QM_GAIN_BITS - QM_BIAS_BITS;

  return ((sample - 128) * gain + (1 << shift) / 2) >> shift;
}

static inline guint8
apply (QmFormula formula, guint8 first, guint8 second, guint8 third)
{
  gint16 sum = formula.bias + term (first, formula.gains[0]) + term (second, formula.gains[1]) +
      term (third, formula.gains[2]);

  return CLAMP (sum >> QM_BIAS_BITS, 0, 255);
}

static void
convert (guint8 *restrict out, guint8 *const in[3], const QmFormula *formula, gint width)
{
  for (gint x = 0; x < width; x++)
    out[x] = apply (*formula, in[0][x], in[1][x], in[2][x]);
}

static void
convert_subsampled (guint8 *restrict out, guint8 *const in[3], const QmFormula *formula, gint width)
{
  for (gint x = 0; x < width / 2; x++) {
    out[2 * x] = apply (*formula, in[0][2 * x], in[1][x], in[2][x]);
    out[2 * x + 1] = apply (*formula, in[0][2 * x + 1], in[1][x], in[2][x]);
  }
  if (width % 2)
    out[width - 1] = apply (*formula, in[0][width - 1], in[1][width / 2], in[2][width / 2]);
}

static void
convert_to_bgrx (guint8 *restrict out, guint8 *const in[3], const QmFormula *formulas, gint width)
{
  for (gint x = 0; x < width; x++) {
    for (gint i = 0; i < 3; i++)
      out[4 * x + i] = apply (formulas[2 - i], in[0][x], in[1][x], in[2][x]);
    out[4 * x + 3] = 255;
  }
}

static void
interleave (guint8 *restrict out, const guint8 *u, const guint8 *v, gint width)
{
  for (gint x = 0; x < width; x++) {
    out[2 * x] = u[x];
    out[2 * x + 1] = v[x];
  }
}

const QmKernels qm_kernels_c = {
  .name = "c",
  .reduce = reduce,
  .reduce_plane = reduce_plane,
  .blend = blend,
  .gather = gather,
  .convert = convert,
  .convert_subsampled = convert_subsampled,
  .convert_to_bgrx = convert_to_bgrx,
  .interleave = interleave,
};
