/* The horizontal filter, laid out for byte shuffles.
 *
 * A shuffle picks any bytes from a window of 16, so one kernel serves every ratio. The output is
 * made in blocks of four groups of eight samples. In each pass a group takes two weighted bytes for
 * each of its samples from one window. */

#pragma once

#include "mixer/readout/taps.h"

#define QM_GATHER_WINDOW 16
#define QM_GATHER_GROUP 8
#define QM_GATHER_GROUPS 4
#define QM_GATHER_BLOCK (QM_GATHER_GROUPS * QM_GATHER_GROUP)

typedef struct {
  guint8 picks[QM_GATHER_GROUPS][QM_GATHER_WINDOW];
  guint8 weights[QM_GATHER_GROUPS][QM_GATHER_WINDOW];
} QmPass;

typedef struct {
  QmTaps taps;

  /* The last block ends with the row, and may overlap the one before. */
  gint n_passes; /* for each block; 0 if the filter does not fit shuffles */
  QmPass *passes;
  guint16 (*windows)[QM_GATHER_GROUPS]; /* for each pass; none reaches beyond the row */
} QmGather;

void qm_gather_init (QmGather *gather, const QmAxis *axis);
void qm_gather_clear (QmGather *gather);
