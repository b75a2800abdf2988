#include <sofia-sip/sdp.h>

#include "ui/phone/media/media.h"
#include "ui/phone/media/sdp.h"

#define USUAL_PTIME 20
#define MAX_PTIME 60
#define TOKEN "-A-Za-z0-9._+*"
#define MEDIA_LINE                                                                                 \
  "^m=([" TOKEN "]{1,31}) +([0-9]{1,5})(?:/[0-9]+)? +([A-Za-z][" TOKEN "/]{0,30}) +([" TOKEN       \
  "]{1,31})( [" TOKEN " ]*|)$"

G_DEFINE_AUTOPTR_CLEANUP_FUNC (sdp_parser_t, sdp_parser_free)

static gboolean
refuse (GError **error, const gchar *reason)
{
  g_set_error_literal (error, QM_MEDIA_ERROR, QM_MEDIA_ERROR_UNACCEPTABLE, reason);
  return FALSE;
}

gchar *
qm_sdp_get_parameter (const gchar *fmtp, const gchar *name)
{
  g_auto (GStrv) pairs = g_strsplit_set (fmtp ? fmtp : "", "; ", -1);
  gsize length = strlen (name);

  for (gchar **pair = pairs; *pair; pair++) {
    if (g_ascii_strncasecmp (*pair, name, length) == 0 && (*pair)[length] == '=')
      return g_strdup (*pair + length + 1);
  }
  return NULL;
}

/* Sofia-SIP loops for ever on a format that is no token, so the line is checked and written anew.
 * That also hides the F of a profile, which it does not know to be RTP. */
static gboolean
take_media_line (const gchar *line, QmSession *next, gboolean *has_feedback, GString *clean)
{
  g_auto (GStrv) words = g_regex_split_simple (MEDIA_LINE, line, G_REGEX_RAW, 0);

  if (next->n_lines == QM_SDP_MAX_LINES || g_strv_length (words) < 6)
    return FALSE;

  const gchar *kind = words[1], *port = words[2], *format = words[4], *more_formats = words[5];
  gchar *profile = words[3];
  guint n = next->n_lines++;

  next->lines[n].stream = -1;
  g_snprintf (
      next->lines[n].refusal, sizeof next->lines[n].refusal, "m=%s 0 %s %s", kind, profile, format);
  has_feedback[n] = g_str_has_suffix (profile, "AVPF");
  if (has_feedback[n])
    profile[strlen (profile) - 1] = '\0';
  g_string_append_printf (clean, "m=%s %s %s %s%s\r\n", kind, port, profile, format, more_formats);
  return TRUE;
}

/* Sofia-SIP is given only whole lines of the types that we read. It is strict about others that
 * phones get wrong, and can overrun or loop on a line that is malformed. */
static sdp_parser_t *
parse (const gchar *text, gsize length, QmSession *next, gboolean *has_feedback, GError **error)
{
  if (length == 0 || length > QM_SDP_MAX_SIZE) {
    refuse (error, "the SDP is empty, or longer than " G_STRINGIFY (QM_SDP_MAX_SIZE) " bytes");
    return NULL;
  }

  g_autofree gchar *copy = g_strndup (text, length);
  g_auto (GStrv) lines = g_strsplit_set (copy, "\r\n", -1);
  g_autoptr (GString) clean = g_string_new ("v=0\r\no=- 0 0 IN IP4 0.0.0.0\r\ns=-\r\nt=0 0\r\n");

  *next = (QmSession){ 0 };
  for (gchar **each = lines; *each; each++) {
    gchar *line = g_strstrip (*each);

    if (strlen (line) < 3 || line[1] != '=' || !strchr ("abcm", line[0]))
      continue;
    if (line[0] != 'm') {
      g_string_append_printf (clean, "%s\r\n", line);
    } else if (!take_media_line (line, next, has_feedback, clean)) {
      refuse (error, "the SDP has a malformed stream, or too many");
      return NULL;
    }
  }

  g_autoptr (sdp_parser_t) parser =
      sdp_parse (NULL, clean->str, (issize_t) clean->len, sdp_f_c_missing);

  if (!sdp_session (parser)) {
    refuse (error, "the SDP is malformed");
    return NULL;
  }
  return g_steal_pointer (&parser);
}

/* The number that @name starts with, or 0. */
static guint
get_number (const sdp_media_t *media, const gchar *name, guint max)
{
  const sdp_attribute_t *attribute = sdp_attribute_find (media->m_attributes, name);
  guint64 number =
      attribute && attribute->a_value ? g_ascii_strtoull (attribute->a_value, NULL, 10) : 0;

  return number <= max ? number : 0;
}

