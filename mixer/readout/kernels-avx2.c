/* The kernels for AVX2.
 *
 * A row ends with a whole vector that overlaps the one before, so there are no tail loops. Rows
 * shorter than a vector go to plain C. */

#include <immintrin.h>
#include <stdatomic.h>

#include "mixer/readout/kernels.h"

#define INLINE G_ALWAYS_INLINE static inline
#define VECTOR 32
#define CACHE_LINE 64
#define COPY_PREFETCH 2048

INLINE __m256i
load (const void *in)
{
  return _mm256_loadu_si256 (in);
}

INLINE __m256i
load_halves (const void *low, const void *high)
{
  return _mm256_loadu2_m128i (high, low);
}

INLINE void
store (void *out, __m256i bytes)
{
  _mm256_storeu_si256 (out, bytes);
}

/* While @size bytes at @x are read from each of @rows, asks for as much of the rows below, which
 * the next call will read: the processor's own prefetcher starts afresh on each page. Memory is
 * quickest when each pair of rows is asked for as one run. What is read only @once is kept from
 * pushing the output out of the cache. */
INLINE void
prefetch_below (
    const guint8 *in, gssize stride, gint rows, gssize row_size, gssize x, gint size, gboolean once)
{
  gssize along_pair = 2 * x < row_size ? 2 * x : 2 * x - row_size + stride;

  for (gint row = 0; row < rows; row += 2) {
    gboolean pair = row + 1 < rows;
    const guint8 *start = in + (rows + row) * stride + (pair ? along_pair : x);

    for (gint line = 0; line < (pair ? 2 * size : size); line += CACHE_LINE) {
      if (once)
        _mm_prefetch (start + line, _MM_HINT_NTA);
      else
        _mm_prefetch (start + line, _MM_HINT_T0);
    }
  }
}

/* Packing works within halves of a vector; this puts its quarters back in order, and the reverse.
 */
INLINE __m256i
swap_middle (__m256i quarters)
{
  return _mm256_permute4x64_epi64 (quarters, _MM_SHUFFLE (3, 1, 2, 0));
}

INLINE __m256i
shuffle_halves (__m256i bytes, __m128i picks)
{
  return _mm256_shuffle_epi8 (bytes, _mm256_broadcastsi128_si256 (picks));
}

/* Rounds to nearest. */
INLINE __m256i
divide (__m256i words, gint power_of_two)
{
  return _mm256_mulhrs_epi16 (words, _mm256_set1_epi16 (32768 / power_of_two));
}

/* Between bytes and their signed distances from 128, either way. */
INLINE __m256i
flip_sign (__m256i bytes)
{
  return _mm256_xor_si256 (bytes, _mm256_set1_epi8 (-128));
}

/* Unpacking. The samples come out of order, which is mended once, after all the rows are summed. */

typedef struct {
  __m256i components[3];
} Samples;

INLINE __m256i
keep_byte (__m256i words, gint offset)
{
  return offset ? _mm256_srli_epi16 (words, 8) : _mm256_and_si256 (words, _mm256_set1_epi16 (0xff));
}

/* Every other byte of two vectors. */
INLINE __m256i
load_alternate (const guint8 *in, gint offset)
{
  return _mm256_packus_epi16 (
      keep_byte (load (in), offset), keep_byte (load (in + VECTOR), offset));
}

/* Four samples in each half, sorted into 32 bits for each component. */
INLINE __m256i
load_fours (const QmPackingInfo *packing, const guint8 *in)
{
  /* Three bytes a sample do not fill a half, so the upper one starts early, to end in time. */
  const gint early = 16 - 4 * packing->step;
  gint picks[3], skip = early * 0x01010101;
  __m256i bytes = early ? load_halves (in, in + 4 * packing->step - early) : load (in);

  for (gint i = 0; i < 3; i++)
    picks[i] = packing->offsets[i] * 0x01010101 + packing->step * 0x03020100;
  return _mm256_shuffle_epi8 (bytes,
      _mm256_setr_epi32 (
          picks[0], picks[1], picks[2], 0, picks[0] + skip, picks[1] + skip, picks[2] + skip, 0));
}

