/* Who may use the console and the API: by token, or by the session that logging in gives. Wrong
 * tokens and passwords are under the same kind of limit as wrong codes, and counted apart. */

#pragma once

#include "ui/room/room.h"
#include "ui/web/server/listener.h"

typedef struct _QmAccess QmAccess;

QmAccess *qm_access_new (QmRoom *room, QmListener *listener);
void qm_access_free (QmAccess *self);

/* The section's token. If it has neither that nor a password, the one that is kept for the room,
 * made if need be. Empty if there is only a password. */
gchar *qm_access_find_token (QmAccess *self, const QmSettings *web, GError **error);
/* If @token or the section's password has changed, everyone is logged out. */
void qm_access_configure (QmAccess *self, const QmSettings *web, const gchar *token);

/* SOUP_STATUS_OK, or SOUP_STATUS_UNAUTHORIZED, or another status that it has answered with. */
guint qm_access_judge (QmAccess *self, SoupServerMessage *message);

void qm_access_log_in (QmAccess *self, SoupServerMessage *message);
void qm_access_log_out (QmAccess *self, SoupServerMessage *message);

gchar *qm_access_name_cookie (const QmSettings *web);
