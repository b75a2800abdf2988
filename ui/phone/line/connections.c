#include "ui/phone/line/connections.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <unistd.h>

/* It holds its descriptors from the start, as a flood of connections may leave none. */
struct _QmConnections {
  GInetSocketAddress *endpoints[2];
  GDir *descriptors; /* NULL without /proc */
  gint blank, copy;
};

typedef struct {
  gint fd;
  guint silence_ms;
} Connection;

QmConnections *
qm_connections_new (GInetSocketAddress *plain, GInetSocketAddress *tls)
{
  QmConnections *self = g_new0 (QmConnections, 1);

  g_set_object (&self->endpoints[0], plain);
  g_set_object (&self->endpoints[1], tls);
  self->descriptors = g_dir_open ("/proc/self/fd", 0, NULL);
  self->blank = open ("/dev/null", O_RDONLY | O_CLOEXEC);
  self->copy = fcntl (self->blank, F_DUPFD_CLOEXEC, 0);
  return self;
}

void
qm_connections_free (QmConnections *self)
{
  g_clear_object (&self->endpoints[0]);
  g_clear_object (&self->endpoints[1]);
  g_clear_pointer (&self->descriptors, g_dir_close);
  close (self->blank);
  close (self->copy);
  g_free (self);
}

static GInetSocketAddress *
get_name (gint fd, gboolean of_peer)
{
  struct sockaddr_storage name = { 0 };
  socklen_t size = sizeof name;

  if ((of_peer ? getpeername : getsockname) (fd, (struct sockaddr *) &name, &size) != 0 ||
      (name.ss_family != AF_INET && name.ss_family != AF_INET6))
    return NULL;
  return G_INET_SOCKET_ADDRESS (g_socket_address_new_from_native (&name, size));
}

static gboolean
listens_at (GInetSocketAddress *endpoint, GInetSocketAddress *local)
{
  if (!endpoint ||
      g_inet_socket_address_get_port (endpoint) != g_inet_socket_address_get_port (local))
    return FALSE;

  GInetAddress *ours = g_inet_socket_address_get_address (endpoint);
  GInetAddress *reached = g_inet_socket_address_get_address (local);

  return g_inet_address_get_is_any (ours)
      ? g_inet_address_get_family (ours) == g_inet_address_get_family (reached)
      : g_inet_address_equal (ours, reached);
}

static gboolean
is_dispensable (QmConnections *self, gint fd, const QmConnectionLimits *limits, guint *silence_ms)
{
  struct tcp_info info;

  if (getsockopt (fd, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){ sizeof info }) != 0 ||
      (info.tcpi_state != TCP_ESTABLISHED && info.tcpi_state != TCP_CLOSE_WAIT))
    return FALSE;

  g_autoptr (GInetSocketAddress) local = get_name (fd, FALSE), peer = get_name (fd, TRUE);

  *silence_ms = info.tcpi_last_data_recv;
  return local && peer &&
      (listens_at (self->endpoints[0], local) || listens_at (self->endpoints[1], local)) &&
      !limits->is_needed (peer, limits->data);
}

/* Another thread may have closed it and used its number again, so a copy is checked anew. */
static void
shut_down (QmConnections *self, gint fd, const QmConnectionLimits *limits)
{
  guint silence_ms;

  if (dup3 (fd, self->copy, O_CLOEXEC) < 0)
    return;
  if (is_dispensable (self, self->copy, limits, &silence_ms))
    shutdown (self->copy, SHUT_RDWR);
  dup3 (self->blank, self->copy, O_CLOEXEC);
}

/* Of two that are as silent, the one with the higher descriptor is likely to be newer. */
static gint
compare_liveliness (gconstpointer first, gconstpointer second)
{
  const Connection *a = first, *b = second;

  if (a->silence_ms == b->silence_ms)
    return b->fd - a->fd;
  return a->silence_ms < b->silence_ms ? -1 : 1;
}

void
qm_connections_sweep (QmConnections *self, const QmConnectionLimits *limits)
{
  if (!self->descriptors)
    return;

  g_autoptr (GArray) found = g_array_new (FALSE, FALSE, sizeof (Connection));

  g_dir_rewind (self->descriptors);
  for (const gchar *name; (name = g_dir_read_name (self->descriptors));) {
    Connection connection = { (gint) g_ascii_strtoll (name, NULL, 10) };

    if (is_dispensable (self, connection.fd, limits, &connection.silence_ms))
      g_array_append_val (found, connection);
  }

  g_array_sort (found, compare_liveliness);
  for (guint i = 0; i < found->len; i++) {
    const Connection *connection = &g_array_index (found, Connection, i);

    if (i >= limits->max_count || connection->silence_ms >= limits->max_silence_ms)
      shut_down (self, connection->fd, limits);
  }
}
