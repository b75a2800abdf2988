#include "ui/phone/media/sdp.h"

#define OFFERED_PTIME 20
#define OFFERED_H264 "profile-level-id=42e01f;packetization-mode=1"
#define OPUS_EVENT_TYPE 110

static const gchar *const kinds[QM_N_STREAMS] = { "audio", "video" };

/* Unless the stream has that mapping already, or has used the number for another. */
static void
offer_type (QmStream *stream, guint type, QmPayload payload, guint clock_rate)
{
  for (guint other = 0; other < QM_PAYLOAD_TYPES; other++) {
    if (stream->types[other].payload == payload && stream->types[other].clock_rate == clock_rate)
      return;
  }
  if (stream->types[type].payload == QM_PAYLOAD_NONE)
    stream->types[type] = (QmMapping){ payload, clock_rate };
}

static void
offer_audio_types (QmStream *stream)
{
  for (QmPayload payload = QM_PAYLOAD_NONE + 1; payload < QM_N_PAYLOADS; payload++) {
    const QmPayloadFacts *facts = &qm_payloads[payload];

    if (!facts->is_video)
      offer_type (stream, facts->usual_type, payload, facts->clock_rate);
  }
  offer_type (stream, OPUS_EVENT_TYPE, QM_PAYLOAD_EVENT, qm_payloads[QM_PAYLOAD_OPUS].clock_rate);
}

static void
begin_stream (QmSession *session, gint kind, QmPayload codec, QmSrtpPolicy srtp)
{
  QmStream *stream = &session->streams[kind];
  guint n = session->n_lines++;

  stream->codec = codec;
  stream->receive_type = qm_payloads[codec].usual_type;
  stream->secure_profile = srtp == QM_SRTP_REQUIRED;
  if (srtp >= QM_SRTP_OFFERED)
    qm_crypto_choose (&stream->our_key, QM_CRYPTO_USUAL_SUITE, 1);
  session->lines[n].stream = kind;
  g_snprintf (session->lines[n].refusal, sizeof session->lines[n].refusal, "m=%s 0 RTP/%sAVP %u",
      kinds[kind], stream->secure_profile ? "S" : "", stream->receive_type);
}

void
qm_sdp_make_offer (const QmSession *session, QmSrtpPolicy srtp, QmSession *next)
{
  QmStream *audio = &next->streams[QM_AUDIO], *video = &next->streams[QM_VIDEO];

  *next = *session;
  if (next->n_lines == 0) {
    begin_stream (next, QM_AUDIO, QM_PAYLOAD_G722, srtp);
    audio->ptime = OFFERED_PTIME;

    begin_stream (next, QM_VIDEO, QM_PAYLOAD_H264, srtp);
    for (QmPayload codec = QM_PAYLOAD_H264; codec <= QM_PAYLOAD_VP8; codec++)
      offer_type (video, qm_payloads[codec].usual_type, codec, qm_payloads[codec].clock_rate);
    g_strlcpy (video->fmtp, OFFERED_H264, sizeof video->fmtp);
    video->has_pli = video->has_fir = TRUE;
  }
  offer_audio_types (audio);
  /* We never hold a call. */
  audio->sends = audio->receives = video->sends = video->receives = TRUE;
}

/* Both sides must name the same profile and mode. Nothing else of the caller's is repeated. */
static void
print_h264_parameters (const QmStream *stream, guint type, GString *sdp)
{
  g_autofree gchar *profile = qm_sdp_get_parameter (stream->fmtp, "profile-level-id");
  g_autofree gchar *mode = qm_sdp_get_parameter (stream->fmtp, "packetization-mode");

  g_string_append_printf (sdp, "a=fmtp:%u packetization-mode=%d", type, g_strcmp0 (mode, "1") == 0);
  if (profile && strlen (profile) == 6 && strspn (profile, G_CSET_DIGITS "abcdefABCDEF") == 6)
    g_string_append_printf (sdp, ";profile-level-id=%s", profile);
  g_string_append (sdp, "\r\n");
}

static void
print_type (const QmStream *stream, guint type, GString *sdp)
{
  QmPayload payload = stream->types[type].payload;

  g_string_append_printf (sdp, "a=rtpmap:%u %s/%u%s\r\n", type, qm_payloads[payload].name,
      stream->types[type].clock_rate, payload == QM_PAYLOAD_OPUS ? "/2" : "");
  if (payload == QM_PAYLOAD_EVENT)
    g_string_append_printf (sdp, "a=fmtp:%u 0-15\r\n", type);
  if (payload == QM_PAYLOAD_H264)
    print_h264_parameters (stream, type, sdp);
  if (stream->has_pli)
    g_string_append_printf (sdp, "a=rtcp-fb:%u nack pli\r\n", type);
  if (stream->has_fir)
    g_string_append_printf (sdp, "a=rtcp-fb:%u ccm fir\r\n", type);
}

/* The codec in use first. Some phones take the first events listed, so those at its rate lead. */
static guint
list_types (const QmStream *stream, guint *types)
{
  guint n = 0;

  types[n++] = stream->receive_type;
  for (QmPayload rank = QM_PAYLOAD_NONE + 1; rank <= QM_PAYLOAD_EVENT + 1; rank++) {
    for (guint type = 0; type < QM_PAYLOAD_TYPES; type++) {
      const QmMapping *mapping = &stream->types[type];
      gboolean is_last = mapping->payload == QM_PAYLOAD_EVENT &&
          mapping->clock_rate != qm_payloads[stream->codec].clock_rate;

      if (mapping->payload + is_last == rank && type != stream->receive_type)
        types[n++] = type;
    }
  }
  return n;
}

static void
print_stream (const QmStream *stream, const gchar *kind, guint port, GString *sdp)
{
  static const gchar *const directions[2][2] = { { "inactive", "recvonly" },
    { "sendonly", "sendrecv" } };
  guint types[QM_PAYLOAD_TYPES];
  guint n_types = list_types (stream, types);

  g_string_append_printf (sdp, "m=%s %u RTP/%sAVP%s", kind, port, stream->secure_profile ? "S" : "",
      stream->feedback_profile ? "F" : "");
  for (guint i = 0; i < n_types; i++)
    g_string_append_printf (sdp, " %u", types[i]);
  g_string_append (sdp, "\r\n");
  for (guint i = 0; i < n_types; i++)
    print_type (stream, types[i], sdp);

  if (stream->ptime)
    g_string_append_printf (sdp, "a=ptime:%u\r\n", stream->ptime);
  if (stream->rtcp_mux)
    g_string_append (sdp, "a=rtcp-mux\r\n");
  if (stream->our_key.suite)
    qm_crypto_print (&stream->our_key, sdp);
  g_string_append_printf (sdp, "a=%s\r\n", directions[stream->sends][stream->receives]);
}

gchar *
qm_sdp_print (const QmSession *session, const QmOrigin *origin)
{
  GString *sdp = g_string_new (NULL);
  gint family = strchr (origin->address, ':') ? 6 : 4;

  g_string_append_printf (sdp,
      "v=0\r\no=- %u %u IN IP%d %s\r\ns=quadmeet\r\nc=IN IP%d %s\r\nt=0 0\r\n", origin->id,
      origin->version, family, origin->address, family, origin->address);
  for (guint n = 0; n < session->n_lines; n++) {
    gint kind = session->lines[n].stream;

    if (kind >= 0 && origin->ports[kind])
      print_stream (&session->streams[kind], kinds[kind], origin->ports[kind], sdp);
    else
      g_string_append_printf (sdp, "%s\r\n", session->lines[n].refusal);
  }
  return g_string_free (sdp, FALSE);
}
