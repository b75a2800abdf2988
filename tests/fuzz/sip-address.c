/* Addresses, URIs and callers' names, as the telephone line reads them. */

#include "tests/fuzz/fuzz.h"
#include "ui/phone/line/address.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autofree gchar *text = g_strndup (size ? (const gchar *) data : "", size);
  g_autofree gchar *name = qm_sip_text_clean (text);
  g_autoptr (GInetSocketAddress) endpoint = qm_endpoint_parse (text);
  g_autoptr (QmSipUri) uri = qm_sip_uri_parse (text);

  g_assert_true (g_utf8_validate (name, -1, NULL));
  g_assert_null (strpbrk (name, "\r\n\033"));
  if (endpoint)
    g_assert_cmpuint (g_inet_socket_address_get_port (endpoint), >, 0);
  if (uri) {
    g_assert_nonnull (uri->host);
    g_assert_null (strpbrk (uri->text, "\r\n <>?\""));
  }
  return 0;
}
