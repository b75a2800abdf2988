/* What the demo's cameras see: a figure in a room, drawn on a stage of 160 by 90 units. */

#pragma once

#include <cairo.h>
#include <glib.h>

#define QM_STAGE_WIDTH 160
#define QM_STAGE_HEIGHT 90

/* Also the number of the station that is there. */
typedef enum {
  QM_PLACE_FRONT_DESK,
  QM_PLACE_LIBRARY,
  QM_PLACE_WORKSHOP,
  QM_PLACE_GREENHOUSE,
  QM_N_PLACES,
} QmPlace;

#define QM_MOUTH_WIDEST 4

/* In coarse steps, so that most frames are the same as the one before. */
typedef struct {
  gint mouth; /* 0 (shut) to QM_MOUTH_WIDEST */
  gint gaze;  /* -1 (left) to 1 */
  gint wave;  /* 0 for a hand at rest, or else the step of the wave, from 1 */
  gboolean blinking;
} QmPose;

/* Walls and floors reach past the stage, for cameras that see more than 16:9. */
void qm_room_draw (cairo_t *cr, QmPlace place);
/* The figure, and the table in front of it. */
void qm_figure_draw (cairo_t *cr, QmPlace place, const QmPose *pose);
