#include "ui/phone/media/latch.h"

/* A NAT may give the caller a new port. It counts once the old one has been silent this long. */
#define REBIND_TIME (500 * G_TIME_SPAN_MILLISECOND)

void
qm_address_set (QmAddress *address, GInetAddress *host, guint port)
{
  g_autoptr (GSocketAddress) whole = g_inet_socket_address_new (host, port);

  memset (address, 0, sizeof *address);
  g_socket_address_to_native (whole, address, sizeof *address, NULL);
}

static gboolean
same_host (const QmAddress *a, const QmAddress *b)
{
  if (a->any.sa_family != b->any.sa_family)
    return FALSE;
  return a->any.sa_family == AF_INET6 ? IN6_ARE_ADDR_EQUAL (&a->v6.sin6_addr, &b->v6.sin6_addr)
                                      : a->v4.sin_addr.s_addr == b->v4.sin_addr.s_addr;
}

/* The port lies at the same place in both families. */
static gboolean
same_address (const QmAddress *a, const QmAddress *b)
{
  return same_host (a, b) && a->v4.sin_port == b->v4.sin_port;
}

void
qm_latch_init (QmLatch *latch, GInetAddress *peer)
{
  *latch = (QmLatch){ 0 };
  qm_address_set (&latch->peer, peer, 0);
}

/* A caller elsewhere must not have us send to this machine's own services, or to a whole group. */
static gboolean
is_plausible (const QmLatch *latch, GInetAddress *host)
{
  g_autoptr (GSocketAddress) whole =
      g_socket_address_new_from_native ((gpointer) &latch->peer, sizeof latch->peer);
  GInetAddress *peer = g_inet_socket_address_get_address (G_INET_SOCKET_ADDRESS (whole));
  gboolean is_mapped = g_inet_address_get_family (host) == G_SOCKET_FAMILY_IPV6 &&
      memcmp (g_inet_address_to_bytes (host), "\0\0\0\0\0\0\0\0\0\0\xff\xff", 12) == 0;

  return g_inet_address_get_family (host) == g_inet_address_get_family (peer) && !is_mapped &&
      !g_inet_address_get_is_any (host) && !g_inet_address_get_is_multicast (host) &&
      (!g_inet_address_get_is_loopback (host) || g_inet_address_get_is_loopback (peer)) &&
      (!g_inet_address_get_is_link_local (host) || g_inet_address_get_is_link_local (peer));
}

void
qm_latch_aim (QmLatch *latch, const gchar *host, guint port)
{
  if (!*host)
    return;

  g_autoptr (GInetAddress) address = g_inet_address_new_from_string (host);
  QmAddress named = latch->peer;

  named.v4.sin_port = g_htons (port);
  if (address && is_plausible (latch, address))
    qm_address_set (&named, address, port);
  if (!same_address (&named, &latch->named)) {
    latch->named = latch->target = named;
    latch->is_latched = FALSE;
  }
}

static gboolean
is_callers (const QmLatch *latch, const QmAddress *source, gboolean has_key, gint64 now)
{
  /* What the SDP names outranks whoever was quicker. */
  if (same_address (source, &latch->named) || same_address (source, &latch->target))
    return TRUE;
  if (!latch->is_latched)
    return has_key || same_host (source, &latch->named) || same_host (source, &latch->peer);
  if (same_host (source, &latch->target))
    return now - latch->last_time >= REBIND_TIME;
  /* After a transfer, the last packets of a PBX may come before the first of the new phone. */
  return same_host (source, &latch->named) && now - latch->last_time >= REBIND_TIME;
}

gboolean
qm_latch_admit (QmLatch *latch, const QmAddress *source, gboolean has_key, gint64 now)
{
  if (!is_callers (latch, source, has_key, now))
    return FALSE;
  latch->target = *source;
  latch->is_latched = TRUE;
  latch->last_time = now;
  return TRUE;
}
