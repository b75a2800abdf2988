#include "tests/elements/source/peers.h"

#include <gst/rtsp-server/rtsp-server.h>
#include <string.h>

#include "tests/elements/source/watch.h"
#include "tests/helpers/sound.h"

GSocket *
test_port_reserve (GSocketType type, guint16 *port)
{
  g_autoptr (GSocketAddress) wanted = g_inet_socket_address_new_from_string ("127.0.0.1", *port);
  GSocket *socket = g_socket_new (G_SOCKET_FAMILY_IPV4, type, G_SOCKET_PROTOCOL_DEFAULT, NULL);

  await (g_socket_bind (socket, wanted, type == G_SOCKET_TYPE_STREAM, NULL));
  g_autoptr (GSocketAddress) bound = g_socket_get_local_address (socket, NULL);
  *port = g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (bound));
  return socket;
}

struct _RtspCamera {
  guint16 port;
  GSocket *reservation;
  GstRTSPServer *server;
  GMainContext *context;
  GSource *listener;
  GThread *thread;
  gint on; /* atomic */
};

RtspCamera *
rtsp_camera_new (void)
{
  RtspCamera *camera = g_new0 (RtspCamera, 1);

  camera->reservation = test_port_reserve (G_SOCKET_TYPE_STREAM, &camera->port);
  camera->context = g_main_context_new ();
  return camera;
}

gchar *
rtsp_camera_url (RtspCamera *camera, const gchar *password)
{
  return g_strdup_printf ("rtsp://admin:%s@127.0.0.1:%u/stream", password, camera->port);
}

static void
require_password (GstRTSPServer *server, GstRTSPMediaFactory *factory)
{
  g_autoptr (GstRTSPAuth) auth = gst_rtsp_auth_new ();
  g_autoptr (GstRTSPToken) token =
      gst_rtsp_token_new (GST_RTSP_TOKEN_MEDIA_FACTORY_ROLE, G_TYPE_STRING, "viewer", NULL);

  gst_rtsp_auth_set_supported_methods (auth, GST_RTSP_AUTH_DIGEST);
  gst_rtsp_auth_add_digest (auth, "admin", RTSP_PASSWORD, token);
  gst_rtsp_server_set_auth (server, auth);
  gst_rtsp_media_factory_add_role (factory, "viewer", GST_RTSP_PERM_MEDIA_FACTORY_ACCESS,
      G_TYPE_BOOLEAN, TRUE, GST_RTSP_PERM_MEDIA_FACTORY_CONSTRUCT, G_TYPE_BOOLEAN, TRUE, NULL);
}

static GstRTSPFilterResult
drop_client (GstRTSPServer *server, GstRTSPClient *client, gpointer unused)
{
  return GST_RTSP_FILTER_REMOVE;
}

static GstRTSPFilterResult
drop_session (GstRTSPSessionPool *pool, GstRTSPSession *session, gpointer unused)
{
  return GST_RTSP_FILTER_REMOVE;
}

static gpointer
serve_rtsp (gpointer data)
{
  RtspCamera *camera = data;
  g_autoptr (GstRTSPSessionPool) sessions = gst_rtsp_server_get_session_pool (camera->server);

  g_main_context_push_thread_default (camera->context);
  while (g_atomic_int_get (&camera->on))
    g_main_context_iteration (camera->context, TRUE);

  g_source_destroy (camera->listener);
  g_clear_pointer (&camera->listener, g_source_unref);
  gst_rtsp_server_client_filter (camera->server, drop_client, NULL);
  gst_rtsp_session_pool_filter (sessions, drop_session, NULL);
  while (g_main_context_iteration (camera->context, FALSE))
    continue;
  g_main_context_pop_thread_default (camera->context);
  return NULL;
}

void
rtsp_camera_switch_on (RtspCamera *camera, const gchar *pattern)
{
  g_autofree gchar *service = g_strdup_printf ("%u", camera->port);
  g_autofree gchar *launch = g_strdup_printf (
      "( videotestsrc is-live=true pattern=%s ! " SMALL_VIDEO
      " ! x264enc tune=zerolatency threads=1 key-int-max=5 ! rtph264pay name=pay0 "
      "audiotestsrc is-live=true samplesperbuffer=160 ! alawenc ! rtppcmapay name=pay1 )",
      pattern);
  GstRTSPMediaFactory *factory = gst_rtsp_media_factory_new ();

  camera->server =
      g_object_new (GST_TYPE_RTSP_SERVER, "address", "127.0.0.1", "service", service, NULL);
  g_autoptr (GstRTSPMountPoints) mounts = gst_rtsp_server_get_mount_points (camera->server);
  g_autoptr (GstRTSPThreadPool) threads = gst_rtsp_server_get_thread_pool (camera->server);

  /* Clients are then served by our thread, which can drop them without a race. */
  gst_rtsp_thread_pool_set_max_threads (threads, 0);
  gst_rtsp_media_factory_set_launch (factory, launch);
  gst_rtsp_media_factory_set_protocols (factory, GST_RTSP_LOWER_TRANS_TCP);
  require_password (camera->server, factory);
  gst_rtsp_mount_points_add_factory (mounts, "/stream", factory);

  camera->listener = gst_rtsp_server_create_source (camera->server, NULL, NULL);
  g_assert_nonnull (camera->listener);
  g_source_attach (camera->listener, camera->context);
  g_atomic_int_set (&camera->on, TRUE);
  camera->thread = g_thread_new ("rtsp-camera", serve_rtsp, camera);
}

