#include "ui/phone/media/transport.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "ui/media/branch.h"
#include "ui/phone/media/latch.h"
#include "ui/phone/media/media.h"
#include "ui/phone/media/sdp.h"

#define MAX_PACKET 2048
#define RTP_HEADER 12
#define RTCP_HEADER 8

enum {
  RTP,
  RTCP,
  N_PORTS
};

/* Lock order: turnstile, receiver_lock, lock. */
struct _QmTransport {
  guint port;
  GThread *thread;
  gint is_closed; /* atomic */

  GMutex turnstile; /* held while waiting for the next, or a flood could keep the main thread out */
  GMutex receiver_lock; /* held while the receiver runs, and guards these three */
  QmTransportFunc receive;
  QmTransportChore chore;
  gpointer data;

  GMutex lock;           /* guards the rest */
  gint sockets[N_PORTS]; /* which change only while there is no thread */
  QmLatch latches[N_PORTS];
  gboolean is_configured, has_address, rtcp_mux;
  QmCrypto our_key, their_key;
  QmCipher *encrypter, *decrypter;
  GstClockTime last_heard;
};

void
qm_transport_pause (QmTransport *transport)
{
  g_mutex_lock (&transport->turnstile);
  g_mutex_lock (&transport->receiver_lock);
  g_mutex_unlock (&transport->turnstile);
}

void
qm_transport_resume (QmTransport *transport)
{
  g_mutex_unlock (&transport->receiver_lock);
}

/* By the payload type, as in RFC 5761. */
static gboolean
looks_like_rtcp (const guint8 *packet)
{
  return packet[1] >= 192 && packet[1] <= 223;
}

static gboolean
admit (QmTransport *transport, guint port, const QmAddress *source, guint8 *packet, gsize *size,
    GstClockTime now)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&transport->lock);
  QmCipher *cipher = transport->decrypter;

  if (!transport->is_configured ||
      (cipher && !qm_cipher_apply (cipher, packet, size, looks_like_rtcp (packet))) ||
      !qm_latch_admit (
          &transport->latches[port], source, cipher != NULL, (gint64) GST_TIME_AS_USECONDS (now)))
    return FALSE;
  transport->last_heard = now;
  return TRUE;
}

static void
receive_packet (QmTransport *transport, guint port)
{
  _Alignas(guint32) guint8 packet[MAX_PACKET];
  QmAddress source = { 0 };
  socklen_t source_size = sizeof source;
  gssize length = recvfrom (
      transport->sockets[port], packet, sizeof packet, MSG_TRUNC, &source.any, &source_size);

  if (length < RTCP_HEADER || length > MAX_PACKET || packet[0] >> 6 != 2)
    return;

  gsize size = length;
  gboolean is_rtcp = looks_like_rtcp (packet);
  GstClockTime now = qm_room_time ();

  if ((!is_rtcp && (port == RTCP || size < RTP_HEADER)) ||
      !admit (transport, port, &source, packet, &size, now))
    return;

  if (transport->receive) {
    GstBuffer *buffer = gst_buffer_new_memdup (packet, size);

    GST_BUFFER_DTS (buffer) = now;
    transport->receive (buffer, is_rtcp, transport->data);
  }
}

/* Returns how many milliseconds may pass until the next time, or -1. */
static gint
do_chore (QmTransport *transport)
{
  gint64 now = (gint64) GST_TIME_AS_USECONDS (qm_room_time ());
  gint64 next = transport->chore ? transport->chore (now, transport->data) : G_MAXINT64;

  return next == G_MAXINT64 ? -1 : (gint) CLAMP ((next - now + 999) / 1000, 0, G_MAXINT);
}

static gpointer
listen_to_ports (gpointer data)
{
  QmTransport *transport = data;
  struct pollfd ports[N_PORTS] = { { transport->sockets[RTP], POLLIN },
    { transport->sockets[RTCP], POLLIN } };
  gint timeout = -1;

  while (!g_atomic_int_get (&transport->is_closed)) {
    if (poll (ports, N_PORTS, timeout) < 0)
      continue;
    qm_transport_pause (transport);
    for (guint port = 0; port < N_PORTS; port++) {
      if (ports[port].revents)
        receive_packet (transport, port);
    }
    timeout = do_chore (transport);
    qm_transport_resume (transport);
  }
  return NULL;
}

void
qm_transport_send (QmTransport *transport, GstBuffer *packet, gboolean is_rtcp)
{
  _Alignas(guint32) guint8 bytes[MAX_PACKET + QM_CRYPTO_TRAILER];
  gsize size = gst_buffer_extract (packet, 0, bytes, MAX_PACKET);
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&transport->lock);
  guint port = is_rtcp && !transport->rtcp_mux ? RTCP : RTP;
  const QmAddress *target = &transport->latches[port].target;

  if (transport->has_address &&
      (!transport->encrypter || qm_cipher_apply (transport->encrypter, bytes, &size, is_rtcp)))
    sendto (transport->sockets[port], bytes, size, 0, &target->any, sizeof *target);
}

