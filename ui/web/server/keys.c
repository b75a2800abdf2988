#include "ui/web/server/keys.h"

#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>
#include <string.h>

#include "ui/phone/line/address.h"
#include "ui/room/door/door.h"
#include "ui/web/server/password.h"

#define SHORTEST_SOUND_TOKEN 16

static const QmKey keys[] = {
  { "listen", QM_KEY_TEXT, "127.0.0.1:8080", "The address and port; HTTPS beyond loopback" },
  { "token", QM_KEY_TEXT, NULL, "The secret for the API and the console", .secret = TRUE },
  { "password", QM_KEY_TEXT, NULL, "The console's password, as quadmeet password hashes it",
      .secret = TRUE },
  { "certificate", QM_KEY_PATH, NULL,
      "The certificate for HTTPS, as PEM; without it, one is made" },
  { "key", QM_KEY_PATH, NULL, "Its private key, unless that is in the same file" },
  { "address", QM_KEY_TEXT, NULL, "The URL at which others reach this server" },
  { "guests", QM_KEY_BOOLEAN, "yes", "Let people join from a browser" },
  { NULL },
};

GInetSocketAddress *
qm_web_get_endpoint (const QmSettings *web)
{
  return qm_endpoint_parse (qm_settings_get_text (web, "listen"));
}

gboolean
qm_web_is_on_loopback (const QmSettings *web)
{
  g_autoptr (GInetSocketAddress) endpoint = qm_web_get_endpoint (web);

  return g_inet_address_get_is_loopback (g_inet_socket_address_get_address (endpoint));
}

gboolean
qm_web_uses_https (const QmSettings *web)
{
  return qm_settings_is_set (web, "certificate") || !qm_web_is_on_loopback (web);
}

gboolean
qm_host_is_loopback (const gchar *host)
{
  g_autoptr (GInetAddress) address = g_inet_address_new_from_string (host);

  return address ? g_inet_address_get_is_loopback (address)
                 : g_ascii_strcasecmp (host, "localhost") == 0;
}

/* As a browser spells an origin. NULL if @text is more than that, or less. */
static gchar *
parse_origin (const gchar *text)
{
  g_autofree gchar *lower = g_ascii_strdown (text, -1);
  g_autoptr (GUri) uri = g_regex_match_simple ("^https?://[-a-z0-9._:\\[\\]]+/?\\z", lower, 0, 0)
      ? g_uri_parse (lower, G_URI_FLAGS_NONE, NULL)
      : NULL;

  if (!uri || !*g_uri_get_host (uri))
    return NULL;

  const gchar *scheme = g_uri_get_scheme (uri);
  gint port = g_uri_get_port (uri), usual = g_str_equal (scheme, "https") ? 443 : 80;

  return g_uri_join (G_URI_FLAGS_NONE, scheme, NULL, g_uri_get_host (uri),
      port == usual ? -1 : port, "", NULL, NULL);
}

/* The first IPv4 address of a network that is up, and failing that the machine's name. */
static gchar *
find_own_host (void)
{
  struct ifaddrs *all;
  gchar *host = NULL;

  if (getifaddrs (&all) != 0)
    return g_strdup (g_get_host_name ());
  for (const struct ifaddrs *one = all; one && !host; one = one->ifa_next) {
    if (one->ifa_addr && one->ifa_addr->sa_family == AF_INET &&
        (one->ifa_flags & (IFF_RUNNING | IFF_LOOPBACK)) == IFF_RUNNING) {
      g_autoptr (GInetAddress) address = g_inet_address_new_from_bytes (
          (guint8 *) &((struct sockaddr_in *) one->ifa_addr)->sin_addr, G_SOCKET_FAMILY_IPV4);

      host = g_inet_address_to_string (address);
    }
  }
  freeifaddrs (all);
  return host ? host : g_strdup (g_get_host_name ());
}

gchar *
qm_web_get_origin (const QmSettings *web)
{
  if (qm_settings_is_set (web, "address"))
    return parse_origin (qm_settings_get_text (web, "address"));

  g_autoptr (GInetSocketAddress) endpoint = qm_web_get_endpoint (web);
  GInetAddress *address = g_inet_socket_address_get_address (endpoint);
  g_autofree gchar *host =
      g_inet_address_get_is_any (address) ? find_own_host () : g_inet_address_to_string (address);

  return g_uri_join (G_URI_FLAGS_NONE, qm_web_uses_https (web) ? "https" : "http", NULL, host,
      g_inet_socket_address_get_port (endpoint), "", NULL, NULL);
}

GTlsCertificate *
qm_web_load_certificate (const QmSettings *web, GError **error)
{
  const gchar *path = qm_settings_get_text (web, "certificate");
  const gchar *key = qm_settings_get_text (web, "key");
  GTlsCertificate *certificate =
      path ? g_tls_certificate_new_from_files (path, key ? key : path, error) : NULL;

  if (path && !certificate)
    g_prefix_error (error, "\"certificate\" and \"key\" must be PEM files without a passphrase: ");
  return certificate;
}

static void
check_secrets (QmRoomFile *file, const QmSettings *web)
{
  const gchar *token = qm_settings_get_text (web, "token");
  const gchar *password = qm_settings_get_text (web, "password");

  if (password && !qm_password_is_hash (password))
    qm_room_file_refuse (file, web, "password",
        "\"password\" must be hashed. Run \"quadmeet password\", and put the line it prints here");
  if (token && !g_regex_match_simple ("^[!-~]{1,256}\\z", token, 0, 0))
    qm_room_file_refuse (file, web, "token",
        "\"token\" must be up to 256 ASCII characters without spaces. Leave it out to have one made");
  else if (token && strlen (token) < SHORTEST_SOUND_TOKEN)
    qm_room_file_warn (file, web, "token",
        "so short a token may be guessed. Use %d or more characters", SHORTEST_SOUND_TOKEN);
}

/* Whether it leads beyond this machine, as through a proxy. */
static gboolean
check_address (QmRoomFile *file, const QmSettings *web)
{
  const gchar *address = qm_settings_get_text (web, "address");
  g_autofree gchar *origin = address ? parse_origin (address) : NULL;
  g_autoptr (GUri) uri = origin ? g_uri_parse (origin, G_URI_FLAGS_NONE, NULL) : NULL;
  gboolean is_public = uri && !qm_host_is_loopback (g_uri_get_host (uri));

  if ((address && !uri) || (is_public && !g_str_has_prefix (origin, "https:")))
    qm_room_file_refuse (file, web, "address",
        "\"address\" must be an HTTPS URL with no path, such as https://room.example.org:8443");
  return is_public;
}

static void
check (QmRoomFile *file, const QmSettings *web)
{
  g_autoptr (GInetSocketAddress) endpoint = qm_web_get_endpoint (web);
  gboolean has_public_address = check_address (file, web);

  check_secrets (file, web);
  if (qm_settings_is_set (web, "key") && !qm_settings_is_set (web, "certificate"))
    qm_room_file_refuse (file, web, "key", "\"key\" needs a \"certificate\"");
  if (!endpoint)
    qm_room_file_refuse (file, web, "listen",
        "\"listen\" must be an IP address and a port, such as 127.0.0.1:8080, 0.0.0.0:8443 or "
        "[::]:8443");
  else if (qm_settings_get_boolean (web, "guests") &&
      (has_public_address || !qm_web_is_on_loopback (web)))
    qm_door_check_strength (file, web, has_public_address ? "address" : "listen");
}

const QmSectionSpec qm_web_sections[] = { { "web", FALSE, keys, check }, { NULL } };
