/* Network cameras on loopback. Each keeps its port while it is off, so that nothing else gets it.
 */

#pragma once

#include <gio/gio.h>

/* A socket bound to a loopback port: to @port, or if that is 0 to a free one, which is stored. */
GSocket *test_port_reserve (GSocketType type, guint16 *port);

/* H.264 and G.711 at /stream, for the user "admin". It starts switched off. */
typedef struct _RtspCamera RtspCamera;

#define RTSP_PASSWORD "s3cret@1"
#define RTSP_PASSWORD_IN_URL "s3cret%401"

RtspCamera *rtsp_camera_new (void);
gchar *rtsp_camera_url (RtspCamera *camera, const gchar *password);
/* @pattern is one of videotestsrc's. */
void rtsp_camera_switch_on (RtspCamera *camera, const gchar *pattern);
void rtsp_camera_switch_off (RtspCamera *camera);
void rtsp_camera_free (RtspCamera *camera);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (RtspCamera, rtsp_camera_free)

/* Serves red multipart MJPEG at /stream, and a short WAV file at /clip. */
typedef struct _HttpCamera HttpCamera;

HttpCamera *http_camera_new (void);
gchar *http_camera_url (HttpCamera *camera, const gchar *path);
/* The current client stays connected and gets nothing more. The next is served. */
void http_camera_stall (HttpCamera *camera);
void http_camera_free (HttpCamera *camera);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HttpCamera, http_camera_free)
