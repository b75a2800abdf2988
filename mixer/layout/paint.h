/* Paints flat colours and translucent overlays on an output picture: I420, NV12, GRAY8 or BGRX.
 *
 * Colours are 0xRRGGBB. Edges are even, except at the picture's own edge. */

#pragma once

#include "mixer/picture.h"

void qm_paint_fill (const QmPicture *picture, const QmRect *rect, guint32 color);

/* Fills the part of @outer that lies around @inner. */
void qm_paint_surround (
    const QmPicture *picture, const QmRect *outer, const QmRect *inner, guint32 color);

/* An image converted once to the output's format, so that each frame only has to blend it. */
typedef struct _QmOverlay QmOverlay;

/* @argb is premultiplied 0xAARRGGBB, as Cairo draws it, with no padding between rows. */
QmOverlay *qm_overlay_new (const QmFormat *output, const guint32 *argb, gint width, gint height);
void qm_overlay_free (QmOverlay *overlay);

/* Puts the overlay's top left corner at @x, @y, and leaves out what is beyond the picture. */
void qm_overlay_blend (const QmOverlay *overlay, const QmPicture *picture, gint x, gint y);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmOverlay, qm_overlay_free)
