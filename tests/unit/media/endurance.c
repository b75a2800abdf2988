/* A day of one call, in simulated time, and the wrap-around of our own packets. */

#include <gst/rtp/rtp.h>

#include "ui/phone/media/events.h"
#include "ui/phone/media/presses.h"
#include "ui/phone/media/sdp.h"
#include "ui/phone/media/sender.h"
#include "ui/phone/media/sorter.h"
#include "ui/phone/media/splicer.h"

#define MS G_TIME_SPAN_MILLISECOND
#define DAY (24 * G_TIME_SPAN_HOUR)
#define PATIENCE (60 * MS)
#define MAX_JITTER (30 * MS)
#define KEYS "0123456789*#"
#define N_ENDS 3
/* A key goes down this many packets before each wrap of the sequence or of the timestamp. */
#define LEAD 3
/* At 48 kHz, a duration of 16 bits cannot hold this. */
#define LONG_PRESS_MS 3000
#define SHORT_PRESS_MS 600

typedef struct {
  const gchar *name;
  guint clock_rate, ptime;
  gint ppm;
} Line;

static const Line lines[] = {
  { "8kHz-fast", 8000, 20, 200 },
  { "8kHz-slow", 8000, 20, -200 },
  { "48kHz-fast", 48000, 20, 200 },
  { "48kHz-slow", 48000, 20, -200 },
  { "48kHz-slow-with-long-packets", 48000, 120, -200 },
};

typedef struct {
  gint64 slot; /* counts packet times from 1 */
  gint64 arrival;
  QmRtpNumbers numbers;
  gboolean is_event, marker;
  guint8 event[4];
} Packet;

typedef struct {
  const Line *line;
  guint32 step, noise;

  /* The caller. */
  QmRtpNumbers next;
  guint32 event_timestamp;
  guint n_pressed, press_length, press_age; /* in packets; the length is 0 between presses */
  guint n_lost, n_sequence_wraps, n_timestamp_wraps; /* the wraps are those within a press */
  Packet in_flight;

  /* The room. */
  QmSplicer splicer;
  QmSorter sorter;
  QmEvents events;
  QmPresses presses;
  guint n_counted, n_concealed;
  gint64 n_played, last_slot, end;
} Day;

static guint32
draw (Day *day, guint32 limit)
{
  day->noise = day->noise * 1664525 + 1013904223;
  return (guint32) ((guint64) day->noise * limit >> 32);
}

/* By the room's clock, which has been running for a month. */
static gint64
time_of (const Day *day, gint64 slot)
{
  gint64 elapsed = slot * day->line->ptime * MS;

  return 30 * DAY + elapsed - elapsed * day->line->ppm / 1000000;
}

/* Each sound must be stamped as its caller made it, in order, and go on from the one before. */
static void
play_until (Day *day, gint64 now)
{
  QmSound sound;

  while (qm_sorter_pop (&day->sorter, now, &sound)) {
    gint64 slot = GPOINTER_TO_INT (sound.packet), delay = sound.time - time_of (day, slot);
    gboolean has_settled = ++day->n_played > 1000;

    day->n_concealed += !sound.packet;
    if (slot && has_settled) {
      g_assert_cmpint (slot, >, day->last_slot);
      g_assert_cmpint (delay, >=, -MS);
      g_assert_cmpint (delay, <=, MAX_JITTER / 2);
      if (slot == day->last_slot + 1)
        g_assert_cmpint (ABS (sound.time - day->end), <, MAX_JITTER / 2);
      g_assert_cmpint (sound.duration, ==, day->line->ptime * MS);
    }
    day->last_slot = slot ? slot : day->last_slot + 1;
    day->end = sound.time + sound.duration;
  }
}

static void
receive_event (Day *day, const Packet *packet)
{
  QmEventPacket event = { packet->numbers.source, packet->numbers.timestamp, packet->marker,
    day->line->clock_rate, packet->event, sizeof packet->event };
  gboolean is_new;
  gchar key = qm_events_take (&day->events, &event, packet->arrival, &is_new);

  qm_splicer_skip (&day->splicer, &packet->numbers);
  if (!is_new)
    qm_presses_hold (&day->presses, key, packet->arrival);
  else if (qm_presses_take (&day->presses, key, QM_PRESS_EVENT, 0, packet->arrival))
    g_assert_cmpint (key, ==, KEYS[day->n_counted++ / 2 % strlen (KEYS)]);
}

static void
receive (Day *day, const Packet *packet)
{
  QmRtpNumbers numbers = packet->numbers;

  play_until (day, packet->arrival);
  if (packet->is_event) {
    receive_event (day, packet);
    return;
  }

  gint64 time = qm_splicer_take (&day->splicer, &numbers, packet->arrival);
  QmSound sound = { GINT_TO_POINTER (packet->slot), numbers.sequence, time,
    qm_splicer_get_packet_time (&day->splicer) };

  g_assert_true (qm_sorter_put (&day->sorter, &sound));
  play_until (day, packet->arrival);
}

/* A packet may overtake the one before it. */
static void
transmit (Day *day, Packet packet)
{
  packet.arrival = time_of (day, packet.slot) + (packet.slot > 2 ? draw (day, MAX_JITTER) : 0);
  if (packet.arrival < day->in_flight.arrival) {
    receive (day, &packet);
    return;
  }
  if (day->in_flight.slot)
    receive (day, &day->in_flight);
  day->in_flight = packet;
}

