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
} QmPacking;

typedef struct {
  gint step; /* bytes from one sample to the next */
  gint n_components;
  gint offsets[3];
} QmPackingInfo;

static const QmPackingInfo qm_packings[] = {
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
  [QM_BOX_2X2] = { QM_PACKING_PLANAR, 2, 2 },
  [QM_BOX_2X4] = { QM_PACKING_PLANAR, 2, 4 },
  [QM_BOX_4X4] = { QM_PACKING_PLANAR, 4, 4 },
  [QM_BOX_UV] = { QM_PACKING_UV, 2, 2 },
  [QM_BOX_YUY2_Y] = { QM_PACKING_YUY2_Y, 2, 2 },
  [QM_BOX_YUY2_UV] = { QM_PACKING_YUY2_UV, 2, 4 },
  [QM_BOX_UYVY_Y] = { QM_PACKING_UYVY_Y, 2, 2 },
  [QM_BOX_UYVY_UV] = { QM_PACKING_UYVY_UV, 2, 4 },
};

/* Writes a row of @out for each component. */
typedef void (*QmBoxFunc) (guint8 *const out[], const guint8 *in, gssize stride, gint width);

/* An instruction set writes one inline function of any box, and these make its table from that. */
#define QM_DEFINE_BOX(reduce, box)                                                                 \
  static void reduce_##box (guint8 *const out[], const guint8 *in, gssize stride, gint width)      \
  {                                                                                                \
    reduce (QM_BOX_##box, out, in, stride, width);                                                 \
  }
#define QM_DEFINE_BOXES(reduce)                                                                    \
  QM_DEFINE_BOX (reduce, 2X2)                                                                      \
  QM_DEFINE_BOX (reduce, 2X4)                                                                      \
  QM_DEFINE_BOX (reduce, 4X4)                                                                      \
  QM_DEFINE_BOX (reduce, UV)                                                                       \
  QM_DEFINE_BOX (reduce, YUY2_Y)                                                                   \
  QM_DEFINE_BOX (reduce, YUY2_UV)                                                                  \
  QM_DEFINE_BOX (reduce, UYVY_Y)                                                                   \
  QM_DEFINE_BOX (reduce, UYVY_UV)
#define QM_BOX_FUNCS                                                                               \
  {                                                                                                \
    [QM_BOX_2X2] = reduce_2X2, [QM_BOX_2X4] = reduce_2X4, [QM_BOX_4X4] = reduce_4X4,               \
    [QM_BOX_UV] = reduce_UV, [QM_BOX_YUY2_Y] = reduce_YUY2_Y, [QM_BOX_YUY2_UV] = reduce_YUY2_UV,   \
    [QM_BOX_UYVY_Y] = reduce_UYVY_Y, [QM_BOX_UYVY_UV] = reduce_UYVY_UV,                            \
  }

typedef void (*QmFormulaFunc) (guint8 *out, guint8 *const in[3], const QmFormula *, gint width);

typedef struct {
  const gchar *name;
  QmBoxFunc boxes[QM_N_BOXES];

  /* The vertical filter, over two rows or more from @in on. It takes bytes of any packing. */
  void (*blend) (guint8 *out, const guint8 *in, gssize stride, const QmSpan *span, gint width);
  /* The horizontal filter. A second row, if it has one, is @stride after the first. */
  void (*gather) (guint8 *out, const guint8 *in, gssize stride, const QmGather *gather);

  QmFormulaFunc convert;
  /* The second and third inputs have one sample for every two. */
  QmFormulaFunc convert_subsampled;
  /* Takes the formulas for red, green and blue. */
  QmFormulaFunc convert_to_bgrx;

  void (*interleave) (guint8 *out, const guint8 *u, const guint8 *v, gint width);
} QmKernels;

extern const QmKernels qm_kernels_c;
extern const QmKernels qm_kernels_avx2;

/* The sets that this processor runs, from the fastest at 0 to plain C, and then NULL. */
const QmKernels *qm_kernels_get (guint rank);
