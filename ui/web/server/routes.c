#include "ui/web/server/routes.h"

#include <string.h>

#include "ui/room/door/door.h"
#include "ui/room/views.h"
#include "ui/still/page.h"
#include "ui/web/server/gallery.h"
#include "ui/web/server/openapi.h"
#include "ui/web/server/recordings.h"
#include "ui/web/server/reply.h"
#include "ui/web/server/sockets.h"

#define HTML "text/html"
#define JSON "application/json"

static void
serve_console (const QmRequest *request)
{
  qm_reply_file (
      request->message, SOUP_STATUS_OK, "console", request->name ? request->name : "index.html");
}

static void
serve_public (const QmRequest *request)
{
  qm_reply_file (request->message, SOUP_STATUS_OK, "public", request->name);
}

static void
serve_login_page (const QmRequest *request)
{
  qm_reply_file (request->message, SOUP_STATUS_OK, "public", "login.html");
}

static void
serve_join_page (const QmRequest *request)
{
  qm_reply_file (request->message, SOUP_STATUS_OK, "public", "join.html");
}

static void
log_in (const QmRequest *request)
{
  qm_access_log_in (request->site->access, request->message);
}

static void
log_out (const QmRequest *request)
{
  qm_access_log_out (request->site->access, request->message);
}

static void
serve_flag (const QmRequest *request, guint status, const gchar *name, gboolean value)
{
  g_autoptr (JsonObject) body = json_object_new ();

  json_object_set_boolean_member (body, name, value);
  qm_reply_json (request->message, status, body);
}

static void
serve_join_info (const QmRequest *request)
{
  serve_flag (request, SOUP_STATUS_OK, "needsCode", !qm_door_is_open (request->site->room));
}

static void
serve_health (const QmRequest *request)
{
  gboolean mixing = qm_room_is_mixing (request->site->room);

  serve_flag (request, mixing ? SOUP_STATUS_OK : SOUP_STATUS_SERVICE_UNAVAILABLE, "mixing", mixing);
}

static void
serve_state (const QmRequest *request)
{
  g_autoptr (JsonObject) state = qm_web_describe_room (request->site->room);

  qm_reply_json (request->message, SOUP_STATUS_OK, state);
}

static void
serve_events (const QmRequest *request)
{
  qm_event_stream_serve (request->site->events, request->message,
      qm_settings_get_boolean (request->query, "levels"),
      qm_settings_get_boolean (request->query, "activity"));
}

static void
serve_still (const QmRequest *request)
{
  qm_stills_serve (request->site->stills, request->message,
      qm_settings_get_text (request->query, "view"),
      qm_settings_get_integer (request->query, "width"));
}

static void
serve_camera (const QmRequest *request)
{
  qm_stills_serve_camera (request->site->stills, request->message,
      qm_settings_get_text (request->query, "station"),
      qm_settings_get_integer (request->query, "width"));
}

static const gchar *
folder_of_recordings (const QmRequest *request)
{
  return qm_settings_get_text (
      qm_room_file_get_room (qm_room_get_file (request->site->room)), "recordings");
}

static void
list_recordings (const QmRequest *request)
{
  qm_recordings_list (request->message, folder_of_recordings (request));
}

static void
serve_recording (const QmRequest *request)
{
  qm_recordings_serve (request->message, folder_of_recordings (request), request->name,
      qm_settings_get_boolean (request->query, "download"));
}

static void
serve_metrics (const QmRequest *request)
{
  g_autoptr (GBytes) text = qm_metrics_write (request->site->metrics);

  qm_reply_bytes (request->message, SOUP_STATUS_OK, "text/plain; version=0.0.4", text);
}

static void
serve_description (const QmRequest *request)
{
  g_autofree gchar *cookie = qm_access_name_cookie (request->site->settings);
  g_autoptr (JsonObject) description = qm_openapi_describe (cookie);

  qm_reply_json (request->message, SOUP_STATUS_OK, description);
}

static void
run_command (const QmRequest *request)
{
  g_autoptr (GError) error = NULL;

  if (!qm_features_find_command (request->name, NULL, &error)) {
    qm_reply_error (request->message, SOUP_STATUS_NOT_FOUND, "%s", error->message);
    return;
  }

  g_autoptr (JsonObject) arguments = qm_request_read_json (request->message);
  g_autoptr (JsonObject) reply =
      arguments ? qm_room_run (request->site->room, request->name, arguments, &error) : NULL;

  if (reply) {
    qm_reply_json (request->message, SOUP_STATUS_OK, reply);
    qm_event_stream_refresh (request->site->events);
  } else if (error) {
    qm_reply_refusal (request->message, error);
  }
}

