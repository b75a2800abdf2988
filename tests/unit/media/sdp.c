#include "ui/phone/media/sdp.h"

#define HEAD "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\n"
#define AUDIO HEAD "m=audio 4000 RTP/AVP 0\r\n"
#define KEY "a=crypto:2 AES_CM_128_HMAC_SHA1_32 inline:AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwd"

static const QmOrigin origin = { "2001:db8::1", { 5000, 5002 } };
static const QmSession fresh;

static const struct {
  const gchar *name, *offer;
  const gchar *expected; /* in the answer; NULL for a refusal */
  QmSrtpPolicy srtp;
} cases[] = {
  { "first-shared-codec", HEAD "m=audio 4000 RTP/AVP 18 8 0", "m=audio 5000 RTP/AVP 8\r\n" },
  { "no-shared-codec", HEAD "m=audio 4000 RTP/AVP 18" },
  { "events-at-the-codecs-rate",
      HEAD "m=audio 4000 RTP/AVP 96 97 120\na=rtpmap:96 OPUS/48000/2\n"
           "a=rtpmap:97 telephone-event/8000\na=rtpmap:120 telephone-event/48000",
      "RTP/AVP 96 120 97\r\n" },
  { "ptime", AUDIO "a=ptime:30", "a=ptime:30" },
  { "hold", AUDIO "a=sendonly", "a=recvonly" },
  { "hold-of-the-session", HEAD "a=inactive\nm=audio 4000 RTP/AVP 0", "a=inactive" },
  { "hold-by-address", AUDIO "c=IN IP4 0.0.0.0", "a=recvonly" },
  { "ipv6", AUDIO "c=IN IP6 2001:db8::2", "c=IN IP6 2001:db8::1" },
  { "other-streams", HEAD "m=image 9 udptl t38\nm=audio 4000 RTP/AVP 0\nm=audio 4002 RTP/AVP 8",
      "a=sendrecv\r\nm=audio 0 RTP/AVP 8\r\n" },
  { "video",
      AUDIO "m=video 4002 RTP/AVPF 97 98\na=rtpmap:97 H264/90000\na=rtpmap:98 H264/90000\n"
            "a=fmtp:98 profile-level-id=42801f; packetization-mode=1\na=rtcp-fb:* nack pli",
      "m=video 5002 RTP/AVPF 98\r\na=rtpmap:98 H264/90000\r\n"
      "a=fmtp:98 packetization-mode=1;profile-level-id=42801f\r\na=rtcp-fb:98 nack pli" },
  { "srtp-on-avp", AUDIO KEY, "a=crypto:2 AES_CM_128_HMAC_SHA1_32 inline:", QM_SRTP_ACCEPTED },
  { "srtp-required", AUDIO, NULL, QM_SRTP_REQUIRED },
  { "srtp-off", HEAD "m=audio 4000 RTP/SAVP 0\n" KEY },
  { "srtp-unencrypted", AUDIO KEY " UNENCRYPTED_SRTP", NULL, QM_SRTP_REQUIRED },
  { "dtls", HEAD "m=audio 4000 UDP/TLS/RTP/SAVPF 0" },
  { "format-with-a-slash", AUDIO "m=image 9 udptl /t38" },
  { "malformed-stream", HEAD "m=image 9 udptl \"" },
};

static void
test_answer (gconstpointer index)
{
  guint i = GPOINTER_TO_UINT (index);
  g_autoptr (GError) error = NULL;
  QmSession next;

  qm_sdp_read_offer (&fresh, cases[i].srtp, cases[i].offer, strlen (cases[i].offer), &next, &error);
  if (!cases[i].expected) {
    g_assert_nonnull (error);
    return;
  }
  g_assert_no_error (error);

  g_autofree gchar *answer = qm_sdp_print (&next, &origin);

  if (!strstr (answer, cases[i].expected))
    g_assert_cmpstr (answer, ==, cases[i].expected);
}

static void
test_later_offers_keep_lines_and_key (void)
{
  const gchar *answer = HEAD "m=audio 4000 RTP/SAVP 8\na=crypto:1 AES_CM_128_HMAC_SHA1_80 "
                             "inline:AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwd";
  QmSession first, agreed, second;

  qm_sdp_make_offer (&fresh, QM_SRTP_REQUIRED, &first);
  g_assert_true (
      qm_sdp_read_answer (&first, QM_SRTP_REQUIRED, answer, strlen (answer), &agreed, NULL));
  qm_sdp_make_offer (&agreed, QM_SRTP_REQUIRED, &second);
  g_assert_true (qm_crypto_equal (&first.streams[0].our_key, &second.streams[0].our_key));

  g_autofree gchar *offer = qm_sdp_print (&second, &origin);

  g_assert_nonnull (strstr (offer, "m=audio 5000 RTP/SAVP 8 9 111 0 101 110\r\n"));
  g_assert_nonnull (strstr (offer, "m=video 0 RTP/SAVP 96\r\n"));
}

static void
test_our_numbers_outrank_the_answers (void)
{
  const gchar *answer = HEAD "m=audio 4000 RTP/AVP 96 111\na=rtpmap:96 opus/48000/2\n"
                             "a=rtpmap:111 telephone-event/48000";
  QmSession offer, agreed;
  const QmStream *audio = &agreed.streams[QM_AUDIO];

  qm_sdp_make_offer (&fresh, QM_SRTP_OFF, &offer);
  g_assert_true (qm_sdp_read_answer (&offer, QM_SRTP_OFF, answer, strlen (answer), &agreed, NULL));
  g_assert_cmpuint (audio->send_type, ==, 96);
  g_assert_cmpint (audio->types[111].payload, ==, QM_PAYLOAD_OPUS);
  g_assert_cmpint (audio->types[96].payload, ==, QM_PAYLOAD_OPUS);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *path = g_strconcat ("/sdp/answer/", cases[i].name, NULL);

    g_test_add_data_func (path, GUINT_TO_POINTER (i), test_answer);
  }
  g_test_add_func ("/sdp/later-offers-keep-lines-and-key", test_later_offers_keep_lines_and_key);
  g_test_add_func ("/sdp/our-numbers-outrank-the-answers", test_our_numbers_outrank_the_answers);
  return g_test_run ();
}
