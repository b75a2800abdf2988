/* quadaudiomix with inputs that are not live. */

#include <gst/app/app.h>
#include <math.h>

#include "tests/helpers/sound.h"

#define RATE 48000
#define MONO(format) "audio/x-raw,format=" format ",rate=48000,channels=1,layout=interleaved"
#define OUT(name) " ! " MONO ("F32LE") " ! appsink sync=false name=" name " "
/* One second. */
#define TONE(frequency, volume)                                                                    \
  " audiotestsrc num-buffers=40 samplesperbuffer=1200 freq=" #frequency " volume=" #volume         \
  " ! " MONO ("F32LE") " ! "

static void
assert_tone (const TestSound *sound, gdouble start, gdouble end, gint frequency, gdouble amplitude)
{
  g_assert_cmpfloat_with_epsilon (test_sound_tone (sound, start, end, frequency), amplitude, 0.003);
}

static GstAppSrc *
source_of (TestPipeline *pipeline, const gchar *name)
{
  return GST_APP_SRC (test_pipeline_child (pipeline, name));
}

static void
push_at (GstAppSrc *source, GstClockTime pts, gconstpointer data, gsize size)
{
  GstBuffer *buffer = gst_buffer_new_memdup (data, size);

  GST_BUFFER_PTS (buffer) = pts;
  gst_app_src_push_buffer (source, buffer);
}

static void
test_each_return_is_exactly_the_others (void)
{
  enum {
    FRAMES = 10007
  };
  static const gsize chunks[] = { 37, 480, 4096 };
  static const gchar *names[] = { "in0", "in1", "in2" },
                     *outs[] = { "r0", "r1", "r2", "r9", "all" };
  static gint16 in[3][FRAMES];
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "quadaudiomix name=m  m.src_9 ! appsink name=r9 sync=false  m.src_2 ! appsink name=r2 sync=false "
      "appsrc name=in2 format=time caps=%1$s ! m.sink_2  appsrc name=in0 format=time caps=%1$s ! m.sink_0 "
      "appsrc name=in1 format=time caps=%1$s ! m.sink_1  m.src ! appsink name=all sync=false "
      "m.src_0 ! appsink name=r0 sync=false  m.src_1 ! audioconvert ! appsink name=r1 sync=false",
      MONO ("S16LE"));

  test_pipeline_play (pipeline);
  for (gint n = 0; n < 3; n++) {
    for (gsize i = 0; i < FRAMES; i++)
      in[n][i] = g_test_rand_int_range (-10000, 10000);
    for (gsize i = 0; i < FRAMES; i += chunks[n]) {
      push_at (source_of (pipeline, names[n]), i * GST_SECOND / RATE, in[n] + i,
          MIN (chunks[n], FRAMES - i) * sizeof (gint16));
    }
    gst_app_src_end_of_stream (source_of (pipeline, names[n]));
  }

  for (gint n = 0; n < 5; n++) {
    gsize done = 0;

    for (GstSample *sample; (sample = test_pipeline_pull (pipeline, outs[n]));
         gst_sample_unref (sample)) {
      GstBuffer *buffer = gst_sample_get_buffer (sample);
      gint16 block[480];
      gsize frames = gst_buffer_extract (buffer, 0, block, sizeof block) / sizeof *block;

      g_assert_cmpuint (GST_BUFFER_PTS (buffer), ==, done * GST_SECOND / RATE);
      g_assert_cmpuint (frames, ==, MIN (480, FRAMES - done));
      for (gsize i = 0; i < frames; i++, done++)
        g_assert_cmpint (
            block[i], ==, in[0][done] + in[1][done] + in[2][done] - (n < 3 ? in[n][done] : 0));
    }
    g_assert_cmpuint (done, ==, FRAMES);
  }
}

