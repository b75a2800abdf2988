#include "ui/web/rtc/ice.h"

#include <gio/gio.h>

#include "ui/common/chore.h"

#define DEFAULT_PORT 3478
#define DEFAULT_TLS_PORT 5349
#define LOWEST_PORT 1024
/* libnice gives up on a silent server after about 2 s. */
#define STOPPING_PATIENCE (5 * G_TIME_SPAN_SECOND)

/* From libnice, whose headers would put names such as agent.h on the path of every file. */
GList *nice_interfaces_get_local_ips (gboolean include_loopback);
void nice_agent_close_async (gpointer agent, GAsyncReadyCallback callback, gpointer data);

static QmChores closings;

static const gchar *
get_text (const QmSettings *web, const gchar *key)
{
  const gchar *text = qm_settings_get_text (web, key);

  return text && *text ? text : NULL;
}

/* NULL if @key, which is also the scheme, is not set or not valid. The port is never left out. */
static GUri *
get_server (const QmSettings *web, const gchar *key)
{
  const gchar *text = get_text (web, key);
  g_autoptr (GUri) uri =
      text ? g_uri_parse (text, G_URI_FLAGS_HAS_PASSWORD | G_URI_FLAGS_ENCODED, NULL) : NULL;

  if (!uri || !g_uri_get_host (uri) || !*g_uri_get_host (uri) || *g_uri_get_path (uri))
    return NULL;

  const gchar *scheme = g_uri_get_scheme (uri), *query = g_uri_get_query (uri);
  gboolean is_turn = g_str_equal (key, "turn"), is_tls = is_turn && g_str_equal (scheme, "turns");
  gint usual_port = is_tls ? DEFAULT_TLS_PORT : DEFAULT_PORT;

  if ((!is_tls && !g_str_equal (scheme, key)) || is_turn != (g_uri_get_password (uri) != NULL) ||
      (query && !(is_turn && g_regex_match_simple ("^transport=(udp|tcp)$", query, 0, 0))))
    return NULL;
  return g_uri_build_with_user (G_URI_FLAGS_ENCODED, scheme, g_uri_get_user (uri),
      g_uri_get_password (uri), NULL, g_uri_get_host (uri),
      g_uri_get_port (uri) > 0 ? g_uri_get_port (uri) : usual_port, "", query, NULL);
}

static gboolean
get_ports (const QmSettings *web, guint64 *first, guint64 *last)
{
  const gchar *text = get_text (web, "rtc-ports");
  g_auto (GStrv) ends = g_strsplit (text ? text : "", "-", -1);

  return g_strv_length (ends) == 2 &&
      g_ascii_string_to_unsigned (ends[0], 10, LOWEST_PORT, G_MAXUINT16 - 1, first, NULL) &&
      g_ascii_string_to_unsigned (ends[1], 10, *first + 1, G_MAXUINT16, last, NULL);
}

void
qm_ice_check (QmRoomFile *file, const QmSettings *web)
{
  g_autoptr (GUri) stun = get_server (web, "stun");
  g_autoptr (GUri) turn = get_server (web, "turn");
  guint64 first, last;

  if (!stun && get_text (web, "stun"))
    qm_room_file_refuse (file, web, "stun", "\"stun\" must be stun://HOST or stun://HOST:PORT");
  if (!turn && get_text (web, "turn")) {
    qm_room_file_refuse (file, web, "turn",
        "\"turn\" must be turn://USER:PASSWORD@HOST:PORT, or the same with turns://");
  }
  if (get_text (web, "rtc-ports") && !get_ports (web, &first, &last)) {
    qm_room_file_refuse (file, web, "rtc-ports",
        "\"rtc-ports\" must be a range between %d and %d, such as 50000-50099", LOWEST_PORT,
        G_MAXUINT16);
  }
}

/* Left to itself, libnice finds no address on a machine that has only loopback. */
static void
fall_back_to_loopback (GObject *ice)
{
  GList *addresses = nice_interfaces_get_local_ips (FALSE);
  gboolean added;

  if (!addresses)
    g_signal_emit_by_name (ice, "add-local-ip-address", "127.0.0.1", &added);
  g_list_free_full (addresses, g_free);
}

static void
set_server (GstElement *webrtc, const gchar *property, const QmSettings *web, const gchar *key)
{
  g_autoptr (GUri) uri = get_server (web, key);
  g_autofree gchar *text = uri ? g_uri_to_string (uri) : NULL;

  if (text)
    g_object_set (webrtc, property, text, NULL);
}

