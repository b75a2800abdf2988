/* quadaudiomix with live inputs, on a test clock. */

#include <gst/check/gsttestclock.h>
#include <math.h>

#include "tests/helpers/sound.h"

#define RATE 8000
#define BLOCK 80
#define BLOCK_TIME (10 * GST_MSECOND)
#define CAPS "audio/x-raw,format=F32LE,rate=8000,channels=1,layout=interleaved"
#define FREQUENCY 110
#define AMPLITUDE 0.5

/* A mix with a dead input, so that each block waits for its deadline. */
typedef struct {
  TestPipeline *pipeline;
  GstElement *mix;
  GstTestClock *clock;
  TestSound *heard;
  gsize blocks;
} Room;

static gboolean
answer_as_microphone (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return FALSE;
  gst_query_set_latency (query, TRUE, BLOCK_TIME, BLOCK_TIME);
  return TRUE;
}

static GstPad *
plug_in (Room *room, const gchar *name)
{
  GstPad *microphone = gst_object_ref_sink (gst_pad_new (NULL, GST_PAD_SRC));
  g_autoptr (GstPad) input = gst_element_request_pad_simple (room->mix, name);
  g_autoptr (GstCaps) caps = gst_caps_from_string (CAPS);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_set_query_function (microphone, answer_as_microphone);
  gst_pad_set_active (microphone, TRUE);
  gst_pad_link_full (microphone, input, GST_PAD_LINK_CHECK_NOTHING);
  gst_pad_push_event (microphone, gst_event_new_stream_start (name));
  gst_pad_push_event (microphone, gst_event_new_caps (caps));
  gst_pad_push_event (microphone, gst_event_new_segment (&segment));
  return microphone;
}

static void
release_peer (Room *room, GstPad *pad)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);

  gst_element_release_request_pad (room->mix, peer);
}

static void
speak (GstPad *microphone, gint64 first, gsize frames, gint64 stamp)
{
  gfloat samples[BLOCK];

  for (gsize i = 0; i < frames; i++)
    samples[i] = AMPLITUDE * cos (2 * G_PI * FREQUENCY * (first + i) / RATE);

  GstBuffer *buffer = gst_buffer_new_memdup (samples, frames * sizeof *samples);

  GST_BUFFER_PTS (buffer) = stamp * GST_SECOND / RATE;
  GST_BUFFER_DURATION (buffer) = frames * GST_SECOND / RATE;
  g_assert_cmpint (gst_pad_push (microphone, buffer), ==, GST_FLOW_OK);
}

static void
room_open (Room *room, const gchar *description)
{
  *room = (Room){
    .pipeline = test_pipeline_new (
        "%s m.src ! " CAPS " ! appsink name=out sync=false async=false", description),
    .clock = GST_TEST_CLOCK (gst_test_clock_new ()),
    .heard = test_sound_new (RATE, 15),
  };
  room->mix = test_pipeline_child (room->pipeline, "m");
  gst_pipeline_use_clock (GST_PIPELINE (room->pipeline), GST_CLOCK (room->clock));
  test_pipeline_play (room->pipeline);
  gst_element_get_state (room->pipeline, NULL, NULL, TEST_PATIENCE);
}

#define FORCED "quadaudiomix name=m force-live=true min-upstream-latency=10000000 "
#define DEAD_INPUT "appsrc is-live=true format=time min-latency=10000000 ! m.sink_9 "

static void
room_close (Room *room)
{
  test_pipeline_free (room->pipeline);
  test_sound_free (room->heard);
  gst_object_unref (room->clock);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Room, room_close)

/* Moves the clock to the deadline of the next block, and takes that block. */
static void
hear_block (Room *room)
{
  GstClockTime pts = room->blocks * BLOCK_TIME;
  GstSample *sample = NULL;

  gst_test_clock_set_time (room->clock, pts + 2 * BLOCK_TIME);
  for (gint tries = 0; !sample; tries++) {
    GstClockID due = gst_test_clock_process_next_clock_id (room->clock);

    g_clear_pointer (&due, gst_clock_id_unref);
    g_assert_cmpuint (tries * GST_MSECOND, <, TEST_PATIENCE);
    g_signal_emit_by_name (
        test_pipeline_child (room->pipeline, "out"), "try-pull-sample", GST_MSECOND, &sample);
  }

  GstBuffer *buffer = gst_sample_get_buffer (sample);

  g_assert_cmpuint (GST_BUFFER_PTS (buffer), ==, pts);
  g_assert_cmpuint (gst_buffer_get_size (buffer), ==, BLOCK * sizeof (gfloat));
  gst_buffer_extract (
      buffer, 0, room->heard->samples + room->blocks++ * BLOCK, BLOCK * sizeof (gfloat));
  gst_sample_unref (sample);
}