static void
test_any_input_format_keeps_level_and_length (void)
{
  static const gchar *formats[] = {
    "format=S16LE,rate=8000,channels=1",
    "format=S24BE,rate=44100,channels=2",
    "format=U8,rate=22050,channels=1",
    "format=F64LE,rate=96000,channels=2,layout=non-interleaved",
    "format=S32LE,rate=16000,channels=11,channel-mask=(bitmask)0",
  };

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++) {
    gint rate = (gint) g_ascii_strtoll (strstr (formats[i], "rate=") + 5, NULL, 10);
    g_autoptr (TestPipeline) pipeline = test_pipeline_new (
        "audiotestsrc freq=1000 volume=0.5 num-buffers=5 samplesperbuffer=%d ! audio/x-raw,%s ! "
        "quadaudiomix" OUT ("out"),
        rate / 10, formats[i]);

    test_pipeline_play (pipeline);

    g_autoptr (TestSound) sound = test_sound_pull (pipeline, "out");

    g_assert_cmpuint (sound->length, ==, RATE / 2);
    g_assert_cmpfloat_with_epsilon (test_sound_tone (sound, 0, 0.5, 1000), 0.5, 0.01);
  }
}

static void
test_an_input_may_change_format (void)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new ("concat name=c ! quadaudiomix" OUT (
      "out") "audiotestsrc freq=500 volume=0.5 num-buffers=5 samplesperbuffer=1600 ! "
             "audio/x-raw,format=S16LE,rate=8000,channels=2 ! c." TONE (900, 0.3) "c.");

  test_pipeline_play (pipeline);

  g_autoptr (TestSound) sound = test_sound_pull (pipeline, "out");

  g_assert_cmpuint (sound->length, ==, 2 * RATE);
  assert_tone (sound, 0, 1, 500, 0.5);
  assert_tone (sound, 1, 2, 900, 0.3);
}

static void
test_outputs_may_differ_in_format (void)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (TONE (500,
      0.4) "quadaudiomix name=m "
           "m.src ! audio/x-raw,format=S24LE,rate=44100,channels=2 ! fakesink "
           "m.src_1 ! audio/x-raw,format=F32LE,rate=8000,channels=1 ! appsink name=out sync=false");

  test_pipeline_play (pipeline);

  g_autoptr (TestSound) sound = test_sound_pull (pipeline, "out");

  g_assert_cmpint (sound->rate, ==, 8000);
  assert_tone (sound, 0, 0.99, 500, 0.4);
}

static void
test_volumes_multiply_and_overload_is_limited (void)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "quadaudiomix name=m volume=2 sink_0::volume=0.5 src_1::volume=0.25 sink_2::mute=true "
      "src_2::mute=true" TONE (300, 0.8) "m.sink_0" TONE (700, 0.4) "m.sink_1" TONE (
          1100, 0.9) "m.sink_2 m.src" OUT ("all") "m.src_1" OUT ("r1") "m.src_2" OUT ("r2"));

  test_pipeline_play (pipeline);

  g_autoptr (TestSound) all = test_sound_pull (pipeline, "all");
  g_autoptr (TestSound) r1 = test_sound_pull (pipeline, "r1");
  g_autoptr (TestSound) r2 = test_sound_pull (pipeline, "r2");

  assert_tone (r1, 0, 1, 300, 0.2);
  g_assert_cmpfloat (test_sound_peak (r1, 0, 1), <, 0.2001);
  g_assert_cmpfloat (test_sound_peak (r2, 0, 1), ==, 0);
  g_assert_cmpfloat (test_sound_peak (all, 0, 1), <, 0.99);
  g_assert_cmpfloat (test_sound_tone (all, 0.1, 1, 300), >, 0.48);
  /* Where clipping would put 2 × 700 − 300 Hz, and where the muted input would be. */
  assert_tone (all, 0.1, 1, 1100, 0);
}

static void
mute_the_middle (GstElement *mix, GstSegment *segment, GstClockTime pts, GstClockTime dts,
    GstClockTime duration, GstStructure *info, GstPad *pad)
{
  g_object_set (pad, "mute", pts >= 300 * GST_MSECOND && pts < 600 * GST_MSECOND, NULL);
}

static void
test_a_mute_ramps_in_the_selected_block (void)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new (TONE (101, 0.9) "quadaudiomix name=m emit-signals=true" OUT ("out"));

  g_signal_connect (test_pipeline_child (pipeline, "m"), "samples-selected",
      G_CALLBACK (mute_the_middle), test_pipeline_pad (pipeline, "m", "sink_0"));
  test_pipeline_play (pipeline);

  g_autoptr (TestSound) sound = test_sound_pull (pipeline, "out");

  g_assert_cmpfloat (test_sound_peak (sound, 0.29, 0.3), >, 0.89);
  g_assert_cmpfloat (test_sound_peak (sound, 0.31, 0.6), ==, 0);
  g_assert_cmpfloat (test_sound_peak (sound, 0.61, 0.62), >, 0.89);
  for (gsize i = 1; i < sound->length; i++)
    g_assert_cmpfloat (fabsf (sound->samples[i] - sound->samples[i - 1]), <, 0.015);
}

