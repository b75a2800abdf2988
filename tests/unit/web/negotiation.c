/* What the room makes of a browser's offer and candidates, and of the keys for STUN and TURN. */

#include "tests/helpers/pipeline.h"
#include "ui/room/events.h"
#include "ui/web/rtc/ice.h"
#include "ui/web/rtc/offer.h"
#include "ui/web/rtc/resend.h"

#define FINGERPRINT "00:01:02:03:04:05:06:07:08:09:0A:0B:0C:0D:0E:0F:10:11:12:13"
#define OFFER                                                                                      \
  "v=0\r\na=fingerprint:sha-1 " FINGERPRINT "\r\n"                                                 \
  "m=audio 9 UDP/TLS/RTP/SAVPF 0 109\r\na=ice-ufrag:user\r\na=ice-pwd:0123456789abcdefghijkl\r\n"  \
  "a=candidate:1 1 udp 1 printer.local 9 typ host\r\n"                                             \
  "a=mid:0\r\na=rtpmap:0 PCMU/8000\r\na=rtpmap:109 opus/48000/2\r\na=ssrc:11 cname:x\r\n"          \
  "m=video 9 UDP/TLS/RTP/SAVPF 126 120\r\na=rtpmap:126 H264/90000\r\na=rtpmap:120 VP8/90000\r\n"   \
  "a=mid:1\r\n"
#define CANDIDATE(host) "candidate:1 1 udp 2122260223 " host " 50000 typ host generation 0"

static void
test_offer_is_rebuilt (void)
{
  g_autoptr (QmOffer) offer = qm_offer_read (OFFER, TRUE);
  g_autofree gchar *text = gst_sdp_message_as_text (offer->sdp);

  g_assert_cmpuint (offer->payload_types[QM_TRACK_AUDIO], ==, 109);
  g_assert_cmpuint (offer->payload_types[QM_TRACK_VIDEO], ==, 120);
  g_assert_nonnull (strstr (text, FINGERPRINT));
  g_assert_nonnull (strstr (text, "a=ssrc:11 "));
  g_assert_null (strstr (text, "H264"));
  g_assert_null (strstr (text, "candidate"));
}

static void
test_viewer_cannot_send (void)
{
  g_autoptr (QmOffer) offer = qm_offer_read (OFFER "a=sendrecv\r\n", FALSE);
  g_autofree gchar *text = gst_sdp_message_as_text (offer->sdp);

  g_assert_nonnull (strstr (text, "a=recvonly"));
  g_assert_null (strstr (text, "a=sendrecv"));
}

static gboolean
offer_holds (const gchar *sdp, const gchar *part)
{
  g_autoptr (QmOffer) offer = qm_offer_read (sdp, TRUE);
  g_autofree gchar *text = gst_sdp_message_as_text (offer->sdp);

  return strstr (text, part) != NULL;
}

static void
test_guest_need_not_send (void)
{
  g_assert_false (offer_holds (OFFER, "a=recvonly"));
  g_assert_true (offer_holds (OFFER "a=recvonly\r\n", "a=recvonly"));
}

static void
test_resending_is_kept_if_offered (void)
{
  g_assert_true (offer_holds (OFFER "a=fmtp:127 apt=126\r\na=fmtp:124 apt=120\r\n", " 120 124\r"));
  g_assert_true (offer_holds (OFFER "a=fmtp:124 apt=120;rtx-time=3000\r\n", "124 rtx/90000"));
  g_assert_false (offer_holds (OFFER "a=fmtp:127 apt=126\r\n", "rtx"));
  g_assert_false (offer_holds (OFFER "a=fmtp:109 apt=120\r\n", "rtx"));
}

/* How many of a flood of requests reach @sender. */
static guint
count_requests (GstElement *sender)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (sender, "src");
  guint before, after;

  g_object_get (sender, "num-rtx-requests", &before, NULL);
  for (guint i = 0; i < 2 * QM_RESEND_BURST; i++) {
    gst_pad_send_event (pad,
        gst_event_new_custom (GST_EVENT_CUSTOM_UPSTREAM,
            gst_structure_from_string (
                "GstRTPRetransmissionRequest,seqnum=(uint)1,ssrc=(uint)1", NULL)));
  }
  g_object_get (sender, "num-rtx-requests", &after, NULL);
  return after - before;
}

