/* Text and marks on the picture: drawn by Pango and Cairo when they change, and blended from then
 * on. */

#pragma once

#include <pango/pango.h>

#include "mixer/layout/layout.h"
#include "mixer/layout/paint.h"

typedef enum {
  QM_CAPTION_LABEL,   /* one line on a dark plate, at the bottom left */
  QM_CAPTION_NOTICE,  /* wrapped, in the middle */
  QM_CAPTION_MUTED,   /* a crossed-out microphone at the top right; has no text */
  QM_CAPTION_ALARM,   /* a warning sign at the top left; has no text */
  QM_CAPTION_LINK,    /* a notice in smaller type */
  QM_CAPTION_QR_CODE, /* of the text, as large as fits, in the middle */
} QmCaptionStyle;

/* What captions are drawn on. A caption must be cleared when the format or shape changes. */
typedef struct {
  QmPicture picture;
  QmShape shape;
  PangoFontMap *fonts; /* loaded by the first text */
} QmCanvas;

/* The last drawing of one caption, which always has the same style. Starts zeroed. */
typedef struct {
  gchar *text;
  gint area_width, area_height;
  QmOverlay *overlay; /* NULL if there was no room */
  gint x, y;          /* within the area */
} QmCaption;

/* Sizes and places the caption by @area, and stays inside it. @text is any bytes. */
void qm_caption_paint (QmCaption *caption, QmCaptionStyle style, const gchar *text,
    QmCanvas *canvas, const QmRect *area);
void qm_caption_clear (QmCaption *caption);
