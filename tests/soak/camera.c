#include <gst/rtsp-server/rtsp-server.h>
#include <math.h>

#include "tests/helpers/clapper.h"
#include "tests/soak/actors.h"
#include "tests/soak/box.h"

#define SOUND_RATE 8000
#define SOURCE                                                                                     \
  "videotestsrc name=lens is-live=true pattern=ball background-color=%u ! "                        \
  "video/x-raw,format=I420,framerate=%d/1 ! capsfilter name=size "
#define H264 "x264enc speed-preset=ultrafast tune=zerolatency threads=1 key-int-max=15"

/* A process is one camera. */
static struct {
  GMutex lock; /* guards the rest */
  gint size;
  GstElement *filter;
  GstClockTime first_frame;
} camera;

/* @filter, if given, takes the place of the last one. So does @size, unless it is negative. */
static void
apply_size (GstElement *filter, gint size)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&camera.lock);
  gint width, height;

  if (filter)
    g_set_object (&camera.filter, filter);
  if (size >= 0)
    camera.size = size;
  actor_get_size (camera.size, &width, &height);

  g_autoptr (GstCaps) caps = gst_caps_new_simple (
      "video/x-raw", "width", G_TYPE_INT, width, "height", G_TYPE_INT, height, NULL);

  if (camera.filter)
    g_object_set (camera.filter, "caps", caps, NULL);
}

static void
adopt (GstElement *bin)
{
  g_autoptr (GstElement) filter = gst_bin_get_by_name (GST_BIN (bin), "size");

  gst_util_set_object_arg (G_OBJECT (filter), "caps-change-mode", "delayed");
  apply_size (filter, -1);
}

static gpointer
serve (gpointer unused)
{
  for (;;)
    g_main_context_iteration (NULL, TRUE);
  return NULL;
}

static void
obey_orders (void)
{
  g_thread_unref (g_thread_new ("server", serve, NULL));
  for (gint size; (size = actor_await_order ()) >= 0;)
    apply_size (NULL, size);
}

/* Claps are counted from the first frame, so that each begins exactly with a frame. */
static gboolean
is_clapping (GstClockTime time, gboolean is_frame)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&camera.lock);

  if (is_frame && !GST_CLOCK_TIME_IS_VALID (camera.first_frame))
    camera.first_frame = time;
  return time >= camera.first_frame &&
      (time - camera.first_frame + GST_USECOND) % GST_SECOND < CLAPPER_LENGTH * GST_SECOND;
}