INLINE Samples
unpack (const QmPackingInfo *packing, const guint8 *in)
{
  if (packing->step == 1)
    return (Samples){ { load (in) } };
  if (packing->step == 2)
    return (Samples){ { load_alternate (in, packing->offsets[0]),
        load_alternate (in, packing->offsets[1]) } };

  __m256i low[2], high[2];

  for (gint i = 0; i < 2; i++, in += 16 * packing->step) {
    __m256i first = load_fours (packing, in), second = load_fours (packing, in + 8 * packing->step);

    low[i] = _mm256_unpacklo_epi32 (first, second);
    high[i] = _mm256_unpackhi_epi32 (first, second);
  }
  return (Samples){ { _mm256_unpacklo_epi64 (low[0], low[1]),
      _mm256_unpackhi_epi64 (low[0], low[1]), _mm256_unpacklo_epi64 (high[0], high[1]) } };
}

INLINE __m256i
put_in_order (const QmPackingInfo *packing, __m256i samples)
{
  if (packing->step > 2)
    return _mm256_permutevar8x32_epi32 (samples, _mm256_setr_epi32 (0, 4, 1, 5, 2, 6, 3, 7));
  return packing->step == 2 ? swap_middle (samples) : samples;
}

/* Boxes */

/* Whether luma and chroma take turns in the row. */
INLINE gboolean
is_packed (const QmPackingInfo *packing)
{
  return packing->step > packing->n_components;
}

/* Sixteen sums, each of two neighbours of one component over all the rows of the box. */
INLINE __m256i
sum_pairs (QmBox box, const guint8 *in, gssize stride)
{
  const QmPackingInfo *packing = &qm_packings[qm_boxes[box].packing];
  const __m128i pair_up = _mm_setr_epi8 (0, 2, 1, 3, 4, 6, 5, 7, 8, 10, 9, 11, 12, 14, 13, 15);
  __m256i sums = _mm256_setzero_si256 ();

  for (gint row = 0; row < qm_boxes[box].rows; row++, in += stride) {
    __m256i samples = is_packed (packing) ? load_alternate (in, packing->offsets[0]) : load (in);

    if (packing->n_components == 2)
      samples = shuffle_halves (samples, pair_up);
    sums = _mm256_add_epi16 (sums, _mm256_maddubs_epi16 (samples, _mm256_set1_epi8 (1)));
  }
  return is_packed (packing) ? swap_middle (sums) : sums;
}

INLINE __m256i
mean_of_boxes (QmBox box, const guint8 *in, gssize stride)
{
  __m256i sums = sum_pairs (box, in, stride);

  if (qm_boxes[box].columns == 4)
    sums = swap_middle (_mm256_hadd_epi16 (sums, sum_pairs (box, in + VECTOR, stride)));
  return divide (sums, qm_boxes[box].columns * qm_boxes[box].rows);
}

/* A vector of means, or half a vector for each of two components. */
INLINE __m256i
reduce_block (QmBox box, const guint8 *in, gssize stride)
{
  if (box == QM_BOX_1X1)
    return load (in);

  const QmPackingInfo *packing = &qm_packings[qm_boxes[box].packing];
  const __m128i split = _mm_setr_epi8 (0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15);
  const gint half = VECTOR / packing->n_components * qm_boxes[box].columns * packing->step / 2;
  __m256i means = swap_middle (_mm256_packus_epi16 (
      mean_of_boxes (box, in, stride), mean_of_boxes (box, in + half, stride)));

  return packing->n_components == 2 ? swap_middle (shuffle_halves (means, split)) : means;
}

