/* Pictures in memory, as the mixer's logic sees them. */

#pragma once

#include <glib.h>

#define QM_PICTURE_MAX_SIZE 8192

/* RGB formats are named by their order in memory; X is padding or ignored alpha. YV12 is I420
 * with its chroma planes exchanged by the caller. */
typedef enum {
  QM_PIXELS_I420,
  QM_PIXELS_NV12,
  QM_PIXELS_Y42B,
  QM_PIXELS_Y444,
  QM_PIXELS_YUY2,
  QM_PIXELS_UYVY,
  QM_PIXELS_GRAY8,
  QM_PIXELS_RGB,
  QM_PIXELS_BGR,
  QM_PIXELS_RGBX,
  QM_PIXELS_BGRX,
  QM_PIXELS_XRGB,
  QM_PIXELS_XBGR,
} QmPixels;

typedef enum {
  QM_MATRIX_BT601,
  QM_MATRIX_BT709,
  QM_MATRIX_BT2020,
} QmMatrix;

typedef enum {
  QM_SCAN_PROGRESSIVE,
  QM_SCAN_TOP_FIRST,
  QM_SCAN_BOTTOM_FIRST,
} QmScan;

typedef struct {
  QmPixels pixels;
  gint width, height;
  QmMatrix matrix; /* ignored for RGB and GRAY8 */
  gboolean full_range;
  QmScan scan;
} QmFormat;

typedef struct {
  QmFormat format;
  guint8 *planes[3];
  gint strides[3];
} QmPicture;

typedef struct {
  gint x, y, width, height;
} QmRect;
