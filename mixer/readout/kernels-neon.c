/* The kernels for 64-bit ARM, in the NEON of ARMv8.0, which a Cortex-A72 has.
 *
 * A row ends with a whole vector that overlaps the one before, so there are no tail loops. Rows
 * shorter than a vector go to plain C. Structured loads do all the unpacking. Prefetching, and
 * keeping long runs of stores out of the cache, are left to the processor. */

#include <arm_neon.h>
#include <string.h>

#include "mixer/readout/kernels.h"

#define INLINE G_ALWAYS_INLINE static inline
#define VECTOR 16

/* Unpacking */

/* Sixteen samples, as a vector for each byte of the packing's step. */
INLINE uint8x16x4_t
unpack (const QmPackingInfo *packing, const guint8 *in)
{
  if (packing->step == 1)
    return (uint8x16x4_t){ { vld1q_u8 (in) } };
  if (packing->step == 2) {
    uint8x16x2_t two = vld2q_u8 (in);

    return (uint8x16x4_t){ { two.val[0], two.val[1] } };
  }
  if (packing->step == 3) {
    uint8x16x3_t three = vld3q_u8 (in);

    return (uint8x16x4_t){ { three.val[0], three.val[1], three.val[2] } };
  }
  return vld4q_u8 (in);
}

/* A word for each byte of a vector. */
typedef struct {
  uint16x8_t low, high;
} Sums;

/* Boxes */

/* Eight sums for each component, each of two neighbours over all the rows of the box. */
INLINE uint16x8x2_t
sum_pairs (QmBox box, const guint8 *in, gssize stride)
{
  const QmPackingInfo *packing = &qm_packings[qm_boxes[box].packing];
  uint16x8x2_t sums = { 0 };

  for (gint row = 0; row < qm_boxes[box].rows; row++, in += stride) {
    uint8x16x4_t bytes = unpack (packing, in);

    for (gint i = 0; i < MIN (packing->n_components, 2); i++) {
      uint8x16_t samples = bytes.val[packing->offsets[i]];

      sums.val[i] = row == 0 ? vpaddlq_u8 (samples) : vpadalq_u8 (sums.val[i], samples);
    }
  }
  return sums;
}

INLINE uint16x8x2_t
sum_boxes (QmBox box, const guint8 *in, gssize stride)
{
  uint16x8x2_t sums = sum_pairs (box, in, stride);

  /* Only planar boxes are so wide. */
  if (qm_boxes[box].columns == 4)
    sums.val[0] = vpaddq_u16 (sums.val[0], sum_pairs (box, in + VECTOR, stride).val[0]);
  return sums;
}

/* Rounds to nearest. The shifts must be literals. */
INLINE uint8x16_t
divide (Sums sums, gint power_of_two)
{
  switch (power_of_two) {
    case 4:
      return vrshrn_high_n_u16 (vrshrn_n_u16 (sums.low, 2), sums.high, 2);
    case 8:
      return vrshrn_high_n_u16 (vrshrn_n_u16 (sums.low, 3), sums.high, 3);
    case 16:
      return vrshrn_high_n_u16 (vrshrn_n_u16 (sums.low, 4), sums.high, 4);
    case 256:
      return vrshrn_high_n_u16 (vrshrn_n_u16 (sums.low, 8), sums.high, 8);
    default:
      g_assert_not_reached ();
  }
}

INLINE void
reduce_boxes (QmBox box, guint8 *const out[], const guint8 *in, gssize stride, gint width)
{
  const QmPackingInfo *packing = &qm_packings[qm_boxes[box].packing];
  const gint box_size = qm_boxes[box].columns * packing->step;
  const gint area = qm_boxes[box].columns * qm_boxes[box].rows;
  /* A copy, which the stores cannot alias. */
  guint8 *rows[] = { out[0], out[packing->n_components - 1] };

  if (box == QM_BOX_1X1) {
    memcpy (rows[0], in, width);
    return;
  }
  FOR_EACH_BLOCK (x, VECTOR, width)
  {
    uint16x8x2_t low = sum_boxes (box, in + x * box_size, stride);
    uint16x8x2_t high = sum_boxes (box, in + (x + VECTOR / 2) * box_size, stride);

    for (gint i = 0; i < MIN (packing->n_components, 2); i++)
      vst1q_u8 (rows[i] + x, divide ((Sums){ low.val[i], high.val[i] }, area));
  }
}

