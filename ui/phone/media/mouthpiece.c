/* The transport's thread takes each packet all the way:
 *
 *   packet -+- decoder -+- inlet - meeting
 *           |           +- tones --+
 *           +- events -------------+- presses - the main thread, by the decoder's bus */

#include "ui/phone/media/mouthpiece.h"

#include <gst/rtp/rtp.h>

#include "mixer/dtmf/keys.h"
#include "ui/media/inlet.h"
#include "ui/phone/media/decoder.h"
#include "ui/phone/media/events.h"

/* A caller cannot have the decoder made anew more often. */
#define MIN_CODEC_TIME G_TIME_SPAN_SECOND

struct _QmMouthpiece {
  QmTransport *transport;
  guint jitter_ms;
  const QmMediaCallbacks *callbacks;
  gpointer data;
  QmStation *station;

  /* The main thread changes these only while it has paused the transport. */
  QmMapping types[QM_PAYLOAD_TYPES];
  gboolean receives;
  QmPayload codec;
  QmCallDecoder *decoder;
  QmInlet *inlet;

  /* The transport's thread only. */
  QmEvents events;
  gint64 next_codec_time;

  GMutex lock;
  QmPresses presses; /* guarded by the lock */
};

/* The main thread gets it in on_message(). */
static void
post (QmMouthpiece *mouthpiece, const gchar *name, gint value)
{
  GstElement *pipeline = qm_branch_get_pipeline (qm_call_decoder_get_branch (mouthpiece->decoder));

  gst_element_post_message (pipeline,
      gst_message_new_application (
          NULL, gst_structure_new (name, "value", G_TYPE_INT, value, NULL)));
}

static void
take_event (QmMouthpiece *mouthpiece, const QmEventPacket *packet, gint64 now)
{
  gboolean is_new;
  gchar key = qm_events_take (&mouthpiece->events, packet, now, &is_new);

  g_mutex_lock (&mouthpiece->lock);
  if (is_new)
    is_new = qm_presses_take (&mouthpiece->presses, key, QM_PRESS_EVENT, 0, now);
  else if (key)
    qm_presses_hold (&mouthpiece->presses, key, now);
  g_mutex_unlock (&mouthpiece->lock);
  if (is_new)
    post (mouthpiece, "key", key);
}

static void
take_events (QmMouthpiece *mouthpiece, GstRTPBuffer *rtp, guint clock_rate, gint64 now)
{
  QmEventPacket packet = { gst_rtp_buffer_get_ssrc (rtp), gst_rtp_buffer_get_timestamp (rtp),
    gst_rtp_buffer_get_marker (rtp), clock_rate, gst_rtp_buffer_get_payload (rtp),
    gst_rtp_buffer_get_payload_len (rtp) };

  do
    take_event (mouthpiece, &packet, now);
  while (qm_event_packet_advance (&packet));
}

static void
take_packet (GstBuffer *buffer, gboolean is_rtcp, gpointer data)
{
  QmMouthpiece *mouthpiece = data;
  g_autoptr (GstBuffer) packet = buffer;
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;

  if (is_rtcp || !mouthpiece->decoder || !gst_rtp_buffer_map (packet, GST_MAP_READ, &rtp))
    return;

  const QmMapping *mapping = &mouthpiece->types[gst_rtp_buffer_get_payload_type (&rtp)];
  QmRtpNumbers numbers = { gst_rtp_buffer_get_ssrc (&rtp), gst_rtp_buffer_get_seq (&rtp),
    gst_rtp_buffer_get_timestamp (&rtp) };
  gboolean is_sound = mapping->payload && mapping->payload != QM_PAYLOAD_EVENT &&
      mouthpiece->receives && gst_rtp_buffer_get_payload_len (&rtp) > 0;
  gint64 now = (gint64) GST_TIME_AS_USECONDS (GST_BUFFER_DTS (packet));

  if (mapping->payload == QM_PAYLOAD_EVENT)
    take_events (mouthpiece, &rtp, mapping->clock_rate, now);
  gst_rtp_buffer_unmap (&rtp);

  if (is_sound && mapping->payload == mouthpiece->codec) {
    qm_call_decoder_take (mouthpiece->decoder, g_steal_pointer (&packet), numbers, now);
    return;
  }
  qm_call_decoder_skip (mouthpiece->decoder, numbers);
  if (is_sound && now >= mouthpiece->next_codec_time) {
    mouthpiece->next_codec_time = now + MIN_CODEC_TIME;
    post (mouthpiece, "codec", mapping->payload);
  }
}

static gint64
decode (gint64 now, gpointer data)
{
  QmMouthpiece *mouthpiece = data;

  return mouthpiece->decoder ? qm_call_decoder_run (mouthpiece->decoder, now) : G_MAXINT64;
}

static void
take_sound (GstBuffer *sound, GstCaps *caps, gpointer data)
{
  QmMouthpiece *mouthpiece = data;

  if (mouthpiece->inlet)
    qm_inlet_push (mouthpiece->inlet, sound, caps);
}

