#include "ui/phone/line/keys.h"

#include <string.h>

#include "ui/phone/line/address.h"

const QmKey qm_listening_keys[] = {
  { "listen", QM_KEY_TEXT, "127.0.0.1:5060", "ADDRESS:PORT for SIP over UDP and TCP" },
  { "listen-tls", QM_KEY_TEXT, NULL, "ADDRESS:PORT for SIP over TLS" },
  { "certificate", QM_KEY_PATH, NULL, "The line's TLS certificate and its chain, as PEM" },
  { "private-key", QM_KEY_PATH, NULL, "The certificate's key, if that is in a file of its own" },
  { "trusted-certificates", QM_KEY_PATH, "/etc/ssl/certs/ca-certificates.crt",
      "Who may vouch for a server that we reach over TLS, as PEM" },
  { NULL },
};

const QmKey qm_account_keys[] = {
  { "public-address", QM_KEY_TEXT, NULL, "The IP address at which callers beyond a NAT reach us" },
  { "registrar", QM_KEY_TEXT, NULL, "The PBX or provider to register with, as a host or SIP URI" },
  { "proxy", QM_KEY_TEXT, NULL, "The server through which the registrar is reached" },
  { "user", QM_KEY_TEXT, NULL, "The extension or account to register" },
  { "auth-user", QM_KEY_TEXT, NULL, "The name that goes with the password, if it is not the user" },
  { "password", QM_KEY_TEXT, NULL, "The account's password", .secret = TRUE },
  { "register-for", QM_KEY_DURATION, "5min", "How long each registration is to last", 2, 86400 },
  { NULL },
};

static const QmKey limit_keys[] = {
  { "max-calls", QM_KEY_INTEGER, "64", "How many calls the line carries at once", 1, 1000 },
  { NULL },
};

const gchar *
qm_line_get_text (const QmSettings *phone, const gchar *key)
{
  const gchar *text = qm_settings_get_text (phone, key);

  return text && *text ? text : NULL;
}

static void
check_needs (QmRoomFile *file, const QmSettings *phone, const gchar *key, const gchar *needed)
{
  if (qm_line_get_text (phone, key) && !qm_line_get_text (phone, needed))
    qm_room_file_refuse (file, phone, key, "\"%s\" needs \"%s\" as well", key, needed);
}

static void
check_endpoint (QmRoomFile *file, const QmSettings *phone, const gchar *key)
{
  const gchar *text = qm_line_get_text (phone, key);
  g_autoptr (GInetSocketAddress) endpoint = text ? qm_endpoint_parse (text) : NULL;

  if (text && !endpoint)
    qm_room_file_refuse (file, phone, key,
        "\"%s\" must be an IP address and a port, such as 192.168.1.20:5060 or [::1]:5060", key);
}

static void
check_listening (QmRoomFile *file, const QmSettings *phone)
{
  if (g_strcmp0 (qm_line_get_text (phone, "listen"), qm_line_get_text (phone, "listen-tls")) == 0)
    qm_room_file_refuse (
        file, phone, "listen", "set \"listen\", \"listen-tls\", or both with a port for each");
  check_endpoint (file, phone, "listen");
  check_endpoint (file, phone, "listen-tls");
  check_needs (file, phone, "listen-tls", "certificate");
}

static void
check_server (QmRoomFile *file, const QmSettings *phone, const gchar *key)
{
  const gchar *text = qm_line_get_text (phone, key);
  g_autoptr (QmSipUri) uri = text ? qm_sip_uri_parse (text) : NULL;

  if (uri && !uri->user)
    check_needs (file, phone, key, g_str_equal (uri->transport, "tls") ? "listen-tls" : "listen");
  else if (text)
    qm_room_file_refuse (file, phone, key,
        "\"%s\" must be a server without a user, such as pbx.example.org, "
        "sip:192.168.1.2:5060;transport=tcp or sips:pbx.example.org",
        key);
}

static void
check_user (QmRoomFile *file, const QmSettings *phone, const gchar *key)
{
  const gchar *text = qm_line_get_text (phone, key);

  if (text && strpbrk (text, ":\"\\"))
    qm_room_file_refuse (file, phone, key, "\"%s\" cannot hold a colon, quote or backslash", key);
}

static void
check_account (QmRoomFile *file, const QmSettings *phone)
{
  const gchar *public = qm_line_get_text (phone, "public-address");
  const gchar *password = qm_line_get_text (phone, "password");

  /* Sofia-SIP would cut it there. */
  if (password && strchr (password, ':'))
    qm_room_file_refuse (file, phone, "password", "\"password\" cannot hold a colon");
  if (public && !g_hostname_is_ip_address (public))
    qm_room_file_refuse (file, phone, "public-address",
        "\"public-address\" must be an IP address, without a port or brackets");
  check_server (file, phone, "registrar");
  check_server (file, phone, "proxy");
  check_user (file, phone, "user");
  check_user (file, phone, "auth-user");
  check_needs (file, phone, "registrar", "user");
  check_needs (file, phone, "proxy", "registrar");
  check_needs (file, phone, "password", "registrar");
}

const QmSectionSpec qm_line_sections[] = {
  { "phone", FALSE, qm_listening_keys, check_listening },
  { "phone", FALSE, qm_account_keys, check_account },
  { "phone", FALSE, limit_keys },
  { NULL },
};
