/* Where on the screen each seat goes, and where in its tile a camera's picture goes.
 *
 * Every edge is even, except at a picture's own edge, so that no chroma sample is shared. */

#pragma once

#include "mixer/picture.h"
#include "mixer/roster.h"

typedef enum {
  QM_LAYOUT_QUAD,
  QM_LAYOUT_AUTO,
  QM_LAYOUT_SPEAKER,
  QM_LAYOUT_SOLO,
  QM_LAYOUT_SEQUENCE,
} QmLayout;

typedef enum {
  QM_SCALING_FIT,
  QM_SCALING_FILL,
  QM_SCALING_STRETCH,
} QmScaling;

#define QM_LAYOUT_MAX_TILES (QM_ROSTER_MAX_SEATS + 2)

typedef struct {
  QmRect rect;
  guint seat; /* QM_NO_SEAT where the screen is blank */
} QmTile;

/* A picture's size, and the width of one of its pixels over the height. */
typedef struct {
  gint width, height;
  gdouble pixel_aspect;
} QmShape;

/* The progress of QM_LAYOUT_SEQUENCE. Starts zeroed. */
typedef struct {
  guint seat;
  guint64 since;
} QmSequence;

guint qm_layout_n_seats (QmLayout layout);

/* Divides the whole screen into tiles that do not overlap, and returns how many. @featured is the
 * seat that QM_LAYOUT_SPEAKER enlarges (the first, if that is empty), or the one that
 * QM_LAYOUT_SOLO and QM_LAYOUT_SEQUENCE show. */
guint qm_layout_arrange (QmLayout layout, const QmRoster *roster, guint featured,
    const QmShape *screen, QmTile tiles[QM_LAYOUT_MAX_TILES]);

/* Chooses the @crop of a camera's picture to show, and its @place in a tile that is not empty. */
void qm_layout_scale (QmScaling scaling, const QmShape *camera, const QmShape *screen,
    const QmRect *tile, QmRect *crop, QmRect *place);

/* What is left of @rect inside a margin, which is rounded up to even. May be empty. */
QmRect qm_layout_inset (const QmRect *rect, gint margin);

/* The seat to show at @now: each occupied one in turn, for @dwell. */
guint qm_sequence_advance (
    QmSequence *sequence, const QmRoster *roster, guint64 now, guint64 dwell);
