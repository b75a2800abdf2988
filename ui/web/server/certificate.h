/* The certificate that the server makes for itself when the user gives none. */

#pragma once

#include <gio/gio.h>

/* The one kept at @path with its key. If there is none, or it is about to expire, a self-signed one
 * for @host, this machine's name and loopback is made and kept there. */
GTlsCertificate *qm_certificate_keep (const gchar *path, const gchar *host, GError **error);
