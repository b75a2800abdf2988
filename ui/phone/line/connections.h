/* Limits the TCP and TLS connections that others have made to the line.
 *
 * Sofia-SIP takes any number, starts no timer for one that says nothing, and does not show them. So
 * they are found among the program's descriptors and shut down, which it takes for the peer's
 * doing.
 */

#pragma once

#include <gio/gio.h>

typedef struct _QmConnections QmConnections;

typedef struct {
  guint max_count;
  guint max_silence_ms;
  /* Such a connection is neither counted nor closed. */
  gboolean (*is_needed) (GInetSocketAddress *peer, gpointer data);
  gpointer data;
} QmConnectionLimits;

/* Of these two listening addresses, either of which may be NULL. */
QmConnections *qm_connections_new (GInetSocketAddress *plain, GInetSocketAddress *tls);
void qm_connections_free (QmConnections *self);

/* Closes those that have been silent too long, and the most silent of those that are too many. */
void qm_connections_sweep (QmConnections *self, const QmConnectionLimits *limits);
