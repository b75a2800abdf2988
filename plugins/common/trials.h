/* gst-launch requests a pad at each attempt to link a decoder, and releases it if that fails, but
 * sets its properties only the first time. So the settings of a pad that was never used outlive it,
 * for the next pad of the same name. */

#pragma once

#include <gst/gst.h>

/* Call as @element releases @pad. */
void qm_trials_remember (GstElement *element, GstPad *pad);

/* Call with each new pad. */
void qm_trials_restore (GstElement *element, GstPad *pad);
