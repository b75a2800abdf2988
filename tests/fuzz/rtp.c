/* Fuzzes what follows a caller's packets: the splicer, the sorter, telephone events and presses. */

#include <string.h>

#include "tests/fuzz/fuzz.h"
#include "ui/phone/media/events.h"
#include "ui/phone/media/presses.h"
#include "ui/phone/media/sorter.h"
#include "ui/phone/media/splicer.h"

typedef struct {
  guint32 timestamp;
  guint16 sequence;
  guint8 flags, delay_ms;
  guint8 payload[8];
} Packet;

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  QmSplicer splicer = { size % 2 ? 48000 : 8000 };
  QmSorter sorter = { 60 * G_TIME_SPAN_MILLISECOND };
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
      gint64 time = qm_splicer_take (&splicer, &numbers, now);
      QmSound sound = { &packet, numbers.sequence, time, qm_splicer_get_packet_time (&splicer) };

      qm_sorter_put (&sorter, &sound);
      while (qm_sorter_pop (&sorter, now, &sound))
        g_assert (sound.duration > 0);
      g_assert (qm_sorter_get_deadline (&sorter) > now);
      continue;
    }
    qm_splicer_skip (&splicer, &numbers);
    do {
      gchar key = qm_events_take (&events, &event, now, &is_new);

      if (is_new)
        qm_presses_take (&presses, key, 1 << packet.flags % 3, 0, now);
    } while (qm_event_packet_advance (&event));
  }
  return 0;
}