#define NAME "name", QM_KEY_TEXT, NULL, "the file's name", .required = TRUE
#define ID "id", QM_KEY_TEXT, NULL, "as the command \"timeline\" gives it", .required = TRUE
#define DOWNLOAD "download", QM_KEY_BOOLEAN, "no", "have a browser save it rather than show it"

static const QmKey name_only[] = { { NAME }, { NULL } };
static const QmKey password_only[] = {
  { "password", QM_KEY_TEXT, NULL, "the password or the token", .required = TRUE },
  { NULL },
};
static const QmKey levels_activity[] = {
  { "levels", QM_KEY_BOOLEAN, "yes", "send the state five times a second during a meeting" },
  { "activity", QM_KEY_BOOLEAN, "no", "do so at all times, for the cameras' activity" },
  { NULL },
};
static const QmKey view_width[] = {
  { "view", QM_KEY_CHOICE, NULL, "a layout, or a seat alone", .choices = QM_VIEWS,
      .required = TRUE },
  { "width", QM_KEY_INTEGER, "640", "in pixels; the picture is 16:9", 64, 1920 },
  { NULL },
};
static const QmKey station_width[] = {
  { "station", QM_KEY_TEXT, NULL, "the station's name", .required = TRUE },
  { "width", QM_KEY_INTEGER, "640", "the most, in pixels", 64, 1920 },
  { NULL },
};
static const QmKey name_download[] = { { NAME }, { DOWNLOAD }, { NULL } };
static const QmKey id_only[] = { { ID }, { NULL } };
static const QmKey id_download[] = { { ID }, { DOWNLOAD }, { NULL } };
static const QmKey name_side[] = {
  { NAME },
  { "side", QM_KEY_INTEGER, "320", "of the square that it fits, in pixels", 64, 1920 },
  { NULL },
};
static const QmKey name_paper[] = {
  { NAME },
  { "paper", QM_KEY_CHOICE, NULL, "in place of the room file's", .choices = QM_PAPERS },
  { NULL },
};

const QmRoute qm_routes[] = {
  { "GET", "/", serve_console, QM_ROUTE_LOGIN, 200, HTML, "The console" },
  { "GET", "/console/{name}", serve_console, QM_ROUTE_LOGIN, 200, "*/*", "A file of the console",
      name_only },
  { "GET", "/public/{name}", serve_public, QM_ROUTE_OPEN, 200, "*/*",
      "A file of the login page or the join page", name_only },
  { "GET", "/login", serve_login_page, QM_ROUTE_OPEN, 200, HTML, "The login page" },
  { "POST", "/login", log_in, QM_ROUTE_OPEN, 204, NULL, "Get a session cookie", password_only },
  { "POST", "/logout", log_out, QM_ROUTE_LOGIN, 204, NULL, "End the session" },
  { "GET", "/join", serve_join_page, QM_ROUTE_GUEST, 200, HTML, "The join page" },
  { "GET", "/join/info", serve_join_info, QM_ROUTE_GUEST, 200, JSON, "Whether a code is needed" },
  { "GET", "/join/socket", qm_sockets_serve_guest, QM_ROUTE_GUEST, 101, NULL,
      "The join page's WebSocket" },
  { "GET", "/healthz", serve_health, QM_ROUTE_OPEN, 200, JSON,
      "Whether the room is mixing; 503 if it is not" },
  { "GET", "/api/v1/state", serve_state, QM_ROUTE_LOGIN, 200, JSON,
      "The status, and the names of the commands and of the watched cameras" },
  { "GET", "/api/v1/events", serve_events, QM_ROUTE_LOGIN, 200, "text/event-stream",
      "The room's events, and its state as the event \"state\"", levels_activity },
  { "GET", "/api/v1/watch", qm_sockets_serve_viewer, QM_ROUTE_LOGIN, 101, NULL,
      "The console's WebSocket for live video" },
  { "GET", "/api/v1/views/{view}.jpg", serve_still, QM_ROUTE_LOGIN, 200, "image/jpeg",
      "A picture of a view", view_width },
  { "GET", "/api/v1/camera.jpg", serve_camera, QM_ROUTE_LOGIN, 200, "image/jpeg",
      "The next frame of a camera that is watched or has joined", station_width },
  { "GET", "/api/v1/recordings", list_recordings, QM_ROUTE_LOGIN, 200, JSON,
      "The recordings, newest first" },
  { "GET", "/api/v1/recordings/{name}", serve_recording, QM_ROUTE_LOGIN, 200, "video/*",
      "A recording, or one Range of it", name_download },
  { "GET", "/api/v1/archive/{id}", qm_gallery_serve_entry, QM_ROUTE_LOGIN, 200, "*/*",
      "A clip or still of the archive, or one Range of it", id_download },
  { "GET", "/api/v1/archive/{id}/thumbnail.jpg", qm_gallery_serve_entry_thumbnail, QM_ROUTE_LOGIN,
      200, "image/jpeg", "A small picture of a clip or still of the archive", id_only },
  { "GET", "/api/v1/stills/{name}", qm_gallery_serve_still, QM_ROUTE_LOGIN, 200, "*/*",
      "A picture or printed page in the folder of stills", name_download },
  { "POST", "/api/v1/stills/{name}", qm_gallery_add_still, QM_ROUTE_LOGIN, 200, JSON,
      "Add a picture to the stills. The reply has the name that it got", name_only,
      .takes_file = TRUE },
  { "GET", "/api/v1/stills/{name}/thumbnail.jpg", qm_gallery_serve_still_thumbnail, QM_ROUTE_LOGIN,
      200, "image/jpeg", "A still, shrunk", name_side },
  { "GET", "/api/v1/stills/{name}/page.pdf", qm_gallery_serve_still_page, QM_ROUTE_LOGIN, 200,
      "application/pdf", "A still on a page, with its camera and time", name_paper },
  { "GET", "/api/v1/openapi.json", serve_description, QM_ROUTE_LOGIN, 200, JSON,
      "This description" },
  { "GET", "/metrics", serve_metrics, QM_ROUTE_LOGIN, 200, "text/plain", "Metrics for Prometheus" },
  { "POST", QM_COMMAND_PATH, run_command, QM_ROUTE_LOGIN, 200, JSON },
  { NULL },
};