INLINE void
reduce_boxes (QmBox box, guint8 *const out[], const guint8 *in, gssize stride, gint width)
{
  const QmPackingInfo *packing = &qm_packings[qm_boxes[box].packing];
  const gint block = VECTOR / packing->n_components, rows = qm_boxes[box].rows;
  const gint box_size = qm_boxes[box].columns * packing->step;
  guint8 *first = out[0], *last = out[packing->n_components - 1];

  if (width < block) {
    qm_kernels_c.reduce (box, out, in, stride, width);
    return;
  }
  FOR_EACH_BLOCK (x, block, width)
  {
    __m256i means = reduce_block (box, in + x * box_size, stride);

    prefetch_below (in, stride, rows, width * box_size, x * box_size, block * box_size, TRUE);
    if (packing->n_components == 2)
      _mm256_storeu2_m128i ((__m128i *) (last + x), (__m128i *) (first + x), means);
    else
      store (first + x, means);
  }
}

static void
reduce (QmBox box, guint8 *const out[], const guint8 *in, gssize stride, gint width)
{
  QM_SPECIALISE_BOX (box, reduce_boxes, out, in, stride, width);
}

/* Planes. Memory is quickest when it is asked for in several runs at once, so they are read in
 * bands. An ordinary store would first read the line that it overwrites, so they are streamed. */

typedef struct {
  guint8 *low, *high; /* for the halves of a block */
  const guint8 *in;
  gssize out_stride, stride;
  gssize band_height; /* in rows of the output */
} Bands;

/* As measured. A copy, which writes as much as it reads, is quickest in one run. */
INLINE gint
count_bands (QmBox box)
{
  return box == QM_BOX_1X1 ? 1 : box == QM_BOX_2X2 ? 4 : 2;
}

/* The rows of a box are asked for as one run, which keeps ahead of the last of them. */
INLINE gssize
prefetch_lead (QmBox box, gssize stride)
{
  return box == QM_BOX_1X1 ? COPY_PREFETCH : (qm_boxes[box].rows - 1) * stride;
}

/* The compiler would gather prefetches into a burst, which is served more slowly. */
INLINE void
prefetch_now (const guint8 *in)
{
  atomic_signal_fence (memory_order_seq_cst);
  _mm_prefetch (in, _MM_HINT_NTA);
  atomic_signal_fence (memory_order_seq_cst);
}

/* The block at @x, @y in each band. */
INLINE void
stream_blocks (QmBox box, Bands bands, gssize x, gssize y)
{
  const QmPackingInfo *packing = &qm_packings[qm_boxes[box].packing];
  const gint rows = qm_boxes[box].rows, box_size = qm_boxes[box].columns * packing->step;
  const gint n_bands = count_bands (box), size = VECTOR / packing->n_components * box_size * rows;

#pragma GCC unroll 4
  for (gint band = 0; band < n_bands; band++, y += bands.band_height) {
    const guint8 *row = bands.in + y * rows * bands.stride;
    const guint8 *ahead = row + prefetch_lead (box, bands.stride) + rows * x * box_size;
    gssize at = y * bands.out_stride + x;

    prefetch_now (ahead);

    __m256i means = reduce_block (box, row + x * box_size, bands.stride);

    _mm_stream_si128 ((__m128i *) (bands.low + at), _mm256_castsi256_si128 (means));
    _mm_stream_si128 ((__m128i *) (bands.high + at), _mm256_extracti128_si256 (means, 1));
    for (gint line = CACHE_LINE; line < size; line += CACHE_LINE)
      prefetch_now (ahead + line);
  }
}

INLINE void
stream_boxes (QmBox box, guint8 *const out[], gssize out_stride, const guint8 *in, gssize stride,
    gint width, gint height)
{
  const gint n = qm_packings[qm_boxes[box].packing].n_components, block = VECTOR / n;
  const gssize step = qm_boxes[box].rows * stride;
  const Bands bands = { out[0], n == 2 ? out[1] : out[0] + VECTOR / 2, in, out_stride, stride,
    height / count_bands (box) };

  /* The bands overlap if the height does not divide. */
  for (gssize y = 0; y < bands.band_height + height % count_bands (box); y++) {
    for (gint band = 0; band < count_bands (box); band++) {
      qm_prefetch_pages (
          in + (y + band * bands.band_height) * step + prefetch_lead (box, stride), step);
    }
    /* FOR_EACH_BLOCK measures 2 % slower here. */
    for (gssize x = 0; x <= width - block; x += block)
      stream_blocks (box, bands, x, y);
    if (width % block != 0)
      stream_blocks (box, bands, width - block, y);
  }
  _mm_sfence ();
}

