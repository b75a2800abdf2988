#include "ui/web/server/password.h"

#include <crypt.h>
#include <gnutls/crypto.h>
#include <gnutls/gnutls.h>
#include <string.h>

#include "ui/settings/settings.h"

#define SECRET_BYTES 24
#define SHA256_BYTES 32

static gchar *
hash_with (const gchar *password, const gchar *setting)
{
  g_autofree struct crypt_data *space = g_new0 (struct crypt_data, 1);

  return g_strdup (crypt_rn (password, setting, space, sizeof *space));
}

gchar *
qm_password_hash (const gchar *password, GError **error)
{
  gchar setting[CRYPT_GENSALT_OUTPUT_SIZE];

  if (!g_utf8_validate (password, -1, NULL) || strlen (password) > QM_PASSWORD_MAX_BYTES ||
      g_utf8_strlen (password, -1) < QM_PASSWORD_MIN_CHARACTERS) {
    qm_settings_refuse (error, "a password must be from %d characters to %d bytes of UTF-8",
        QM_PASSWORD_MIN_CHARACTERS, QM_PASSWORD_MAX_BYTES);
    return NULL;
  }

  gchar *hash = crypt_gensalt_rn ("$y$", 0, NULL, 0, setting, sizeof setting)
      ? hash_with (password, setting)
      : NULL;

  if (!hash)
    qm_settings_refuse (error, "this system's libcrypt cannot hash with yescrypt");
  return hash;
}

gboolean
qm_password_matches (const gchar *password, const gchar *hash)
{
  g_autofree gchar *made = hash_with (password, hash);

  return made && qm_secrets_match (made, hash);
}

gboolean
qm_password_is_hash (const gchar *text)
{
  return g_regex_match_simple (
      "^\\$y\\$[./0-9A-Za-z]+\\$[./0-9A-Za-z]+\\$[./0-9A-Za-z]{43}\\z", text, 0, 0);
}

gchar *
qm_secret_new (void)
{
  guint8 bytes[SECRET_BYTES];
  GString *secret = g_string_new (NULL);

  if (gnutls_rnd (GNUTLS_RND_KEY, bytes, sizeof bytes) < 0)
    g_error ("The system gives no random numbers");
  for (guint i = 0; i < sizeof bytes; i++)
    g_string_append_printf (secret, "%02x", bytes[i]);
  return g_string_free (secret, FALSE);
}

gboolean
qm_secrets_match (const gchar *secret, const gchar *other)
{
  guint8 digests[2][SHA256_BYTES];

  /* Digests have one length, whatever the secrets have. */
  return gnutls_hash_fast (GNUTLS_DIG_SHA256, secret, strlen (secret), digests[0]) == 0 &&
      gnutls_hash_fast (GNUTLS_DIG_SHA256, other, strlen (other), digests[1]) == 0 &&
      gnutls_memcmp (digests[0], digests[1], SHA256_BYTES) == 0;
}
