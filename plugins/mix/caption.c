#include "plugins/mix/caption.h"

#include <math.h>
#include <pango/pangocairo.h>
#include <qrencode.h>

/* More than fits on a screen; shaping a longer text would only hold up the frame. */
#define MAX_TEXT_BYTES 2048
#define MIN_FONT_SIZE 9
/* The white margin that a QR code needs, in its own dots. */
#define QUIET_ZONE 4

/* Lengths are in the height of a screen pixel, so that glyphs keep their shape on any screen. */
typedef struct {
  QmCaptionStyle style;
  gdouble font_size;
  gdouble margin;      /* between the caption and the edge of its area */
  gdouble padding;     /* between the text and the sides of its plate */
  PangoLayout *layout; /* NULL for a mark */
  PangoRectangle text;
  gdouble width, height;
} Design;

static void
set_text (PangoLayout *layout, const gchar *text)
{
  g_autofree gchar *head = g_strndup (text, MAX_TEXT_BYTES);
  g_autofree gchar *valid = g_utf8_make_valid (head, -1);

  pango_layout_set_text (layout, valid, -1);
}

static PangoLayout *
new_layout (QmCanvas *canvas, gdouble font_size)
{
  if (!canvas->fonts)
    canvas->fonts = pango_cairo_font_map_new ();

  PangoContext *context = pango_font_map_create_context (canvas->fonts);
  PangoFontDescription *font = pango_font_description_from_string ("Sans");
  cairo_font_options_t *options = cairo_font_options_create ();

  /* The desktop's subpixel order means nothing to a video. */
  cairo_font_options_set_antialias (options, CAIRO_ANTIALIAS_GRAY);
  pango_cairo_context_set_font_options (context, options);
  cairo_font_options_destroy (options);

  PangoLayout *layout = pango_layout_new (context);

  pango_font_description_set_absolute_size (font, font_size * PANGO_SCALE);
  pango_layout_set_font_description (layout, font);
  pango_layout_set_ellipsize (layout, PANGO_ELLIPSIZE_END);
  pango_font_description_free (font);
  g_object_unref (context);
  return layout;
}

/* One at the end of a line would be taken for a part of the address. */
static void
forbid_hyphens (PangoLayout *layout)
{
  PangoAttrList *attributes = pango_attr_list_new ();

  pango_attr_list_insert (attributes, pango_attr_insert_hyphens_new (FALSE));
  pango_layout_set_attributes (layout, attributes);
  pango_attr_list_unref (attributes);
}

static void
lay_out_text (Design *design, const gchar *text, QmCanvas *canvas, gdouble width, gdouble height)
{
  PangoLayout *layout = design->layout = new_layout (canvas, design->font_size);

  design->padding = round (design->font_size * 0.4);
  width -= 2 * (design->margin + design->padding);
  pango_layout_set_width (layout, CLAMP (width, 1, 4 * QM_PICTURE_MAX_SIZE) * PANGO_SCALE);
  if (design->style == QM_CAPTION_LABEL) {
    pango_layout_set_single_paragraph_mode (layout, TRUE);
  } else {
    pango_layout_set_alignment (layout, PANGO_ALIGN_CENTER);
    pango_layout_set_wrap (layout, PANGO_WRAP_WORD_CHAR);
    pango_layout_set_height (layout, MAX (height - 2 * design->padding, 0) * PANGO_SCALE);
  }
  if (design->style == QM_CAPTION_LINK)
    forbid_hyphens (layout);
  set_text (layout, text);
  pango_layout_get_pixel_extents (layout, NULL, &design->text);
  design->width = design->text.width + 2 * design->padding;
  design->height = design->text.height + design->padding;
}

static void
draw_text (cairo_t *cr, const Design *design)
{
  if (design->style == QM_CAPTION_LABEL) {
    cairo_set_source_rgba (cr, 0, 0, 0, 0.6);
    cairo_paint (cr);
  }
  cairo_set_source_rgb (cr, 1, 1, 1);
  cairo_move_to (cr, design->padding - design->text.x, floor (design->padding / 2));
  pango_cairo_show_layout (cr, design->layout);
}

