/* output=rtsp://...: a stream that we serve. Each viewer has a pipeline of its own behind the
 * shared encoder, so one that stops reading holds up no other, and with no viewer nothing is
 * encoded. */

#include <string.h>

#include "ui/media/branch.h"
#include "ui/media/elements.h"
#include "ui/media/tap.h"
#include "ui/room/screens/player.h"
#include "ui/room/screens/rtsp-port.h"
#include "ui/room/screens/url.h"

#define DEFAULT_PORT 8554
#define CHAINS                                                                                     \
  "( appsrc name=picture ! rtph264pay name=pay0 pt=96 aggregate-mode=zero-latency " QM_AAC_CHAIN   \
  " ! rtpmp4gpay name=pay1 pt=97 )"

G_DECLARE_FINAL_TYPE (QmRtspStream, qm_rtsp_stream, QM, RTSP_STREAM, GstRTSPMediaFactory)

struct _QmRtspStream {
  GstRTSPMediaFactory parent;

  gint n_places_taken; /* atomic */

  /* The main thread only. */
  QmScreen *screen; /* NULL once it is closed */
  QmRtspPort *port;
  gchar *path;
  GList *viewers;
};

G_DEFINE_FINAL_TYPE (QmRtspStream, qm_rtsp_stream, GST_TYPE_RTSP_MEDIA_FACTORY)

/* Made in its client's thread, and then the main thread's until its media has gone. */
typedef struct {
  QmRtspStream *stream;
  GWeakRef client;
  QmTap *picture, *sound;
} Viewer;

static guint
get_port (GUri *url)
{
  return g_uri_get_port (url) > 0 ? g_uri_get_port (url) : DEFAULT_PORT;
}

static gchar *
get_path (GUri *url)
{
  g_autofree gchar *path = g_canonicalize_filename (g_uri_get_path (url), "/");

  return g_uri_escape_string (path, G_URI_RESERVED_CHARS_ALLOWED_IN_PATH, FALSE);
}

/* What is wrong with two screens together, or NULL. */
static const gchar *
find_clash (GUri *url, GUri *other)
{
  g_autoptr (GInetAddress) address = qm_url_get_address (url);
  g_autoptr (GInetAddress) other_address = qm_url_get_address (other);
  g_autofree gchar *path = get_path (url), *other_path = get_path (other);

  if (get_port (url) != get_port (other) || !address || !other_address)
    return NULL;
  if (!g_inet_address_equal (address, other_address))
    return g_inet_address_get_is_any (address) || g_inet_address_get_is_any (other_address)
        ? "the same port on another address"
        : NULL;
  if (g_str_equal (path, other_path))
    return "the same port and path";
  if (g_strcmp0 (g_uri_get_user (url), g_uri_get_user (other)) == 0 &&
      g_strcmp0 (g_uri_get_password (url), g_uri_get_password (other)) != 0)
    return "the same port and user, with another password";
  return NULL;
}

static void
check (QmRoomFile *file, const QmSettings *settings)
{
  g_autoptr (GUri) url = qm_url_check (file, settings);
  g_autoptr (GPtrArray) earlier = qm_output_get_earlier (file, settings);

  if (!url)
    return;

  const gchar *user = g_uri_get_user (url), *password = g_uri_get_password (url);

  if (g_uri_get_query (url) || (user && (!*user || !password || !*password))) {
    qm_room_file_refuse (
        file, settings, "output", "an RTSP output is rtsp://[USER:PASSWORD@]ADDRESS:PORT/PATH");
    return;
  }
  qm_url_check_listener (file, settings, url, password, "USER:PASSWORD@ before the address");
  for (guint i = 0; i < earlier->len; i++) {
    g_autoptr (GUri) other = qm_url_parse (earlier->pdata[i]);
    const gchar *clash = other ? find_clash (url, other) : NULL;

    if (clash)
      qm_room_file_refuse (file, settings, "output", "the screen \"%s\" has %s",
          qm_settings_get_name (earlier->pdata[i]), clash);
  }
}

static gboolean
tune (gpointer data, GError **error)
{
  QmRtspStream *self = data;

  if (!self->viewers)
    return TRUE;

  g_autoptr (QmOutlet) picture = qm_screen_watch (self->screen, NULL, error);
  g_autoptr (QmOutlet) sound = qm_screen_listen (self->screen);

  for (GList *link = self->viewers; picture && link; link = link->next) {
    Viewer *viewer = link->data;

    qm_tap_set_outlet (viewer->picture, picture);
    qm_tap_set_outlet (viewer->sound, sound);
  }
  return picture != NULL;
}

static void
dismiss_viewer (gpointer data)
{
  Viewer *viewer = data;
  g_autoptr (GstRTSPClient) client = g_weak_ref_get (&viewer->client);

  qm_tap_set_outlet (viewer->picture, NULL);
  qm_tap_set_outlet (viewer->sound, NULL);
  if (client)
    qm_rtsp_client_dismiss (client);
}

