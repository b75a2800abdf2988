/* The pictures that the output side takes. */

#pragma once

#include "hw/composite/standard.h"

#define QM_RASTER_MAX_WIDTH 720
#define QM_RASTER_CONFERENCE_WIDTH 512

typedef enum {
  QM_RASTER_FULL, /* BT.601: 720 pixels at 13.5 MHz, with the rows shared between two fields */
  QM_RASTER_CONFERENCE, /* the original's: 512 by 256 pixels at 10 MHz, in every field */
} QmRaster;

typedef struct {
  QmRaster raster;
  gboolean color;
  gboolean half_height_chroma; /* 4:2:0 rather than 4:2:2 */
  gboolean full_range;
  gdouble kr, kb; /* the shares of red and blue in Y */
} QmRasterFormat;

typedef struct {
  const guint8 *planes[3]; /* Y, Cb, Cr */
  gint strides[3];
  gboolean interlaced;
} QmRasterFrame;