static GstPadProbeReturn
flash (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  if (is_clapping (GST_BUFFER_PTS (info->data), TRUE)) {
    gsize size = gst_buffer_get_size (info->data), luma = size * 2 / 3;

    info->data = gst_buffer_make_writable (info->data);
    gst_buffer_memset (info->data, 0, 235, luma);
    gst_buffer_memset (info->data, luma, 128, size - luma);
  }
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
beep (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  GstBuffer *buffer = info->data = gst_buffer_make_writable (info->data);
  GstMapInfo map;

  g_assert_true (gst_buffer_map (buffer, &map, GST_MAP_WRITE));
  for (gsize i = 0; i < map.size / sizeof (gint16); i++) {
    gdouble phase = 2 * G_PI * CAMERA_BEEP * (GST_BUFFER_OFFSET (buffer) + i) / SOUND_RATE;
    gboolean is_on = is_clapping (GST_BUFFER_PTS (buffer) + i * GST_SECOND / SOUND_RATE, FALSE);

    ((gint16 *) map.data)[i] = (gint16) (is_on * CLAPPER_LEVEL * G_MAXINT16 * sin (phase));
  }
  gst_buffer_unmap (buffer, &map);
  return GST_PAD_PROBE_OK;
}

static void
on_media (GstRTSPMediaFactory *factory, GstRTSPMedia *media, gpointer unused)
{
  g_autoptr (GstElement) bin = gst_rtsp_media_get_element (media);

  g_mutex_lock (&camera.lock);
  camera.first_frame = GST_CLOCK_TIME_NONE;
  g_mutex_unlock (&camera.lock);
  adopt (bin);
  gst_pad_add_probe (
      test_pipeline_pad (bin, "lens", "src"), GST_PAD_PROBE_TYPE_BUFFER, flash, NULL, NULL);
  gst_pad_add_probe (
      test_pipeline_pad (bin, "microphone", "src"), GST_PAD_PROBE_TYPE_BUFFER, beep, NULL, NULL);
}

static GstRTSPFilterResult
drop_session (GstRTSPSessionPool *pool, GstRTSPSession *session, gpointer unused)
{
  return GST_RTSP_FILTER_REMOVE;
}

/* One viewer at a time, as there is one clapper. */
static void
on_client (GstRTSPServer *server, GstRTSPClient *client, gpointer unused)
{
  g_autoptr (GstRTSPSessionPool) sessions = gst_rtsp_server_get_session_pool (server);

  gst_rtsp_session_pool_filter (sessions, drop_session, NULL);
}

void
act_rtsp_camera (Desk *desk, const Role *role)
{
  GstRTSPServer *server = g_object_new (GST_TYPE_RTSP_SERVER, "address", "127.0.0.1", "service",
      G_STRINGIFY (RTSP_CAMERA_PORT), NULL);
  g_autoptr (GstRTSPMountPoints) mounts = gst_rtsp_server_get_mount_points (server);
  GstRTSPMediaFactory *factory = gst_rtsp_media_factory_new ();
  g_autofree gchar *launch = g_strdup_printf (
      "( " SOURCE "! " H264 " ! rtph264pay name=pay0 config-interval=-1 "
      "audiotestsrc name=microphone is-live=true wave=silence samplesperbuffer=160 ! "
      "audio/x-raw,rate=%d,channels=1 ! alawenc ! rtppcmapay name=pay1 )",
      0xff000000 | role->color, 30, SOUND_RATE);

  gst_rtsp_media_factory_set_launch (factory, launch);
  g_signal_connect (factory, "media-configure", G_CALLBACK (on_media), NULL);
  g_signal_connect (server, "client-connected", G_CALLBACK (on_client), NULL);
  gst_rtsp_mount_points_add_factory (mounts, "/camera", factory);
  g_assert_cmpuint (gst_rtsp_server_attach (server, NULL), >, 0);
  obey_orders ();
}

static gboolean
on_request (GSocketService *service, GSocketConnection *connection, GObject *source, gpointer sink)
{
  const gchar head[] =
      "HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=next\r\n\r\n";
  GSocket *socket = g_socket_connection_get_socket (connection);
  gchar request[2048];

  g_socket_receive (socket, request, sizeof request, NULL, NULL);
  g_socket_send (socket, head, strlen (head), NULL, NULL);
  /* The connection would close the socket if it were dropped. */
  g_object_ref (connection);
  g_signal_emit_by_name (sink, "add", socket);
  return TRUE;
}

static void
on_viewer_gone (GstElement *sink, GSocket *socket, gpointer unused)
{
  g_socket_close (socket, NULL);
}

void
act_mjpeg_camera (Desk *desk, const Role *role)
{
  TestPipeline *pipeline = test_pipeline_new (SOURCE
      "! jpegenc ! multipartmux boundary=next ! multisocketsink name=out sync=false async=false",
      0xff000000 | role->color, 10);
  GstElement *sink = test_pipeline_child (pipeline, "out");
  GSocketService *service = g_socket_service_new ();

  adopt (pipeline);
  test_pipeline_play (pipeline);
  g_signal_connect (sink, "client-socket-removed", G_CALLBACK (on_viewer_gone), NULL);
  g_signal_connect (service, "incoming", G_CALLBACK (on_request), sink);
  g_assert_true (
      g_socket_listener_add_inet_port (G_SOCKET_LISTENER (service), MJPEG_CAMERA_PORT, NULL, NULL));
  obey_orders ();
}

void
act_srt_camera (Desk *desk, const Role *role)
{
  TestPipeline *pipeline = test_pipeline_new (SOURCE
      "! " H264 " ! mpegtsmux alignment=7 ! srtsink uri=srt://127.0.0.1:%d?mode=listener "
      "wait-for-connection=false sync=false async=false",
      0xff000000 | role->color, 15, SRT_CAMERA_PORT);

  adopt (pipeline);
  test_pipeline_play (pipeline);
  obey_orders ();
}
