/* The double-speed readout: reduces a camera's picture straight into its place in the output.
 *
 * Any QmPixels can be read. The output is progressive I420, NV12, GRAY8 or BGRX. An interlaced
 * camera is read from its first field alone, so it never combs. */

#pragma once

#include "mixer/picture.h"

/* The kernels, filter taps and scratch rows for one camera in one place. */
typedef struct _QmReadout QmReadout;

/* Plans reading @crop of a @camera picture into @place of an @output picture. Both lie inside
 * their pictures and are not empty. Their edges are even, except at the picture's own edge. */
QmReadout *qm_readout_new (
    const QmFormat *camera, const QmRect *crop, const QmFormat *output, const QmRect *place);
void qm_readout_free (QmReadout *readout);

/* Writes every pixel of the place and no other, and allocates nothing. */
void qm_readout_run (QmReadout *readout, const QmPicture *camera, const QmPicture *output);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmReadout, qm_readout_free)
