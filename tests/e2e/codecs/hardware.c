/* Choosing hardware codecs, and falling back to software. */

#include "ui/media/hardware.h"
#include "tests/e2e/codecs/stand-ins.h"
#include "tests/helpers/pipeline.h"
#include "ui/common/wait.h"
#include "ui/media/branch.h"
#include "ui/media/recipe.h"
#include "ui/phone/media/sdp.h"
#include "ui/phone/video/session.h"
#include "ui/room/views.h"

#define CAMERA_WIDTH 64
#define CAMERA(live)                                                                               \
  "pipeline:videotestsrc is-live=" live " ! video/x-raw,format=I420,width=64,height=48 ! "         \
  "x264enc tune=zerolatency threads=1 key-int-max=5"
#define STATION "[station A]\naudio=none\nvideo=" CAMERA ("true")

#define await(is_done, data)                                                                       \
  g_assert_true (qm_wait_until (is_done, data, GST_TIME_AS_USECONDS (TEST_PATIENCE)))

/* The smallest that goes to hardware. */
static const QmEncoding large = { QM_CODEC_H264, 640, 360, 30, 600 };

static const gchar *
first_choice (QmEncoding encoding)
{
  return qm_recipe_choose (&encoding, NULL)->element;
}

static void
test_hardware_gets_what_suits_it (void)
{
  qm_hardware_set_allowed (TRUE);
  g_assert_cmpstr (first_choice (large), ==, "v4l2h264enc");
  g_assert_cmpstr (first_choice ((QmEncoding){ QM_CODEC_H264, 1280, 720, 5 }), ==, "v4l2h264enc");
  g_assert_cmpstr (first_choice ((QmEncoding){ QM_CODEC_H264, 640, 360, 15 }), ==, "x264enc");
  g_assert_cmpstr (first_choice ((QmEncoding){ QM_CODEC_H264, 4096, 4096, 30 }), ==, "x264enc");
  g_assert_cmpstr (first_choice ((QmEncoding){ QM_CODEC_VP8, 640, 360, 30 }), ==, "vp8enc");
  g_assert_cmpstr (first_choice ((QmEncoding){ QM_CODEC_H264, 640, 360, 30, .small_slices = TRUE }),
      ==, "x264enc");
  g_assert_cmpstr (qm_hardware_find_decoder ("video/x-h264"), ==, "vah264dec");
  g_assert_null (qm_hardware_find_decoder ("video/x-vp8"));
}

/* Encoding */

/* Frames go in one at a time, so that a slow machine never looks like hung hardware. */
typedef struct {
  GstPad *camera;
  QmOutlet *raw, *encoded;
  gint n_in;
  gint n_out, n_key_frames; /* atomic */
} Bench;

static void
check_frame (GstSample *sample, gpointer data)
{
  Bench *bench = data;
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  const GstStructure *format = gst_caps_get_structure (gst_sample_get_caps (sample), 0);

  g_assert_cmpstr (gst_structure_get_string (format, "profile"), ==, "constrained-baseline");
  if (!GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT)) {
    g_assert_cmpint (find_unit (buffer, UNIT_SPS), >=, 0);
    g_assert_cmpint (find_unit (buffer, UNIT_IDR), >, find_unit (buffer, UNIT_SPS));
    g_atomic_int_inc (&bench->n_key_frames);
  }
  g_atomic_int_inc (&bench->n_out);
}

static void
bench_open (Bench *bench)
{
  g_autoptr (GstCaps) caps = qm_view_caps_new ("I420", large.width, large.height, large.rate);
  GstSegment segment;

  *bench = (Bench){ gst_object_ref_sink (gst_pad_new ("src", GST_PAD_SRC)) };
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_set_active (bench->camera, TRUE);
  gst_pad_push_event (bench->camera, gst_event_new_stream_start ("camera"));
  gst_pad_push_event (bench->camera, gst_event_new_caps (caps));
  gst_pad_push_event (bench->camera, gst_event_new_segment (&segment));

  n_hardware_frames = 0;
  qm_hardware_set_allowed (TRUE);
  bench->raw = qm_outlet_new (bench->camera);
  bench->encoded = qm_video_encoder_new (bench->raw, &large, NULL);
  qm_outlet_subscribe (bench->encoded, check_frame, bench);
}

static void
bench_close (Bench *bench)
{
  qm_outlet_unsubscribe (bench->encoded, check_frame, bench);
  g_object_unref (bench->encoded);
  g_object_unref (bench->raw);
  gst_object_unref (bench->camera);
  g_assert_true (qm_branches_wait (GST_TIME_AS_USECONDS (TEST_PATIENCE)));
}

