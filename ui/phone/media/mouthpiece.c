/*   transport's thread                      jitter buffer's thread
 *   packet -+- splicer - rtpjitterbuffer -- decoder -+- quaddtmf
 *           +- events                                +- inlet
 *
 * The jitter buffer puts packets in order and finds the lost ones, but holds none that is next in
 * line. The meeting then delays each caller by as much as that caller's packets have needed. */

#include "ui/phone/media/mouthpiece.h"

#include <gst/rtp/rtp.h>

#include "mixer/dtmf/keys.h"
#include "ui/media/branch.h"
#include "ui/media/elements.h"
#include "ui/media/inlet.h"
#include "ui/phone/media/events.h"
#include "ui/phone/media/splicer.h"

/* A packet is stamped at its arrival, though its sound is older. This much is given back, and the
 * rest is a margin for the threads on its way. */
#define HEAD_START (10 * GST_MSECOND)
/* A longer loss is left silent. */
#define MAX_CONCEALED (200 * GST_MSECOND)
/* A caller cannot have the decoder made anew more often. */
#define MIN_CODEC_TIME G_TIME_SPAN_SECOND

struct _QmMouthpiece {
  QmTransport *transport;
  guint jitter_ms;
  const QmMediaCallbacks *callbacks;
  gpointer data;

  QmOutlet *voice;
  QmStation *station;
  QmInlet *inlet;

  /* The main thread changes these only while it is not the transport's receiver. */
  QmMapping types[QM_PAYLOAD_TYPES];
  gboolean receives;
  QmPayload codec;
  QmBranch *branch;
  GstPad *feed;

  /* The transport's thread only. */
  QmSplicer splicer;
  QmEvents events;
  gint64 next_codec_time;

  GMutex lock;
  QmPresses presses; /* guarded by the lock */
};

static gint64
get_time (void)
{
  return (gint64) GST_TIME_AS_USECONDS (qm_room_time ());
}

/* The main thread gets it in on_message(). */
static void
post (QmMouthpiece *mouthpiece, const gchar *name, gint value)
{
  GstElement *pipeline = qm_branch_get_pipeline (mouthpiece->branch);

  gst_element_post_message (pipeline,
      gst_message_new_application (
          NULL, gst_structure_new (name, "value", G_TYPE_INT, value, NULL)));
}

static void
take_event (QmMouthpiece *mouthpiece, GstRTPBuffer *rtp, guint clock_rate, gint64 now)
{
  QmEventPacket packet = { gst_rtp_buffer_get_ssrc (rtp), gst_rtp_buffer_get_timestamp (rtp),
    gst_rtp_buffer_get_marker (rtp), clock_rate, gst_rtp_buffer_get_payload (rtp),
    gst_rtp_buffer_get_payload_len (rtp) };
  gboolean is_new;
  gchar key = qm_events_take (&mouthpiece->events, &packet, now, &is_new);

  g_mutex_lock (&mouthpiece->lock);
  if (is_new)
    is_new = qm_presses_take (&mouthpiece->presses, key, QM_PRESS_EVENT, 0, now);
  else if (key)
    qm_presses_hold (&mouthpiece->presses, key, now);
  g_mutex_unlock (&mouthpiece->lock);
  if (is_new)
    post (mouthpiece, "key", key);
}

/* Returns whether the packet is for the decoder. */
static gboolean
sort_packet (QmMouthpiece *mouthpiece, GstRTPBuffer *rtp, gint64 now)
{
  const QmMapping *mapping = &mouthpiece->types[gst_rtp_buffer_get_payload_type (rtp)];
  QmRtpNumbers numbers = { gst_rtp_buffer_get_ssrc (rtp), gst_rtp_buffer_get_seq (rtp),
    gst_rtp_buffer_get_timestamp (rtp) };
  gboolean is_wanted = mouthpiece->receives && gst_rtp_buffer_get_payload_len (rtp) > 0;

  if (mapping->payload == mouthpiece->codec && is_wanted) {
    qm_splicer_take (&mouthpiece->splicer, &numbers, now);
    gst_rtp_buffer_set_ssrc (rtp, numbers.source);
    gst_rtp_buffer_set_seq (rtp, numbers.sequence);
    gst_rtp_buffer_set_timestamp (rtp, numbers.timestamp);
    gst_rtp_buffer_set_payload_type (rtp, qm_payloads[mouthpiece->codec].usual_type);
    return TRUE;
  }

  qm_splicer_skip (&mouthpiece->splicer, &numbers);
  if (mapping->payload == QM_PAYLOAD_EVENT) {
    take_event (mouthpiece, rtp, mapping->clock_rate, now);
  } else if (mapping->payload && is_wanted && now >= mouthpiece->next_codec_time) {
    mouthpiece->next_codec_time = now + MIN_CODEC_TIME;
    post (mouthpiece, "codec", mapping->payload);
  }
  return FALSE;
}

