/* What the room makes of a video phone's limits, requests and damage. */

#include "tests/helpers/pipeline.h"
#include "ui/common/wait.h"
#include "ui/phone/media/sdp.h"
#include "ui/phone/video/feedback.h"
#include "ui/phone/video/fmtp.h"
#include "ui/phone/video/session.h"

static void
test_picture_fits_the_phone (void)
{
  const struct {
    const gchar *fmtp;
    QmCodec codec;
    guint bitrate;
    gint width, rate;
  } cases[] = {
    { "packetization-mode=1; PROFILE-LEVEL-ID=42e01f", QM_CODEC_H264, 0, 1280, 30 },
    { "profile-level-id=42801e", QM_CODEC_H264, 0, 640, 30 },
    { "profile-level-id=42800d", QM_CODEC_H264, 0, 320, 30 },
    { "profile-level-id=428016;max-fs=3600;max-mbps=108000", QM_CODEC_H264, 0, 1280, 30 },
    { "profile-level-id=42e01f", QM_CODEC_H264, 384, 640, 15 },
    { "profile-level-id=nonsense;max-fs=-1;;=", QM_CODEC_H264, 0, 176, 10 },
    { "", QM_CODEC_VP8, 0, 1280, 30 },
    { "max-fs=1200;max-fr=15", QM_CODEC_VP8, 0, 640, 15 },
    { "max-fs=1", QM_CODEC_VP8, 1, 176, 10 },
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

/* A camera that makes no key frame unasked, and two sessions that face each other. */
typedef struct {
  TestPipeline *camera;
  QmOutlet *encoded;
  QmTransport *transports[2];
  QmVideoSession *sender, *receiver;
  gboolean has_failed;
  gint n_key_frames, n_pictures, n_to_damage; /* atomic */
} Link;

static GstPadProbeReturn
count_and_damage (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Link *link = data;

  if (!GST_BUFFER_FLAG_IS_SET (info->data, GST_BUFFER_FLAG_DELTA_UNIT))
    g_atomic_int_inc (&link->n_key_frames);
  if (g_atomic_int_get (&link->n_to_damage) > 0) {
    info->data = gst_buffer_make_writable (info->data);
    gst_buffer_memset (info->data, 8, 0xa5, gst_buffer_get_size (info->data) - 8);
    g_atomic_int_add (&link->n_to_damage, -1);
  }
  return GST_PAD_PROBE_OK;
}

static void
count_picture (GstSample *picture, gpointer link)
{
  g_atomic_int_inc (&((Link *) link)->n_pictures);
}

static void
note_failure (GstMessage *message, gpointer link)
{
  ((Link *) link)->has_failed |= GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR;
}

static void
link_open (Link *link, QmCodec codec, gint width)
{
  g_autoptr (GInetAddress) here = g_inet_address_new_loopback (G_SOCKET_FAMILY_IPV4);
  QmVideoFormat format = { codec, 96, 96, "", .jitter_ms = 200 };

  for (guint i = 0; i < 2; i++)
    link->transports[i] = qm_transport_open (here, here, 16384, 17383, NULL);
  for (guint i = 0; i < 2; i++) {
    guint port = qm_transport_get_port (link->transports[1 - i]);

    qm_transport_configure (link->transports[i],
        &(QmStream){ .host = "127.0.0.1", .port = port, .rtcp_port = port + 1 });
  }
  link->camera = test_pipeline_new (
      "videotestsrc is-live=true ! video/x-raw,format=I420,width=%d,height=48 ! %s name=encoder ! %s ! fakesink",
      width,
      codec == QM_CODEC_VP8 ? "vp8enc deadline=1 keyframe-mode=disabled"
                            : "x264enc tune=zerolatency key-int-max=100000",
      codec == QM_CODEC_VP8 ? "video/x-vp8" : "video/x-h264,stream-format=byte-stream");

  GstPad *frames = test_pipeline_pad (link->camera, "encoder", "src");

  gst_pad_add_probe (frames, GST_PAD_PROBE_TYPE_BUFFER, count_and_damage, link, NULL);
  link->encoded = qm_outlet_new (frames);
  link->sender =
      qm_video_session_new (&format, link->transports[0], FALSE, note_failure, link, NULL);
  link->receiver =
      qm_video_session_new (&format, link->transports[1], TRUE, note_failure, link, NULL);
  qm_outlet_subscribe (qm_video_session_get_picture (link->receiver), count_picture, link);
  qm_video_session_send (link->sender, link->encoded);
  qm_pipeline_keep_room_time (link->camera);
  test_pipeline_play (link->camera);
}

static void
link_close (Link *link)
{
  qm_video_session_free (link->sender);
  qm_video_session_free (link->receiver);
  g_assert_true (qm_branches_wait (GST_TIME_AS_USECONDS (TEST_PATIENCE)));
  g_object_unref (link->encoded);
  test_pipeline_free (link->camera);
  qm_transport_close (link->transports[0]);
  qm_transport_close (link->transports[1]);
}

static gboolean
is_positive (gpointer count)
{
  return g_atomic_int_get ((gint *) count) > 0;
}

static gboolean
is_zero (gpointer count)
{
  return !is_positive (count);
}

#define await(is_done, data)                                                                       \
  g_assert_true (qm_wait_until (is_done, data, GST_TIME_AS_USECONDS (TEST_PATIENCE)))

static void
assert_request_brings_picture (Link *link, gboolean by_pli)
{
  g_atomic_int_set (&link->n_key_frames, 0);
  qm_video_session_ask_for_key_frame (link->receiver, by_pli);
  await (is_positive, &link->n_key_frames);
  g_atomic_int_set (&link->n_pictures, 0);
  await (is_positive, &link->n_pictures);
}

static void
test_key_frame_mends_damage (void)
{
  for (QmCodec codec = QM_CODEC_H264; codec <= QM_CODEC_VP8; codec++) {
    Link link = { 0 };

    link_open (&link, codec, 64);
    await (is_positive, &link.n_pictures);
    assert_request_brings_picture (&link, FALSE);
    g_atomic_int_set (&link.n_to_damage, 10);
    await (is_zero, &link.n_to_damage);
    assert_request_brings_picture (&link, TRUE);
    g_assert_false (link.has_failed);
    link_close (&link);
  }
}

static void
test_huge_picture_is_not_decoded (void)
{
  for (QmCodec codec = QM_CODEC_H264; codec <= QM_CODEC_VP8; codec++) {
    Link link = { 0 };

    link_open (&link, codec, 2048);
    await (is_positive, &link.has_failed);
    g_assert_cmpint (g_atomic_int_get (&link.n_pictures), ==, 0);
    link_close (&link);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/phones/picture-fits-the-phone", test_picture_fits_the_phone);
  g_test_add_func ("/phones/only-requests-want-key-frames", test_only_requests_want_key_frames);
  g_test_add_func ("/phones/key-frame-mends-damage", test_key_frame_mends_damage);
  g_test_add_func ("/phones/huge-picture-is-not-decoded", test_huge_picture_is_not_decoded);
  return g_test_run ();
}