static void
reduce_plane (QmBox box, guint8 *const out[], const gint out_strides[], const guint8 *in,
    gssize stride, gint width, gint height)
{
  const gint last = qm_packings[qm_boxes[box].packing].n_components - 1;
  guintptr places = (guintptr) out[0] | (guintptr) out[last] | out_strides[0] | width;

  if (places % sizeof (__m128i) == 0 && out_strides[0] == out_strides[last] && width >= VECTOR) {
    QM_SPECIALISE_BOX (box, stream_boxes, out, out_strides[0], in, stride, width, height);
  } else {
    qm_reduce_rows (reduce, box, out, out_strides, in, stride, width, height);
  }
}

/* Filters. The multiply takes one unsigned and one signed byte, and weights need all eight bits, so
 * the samples are made signed. A whole sum then just fits a word. */

INLINE __m256i
add_weighted (__m256i sums, __m256i weights, __m256i pairs)
{
  return _mm256_add_epi16 (sums, _mm256_maddubs_epi16 (weights, pairs));
}

INLINE __m256i
pack_weighted (__m256i low, __m256i high)
{
  const gint whole = 1 << QM_TAPS_BYTE_BITS;

  return flip_sign (_mm256_packs_epi16 (divide (low, whole), divide (high, whole)));
}

/* @pairs holds the weights of two rows in each word. */
INLINE Samples
blend_block (
    const QmPackingInfo *packing, const guint8 *in, gssize stride, const __m256i *pairs, gint count)
{
  Samples low = { 0 }, high = { 0 };

  for (gint row = 0; row < count; row += 2, pairs++) {
    Samples upper = unpack (packing, in + row * stride);
    Samples lower = row + 1 < count ? unpack (packing, in + (row + 1) * stride) : upper;

    for (gint i = 0; i < packing->n_components; i++) {
      __m256i first = flip_sign (upper.components[i]), second = flip_sign (lower.components[i]);

      low.components[i] =
          add_weighted (low.components[i], *pairs, _mm256_unpacklo_epi8 (first, second));
      high.components[i] =
          add_weighted (high.components[i], *pairs, _mm256_unpackhi_epi8 (first, second));
    }
  }
  for (gint i = 0; i < packing->n_components; i++)
    low.components[i] = pack_weighted (low.components[i], high.components[i]);
  return low;
}

INLINE void
blend_rows (const QmPackingInfo *packing, guint8 *const out[], const guint8 *in, gssize stride,
    const guint16 *weights, gint count, gint width)
{
  __m256i pairs[QM_TAPS_MAX_BYTE_RATIO / 2 + 1];
  /* A copy, which the stores cannot alias. */
  guint8 *rows[] = { out[0], out[packing->n_components / 2], out[packing->n_components - 1] };

  for (gint i = 0; i < count; i += 2)
    pairs[i / 2] = _mm256_set1_epi16 (weights[i] | (i + 1 < count ? weights[i + 1] << 8 : 0));

  FOR_EACH_BLOCK (x, VECTOR, width)
  {
    const guint8 *block = in + x * packing->step;
    Samples samples =
        count == 1 ? unpack (packing, block) : blend_block (packing, block, stride, pairs, count);

    prefetch_below (
        in, stride, count, width * packing->step, x * packing->step, VECTOR * packing->step, FALSE);
    for (gint i = 0; i < MIN (packing->n_components, 3); i++)
      store (rows[i] + x, put_in_order (packing, samples.components[i]));
  }
}

INLINE void
blend_packing (QmPacking packing, guint8 *const out[], const guint8 *in, gssize stride,
    const QmSpan *span, gint width)
{
  const QmPackingInfo *info = &qm_packings[packing];

  if (span->count == 1)
    blend_rows (info, out, in, stride, span->weights, 1, width);
  else if (span->count == 2)
    blend_rows (info, out, in, stride, span->weights, 2, width);
  else if (span->count == 3)
    blend_rows (info, out, in, stride, span->weights, 3, width);
  else
    blend_rows (info, out, in, stride, span->weights, span->count, width);
}

