/* The section [web] of the room file. */

#pragma once

#include <gio/gio.h>

#include "ui/settings/file.h"

extern const QmSectionSpec qm_web_sections[];

/* These take a section that has passed its check. */
GInetSocketAddress *qm_web_get_endpoint (const QmSettings *web);
gboolean qm_web_is_on_loopback (const QmSettings *web);
gboolean qm_web_uses_https (const QmSettings *web);
/* Where others find the server now, as "SCHEME://HOST[:PORT]". */
gchar *qm_web_get_origin (const QmSettings *web);

/* NULL, with no error, if the section names none. */
GTlsCertificate *qm_web_load_certificate (const QmSettings *web, GError **error);

gboolean qm_host_is_loopback (const gchar *host);
