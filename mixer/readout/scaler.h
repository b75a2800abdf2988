/* Scales the components that lie together in one plane of a camera, a row at a time. */

#pragma once

#include "mixer/readout/kernels.h"

typedef struct {
  gint plane;
  QmPacking packing;
  gint x_subsampling, y_subsampling; /* pixels for each sample */
} QmSource;

typedef struct _QmScaler QmScaler;

/* The result covers @place with one sample for @subsampling pixels each way. */
QmScaler *qm_scaler_new (const QmKernels *kernels, const QmSource *source, const QmFormat *camera,
    const QmRect *crop, const QmRect *place, gint subsampling);
void qm_scaler_free (QmScaler *scaler);

/* Writes row @y of each component to a row of @out, and returns how many components there are. */
gint qm_scaler_read (QmScaler *scaler, const QmPicture *camera, gint y, guint8 *const out[]);

/* Whether qm_scaler_read_plane() can do the work. */
gboolean qm_scaler_reads_planes (const QmScaler *scaler);

/* Writes every row, in less time than it takes one by one. */
gint qm_scaler_read_plane (
    QmScaler *scaler, const QmPicture *camera, guint8 *const out[], const gint out_strides[]);
