/* The web server as a feature of the room. */

#include "ui/common/state-folder.h"
#include "ui/web/server/certificate.h"
#include "ui/web/server/keys.h"
#include "ui/web/server/site.h"

/* A machine may get its address after the room has started, and another one later. */
#define ADDRESS_CHECK_SECONDS 10

typedef struct {
  QmSite site;
  SoupServer *server;
  QmListener *listener;
  GTlsCertificate *certificate;
  gchar *join_url;
  guint address_check;
} Web;

static GTlsCertificate *
find_certificate (Web *self, const QmSettings *web, GError **error)
{
  if (qm_settings_is_set (web, "certificate"))
    return qm_web_load_certificate (web, error);

  g_autofree gchar *path =
      qm_state_path (qm_room_get_path (self->site.room), "web-certificate.pem");
  g_autofree gchar *origin = qm_web_get_origin (web);
  g_autoptr (GUri) uri = g_uri_parse (origin, G_URI_FLAGS_NONE, error);

  return uri ? qm_certificate_keep (path, g_uri_get_host (uri), error) : NULL;
}

/* Announces where the server is, if that has changed. */
static gboolean
update_address (gpointer data)
{
  Web *self = data;
  const QmSettings *web = self->site.settings;
  g_autofree gchar *old_origin = self->site.origin, *old_url = self->join_url;
  const gchar *origin = self->site.origin = web ? qm_web_get_origin (web) : NULL;

  self->join_url =
      web && qm_settings_get_boolean (web, "guests") ? g_strconcat (origin, "/join", NULL) : NULL;
  qm_listener_secure (self->listener, self->certificate, origin);
  if (g_strcmp0 (origin, old_origin) == 0 && g_strcmp0 (self->join_url, old_url) == 0)
    return G_SOURCE_CONTINUE;

  GstStructure *event = gst_structure_new_empty ("web");

  if (origin)
    gst_structure_set (event, "console", G_TYPE_STRING, origin, NULL);
  if (self->join_url)
    gst_structure_set (event, "url", G_TYPE_STRING, self->join_url, NULL);
  qm_room_announce (self->site.room, event);
  return G_SOURCE_CONTINUE;
}

static void
stop_serving (Web *self)
{
  qm_listener_move (self->listener, NULL, NULL);
  g_clear_handle_id (&self->address_check, g_source_remove);
  g_clear_pointer (&self->site.settings, qm_settings_unref);
}

static gboolean
move_listener (Web *self, const QmSettings *web, GError **error)
{
  const QmSettings *old = self->site.settings;
  g_autoptr (GInetSocketAddress) endpoint = qm_web_get_endpoint (web);

  if ((old && qm_settings_agree_on (old, web, "listen") &&
          qm_web_uses_https (old) == qm_web_uses_https (web)) ||
      qm_listener_move (self->listener, endpoint, error))
    return TRUE;
  g_prefix_error (error, "[web] needs another \"listen\": ");
  return FALSE;
}

/* The certificate is read at each reload, so that a renewed one needs no restart. */
static gboolean
serve (Web *self, const QmSettings *web, GError **error)
{
  gboolean https = qm_web_uses_https (web);
  g_autoptr (GTlsCertificate) certificate = https ? find_certificate (self, web, error) : NULL;
  g_autofree gchar *token =
      certificate || !https ? qm_access_find_token (self->site.access, web, error) : NULL;

  if (!token || !move_listener (self, web, error))
    return FALSE;

  qm_access_configure (self->site.access, web, token);
  g_set_object (&self->certificate, certificate);
  g_clear_pointer (&self->site.settings, qm_settings_unref);
  self->site.settings = qm_settings_ref (web);
  if (!self->address_check)
    self->address_check = g_timeout_add_seconds (ADDRESS_CHECK_SECONDS, update_address, self);
  return TRUE;
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  Web *self = data;
  const QmSettings *web = qm_room_file_find (file, "web", NULL);

  if (!web)
    stop_serving (self);
  else if (!serve (self, web, error))
    return FALSE;
  update_address (self);
  return TRUE;
}

static void
on_event (gpointer data, const GstStructure *event)
{
  Web *self = data;

  qm_event_stream_add (self->site.events, event);
  qm_metrics_count (self->site.metrics, event);
}

static void
describe (gpointer data, JsonObject *state)
{
  Web *self = data;

  if (self->join_url)
    json_object_set_string_member (state, "url", self->join_url);
}

static gpointer
start (QmRoom *room)
{
  Web *self = g_new0 (Web, 1);

  self->server = soup_server_new (NULL, NULL);
  self->listener = qm_listener_new (self->server);
  self->site.room = room;
  self->site.gone = g_cancellable_new ();
  self->site.access = qm_access_new (room, self->listener);
  self->site.events = qm_event_stream_new (room);
  self->site.stills = qm_stills_new (room);
  self->site.metrics = qm_metrics_new (room);
  qm_site_attach (&self->site, self->server);
  return self;
}

static void
stop (gpointer data)
{
  Web *self = data;

  stop_serving (self);
  g_cancellable_cancel (self->site.gone);
  g_object_unref (self->site.gone);
  qm_stills_free (self->site.stills);
  qm_metrics_free (self->site.metrics);
  qm_event_stream_free (self->site.events);
  qm_access_free (self->site.access);
  qm_listener_free (self->listener);
  soup_server_disconnect (self->server);
  g_object_unref (self->server);
  g_clear_object (&self->certificate);
  g_free (self->site.origin);
  g_free (self->join_url);
  g_free (self);
}

const QmFeature qm_web_feature = {
  .sections = qm_web_sections,
  .start = start,
  .configure = configure,
  .event = on_event,
  .describe = describe,
  .stop = stop,
};