static gboolean
add_viewer (gpointer data)
{
  Viewer *viewer = data;
  QmRtspStream *self = viewer->stream;
  g_autoptr (GError) error = NULL;

  if (!self->screen) {
    dismiss_viewer (viewer);
    return G_SOURCE_REMOVE;
  }
  self->viewers = g_list_prepend (self->viewers, viewer);
  if (!tune (self, &error))
    qm_screen_fail (self->screen, error->message);
  return G_SOURCE_REMOVE;
}

static gboolean
remove_viewer (gpointer data)
{
  Viewer *viewer = data;

  viewer->stream->viewers = g_list_remove (viewer->stream->viewers, viewer);
  qm_tap_free (viewer->picture);
  qm_tap_free (viewer->sound);
  g_weak_ref_clear (&viewer->client);
  g_atomic_int_add (&viewer->stream->n_places_taken, -1);
  g_object_unref (viewer->stream);
  g_free (viewer);
  qm_chores_release (&qm_screen_chores);
  return G_SOURCE_REMOVE;
}

static void
on_media_gone (gpointer viewer, GObject *media)
{
  g_idle_add_full (G_PRIORITY_DEFAULT, remove_viewer, viewer, NULL);
}

static QmTap *
tap_new (GstElement *chains, const gchar *name)
{
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (chains), name);

  return qm_tap_new (source, QM_STREAM_BACKLOG);
}

/* Runs in the client's thread. */
static GstRTSPMedia *
qm_rtsp_stream_construct (GstRTSPMediaFactory *factory, const GstRTSPUrl *url)
{
  QmRtspStream *self = QM_RTSP_STREAM (factory);
  GstRTSPMedia *media = g_atomic_int_add (&self->n_places_taken, 1) < QM_MAX_VIEWERS
      ? GST_RTSP_MEDIA_FACTORY_CLASS (qm_rtsp_stream_parent_class)->construct (factory, url)
      : NULL;

  if (!media) {
    g_atomic_int_add (&self->n_places_taken, -1);
    return NULL;
  }

  g_autoptr (GstElement) chains = gst_rtsp_media_get_element (media);
  Viewer *viewer = g_new (Viewer, 1);

  *viewer = (Viewer){ g_object_ref (self), .picture = tap_new (chains, "picture"),
    .sound = tap_new (chains, "sound") };
  g_weak_ref_init (&viewer->client, gst_rtsp_context_get_current ()->client);
  qm_aac_chain_align (chains);
  qm_pipeline_keep_room_time (GST_ELEMENT_PARENT (chains));
  qm_chores_hold (&qm_screen_chores);
  g_object_weak_ref (G_OBJECT (media), on_media_gone, viewer);
  g_idle_add_full (G_PRIORITY_DEFAULT, add_viewer, viewer, NULL);
  return media;
}

static void
qm_rtsp_stream_class_init (QmRtspStreamClass *klass)
{
  GST_RTSP_MEDIA_FACTORY_CLASS (klass)->construct = qm_rtsp_stream_construct;
}

static void
qm_rtsp_stream_init (QmRtspStream *self)
{
  GstRTSPMediaFactory *factory = GST_RTSP_MEDIA_FACTORY (self);

  gst_rtsp_media_factory_set_launch (factory, CHAINS);
  gst_rtsp_media_factory_set_protocols (
      factory, GST_RTSP_LOWER_TRANS_UDP | GST_RTSP_LOWER_TRANS_TCP);
}

static gpointer
open_stream (QmScreen *screen, GError **error)
{
  g_autoptr (GUri) url = qm_url_parse (qm_screen_get_settings (screen));
  g_autoptr (GInetAddress) address = qm_url_get_address (url);
  /* A missing plugin is news now, rather than when the first viewer comes. */
  g_autoptr (GstElement) trial = qm_elements_parse (error, CHAINS);
  QmRtspPort *port = trial ? qm_rtsp_port_acquire (address, get_port (url), error) : NULL;

  if (!port)
    return NULL;

  QmRtspStream *self = g_object_new (qm_rtsp_stream_get_type (), NULL);

  self->screen = screen;
  self->port = port;
  self->path = get_path (url);
  qm_rtsp_port_mount (port, self->path, GST_RTSP_MEDIA_FACTORY (self), g_uri_get_user (url),
      g_uri_get_password (url));
  qm_screen_set_working (screen);
  return self;
}

static void
close_stream (gpointer data)
{
  QmRtspStream *self = data;

  self->screen = NULL;
  qm_rtsp_port_unmount (self->port, self->path);
  g_clear_list (&self->viewers, dismiss_viewer);
  g_clear_pointer (&self->port, qm_rtsp_port_release);
  g_clear_pointer (&self->path, g_free);
  g_object_unref (self);
}

const QmOutput qm_rtsp_output = {
  .scheme = "rtsp",
  .keys = "size rate bitrate",
  .check = check,
  .hide_secrets = qm_url_hide_secrets,
  .open = open_stream,
  .tune = tune,
  .close = close_stream,
};
