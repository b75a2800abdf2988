/* Accepts connections and hands them to libsoup, which limits neither their number nor their time.
 */

#pragma once

#include <libsoup/soup.h>

#define QM_WEB_MAX_CONNECTIONS 256
#define QM_WEB_MAX_CONNECTIONS_PER_SOURCE 64
/* For a whole request to arrive, and for the next part of an answer to be taken. */
#define QM_WEB_PATIENCE_SECONDS 30

typedef struct _QmListener QmListener;
typedef struct _QmConnection QmConnection;

QmListener *qm_listener_new (SoupServer *server);
void qm_listener_free (QmListener *self);

/* Moves to @endpoint, or with NULL stops listening. If that fails, it stays where it was. */
gboolean qm_listener_move (QmListener *self, GInetSocketAddress *endpoint, GError **error);
/* For the connections to come. With a @certificate, plain HTTP is redirected to @origin. */
void qm_listener_secure (QmListener *self, GTlsCertificate *certificate, const gchar *origin);

/* Within a second, closes the connections whose last request was let in by @login, or with NULL by
 * any login. */
void qm_listener_dismiss (QmListener *self, const gchar *login);

/* Lasts as long as @message. */
QmConnection *qm_connection_of (SoupServerMessage *message);
QmConnection *qm_connection_ref (QmConnection *self);
void qm_connection_unref (gpointer self);
GInetAddress *qm_connection_get_address (QmConnection *self);
void qm_connection_set_login (QmConnection *self, const gchar *login);

/* Starts its time afresh. */
void qm_connection_renew (QmConnection *self);

void qm_connection_cut (QmConnection *self);
/* Answers and cuts, without waiting for the rest of the request. @reason needs no escaping. */
void qm_connection_turn_away (QmConnection *self, guint status, const gchar *reason);