static void
reduce (QmBox box, guint8 *const out[], const guint8 *in, gssize stride, gint width)
{
  if (width < VECTOR) {
    qm_kernels_c.reduce (box, out, in, stride, width);
    return;
  }
  QM_SPECIALISE_BOX (box, reduce_boxes, out, in, stride, width);
}

static void
reduce_plane (QmBox box, guint8 *const out[], const gint out_strides[], const guint8 *in,
    gssize stride, gint width, gint height)
{
  qm_reduce_rows (reduce, box, out, out_strides, in, stride, width, height);
}

/* Filters. Weights are bytes that add up to 256, so a whole sum just fits a word. */

INLINE Sums
weigh (uint8x16_t samples, uint8x16_t weights)
{
  return (Sums){ vmull_u8 (vget_low_u8 (samples), vget_low_u8 (weights)),
    vmull_high_u8 (samples, weights) };
}

INLINE Sums
add_weighted (Sums sums, uint8x16_t samples, uint8x16_t weights)
{
  return (Sums){ vmlal_u8 (sums.low, vget_low_u8 (samples), vget_low_u8 (weights)),
    vmlal_high_u8 (sums.high, samples, weights) };
}

INLINE void
blend_rows (const QmPackingInfo *packing, guint8 *const out[], const guint8 *in, gssize stride,
    const guint16 *span_weights, gint count, gint width)
{
  const gint n = MIN (packing->n_components, 3);
  uint8x16_t weights[QM_TAPS_MAX_BYTE_RATIO + 1];
  guint8 *rows[] = { out[0], out[n / 2], out[n - 1] };

  weights[0] = vdupq_n_u8 (span_weights[0]);
  for (gint row = 1; row < count; row++)
    weights[row] = vdupq_n_u8 (span_weights[row]);

  FOR_EACH_BLOCK (x, VECTOR, width)
  {
    const guint8 *block = in + x * packing->step;
    uint8x16x4_t top = unpack (packing, block);
    Sums sums[3];

    for (gint i = 0; i < n; i++)
      sums[i] = weigh (top.val[packing->offsets[i]], weights[0]);
#pragma GCC unroll 2
    for (gint row = 1; row < count; row++) {
      uint8x16x4_t bytes = unpack (packing, block + row * stride);

      for (gint i = 0; i < n; i++)
        sums[i] = add_weighted (sums[i], bytes.val[packing->offsets[i]], weights[row]);
    }
    /* The weight of a single row is one too many for a byte, and is not needed. */
    for (gint i = 0; i < n; i++) {
      vst1q_u8 (rows[i] + x,
          count == 1 ? top.val[packing->offsets[i]] : divide (sums[i], 1 << QM_TAPS_BYTE_BITS));
    }
  }
}

INLINE void
blend_packing (QmPacking packing, guint8 *const out[], const guint8 *in, gssize stride,
    const QmSpan *span, gint width)
{
  const QmPackingInfo *info = &qm_packings[packing];

  /* The weights of the usual spans stay in registers. */
  switch (span->count) {
    case 1:
      blend_rows (info, out, in, stride, span->weights, 1, width);
      break;
    case 2:
      blend_rows (info, out, in, stride, span->weights, 2, width);
      break;
    case 3:
      blend_rows (info, out, in, stride, span->weights, 3, width);
      break;
    default:
      blend_rows (info, out, in, stride, span->weights, span->count, width);
  }
}

