/* Four floats at a time, in whatever vector registers every CPU of the target has. */

#pragma once

#include <glib.h>

#define QM_LANES 4

/* May be read from and written to any array of floats. */
typedef gfloat QmLanes
    __attribute__ ((vector_size (QM_LANES * sizeof (gfloat)), aligned (4), may_alias));

/* @length is a multiple of 2 * QM_LANES. */
static inline gfloat
qm_dot_product (const gfloat *a, const gfloat *b, guint length)
{
  const QmLanes *x = (const QmLanes *) a, *y = (const QmLanes *) b;
  QmLanes even = { 0 }, odd = { 0 };

  for (gsize i = 0; i < length / QM_LANES; i += 2) {
    even += x[i] * y[i];
    odd += x[i + 1] * y[i + 1];
  }
  even += odd;
  return (even[0] + even[2]) + (even[1] + even[3]);
}
