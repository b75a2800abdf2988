#include "ui/web/server/site.h"

#include <string.h>

#include "ui/web/server/keys.h"
#include "ui/web/server/reply.h"
#include "ui/web/server/routes.h"

#define HEADERS_TOO_LARGE 431

/* Their messages may outlast the server. Main thread only. */
static guint n_uploads;

static void
add_safety_headers (SoupServerMessage *message)
{
  static const gchar *const headers[][2] = {
    { "Content-Security-Policy",
        "default-src 'self'; img-src 'self' blob: data:; media-src 'self' blob: data:; "
        "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'" },
    { "X-Content-Type-Options", "nosniff" },
    { "Referrer-Policy", "same-origin" },
    { "Cross-Origin-Resource-Policy", "same-origin" },
    { "Cache-Control", "no-store" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (headers); i++)
    qm_reply_set_header (message, headers[i][0], "%s", headers[i][1]);
}

static void
add_size (const gchar *name, const gchar *value, gpointer size)
{
  *(gsize *) size += strlen (name) + strlen (value);
}

static gboolean
is_upload (QmSite *site, SoupServerMessage *message)
{
  const gchar *method = soup_server_message_get_method (message);
  g_autofree gchar *name = NULL;
  const QmRoute *route =
      qm_routes_find (method, g_uri_get_path (soup_server_message_get_uri (message)), &name);

  return site->settings && route && route->takes_file && g_str_equal (route->method, method);
}

static void
end_upload (gpointer unused, GObject *message)
{
  n_uploads--;
}

/* The login is checked before the body is read, so that strangers cannot fill the memory. Returns
 * the status to refuse with and sets @reason, or else 0. */
static guint
begin_upload (QmSite *site, SoupServerMessage *message, goffset length, const gchar **reason)
{
  guint status = qm_access_judge (site->access, message);

  if (status != SOUP_STATUS_OK) {
    *reason = "an upload needs a login or the token";
    return status;
  }
  if (length > (goffset) QM_WEB_MAX_UPLOAD_MIB << 20) {
    *reason = "a picture may have up to " G_STRINGIFY (QM_WEB_MAX_UPLOAD_MIB) " MiB";
    return SOUP_STATUS_REQUEST_ENTITY_TOO_LARGE;
  }
  if (n_uploads == QM_WEB_MAX_UPLOADS) {
    *reason = G_STRINGIFY (QM_WEB_MAX_UPLOADS) " pictures are being uploaded, which is the limit";
    return SOUP_STATUS_SERVICE_UNAVAILABLE;
  }
  n_uploads++;
  g_object_weak_ref (G_OBJECT (message), end_upload, NULL);
  g_signal_connect_swapped (
      message, "got-chunk", G_CALLBACK (qm_connection_renew), qm_connection_of (message));
  return 0;
}

/* Returns as begin_upload() does. */
static guint
judge_size (QmSite *site, SoupServerMessage *message, const gchar **reason)
{
  SoupMessageHeaders *headers = soup_server_message_get_request_headers (message);
  goffset length = soup_message_headers_get_content_length (headers);
  gsize size = 0;

  soup_message_headers_foreach (headers, add_size, &size);
  if (size > QM_WEB_MAX_HEADERS) {
    *reason = "the headers may have up to " G_STRINGIFY (QM_WEB_MAX_HEADERS) " bytes";
    return HEADERS_TOO_LARGE;
  }
  if (qm_request_get_header (message, "Transfer-Encoding")) {
    *reason = "a body needs a Content-Length";
    return SOUP_STATUS_LENGTH_REQUIRED;
  }
  if (length > QM_WEB_MAX_BODY && is_upload (site, message))
    return begin_upload (site, message, length, reason);
  *reason = "a body may have up to " G_STRINGIFY (QM_WEB_MAX_BODY) " bytes";
  return length < 0 || length > QM_WEB_MAX_BODY ? SOUP_STATUS_REQUEST_ENTITY_TOO_LARGE : 0;
}

/* libsoup would read a body of any size before it sent the refusal. */
static void
check_size (SoupServerMessage *message, QmSite *site)
{
  const gchar *reason = NULL;
  guint refusal = judge_size (site, message, &reason);

  if (!refusal)
    return;
  qm_connection_turn_away (qm_connection_of (message), refusal, reason);
  soup_message_body_set_accumulate (soup_server_message_get_request_body (message), FALSE);
  soup_server_message_set_status (message, SOUP_STATUS_BAD_REQUEST, NULL);
}

/* A stranger's page can reach loopback by pointing a name of its own there. Under HTTPS the
 * certificate gives that away. */
static gboolean
is_own_host (QmSite *site, SoupServerMessage *message)
{
  const gchar *host = g_uri_get_host (soup_server_message_get_uri (message));
  g_autoptr (GUri) own = g_uri_parse (site->origin, G_URI_FLAGS_NONE, NULL);

  return qm_web_uses_https (site->settings) || qm_host_is_loopback (host) ||
      g_ascii_strcasecmp (host, g_uri_get_host (own)) == 0;
}

/* Browsers name the origin of every POST and WebSocket. Other clients have no cookies to abuse. */
static gboolean
is_own_origin (QmSite *site, SoupServerMessage *message)
{
  const gchar *origin = qm_request_get_header (message, "Origin");
  g_autofree gchar *asked = g_strconcat (qm_web_uses_https (site->settings) ? "https" : "http",
      "://", qm_request_get_header (message, "Host"), NULL);

  return !origin || g_ascii_strcasecmp (origin, asked) == 0 || g_str_equal (origin, site->origin);
}

/* Answers if it is not. Strangers do not learn which routes there are. */
static gboolean
is_let_in (QmSite *site, SoupServerMessage *message, const QmRoute *route)
{
  if (route && route->access != QM_ROUTE_LOGIN)
    return TRUE;

  guint status = qm_access_judge (site->access, message);

  if (status != SOUP_STATUS_UNAUTHORIZED)
    return status == SOUP_STATUS_OK;

  qm_reply_set_header (message, "WWW-Authenticate", "Bearer realm=\"quadmeet\"");
  if (route && g_str_equal (route->path, "/"))
    qm_reply_file (message, status, "public", "login.html");
  else
    qm_reply_error (
        message, status, "log in, or send the token as \"Authorization: Bearer TOKEN\"");
  return FALSE;
}

static gboolean
takes_method (const QmRoute *route, const gchar *method)
{
  return g_str_equal (route->method, method == SOUP_METHOD_HEAD ? "GET" : method);
}

static void
dispatch (QmSite *site, SoupServerMessage *message, const gchar *path, GHashTable *query)
{
  const gchar *method = soup_server_message_get_method (message);
  g_autofree gchar *name = NULL;
  const QmRoute *route = qm_routes_find (method, path, &name);

  if (!is_let_in (site, message, route))
    return;
  if (!route) {
    qm_reply_error (message, SOUP_STATUS_NOT_FOUND, "no such route. See /api/v1/openapi.json");
  } else if (route->access == QM_ROUTE_GUEST &&
      !qm_settings_get_boolean (site->settings, "guests")) {
    qm_reply_error (message, SOUP_STATUS_NOT_FOUND, "this room takes no guests");
  } else if (!takes_method (route, method)) {
    qm_reply_set_header (message, "Allow", "%s", route->method);
    qm_reply_error (message, SOUP_STATUS_METHOD_NOT_ALLOWED, "use %s here", route->method);
  } else {
    qm_route_run (route, site, message, name, query);
  }
}

static void
on_request (SoupServer *server, SoupServerMessage *message, const gchar *path, GHashTable *query,
    gpointer data)
{
  QmSite *site = data;

  add_safety_headers (message);
  if (!site->settings)
    qm_reply_error (message, SOUP_STATUS_SERVICE_UNAVAILABLE, "the server is stopping");
  else if (!is_own_host (site, message))
    qm_reply_error (message, SOUP_STATUS_FORBIDDEN,
        "this server is not known by that name. Use %s, or set \"address\" in [web]", site->origin);
  else if (!is_own_origin (site, message))
    qm_reply_error (message, SOUP_STATUS_FORBIDDEN, "requests from other sites are refused");
  else
    dispatch (site, message, path, query);

  /* libsoup keeps alive only the connections that it has accepted itself, and does not say so. */
  if (soup_server_message_get_status (message) != SOUP_STATUS_SWITCHING_PROTOCOLS)
    qm_reply_set_header (message, "Connection", "close");
  /* Otherwise libsoup cuts any answer into as many ranges as are asked for. */
  soup_message_headers_remove (soup_server_message_get_request_headers (message), "Range");
}

static void
on_request_started (SoupServer *server, SoupServerMessage *message, gpointer site)
{
  g_signal_connect (message, "got-headers", G_CALLBACK (check_size), site);
}

void
qm_site_attach (QmSite *site, SoupServer *server)
{
  g_signal_connect (server, "request-started", G_CALLBACK (on_request_started), site);
  soup_server_add_handler (server, NULL, on_request, site, NULL);
}
