/* Flat shapes in one colour, which is 0xRRGGBB. */

#pragma once

#include <cairo.h>
#include <glib.h>

void qm_shape_box (cairo_t *cr, guint32 color, gdouble x, gdouble y, gdouble width, gdouble height,
    gdouble radius);
void qm_shape_oval (cairo_t *cr, guint32 color, gdouble x, gdouble y, gdouble rx, gdouble ry);
/* With round ends. */
void qm_shape_line (
    cairo_t *cr, guint32 color, gdouble width, gdouble x1, gdouble y1, gdouble x2, gdouble y2);
/* Clockwise from three o'clock, in turns. A @width of 0 fills the arc up to its chord. */
void qm_shape_arc (cairo_t *cr, guint32 color, gdouble width, gdouble x, gdouble y, gdouble radius,
    gdouble from, gdouble to);
