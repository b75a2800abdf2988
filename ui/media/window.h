/* A window on the desktop, with the default loudspeaker. */

#pragma once

#include <gst/gst.h>

/* The element message that tells that the user has closed the window. */
#define QM_WINDOW_CLOSED "quadmeet-window-closed"

#define QM_TYPE_WINDOW (qm_window_get_type ())
G_DECLARE_FINAL_TYPE (QmWindow, qm_window, QM, WINDOW, GstBin)

/* These open their device, so the pipeline must be set to NULL even if it never plays. Both fail
 * with GST_RESOURCE_ERROR_NOT_FOUND if there is no such device. */

/* Adds a window with the pad "video" to @bin, which owns it. */
GstElement *qm_window_add (GstBin *bin, GError **error);
/* Gives the window the pad "audio". */
gboolean qm_window_add_speaker (QmWindow *self, GError **error);
