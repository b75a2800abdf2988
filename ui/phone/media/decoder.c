#include "ui/phone/media/decoder.h"

#include <gst/rtp/rtp.h>

#include "ui/media/elements.h"
#include "ui/phone/media/coder.h"
#include "ui/phone/media/sorter.h"

/* A packet is stamped at its arrival, though its sound is older. This much is given back, and the
 * rest is a margin for the work on its way. */
#define HEAD_START (10 * G_TIME_SPAN_MILLISECOND)

struct _QmCallDecoder {
  const QmPayloadFacts *facts;
  QmCoder *coder;
  QmCallDecoderFunc on_sound;
  gpointer data;

  QmSplicer splicer;
  QmSorter sorter;
  guint16 last_played;
  guint n_played, n_lost; /* atomic */
};

void
qm_call_decoder_take (QmCallDecoder *decoder, GstBuffer *packet, QmRtpNumbers numbers, gint64 now)
{
  gint64 time = qm_splicer_take (&decoder->splicer, &numbers, now);
  QmSound sound = { packet, numbers.sequence, MAX (time - HEAD_START, 0),
    qm_splicer_get_packet_time (&decoder->splicer) };
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;

  if (gst_rtp_buffer_map (packet, GST_MAP_READWRITE, &rtp)) {
    gst_rtp_buffer_set_ssrc (&rtp, numbers.source);
    gst_rtp_buffer_set_seq (&rtp, numbers.sequence);
    gst_rtp_buffer_set_timestamp (&rtp, numbers.timestamp);
    gst_rtp_buffer_set_payload_type (&rtp, decoder->facts->usual_type);
    gst_rtp_buffer_unmap (&rtp);
  }
  if (!qm_sorter_put (&decoder->sorter, &sound))
    gst_buffer_unref (packet);
}

void
qm_call_decoder_skip (QmCallDecoder *decoder, QmRtpNumbers numbers)
{
  qm_splicer_skip (&decoder->splicer, &numbers);
}

static void
play (QmCallDecoder *decoder, const QmSound *sound)
{
  if (g_atomic_int_add (&decoder->n_played, 1) > 0)
    g_atomic_int_add (&decoder->n_lost, (guint16) (sound->sequence - decoder->last_played - 1));
  decoder->last_played = sound->sequence;
  GST_BUFFER_PTS (sound->packet) = sound->time * GST_USECOND;
  GST_BUFFER_DTS (sound->packet) = GST_CLOCK_TIME_NONE;
  qm_coder_push (decoder->coder, sound->packet);
}

/* What rtpjitterbuffer tells a depayloader. */
static void
conceal (QmCallDecoder *decoder, const QmSound *loss)
{
  GstStructure *news = gst_structure_new ("GstRTPPacketLost", "seqnum", G_TYPE_UINT, loss->sequence,
      "timestamp", G_TYPE_UINT64, loss->time * GST_USECOND, "duration", G_TYPE_UINT64,
      loss->duration * GST_USECOND, NULL);

  qm_coder_push_event (decoder->coder, gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM, news));
}

gint64
qm_call_decoder_run (QmCallDecoder *decoder, gint64 now)
{
  QmSound sound;

  while (qm_sorter_pop (&decoder->sorter, now, &sound)) {
    if (sound.packet)
      play (decoder, &sound);
    else
      conceal (decoder, &sound);
  }
  return qm_sorter_get_deadline (&decoder->sorter);
}

/* Ahead of quaddtmf, which would delay the sound. */
static GstPadProbeReturn
hand_out (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  QmCallDecoder *decoder = data;
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  if (caps)
    decoder->on_sound (info->data, caps, decoder->data);
  return GST_PAD_PROBE_OK;
}

static GstCaps *
packet_caps_new (const QmPayloadFacts *facts)
{
  g_autofree gchar *name = g_ascii_strup (facts->name, -1);

  /* Mono from the start, as opusdec leaks when it has to fall back to that. */
  return gst_caps_new_simple ("application/x-rtp", "media", G_TYPE_STRING, "audio", "encoding-name",
      G_TYPE_STRING, name, "clock-rate", G_TYPE_INT, facts->clock_rate, "payload", G_TYPE_INT,
      facts->usual_type, "sprop-stereo", G_TYPE_STRING, "0", NULL);
}

QmCallDecoder *
qm_call_decoder_new (QmPayload codec, gint64 patience, QmCallDecoderFunc on_sound,
    QmBranchFunc on_message, gpointer data, GError **error)
{
  const QmPayloadFacts *facts = &qm_payloads[codec];
  GstElement *pipeline =
      qm_elements_parse (error, "%s ! quaddtmf name=keys remove=false", facts->decoder);

  if (!pipeline)
    return NULL;

  QmCallDecoder *decoder = g_new (QmCallDecoder, 1);
  g_autoptr (GstCaps) caps = packet_caps_new (facts);
  g_autoptr (GstElement) keys = gst_bin_get_by_name (GST_BIN (pipeline), "keys");
  g_autoptr (GstPad) decoded = gst_element_get_static_pad (keys, "sink");

  gst_pad_add_probe (decoded, GST_PAD_PROBE_TYPE_BUFFER, hand_out, decoder, NULL);
  *decoder = (QmCallDecoder){ facts, qm_coder_new (pipeline, caps, NULL, on_message, data),
    on_sound, data, .splicer.clock_rate = facts->clock_rate, .sorter.patience = patience };
  return decoder;
}

void
qm_call_decoder_free (QmCallDecoder *decoder)
{
  qm_sorter_clear (&decoder->sorter, (GDestroyNotify) gst_buffer_unref);
  qm_coder_free (decoder->coder);
  g_free (decoder);
}

QmBranch *
qm_call_decoder_get_branch (QmCallDecoder *decoder)
{
  return qm_coder_get_branch (decoder->coder);
}

void
qm_call_decoder_count (QmCallDecoder *decoder, guint *n_played, guint *n_lost)
{
  *n_played = g_atomic_int_get (&decoder->n_played);
  *n_lost = g_atomic_int_get (&decoder->n_lost);
}