static void
stroke_line (cairo_t *cr, gdouble width, gdouble x, gdouble y, gdouble to_x, gdouble to_y)
{
  cairo_set_line_width (cr, width);
  cairo_move_to (cr, x, y);
  cairo_line_to (cr, to_x, to_y);
  cairo_stroke (cr);
}

static void
draw_muted_mark (cairo_t *cr, const Design *design)
{
  cairo_scale (cr, design->width / 2, design->height / 2);
  cairo_translate (cr, 1, 1);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);

  cairo_set_source_rgb (cr, 0.85, 0.15, 0.15);
  cairo_arc (cr, 0, 0, 1, 0, 2 * G_PI);
  cairo_fill (cr);

  cairo_save (cr);
  cairo_set_source_rgb (cr, 1, 1, 1);
  stroke_line (cr, 0.4, 0, -0.42, 0, 0);
  stroke_line (cr, 0.1, 0, 0.4, 0, 0.62);
  cairo_arc (cr, 0, 0, 0.38, 0, G_PI);
  cairo_stroke (cr);
  cairo_restore (cr);

  stroke_line (cr, 0.28, -0.5, -0.5, 0.5, 0.5);
  cairo_set_source_rgb (cr, 1, 1, 1);
  stroke_line (cr, 0.1, -0.5, -0.5, 0.5, 0.5);
}

static void
draw_alarm_mark (cairo_t *cr, const Design *design)
{
  cairo_scale (cr, design->width / 2, design->height / 2);
  cairo_translate (cr, 1, 1);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);

  cairo_set_source_rgb (cr, 0.85, 0.15, 0.15);
  cairo_move_to (cr, 0, -0.9);
  cairo_line_to (cr, 1, 0.85);
  cairo_line_to (cr, -1, 0.85);
  cairo_fill (cr);

  cairo_set_source_rgb (cr, 1, 1, 1);
  stroke_line (cr, 0.2, 0, -0.3, 0, 0.22);
  stroke_line (cr, 0.22, 0, 0.58, 0, 0.58);
}

static QmOverlay *
draw (const Design *design, const QmCanvas *canvas, gint width, gint height)
{
  guint32 *argb = g_new0 (guint32, width * height);
  cairo_surface_t *surface = cairo_image_surface_create_for_data (
      (guchar *) argb, CAIRO_FORMAT_ARGB32, width, height, width * sizeof *argb);
  cairo_t *cr = cairo_create (surface);

  cairo_scale (cr, 1 / canvas->shape.pixel_aspect, 1);
  if (design->layout)
    draw_text (cr, design);
  else if (design->style == QM_CAPTION_ALARM)
    draw_alarm_mark (cr, design);
  else
    draw_muted_mark (cr, design);
  cairo_destroy (cr);
  cairo_surface_finish (surface);
  cairo_surface_destroy (surface);

  QmOverlay *overlay = qm_overlay_new (&canvas->picture.format, argb, width, height);

  g_free (argb);
  return overlay;
}

static gint
even_above (gdouble length)
{
  return 2 * (gint) ceil (MIN (length, 2 * QM_PICTURE_MAX_SIZE) / 2);
}

