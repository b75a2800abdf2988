/* quadsrc playing files. */

#include <gst/app/app.h>
#include <gst/check/gsttestclock.h>
#include <stdio.h>

#include "tests/elements/source/watch.h"

#define FRAME (40 * GST_MSECOND)
#define N_FRAMES 10

#define CLIP_VIDEO "videotestsrc num-buffers=10 pattern=red ! " SMALL_VIDEO
#define CLIP_AUDIO                                                                                 \
  "audiotestsrc num-buffers=10 samplesperbuffer=320 ! audio/x-raw,format=S16LE,rate=8000"
#define CLIP CLIP_VIDEO " ! jpegenc ! mux. " CLIP_AUDIO " ! mux. matroskamux name=mux"

static TestFolder *folder;

/* The name would be two elements to anything that parsed it. */
static gchar *
record (const gchar *description)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new ("%s ! filesink name=file", description);
  gchar *path = g_build_filename (folder, "a \"clip\" ! fakesink #1 100%", NULL);

  g_object_set (test_pipeline_child (pipeline, "file"), "location", path, NULL);
  g_ptr_array_unref (test_pipeline_run (pipeline, "none"));
  return path;
}

/* On a clock that moves only when told, so that the machine's load plays no part. */
static TestPipeline *
play_on (GstClock *clock, const gchar *location, const gchar *rest)
{
  TestPipeline *pipeline = test_pipeline_new ("quadsrc name=src timeout=60000000000 %s", rest);

  g_object_set (test_pipeline_child (pipeline, "src"), "location", location, NULL);
  gst_pipeline_use_clock (GST_PIPELINE (pipeline), clock);
  test_pipeline_play (pipeline);
  return pipeline;
}

static void
assert_next_is_paced (TestPipeline *pipeline, GstClock *clock, GstClockTime time)
{
  GstAppSink *sink = GST_APP_SINK (test_pipeline_child (pipeline, "video"));

  gst_test_clock_wait_for_next_pending_id (GST_TEST_CLOCK (clock), NULL);
  g_assert_null (gst_app_sink_try_pull_sample (sink, 0));
  g_assert_true (gst_test_clock_crank (GST_TEST_CLOCK (clock)));
  g_assert_cmpuint (source_pull (pipeline, "video", 1), ==, time);
  g_assert_cmpuint (gst_element_get_current_running_time (pipeline), ==, time - FRAME);
}

static void
assert_loops_seamlessly (const gchar *location)
{
  g_autoptr (GstClock) clock = gst_test_clock_new_with_start_time (1000 * GST_SECOND);
  g_autoptr (TestPipeline) pipeline = play_on (clock, location, "loop=true" VIDEO_SINK);
  GstClockTime start = source_pull (pipeline, "video", 1);

  for (guint i = 1; i < 3 * N_FRAMES + 2; i++)
    assert_next_is_paced (pipeline, clock, start + i * FRAME);
  g_assert_cmpuint (source_reconnects (pipeline), ==, 0);
}

static void
test_file_is_paced_and_loops_seamlessly (void)
{
  g_autofree gchar *path = record (CLIP);

  assert_loops_seamlessly (path);
}

static void
test_fragment_that_cannot_seek_loops_seamlessly (void)
{
  assert_loops_seamlessly ("pipeline:" CLIP_VIDEO);
}

static void
test_sound_and_picture_stay_in_sync_over_laps (void)
{
  g_autofree gchar *path = record (CLIP);
  g_autoptr (GstClock) clock = gst_test_clock_new ();
  g_autoptr (TestPipeline) pipeline = play_on (clock, path, "loop=true" VIDEO_SINK AUDIO_SINK);

  for (guint i = 0; i < 2 * N_FRAMES + 2; i++) {
    g_assert_cmpuint (source_pull (pipeline, "video", 1), ==, (i + 1) * FRAME);
    g_assert_cmpuint (source_pull (pipeline, "audio", 1), ==, (i + 1) * FRAME);
    gst_test_clock_wait_for_multiple_pending_ids (GST_TEST_CLOCK (clock), 2, NULL);
    gst_test_clock_crank (GST_TEST_CLOCK (clock));
    gst_test_clock_crank (GST_TEST_CLOCK (clock));
  }
}

