/* The readout: clocks one row of pixels out at the pixel clock, through the filter that makes a
 * smooth signal of them, and mixes in their colour. */

#pragma once

#include "hw/composite/output/modulator.h"
#include "hw/composite/output/raster.h"

/* Where a row lies on its line. */
typedef struct {
  gdouble start;       /* of the first pixel, after 0H */
  gdouble pixel_clock; /* in Hz */
  gint width;
} QmLineReadoutWindow;

typedef struct _QmLineReadout QmLineReadout;

/* Without a @modulator, which is borrowed, only brightness is read out. */
QmLineReadout *qm_line_readout_new (const QmStandard *standard, guint sample_rate,
    const QmRasterFormat *format, const QmLineReadoutWindow *window, const QmModulator *modulator);
void qm_line_readout_free (QmLineReadout *self);

/* Draws the part of @row of @frame that falls within @gate. The line is black beside the row. */
void qm_line_readout_draw (QmLineReadout *self, const QmRasterFrame *frame, gint row,
    const QmSweep *sweep, const QmGate *gate);
