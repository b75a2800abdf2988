/* The signal of a composite screen, as a carrier of line-13 commands. */

#pragma once

#include <gst/gst.h>

#include "hw/pan/location.h"

/* A cable is opened by its screen's name. It fails once that screen is closed or opened anew. */
extern const QmPanCableFuncs qm_screen_cable;

/* From any thread: once the quaddac @dac gives fields, it is the cable of @screen. */
void qm_cable_attach (GstElement *dac, const gchar *screen);

/* Whether someone has the cable of @dac open, and so may have a last command for it. */
gboolean qm_cable_is_held (GstElement *dac);
