/* Looking at video frames in tests. Colours are 0xRRGGBB. */

#pragma once

#include <gst/video/video.h>

#include "tests/helpers/pipeline.h"

/* The colour at a pixel of any raw frame, by the colorimetry in its caps. */
guint32 test_frame_color (GstSample *frame, gint x, gint y);

/* The colour in the middle of a quadrant, numbered from 1 like the seats. */
guint32 test_frame_quadrant (GstSample *frame, guint seat);

/* The largest difference in red, green or blue. */
gint test_color_distance (guint32 color, guint32 other);

#define assert_color_near(color, expected, tolerance)                                              \
  G_STMT_START                                                                                     \
  {                                                                                                \
    guint32 seen_ = (color), expected_ = (expected);                                               \
    if (test_color_distance (seen_, expected_) > (tolerance))                                      \
      g_assert_cmphex (seen_, ==, expected_);                                                      \
  }                                                                                                \
  G_STMT_END
