#include "ui/web/server/certificate.h"

#include <gnutls/crypto.h>
#include <gnutls/x509.h>
#include <string.h>

#include "ui/common/state-folder.h"
#include "ui/settings/settings.h"

#define DAY ((time_t) 24 * 60 * 60)
/* The longest that Apple's devices accept. */
#define DAYS_VALID 825
#define DAYS_TO_SPARE 30

static gboolean
add_name (gnutls_x509_crt_t certificate, const gchar *name)
{
  g_autoptr (GInetAddress) address = g_inet_address_new_from_string (name);

  if (address)
    return gnutls_x509_crt_set_subject_alt_name (certificate, GNUTLS_SAN_IPADDRESS,
               g_inet_address_to_bytes (address), g_inet_address_get_native_size (address),
               GNUTLS_FSAN_APPEND) == 0;
  return gnutls_x509_crt_set_subject_alt_name (
             certificate, GNUTLS_SAN_DNSNAME, name, strlen (name), GNUTLS_FSAN_APPEND) == 0;
}

static gboolean
fill_in (gnutls_x509_crt_t certificate, gnutls_x509_privkey_t key, const gchar *host)
{
  static const gchar subject[] = "quadmeet";
  time_t now = time (NULL);
  guint8 serial[16] = { 1 }; /* so that it is positive */

  return gnutls_rnd (GNUTLS_RND_NONCE, serial + 1, sizeof serial - 1) == 0 &&
      gnutls_x509_crt_set_version (certificate, 3) == 0 &&
      gnutls_x509_crt_set_serial (certificate, serial, sizeof serial) == 0 &&
      gnutls_x509_crt_set_activation_time (certificate, now - DAY) == 0 &&
      gnutls_x509_crt_set_expiration_time (certificate, now + (DAYS_VALID - 1) * DAY) == 0 &&
      gnutls_x509_crt_set_dn_by_oid (
          certificate, GNUTLS_OID_X520_COMMON_NAME, 0, subject, strlen (subject)) == 0 &&
      gnutls_x509_crt_set_key (certificate, key) == 0 &&
      gnutls_x509_crt_set_basic_constraints (certificate, FALSE, -1) == 0 &&
      gnutls_x509_crt_set_key_purpose_oid (certificate, GNUTLS_KP_TLS_WWW_SERVER, FALSE) == 0 &&
      add_name (certificate, host) && add_name (certificate, g_get_host_name ()) &&
      add_name (certificate, "localhost") && add_name (certificate, "127.0.0.1") &&
      gnutls_x509_crt_sign2 (certificate, certificate, key, GNUTLS_DIG_SHA256, 0) == 0;
}

static gchar *
make_pem (const gchar *host)
{
  gnutls_x509_privkey_t key = NULL;
  gnutls_x509_crt_t certificate = NULL;
  gnutls_datum_t secret = { 0 }, public = { 0 };
  gboolean made = gnutls_x509_privkey_init (&key) == 0 &&
      gnutls_x509_crt_init (&certificate) == 0 &&
      gnutls_x509_privkey_generate (
          key, GNUTLS_PK_ECDSA, GNUTLS_CURVE_TO_BITS (GNUTLS_ECC_CURVE_SECP256R1), 0) == 0 &&
      fill_in (certificate, key, host) &&
      gnutls_x509_crt_export2 (certificate, GNUTLS_X509_FMT_PEM, &public) == 0 &&
      gnutls_x509_privkey_export2_pkcs8 (
          key, GNUTLS_X509_FMT_PEM, NULL, GNUTLS_PKCS_PLAIN, &secret) == 0;
  gchar *pem = made ? g_strconcat ((gchar *) public.data, (gchar *) secret.data, NULL) : NULL;

  gnutls_free (public.data);
  gnutls_free (secret.data);
  gnutls_x509_crt_deinit (certificate);
  gnutls_x509_privkey_deinit (key);
  return pem;
}

static gboolean
will_last (GTlsCertificate *certificate)
{
  g_autoptr (GDateTime) end = g_tls_certificate_get_not_valid_after (certificate);

  return end && g_date_time_to_unix (end) > time (NULL) + DAYS_TO_SPARE * DAY;
}

GTlsCertificate *
qm_certificate_keep (const gchar *path, const gchar *host, GError **error)
{
  g_autoptr (GTlsCertificate) kept = g_tls_certificate_new_from_file (path, NULL);

  if (kept && will_last (kept))
    return g_steal_pointer (&kept);

  g_autofree gchar *pem = make_pem (host);

  if (!pem) {
    qm_settings_refuse (error, "cannot make a certificate for %s. Set \"certificate\"", host);
    return NULL;
  }
  return qm_state_write (path, pem, error) ? g_tls_certificate_new_from_pem (pem, -1, error) : NULL;
}