static void
feed (Bench *bench)
{
  gsize size = large.width * large.height * 3 / 2;
  GstBuffer *frame = gst_buffer_new_wrapped (g_malloc0 (size), size);

  GST_BUFFER_DURATION (frame) = GST_SECOND / large.rate;
  GST_BUFFER_PTS (frame) = bench->n_in++ * GST_BUFFER_DURATION (frame);
  gst_pad_push (bench->camera, frame);
}

static gboolean
has_answered (gpointer data)
{
  Bench *bench = data;

  return g_atomic_int_get (&bench->n_out) == bench->n_in;
}

static void
encode (Bench *bench, gint n_frames)
{
  for (gint i = 0; i < n_frames; i++) {
    feed (bench);
    await (has_answered, bench);
  }
}

static void
test_hardware_gives_key_frames_with_headers (void)
{
  Bench bench;

  health = HEALTH_GOOD;
  bench_open (&bench);
  encode (&bench, 3);
  g_assert_cmpint (bench.n_key_frames, ==, 1);
  qm_outlet_request_key_frame (bench.encoded);
  encode (&bench, 3);
  g_assert_cmpint (bench.n_key_frames, ==, 2);
  g_assert_cmpint (n_hardware_frames, ==, bench.n_in);
  bench_close (&bench);
}

static gboolean
software_has_taken_over (gpointer data)
{
  Bench *bench = data;
  gint n_out = g_atomic_int_get (&bench->n_out);

  feed (bench);
  return n_out > g_atomic_int_get (&n_hardware_frames);
}

static void
test_encoder_falls_back (void)
{
  for (health = HEALTH_BUSY; health < N_HEALTHS; health++) {
    gint n_good = health == HEALTH_BUSY ? 0 : GOOD_FRAMES;
    Bench bench;

    bench_open (&bench);
    encode (&bench, n_good);
    await (software_has_taken_over, &bench);
    g_assert_cmpint (n_hardware_frames, ==, n_good);
    g_assert_cmpint (g_atomic_int_get (&bench.n_key_frames), >=, n_good ? 2 : 1);
    bench_close (&bench);
  }
}

/* Decoding */

static gint
width_of (GstSample *sample)
{
  GstVideoInfo info;

  g_assert_true (gst_video_info_from_caps (&info, gst_sample_get_caps (sample)));
  return info.width;
}

static void
assert_decoder (TestPipeline *pipeline, const gchar *name, const gchar *replaces)
{
  g_autoptr (GstStructure) news = test_pipeline_next_message (pipeline, "quadsrc-decoder");

  g_assert_cmpstr (gst_structure_get_string (news, "name"), ==, name);
  g_assert_cmpstr (gst_structure_get_string (news, "replaces"), ==, replaces);
}

static void
test_camera_falls_back (void)
{
  qm_hardware_set_allowed (TRUE);
  for (health = HEALTH_BUSY; health < N_HEALTHS; health++) {
    /* Only a hang needs a timeout. Otherwise a slow machine must not make the camera seem lost. */
    gboolean hangs = health == HEALTH_HANGS;
    g_autoptr (TestPipeline) pipeline = test_pipeline_new (
        "quadsrc name=src timeout=%" G_GUINT64_FORMAT " location=\"%s\" "
        "src.video ! appsink name=video sync=false async=false",
        (guint64) (hangs ? GST_SECOND : TEST_PATIENCE), hangs ? CAMERA ("true") : CAMERA ("false"));

    test_pipeline_play (pipeline);
    for (gint width = 0; width != CAMERA_WIDTH;) {
      g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "video");

      width = width_of (sample);
    }
    if (health == HEALTH_BREAKS) {
      guint n_losses;

      assert_decoder (pipeline, "vah264dec", NULL);
      assert_decoder (pipeline, "avdec_h264", "vah264dec");
      g_object_get (test_pipeline_child (pipeline, "src"), "reconnects", &n_losses, NULL);
      g_assert_cmpuint (n_losses, ==, 0);
    }
  }
}

static void
note_width (GstSample *sample, gpointer width)
{
  g_atomic_int_compare_and_exchange ((gint *) width, 0, width_of (sample));
}

static gboolean
is_known (gpointer width)
{
  return g_atomic_int_get ((gint *) width) != 0;
}

static QmRoom *
room_new (const TestFolder *folder, const gchar *keys)
{
  g_autofree gchar *path = g_build_filename (folder, "room.ini", NULL);
  g_autofree gchar *text = g_strconcat ("[room]\ncontrol=socket\n", keys, NULL);

  g_assert_true (g_file_set_contents (path, text, -1, NULL));
  return qm_room_new (path, FALSE, NULL);
}

