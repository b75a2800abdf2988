#include "ui/web/rtc/offer.h"

#include <stdlib.h>

#define PAYLOAD_TYPE "(9[6-9]|1[01][0-9]|12[0-7])"
#define SSRC "[1-9][0-9]{0,9}"
#define ICE_CHARACTER "[A-Za-z0-9+/]"

static const struct {
  const gchar *media, *codec;
} tracks[] = {
  [QM_TRACK_AUDIO] = { "audio", "opus/48000/2" },
  [QM_TRACK_VIDEO] = { "video", "VP8/90000" },
};

/* The first group of @pattern, in the first line of @text that is "a=" and the pattern. */
static gchar *
find (const gchar *text, const gchar *pattern)
{
  g_autofree gchar *line = g_strdup_printf ("^a=%s$", pattern);
  g_autoptr (GRegex) regex = g_regex_new (
      line, G_REGEX_MULTILINE | G_REGEX_CASELESS | G_REGEX_RAW | G_REGEX_NEWLINE_CRLF, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  return g_regex_match (regex, text, 0, &match) ? g_match_info_fetch (match, 1) : NULL;
}

/* The tracks are bundled, so the first of each attribute holds for both. */
static gchar *
describe_transport (const gchar *text)
{
  g_autofree gchar *user = find (text, "ice-ufrag:(" ICE_CHARACTER "{4,256})");
  g_autofree gchar *password = find (text, "ice-pwd:(" ICE_CHARACTER "{22,256})");
  g_autofree gchar *fingerprint =
      find (text, "fingerprint:(sha-[0-9]{1,3} [0-9A-F]{2}(:[0-9A-F]{2}){19,63})");

  if (!user || !password || !fingerprint)
    return NULL;
  return g_strdup_printf ("c=IN IP4 0.0.0.0\r\na=ice-ufrag:%s\r\na=ice-pwd:%s\r\n"
                          "a=ice-options:trickle\r\na=fingerprint:%s\r\na=setup:actpass\r\n"
                          "a=rtcp-mux\r\na=rtcp-rsize\r\n",
      user, password, fingerprint);
}

/* 0 if @section has no such line. */
static guint
find_type (const gchar *section, const gchar *attribute, const gchar *value)
{
  g_autofree gchar *pattern = g_strconcat (attribute, ":" PAYLOAD_TYPE " ", value, NULL);
  g_autofree gchar *type = find (section, pattern);

  return type ? strtoul (type, NULL, 10) : 0;
}

/* The payload type in which lost video is sent again (RFC 4588), or 0. */
static guint
find_resend_type (const gchar *section, const QmOffer *offer)
{
  const guint *taken = offer->payload_types;
  g_autofree gchar *original = g_strdup_printf ("apt=%u(;.*)?", taken[QM_TRACK_VIDEO]);
  guint type = find_type (section, "fmtp", original);

  return type == taken[QM_TRACK_AUDIO] || type == taken[QM_TRACK_VIDEO] ? 0 : type;
}

static void
append_track (GString *sdp, const QmOffer *offer, QmTrack track, const gchar *section,
    const gchar *transport, gboolean may_send)
{
  guint type = offer->payload_types[track];
  guint resend_type = track == QM_TRACK_VIDEO ? find_resend_type (section, offer) : 0;
  g_autofree gchar *ssrc = find (section, "ssrc:(" SSRC ") .*");
  g_autofree gchar *only_receives = find (section, "(recvonly)");
  gboolean sends = may_send && !only_receives;

  g_string_append_printf (sdp, "m=%s 9 UDP/TLS/RTP/SAVPF %u", tracks[track].media, type);
  if (resend_type)
    g_string_append_printf (sdp, " %u", resend_type);
  g_string_append_printf (sdp, "\r\n%sa=%s\r\n", transport, sends ? "sendrecv" : "recvonly");
  g_string_append_printf (sdp, "a=rtpmap:%u %s\r\n", type, tracks[track].codec);
  if (track == QM_TRACK_AUDIO)
    g_string_append_printf (sdp, "a=fmtp:%u useinbandfec=1\r\n", type);
  else
    g_string_append_printf (sdp, "a=rtcp-fb:%u nack pli\r\na=rtcp-fb:%u ccm fir\r\n", type, type);
  if (resend_type) {
    g_string_append_printf (sdp,
        "a=rtcp-fb:%u nack\r\na=rtpmap:%u rtx/90000\r\na=fmtp:%u apt=%u\r\n", type, resend_type,
        resend_type, type);
  }
  if (sends && ssrc)
    g_string_append_printf (sdp, "a=ssrc:%s cname:browser\r\n", ssrc);
}

QmOffer *
qm_offer_read (const gchar *text, gboolean may_send)
{
  g_auto (GStrv) sections = g_strsplit (text, "\nm=", QM_N_TRACKS + 2);
  g_autofree gchar *transport = describe_transport (text);
  g_autoptr (GString) sdp = g_string_new (NULL);
  g_autoptr (GString) head =
      g_string_new ("v=0\r\no=- 1 1 IN IP4 0.0.0.0\r\ns=-\r\nt=0 0\r\na=group:BUNDLE");
  g_autofree gchar *last_id = NULL;
  QmOffer offer = { NULL };

  if (!transport || g_strv_length (sections) != QM_N_TRACKS + 1)
    return NULL;

  for (QmTrack track = 0; track < QM_N_TRACKS; track++) {
    g_autofree gchar *section = g_strconcat (sections[track + 1], "\n", NULL);
    g_autofree gchar *id = find (section, "mid:([A-Za-z0-9_-]{1,16})");

    offer.payload_types[track] = find_type (section, "rtpmap", tracks[track].codec);
    if (!offer.payload_types[track] || !g_str_has_prefix (section, tracks[track].media) || !id ||
        g_strcmp0 (id, last_id) == 0)
      return NULL;
    append_track (sdp, &offer, track, section, transport, may_send);
    g_string_append_printf (sdp, "a=mid:%s\r\n", id);
    g_string_append_printf (head, " %s", id);
    g_free (last_id);
    last_id = g_steal_pointer (&id);
  }
  if (offer.payload_types[QM_TRACK_AUDIO] == offer.payload_types[QM_TRACK_VIDEO])
    return NULL;

  g_string_append_printf (head, "\r\n%s", sdp->str);
  gst_sdp_message_new_from_text (head->str, &offer.sdp);
  return g_memdup2 (&offer, sizeof offer);
}

void
qm_offer_free (QmOffer *offer)
{
  gst_sdp_message_free (offer->sdp);
  g_free (offer);
}