static void
test_end_reaches_a_pad_that_had_no_stream (void)
{
  g_autofree gchar *path = record (CLIP_VIDEO " ! jpegenc ! matroskamux");
  const gchar *sinks[] = { "src.video ! fakesink async=false" AUDIO_SINK, AUDIO_SINK };

  for (guint i = 0; i < G_N_ELEMENTS (sinks); i++) {
    g_autoptr (TestPipeline) pipeline = source_play (path, sinks[i]);

    source_expect (pipeline, "connected");
    source_expect (pipeline, "ended");
    g_assert_null (test_pipeline_pull (pipeline, "audio"));
    g_assert_null (test_pipeline_next_message (pipeline, "quadsrc"));
  }
}

static void
test_file_can_end_without_eos (void)
{
  g_autofree gchar *path = record (CLIP);
  g_autofree gchar *url = gst_filename_to_uri (path, NULL);
  g_autoptr (TestPipeline) pipeline = source_play (url, "end-with-file=false" VIDEO_SINK);

  source_expect (pipeline, "connected");
  source_expect (pipeline, "ended");

  /* An EOS would come ahead of these, and stop them. */
  g_object_set (test_pipeline_child (pipeline, "src"), "location",
      "pipeline:videotestsrc is-live=true pattern=blue ! " SMALL_VIDEO, NULL);
  source_expect (pipeline, "connected");
  source_await_color (pipeline, 0x0000ff);
}

static void
test_still_stays_up (void)
{
  const gchar *encoders[] = { "jpegenc", "videoconvert ! pngenc" };

  for (guint i = 0; i < G_N_ELEMENTS (encoders); i++) {
    g_autofree gchar *description = g_strdup_printf (
        "videotestsrc num-buffers=1 pattern=red ! " SMALL_VIDEO " ! %s", encoders[i]);
    g_autofree gchar *path = record (description);
    g_autoptr (TestPipeline) pipeline = source_play (path, VIDEO_SINK);

    source_pull (pipeline, "video", 4);
    source_await_color (pipeline, 0xff0000);
  }
}

static void
test_phone_clip_is_turned_upright (void)
{
  g_autofree gchar *path = g_build_filename (folder, "phone.mp4", NULL);
  const gchar *clip = TEST_CLIP ("realshort.mp4");
  const gchar *tag[] = { "ffmpeg", "-v", "error", "-i", clip, "-c", "copy", "-metadata:s:v",
    "rotate=90", path, NULL };

  g_assert_true (g_spawn_sync (
      NULL, (gchar **) tag, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL, NULL, NULL));
  g_autoptr (TestPipeline) pipeline = source_play (path, VIDEO_SINK);
  g_autoptr (GstSample) frame = test_pipeline_pull (pipeline, "video");
  GstVideoInfo info;

  g_assert_true (gst_video_info_from_caps (&info, gst_sample_get_caps (frame)));
  g_assert_cmpint (info.width, ==, 240);
  g_assert_cmpint (info.height, ==, 320);
}

static void
test_file_that_appears_later_is_played (void)
{
  g_autofree gchar *path = record (CLIP);
  g_autofree gchar *later = g_build_filename (folder, "later", NULL);
  g_autoptr (TestPipeline) pipeline = source_play (later, VIDEO_SINK);

  g_free (source_expect_lost (pipeline, "No such file"));
  g_assert_cmpint (rename (path, later), ==, 0);
  source_expect (pipeline, "connected");
  source_await_color (pipeline, 0xff0000);
  g_assert_cmpuint (source_reconnects (pipeline), ==, 1);
}

static void
test_file_that_is_not_media_is_lost (void)
{
  const gchar *contents[] = { "", "\x01\x02\x03 not a picture \xff\xfe", "Dear diary, today I\n" };
  g_autofree gchar *path = g_build_filename (folder, "junk", NULL);

  for (guint i = 0; i < G_N_ELEMENTS (contents); i++) {
    g_assert_true (g_file_set_contents (path, contents[i], -1, NULL));
    g_autoptr (TestPipeline) pipeline = source_play (path, VIDEO_SINK);

    g_free (source_expect_lost (pipeline, "holds video, sound or a picture"));
  }
}