/* Speaks for @blocks, with timestamps that are @late by so many blocks. */
static void
converse (Room *room, GstPad *microphone, gint blocks, gint late)
{
  for (gint i = 0; i < blocks; i++) {
    gint64 first = ((gint64) room->blocks - late) * BLOCK;

    if (microphone)
      speak (microphone, first, BLOCK, first);
    hear_block (room);
  }
}

/* Twice the tone's own steepest step, and a sixth of a cut at its crest. */
static void
assert_no_click (const Room *room)
{
  for (gsize i = 1; i < room->blocks * BLOCK; i++)
    g_assert_cmpfloat (fabsf (room->heard->samples[i] - room->heard->samples[i - 1]), <, 0.087);
}

static void
assert_heard (const Room *room, gdouble start, gdouble end)
{
  g_assert_cmpfloat_with_epsilon (
      test_sound_tone (room->heard, start, end, FREQUENCY), AMPLITUDE, 0.01);
}

static void
test_forced_live_makes_silence_from_nothing (void)
{
  g_auto (Room) room;

  room_open (&room, FORCED);
  converse (&room, NULL, 10, 0);
  g_assert_cmpfloat (test_sound_peak (room.heard, 0, 0.1), ==, 0);
}

static void
test_never_waits_for_an_absent_input (void)
{
  g_auto (Room) room;

  /* Dead, unable to answer for its latency, and unlinked. */
  room_open (&room, "quadaudiomix name=m " DEAD_INPUT "queue ! m.sink_8");
  gst_object_unref (gst_element_request_pad_simple (room.mix, "sink_7"));

  g_autoptr (GstPad) microphone = plug_in (&room, "sink_0");

  converse (&room, microphone, 20, 0);
  for (gint i = BLOCK; i < 20 * BLOCK; i++)
    g_assert_cmpfloat (
        room.heard->samples[i], ==, (gfloat) (AMPLITUDE * cos (2 * G_PI * FREQUENCY * i / RATE)));
}

static void
test_returns_report_one_block_of_latency (void)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  g_auto (Room) room;
  GstClockTime latency;
  gboolean live;

  room_open (&room, "quadaudiomix name=m " DEAD_INPUT "m.src_9 ! fakesink async=false");
  g_assert_true (gst_pad_query (test_pipeline_pad (room.pipeline, "m", "src_9"), query));
  gst_query_parse_latency (query, &live, &latency, NULL);
  g_assert_true (live);
  g_assert_cmpuint (latency, ==, 2 * BLOCK_TIME);
}

static void
test_an_input_pauses_and_resumes_without_clicks (void)
{
  g_auto (Room) room;

  room_open (&room, FORCED DEAD_INPUT);

  g_autoptr (GstPad) microphone = plug_in (&room, "sink_0");

  for (gint i = 0; i < 2; i++) {
    converse (&room, NULL, 10, 0);
    converse (&room, microphone, 20, 0);
  }
  assert_no_click (&room);
  g_assert_cmpfloat (test_sound_peak (room.heard, 0.31, 0.4), ==, 0);
  assert_heard (&room, 0.41, 0.6);
}

static void
test_a_released_input_fades_out (void)
{
  g_auto (Room) room;

  room_open (&room, FORCED DEAD_INPUT);

  g_autoptr (GstPad) microphone = plug_in (&room, "sink_0");

  converse (&room, NULL, 10, 0);
  converse (&room, microphone, 20, 0);
  release_peer (&room, microphone);
  converse (&room, NULL, 5, 0);
  assert_heard (&room, 0.11, 0.3);
  assert_no_click (&room);
  g_assert_cmpfloat (test_sound_peak (room.heard, 0.31, 0.35), ==, 0);
}

static void
test_a_late_input_is_heard (void)
{
  g_auto (Room) room;

  room_open (&room, FORCED DEAD_INPUT);

  g_autoptr (GstPad) microphone = plug_in (&room, "sink_0");

  converse (&room, NULL, 20, 0);
  converse (&room, microphone, 40, 15);
  assert_no_click (&room);
  assert_heard (&room, 0.25, 0.6);
}

static void
test_a_mix_far_behind_the_clock_skips_ahead (void)
{
  g_auto (Room) room;

  room_open (&room, FORCED DEAD_INPUT);

  g_autoptr (GstPad) microphone = plug_in (&room, "sink_0");

  converse (&room, microphone, 10, 0);
  room.blocks = 1000;
  converse (&room, NULL, 1, 0);
  converse (&room, microphone, 30, 0);
  assert_heard (&room, 10.1, 10.3);
}

