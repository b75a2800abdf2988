#include "tests/soak/wire.h"

#include <gst/gst.h>
#include <linux/sockios.h>
#include <netinet/in.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#define BACKLOG (8 << 20)
/* A dollar sign, the channel and the length: RFC 2326, 10.12. */
#define FRAME_HEADER 4

struct _Wire {
  guint16 port;
  WireFunc function;
  gpointer data;
  gint socket;
  GThread *thread;
  gint is_over; /* atomic */
};

/* A segment that starts in mid-frame is passed over, which can only make a gap seem longer. */
static void
read_packet (Wire *wire, const guint8 *packet, const guint8 *end, gdouble time)
{
  const guint8 *segment = packet + 4 * (packet[0] & 0x0f);

  if (GST_READ_UINT16_BE (segment) != wire->port)
    return;
  for (const guint8 *frame = segment + 4 * (segment[12] >> 4);
       end - frame >= FRAME_HEADER + 2 && frame[0] == '$';
       frame += FRAME_HEADER + GST_READ_UINT16_BE (frame + 2)) {
    gboolean is_rtcp = frame[1] % 2;

    if (!is_rtcp)
      wire->function (frame[FRAME_HEADER + 1] & 0x7f, time, wire->data);
  }
}

static gpointer
listen_in (gpointer data)
{
  Wire *wire = data;
  guint8 packet[G_MAXUINT16];
  struct timeval time;

  while (!g_atomic_int_get (&wire->is_over)) {
    gssize size = recv (wire->socket, packet, sizeof packet, 0);

    if (size > 0) {
      g_assert_no_errno (ioctl (wire->socket, SIOCGSTAMP, &time));
      read_packet (wire, packet, packet + size, time.tv_sec + time.tv_usec / 1e6);
    }
  }
  return NULL;
}

Wire *
wire_new (guint16 port, WireFunc function, gpointer data)
{
  const struct timeval patience = { .tv_usec = G_USEC_PER_SEC / 10 };
  const gint backlog = BACKLOG;
  Wire *wire = g_new (Wire, 1);
  struct timeval time;

  *wire = (Wire){ port, function, data, socket (AF_INET, SOCK_RAW | SOCK_CLOEXEC, IPPROTO_TCP) };
  g_assert_no_errno (wire->socket);
  setsockopt (wire->socket, SOL_SOCKET, SO_RCVBUF, &backlog, sizeof backlog);
  setsockopt (wire->socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  /* The first request fails, and makes the kernel stamp packets as they come. */
  ioctl (wire->socket, SIOCGSTAMP, &time);
  wire->thread = g_thread_new ("wire", listen_in, wire);
  return wire;
}

void
wire_free (Wire *wire)
{
  g_atomic_int_set (&wire->is_over, TRUE);
  g_thread_join (wire->thread);
  close (wire->socket);
  g_free (wire);
}