static void
assert_room_uses (const gchar *keys, gint decoded_width, const gchar *encoder)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autoptr (QmRoom) room = room_new (folder, keys);
  gint width = 0;
  QmOutlet *camera = qm_station_get_camera (qm_room_find_station (room, "A", NULL));

  qm_outlet_subscribe (camera, note_width, &width);
  await (is_known, &width);
  qm_outlet_unsubscribe (camera, note_width, &width);
  g_assert_cmpint (width, ==, decoded_width);
  g_assert_cmpstr (first_choice (large), ==, encoder);
}

static void
test_room_key_forces_software (void)
{
  health = HEALTH_GOOD;
  assert_room_uses ("codecs=software\n" STATION, CAMERA_WIDTH, "x264enc");
  assert_room_uses (STATION, STAND_IN_WIDTH, "v4l2h264enc");
}

static void
note_software (GstSample *sample, gpointer seen)
{
  g_atomic_int_set ((gint *) seen, width_of (sample) == CAMERA_WIDTH);
}

static void
ignore_message (GstMessage *message, gpointer unused)
{
}

static void
ignore_request (gpointer unused)
{
}

static void
call_until_software_decodes (QmRoom *room, QmTransport *transport, const QmVideoFormat *format)
{
  QmStation *station = qm_room_find_station (room, "A", NULL);
  QmVideo *video = qm_video_new (room, format, transport, ignore_request, NULL, NULL);
  gint seen = FALSE;

  qm_video_connect (video, station, QM_MEDIA_SHOWS);
  qm_outlet_subscribe (qm_station_get_camera (station), note_software, &seen);
  await (is_known, &seen);
  qm_outlet_unsubscribe (qm_station_get_camera (station), note_software, &seen);
  qm_video_free (video);
}

static void
test_call_falls_back (void)
{
  const QmVideoFormat format = { QM_CODEC_H264, 96, 96, "", .jitter_ms = 50 };
  g_autoptr (GInetAddress) here = g_inet_address_new_loopback (G_SOCKET_FAMILY_IPV4);
  g_autoptr (TestFolder) folder = test_folder_new ();
  QmTransport *far = qm_transport_open (here, here, 16384, 17383, NULL);
  QmTransport *near = qm_transport_open (here, here, 16384, 17383, NULL);
  QmTransport *ends[] = { far, near };
  g_autoptr (TestPipeline) camera = test_pipeline_new (
      "videotestsrc is-live=true ! video/x-raw,format=I420,width=64,height=48,framerate=60/1 ! "
      "x264enc name=out tune=zerolatency threads=1 key-int-max=5 ! "
      "video/x-h264,stream-format=byte-stream ! fakesink");
  g_autoptr (QmOutlet) encoded = qm_outlet_new (test_pipeline_pad (camera, "out", "src"));
  QmVideoSession *phone =
      qm_video_session_new (&format, far, QM_DECODING_NONE, ignore_message, NULL, NULL);

  for (guint i = 0; i < 2; i++) {
    guint port = qm_transport_get_port (ends[1 - i]);

    qm_transport_configure (
        ends[i], &(QmStream){ .host = "127.0.0.1", .port = port, .rtcp_port = port + 1 });
  }
  qm_video_session_send (phone, encoded);
  qm_pipeline_keep_room_time (camera);
  test_pipeline_play (camera);

  for (health = HEALTH_BUSY; health < N_HEALTHS; health++) {
    g_autoptr (QmRoom) room = room_new (folder, "[station A]\n");

    n_decoders_opened = 0;
    call_until_software_decodes (room, near, &format);
    g_assert_cmpint (n_decoders_opened, ==, 1);
  }
  qm_video_session_free (phone);
  g_assert_true (qm_branches_wait (GST_TIME_AS_USECONDS (TEST_PATIENCE)));
  qm_transport_close (far);
  qm_transport_close (near);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  register_stand_ins ();
  g_test_add_func ("/codecs/hardware-gets-what-suits-it", test_hardware_gets_what_suits_it);
  g_test_add_func ("/codecs/hardware-gives-key-frames-with-headers",
      test_hardware_gives_key_frames_with_headers);
  g_test_add_func ("/codecs/encoder-falls-back", test_encoder_falls_back);
  g_test_add_func ("/codecs/camera-falls-back", test_camera_falls_back);
  g_test_add_func ("/codecs/room-key-forces-software", test_room_key_forces_software);
  g_test_add_func ("/codecs/call-falls-back", test_call_falls_back);
  return g_test_run ();
}
