/* Fuzzes what follows a caller's packets: the splicer, telephone events and presses. */

#include <string.h>

#include "tests/fuzz/fuzz.h"
#include "ui/phone/media/events.h"
#include "ui/phone/media/presses.h"
#include "ui/phone/media/splicer.h"

typedef struct {
  guint32 timestamp;
  guint16 sequence;
  guint8 flags, delay_ms;
  guint8 payload[4];
} Packet;

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  QmSplicer splicer = { size % 2 ? 48000 : 8000 };
  QmEvents events = { 0 };
  QmPresses presses = { 0 };
  gint64 now = 0;
  Packet packet;

  for (gsize at = 0; at + sizeof packet <= size; at += sizeof packet) {
    memcpy (&packet, data + at, sizeof packet);
    now += packet.delay_ms * G_TIME_SPAN_MILLISECOND;

    QmRtpNumbers numbers = { packet.flags & 1, packet.sequence, packet.timestamp };
    QmEventPacket event = { numbers.source, packet.timestamp, packet.flags & 2, splicer.clock_rate,
      packet.payload, sizeof packet.payload };
    gboolean is_new;

    if (packet.flags & 4) {
      qm_splicer_take (&splicer, &numbers, now);
      continue;
    }
    qm_splicer_skip (&splicer, &numbers);

    gchar key = qm_events_take (&events, &event, now, &is_new);

    if (is_new)
      qm_presses_take (&presses, key, 1 << packet.flags % 3, 0, now);
  }
  return 0;
}