/* Every dot is a whole number of pixels, so that it is sharp. */
static void
redraw_qr_code (QmCaption *caption, const QmCanvas *canvas)
{
  QRcode *code = QRcode_encodeString8bit (caption->text, 0, QR_ECLEVEL_M);

  if (!code)
    return;

  gdouble aspect = canvas->shape.pixel_aspect;
  gint n_dots = code->width + 2 * QUIET_ZONE;
  gint dot_height = (gint) MIN (caption->area_height, caption->area_width * aspect) / n_dots;
  gint dot_width =
      (gint) MIN (round (dot_height / aspect), floor ((gdouble) caption->area_width / n_dots));
  gint width = (n_dots * dot_width) & ~1, height = (n_dots * dot_height) & ~1;

  if (width > 0 && height > 0) {
    guint32 *argb = g_new0 (guint32, width * height);

    for (gint i = 0; i < width * height; i++) {
      gint x = i % width / dot_width - QUIET_ZONE, y = i / width / dot_height - QUIET_ZONE;
      gboolean is_inside = MIN (x, y) >= 0 && MAX (x, y) < code->width;

      argb[i] = is_inside && code->data[y * code->width + x] & 1 ? 0xff000000 : 0xffffffff;
    }
    caption->overlay = qm_overlay_new (&canvas->picture.format, argb, width, height);
    g_free (argb);
    caption->x = (caption->area_width - width) / 2 & ~1;
    caption->y = (caption->area_height - height) / 2 & ~1;
  }
  QRcode_free (code);
}

/* Draws the caption and chooses its place, unless its area is too small. */
static void
redraw (QmCaption *caption, QmCaptionStyle style, QmCanvas *canvas)
{
  gdouble aspect = canvas->shape.pixel_aspect;
  gdouble area_width = caption->area_width * aspect, area_height = caption->area_height;
  gdouble scale = MIN (area_height, area_width);
  Design design = { .style = style };

  /* Labels shrink more slowly than their tiles, to stay legible in a full grid. */
  design.font_size =
      style == QM_CAPTION_NOTICE ? scale / 14 : sqrt (scale * canvas->shape.height) / 28;
  if (style == QM_CAPTION_LINK)
    design.font_size = MIN (area_height / 4, area_width / 36);
  design.font_size = round (MAX (design.font_size, MIN_FONT_SIZE));
  design.margin = even_above (design.font_size * 0.4);
  if (style == QM_CAPTION_MUTED || style == QM_CAPTION_ALARM)
    design.width = design.height = even_above (design.font_size * 1.8);
  else
    lay_out_text (&design, caption->text, canvas, area_width, area_height);

  gint width = even_above (design.width / aspect), height = even_above (design.height);
  gint spare_x = caption->area_width - width, spare_y = caption->area_height - height;
  gint margin_x = MIN (even_above (design.margin / aspect), spare_x / 2);
  gint margin_y = MIN ((gint) design.margin, spare_y / 2);
  const struct {
    gint x, y;
  } places[] = {
    [QM_CAPTION_LABEL] = { margin_x, spare_y - margin_y },
    [QM_CAPTION_NOTICE] = { spare_x / 2, spare_y / 2 },
    [QM_CAPTION_MUTED] = { spare_x - margin_x, margin_y },
    [QM_CAPTION_ALARM] = { MIN (2 * margin_x, spare_x), MIN (2 * margin_y, spare_y) },
    [QM_CAPTION_LINK] = { spare_x / 2, spare_y / 2 },
  };

  if (spare_x >= 0 && spare_y >= 0) {
    caption->overlay = draw (&design, canvas, width, height);
    caption->x = places[style].x & ~1;
    caption->y = places[style].y & ~1;
  }
  g_clear_object (&design.layout);
}

void
qm_caption_paint (QmCaption *caption, QmCaptionStyle style, const gchar *text, QmCanvas *canvas,
    const QmRect *area)
{
  if (area->width != caption->area_width || area->height != caption->area_height ||
      g_strcmp0 (text, caption->text) != 0) {
    qm_caption_clear (caption);
    *caption = (QmCaption){ g_strdup (text), area->width, area->height };
    if (style == QM_CAPTION_QR_CODE)
      redraw_qr_code (caption, canvas);
    else
      redraw (caption, style, canvas);
  }
  if (caption->overlay) {
    qm_overlay_blend (
        caption->overlay, &canvas->picture, area->x + caption->x, area->y + caption->y);
  }
}

void
qm_caption_clear (QmCaption *caption)
{
  g_free (caption->text);
  g_clear_pointer (&caption->overlay, qm_overlay_free);
  *caption = (QmCaption){ 0 };
}
