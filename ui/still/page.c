#include "ui/still/page.h"

#include <cairo-pdf.h>
#include <math.h>
#include <pango/pangocairo.h>

/* In points. */
#define MARGIN 42
#define GAP 12
#define MAX_CAPTION_LINES 3
#define MAX_PIXELS_A_POINT (300.0 / 72)

static cairo_status_t
append (gpointer pdf, const guchar *data, guint size)
{
  g_byte_array_append (pdf, data, size);
  return CAIRO_STATUS_SUCCESS;
}

static cairo_surface_t *
to_surface (const QmStill *still)
{
  gint width = qm_still_get_width (still), height = qm_still_get_height (still);
  cairo_surface_t *surface = cairo_image_surface_create (CAIRO_FORMAT_RGB24, width, height);
  guchar *data = cairo_image_surface_get_data (surface);

  for (gsize y = 0; data && y < (gsize) height; y++) {
    const guint8 *from =
        gdk_pixbuf_read_pixels (still->pixels) + y * gdk_pixbuf_get_rowstride (still->pixels);
    guint32 *to = (gpointer) (data + y * cairo_image_surface_get_stride (surface));

    for (gint x = 0; x < width; x++, from += 3)
      to[x] = from[0] << 16 | from[1] << 8 | from[2];
  }
  cairo_surface_mark_dirty (surface);
  return surface;
}

/* Centred across a box at the origin, and at its top. Returns the height that it takes. */
static gdouble
draw_picture (cairo_t *cr, QmStill *whole, gdouble box_width, gdouble box_height)
{
  g_autoptr (QmStill) still =
      qm_still_shrink (whole, box_width * MAX_PIXELS_A_POINT, box_height * MAX_PIXELS_A_POINT);
  gint width = qm_still_get_width (still), height = qm_still_get_height (still);
  gdouble scale = fmin (box_width / width, box_height / height);
  cairo_surface_t *picture = to_surface (still);

  cairo_save (cr);
  cairo_translate (cr, (box_width - width * scale) / 2, 0);
  cairo_scale (cr, scale, scale);
  cairo_set_source_surface (cr, picture, 0, 0);
  cairo_paint (cr);
  cairo_restore (cr);
  cairo_surface_destroy (picture);
  return height * scale;
}

static PangoLayout *
lay_out (PangoContext *context, const gchar *heading, GDateTime *time, gdouble width)
{
  PangoLayout *layout = pango_layout_new (context);
  g_autoptr (PangoFontDescription) font = pango_font_description_from_string ("Sans 12px");
  g_autofree gchar *when = time ? g_date_time_format (time, "%F %T %:z") : g_strdup ("");
  g_autofree gchar *text = g_strjoin ("\n", heading, when, NULL);

  pango_layout_set_font_description (layout, font);
  pango_layout_set_width (layout, pango_units_from_double (width));
  pango_layout_set_height (layout, -MAX_CAPTION_LINES);
  pango_layout_set_wrap (layout, PANGO_WRAP_WORD_CHAR);
  pango_layout_set_ellipsize (layout, PANGO_ELLIPSIZE_END);
  pango_layout_set_alignment (layout, PANGO_ALIGN_CENTER);
  pango_layout_set_text (layout, text, -1);
  return layout;
}

static void
draw_page (cairo_t *cr, QmStill *still, const gchar *heading, gdouble width, gdouble height)
{
  g_autoptr (PangoFontMap) fonts = pango_cairo_font_map_new ();
  PangoContext *context = pango_font_map_create_context (fonts);

  pango_cairo_update_context (cr, context);
  pango_context_set_round_glyph_positions (context, FALSE);

  g_autoptr (PangoLayout) caption = lay_out (context, heading, still->time, width);
  gint caption_height;

  pango_layout_get_pixel_size (caption, NULL, &caption_height);
  cairo_move_to (cr, 0, GAP + draw_picture (cr, still, width, height - GAP - caption_height));
  pango_cairo_show_layout (cr, caption);
  g_object_unref (context);
}

GBytes *
qm_still_print (QmStill *still, const gchar *title, const gchar *paper, GError **error)
{
  gboolean is_letter = g_str_equal (paper, "letter");
  gboolean is_wide = qm_still_get_width (still) > qm_still_get_height (still);
  const gdouble sides[] = { is_letter ? 612 : 595.276, is_letter ? 792 : 841.89 };
  gdouble width = sides[is_wide], height = sides[!is_wide];
  g_autofree gchar *heading = g_utf8_make_valid (still->camera ? still->camera : title, -1);
  g_autoptr (GByteArray) pdf = g_byte_array_new ();
  cairo_surface_t *page = cairo_pdf_surface_create_for_stream (append, pdf, width, height);
  cairo_t *cr = cairo_create (page);

  cairo_translate (cr, MARGIN, MARGIN);
  draw_page (cr, still, heading, width - 2 * MARGIN, height - 2 * MARGIN);

  cairo_status_t status = cairo_status (cr);

  cairo_destroy (cr);
  cairo_surface_finish (page);
  if (status == CAIRO_STATUS_SUCCESS)
    status = cairo_surface_status (page);
  cairo_surface_destroy (page);
  if (status != CAIRO_STATUS_SUCCESS)
    return qm_still_refuse (error, "cannot make the page: %s", cairo_status_to_string (status));
  return g_byte_array_free_to_bytes (g_steal_pointer (&pdf));
}
