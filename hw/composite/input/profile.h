/* The capture windows: each design's pixel clock, and the lines that it stores. */

#pragma once

#include "hw/composite/picture/converter.h"

typedef enum {
  QM_PROFILE_FULL,
  QM_PROFILE_CONFERENCE,
  QM_PROFILE_MOTION,
  QM_PROFILE_SNAPSHOT,
  QM_PROFILE_FRAMESTORE,
} QmProfile;

typedef struct {
  const QmStandard *standard;
  QmLineWindow line;
  gint height;
  gint n_fields;   /* in one picture: 2 if it is interlaced */
  gint first_line; /* in each field, as the field detector counts */
  gint line_step;
  gint aspect_n, aspect_d; /* of a pixel, not in their lowest terms */
} QmWindow;

/* The offsets move the window right by pixels, and down by lines of a field. */
QmWindow qm_profile_window (
    QmProfile profile, const QmStandard *standard, gint offset_x, gint offset_y);
