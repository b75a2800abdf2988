#include "ui/phone/media/events.h"

#include <string.h>

#include "mixer/dtmf/keys.h"

#define EVENT_SIZE 4
#define MS G_TIME_SPAN_MILLISECOND
/* Packets of one press are no further apart, even if some are lost. */
#define MAX_SILENCE (250 * MS)
/* A start that comes again this much later is no copy made by the network. */
#define REPLAY_TIME (130 * MS)
/* Nor is anything that comes this long after the end. */
#define FORGET_TIME (2000 * MS)
/* Two presses have a longer pause between them. */
#define MAX_SEAM_MS 25
#define MAX_PAUSE_MS 2000
#define MIN_PAUSE (60 * MS)

static gboolean
is_replay (const QmEvent *known, const QmEvent *news)
{
  return known->has_ended &&
      (news->last_time - known->last_time > FORGET_TIME ||
          (news->has_marker && known->has_marker && !news->has_ended &&
              news->last_time - known->first_time >= REPLAY_TIME));
}

/* Whether @news has a timestamp that the press has had, or one within it. */
static gboolean
lies_within (const QmEvent *known, const QmEvent *news)
{
  guint32 span = known->timestamp - known->first_timestamp;

  return news->timestamp == known->first_timestamp ||
      news->timestamp - known->timestamp < MAX (known->duration, 1) ||
      (span <= G_MAXUINT16 && news->timestamp - known->first_timestamp <= span);
}

/* Whether @news carries on an unfinished press under another timestamp. If not, the end of that
 * press was lost. */
static gboolean
carries_on (const QmEvent *known, const QmEvent *news, guint clock_rate)
{
  gint64 silence = news->last_time - known->last_time;
  gint64 pause_ms =
      (gint64) (gint32) (news->timestamp - known->timestamp - known->duration) * 1000 / clock_rate;

  if (known->has_ended || silence > MAX_SILENCE)
    return FALSE;
  if (ABS (pause_ms) <= MAX_SEAM_MS || news->duration > known->duration)
    return TRUE;
  return !news->has_marker && (silence < MIN_PAUSE || pause_ms < 0 || pause_ms > MAX_PAUSE_MS);
}

static void
merge (QmEvent *known, const QmEvent *news, gboolean moves)
{
  if (moves || news->timestamp == known->timestamp)
    known->duration = moves ? news->duration : MAX (known->duration, news->duration);
  if (moves)
    known->timestamp = news->timestamp;
  known->has_marker |= news->has_marker;
  known->has_ended |= news->has_ended;
  known->last_time = news->last_time;
}

static gboolean
recognise (QmEvents *events, const QmEvent *news, guint clock_rate)
{
  QmEvent *latest = &events->recent[0];

  for (QmEvent *known = latest; known < latest + QM_EVENTS_REMEMBERED; known++) {
    if (known->key != news->key || known->source != news->source || !lies_within (known, news))
      continue;
    if (is_replay (known, news))
      return FALSE;
    merge (known, news, !known->has_ended && (gint32) (news->timestamp - known->timestamp) > 0);
    return TRUE;
  }
  if (latest->key != news->key || !carries_on (latest, news, clock_rate))
    return FALSE;
  latest->source = news->source;
  merge (latest, news, TRUE);
  return TRUE;
}

static guint
read_duration (const guint8 *event)
{
  return event[2] << 8 | event[3];
}

static gboolean
read_end (const guint8 *event)
{
  return event[1] >> 7;
}

gboolean
qm_event_packet_advance (QmEventPacket *packet)
{
  /* Zeroes are padding, and not the key 0. */
  if (packet->size / EVENT_SIZE < 2 || read_duration (packet->payload + EVENT_SIZE) == 0)
    return FALSE;
  packet->timestamp += read_duration (packet->payload);
  packet->marker = FALSE;
  packet->payload += EVENT_SIZE;
  packet->size -= EVENT_SIZE;
  return TRUE;
}

gchar
qm_events_take (QmEvents *events, const QmEventPacket *packet, gint64 now, gboolean *is_new)
{
  const guint8 *payload = packet->payload;
  gchar key = packet->size >= EVENT_SIZE ? qm_dtmf_key (payload[0]) : 0;

  *is_new = FALSE;
  if (!key)
    return 0;

  QmEvent news = { key, packet->source, packet->timestamp, packet->timestamp,
    read_duration (payload), packet->marker, read_end (payload), now, now };

  if (!recognise (events, &news, packet->clock_rate)) {
    memmove (events->recent + 1, events->recent, sizeof events->recent - sizeof news);
    events->recent[0] = news;
    *is_new = TRUE;
  }
  return key;
}
