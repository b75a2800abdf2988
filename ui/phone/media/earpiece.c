/* The meeting's blocks, or the clock's ticks while there are none, fill a packet's worth of sound.
 * That goes to the encoder, with any prompt laid over it. */

#include "ui/phone/media/earpiece.h"

#include "ui/media/branch.h"
#include "ui/phone/media/encoder.h"

#define SAMPLES_PER_MS 48
#define RATE (SAMPLES_PER_MS * 1000)
/* The resampler keeps back a little less than this. Sent ahead as silence, it lets each packet's
 * worth that goes in complete a packet. */
#define PRIMER_MS 3

/* What other threads use. The clock's may do so a little longer than the earpiece lives. */
typedef struct {
  GMutex lock;            /* guards all */
  QmCallEncoder *encoder; /* NULL while nothing is sent */
  GstClockID ticker;      /* NULL while the meeting sets the pace */
  GBytes *prompt;
  gsize n_prompted;

  guint packet_length, n_wanted, n_samples;
  gint16 *samples;
  GstClockTime time; /* of the first of them */
} Filler;

struct _QmEarpiece {
  const QmMediaCallbacks *callbacks;
  gpointer data;
  Filler *filler;
  QmOutlet *outlet;

  QmPayload codec;
  guint payload_type, ptime;
};

static void
add_prompt (Filler *filler, gint16 *samples, gsize n_samples)
{
  gsize size;
  const gint16 *prompt = g_bytes_get_data (filler->prompt, &size);
  gsize n_left = size / sizeof *prompt - filler->n_prompted;

  /* The meeting is lowered, so that the prompt is understood. */
  for (gsize i = 0; i < MIN (n_samples, n_left); i++) {
    gint sum = samples[i] / 2 + prompt[filler->n_prompted++];

    samples[i] = (gint16) CLAMP (sum, G_MININT16, G_MAXINT16);
  }
  if (n_left <= n_samples)
    g_clear_pointer (&filler->prompt, g_bytes_unref);
}

static void
pass_on (Filler *filler)
{
  if (filler->prompt)
    add_prompt (filler, filler->samples, filler->n_samples);

  GstBuffer *buffer = gst_buffer_new_wrapped (
      g_steal_pointer (&filler->samples), filler->n_samples * sizeof (gint16));

  GST_BUFFER_PTS (buffer) = filler->time;
  GST_BUFFER_DURATION (buffer) = filler->n_samples / SAMPLES_PER_MS * GST_MSECOND;
  filler->time += GST_BUFFER_DURATION (buffer);
  filler->n_samples = 0;
  filler->n_wanted = filler->packet_length;
  qm_call_encoder_push (filler->encoder, buffer);
}

/* With silence if @samples is NULL. */
static void
fill (Filler *filler, const gint16 *samples, gsize n_samples)
{
  for (gsize done = 0; filler->encoder && done < n_samples;) {
    gsize n = MIN (n_samples - done, filler->n_wanted - filler->n_samples);

    if (!filler->samples)
      filler->samples = g_new0 (gint16, filler->n_wanted);
    if (samples)
      memcpy (filler->samples + filler->n_samples, samples + done, n * sizeof *samples);
    filler->n_samples += n;
    done += n;
    if (filler->n_samples == filler->n_wanted)
      pass_on (filler);
  }
}

static void
take_sample (GstSample *sample, gpointer data)
{
  Filler *filler = data;
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  GstMapInfo map;

  if (!gst_buffer_map (buffer, &map, GST_MAP_READ))
    return;
  g_mutex_lock (&filler->lock);
  fill (filler, (const gint16 *) map.data, map.size / sizeof (gint16));
  g_mutex_unlock (&filler->lock);
  gst_buffer_unmap (buffer, &map);
}

static gboolean
tick (GstClock *clock, GstClockTime time, GstClockID id, gpointer data)
{
  Filler *filler = data;

  g_mutex_lock (&filler->lock);
  if (id == filler->ticker)
    fill (filler, NULL, filler->packet_length);
  g_mutex_unlock (&filler->lock);
  return TRUE;
}

