/* What the room makes of a video phone's limits and requests. */

#include "tests/helpers/pipeline.h"
#include "ui/phone/video/feedback.h"
#include "ui/phone/video/fmtp.h"

static void
test_picture_fits_the_phone (void)
{
  const struct {
    QmCodec codec;
    const gchar *fmtp;
    guint bitrate;
    gint width, rate;
  } cases[] = {
    { QM_CODEC_H264, "packetization-mode=1; PROFILE-LEVEL-ID=42e01f", 0, 1280, 30 },
    { QM_CODEC_H264, "profile-level-id=42801e", 0, 640, 30 },
    { QM_CODEC_H264, "profile-level-id=42800d", 0, 320, 30 },
    { QM_CODEC_H264, "profile-level-id=428016;max-fs=3600;max-mbps=108000", 0, 1280, 30 },
    { QM_CODEC_H264, "profile-level-id=42e01f", 384, 640, 15 },
    { QM_CODEC_H264, "profile-level-id=nonsense;max-fs=-1;;=", 0, 176, 10 },
    { QM_CODEC_VP8, "", 0, 1280, 30 },
    { QM_CODEC_VP8, "max-fs=1200;max-fr=15", 0, 640, 15 },
    { QM_CODEC_VP8, "max-fs=1", 1, 176, 10 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    QmEncoding encoding = qm_fmtp_choose_encoding (
        &(QmVideoFormat){ cases[i].codec, .fmtp = cases[i].fmtp, .bitrate = cases[i].bitrate });

    g_assert_cmpint (encoding.width, ==, cases[i].width);
    g_assert_cmpint (encoding.rate, ==, cases[i].rate);
  }
}

/* Takes @request, whose second packet is the one that asks. */
static void
assert_asks (GstBuffer *request)
{
  const gsize report_size = 8;
  guint8 bytes[64];
  gsize size = gst_buffer_extract (request, 0, bytes, sizeof bytes);

  g_assert_true (qm_feedback_wants_key_frame (bytes, size));
  g_assert_true (qm_feedback_wants_key_frame (bytes + report_size, size - report_size));
  g_assert_false (qm_feedback_wants_key_frame (bytes, report_size + 3));
  gst_buffer_unref (request);
}

static void
test_only_requests_want_key_frames (void)
{
  const guint8 old_fir[] = { 0x80, 192, 0, 1, 0, 0, 0, 1 };
  const guint8 bandwidth[] = { 0x8f, 206, 0, 0 };
  const guint8 overlong[] = { 0x80, 201, 0xff, 0xff, 0x81, 206, 0, 0 };

  assert_asks (qm_feedback_new_pli (1, 2));
  assert_asks (qm_feedback_new_fir (1, 2, 3));
  g_assert_true (qm_feedback_wants_key_frame (old_fir, sizeof old_fir));
  g_assert_false (qm_feedback_wants_key_frame (bandwidth, sizeof bandwidth));
  g_assert_false (qm_feedback_wants_key_frame (overlong, sizeof overlong));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/phones/picture-fits-the-phone", test_picture_fits_the_phone);
  g_test_add_func ("/phones/only-requests-want-key-frames", test_only_requests_want_key_frames);
  return g_test_run ();
}