static void
test_very_short_buffers_keep_up (void)
{
  g_auto (Room) room;

  room_open (&room, "quadaudiomix name=m force-live=true " DEAD_INPUT);

  g_autoptr (GstPad) microphone = plug_in (&room, "sink_0");

  converse (&room, NULL, 1, 0);
  converse (&room, microphone, 1, 0);
  for (gint64 frame = 2 * BLOCK; frame < 30 * BLOCK; frame += 4) {
    speak (microphone, frame, 4, frame);
    if ((frame + 4) % BLOCK == 0)
      hear_block (&room);
  }
  assert_heard (&room, 0.1, 0.3);
}

static void
test_a_drifting_input_is_stretched (void)
{
  g_auto (Room) room;

  room_open (&room, FORCED DEAD_INPUT);

  g_autoptr (GstPad) microphone = plug_in (&room, "sink_0");

  /* 1000 ppm slow, which uses up its block of grace in 10 seconds. */
  converse (&room, NULL, 1, 0);
  for (gint64 frame = BLOCK; room.blocks < 1500; hear_block (&room)) {
    for (; frame + frame / 1000 < (gint64) (room.blocks + 1) * BLOCK; frame += BLOCK) {
      gint64 stamp = frame + frame / 1000;

      gst_test_clock_set_time (room.clock, stamp * GST_SECOND / RATE + BLOCK_TIME);
      speak (microphone, frame, BLOCK, stamp);
    }
  }
  assert_no_click (&room);
  for (gint block = 10; block < 1500; block++)
    g_assert_cmpfloat (test_sound_rms (room.heard, block / 100.0, (block + 1) / 100.0), >, 0.33);
}

static void
test_stations_come_and_go (void)
{
  g_auto (Room) room;

  room_open (&room, FORCED DEAD_INPUT);

  g_autoptr (GstPad) microphone = plug_in (&room, "sink_0");

  converse (&room, NULL, 1, 0);
  for (gint i = 0; i < 50; i++) {
    GstElement *sink = gst_element_factory_make_full (
        "appsink", "name", "return", "sync", FALSE, "async", FALSE, NULL);

    gst_bin_add (GST_BIN (room.pipeline), sink);
    gst_element_sync_state_with_parent (sink);
    g_assert_true (gst_element_link_pads (room.mix, "src_1", sink, "sink"));

    g_autoptr (GstPad) visitor = plug_in (&room, "sink_1");

    converse (&room, microphone, 2, 0);

    g_autoptr (GstSample) sample = test_pipeline_pull (room.pipeline, "return");

    g_assert_cmpuint (
        GST_BUFFER_PTS (gst_sample_get_buffer (sample)), ==, (room.blocks - 2) * BLOCK_TIME);
    release_peer (&room, visitor);
    release_peer (&room, test_pipeline_pad (room.pipeline, "return", "sink"));
    gst_element_set_state (sink, GST_STATE_NULL);
    gst_bin_remove (GST_BIN (room.pipeline), sink);
  }
  assert_no_click (&room);
  assert_heard (&room, 0.1, 1);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/audiomix/live/forced-live-makes-silence-from-nothing",
      test_forced_live_makes_silence_from_nothing);
  g_test_add_func (
      "/audiomix/live/never-waits-for-an-absent-input", test_never_waits_for_an_absent_input);
  g_test_add_func ("/audiomix/live/returns-report-one-block-of-latency",
      test_returns_report_one_block_of_latency);
  g_test_add_func ("/audiomix/live/an-input-pauses-and-resumes-without-clicks",
      test_an_input_pauses_and_resumes_without_clicks);
  g_test_add_func ("/audiomix/live/a-released-input-fades-out", test_a_released_input_fades_out);
  g_test_add_func ("/audiomix/live/a-late-input-is-heard", test_a_late_input_is_heard);
  g_test_add_func ("/audiomix/live/very-short-buffers-keep-up", test_very_short_buffers_keep_up);
  g_test_add_func (
      "/audiomix/live/a-drifting-input-is-stretched", test_a_drifting_input_is_stretched);
  g_test_add_func ("/audiomix/live/stations-come-and-go", test_stations_come_and_go);
  g_test_add_func ("/audiomix/live/a-mix-far-behind-the-clock-skips-ahead",
      test_a_mix_far_behind_the_clock_skips_ahead);
  return g_test_run ();
}
