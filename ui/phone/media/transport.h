/* The two UDP ports of one stream, RTP and RTCP, with its encryption and its far end (see latch.h).
 * Its users see plain packets, and only the caller's. */

#pragma once

#include <gio/gio.h>
#include <gst/gst.h>

typedef struct _QmTransport QmTransport;
typedef struct _QmStream QmStream;

/* Runs in the transport's thread, and must not block for long. It takes @packet, which is writable
 * and has the room time of its arrival as its DTS. Only the version and the least length are
 * checked. */
typedef void (*QmTransportFunc) (GstBuffer *packet, gboolean is_rtcp, gpointer data);

/* Runs in that thread too, after each packet and at the room time that it last returned, which is
 * in microseconds like @now, or G_MAXINT64. */
typedef gint64 (*QmTransportChore) (gint64 now, gpointer data);

/* From any thread. A reference keeps qm_transport_send() safe after the call has ended. */
QmTransport *qm_transport_ref (QmTransport *transport);
void qm_transport_unref (QmTransport *transport);

/* From any thread; never blocks. @packet stays the caller's, and is 1500 bytes at most. */
void qm_transport_send (QmTransport *transport, GstBuffer *packet, gboolean is_rtcp);

/* The rest is for the main thread. */

/* @receive may be NULL. The one before is not running when this returns. */
void qm_transport_set_receiver (QmTransport *transport, QmTransportFunc receive, gpointer data);
/* Belongs to the receiver, whose data it gets, and goes with it. */
void qm_transport_set_chore (QmTransport *transport, QmTransportChore chore);

/* Between these, neither of them runs, and packets wait. Call nothing else of the transport's. */
void qm_transport_pause (QmTransport *transport);
void qm_transport_resume (QmTransport *transport);

/* Takes an even port and the next, from @first to @last. @peer is where signalling comes from. */
QmTransport *qm_transport_open (
    GInetAddress *local, GInetAddress *peer, guint first, guint last, GError **error);
/* Frees the ports at once, and drops a reference. */
void qm_transport_close (QmTransport *transport);

guint qm_transport_get_port (QmTransport *transport);

/* Takes the addresses and keys that have been agreed. Nothing passes until then. */
void qm_transport_configure (QmTransport *transport, const QmStream *stream);

/* The room time of the caller's last packet, or 0. */
GstClockTime qm_transport_get_last_heard (QmTransport *transport);
