#include "ui/phone/line/address.h"

#include <string.h>

#define MAX_URI_LENGTH 256
#define MAX_TEXT_CHARACTERS 64
#define IPV6_PREFIX_BYTES 8

#define URI_PATTERN                                                                                \
  "^(?<scheme>sips?:)?+(?:(?<user>(?:[-\\w.!~*'()&=+$,]|%[0-9a-f]{2})+)@)?"                        \
  "(?:(?<name>[a-z0-9][-a-z0-9.]*)|\\[(?<ipv6>[0-9a-f:.]+)\\])(?::(?<port>[0-9]+))?"               \
  "(?:;transport=(?<transport>udp|tcp|tls)|;(?!transport|maddr|method)[-\\w]+(?:=[-\\w.+]+)?)*\\z"

static guint16
parse_port (const gchar *text)
{
  guint64 port;

  return g_ascii_string_to_unsigned (text, 10, 1, G_MAXUINT16, &port, NULL) ? port : 0;
}

GInetSocketAddress *
qm_endpoint_parse (const gchar *text)
{
  const gchar *colon = strrchr (text, ':');

  if (!colon)
    return NULL;

  gboolean is_ipv6 = text[0] == '[' && colon[-1] == ']';
  g_autofree gchar *host =
      is_ipv6 ? g_strndup (text + 1, colon - text - 2) : g_strndup (text, colon - text);
  g_autoptr (GInetAddress) address = g_inet_address_new_from_string (host);
  guint16 port = parse_port (colon + 1);

  if (!address || port == 0 || is_ipv6 != (strchr (host, ':') != NULL))
    return NULL;
  return G_INET_SOCKET_ADDRESS (g_inet_socket_address_new (address, port));
}

gchar *
qm_endpoint_to_text (GInetAddress *address, guint16 port)
{
  g_autofree gchar *host = g_inet_address_to_string (address);

  return g_strdup_printf (strchr (host, ':') ? "[%s]:%u" : "%s:%u", host, port);
}

gboolean
qm_endpoints_equal (GInetSocketAddress *endpoint, GInetSocketAddress *other)
{
  return g_inet_socket_address_get_port (endpoint) == g_inet_socket_address_get_port (other) &&
      g_inet_address_equal (
          g_inet_socket_address_get_address (endpoint), g_inet_socket_address_get_address (other));
}

gboolean
qm_addresses_share_source (GInetAddress *address, GInetAddress *other)
{
  gsize size = g_inet_address_get_native_size (address);

  return size == g_inet_address_get_native_size (other) &&
      memcmp (g_inet_address_to_bytes (address), g_inet_address_to_bytes (other),
          MIN (size, IPV6_PREFIX_BYTES)) == 0;
}

/* NULL for a part that is left out. */
static gchar *
fetch (const GMatchInfo *match, const gchar *name)
{
  g_autofree gchar *part = g_match_info_fetch_named (match, name);

  return part && *part ? g_steal_pointer (&part) : NULL;
}

static const gchar *
choose_transport (const gchar *scheme, const gchar *named)
{
  if (scheme && g_ascii_strcasecmp (scheme, "sips:") == 0)
    return "tls";
  if (!named || g_ascii_strcasecmp (named, "udp") == 0)
    return "udp";
  return g_ascii_strcasecmp (named, "tcp") == 0 ? "tcp" : "tls";
}

QmSipUri *
qm_sip_uri_parse (const gchar *text)
{
  g_autoptr (GRegex) pattern = g_regex_new (URI_PATTERN, G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  if (strlen (text) > MAX_URI_LENGTH || !g_str_is_ascii (text) ||
      !g_regex_match (pattern, text, 0, &match))
    return NULL;

  g_autofree gchar *scheme = fetch (match, "scheme");
  g_autofree gchar *ipv6 = fetch (match, "ipv6");
  g_autofree gchar *port = fetch (match, "port");
  g_autofree gchar *transport = fetch (match, "transport");

  if ((port && parse_port (port) == 0) || (ipv6 && !g_hostname_is_ip_address (ipv6)))
    return NULL;

  QmSipUri *uri = g_new (QmSipUri, 1);

  uri->text = g_strconcat (scheme ? "" : "sip:", text, NULL);
  uri->user = fetch (match, "user");
  uri->host = ipv6 ? g_steal_pointer (&ipv6) : fetch (match, "name");
  uri->transport = choose_transport (scheme, transport);
  return uri;
}

QmSipUri *
qm_sip_uri_with_user (const QmSipUri *uri, const gchar *user)
{
  gint scheme_length = (gint) strcspn (uri->text, ":") + 1;
  g_autofree gchar *escaped = g_uri_escape_string (user, "!*'()&=+$,", FALSE);
  g_autofree gchar *text =
      g_strdup_printf ("%.*s%s@%s", scheme_length, uri->text, escaped, uri->text + scheme_length);

  return qm_sip_uri_parse (text);
}

void
qm_sip_uri_free (QmSipUri *uri)
{
  g_free (uri->text);
  g_free (uri->user);
  g_free (uri->host);
  g_free (uri);
}

gchar *
qm_sip_text_clean (const gchar *text)
{
  g_autofree gchar *valid = g_utf8_make_valid (text ? text : "", -1);
  GString *clean = g_string_new (NULL);
  gboolean quoted = valid[0] == '"';
  const gchar *next = valid + quoted;

  for (guint count = 0; *next && count < MAX_TEXT_CHARACTERS; count++) {
    if (quoted && *next == '"')
      break;
    if (quoted && next[0] == '\\' && next[1])
      next++;

    gunichar character = g_utf8_get_char (next);

    g_string_append_unichar (clean, g_unichar_isgraph (character) ? character : ' ');
    next = g_utf8_next_char (next);
  }
  return g_strstrip (g_string_free (clean, FALSE));
}
