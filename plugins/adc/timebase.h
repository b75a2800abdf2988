/* Turns the sample count into timestamps. The count is steadier than the timestamps of buffers,
 * which may only say when they arrived; but the converter's crystal is not the pipeline's clock. */

#pragma once

#include <gst/gst.h>

typedef struct {
  gdouble origin; /* the timestamp of the first sample as it seems now, in seconds */
  gboolean is_set;
} GstQuadAdcTimebase;

/* Until a buffer says otherwise, the first sample is at @origin. */
void gst_quad_adc_timebase_start (GstQuadAdcTimebase *timebase, GstClockTime origin);

/* A buffer that lasts @duration, @elapsed into the samples, is at @timestamp. All in seconds. */
void gst_quad_adc_timebase_follow (
    GstQuadAdcTimebase *timebase, gdouble elapsed, gdouble duration, gdouble timestamp);

GstClockTime gst_quad_adc_timebase_at (const GstQuadAdcTimebase *timebase, gdouble elapsed);
