#include "plugins/adc/timebase.h"

#include <math.h>

/* A timestamp this much later than the count means that samples were lost. */
#define MAX_JITTER 0.1
/* Smaller errors are worked off over about this many seconds, and no faster than the slew. */
#define RESPONSE 1.0
#define MAX_SLEW 0.01

void
gst_quad_adc_timebase_start (GstQuadAdcTimebase *timebase, GstClockTime origin)
{
  *timebase = (GstQuadAdcTimebase){ .origin = (gdouble) origin / GST_SECOND };
}

void
gst_quad_adc_timebase_follow (
    GstQuadAdcTimebase *timebase, gdouble elapsed, gdouble duration, gdouble timestamp)
{
  gdouble error = timestamp - (timebase->origin + elapsed);

  if (!timebase->is_set || error > MAX_JITTER)
    timebase->origin += error;
  else
    timebase->origin += CLAMP (error / RESPONSE, -MAX_SLEW, MAX_SLEW) * MIN (duration, RESPONSE);
  timebase->is_set = TRUE;
}

GstClockTime
gst_quad_adc_timebase_at (const GstQuadAdcTimebase *timebase, gdouble elapsed)
{
  /* Anything finer than a microsecond is the line clock's noise. */
  return (GstClockTime) round (fmax (timebase->origin + elapsed, 0) * 1e6) * GST_USECOND;
}
