#include "ui/demo/shapes.h"

static void
paint (cairo_t *cr, guint32 color, gdouble line_width)
{
  cairo_set_source_rgb (
      cr, (color >> 16 & 0xff) / 255.0, (color >> 8 & 0xff) / 255.0, (color & 0xff) / 255.0);
  if (line_width == 0) {
    cairo_fill (cr);
    return;
  }
  cairo_set_line_width (cr, line_width);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);
  cairo_stroke (cr);
}

void
qm_shape_box (
    cairo_t *cr, guint32 color, gdouble x, gdouble y, gdouble width, gdouble height, gdouble radius)
{
  cairo_arc (cr, x + width - radius, y + height - radius, radius, 0, G_PI_2);
  cairo_arc (cr, x + radius, y + height - radius, radius, G_PI_2, G_PI);
  cairo_arc (cr, x + radius, y + radius, radius, G_PI, 3 * G_PI_2);
  cairo_arc (cr, x + width - radius, y + radius, radius, 3 * G_PI_2, 2 * G_PI);
  paint (cr, color, 0);
}

void
qm_shape_oval (cairo_t *cr, guint32 color, gdouble x, gdouble y, gdouble rx, gdouble ry)
{
  cairo_save (cr);
  cairo_translate (cr, x, y);
  cairo_scale (cr, rx, ry);
  cairo_arc (cr, 0, 0, 1, 0, 2 * G_PI);
  cairo_restore (cr);
  paint (cr, color, 0);
}

void
qm_shape_line (
    cairo_t *cr, guint32 color, gdouble width, gdouble x1, gdouble y1, gdouble x2, gdouble y2)
{
  cairo_move_to (cr, x1, y1);
  cairo_line_to (cr, x2, y2);
  paint (cr, color, width);
}

void
qm_shape_arc (cairo_t *cr, guint32 color, gdouble width, gdouble x, gdouble y, gdouble radius,
    gdouble from, gdouble to)
{
  cairo_arc (cr, x, y, radius, 2 * G_PI * from, 2 * G_PI * to);
  paint (cr, color, width);
}
