#include "ui/phone/media/splicer.h"

/* In packets. Anything further is a jump rather than loss or disorder. */
#define MAX_DISTANCE 32
/* A timestamp that is further than this from the time of arrival has jumped. */
#define MAX_LEAD_MS 100
#define MAX_LAG_MS 300
#define USUAL_STEP_MS 20
#define MAX_STEP_MS 120
/* A caller's clock may be slower than ours by one part in this many. */
#define SLOWEST 2000

static gint32
ticks (const QmSplicer *splicer, guint milliseconds)
{
  return (gint32) (splicer->clock_rate / 1000 * milliseconds);
}

static gint
distance (const QmSplicer *splicer, const QmRtpNumbers *numbers)
{
  return (gint16) (numbers->sequence - splicer->newest.sequence);
}

static gboolean
is_near (const QmSplicer *splicer, const QmRtpNumbers *numbers)
{
  return numbers->source == splicer->newest.source &&
      ABS (distance (splicer, numbers)) <= MAX_DISTANCE;
}

/* Makes @numbers the next packet. */
static void
splice_sequence (QmSplicer *splicer, const QmRtpNumbers *numbers)
{
  splicer->sequence_shift += splicer->newest.sequence + 1 - numbers->sequence;
  splicer->newest.source = numbers->source;
  splicer->newest.sequence = numbers->sequence - 1;
  splicer->skipped = 0;
}

/* Puts @timestamp at its arrival, though not before the end of the last packet. */
static void
splice_time (QmSplicer *splicer, guint32 timestamp, guint32 arrival)
{
  guint32 next = splicer->newest.timestamp + splicer->timestamp_shift + splicer->step;
  gint32 pause = (gint32) (arrival - splicer->transit - next);

  if (pause > ticks (splicer, MAX_STEP_MS) / 2)
    next += pause;
  splicer->timestamp_shift = next - timestamp;
}

static gint32
get_lag (const QmSplicer *splicer, guint32 timestamp, guint32 arrival)
{
  return (gint32) (arrival - timestamp - splicer->timestamp_shift - splicer->transit);
}

/* It rises for a caller whose clock is slower than ours, but so slowly that jitter hardly moves it,
 * as the meeting resamples to follow each move. */
static void
follow_transit (QmSplicer *splicer, gint32 lag, gint32 step)
{
  splicer->unspent += CLAMP (step, 0, SLOWEST * ticks (splicer, MAX_LEAD_MS));
  splicer->transit += MIN (lag, splicer->unspent / SLOWEST);
  splicer->unspent %= SLOWEST;
}

static void
follow_time (QmSplicer *splicer, const QmRtpNumbers *numbers, guint32 arrival, gboolean is_spliced)
{
  gint32 step = (gint32) (numbers->timestamp - splicer->newest.timestamp);
  gint32 lag = get_lag (splicer, numbers->timestamp, arrival);

  if (is_spliced || step <= 0 || lag < -ticks (splicer, MAX_LEAD_MS) ||
      lag > ticks (splicer, MAX_LAG_MS))
    splice_time (splicer, numbers->timestamp, arrival);
  else if (distance (splicer, numbers) == 1 && step <= ticks (splicer, MAX_STEP_MS))
    splicer->step = step;

  follow_transit (splicer, get_lag (splicer, numbers->timestamp, arrival), step);
  splicer->newest.timestamp = numbers->timestamp;
}

static void
advance (QmSplicer *splicer, const QmRtpNumbers *numbers)
{
  splicer->since_audio = MIN (splicer->since_audio + distance (splicer, numbers), G_MAXINT16);
  splicer->skipped <<= distance (splicer, numbers);
  splicer->newest.sequence = numbers->sequence;
}

static gint64
to_time (const QmSplicer *splicer, gint64 n_ticks)
{
  return n_ticks * G_USEC_PER_SEC / splicer->clock_rate;
}

gint64
qm_splicer_get_packet_time (const QmSplicer *splicer)
{
  return to_time (splicer, splicer->step);
}

gint64
qm_splicer_take (QmSplicer *splicer, QmRtpNumbers *numbers, gint64 now)
{
  guint32 arrival = (guint32) (now * (splicer->clock_rate / 1000) / 1000);

  if (!splicer->has_started) {
    splicer->has_started = TRUE;
    splicer->newest = *numbers;
    splicer->transit = arrival - numbers->timestamp;
    splicer->step = ticks (splicer, USUAL_STEP_MS);
  }

  /* A packet from the past has a timestamp from the past, but not from long ago. */
  gint32 step = (gint32) (numbers->timestamp - splicer->newest.timestamp);
  gboolean is_spliced = !is_near (splicer, numbers) ||
      (distance (splicer, numbers) <= 0 &&
          (step > 0 || step < -MAX_DISTANCE * ticks (splicer, MAX_STEP_MS)));

  if (is_spliced)
    splice_sequence (splicer, numbers);
  if (distance (splicer, numbers) > 0) {
    follow_time (splicer, numbers, arrival, is_spliced);
    advance (splicer, numbers);
    splicer->since_audio = 0;
  }

  guint64 skipped_since = splicer->skipped & ((1ULL << -distance (splicer, numbers)) - 1);
  gint32 lag = get_lag (splicer, numbers->timestamp, arrival);

  numbers->source = 0;
  numbers->sequence += splicer->sequence_shift + __builtin_popcountll (skipped_since);
  numbers->timestamp += splicer->timestamp_shift;
  return now - to_time (splicer, MAX (lag, 0));
}

void
qm_splicer_skip (QmSplicer *splicer, const QmRtpNumbers *numbers)
{
  if (!splicer->has_started || !is_near (splicer, numbers))
    return;
  if (distance (splicer, numbers) > 0)
    advance (splicer, numbers);

  /* If audio has overtaken it, that has its number already, and the hole stays. */
  gint age = -distance (splicer, numbers);

  if (age >= splicer->since_audio || splicer->skipped >> age & 1)
    return;
  splicer->skipped |= 1ULL << age;
  splicer->sequence_shift--;
}
