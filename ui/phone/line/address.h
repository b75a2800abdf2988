/* Addresses as users write them, and as SIP does. */

#pragma once

#include <gio/gio.h>

/* From "ADDRESS:PORT" or "[ADDRESS]:PORT". NULL if @text is anything else. */
GInetSocketAddress *qm_endpoint_parse (const gchar *text);
gchar *qm_endpoint_to_text (GInetAddress *address, guint16 port);
gboolean qm_endpoints_equal (GInetSocketAddress *endpoint, GInetSocketAddress *other);

/* Whether one party is likely to hold both: the same IPv4 address, or the same IPv6 /64. */
gboolean qm_addresses_share_source (GInetAddress *address, GInetAddress *other);

typedef struct {
  gchar *text;            /* all of it, with its scheme */
  gchar *user;            /* may be NULL */
  gchar *host;            /* without brackets */
  const gchar *transport; /* "udp", "tcp" or "tls" */
} QmSipUri;

/* Takes [sip:|sips:][USER@]HOST[:PORT][;PARAMETERS], and nothing that could add to a message. */
QmSipUri *qm_sip_uri_parse (const gchar *text);
/* The URI of @user at the server @uri. NULL if @user cannot be one. */
QmSipUri *qm_sip_uri_with_user (const QmSipUri *uri, const gchar *user);
void qm_sip_uri_free (QmSipUri *uri);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmSipUri, qm_sip_uri_free)

/* A stranger's words, perhaps a quoted string, as a short line of valid UTF-8. */
gchar *qm_sip_text_clean (const gchar *text);
