#include "plugins/mix/painter.h"

#include <string.h>

#include "mixer/readout/readout.h"
#include "plugins/mix/caption.h"
#include "plugins/mix/formats.h"

#define BLANK_COLOR 0x000000
#define NO_SIGNAL_COLOR 0x181818
#define BORDER_COLOR 0x606060
#define TALKER_COLOR 0x30d060
#define TALKER_LINES_PER_SCREEN 180
#define ALARM_COLOR 0xe02020
#define ALARM_LINES_PER_SCREEN 90

typedef struct {
  QmFormat camera;
  QmRect crop, place;
} Plan;

typedef struct {
  Plan plan;
  QmReadout *readout;
  QmCaption label, no_signal, muted, alarm;
} Seat;

struct _QmPainter {
  QmCanvas canvas;
  Seat seats[QM_ROSTER_MAX_SEATS];
  QmCaption notice, link, qr_code;
};

void
qm_camera_view_clear (QmCameraView *view)
{
  gst_clear_buffer (&view->buffer);
  g_clear_pointer (&view->label, g_ref_string_release);
}

QmPainter *
qm_painter_new (void)
{
  return g_new0 (QmPainter, 1);
}

static void
forget_output (QmPainter *painter)
{
  for (Seat *seat = painter->seats; seat < painter->seats + QM_ROSTER_MAX_SEATS; seat++) {
    g_clear_pointer (&seat->readout, qm_readout_free);
    qm_caption_clear (&seat->label);
    qm_caption_clear (&seat->no_signal);
    qm_caption_clear (&seat->muted);
    qm_caption_clear (&seat->alarm);
  }
  qm_caption_clear (&painter->notice);
  qm_caption_clear (&painter->link);
  qm_caption_clear (&painter->qr_code);
}

void
qm_painter_free (QmPainter *painter)
{
  forget_output (painter);
  g_clear_object (&painter->canvas.fonts);
  g_free (painter);
}

void
qm_painter_begin (QmPainter *painter, const GstVideoFrame *output)
{
  QmCanvas *canvas = &painter->canvas;
  QmPicture picture = qm_mix_picture_of (output);
  QmShape shape = qm_mix_shape_of (&output->info);

  if (memcmp (&picture.format, &canvas->picture.format, sizeof picture.format) != 0 ||
      shape.pixel_aspect != canvas->shape.pixel_aspect)
    forget_output (painter);
  canvas->picture = picture;
  canvas->shape = shape;
}

/* Fills @area with the camera's picture and the bars beside it, and narrows @area to the picture.
 * Returns FALSE if there is no picture to read. */
static gboolean
read_out (QmCanvas *canvas, Seat *seat, const QmCameraView *camera, QmScaling scaling, QmRect *area)
{
  GstVideoFrame frame;

  if (!camera->buffer || !gst_video_frame_map (&frame, &camera->info, camera->buffer, GST_MAP_READ))
    return FALSE;

  QmPicture picture = qm_mix_picture_of (&frame);
  QmShape shape = qm_mix_shape_of (&camera->info);
  Plan plan = { .camera = picture.format };

  qm_layout_scale (scaling, &shape, &canvas->shape, area, &plan.crop, &plan.place);
  if (!seat->readout || memcmp (&plan, &seat->plan, sizeof plan) != 0) {
    g_clear_pointer (&seat->readout, qm_readout_free);
    seat->readout = qm_readout_new (&plan.camera, &plan.crop, &canvas->picture.format, &plan.place);
    seat->plan = plan;
  }
  qm_readout_run (seat->readout, &picture, &canvas->picture);
  gst_video_frame_unmap (&frame);

  qm_paint_surround (&canvas->picture, area, &plan.place, BLANK_COLOR);
  *area = plan.place;
  return TRUE;
}

/* Paints a line along the inside of @rect, and returns what it encloses. */
static QmRect
paint_outline (const QmCanvas *canvas, const QmRect *rect, gint thickness, guint32 color)
{
  QmRect inside = qm_layout_inset (rect, thickness);

  qm_paint_surround (&canvas->picture, rect, &inside, color);
  return inside;
}

void
qm_painter_paint_tile (
    QmPainter *painter, const QmTile *tile, const QmTileStyle *style, const QmCameraView *camera)
{
  QmCanvas *canvas = &painter->canvas;

  if (tile->seat == QM_NO_SEAT) {
    qm_paint_fill (&canvas->picture, &tile->rect, BLANK_COLOR);
    return;
  }

  Seat *seat = &painter->seats[tile->seat - 1];
  QmRect area = paint_outline (canvas, &tile->rect, style->border, BORDER_COLOR);

  if (area.width == 0 || area.height == 0)
    return;

  if (!read_out (canvas, seat, camera, style->scaling, &area)) {
    qm_paint_fill (&canvas->picture, &area, NO_SIGNAL_COLOR);
    qm_caption_paint (&seat->no_signal, QM_CAPTION_NOTICE, "No signal", canvas, &area);
  }
  if (camera->alarm) {
    paint_outline (canvas, &area, 1 + canvas->shape.height / ALARM_LINES_PER_SCREEN, ALARM_COLOR);
    qm_caption_paint (&seat->alarm, QM_CAPTION_ALARM, NULL, canvas, &area);
  } else if (style->show_talker && camera->talking) {
    paint_outline (canvas, &area, 1 + canvas->shape.height / TALKER_LINES_PER_SCREEN, TALKER_COLOR);
  }
  if (camera->label && *camera->label)
    qm_caption_paint (&seat->label, QM_CAPTION_LABEL, camera->label, canvas, &area);
  if (style->show_muted && camera->muted)
    qm_caption_paint (&seat->muted, QM_CAPTION_MUTED, NULL, canvas, &area);
}

void
qm_painter_paint_notice (QmPainter *painter, const gchar *text, const gchar *link)
{
  QmCanvas *canvas = &painter->canvas;
  gint width = canvas->shape.width, height = canvas->shape.height;
  QmRect text_area = { 0, 0, width, height };

  if (link && *link) {
    gint margin = height / 6 & ~1, left = text && *text ? width / 2 & ~1 : 0;
    QmRect code_area = { left, margin, width - left, (height - 2 * margin) & ~1 };
    QmRect link_area = { 0, margin + code_area.height, width, margin };

    qm_caption_paint (&painter->qr_code, QM_CAPTION_QR_CODE, link, canvas, &code_area);
    qm_caption_paint (&painter->link, QM_CAPTION_LINK, link, canvas, &link_area);
    text_area = (QmRect){ 0, margin, left, code_area.height };
  }
  if (text && *text)
    qm_caption_paint (&painter->notice, QM_CAPTION_NOTICE, text, canvas, &text_area);
}