static gboolean
is_new_press (QmMouthpiece *mouthpiece, gchar key, QmPressWay way, gint64 age)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&mouthpiece->lock);

  return qm_presses_take (
      &mouthpiece->presses, key, way, age, (gint64) GST_TIME_AS_USECONDS (qm_room_time ()));
}

void
qm_mouthpiece_press (QmMouthpiece *mouthpiece, gchar key, QmPressWay way, gint64 age)
{
  /* After the presses that are on the bus, but not by it: a branch that is still starting drops
   * messages, and a BYE could overtake one. */
  if (mouthpiece->decoder)
    qm_branch_catch_up (qm_call_decoder_get_branch (mouthpiece->decoder));
  if (is_new_press (mouthpiece, key, way, age))
    mouthpiece->callbacks->key (key, mouthpiece->data);
}

static void set_codec (QmMouthpiece *mouthpiece, QmPayload codec);

static void
on_message (GstMessage *message, gpointer data)
{
  QmMouthpiece *mouthpiece = data;
  const GstStructure *structure = gst_message_get_structure (message);
  g_autoptr (GError) error = NULL;
  gint value;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    mouthpiece->callbacks->lost (error->message, mouthpiece->data);
  } else if (gst_message_has_name (message, "dtmf-event") &&
      gst_structure_get_int (structure, "number", &value)) {
    if (is_new_press (mouthpiece, qm_dtmf_key (value), QM_PRESS_TONE, 0))
      mouthpiece->callbacks->key (qm_dtmf_key (value), mouthpiece->data);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_APPLICATION &&
      gst_structure_get_int (structure, "value", &value)) {
    if (gst_structure_has_name (structure, "key"))
      mouthpiece->callbacks->key ((gchar) value, mouthpiece->data);
    else
      set_codec (mouthpiece, value);
  }
}

static void
set_codec (QmMouthpiece *mouthpiece, QmPayload codec)
{
  g_autoptr (GError) error = NULL;

  if (codec == mouthpiece->codec && mouthpiece->decoder)
    return;
  qm_transport_pause (mouthpiece->transport);
  g_clear_pointer (&mouthpiece->decoder, qm_call_decoder_free);
  mouthpiece->codec = codec;
  mouthpiece->decoder = qm_call_decoder_new (codec, mouthpiece->jitter_ms * G_TIME_SPAN_MILLISECOND,
      take_sound, on_message, mouthpiece, &error);
  qm_transport_resume (mouthpiece->transport);
  if (error)
    mouthpiece->callbacks->lost (error->message, mouthpiece->data);
}

void
qm_mouthpiece_configure (QmMouthpiece *mouthpiece, const QmStream *stream)
{
  qm_transport_pause (mouthpiece->transport);
  memcpy (mouthpiece->types, stream->types, sizeof stream->types);
  /* What a phone sends while it holds the call is music, and not for the meeting. */
  mouthpiece->receives = stream->receives && stream->sends;
  qm_transport_resume (mouthpiece->transport);
  set_codec (mouthpiece, stream->codec);
}

void
qm_mouthpiece_connect (QmMouthpiece *mouthpiece, QmStation *station)
{
  if (station == mouthpiece->station)
    return;
  qm_transport_pause (mouthpiece->transport);
  g_clear_pointer (&mouthpiece->inlet, qm_inlet_free);
  mouthpiece->station = station;
  if (station) {
    mouthpiece->inlet = qm_inlet_new_direct (station);
    /* The meeting still takes the tones out, but we count them. */
    g_object_set (qm_station_get_pad (station, "audio"), "keypad", FALSE, NULL);
  }
  qm_transport_resume (mouthpiece->transport);
}

void
qm_mouthpiece_describe (QmMouthpiece *mouthpiece, JsonObject *row)
{
  guint n_played = 0, n_lost = 0;

  if (mouthpiece->decoder)
    qm_call_decoder_count (mouthpiece->decoder, &n_played, &n_lost);
  json_object_set_int_member (row, "packets", n_played);
  json_object_set_int_member (row, "lost", n_lost);
}

QmMouthpiece *
qm_mouthpiece_new (
    QmTransport *transport, guint jitter_ms, const QmMediaCallbacks *callbacks, gpointer data)
{
  QmMouthpiece *mouthpiece = g_new (QmMouthpiece, 1);

  *mouthpiece = (QmMouthpiece){ transport, jitter_ms, callbacks, data };
  g_mutex_init (&mouthpiece->lock);
  qm_transport_set_receiver (transport, take_packet, mouthpiece);
  qm_transport_set_chore (transport, decode);
  return mouthpiece;
}

void
qm_mouthpiece_free (QmMouthpiece *mouthpiece)
{
  qm_transport_set_receiver (mouthpiece->transport, NULL, NULL);
  g_clear_pointer (&mouthpiece->inlet, qm_inlet_free);
  g_clear_pointer (&mouthpiece->decoder, qm_call_decoder_free);
  g_mutex_clear (&mouthpiece->lock);
  g_free (mouthpiece);
}