static void
blend (QmPacking packing, guint8 *const out[], const guint8 *in, gssize stride, const QmSpan *span,
    gint width)
{
  if (span->bits == QM_TAPS_BYTE_BITS && width >= VECTOR) {
    QM_SPECIALISE_PACKING (packing, blend_packing, out, in, stride, span, width);
  } else {
    qm_kernels_c.blend (packing, out, in, stride, span, width);
  }
}

INLINE uint8x16_t
pick (const guint8 *in, const QmPass *pass, const guint16 *windows, gint group)
{
  return vqtbl1q_u8 (vld1q_u8 (in + windows[group]), vld1q_u8 (pass->picks[group]));
}

INLINE void
gather_passes (guint8 *out, const guint8 *in, const QmGather *plan, gint n_passes)
{
  const QmPass *passes = plan->passes;
  guint16 (*windows)[QM_GATHER_GROUPS] = plan->windows;
  const gint width = plan->taps.length;

  FOR_EACH_BLOCK (x, QM_GATHER_BLOCK, width)
  {
    /* A sample has two neighbouring words, which are added after the last pass. */
    Sums pairs[QM_GATHER_GROUPS];

    for (gint i = 0; i < QM_GATHER_GROUPS; i++)
      pairs[i] = weigh (pick (in, passes, *windows, i), vld1q_u8 (passes->weights[i]));
    for (gint n = 1; n < n_passes; n++) {
      for (gint i = 0; i < QM_GATHER_GROUPS; i++) {
        pairs[i] = add_weighted (
            pairs[i], pick (in, &passes[n], windows[n], i), vld1q_u8 (passes[n].weights[i]));
      }
    }
    for (gint i = 0; i < QM_GATHER_GROUPS; i += 2) {
      Sums sums = { vpaddq_u16 (pairs[i].low, pairs[i].high),
        vpaddq_u16 (pairs[i + 1].low, pairs[i + 1].high) };

      vst1q_u8 (out + x + i * QM_GATHER_GROUP, divide (sums, 1 << QM_TAPS_BYTE_BITS));
    }
    passes += n_passes;
    windows += n_passes;
  }
}

static void
gather (guint8 *out, const guint8 *in, const QmGather *plan)
{
  if (plan->n_passes == 0)
    qm_kernels_c.gather (out, in, plan);
  else
    gather_passes (out, in, plan, plan->n_passes);
}

/* Colours */

typedef struct {
  int16x8_t low, high;
} Words;

/* The gains and then the bias, as the multiply takes any lane of one register. */
INLINE int16x4_t
load_formula (const QmFormula *formula)
{
  return (int16x4_t){ formula->gains[0], formula->gains[1], formula->gains[2], formula->bias };
}

/* Distances from 128 in the high bytes, where a high multiply by a gain gives the bias's units. */
INLINE Words
widen (uint8x16_t bytes)
{
  G_STATIC_ASSERT (8 + QM_GAIN_BITS - 15 == QM_BIAS_BITS);
  int8x16_t distances = vreinterpretq_s8_u8 (veorq_u8 (bytes, vdupq_n_u8 (128)));

  return (Words){ vshll_n_s8 (vget_low_s8 (distances), 8), vshll_high_n_s8 (distances, 8) };
}

/* The bias, and the terms of the second and third inputs. */
INLINE int16x8_t
start_sums (int16x4_t formula, int16x8_t second, int16x8_t third)
{
  int16x8_t terms =
      vaddq_s16 (vqrdmulhq_lane_s16 (second, formula, 1), vqrdmulhq_lane_s16 (third, formula, 2));

  return vaddq_s16 (terms, vdupq_lane_s16 (formula, 3));
}

