#include "ui/phone/line/certificates.h"

#include <glib/gstdio.h>
#include <string.h>

#define OWN_FILE "agent.pem"
#define TRUSTED_FILE "cafile.pem"
#define CERTIFICATE_END "END CERTIFICATE-----"
#define KEY_END "PRIVATE KEY-----"

static gchar *
read_pem (const gchar *path, const gchar *marker, const gchar *what, GError **error)
{
  g_autofree gchar *text = NULL;

  if (!g_file_get_contents (path, &text, NULL, error))
    return NULL;
  /* OpenSSL would ask for the passphrase at the terminal. */
  if (strstr (text, marker) && !strstr (text, "ENCRYPTED"))
    return g_steal_pointer (&text);
  qm_settings_refuse (error, "%s must hold %s, as PEM and without a passphrase", path, what);
  return NULL;
}

static gboolean
write_pem (
    const gchar *folder, const gchar *name, const gchar *first, const gchar *second, GError **error)
{
  g_autofree gchar *path = g_build_filename (folder, name, NULL);
  g_autofree gchar *text = g_strjoin ("\n", first, second, NULL);

  return g_file_set_contents_full (path, text, -1, G_FILE_SET_CONTENTS_NONE, 0600, error);
}

gchar *
qm_certificates_lay_out (const QmSettings *phone, GError **error)
{
  const gchar *own_path = qm_settings_get_text (phone, "certificate");
  const gchar *key_path = qm_settings_get_text (phone, "private-key");
  const gchar *trusted_path = qm_settings_get_text (phone, "trusted-certificates");
  g_autofree gchar *own = read_pem (own_path, CERTIFICATE_END, "a certificate", error);
  g_autofree gchar *key =
      own ? read_pem (key_path ? key_path : own_path, KEY_END, "a private key", error) : NULL;
  g_autofree gchar *trusted =
      key ? read_pem (trusted_path, CERTIFICATE_END, "certificates", error) : NULL;
  gchar *folder = trusted ? g_dir_make_tmp ("quadmeet-tls-XXXXXX", error) : NULL;

  if (!folder)
    return NULL;

  /* Only the first of our certificates is read. The rest of its chain is sought among the trusted.
   */
  const gchar *chain = strstr (own, CERTIFICATE_END) + strlen (CERTIFICATE_END);

  if (write_pem (folder, OWN_FILE, own, key, error) &&
      write_pem (folder, TRUSTED_FILE, trusted, chain, error))
    return folder;
  qm_certificates_remove (folder);
  return NULL;
}

void
qm_certificates_remove (gchar *folder)
{
  g_autofree gchar *own = g_build_filename (folder, OWN_FILE, NULL);
  g_autofree gchar *trusted = g_build_filename (folder, TRUSTED_FILE, NULL);

  g_unlink (own);
  g_unlink (trusted);
  g_rmdir (folder);
  g_free (folder);
}