static void
clear_filler (gpointer data)
{
  Filler *filler = data;

  g_clear_pointer (&filler->prompt, g_bytes_unref);
  g_free (filler->samples);
  g_mutex_clear (&filler->lock);
}

static void
release_filler (gpointer filler)
{
  g_atomic_rc_box_release_full (filler, clear_filler);
}

static void
update_ticker (QmEarpiece *earpiece)
{
  Filler *filler = earpiece->filler;
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();
  GstClockID old = filler->ticker, next = NULL;

  if (filler->encoder && !earpiece->outlet)
    next = gst_clock_new_periodic_id (
        clock, gst_clock_get_time (clock), earpiece->ptime * GST_MSECOND);

  g_mutex_lock (&filler->lock);
  filler->ticker = next;
  g_mutex_unlock (&filler->lock);

  if (old) {
    gst_clock_id_unschedule (old);
    gst_clock_id_unref (old);
  }
  if (next)
    gst_clock_id_wait_async (next, tick, g_atomic_rc_box_acquire (filler), release_filler);
}

/* Takes @encoder, which may be NULL. */
static void
set_encoder (QmEarpiece *earpiece, QmCallEncoder *encoder)
{
  Filler *filler = earpiece->filler;
  QmCallEncoder *old = filler->encoder;
  guint primer = qm_payloads[earpiece->codec].sample_rate == RATE ? 0 : PRIMER_MS * SAMPLES_PER_MS;

  g_mutex_lock (&filler->lock);
  filler->encoder = encoder;
  filler->packet_length = earpiece->ptime * SAMPLES_PER_MS;
  filler->n_wanted = filler->packet_length + primer;
  filler->n_samples = primer;
  filler->time = qm_room_time ();
  g_clear_pointer (&filler->samples, g_free);
  g_mutex_unlock (&filler->lock);
  g_clear_pointer (&old, qm_call_encoder_free);
  update_ticker (earpiece);
}

void
qm_earpiece_configure (QmEarpiece *earpiece, const QmStream *stream, QmSender *sender)
{
  g_autoptr (GError) error = NULL;
  QmCallEncoder *encoder = NULL;

  if (earpiece->filler->encoder && stream->sends && stream->codec == earpiece->codec &&
      stream->send_type == earpiece->payload_type && stream->ptime == earpiece->ptime)
    return;
  earpiece->codec = stream->codec;
  earpiece->payload_type = stream->send_type;
  earpiece->ptime = stream->ptime;
  if (stream->sends)
    encoder = qm_call_encoder_new (stream, sender, earpiece->callbacks, earpiece->data, &error);
  set_encoder (earpiece, encoder);
  if (error)
    earpiece->callbacks->lost (error->message, earpiece->data);
}

void
qm_earpiece_listen (QmEarpiece *earpiece, QmOutlet *outlet)
{
  if (outlet == earpiece->outlet)
    return;
  if (earpiece->outlet)
    qm_outlet_unsubscribe (earpiece->outlet, take_sample, earpiece->filler);
  g_set_object (&earpiece->outlet, outlet);
  update_ticker (earpiece);
  if (outlet)
    qm_outlet_subscribe (outlet, take_sample, earpiece->filler);
}

void
qm_earpiece_play (QmEarpiece *earpiece, GBytes *sound)
{
  Filler *filler = earpiece->filler;

  g_mutex_lock (&filler->lock);
  g_clear_pointer (&filler->prompt, g_bytes_unref);
  filler->prompt = sound ? g_bytes_ref (sound) : NULL;
  filler->n_prompted = 0;
  g_mutex_unlock (&filler->lock);
}

QmEarpiece *
qm_earpiece_new (const QmMediaCallbacks *callbacks, gpointer data)
{
  QmEarpiece *earpiece = g_new (QmEarpiece, 1);

  *earpiece = (QmEarpiece){ callbacks, data, g_atomic_rc_box_new0 (Filler) };
  g_mutex_init (&earpiece->filler->lock);
  return earpiece;
}

void
qm_earpiece_free (QmEarpiece *earpiece)
{
  set_encoder (earpiece, NULL);
  qm_earpiece_listen (earpiece, NULL);
  release_filler (earpiece->filler);
  g_free (earpiece);
}