INLINE uint8x16_t
finish_sums (int16x4_t formula, Words sums, Words first)
{
  int16x8_t low = vaddq_s16 (sums.low, vqrdmulhq_lane_s16 (first.low, formula, 0));
  int16x8_t high = vaddq_s16 (sums.high, vqrdmulhq_lane_s16 (first.high, formula, 0));

  return vqshrun_high_n_s16 (vqshrun_n_s16 (low, QM_BIAS_BITS), high, QM_BIAS_BITS);
}

INLINE uint8x16_t
apply (int16x4_t formula, const Words in[3])
{
  Words sums = { start_sums (formula, in[1].low, in[2].low),
    start_sums (formula, in[1].high, in[2].high) };

  return finish_sums (formula, sums, in[0]);
}

INLINE void
load_words (Words words[3], guint8 *const in[3], gssize x)
{
  for (gint i = 0; i < 3; i++)
    words[i] = widen (vld1q_u8 (in[i] + x));
}

static void
convert (guint8 *out, guint8 *const in[3], const QmFormula *plan, gint width)
{
  const int16x4_t formula = load_formula (plan);
  guint8 *const rows[] = { in[0], in[1], in[2] };
  Words words[3];

  if (width < VECTOR) {
    qm_kernels_c.convert (out, in, plan, width);
    return;
  }
  FOR_EACH_BLOCK (x, VECTOR, width)
  {
    load_words (words, rows, x);
    vst1q_u8 (out + x, apply (formula, words));
  }
}

static void
convert_subsampled (guint8 *out, guint8 *const in[3], const QmFormula *plan, gint width)
{
  const int16x4_t formula = load_formula (plan);
  const guint8 *first = in[0], *second = in[1], *third = in[2];
  const gint even = width < VECTOR ? 0 : width & ~1;

  FOR_EACH_BLOCK (x, VECTOR, even)
  {
    Words both = widen (vcombine_u8 (vld1_u8 (second + x / 2), vld1_u8 (third + x / 2)));
    int16x8_t shared = start_sums (formula, both.low, both.high);
    Words sums = { vzip1q_s16 (shared, shared), vzip2q_s16 (shared, shared) };

    vst1q_u8 (out + x, finish_sums (formula, sums, widen (vld1q_u8 (first + x))));
  }
  if (even < width) {
    qm_kernels_c.convert_subsampled (out + even,
        (guint8 *[]){ in[0] + even, in[1] + even / 2, in[2] + even / 2 }, plan, width - even);
  }
}

static void
convert_to_bgrx (guint8 *out, guint8 *const in[3], const QmFormula *plans, gint width)
{
  const int16x4_t red = load_formula (&plans[0]), green = load_formula (&plans[1]);
  const int16x4_t blue = load_formula (&plans[2]);
  guint8 *const rows[] = { in[0], in[1], in[2] };
  Words words[3];

  if (width < VECTOR) {
    qm_kernels_c.convert_to_bgrx (out, in, plans, width);
    return;
  }
  FOR_EACH_BLOCK (x, VECTOR, width)
  {
    load_words (words, rows, x);

    uint8x16x4_t pixels = { { apply (blue, words), apply (green, words), apply (red, words),
        vdupq_n_u8 (255) } };

    vst4q_u8 (out + 4 * x, pixels);
  }
}

static void
interleave (guint8 *out, const guint8 *u, const guint8 *v, gint width)
{
  if (width < VECTOR) {
    qm_kernels_c.interleave (out, u, v, width);
    return;
  }
  FOR_EACH_BLOCK (x, VECTOR, width)
  {
    uint8x16x2_t pairs = { { vld1q_u8 (u + x), vld1q_u8 (v + x) } };

    vst2q_u8 (out + 2 * x, pairs);
  }
}

const QmKernels qm_kernels_neon = {
  .name = "neon",
  .reduce = reduce,
  .reduce_plane = reduce_plane,
  .blend = blend,
  .gather = gather,
  .convert = convert,
  .convert_subsampled = convert_subsampled,
  .convert_to_bgrx = convert_to_bgrx,
  .interleave = interleave,
};