/* -1, with errno, on failure. */
static gint
open_socket (GInetAddress *local, guint port)
{
  QmAddress address;

  qm_address_set (&address, local, port);

  gint fd = socket (address.any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

  if (fd >= 0 && bind (fd, &address.any, sizeof address) != 0) {
    gint reason = errno;

    close (fd);
    errno = reason;
    return -1;
  }
  return fd;
}

/* Starts at random, so that the port is hard to guess, and is seldom that of the last call. */
static guint
open_pair (GInetAddress *local, guint first, guint last, gint *sockets, GError **error)
{
  guint lowest = first + first % 2, n_pairs = (last + 1 - lowest) / 2;
  guint start = g_random_int () % MAX (n_pairs, 1);
  gint reason = EADDRINUSE;

  for (guint i = 0; i < n_pairs && reason == EADDRINUSE; i++) {
    guint port = lowest + (start + i) % n_pairs * 2;

    sockets[RTP] = open_socket (local, port);
    sockets[RTCP] = sockets[RTP] < 0 ? -1 : open_socket (local, port + 1);
    if (sockets[RTCP] >= 0)
      return port;
    reason = errno;
    if (sockets[RTP] >= 0)
      close (sockets[RTP]);
  }
  g_set_error (error, QM_MEDIA_ERROR, QM_MEDIA_ERROR_BUSY,
      "no two ports of \"rtp-ports\" (%u-%u) can be opened: %s", first, last, g_strerror (reason));
  return 0;
}

QmTransport *
qm_transport_open (GInetAddress *local, GInetAddress *peer, guint first, guint last, GError **error)
{
  gint sockets[N_PORTS];
  guint port = open_pair (local, first, last, sockets, error);

  if (!port)
    return NULL;

  QmTransport *transport = g_atomic_rc_box_new0 (QmTransport);

  g_mutex_init (&transport->turnstile);
  g_mutex_init (&transport->receiver_lock);
  g_mutex_init (&transport->lock);
  transport->port = port;
  for (guint i = 0; i < N_PORTS; i++) {
    transport->sockets[i] = sockets[i];
    qm_latch_init (&transport->latches[i], peer);
  }
  transport->thread = g_thread_new ("rtp", listen_to_ports, transport);
  return transport;
}

/* A key that stays must keep its cipher, which counts the packets. */
static void
set_key (QmCipher **cipher, QmCrypto *key, const QmCrypto *next, gboolean encrypts)
{
  if (qm_crypto_equal (key, next))
    return;
  *key = *next;
  g_clear_pointer (cipher, qm_cipher_free);
  if (key->suite)
    *cipher = qm_cipher_new (key, encrypts);
}

void
qm_transport_configure (QmTransport *transport, const QmStream *stream)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&transport->lock);

  qm_latch_aim (&transport->latches[RTP], stream->host, stream->port);
  qm_latch_aim (&transport->latches[RTCP], stream->host, stream->rtcp_port);
  set_key (&transport->encrypter, &transport->our_key, &stream->our_key, TRUE);
  set_key (&transport->decrypter, &transport->their_key, &stream->their_key, FALSE);
  transport->rtcp_mux = stream->rtcp_mux;
  /* 0.0.0.0 asks for no RTCP either (RFC 3264, 8.4). */
  transport->has_address = stream->host[0] != '\0';
  transport->is_configured = TRUE;
}

void
qm_transport_set_receiver (QmTransport *transport, QmTransportFunc receive, gpointer data)
{
  qm_transport_pause (transport);
  transport->receive = receive;
  transport->chore = NULL;
  transport->data = data;
  qm_transport_resume (transport);
}

void
qm_transport_set_chore (QmTransport *transport, QmTransportChore chore)
{
  qm_transport_pause (transport);
  transport->chore = chore;
  qm_transport_resume (transport);
}

guint
qm_transport_get_port (QmTransport *transport)
{
  return transport->port;
}

GstClockTime
qm_transport_get_last_heard (QmTransport *transport)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&transport->lock);

  return transport->last_heard;
}

void
qm_transport_close (QmTransport *transport)
{
  g_atomic_int_set (&transport->is_closed, TRUE);
  /* Linux wakes a poll for this, even on a socket that is not connected. */
  shutdown (transport->sockets[RTP], SHUT_RD);
  g_thread_join (transport->thread);

  g_mutex_lock (&transport->lock);
  transport->is_configured = transport->has_address = FALSE;
  for (guint i = 0; i < N_PORTS; i++)
    close (transport->sockets[i]);
  g_clear_pointer (&transport->encrypter, qm_cipher_free);
  g_clear_pointer (&transport->decrypter, qm_cipher_free);
  g_mutex_unlock (&transport->lock);
  qm_transport_unref (transport);
}

QmTransport *
qm_transport_ref (QmTransport *transport)
{
  return g_atomic_rc_box_acquire (transport);
}

static void
clear (gpointer data)
{
  QmTransport *transport = data;

  g_mutex_clear (&transport->turnstile);
  g_mutex_clear (&transport->receiver_lock);
  g_mutex_clear (&transport->lock);
}

void
qm_transport_unref (QmTransport *transport)
{
  g_atomic_rc_box_release_full (transport, clear);
}