static void
blend (QmPacking packing, guint8 *const out[], const guint8 *in, gssize stride, const QmSpan *span,
    gint width)
{
  if (width < VECTOR || span->bits != QM_TAPS_BYTE_BITS) {
    qm_kernels_c.blend (packing, out, in, stride, span, width);
    return;
  }
  QM_SPECIALISE_PACKING (packing, blend_packing, out, in, stride, span, width);
}

/* One pass of @group and the next. */
INLINE __m256i
add_pass (__m256i sums, const guint8 *in, const QmPass *pass, const guint16 *windows, gint group)
{
  __m256i bytes = flip_sign (load_halves (in + windows[group], in + windows[group + 1]));

  return add_weighted (
      sums, load (pass->weights[group]), _mm256_shuffle_epi8 (bytes, load (pass->picks[group])));
}

INLINE void
gather_passes (guint8 *out, const guint8 *in, const QmGather *plan, gint n_passes)
{
  const QmPass *pass = plan->passes;
  guint16 (*windows)[QM_GATHER_GROUPS] = plan->windows;
  const gint width = plan->taps.length;

  FOR_EACH_BLOCK (x, QM_GATHER_BLOCK, width)
  {
    __m256i low = _mm256_setzero_si256 (), high = low;

    for (gint i = 0; i < n_passes; i++, pass++, windows++) {
      low = add_pass (low, in, pass, *windows, 0);
      high = add_pass (high, in, pass, *windows, 2);
    }
    store (out + x, swap_middle (pack_weighted (low, high)));
  }
}

static void
gather (guint8 *out, const guint8 *in, const QmGather *plan)
{
  if (plan->n_passes == 0)
    qm_kernels_c.gather (out, in, plan);
  else if (plan->n_passes == 1)
    gather_passes (out, in, plan, 1);
  else if (plan->n_passes == 2)
    gather_passes (out, in, plan, 2);
  else
    gather_passes (out, in, plan, plan->n_passes);
}

/* Colours */

/* A vector of bytes as words, in the order that packing undoes. */
typedef struct {
  __m256i low, high;
} Words;

typedef struct {
  __m256i gains[3], bias;
} Formula;

INLINE Formula
load_formula (const QmFormula *formula)
{
  return (Formula){ { _mm256_set1_epi16 (formula->gains[0]), _mm256_set1_epi16 (formula->gains[1]),
                        _mm256_set1_epi16 (formula->gains[2]) },
    _mm256_set1_epi16 (formula->bias) };
}

/* Distances from 128 in the high bytes, where a high multiply by a gain gives the bias's units. */
INLINE Words
widen (__m256i bytes)
{
  G_STATIC_ASSERT (8 + QM_GAIN_BITS - 15 == QM_BIAS_BITS);
  __m256i zero = _mm256_setzero_si256 (), distances = flip_sign (bytes);

  return (Words){ _mm256_unpacklo_epi8 (zero, distances), _mm256_unpackhi_epi8 (zero, distances) };
}

INLINE __m256i
add_term (__m256i sums, __m256i distances, __m256i gain)
{
  return _mm256_add_epi16 (sums, _mm256_mulhrs_epi16 (distances, gain));
}

INLINE Words
add_terms (Words sums, Words distances, __m256i gain)
{
  return (Words){ add_term (sums.low, distances.low, gain),
    add_term (sums.high, distances.high, gain) };
}

INLINE __m256i
narrow (Words sums)
{
  return _mm256_packus_epi16 (
      _mm256_srai_epi16 (sums.low, QM_BIAS_BITS), _mm256_srai_epi16 (sums.high, QM_BIAS_BITS));
}

INLINE __m256i
apply (const Formula *formula, const Words in[3])
{
  Words sums = { formula->bias, formula->bias };

  for (gint i = 0; i < 3; i++)
    sums = add_terms (sums, in[i], formula->gains[i]);
  return narrow (sums);
}