static void
test_resending_is_bounded (void)
{
  static const guint8 packet[] = { 0x80, 96, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1 };
  g_autoptr (GstElement) sender = gst_object_ref_sink (
      gst_parse_launch ("rtprtxsend payload-type-map=\"map,96=(uint)97\"", NULL));
  g_autoptr (GstPad) sink = gst_element_get_static_pad (sender, "sink");
  GstSegment segment;

  qm_resend_limit (sender);
  gst_element_set_state (sender, GST_STATE_PLAYING);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_send_event (sink, gst_event_new_stream_start ("test"));
  gst_pad_send_event (sink, gst_event_new_segment (&segment));
  gst_pad_chain (sink, gst_buffer_new_memdup (packet, sizeof packet));
  g_assert_cmpuint (count_requests (sender), ==, QM_RESEND_BURST);
  gst_pad_chain (sink, gst_buffer_new_memdup (packet, sizeof packet));
  g_assert_cmpuint (count_requests (sender), ==, 1);
  gst_element_set_state (sender, GST_STATE_NULL);
}

static void
test_bad_offers_are_refused (void)
{
  static const gchar *const changes[][2] = { { OFFER, "" }, { "VP8", "VP9" }, { "opus", "G722" },
    { "mid:1", "mid:0" }, { "mid:1", "mid:1 2" }, { "rtpmap:120", "rtpmap:109" },
    { "rtpmap:120", "rtpmap:999" }, { "ufrag:user", "ufrag:us\ner" }, { FINGERPRINT, "00" },
    { "m=audio", "m=video" }, { "a=mid:1\r\n", "a=mid:1\r\nm=application 9\r\n" } };

  for (guint i = 0; i < G_N_ELEMENTS (changes); i++) {
    g_autoptr (GString) text = g_string_new (OFFER);

    g_assert_cmpuint (g_string_replace (text, changes[i][0], changes[i][1], 1), ==, 1);
    g_assert_null (qm_offer_read (text->str, TRUE));
  }
}

static QmSettings *
web_new (const gchar *key, const gchar *value)
{
  extern const QmFeature qm_rtc_feature;
  QmSettings *web = qm_settings_new ("web", 1, "/");

  qm_settings_add_keys (web, qm_rtc_feature.sections->keys);
  g_assert_true (!key || qm_settings_set (web, key, value, 2, NULL));
  return web;
}

static void
test_candidates (void)
{
  g_autoptr (QmSettings) plain = web_new (NULL, NULL);
  g_autoptr (QmSettings) web = web_new ("stun", "stun://stun.example");

  g_assert_false (qm_ice_wants_candidate (plain, CANDIDATE ("192.0.2.7")));
  g_assert_true (qm_ice_wants_candidate (web, CANDIDATE ("192.0.2.7")));
  g_assert_true (qm_ice_wants_candidate (web, CANDIDATE ("2001:db8::7")));
  g_assert_false (qm_ice_wants_candidate (web, CANDIDATE ("abc.local")));
  g_assert_false (qm_ice_wants_candidate (web, CANDIDATE ("face.cafe")));
  g_assert_false (qm_ice_wants_candidate (web, CANDIDATE ("127.0.0.1")));
  g_assert_false (qm_ice_wants_candidate (web, CANDIDATE ("192.0.2.7") "\n"));
}

static void
test_servers (void)
{
  static const gchar *const cases[][3] = {
    { NULL, NULL, "" },
    { "stun", "stun://stun.example", "{'urls':'stun:stun.example:3478'}" },
    { "turn", "turns://me:a%40b@[2001:db8::1]?transport=tcp",
        "{'urls':'turns:[2001:db8::1]:5349?transport=tcp','username':'me','credential':'a@b'}" },
    { "turn", "turn://turn.example", "" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (QmSettings) web = web_new (cases[i][0], cases[i][1]);
    g_autoptr (JsonObject) message = json_object_new ();
    g_autofree gchar *expected = g_strdup_printf ("{'servers':[%s]}", cases[i][2]);

    json_object_set_array_member (message, "servers", qm_ice_list_servers (web));

    g_autofree gchar *text = qm_json_to_text (message);

    g_assert_cmpstr (g_strdelimit (text, "\"", '\''), ==, expected);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/negotiation/offer-is-rebuilt", test_offer_is_rebuilt);
  g_test_add_func ("/negotiation/viewer-cannot-send", test_viewer_cannot_send);
  g_test_add_func ("/negotiation/guest-need-not-send", test_guest_need_not_send);
  g_test_add_func ("/negotiation/resending-is-kept-if-offered", test_resending_is_kept_if_offered);
  g_test_add_func ("/negotiation/resending-is-bounded", test_resending_is_bounded);
  g_test_add_func ("/negotiation/bad-offers-are-refused", test_bad_offers_are_refused);
  g_test_add_func ("/negotiation/candidates", test_candidates);
  g_test_add_func ("/negotiation/servers", test_servers);
  return g_test_run ();
}
