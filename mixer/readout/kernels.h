/* The loops over one row. Every instruction set gives the same bytes as plain C.
 *
 * A width counts output samples. No kernel reads or writes beyond its rows, needs them aligned, or
 * works in place. */

#pragma once

#include "mixer/readout/color.h"
#include "mixer/readout/gather.h"

/* Where the components that are read together lie in the rows of a plane. */
typedef enum {
  QM_PACKING_PLANAR,
  QM_PACKING_UV,
  QM_PACKING_YUY2_Y,
  QM_PACKING_YUY2_UV,
  QM_PACKING_UYVY_Y,
  QM_PACKING_UYVY_UV,
  QM_PACKING_RGB,
  QM_PACKING_BGR,
  QM_PACKING_RGBX,
  QM_PACKING_BGRX,
  QM_PACKING_XRGB,
  QM_PACKING_XBGR,
  QM_N_PACKINGS,
} QmPacking;

typedef struct {
  gint step; /* bytes from one sample to the next */
  gint n_components;
  gint offsets[3];
} QmPackingInfo;

static const QmPackingInfo qm_packings[QM_N_PACKINGS] = {
  [QM_PACKING_PLANAR] = { 1, 1, { 0 } },
  [QM_PACKING_UV] = { 2, 2, { 0, 1 } },
  [QM_PACKING_YUY2_Y] = { 2, 1, { 0 } },
  [QM_PACKING_YUY2_UV] = { 4, 2, { 1, 3 } },
  [QM_PACKING_UYVY_Y] = { 2, 1, { 1 } },
  [QM_PACKING_UYVY_UV] = { 4, 2, { 0, 2 } },
  [QM_PACKING_RGB] = { 3, 3, { 0, 1, 2 } },
  [QM_PACKING_BGR] = { 3, 3, { 2, 1, 0 } },
  [QM_PACKING_RGBX] = { 4, 3, { 0, 1, 2 } },
  [QM_PACKING_BGRX] = { 4, 3, { 2, 1, 0 } },
  [QM_PACKING_XRGB] = { 4, 3, { 1, 2, 3 } },
  [QM_PACKING_XBGR] = { 4, 3, { 3, 2, 1 } },
};

/* The fused reductions: the rounded mean of each box of samples, unpacked in the same pass. */
typedef enum {
  QM_BOX_1X1,
  QM_BOX_2X2,
  QM_BOX_2X4,
  QM_BOX_4X4,
  QM_BOX_UV,
  QM_BOX_YUY2_Y,
  QM_BOX_YUY2_UV,
  QM_BOX_UYVY_Y,
  QM_BOX_UYVY_UV,
  QM_N_BOXES,
} QmBox;

typedef struct {
  QmPacking packing;
  gint columns, rows;
} QmBoxInfo;

static const QmBoxInfo qm_boxes[QM_N_BOXES] = {
  [QM_BOX_1X1] = { QM_PACKING_PLANAR, 1, 1 },
  [QM_BOX_2X2] = { QM_PACKING_PLANAR, 2, 2 },
  [QM_BOX_2X4] = { QM_PACKING_PLANAR, 2, 4 },
  [QM_BOX_4X4] = { QM_PACKING_PLANAR, 4, 4 },
  [QM_BOX_UV] = { QM_PACKING_UV, 2, 2 },
  [QM_BOX_YUY2_Y] = { QM_PACKING_YUY2_Y, 2, 2 },
  [QM_BOX_YUY2_UV] = { QM_PACKING_YUY2_UV, 2, 4 },
  [QM_BOX_UYVY_Y] = { QM_PACKING_UYVY_Y, 2, 2 },
  [QM_BOX_UYVY_UV] = { QM_PACKING_UYVY_UV, 2, 4 },
};

/* These call an inline function with @value as a constant, so that each gets a loop of its own. */
#define QM_SPECIALISE_CASE(constant, func, ...)                                                    \
  case constant:                                                                                   \
    func (constant, __VA_ARGS__);                                                                  \
    break
#define QM_SPECIALISE_PACKING(value, func, ...)                                                    \
  switch (value) {                                                                                 \
    QM_SPECIALISE_CASE (QM_PACKING_PLANAR, func, __VA_ARGS__);                                     \
    QM_SPECIALISE_CASE (QM_PACKING_UV, func, __VA_ARGS__);                                         \
    QM_SPECIALISE_CASE (QM_PACKING_YUY2_Y, func, __VA_ARGS__);                                     \
    QM_SPECIALISE_CASE (QM_PACKING_YUY2_UV, func, __VA_ARGS__);                                    \
    QM_SPECIALISE_CASE (QM_PACKING_UYVY_Y, func, __VA_ARGS__);                                     \
    QM_SPECIALISE_CASE (QM_PACKING_UYVY_UV, func, __VA_ARGS__);                                    \
    QM_SPECIALISE_CASE (QM_PACKING_RGB, func, __VA_ARGS__);                                        \
    QM_SPECIALISE_CASE (QM_PACKING_BGR, func, __VA_ARGS__);                                        \
    QM_SPECIALISE_CASE (QM_PACKING_RGBX, func, __VA_ARGS__);                                       \
    QM_SPECIALISE_CASE (QM_PACKING_BGRX, func, __VA_ARGS__);                                       \
    QM_SPECIALISE_CASE (QM_PACKING_XRGB, func, __VA_ARGS__);                                       \
    QM_SPECIALISE_CASE (QM_PACKING_XBGR, func, __VA_ARGS__);                                       \
    default:                                                                                       \
      g_assert_not_reached ();                                                                     \
  }
