#include "ui/phone/media/crypto.h"

#include <srtp2/srtp.h>
#include <sys/random.h>

#define KEY_METHOD "inline:"
#define REPLAY_WINDOW 1024
/* libsrtp keeps a context for each source that it has seen. */
#define MAX_SOURCES 16

G_STATIC_ASSERT (QM_CRYPTO_TRAILER >= SRTP_MAX_TRAILER_LEN + 4);

static const struct {
  const gchar *name;
  gsize key_size;
  void (*set_rtp) (srtp_crypto_policy_t *policy);
  void (*set_rtcp) (srtp_crypto_policy_t *policy);
} suites[] = {
  [QM_CRYPTO_USUAL_SUITE] = { "AES_CM_128_HMAC_SHA1_80", 30, srtp_crypto_policy_set_rtp_default,
      srtp_crypto_policy_set_rtcp_default },
  { "AES_CM_128_HMAC_SHA1_32", 30, srtp_crypto_policy_set_aes_cm_128_hmac_sha1_32,
      srtp_crypto_policy_set_rtcp_default },
  { "AES_256_CM_HMAC_SHA1_80", 46, srtp_crypto_policy_set_aes_cm_256_hmac_sha1_80,
      srtp_crypto_policy_set_aes_cm_256_hmac_sha1_80 },
  { "AEAD_AES_128_GCM", 28, srtp_crypto_policy_set_aes_gcm_128_16_auth,
      srtp_crypto_policy_set_aes_gcm_128_16_auth },
  { "AEAD_AES_256_GCM", 44, srtp_crypto_policy_set_aes_gcm_256_16_auth,
      srtp_crypto_policy_set_aes_gcm_256_16_auth },
};

struct _QmCipher {
  srtp_t session;
  gboolean encrypts;
  guint32 sources[MAX_SOURCES]; /* in network order, the latest first */
  guint n_sources;
};

/* "inline:KEY[|LIFETIME]". A colon further on would be a key index, which we do not send. */
static gboolean
parse_key (QmCrypto *crypto, const gchar *text)
{
  if (!g_str_has_prefix (text, KEY_METHOD))
    return FALSE;
  text += strlen (KEY_METHOD);
  if (strchr (text, ':'))
    return FALSE;

  g_autofree gchar *bare = g_strndup (text, strcspn (text, "|="));
  g_autofree gchar *padded = g_strconcat (bare, &"==="[(strlen (bare) + 3) % 4], NULL);
  gsize size;
  g_autofree guint8 *key = g_base64_decode (padded, &size);

  if (size != suites[crypto->suite].key_size)
    return FALSE;
  memcpy (crypto->key, key, size);
  return TRUE;
}

gboolean
qm_crypto_parse (QmCrypto *crypto, const gchar *value)
{
  g_auto (GStrv) words = g_strsplit (value, " ", 5);
  guint n_words = g_strv_length (words);
  QmCrypto parsed = { 0 };
  guint64 tag;

  if (n_words < 3 || n_words > 4 || (n_words == 4 && !g_str_has_prefix (words[3], "WSH=")) ||
      !g_ascii_string_to_unsigned (words[0], 10, 0, 999999999, &tag, NULL))
    return FALSE;
  parsed.tag = tag;
  for (guint suite = 1; suite < G_N_ELEMENTS (suites); suite++) {
    if (g_ascii_strcasecmp (words[1], suites[suite].name) == 0)
      parsed.suite = suite;
  }
  if (!parsed.suite || !parse_key (&parsed, words[2]))
    return FALSE;
  *crypto = parsed;
  return TRUE;
}

void
qm_crypto_print (const QmCrypto *crypto, GString *sdp)
{
  g_autofree gchar *key = g_base64_encode (crypto->key, suites[crypto->suite].key_size);

  g_string_append_printf (
      sdp, "a=crypto:%u %s " KEY_METHOD "%s\r\n", crypto->tag, suites[crypto->suite].name, key);
}

void
qm_crypto_choose (QmCrypto *crypto, guint suite, guint tag)
{
  if (suite != crypto->suite) {
    *crypto = (QmCrypto){ suite };
    if (suite && getentropy (crypto->key, suites[suite].key_size) != 0)
      g_error ("the kernel gives no random numbers");
  }
  crypto->tag = tag;
}

gboolean
qm_crypto_equal (const QmCrypto *crypto, const QmCrypto *other)
{
  return crypto->suite == other->suite && memcmp (crypto->key, other->key, sizeof other->key) == 0;
}

QmCipher *
qm_cipher_new (const QmCrypto *crypto, gboolean encrypts)
{
  static gboolean is_set_up;
  QmCipher *cipher = g_new0 (QmCipher, 1);
  QmCrypto copy = *crypto;
  srtp_policy_t policy = {
    .ssrc.type = encrypts ? ssrc_any_outbound : ssrc_any_inbound,
    .key = copy.key,
    .window_size = REPLAY_WINDOW,
  };

  /* This fails harmlessly if one of GStreamer's plugins has done it. */
  if (!is_set_up)
    srtp_init ();
  is_set_up = TRUE;

  cipher->encrypts = encrypts;
  suites[crypto->suite].set_rtp (&policy.rtp);
  suites[crypto->suite].set_rtcp (&policy.rtcp);
  if (srtp_create (&cipher->session, &policy) != srtp_err_status_ok)
    cipher->session = NULL;
  return cipher;
}

void
qm_cipher_free (QmCipher *cipher)
{
  if (cipher->session)
    srtp_dealloc (cipher->session);
  g_free (cipher);
}

static void
note_source (QmCipher *cipher, const guint8 *field)
{
  guint32 source;
  guint i = 0;

  memcpy (&source, field, sizeof source);
  while (i < cipher->n_sources && cipher->sources[i] != source)
    i++;
  if (i == MAX_SOURCES)
    srtp_remove_stream (cipher->session, cipher->sources[--i]);
  cipher->n_sources = MAX (cipher->n_sources, i + 1);
  memmove (cipher->sources + 1, cipher->sources, i * sizeof source);
  cipher->sources[0] = source;
}

gboolean
qm_cipher_apply (QmCipher *cipher, guint8 *packet, gsize *size, gboolean is_rtcp)
{
  srtp_err_status_t (*apply) (srtp_t, void *, int *) = cipher->encrypts
      ? (is_rtcp ? srtp_protect_rtcp : srtp_protect)
      : (is_rtcp ? srtp_unprotect_rtcp : srtp_unprotect);
  gint length = (gint) *size;

  if (!cipher->session || apply (cipher->session, packet, &length) != srtp_err_status_ok)
    return FALSE;
  if (!cipher->encrypts)
    note_source (cipher, packet + (is_rtcp ? 4 : 8));
  *size = length;
  return TRUE;
}