static void
take_packet (GstBuffer *packet, gboolean is_rtcp, gpointer data)
{
  QmMouthpiece *mouthpiece = data;
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
  gboolean is_sound = FALSE;

  if (!is_rtcp && gst_rtp_buffer_map (packet, GST_MAP_READWRITE, &rtp)) {
    is_sound =
        sort_packet (mouthpiece, &rtp, (gint64) GST_TIME_AS_USECONDS (GST_BUFFER_DTS (packet)));
    gst_rtp_buffer_unmap (&rtp);
  }
  if (is_sound) {
    GST_BUFFER_DTS (packet) -= MIN (HEAD_START, GST_BUFFER_DTS (packet));
    gst_pad_push (mouthpiece->feed, packet);
  } else {
    gst_buffer_unref (packet);
  }
}

static gboolean
is_new_press (QmMouthpiece *mouthpiece, gchar key, QmPressWay way, gint64 age)
{
  g_mutex_lock (&mouthpiece->lock);
  gboolean is_new = qm_presses_take (&mouthpiece->presses, key, way, age, get_time ());
  g_mutex_unlock (&mouthpiece->lock);

  return is_new;
}

void
qm_mouthpiece_press (QmMouthpiece *mouthpiece, gchar key, QmPressWay way, gint64 age)
{
  if (!is_new_press (mouthpiece, key, way, age))
    return;

  /* After the presses that are on the bus, but not by it: a branch that is still starting drops
   * messages, and a BYE could overtake one. */
  if (mouthpiece->branch)
    qm_branch_catch_up (mouthpiece->branch);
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
      post (mouthpiece, "key", qm_dtmf_key (value));
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_APPLICATION &&
      gst_structure_get_int (structure, "value", &value)) {
    if (gst_structure_has_name (structure, "key"))
      mouthpiece->callbacks->key ((gchar) value, mouthpiece->data);
    else
      set_codec (mouthpiece, value);
  }
}

static GstPadProbeReturn
drop_long_loss (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  GstClockTime duration;

  if (gst_event_has_name (info->data, "GstRTPPacketLost") &&
      gst_structure_get_clock_time (gst_event_get_structure (info->data), "duration", &duration) &&
      (duration < GST_MSECOND || duration > MAX_CONCEALED))
    return GST_PAD_PROBE_DROP;
  return GST_PAD_PROBE_OK;
}

/* A bare pad, where an appsrc would cost each packet another thread's wake-up. */
static GstPad *
make_feed (GstElement *jitter_buffer, const QmPayloadFacts *facts)
{
  GstPad *feed = gst_object_ref_sink (gst_pad_new ("feed", GST_PAD_SRC));
  g_autoptr (GstPad) sink = gst_element_get_static_pad (jitter_buffer, "sink");
  g_autofree gchar *name = g_ascii_strup (facts->name, -1);
  g_autoptr (GstCaps) caps = gst_caps_new_simple ("application/x-rtp", "media", G_TYPE_STRING,
      "audio", "encoding-name", G_TYPE_STRING, name, "clock-rate", G_TYPE_INT, facts->clock_rate,
      "payload", G_TYPE_INT, facts->usual_type, NULL);
  GstSegment segment;

  /* Mono from the start, as opusdec leaks when it has to fall back to that. */
  gst_caps_set_simple (caps, "sprop-stereo", G_TYPE_STRING, "0", NULL);

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_set_active (feed, TRUE);

  GstEvent *events[] = { gst_event_new_stream_start ("caller"), gst_event_new_caps (caps),
    gst_event_new_segment (&segment) };

  for (guint i = 0; i < G_N_ELEMENTS (events); i++) {
    gst_pad_store_sticky_event (feed, events[i]);
    gst_event_unref (events[i]);
  }
  gst_pad_link_full (feed, sink, GST_PAD_LINK_CHECK_NOTHING);
  return feed;
}

static void
stop_decoding (QmMouthpiece *mouthpiece)
{
  qm_transport_set_receiver (mouthpiece->transport, NULL, NULL);
  if (mouthpiece->inlet)
    qm_inlet_set_outlet (mouthpiece->inlet, NULL);
  g_clear_object (&mouthpiece->voice);
  gst_clear_object (&mouthpiece->feed);
  g_clear_pointer (&mouthpiece->branch, qm_branch_free);
}

