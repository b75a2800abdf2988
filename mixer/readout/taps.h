/* The filter along one axis.
 *
 * Each output sample is the mean of the area that it covers, and never of less than one input
 * sample. That is a copy at 1:1, the plain mean at 2:1, and linear interpolation when enlarging. */

#pragma once

#include <glib.h>

/* Weights of this precision fit the bytes that vector kernels multiply. */
#define QM_TAPS_BYTE_BITS 8
/* Beyond this ratio a byte is too coarse for a sample's share, and weights have more bits. */
#define QM_TAPS_MAX_BYTE_RATIO 16

/* Input sample i covers [i, i + 1), and output sample i covers @ratio from @origin + i * @ratio. */
typedef struct {
  gdouble origin, ratio;
  gint first, last; /* the input samples that may be read */
  gint length;      /* of the output */
} QmAxis;

/* The input samples behind one output sample. Neither the first nor the last weight is zero. */
typedef struct {
  gint first, count;
  gint bits; /* the weights add up to 1 << bits */
  const guint16 *weights;
} QmSpan;

typedef struct {
  gint length;
  QmSpan *spans;
  guint16 *weights;
} QmTaps;

/* Spans count their samples from the axis's first. */
void qm_taps_init (QmTaps *taps, const QmAxis *axis);
void qm_taps_clear (QmTaps *taps);

/* Whether the axis falls into whole groups of @size input samples, one for each output sample. */
gboolean qm_axis_is_grouped (const QmAxis *axis, gint size);