static gboolean
read_route (const sdp_media_t *media, QmStream *stream)
{
  const sdp_connection_t *connection = sdp_media_connections (media);

  if (!connection || !connection->c_address || media->m_port == 0 || media->m_port > G_MAXUINT16)
    return FALSE;

  gboolean is_nowhere =
      g_str_equal (connection->c_address, "0.0.0.0") || g_str_equal (connection->c_address, "::");

  g_strlcpy (stream->host, is_nowhere ? "" : connection->c_address, sizeof stream->host);
  stream->port = media->m_port;
  stream->rtcp_port = get_number (media, "rtcp", G_MAXUINT16);
  if (!stream->rtcp_port)
    stream->rtcp_port = (stream->port + 1) & G_MAXUINT16;
  stream->rtcp_mux = sdp_attribute_find (media->m_attributes, "rtcp-mux") != NULL;
  stream->sends = (media->m_mode & sdp_recvonly) && !is_nowhere;
  stream->receives = (media->m_mode & sdp_sendonly) != 0;
  return TRUE;
}

/* @offered is our key, if this is the answer to it. */
static gboolean
read_key (const sdp_media_t *media, QmSrtpPolicy srtp, const QmCrypto *offered, QmStream *stream)
{
  stream->secure_profile = media->m_proto == sdp_proto_srtp;
  for (const sdp_attribute_t *a = media->m_attributes; a && srtp != QM_SRTP_OFF; a = a->a_next) {
    QmCrypto key;

    if (g_ascii_strcasecmp (a->a_name, "crypto") == 0 && a->a_value &&
        qm_crypto_parse (&key, a->a_value) && (!offered || key.suite == offered->suite)) {
      stream->their_key = key;
      return TRUE;
    }
  }
  return !stream->secure_profile && srtp != QM_SRTP_REQUIRED;
}

/* 0 for what we cannot use. The first of the best is chosen. */
static guint
rate_codec (const sdp_rtpmap_t *map, QmPayload payload, gboolean is_video)
{
  if (payload == QM_PAYLOAD_NONE || payload == QM_PAYLOAD_EVENT ||
      qm_payloads[payload].is_video != is_video)
    return 0;
  if (payload != QM_PAYLOAD_H264)
    return 2;

  g_autofree gchar *mode = qm_sdp_get_parameter (map->rm_fmtp, "packetization-mode");

  if (!mode || g_str_equal (mode, "0"))
    return 1;
  return g_str_equal (mode, "1") ? 2 : 0;
}

static gboolean
has_payload (const QmStream *stream, QmPayload payload)
{
  for (guint type = 0; type < QM_PAYLOAD_TYPES; type++) {
    if (stream->types[type].payload == payload)
      return TRUE;
  }
  return FALSE;
}

static gboolean
read_codec (const sdp_media_t *media, const QmStream *offer, QmStream *stream)
{
  guint best = 0;

  for (const sdp_rtpmap_t *map = media->m_rtpmaps; map; map = map->rm_next) {
    QmPayload payload = qm_payload_find (map->rm_encoding, map->rm_rate);
    guint merit = rate_codec (map, payload, media->m_type == sdp_media_video);

    if (merit > best && (!offer || has_payload (offer, payload))) {
      best = merit;
      stream->codec = payload;
      stream->send_type = stream->receive_type = map->rm_pt;
      g_strlcpy (stream->fmtp, map->rm_fmtp ? map->rm_fmtp : "", sizeof stream->fmtp);
    }
    if (payload == QM_PAYLOAD_EVENT && media->m_type == sdp_media_audio)
      stream->types[map->rm_pt] = (QmMapping){ payload, map->rm_rate };
  }
  stream->types[stream->send_type] =
      (QmMapping){ stream->codec, qm_payloads[stream->codec].clock_rate };
  return best > 0;
}

/* The answerer may send whatever we offered. It should use our numbers, but many use their own,
 * and so those count too where ours mean nothing else. */
static void
add_offered_types (const QmStream *offer, QmStream *stream)
{
  for (guint type = 0; type < QM_PAYLOAD_TYPES; type++) {
    if (offer->types[type].payload == stream->codec)
      stream->receive_type = type;
    if (offer->types[type].payload && offer->types[type].payload != stream->types[type].payload)
      stream->types[type] = offer->types[type];
  }
}

static void
read_ptime (const sdp_media_t *media, QmStream *stream)
{
  guint wish = get_number (media, "ptime", 1000), limit = get_number (media, "maxptime", MAX_PTIME);

  wish = MIN (wish ? wish : USUAL_PTIME, limit ? limit : MAX_PTIME);
  stream->ptime = MAX (wish / 10 * 10, 10);
  /* Opus has no frames of 30 or 50 ms, and our G.722 is made 20 ms at a time. */
  if (stream->ptime > 10 && (stream->codec == QM_PAYLOAD_OPUS || stream->codec == QM_PAYLOAD_G722))
    stream->ptime = stream->ptime / 20 * 20;
}

