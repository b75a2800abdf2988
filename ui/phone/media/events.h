/* Finds the presses in a stream of telephone events (RFC 4733).
 *
 * By the book, a press is all the packets with one timestamp. Real senders also change it midway,
 * or use it again, and their sequence numbers say nothing. */

#pragma once

#include <glib.h>

#define QM_EVENTS_REMEMBERED 8

typedef struct {
  guint32 source, timestamp;
  gboolean marker;
  guint clock_rate;
  const guint8 *payload;
  gsize size;
} QmEventPacket;

typedef struct {
  gchar key;
  guint32 source, first_timestamp, timestamp;
  guint duration;
  gboolean has_marker, has_ended;
  gint64 first_time, last_time;
} QmEvent;

/* Zeroed, it is ready. */
typedef struct {
  QmEvent recent[QM_EVENTS_REMEMBERED]; /* the latest first */
} QmEvents;

/* Goes on to the next event in @packet, if it has several (RFC 4733, 2.5.1.5). */
gboolean qm_event_packet_advance (QmEventPacket *packet);

/* Returns the key that @packet is about, or 0, and tells whether it is the first of a press. @now
 * is in microseconds. */
gchar qm_events_take (QmEvents *events, const QmEventPacket *packet, gint64 now, gboolean *is_new);
