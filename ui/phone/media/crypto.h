/* SRTP, with keys that are exchanged in SDP (RFC 4568). */

#pragma once

#include <glib.h>

#define QM_CRYPTO_MAX_KEY 46
/* What encryption may add to a packet. */
#define QM_CRYPTO_TRAILER 160

/* One direction's key, as in an "a=crypto" line. All zero for none. */
typedef struct {
  guint suite; /* from 1 */
  guint tag;
  guint8 key[QM_CRYPTO_MAX_KEY]; /* and salt */
} QmCrypto;

/* The one that every phone with SRTP has. */
#define QM_CRYPTO_USUAL_SUITE 1

/* FALSE unless we can do all that the attribute's @value asks. */
gboolean qm_crypto_parse (QmCrypto *crypto, const gchar *value);
void qm_crypto_print (const QmCrypto *crypto, GString *sdp);

/* Makes a new key, unless @crypto has one for @suite. */
void qm_crypto_choose (QmCrypto *crypto, guint suite, guint tag);
gboolean qm_crypto_equal (const QmCrypto *crypto, const QmCrypto *other);

typedef struct _QmCipher QmCipher;

/* Make and free ciphers on the main thread. One that could not be set up lets nothing through. */
QmCipher *qm_cipher_new (const QmCrypto *crypto, gboolean encrypts);
void qm_cipher_free (QmCipher *cipher);

/* In place. FALSE for a packet that is forged or replayed. */
gboolean qm_cipher_apply (QmCipher *cipher, guint8 *packet, gsize *size, gboolean is_rtcp);