void
rtsp_camera_switch_off (RtspCamera *camera)
{
  g_atomic_int_set (&camera->on, FALSE);
  g_main_context_wakeup (camera->context);
  g_clear_pointer (&camera->thread, g_thread_join);
  g_clear_object (&camera->server);
}

void
rtsp_camera_free (RtspCamera *camera)
{
  rtsp_camera_switch_off (camera);
  g_main_context_unref (camera->context);
  g_object_unref (camera->reservation);
  g_free (camera);
}

struct _HttpCamera {
  guint16 port;
  GSocket *listener;
  GCancellable *off;
  GThread *thread;
  GBytes *jpeg;
  gint stalled; /* atomic */
};

static gboolean
send_body (HttpCamera *camera, GOutputStream *out, const gchar *head, GBytes *body)
{
  gsize size;
  gconstpointer data = g_bytes_get_data (body, &size);

  return g_output_stream_printf (
             out, NULL, camera->off, NULL, "%sContent-Length: %zu\r\n\r\n", head, size) &&
      g_output_stream_write_all (out, data, size, NULL, camera->off, NULL);
}

static void
send_pictures (HttpCamera *camera, GOutputStream *out)
{
  g_output_stream_printf (out, NULL, camera->off, NULL,
      "HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=next\r\n\r\n");
  while (!g_atomic_int_compare_and_exchange (&camera->stalled, TRUE, FALSE) &&
      send_body (camera, out, "--next\r\nContent-Type: image/jpeg\r\n", camera->jpeg) &&
      g_output_stream_printf (out, NULL, camera->off, NULL, "\r\n"))
    g_usleep (40 * G_TIME_SPAN_MILLISECOND);
}

static void
answer (HttpCamera *camera, GSocket *client)
{
  g_autoptr (GSocketConnection) connection = g_socket_connection_factory_create_connection (client);
  GOutputStream *out = g_io_stream_get_output_stream (G_IO_STREAM (connection));
  gchar request[2048] = "";

  g_socket_receive (client, request, sizeof request - 1, camera->off, NULL);
  if (g_str_has_prefix (request, "GET /stream")) {
    send_pictures (camera, out);
    while (g_socket_receive (client, request, sizeof request, camera->off, NULL) > 0)
      continue;
  } else if (g_str_has_prefix (request, "GET /clip")) {
    g_autoptr (GFile) file = g_file_new_for_path (TEST_SPEECH ("digits/1"));
    g_autoptr (GBytes) clip = g_file_load_bytes (file, NULL, NULL, NULL);

    send_body (camera, out, "HTTP/1.0 200 OK\r\n", clip);
  } else {
    g_output_stream_printf (out, NULL, camera->off, NULL, "HTTP/1.0 404 Not Found\r\n\r\n");
  }
}

static gpointer
serve_http (gpointer data)
{
  HttpCamera *camera = data;
  GSocket *client;

  while ((client = g_socket_accept (camera->listener, camera->off, NULL))) {
    answer (camera, client);
    g_object_unref (client);
  }
  return NULL;
}

static GBytes *
take_picture (void)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "videotestsrc pattern=red num-buffers=1 ! " SMALL_VIDEO " ! jpegenc ! appsink name=out");
  gpointer data;
  gsize size;

  test_pipeline_play (pipeline);
  g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "out");
  gst_buffer_extract_dup (gst_sample_get_buffer (sample), 0, G_MAXINT, &data, &size);
  return g_bytes_new_take (data, size);
}

HttpCamera *
http_camera_new (void)
{
  HttpCamera *camera = g_new0 (HttpCamera, 1);

  camera->listener = test_port_reserve (G_SOCKET_TYPE_STREAM, &camera->port);
  g_assert_true (g_socket_listen (camera->listener, NULL));
  camera->off = g_cancellable_new ();
  camera->jpeg = take_picture ();
  camera->thread = g_thread_new ("http-camera", serve_http, camera);
  return camera;
}

gchar *
http_camera_url (HttpCamera *camera, const gchar *path)
{
  return g_strdup_printf ("http://127.0.0.1:%u%s", camera->port, path);
}

void
http_camera_stall (HttpCamera *camera)
{
  g_atomic_int_set (&camera->stalled, TRUE);
}

void
http_camera_free (HttpCamera *camera)
{
  g_cancellable_cancel (camera->off);
  g_thread_join (camera->thread);
  g_bytes_unref (camera->jpeg);
  g_object_unref (camera->off);
  g_object_unref (camera->listener);
  g_free (camera);
}
