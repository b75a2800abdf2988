/* Whose packets one port of a call takes, and where it sends its own (symmetric RTP, RFC 4961).
 *
 * It sends where the SDP says until a packet comes, and from then on to the packet's source. That
 * must be a host that the SDP names or the signalling comes from, or one that has the SRTP key.
 * Then the host is fixed until the SDP names another address. */

#pragma once

#include <gio/gio.h>
#include <netinet/in.h>

typedef union {
  struct sockaddr any; /* AF_UNSPEC for nowhere */
  struct sockaddr_in v4;
  struct sockaddr_in6 v6;
} QmAddress;

void qm_address_set (QmAddress *address, GInetAddress *host, guint port);

typedef struct {
  QmAddress peer;   /* of the signalling */
  QmAddress named;  /* by the SDP */
  QmAddress target; /* where to send */
  gboolean is_latched;
  gint64 last_time;
} QmLatch;

void qm_latch_init (QmLatch *latch, GInetAddress *peer);

/* Follows the SDP. An empty @host changes nothing. The peer stands in for one that is no address,
 * or none that a caller can have. */
void qm_latch_aim (QmLatch *latch, const gchar *host, guint port);

/* Whether a packet from @source is the caller's. @now is in microseconds. */
gboolean qm_latch_admit (QmLatch *latch, const QmAddress *source, gboolean has_key, gint64 now);
