#include "ui/room/screens/url.h"

#include <string.h>

#define FLAGS (G_URI_FLAGS_HAS_PASSWORD | G_URI_FLAGS_ENCODED_QUERY)

GUri *
qm_url_parse (const QmSettings *settings)
{
  g_autoptr (GUri) url = g_uri_parse (qm_settings_get_text (settings, "output"), FLAGS, NULL);

  /* These are the signs of a secret that has spilt into another part. */
  if (!url || !g_uri_get_host (url) || g_uri_get_fragment (url) || g_uri_get_port (url) == 0 ||
      strchr (g_uri_get_host (url), '@') || strchr (g_uri_get_path (url), '@'))
    return NULL;
  return g_steal_pointer (&url);
}

GUri *
qm_url_check (QmRoomFile *file, const QmSettings *settings)
{
  GUri *url = qm_url_parse (settings);

  if (!url)
    qm_room_file_refuse (file, settings, "output",
        "this is no URL like %s://127.0.0.1:8554. In a password, write %%40 for @, %%2F for /, "
        "%%3F for ?, %%23 for # and %%25 for %%",
        qm_output_find (settings)->scheme);
  return url;
}

gchar *
qm_url_hide_secrets (const gchar *output)
{
  g_autoptr (GUri) url = g_uri_parse (output, FLAGS, NULL);

  return g_uri_to_string_partial (url, G_URI_HIDE_USERINFO | G_URI_HIDE_QUERY);
}

GInetAddress *
qm_url_get_address (GUri *url)
{
  const gchar *host = g_uri_get_host (url);

  if (!*host)
    return g_inet_address_new_any (G_SOCKET_FAMILY_IPV4);
  if (g_ascii_strcasecmp (host, "localhost") == 0)
    return g_inet_address_new_loopback (G_SOCKET_FAMILY_IPV4);
  return g_inet_address_new_from_string (host);
}

void
qm_url_check_listener (
    QmRoomFile *file, const QmSettings *settings, GUri *url, const gchar *secret, const gchar *fix)
{
  g_autoptr (GInetAddress) address = qm_url_get_address (url);

  if (!address)
    qm_room_file_refuse (file, settings, "output",
        "the room serves this stream, so give an address of this machine in digits, or 0.0.0.0 for "
        "all of them");
  else if (!secret && !g_inet_address_get_is_loopback (address))
    qm_room_file_warn (file, settings, "output",
        "anyone on the network can watch and hear this screen. Add %s", fix);
}