static GObject *
get_agent (GstElement *webrtc)
{
  g_autoptr (GObject) ice = NULL;
  GObject *agent;

  g_object_get (webrtc, "ice-agent", &ice, NULL);
  g_object_get (ice, "agent", &agent, NULL);
  return agent;
}

void
qm_ice_configure (GstElement *webrtc, const QmSettings *web)
{
  g_autoptr (GObject) ice = NULL;
  g_autoptr (GObject) agent = get_agent (webrtc);
  guint64 first, last;

  g_object_get (webrtc, "ice-agent", &ice, NULL);
  /* UPnP would ask the router to open ports to the world. */
  g_object_set (agent, "upnp", FALSE, "ice-tcp", FALSE, NULL);
  if (get_ports (web, &first, &last))
    g_object_set (ice, "min-rtp-port", (guint) first, "max-rtp-port", (guint) last, NULL);
  fall_back_to_loopback (ice);
  set_server (webrtc, "stun-server", web, "stun");
  set_server (webrtc, "turn-server", web, "turn");
}

static void
note_closed (GObject *agent, GAsyncResult *result, gpointer is_closed)
{
  *(gboolean *) is_closed = TRUE;
}

static void
close_agent (gpointer data)
{
  /* It runs the agent's thread. */
  g_autoptr (GstElement) webrtc = data;
  g_autoptr (GObject) agent = get_agent (webrtc);
  g_autoptr (GMainContext) context = g_main_context_new ();
  gboolean is_closed = FALSE;

  g_main_context_push_thread_default (context);
  nice_agent_close_async (agent, note_closed, &is_closed);
  while (!is_closed)
    g_main_context_iteration (context, TRUE);
  g_main_context_pop_thread_default (context);
}

void
qm_ice_close (GstElement *webrtc)
{
  g_autofree gchar *turn = NULL;

  g_object_get (webrtc, "turn-server", &turn, NULL);
  if (turn)
    qm_chore_start (&closings, QM_CHORE_AT_ONCE, close_agent, NULL, gst_object_ref (webrtc));
}

void
qm_ice_await_closings (void)
{
  qm_chores_wait (&closings, STOPPING_PATIENCE);
}

static void
list_server (JsonArray *servers, const QmSettings *web, const gchar *key)
{
  g_autoptr (GUri) uri = get_server (web, key);

  if (!uri)
    return;

  JsonObject *server = json_object_new ();
  g_autofree gchar *place = g_uri_join (G_URI_FLAGS_ENCODED, NULL, NULL, g_uri_get_host (uri),
      g_uri_get_port (uri), "", g_uri_get_query (uri), NULL);
  g_autofree gchar *url = g_strconcat (g_uri_get_scheme (uri), ":", place + strlen ("//"), NULL);

  json_object_set_string_member (server, "urls", url);
  if (g_uri_get_password (uri)) {
    g_autofree gchar *user = g_uri_unescape_string (g_uri_get_user (uri), NULL);
    g_autofree gchar *password = g_uri_unescape_string (g_uri_get_password (uri), NULL);

    json_object_set_string_member (server, "username", user);
    json_object_set_string_member (server, "credential", password);
  }
  json_array_add_object_element (servers, server);
}

JsonArray *
qm_ice_list_servers (const QmSettings *web)
{
  JsonArray *servers = json_array_new ();

  list_server (servers, web, "stun");
  list_server (servers, web, "turn");
  return servers;
}

gboolean
qm_ice_wants_candidate (const QmSettings *web, const gchar *candidate)
{
  g_autoptr (GRegex) form =
      g_regex_new ("^candidate:[a-z0-9+/]{1,32} 1 udp [0-9]{1,10} ([0-9a-f.:]{2,45}) [0-9]{1,5} "
                   "typ (host|srflx|relay)( [!-~]{1,64} [!-~]{1,256}){0,8}\\z",
          G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  if ((!get_text (web, "stun") && !get_text (web, "turn")) ||
      !g_regex_match (form, candidate, 0, &match))
    return FALSE;

  g_autofree gchar *host = g_match_info_fetch (match, 1);
  g_autoptr (GInetAddress) address = g_inet_address_new_from_string (host);

  return address && !g_inet_address_get_is_loopback (address) &&
      !g_inet_address_get_is_any (address) && !g_inet_address_get_is_link_local (address) &&
      !g_inet_address_get_is_multicast (address);
}