#define QM_SPECIALISE_BOX(value, func, ...)                                                        \
  switch (value) {                                                                                 \
    QM_SPECIALISE_CASE (QM_BOX_1X1, func, __VA_ARGS__);                                            \
    QM_SPECIALISE_CASE (QM_BOX_2X2, func, __VA_ARGS__);                                            \
    QM_SPECIALISE_CASE (QM_BOX_2X4, func, __VA_ARGS__);                                            \
    QM_SPECIALISE_CASE (QM_BOX_4X4, func, __VA_ARGS__);                                            \
    QM_SPECIALISE_CASE (QM_BOX_UV, func, __VA_ARGS__);                                             \
    QM_SPECIALISE_CASE (QM_BOX_YUY2_Y, func, __VA_ARGS__);                                         \
    QM_SPECIALISE_CASE (QM_BOX_YUY2_UV, func, __VA_ARGS__);                                        \
    QM_SPECIALISE_CASE (QM_BOX_UYVY_Y, func, __VA_ARGS__);                                         \
    QM_SPECIALISE_CASE (QM_BOX_UYVY_UV, func, __VA_ARGS__);                                        \
    default:                                                                                       \
      g_assert_not_reached ();                                                                     \
  }

/* Steps @x through @width, which is at least @size. */
#define FOR_EACH_BLOCK(x, size, width)                                                             \
  for (gssize next_ = 0, x = 0; next_ < (width); next_ += (size), x = MIN (next_, (width) - (size)))

/* While @size bytes at @in are read, asks for a line of each page some way ahead. Finding a page
 * takes several trips to memory, which then do not hold up the reading. */
static inline void
qm_prefetch_pages (const guint8 *in, gssize size)
{
  const gssize page = 4096, lead = 8 * page;

  for (gssize offset = 0; offset < size; offset += page)
    __builtin_prefetch (in + lead + offset, 0, 2);
}

typedef void (*QmReduceFunc) (
    QmBox, guint8 *const out[], const guint8 *in, gssize stride, gint width);
typedef void (*QmFormulaFunc) (guint8 *out, guint8 *const in[3], const QmFormula *, gint width);

typedef struct {
  const gchar *name;

  /* These two write a row of @out for each component. */
  QmReduceFunc reduce;
  /* The same for @height rows that are not read again soon, and so may go past the cache. */
  void (*reduce_plane) (QmBox box, guint8 *const out[], const gint out_strides[], const guint8 *in,
      gssize stride, gint width, gint height);
  /* The vertical filter, over the span's rows from @in on. Of a single row, it only unpacks. */
  void (*blend) (QmPacking packing, guint8 *const out[], const guint8 *in, gssize stride,
      const QmSpan *span, gint width);
  /* The horizontal filter. */
  void (*gather) (guint8 *out, const guint8 *in, const QmGather *gather);

  QmFormulaFunc convert;
  /* The second and third inputs have one sample for every two. */
  QmFormulaFunc convert_subsampled;
  /* Takes the formulas for red, green and blue. */
  QmFormulaFunc convert_to_bgrx;

  void (*interleave) (guint8 *out, const guint8 *u, const guint8 *v, gint width);
} QmKernels;

/* A reduce_plane for kernels that have no better way than row by row. */
static inline void
qm_reduce_rows (QmReduceFunc reduce, QmBox box, guint8 *const out[], const gint out_strides[],
    const guint8 *in, gssize stride, gint width, gint height)
{
  const gint last = qm_packings[qm_boxes[box].packing].n_components - 1;

  for (gssize y = 0; y < height; y++) {
    guint8 *const rows[] = { out[0] + y * out_strides[0], out[last] + y * out_strides[last] };

    reduce (box, rows, in + y * qm_boxes[box].rows * stride, stride, width);
  }
}

extern const QmKernels qm_kernels_c;
extern const QmKernels qm_kernels_avx2;
extern const QmKernels qm_kernels_neon;

/* The sets that this processor runs, from the fastest at 0 to plain C, and then NULL. */
const QmKernels *qm_kernels_get (guint rank);
