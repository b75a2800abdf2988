/* Paints output frames tile by tile, and keeps the plans and captions from one to the next. */

#pragma once

#include <gst/video/video.h>

#include "mixer/layout/layout.h"

typedef struct _QmPainter QmPainter;

typedef struct {
  QmScaling scaling;
  guint border;
  gboolean show_muted;
  gboolean show_talker;
  gboolean show_stills;
} QmTileStyle;

/* What there is to show of one camera. All zero is a camera without a signal. */
typedef struct {
  GstBuffer *buffer;
  GstVideoInfo info;
  GRefString *label;
  gboolean muted;
  gboolean talking;
  gboolean alarm;
} QmCameraView;

void qm_camera_view_clear (QmCameraView *view);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (QmCameraView, qm_camera_view_clear)

QmPainter *qm_painter_new (void);
void qm_painter_free (QmPainter *painter);

/* The calls below paint on @output, which stays mapped meanwhile. */
void qm_painter_begin (QmPainter *painter, const GstVideoFrame *output);

/* Writes every pixel of the tile. @camera is ignored for a blank one. */
void qm_painter_paint_tile (
    QmPainter *painter, const QmTile *tile, const QmTileStyle *style, const QmCameraView *camera);

/* Writes @text across the middle of the screen, or beside the QR code of @link. Either may be NULL.
 */
void qm_painter_paint_notice (QmPainter *painter, const gchar *text, const gchar *link);