/* Each key comes twice in a row. A press that outgrows its duration goes on in a new segment. */
static Packet
make_event (Day *day, gint64 slot)
{
  guint age = ++day->press_age, per_segment = G_MAXUINT16 / day->step;
  guint done = MIN (age, day->press_length), before = (done - 1) / per_segment * per_segment;
  guint duration = (done - before) * day->step;
  Packet packet = { slot, 0, day->next, TRUE, age == 1,
    { day->n_pressed / 2 % strlen (KEYS), age >= day->press_length ? 0x8a : 0x0a, duration >> 8,
        duration & 0xff } };

  packet.numbers.timestamp = day->event_timestamp + before * day->step;
  day->n_sequence_wraps += day->next.sequence == 0;
  day->n_timestamp_wraps += day->next.timestamp < day->step;
  if (age == day->press_length + N_ENDS - 1) {
    day->press_length = 0;
    day->n_pressed++;
  }
  return packet;
}

static void
run_slot (Day *day, gint64 slot)
{
  gboolean nears_wrap = (guint16) (day->next.sequence + LEAD) == 0 ||
      day->next.timestamp + LEAD * day->step < day->step;

  if (nears_wrap && !day->press_length) {
    day->press_length = (day->n_pressed % 3 ? SHORT_PRESS_MS : LONG_PRESS_MS) / day->line->ptime;
    day->press_age = 0;
    day->event_timestamp = day->next.timestamp;
  }

  /* No losses come close together, or just before a key, so that each is worth concealing. */
  if (day->press_length)
    transmit (day, make_event (day, slot));
  else if (slot % 50 == 25 && day->last_slot > slot - 10 && day->next.sequence < 65000 &&
      day->next.timestamp < G_MAXUINT32 - 20 * day->step)
    day->n_lost++;
  else
    transmit (day, (Packet){ slot, 0, day->next });
  day->next.sequence++;
  day->next.timestamp += day->step;
}

static void
test_a_day (gconstpointer data)
{
  const Line *line = data;
  guint32 step = line->clock_rate / 1000 * line->ptime;
  gint64 n_slots = DAY / (line->ptime * MS) + 10;
  Day day = { line, step, .next = { 7, 40000, -(guint32) (n_slots / 2) * step + 5 },
    .splicer.clock_rate = line->clock_rate, .sorter.patience = PATIENCE };

  for (gint64 slot = 1; slot <= n_slots; slot++)
    run_slot (&day, slot);
  receive (&day, &day.in_flight);

  g_assert_cmpuint (day.n_sequence_wraps, >=, n_slots / 65536);
  g_assert_cmpuint (day.n_timestamp_wraps, ==, 1);
  g_assert_cmpuint (day.n_counted, ==, day.n_pressed);
  g_assert_cmpuint (day.n_lost, >, n_slots / 60);
  g_assert_cmpuint (day.n_concealed, ==, day.n_lost);
  g_assert_cmpint (day.last_slot, ==, n_slots);
}

/* The sequence starts in its lower half, so this many packets wrap it, and the timestamp too. The
 * far end misses all but a few, and has to tell SRTP's roll-over from those. */
static void
test_our_packets_wrap (void)
{
  const guint n_packets = 66000, stride = 70000;
  g_autoptr (GInetAddress) host = g_inet_address_new_loopback (G_SOCKET_FAMILY_IPV4);
  g_autoptr (GSocketAddress) any = g_inet_socket_address_new (host, 0);
  g_autoptr (GSocket) ear = g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, 0, NULL);

  g_assert_true (g_socket_bind (ear, any, FALSE, NULL));

  g_autoptr (GSocketAddress) place = g_socket_get_local_address (ear, NULL);
  QmStream stream = { .port = g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (place)),
    .host = "127.0.0.1" };
  QmTransport *transport = qm_transport_open (host, host, 16384, 17383, NULL);
  QmSender *sender = qm_sender_new (transport);
  guint32 first_sequence = 0, first_timestamp = 0;

  qm_crypto_choose (&stream.our_key, QM_CRYPTO_USUAL_SUITE, 1);
  qm_transport_configure (transport, &stream);

  QmCipher *cipher = qm_cipher_new (&stream.our_key, FALSE);

  for (guint i = 0; i < n_packets; i++) {
    GstBuffer *packet = gst_rtp_buffer_new_allocate (4, 0, 0);
    _Alignas(guint32) guint8 bytes[100];

    GST_WRITE_UINT32_BE (bytes, i * stride);
    gst_buffer_fill (packet, 4, bytes, 4);
    gst_buffer_fill (packet, 12, &i, sizeof i);
    qm_sender_send (sender, packet, 8000);

    gsize size = g_socket_receive (ear, (gchar *) bytes, sizeof bytes, NULL, NULL);

    if (i == 0) {
      first_sequence = GST_READ_UINT16_BE (bytes + 2);
      first_timestamp = GST_READ_UINT32_BE (bytes + 4);
    }
    g_assert_cmpuint (GST_READ_UINT16_BE (bytes + 2), ==, (guint16) (first_sequence + i));
    g_assert_cmpuint (GST_READ_UINT32_BE (bytes + 4), ==, first_timestamp + i * stride);
    if (i % 100 == 0) {
      g_assert_true (qm_cipher_apply (cipher, bytes, &size, FALSE));
      g_assert_cmpmem (bytes + 12, size - 12, &i, sizeof i);
    }
  }
  qm_cipher_free (cipher);
  qm_sender_free (sender);
  qm_transport_close (transport);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  gst_init (NULL, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (lines); i++) {
    g_autofree gchar *path = g_strconcat ("/endurance/a-day/", lines[i].name, NULL);

    g_test_add_data_func (path, &lines[i], test_a_day);
  }
  g_test_add_func ("/endurance/our-packets-wrap", test_our_packets_wrap);
  return g_test_run ();
}