static void
convert (guint8 *restrict out, guint8 *const in[3], const QmFormula *plan, gint width)
{
  const Formula formula = load_formula (plan);

  if (width < VECTOR) {
    qm_kernels_c.convert (out, in, plan, width);
    return;
  }
  FOR_EACH_BLOCK (x, VECTOR, width)
  {
    Words words[3];

    for (gint i = 0; i < 3; i++)
      words[i] = widen (load (in[i] + x));
    store (out + x, apply (&formula, words));
  }
}

static void
convert_subsampled (guint8 *restrict out, guint8 *const in[3], const QmFormula *plan, gint width)
{
  const Formula formula = load_formula (plan);
  const gint even = width < VECTOR ? 0 : width & ~1;

  FOR_EACH_BLOCK (x, VECTOR, even)
  {
    __m256i shared = formula.bias;

    for (gint i = 1; i < 3; i++) {
      __m256i words = _mm256_cvtepu8_epi16 (_mm_loadu_si128 ((const __m128i_u *) (in[i] + x / 2)));

      words = _mm256_xor_si256 (_mm256_slli_epi16 (words, 8), _mm256_set1_epi16 (G_MININT16));
      shared = add_term (shared, words, formula.gains[i]);
    }

    Words sums = { _mm256_unpacklo_epi16 (shared, shared), _mm256_unpackhi_epi16 (shared, shared) };

    store (out + x, narrow (add_terms (sums, widen (load (in[0] + x)), formula.gains[0])));
  }
  if (even < width) {
    guint8 *rest[] = { in[0] + even, in[1] + even / 2, in[2] + even / 2 };

    qm_kernels_c.convert_subsampled (out + even, rest, plan, width - even);
  }
}

static void
convert_to_bgrx (guint8 *restrict out, guint8 *const in[3], const QmFormula *plans, gint width)
{
  const Formula formulas[] = { load_formula (&plans[0]), load_formula (&plans[1]),
    load_formula (&plans[2]) };
  /* Undoes in advance what two rounds of unpacking within halves do to the order. */
  const __m256i order = _mm256_setr_epi32 (0, 2, 4, 6, 1, 3, 5, 7);
  const __m256i opaque = _mm256_set1_epi8 (-1);

  if (width < VECTOR) {
    qm_kernels_c.convert_to_bgrx (out, in, plans, width);
    return;
  }
  FOR_EACH_BLOCK (x, VECTOR, width)
  {
    Words words[3];

    for (gint i = 0; i < 3; i++)
      words[i] = widen (_mm256_permutevar8x32_epi32 (load (in[i] + x), order));

    __m256i red = apply (&formulas[0], words), green = apply (&formulas[1], words);
    __m256i blue = apply (&formulas[2], words);
    Words bg = { _mm256_unpacklo_epi8 (blue, green), _mm256_unpackhi_epi8 (blue, green) };
    Words rx = { _mm256_unpacklo_epi8 (red, opaque), _mm256_unpackhi_epi8 (red, opaque) };

    store (out + 4 * x, _mm256_unpacklo_epi16 (bg.low, rx.low));
    store (out + 4 * x + VECTOR, _mm256_unpackhi_epi16 (bg.low, rx.low));
    store (out + 4 * x + 2 * VECTOR, _mm256_unpacklo_epi16 (bg.high, rx.high));
    store (out + 4 * x + 3 * VECTOR, _mm256_unpackhi_epi16 (bg.high, rx.high));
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
    __m256i first = swap_middle (load (u + x)), second = swap_middle (load (v + x));

    store (out + 2 * x, _mm256_unpacklo_epi8 (first, second));
    store (out + 2 * x + VECTOR, _mm256_unpackhi_epi8 (first, second));
  }
}

const QmKernels qm_kernels_avx2 = {
  .name = "avx2",
  .reduce = reduce,
  .reduce_plane = reduce_plane,
  .blend = blend,
  .gather = gather,
  .convert = convert,
  .convert_subsampled = convert_subsampled,
  .convert_to_bgrx = convert_to_bgrx,
  .interleave = interleave,
};