static gboolean
match_path (const gchar *pattern, const gchar *path, gchar **name)
{
  const gchar *open = strchr (pattern, '{');

  if (!open)
    return g_str_equal (pattern, path);

  const gchar *suffix = strchr (open, '}') + 1;
  gsize before = open - pattern, fixed = before + strlen (suffix);

  if (strlen (path) <= fixed || strncmp (path, pattern, before) != 0 ||
      !g_str_has_suffix (path, suffix) || memchr (path + before, '/', strlen (path) - fixed))
    return FALSE;
  *name = g_strndup (path + before, strlen (path) - fixed);
  return TRUE;
}

const QmRoute *
qm_routes_find (const gchar *method, const gchar *path, gchar **name)
{
  if (!g_utf8_validate (path, -1, NULL))
    return NULL;
  for (const QmRoute *route = qm_routes; route->path; route++) {
    gboolean next_suits =
        g_strcmp0 (route[1].path, route->path) == 0 && g_str_equal (route[1].method, method);

    if (!next_suits && match_path (route->path, path, name))
      return route;
  }
  return NULL;
}

QmParameterPlace
qm_route_place_parameter (const QmRoute *route, const QmKey *key)
{
  g_autofree gchar *placeholder = g_strconcat ("{", key->name, "}", NULL);

  if (strstr (route->path, placeholder))
    return QM_IN_PATH;
  return g_str_equal (route->method, "POST") && !route->takes_file ? QM_IN_BODY : QM_IN_QUERY;
}

/* Other parameters are ignored, as clients add them to get past caches. */
static gboolean
read_parameters (
    const QmRoute *route, const gchar *name, GHashTable *query, QmSettings *values, GError **error)
{
  qm_settings_add_keys (values, route->parameters);
  for (const QmKey *key = route->parameters; key && key->name; key++) {
    QmParameterPlace place = qm_route_place_parameter (route, key);
    const gchar *value = place == QM_IN_PATH ? name
        : place == QM_IN_QUERY && query      ? g_hash_table_lookup (query, key->name)
                                             : NULL;
    g_autofree gchar *text = value ? g_utf8_make_valid (value, -1) : NULL;

    if (place == QM_IN_QUERY && key->required && !(text && *text))
      return qm_settings_refuse (error, "add ?%s= with %s", key->name, key->help);
    if (text && !qm_settings_set (values, key->name, text, 0, error))
      return FALSE;
  }
  return TRUE;
}

void
qm_route_run (const QmRoute *route, QmSite *site, SoupServerMessage *message, const gchar *name,
    GHashTable *query)
{
  g_autoptr (QmSettings) values = qm_settings_new (route->path, 0, "/");
  g_autoptr (GError) error = NULL;

  if (read_parameters (route, name, query, values, &error))
    route->serve (&(QmRequest){ site, message, name, values });
  else
    qm_reply_error (message, SOUP_STATUS_BAD_REQUEST, "%s", error->message);
}