static void
read_feedback (const sdp_media_t *media, QmStream *stream)
{
  for (const sdp_attribute_t *a = media->m_attributes; a; a = a->a_next) {
    if (g_ascii_strcasecmp (a->a_name, "rtcp-fb") != 0 || !a->a_value ||
        (a->a_value[0] != '*' && g_ascii_strtoull (a->a_value, NULL, 10) != stream->send_type))
      continue;
    stream->has_pli |= g_str_has_suffix (a->a_value, " nack pli");
    stream->has_fir |= g_str_has_suffix (a->a_value, " ccm fir");
  }
}

static guint
read_bitrate (const sdp_bandwidth_t *bandwidth)
{
  for (; bandwidth; bandwidth = bandwidth->b_next) {
    if (bandwidth->b_modifier != sdp_bw_x)
      return MIN (bandwidth->b_value, G_MAXINT);
    if (g_strcmp0 (bandwidth->b_modifier_name, "TIAS") == 0)
      return MIN (bandwidth->b_value / 1000, G_MAXINT);
  }
  return 0;
}

/* Returns why the stream is of no use, or NULL. @ours is its state before. */
static const gchar *
read_stream (const sdp_media_t *media, QmSrtpPolicy srtp, const QmStream *ours, gboolean is_answer,
    QmStream *stream)
{
  if (media->m_proto != sdp_proto_rtp && media->m_proto != sdp_proto_srtp)
    return "the audio is neither RTP nor SRTP with keys in the SDP";
  if (!read_route (media, stream))
    return "the audio is declined, or has no address";
  if (!read_codec (media, is_answer ? ours : NULL, stream))
    return "no audio codec is shared: G.711, G.722 or Opus is needed";
  if (!read_key (media, srtp, is_answer ? &ours->our_key : NULL, stream))
    return srtp == QM_SRTP_OFF ? "the caller needs SRTP, and \"srtp\" is off"
                               : "SRTP is required, and the caller gives no key that we can use";

  stream->our_key = ours->our_key;
  qm_crypto_choose (&stream->our_key, stream->their_key.suite, stream->their_key.tag);
  if (is_answer) {
    stream->rtcp_mux &= ours->rtcp_mux;
    add_offered_types (ours, stream);
  }
  if (media->m_type == sdp_media_audio) {
    read_ptime (media, stream);
  } else {
    read_feedback (media, stream);
    stream->bitrate =
        read_bitrate (media->m_bandwidths ? media->m_bandwidths : media->m_session->sdp_bandwidths);
  }
  return NULL;
}

static gboolean
read_session (const QmSession *ours, gboolean is_answer, QmSrtpPolicy srtp, const gchar *text,
    gsize length, QmSession *next, GError **error)
{
  gboolean has_feedback[QM_SDP_MAX_LINES] = { FALSE };
  g_autoptr (sdp_parser_t) parser = parse (text, length, next, has_feedback, error);
  const gchar *problem = "the SDP has no audio";

  if (!parser)
    return FALSE;

  const sdp_media_t *media = sdp_session (parser)->sdp_media;

  for (guint n = 0; media && n < next->n_lines; media = media->m_next, n++) {
    gint kind = media->m_type == sdp_media_video ? QM_VIDEO : QM_AUDIO;
    QmStream stream = { .feedback_profile = has_feedback[n] };

    if ((kind == QM_AUDIO && media->m_type != sdp_media_audio) || next->streams[kind].codec)
      continue;

    const gchar *flaw = read_stream (media, srtp, &ours->streams[kind], is_answer, &stream);

    if (!flaw) {
      next->streams[kind] = stream;
      next->lines[n].stream = kind;
    } else if (kind == QM_AUDIO) {
      problem = flaw;
    }
  }
  return next->streams[QM_AUDIO].codec || refuse (error, problem);
}

gboolean
qm_sdp_read_offer (const QmSession *session, QmSrtpPolicy srtp, const gchar *text, gsize length,
    QmSession *next, GError **error)
{
  return read_session (session, FALSE, srtp, text, length, next, error);
}

gboolean
qm_sdp_read_answer (const QmSession *offer, QmSrtpPolicy srtp, const gchar *text, gsize length,
    QmSession *next, GError **error)
{
  if (!read_session (offer, TRUE, srtp, text, length, next, error))
    return FALSE;

  /* Some phones leave out what they decline, but our next offer must have every line again. */
  next->n_lines = offer->n_lines;
  for (guint n = 0; n < offer->n_lines; n++) {
    next->lines[n] = offer->lines[n];
    if (offer->lines[n].stream >= 0 && !next->streams[offer->lines[n].stream].codec)
      next->lines[n].stream = -1;
  }
  return TRUE;
}