static gboolean
start_decoding (QmMouthpiece *mouthpiece, GError **error)
{
  const QmPayloadFacts *facts = &qm_payloads[mouthpiece->codec];
  GstElement *pipeline = qm_elements_parse (error,
      "rtpjitterbuffer name=jitter latency=%u do-lost=true faststart-min-packets=1 ! %s ! "
      "quaddtmf name=keys remove=false ! fakesink sync=false async=false enable-last-sample=false",
      mouthpiece->jitter_ms, facts->decoder);

  if (!pipeline)
    return FALSE;
  mouthpiece->branch = qm_branch_new (pipeline, on_message, mouthpiece);

  GstElement *jitter_buffer = qm_branch_get_child (mouthpiece->branch, "jitter");
  g_autoptr (GstPad) ordered = gst_element_get_static_pad (jitter_buffer, "src");
  g_autoptr (GstPad) keys =
      gst_element_get_static_pad (qm_branch_get_child (mouthpiece->branch, "keys"), "sink");
  g_autoptr (GstPad) decoded = gst_pad_get_peer (keys);

  gst_pad_add_probe (ordered, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, drop_long_loss, NULL, NULL);
  mouthpiece->feed = make_feed (jitter_buffer, facts);
  mouthpiece->splicer = (QmSplicer){ facts->clock_rate };
  mouthpiece->voice = qm_outlet_new (decoded);
  if (mouthpiece->inlet)
    qm_inlet_set_outlet (mouthpiece->inlet, mouthpiece->voice);
  qm_branch_play (mouthpiece->branch);
  return TRUE;
}

static void
set_codec (QmMouthpiece *mouthpiece, QmPayload codec)
{
  g_autoptr (GError) error = NULL;

  if (codec != mouthpiece->codec || !mouthpiece->branch) {
    stop_decoding (mouthpiece);
    mouthpiece->codec = codec;
    if (!start_decoding (mouthpiece, &error)) {
      mouthpiece->callbacks->lost (error->message, mouthpiece->data);
      return;
    }
  }
  qm_transport_set_receiver (mouthpiece->transport, take_packet, mouthpiece);
}

void
qm_mouthpiece_configure (QmMouthpiece *mouthpiece, const QmStream *stream)
{
  qm_transport_set_receiver (mouthpiece->transport, NULL, NULL);
  memcpy (mouthpiece->types, stream->types, sizeof stream->types);
  /* What a phone sends while it holds the call is music, and not for the meeting. */
  mouthpiece->receives = stream->receives && stream->sends;
  set_codec (mouthpiece, stream->codec);
}

void
qm_mouthpiece_connect (QmMouthpiece *mouthpiece, QmStation *station)
{
  if (station == mouthpiece->station)
    return;
  g_clear_pointer (&mouthpiece->inlet, qm_inlet_free);
  mouthpiece->station = station;
  if (station) {
    mouthpiece->inlet = qm_inlet_new (station, "audio");
    /* The meeting still takes the tones out, but we count them. */
    g_object_set (qm_station_get_pad (station, "audio"), "keypad", FALSE, NULL);
    qm_inlet_set_outlet (mouthpiece->inlet, mouthpiece->voice);
  }
}

void
qm_mouthpiece_describe (QmMouthpiece *mouthpiece, JsonObject *row)
{
  g_autoptr (GstStructure) stats = NULL;
  guint64 n_played = 0, n_lost = 0;

  if (mouthpiece->branch) {
    g_object_get (qm_branch_get_child (mouthpiece->branch, "jitter"), "stats", &stats, NULL);
    gst_structure_get_uint64 (stats, "num-pushed", &n_played);
    gst_structure_get_uint64 (stats, "num-lost", &n_lost);
  }
  json_object_set_int_member (row, "packets", (gint64) n_played);
  json_object_set_int_member (row, "lost", (gint64) n_lost);
}

QmMouthpiece *
qm_mouthpiece_new (
    QmTransport *transport, guint jitter_ms, const QmMediaCallbacks *callbacks, gpointer data)
{
  QmMouthpiece *mouthpiece = g_new (QmMouthpiece, 1);

  *mouthpiece = (QmMouthpiece){ transport, jitter_ms, callbacks, data };
  g_mutex_init (&mouthpiece->lock);
  return mouthpiece;
}

void
qm_mouthpiece_free (QmMouthpiece *mouthpiece)
{
  qm_mouthpiece_connect (mouthpiece, NULL);
  stop_decoding (mouthpiece);
  g_mutex_clear (&mouthpiece->lock);
  g_free (mouthpiece);
}
