/* audioresample stamps its output by counting samples, and starts afresh, with a click, when that
 * is 31 ms out. A mixer behind it would never see a microphone's clock drift, and so could not make
 * up for it. */

#pragma once

#include <gst/gst.h>

/* Makes the timestamps that leave @audioresample follow those that enter it. */
void qm_resampler_keep_times (GstElement *audioresample);