static void
note_decoder (GObject *tracer, GstClockTime time, GstElement *element)
{
  if (g_str_equal (G_OBJECT_TYPE_NAME (element), "GstJpegDec"))
    g_object_set_data (tracer, "decoded", tracer);
}

static void
test_what_is_not_requested_is_not_decoded (void)
{
  GType type = g_type_register_static_simple (
      GST_TYPE_TRACER, "TestTracer", sizeof (GstTracerClass), NULL, sizeof (GstTracer), NULL, 0);
  g_autoptr (GstTracer) tracer = gst_object_ref_sink (g_object_new (type, NULL));
  g_autofree gchar *path = record (CLIP);

  gst_tracing_register_hook (tracer, "element-new", G_CALLBACK (note_decoder));
  g_autoptr (TestPipeline) listening = source_play (path, AUDIO_SINK);
  source_pull (listening, "audio", 1);
  g_assert_null (g_object_get_data (G_OBJECT (tracer), "decoded"));

  g_autoptr (TestPipeline) watching = source_play (path, VIDEO_SINK);
  source_pull (watching, "video", 1);
  g_assert_nonnull (g_object_get_data (G_OBJECT (tracer), "decoded"));
}

/* The decoder pads its rows. */
static void
test_padding_is_removed_for_a_peer_that_ignores_it (void)
{
  g_autoptr (TestPipeline) pipeline = source_play (TEST_CLIP ("realshort.mp4"), VIDEO_SINK);
  g_autoptr (GstSample) frame = test_pipeline_pull (pipeline, "video");
  GstVideoInfo info;

  g_assert_true (gst_video_info_from_caps (&info, gst_sample_get_caps (frame)));
  g_assert_cmpuint (gst_buffer_get_size (gst_sample_get_buffer (frame)), ==, info.size);
}

static void
test_padding_is_kept_for_a_peer_that_reads_it (void)
{
  g_autoptr (TestPipeline) pipeline =
      source_play (TEST_CLIP ("realshort.mp4"), "src.video ! fakevideosink name=sink");
  g_autoptr (GstSample) frame = NULL;

  await ((g_object_get (test_pipeline_child (pipeline, "sink"), "last-sample", &frame, NULL),
      frame != NULL));
  const GstVideoMeta *meta = gst_buffer_get_video_meta (gst_sample_get_buffer (frame));
  g_assert_nonnull (meta);
  g_assert_cmpuint (meta->offset[1], >, meta->width * meta->height);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  G_GNUC_UNUSED g_autoptr (TestFolder) owned = folder = test_folder_new ();

  g_test_add_func (
      "/source/file-is-paced-and-loops-seamlessly", test_file_is_paced_and_loops_seamlessly);
  g_test_add_func ("/source/fragment-that-cannot-seek-loops-seamlessly",
      test_fragment_that_cannot_seek_loops_seamlessly);
  g_test_add_func ("/source/sound-and-picture-stay-in-sync-over-laps",
      test_sound_and_picture_stay_in_sync_over_laps);
  g_test_add_func (
      "/source/end-reaches-a-pad-that-had-no-stream", test_end_reaches_a_pad_that_had_no_stream);
  g_test_add_func ("/source/file-can-end-without-eos", test_file_can_end_without_eos);
  g_test_add_func ("/source/still-stays-up", test_still_stays_up);
  g_test_add_func (
      "/source/file-that-appears-later-is-played", test_file_that_appears_later_is_played);
  g_test_add_func ("/source/file-that-is-not-media-is-lost", test_file_that_is_not_media_is_lost);
  g_test_add_func (
      "/source/what-is-not-requested-is-not-decoded", test_what_is_not_requested_is_not_decoded);
  g_test_add_func ("/source/padding-is-removed-for-a-peer-that-ignores-it",
      test_padding_is_removed_for_a_peer_that_ignores_it);
  g_test_add_func ("/source/padding-is-kept-for-a-peer-that-reads-it",
      test_padding_is_kept_for_a_peer_that_reads_it);
  g_test_add_func ("/source/phone-clip-is-turned-upright", test_phone_clip_is_turned_upright);
  return g_test_run ();
}
