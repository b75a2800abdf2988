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

/* Whether it is a Wayland window whose desktop has gone. Does not block. */
gboolean qm_window_has_lost_compositor (QmWindow *self);

/* These three come before the window plays. */

/* The pixel format that it shows without converting. */
const gchar *qm_window_get_format (QmWindow *self);
/* For live pictures, which are better late than never. */
void qm_window_show_late_frames (QmWindow *self);
/* Sets @width and @height to those of the screen, if it can tell. Blocks. */
void qm_window_fill_screen (QmWindow *self, gint *width, gint *height);

/* Xlib ends the program when it loses its server. After this call, such a window stalls for ever
 * instead, so no window may be started or stopped from the main thread. */
void qm_window_outlive_x_server (void);
