/* Fuzzes offer and answer, and the body of an INFO. Whatever we answer must itself be readable. */

#include "ui/phone/media/sdp.h"
#include "tests/fuzz/fuzz.h"
#include "ui/phone/media/info.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  static const QmOrigin origin = { "192.0.2.1", { 5000, 5002 } };
  static const QmSession fresh;
  const gchar *text = (const gchar *) data;
  QmSession ours, next;
  QmInfo info;

  if (qm_sdp_read_offer (&fresh, QM_SRTP_ACCEPTED, text, size, &ours, NULL)) {
    g_autofree gchar *answer = qm_sdp_print (&ours, &origin);

    g_assert_true (
        qm_sdp_read_offer (&fresh, QM_SRTP_ACCEPTED, answer, strlen (answer), &next, NULL));
  }
  qm_sdp_make_offer (&fresh, QM_SRTP_OFFERED, &ours);
  if (qm_sdp_read_answer (&ours, QM_SRTP_OFFERED, text, size, &next, NULL))
    g_free (qm_sdp_print (&next, &origin));

  qm_info_parse (&info, "application/dtmf-relay", text, size);
  qm_info_parse (&info, "application/dtmf", text, size);
  return 0;
}
