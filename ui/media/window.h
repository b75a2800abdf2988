/* A window on the desktop, with the default loudspeaker. */

#pragma once

#include <gst/gst.h>

/* The element message that tells that the user has closed the window. */
#define QM_WINDOW_CLOSED "quadmeet-window-closed"

#define QM_TYPE_WINDOW (qm_window_get_type ())
G_DECLARE_FINAL_TYPE (QmWindow, qm_window, QM, WINDOW, GstBin)

gboolean qm_window_has_display (void);

/* Adds a window with the pad "video" to @bin, which owns it. With @want_sound it also has the pad
 * "audio", if a sound device opens. */
GstElement *qm_window_add (GstBin *bin, gboolean want_sound, GError **error);
