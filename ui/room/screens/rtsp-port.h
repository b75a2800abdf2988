/* An RTSP server, which the screens on one address and port share. Main thread only. */

#pragma once

#include <gst/rtsp-server/rtsp-server.h>

typedef struct _QmRtspPort QmRtspPort;

/* Listens, unless it does already. Each call needs one qm_rtsp_port_release(). */
QmRtspPort *qm_rtsp_port_acquire (GInetAddress *address, guint number, GError **error);
void qm_rtsp_port_release (QmRtspPort *port);

/* With a @user, only those who know @password may watch. A user has one password on a port. */
void qm_rtsp_port_mount (QmRtspPort *port, const gchar *path, GstRTSPMediaFactory *factory,
    const gchar *user, const gchar *password);
void qm_rtsp_port_unmount (QmRtspPort *port, const gchar *path);

/* Closes the connection in the background. */
void qm_rtsp_client_dismiss (GstRTSPClient *client);