static void
note_talker (GObject *mix, GParamSpec *pspec, GString *talkers)
{
  gint talker;

  g_object_get (mix, "talker", &talker, NULL);
  if (talker >= 0 && (talkers->len == 0 || talkers->str[talkers->len - 1] != '0' + talker))
    g_string_append_c (talkers, '0' + talker);
}

static void
test_talker_and_levels_are_reported (void)
{
  g_autoptr (GString) talkers = g_string_new (NULL);
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "quadaudiomix name=m level-interval=500000000 sink_7::mute=true ! fakesink "
      "filesrc location=%1$s ! wavparse ! m.sink_3  filesrc location=%1$s ! wavparse ! m.sink_5 "
      "filesrc location=%1$s ! wavparse ! m.sink_7" TONE (440, 0.5) "m.sink_0",
      TEST_SPEECH ("hello-world"));
  gdouble level;

  gst_pad_set_offset (test_pipeline_pad (pipeline, "m", "sink_3"), 2 * GST_SECOND);
  gst_pad_set_offset (test_pipeline_pad (pipeline, "m", "sink_7"), 4 * GST_SECOND);
  g_signal_connect (
      test_pipeline_child (pipeline, "m"), "notify::talker", G_CALLBACK (note_talker), talkers);

  g_autoptr (GPtrArray) messages = test_pipeline_run (pipeline, "quadaudiomix-levels");

  g_assert_cmpstr (talkers->str, ==, "53");
  g_assert_cmpuint (messages->len, ==, 10);
  g_assert_true (gst_structure_get_double (messages->pdata[1], "sink_0", &level));
  g_assert_cmpfloat_with_epsilon (level, -9.03, 0.1);
  g_assert_true (gst_structure_get_double (messages->pdata[8], "sink_7", &level));
  g_assert_cmpfloat (level, ==, -100);
}

static void
request (TestPipeline *pipeline, const gchar *name)
{
  gst_object_unref (gst_element_request_pad_simple (test_pipeline_child (pipeline, "m"), name));
}

static void
test_bad_outputs_and_unlinked_pads_stop_nothing (void)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (TONE (500,
      0.4) "quadaudiomix name=m "
           "m.src_1 ! identity eos-after=3 ! fakesink  m.src_2 ! identity error-after=3 ! fakesink "
           "m.src_3" OUT ("out"));

  request (pipeline, "sink_3");
  request (pipeline, "src_0");
  test_pipeline_play (pipeline);

  g_autoptr (TestSound) sound = test_sound_pull (pipeline, "out");

  g_assert_cmpuint (sound->length, ==, RATE);
  assert_tone (sound, 0, 1, 500, 0.4);
}

static GstPadProbeReturn
replace_by_gap (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);

  if (GST_BUFFER_PTS (buffer) / (250 * GST_MSECOND) % 2 == 0)
    return GST_PAD_PROBE_OK;
  gst_pad_send_event (
      pad, gst_event_new_gap (GST_BUFFER_PTS (buffer), GST_BUFFER_DURATION (buffer)));
  return GST_PAD_PROBE_DROP;
}

static void
test_gaps_advance_the_mix (void)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new (TONE (500, 0.4) "quadaudiomix name=m" OUT ("out"));

  gst_pad_add_probe (test_pipeline_pad (pipeline, "m", "sink_0"), GST_PAD_PROBE_TYPE_BUFFER,
      replace_by_gap, NULL, NULL);
  test_pipeline_play (pipeline);

  g_autoptr (TestSound) sound = test_sound_pull (pipeline, "out");

  g_assert_cmpuint (sound->length, ==, RATE);
  g_assert_cmpfloat (test_sound_peak (sound, 0.25, 0.5), ==, 0);
  assert_tone (sound, 0.5, 0.75, 500, 0.4);
}

static void
assert_plays (TestPipeline *pipeline, const TestSound *speech, gsize first, gsize length)
{
  static const gchar *sinks[] = { "all", "r1" };

  /* To the end first, as an appsink that is replayed still claims to be at EOS. */
  g_ptr_array_unref (test_pipeline_run (pipeline, "none"));
  for (gint i = 0; i < 2; i++) {
    g_autoptr (TestSound) sound = test_sound_pull (pipeline, sinks[i]);

    g_assert_cmpmem (sound->samples, sound->length * sizeof (gfloat), speech->samples + first,
        length * sizeof (gfloat));
  }
}

static void
seek (TestPipeline *pipeline, gint64 start, gint64 stop)
{
  g_assert_true (gst_element_seek (pipeline, 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
      GST_SEEK_TYPE_SET, start, GST_SEEK_TYPE_SET, stop));
}

static void
test_seeks_and_replays (void)
{
  g_autoptr (TestSound) speech = test_sound_load (TEST_SPEECH ("hello-world"), 8000);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("filesrc location=%1$s ! wavparse ! quadaudiomix name=m "
                         "m.src ! %2$s name=all  m.src_1 ! %2$s name=r1",
          TEST_SPEECH ("hello-world"),
          "audio/x-raw,format=F32LE,rate=8000 ! appsink sync=false wait-on-eos=false");
  gint64 duration;

  request (pipeline, "sink_1");
  for (gint round = 0; round < 2; round++) {
    gst_element_set_state (pipeline, GST_STATE_PAUSED);
    g_assert_cmpint (
        gst_element_get_state (pipeline, NULL, NULL, TEST_PATIENCE), ==, GST_STATE_CHANGE_SUCCESS);
    g_assert_true (gst_element_query_duration (pipeline, GST_FORMAT_TIME, &duration));
    g_assert_cmpint (duration, ==, speech->length * GST_SECOND / 8000);

    seek (pipeline, GST_SECOND / 2, -1);
    assert_plays (pipeline, speech, 4000, speech->length - 4000);
    seek (pipeline, GST_SECOND / 4, 755 * GST_MSECOND);
    assert_plays (pipeline, speech, 2000, 4040);
    gst_element_set_state (pipeline, GST_STATE_READY);
    assert_plays (pipeline, speech, 0, speech->length);
    gst_element_set_state (pipeline, GST_STATE_READY);
  }
}

static void
test_takes_128_inputs_and_no_more (void)
{
  g_autoptr (GString) inputs = g_string_new (NULL);

  for (gint i = 0; i < 128; i++)
    g_string_append (
        inputs, " audiotestsrc num-buffers=5 freq=500 volume=0.005 ! " MONO ("F32LE") " ! m.");

  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("quadaudiomix name=m m.src_127" OUT ("out") "%s", inputs->str);

  g_assert_null (gst_element_request_pad_simple (test_pipeline_child (pipeline, "m"), "sink_%u"));
  test_pipeline_play (pipeline);

  g_autoptr (TestSound) sound = test_sound_pull (pipeline, "out");

  assert_tone (sound, 0, 0.1, 500, 127 * 0.005);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func (
      "/audiomix/files/each-return-is-exactly-the-others", test_each_return_is_exactly_the_others);
  g_test_add_func ("/audiomix/files/any-input-format-keeps-level-and-length",
      test_any_input_format_keeps_level_and_length);
  g_test_add_func ("/audiomix/files/an-input-may-change-format", test_an_input_may_change_format);
  g_test_add_func (
      "/audiomix/files/outputs-may-differ-in-format", test_outputs_may_differ_in_format);
  g_test_add_func ("/audiomix/files/volumes-multiply-and-overload-is-limited",
      test_volumes_multiply_and_overload_is_limited);
  g_test_add_func ("/audiomix/files/a-mute-ramps-in-the-selected-block",
      test_a_mute_ramps_in_the_selected_block);
  g_test_add_func (
      "/audiomix/files/talker-and-levels-are-reported", test_talker_and_levels_are_reported);
  g_test_add_func ("/audiomix/files/bad-outputs-and-unlinked-pads-stop-nothing",
      test_bad_outputs_and_unlinked_pads_stop_nothing);
  g_test_add_func ("/audiomix/files/gaps-advance-the-mix", test_gaps_advance_the_mix);
  g_test_add_func ("/audiomix/files/seeks-and-replays", test_seeks_and_replays);
  g_test_add_func (
      "/audiomix/files/takes-128-inputs-and-no-more", test_takes_128_inputs_and_no_more);
  return g_test_run ();
}
