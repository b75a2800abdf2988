#include "tests/helpers/sound.h"

#include <gst/audio/audio.h>
#include <gst/check/gstharness.h>
#include <math.h>

#define ALL_KEYS "0123456789*#ABCD"
#define RATE 48000
#define MS (RATE / 1000)
#define START (5 * GST_SECOND)

/* A quaddtmf, and all that came out of it. */
typedef struct {
  GstHarness *harness;
  GstAudioInfo info;
  GByteArray *in, *out;
  GstClockTime out_end;
  guint disconts;
  GString *keys;
  GArray *times;
} Rig;

static GstPadProbeReturn
on_buffer (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (probe);
  gsize size = gst_buffer_get_size (buffer);
  Rig *rig = data;

  if (GST_BUFFER_IS_DISCONT (buffer))
    rig->disconts++;
  else
    g_assert_cmpuint (GST_BUFFER_PTS (buffer), ==, rig->out_end);
  rig->out_end = GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer);
  g_byte_array_set_size (rig->out, rig->out->len + size);
  gst_buffer_extract (buffer, 0, rig->out->data + rig->out->len - size, size);
  return GST_PAD_PROBE_DROP;
}

static GstBusSyncReply
on_message (GstBus *bus, GstMessage *message, gpointer data)
{
  Rig *rig = data;
  gint type, number, method;
  guint64 time;

  if (!gst_message_has_name (message, "dtmf-event"))
    return GST_BUS_PASS;
  g_assert_true (gst_structure_get (gst_message_get_structure (message), "type", G_TYPE_INT, &type,
      "number", G_TYPE_INT, &number, "method", G_TYPE_INT, &method, "running-time", G_TYPE_UINT64,
      &time, NULL));
  g_assert_cmpint (type, ==, 1);
  g_assert_cmpint (method, ==, 2);
  /* The message comes before the audio it is about. */
  g_assert_cmpuint (rig->out_end, <=, time);
  g_string_append_c (rig->keys, ALL_KEYS[number]);
  g_array_append_val (rig->times, time);
  gst_message_unref (message);
  return GST_BUS_DROP;
}

static void
rig_set_format (Rig *rig, GstAudioFormat format, gint rate, gint channels)
{
  g_autoptr (GstCaps) caps = NULL;

  gst_audio_info_set_format (&rig->info, format, rate, channels, NULL);
  caps = gst_audio_info_to_caps (&rig->info);
  g_assert_true (gst_harness_push_event (rig->harness, gst_event_new_caps (caps)));
}

static void
rig_set_segment (Rig *rig, GstClockTime start, GstClockTime base)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.start = start;
  segment.base = base;
  g_assert_true (gst_harness_push_event (rig->harness, gst_event_new_segment (&segment)));
}

static Rig *
rig_new_full (GstAudioFormat format, gint rate, gint channels)
{
  g_autoptr (GstBus) bus = gst_bus_new ();
  Rig *rig = g_new0 (Rig, 1);

  rig->harness = gst_harness_new ("quaddtmf");
  rig->in = g_byte_array_new ();
  rig->out = g_byte_array_new ();
  rig->keys = g_string_new (NULL);
  rig->times = g_array_new (FALSE, FALSE, sizeof (guint64));
  gst_bus_set_sync_handler (bus, on_message, rig, NULL);
  gst_element_set_bus (rig->harness->element, bus);
  gst_pad_add_probe (rig->harness->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, on_buffer, rig, NULL);
  rig_set_format (rig, format, rate, channels);
  rig_set_segment (rig, 0, 0);
  return rig;
}

static Rig *
rig_new (void)
{
  return rig_new_full (GST_AUDIO_FORMAT_F32, RATE, 1);
}

static void
rig_free (Rig *rig)
{
  /* Messages left on the bus would keep the element alive. */
  gst_element_set_bus (rig->harness->element, NULL);
  gst_harness_teardown (rig->harness);
  g_byte_array_unref (rig->in);
  g_byte_array_unref (rig->out);
  g_string_free (rig->keys, TRUE);
  g_array_unref (rig->times);
  g_free (rig);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Rig, rig_free)

/* The sound goes in the last channel only. */
static GstBuffer *
rig_make_buffer (Rig *rig, const TestSound *sound, gsize first, gsize count)
{
  gsize size = count * rig->info.bpf, channels = rig->info.channels;
  gpointer data = g_malloc0 (size);
  GstBuffer *buffer = gst_buffer_new_wrapped (data, size);

  for (gsize i = 0; i < count; i++) {
    if (GST_AUDIO_INFO_IS_FLOAT (&rig->info))
      ((gfloat *) data)[(i + 1) * channels - 1] = sound->samples[first + i];
    else
      ((gint16 *) data)[(i + 1) * channels - 1] = sound->samples[first + i] * 32767;
  }
  g_byte_array_append (rig->in, data, size);
  GST_BUFFER_PTS (buffer) = START + gst_util_uint64_scale_int (first, GST_SECOND, sound->rate);
  return buffer;
}

static void
rig_push (Rig *rig, GstBuffer *buffer)
{
  g_assert_cmpint (gst_harness_push (rig->harness, buffer), ==, GST_FLOW_OK);
}

static void
rig_end (Rig *rig)
{
  g_assert_true (gst_harness_push_event (rig->harness, gst_event_new_eos ()));
  g_assert_cmpuint (rig->out->len, ==, rig->in->len);
}

static void
rig_play (Rig *rig, const TestSound *sound, gsize buffer_frames)
{
  for (gsize at = 0; at < sound->length; at += buffer_frames) {
    rig_push (rig, rig_make_buffer (rig, sound, at, MIN (buffer_frames, sound->length - at)));
    g_assert_cmpuint ((rig->in->len - rig->out->len) / rig->info.bpf, <=, sound->rate * 30 / 1000);
  }
  rig_end (rig);
}

/* Borrowed, and for mono F32 only. */
static TestSound
rig_output (Rig *rig)
{
  return (TestSound){ rig->info.rate, rig->out->len / sizeof (gfloat), (gfloat *) rig->out->data };
}

static void
assert_same_bytes (const GByteArray *a, const GByteArray *b)
{
  g_assert_cmpmem (a->data, a->len, b->data, b->len);
}

/* From 0.1 s, over a quiet hum if @hum is its amplitude. */
static TestSound *
dialling (gint rate, const gchar *keys, gdouble hum)
{
  gdouble duration = 0.2 + strlen (keys) * 2 * TEST_KEY_TIME;
  TestSound *sound = test_sound_new (rate, duration);

  test_sound_add_tone (sound, 0, duration, 310, hum);
  test_sound_dial (sound, 0.1, keys);
  return sound;
}

/* One key that sounds from 100 to 300 ms of 400. */
static TestSound *
long_key (void)
{
  TestSound *sound = test_sound_new (RATE, 0.4);

  test_sound_add_tone (sound, 0.1, 0.2, 770, 0.2);
  test_sound_add_tone (sound, 0.1, 0.2, 1336, 0.2);
  return sound;
}

static void
check_format (GstAudioFormat format, gint rate, gint channels)
{
  g_autoptr (TestSound) sound = dialling (rate, ALL_KEYS, 0);
  g_autoptr (Rig) rig = rig_new_full (format, rate, channels);

  rig_play (rig, sound, 1024);
  g_assert_cmpstr (rig->keys->str, ==, ALL_KEYS);
  for (guint i = 0; i < rig->times->len; i++) {
    gdouble time = (g_array_index (rig->times, guint64, i) - START) / 1e9;

    g_assert_cmpfloat_with_epsilon (time, 0.1 + i * 2 * TEST_KEY_TIME + 0.025, 0.005);
  }
  for (guint i = 0; i < rig->out->len; i++)
    g_assert_cmpuint (rig->out->data[i] & 0x7f, ==, 0); /* a float's zero may be negative */
}

static void
test_keys_are_posted_and_removed_in_every_format (void)
{
  static const gint rates[] = { 8000, 11025, 16000, 22050, 32000, 44100, 48000, 96000, 192000 };

  for (guint i = 0; i < G_N_ELEMENTS (rates); i++) {
    check_format (GST_AUDIO_FORMAT_S16, rates[i], 1 + i % 2);
    check_format (GST_AUDIO_FORMAT_F32, rates[i], 2 - i % 2);
  }
  check_format (GST_AUDIO_FORMAT_S16, 16000, 6);
  check_format (GST_AUDIO_FORMAT_F32, 16000, 8);
}

static void
test_buffer_size_changes_nothing (void)
{
  static const gsize sizes[] = { 1, 7, 85, 441, 1024, 4410, 30000 };
  g_autoptr (TestSound) sound = dialling (44100, "#1123", 0.01);
  g_autoptr (Rig) whole = rig_new_full (GST_AUDIO_FORMAT_S16, 44100, 2);

  rig_play (whole, sound, sound->length);
  g_assert_cmpstr (whole->keys->str, ==, "#1123");
  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    g_autoptr (Rig) rig = rig_new_full (GST_AUDIO_FORMAT_S16, 44100, 2);

    rig_play (rig, sound, sizes[i]);
    assert_same_bytes (rig->out, whole->out);
    g_assert_cmpmem (rig->times->data, rig->times->len * sizeof (guint64), whole->times->data,
        whole->times->len * sizeof (guint64));
    g_assert_cmpuint (rig->out_end, ==, START + 800 * GST_MSECOND);
    g_assert_cmpuint (rig->disconts, ==, 1);
  }
}

static void
test_speech_passes_unchanged (void)
{
  g_autoptr (TestSound) speech = test_sound_load (TEST_SPEECH ("demo-congrats"), RATE);
  g_autoptr (Rig) rig = rig_new ();

  rig_play (rig, speech, 20 * MS);
  g_assert_cmpstr (rig->keys->str, ==, "");
  assert_same_bytes (rig->out, rig->in);
}

static void
test_removal_is_brief_and_does_not_click (void)
{
  const gdouble hum = 0.03, steepest = 2 * G_PI * 310 / RATE * hum;
  g_autoptr (TestSound) sound = dialling (RATE, "7", hum);
  g_autoptr (Rig) rig = rig_new ();
  TestSound out;

  rig_play (rig, sound, 10 * MS);
  out = rig_output (rig);
  g_assert_cmpfloat (test_sound_peak (&out, 0.1, 0.16), ==, 0);
  for (gsize i = 1; i < out.length; i++) {
    g_assert_cmpfloat (fabsf (out.samples[i] - out.samples[i - 1]), <, 1.5 * steepest);
    if (i < 90 * MS || i > 190 * MS)
      g_assert_cmpfloat (out.samples[i], ==, sound->samples[i]);
  }
}

static void
test_tones_stay_if_asked (void)
{
  g_autoptr (TestSound) sound = dialling (RATE, "#123", 0);
  g_autoptr (Rig) rig = rig_new ();

  g_object_set (rig->harness->element, "remove", FALSE, NULL);
  rig_play (rig, sound, 10 * MS);
  g_assert_cmpstr (rig->keys->str, ==, "#123");
  assert_same_bytes (rig->out, rig->in);
}

static void
test_key_is_posted_while_down_in_running_time (void)
{
  g_autoptr (TestSound) sound = long_key ();
  g_autoptr (Rig) rig = rig_new ();

  rig_set_segment (rig, START, 60 * GST_SECOND);
  rig_push (rig, rig_make_buffer (rig, sound, 0, 140 * MS));
  g_assert_cmpstr (rig->keys->str, ==, "5");
  g_assert_cmpfloat_with_epsilon (g_array_index (rig->times, guint64, 0) / 1e9, 60.125, 0.005);
}

static void
test_latency_is_reported (void)
{
  g_autoptr (Rig) rig = rig_new ();

  gst_harness_set_upstream_latency (rig->harness, 7 * GST_MSECOND);
  g_assert_cmpuint (gst_harness_query_latency (rig->harness), ==, 37 * GST_MSECOND);
}

static void
test_held_audio_leaves_before_a_break (void)
{
  g_autoptr (TestSound) sound = dialling (RATE, "", 0.1);
  g_autoptr (Rig) rig = rig_new ();
  GstBuffer *buffer;

  rig_push (rig, rig_make_buffer (rig, sound, 0, 10 * MS));
  g_assert_cmpuint (rig->out->len, ==, 0);
  gst_harness_push_event (
      rig->harness, gst_event_new_gap (START + 10 * GST_MSECOND, 10 * GST_MSECOND));
  g_assert_cmpuint (rig->out_end, ==, START + 10 * GST_MSECOND);

  rig_push (rig, rig_make_buffer (rig, sound, 20 * MS, 10 * MS));
  buffer = rig_make_buffer (rig, sound, 35 * MS, 10 * MS);
  GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  rig_push (rig, buffer);
  g_assert_cmpuint (rig->out_end, ==, START + 30 * GST_MSECOND);

  /* A jump in time, with no flag. */
  rig_push (rig, rig_make_buffer (rig, sound, 150 * MS, 10 * MS));
  g_assert_cmpuint (rig->out_end, ==, START + 45 * GST_MSECOND);

  rig_set_format (rig, GST_AUDIO_FORMAT_S16, 8000, 2);
  g_assert_cmpuint (rig->out_end, ==, START + 160 * GST_MSECOND);
  assert_same_bytes (rig->out, rig->in);
  g_assert_cmpuint (rig->disconts, ==, 4);
}

static void
test_keys_are_heard_after_a_change_of_rate (void)
{
  g_autoptr (TestSound) sound = dialling (8000, "#123", 0);
  g_autoptr (Rig) rig = rig_new ();

  rig_set_format (rig, GST_AUDIO_FORMAT_S16, 8000, 1);
  rig_play (rig, sound, 160);
  g_assert_cmpstr (rig->keys->str, ==, "#123");
}

static void
check_hole_in_key (guint ms, const gchar *expected)
{
  g_autoptr (TestSound) sound = long_key ();
  g_autoptr (Rig) rig = rig_new ();
  TestSound out;

  rig_push (rig, rig_make_buffer (rig, sound, 0, 180 * MS));
  gst_harness_push_event (
      rig->harness, gst_event_new_gap (START + 180 * GST_MSECOND, ms * GST_MSECOND));
  rig_push (rig, rig_make_buffer (rig, sound, (180 + ms) * MS, (220 - ms) * MS));
  rig_end (rig);
  g_assert_cmpstr (rig->keys->str, ==, expected);
  out = rig_output (rig);
  g_assert_cmpfloat (test_sound_peak (&out, 0, 1), ==, 0);
}

static void
test_gap_counts_as_silence (void)
{
  check_hole_in_key (10, "5");
  check_hole_in_key (20, "5");
  check_hole_in_key (40, "55");
  check_hole_in_key (80, "55");
}

static void
test_flush_forgets_audio_and_key (void)
{
  g_autoptr (TestSound) sound = long_key ();
  g_autoptr (Rig) rig = rig_new ();

  rig_push (rig, rig_make_buffer (rig, sound, 0, 200 * MS));
  gst_harness_push_event (rig->harness, gst_event_new_flush_start ());
  gst_harness_push_event (rig->harness, gst_event_new_flush_stop (TRUE));
  g_byte_array_set_size (rig->in, 0);
  g_byte_array_set_size (rig->out, 0);
  rig_set_segment (rig, 0, 0);
  rig_push (rig, rig_make_buffer (rig, sound, 200 * MS, 200 * MS));
  rig_end (rig);
  g_assert_cmpstr (rig->keys->str, ==, "55");
}

static void
test_buffers_need_no_timestamps (void)
{
  g_autoptr (TestSound) sound = long_key ();
  g_autoptr (Rig) rig = rig_new ();
  GstBuffer *buffer = rig_make_buffer (rig, sound, 0, sound->length);

  GST_BUFFER_PTS (buffer) = GST_CLOCK_TIME_NONE;
  rig_push (rig, buffer);
  rig_end (rig);
  g_assert_cmpstr (rig->keys->str, ==, "5");
  g_assert_cmpuint (rig->out_end, ==, 400 * GST_MSECOND);
}

static void
test_part_of_a_frame_is_an_error (void)
{
  g_autoptr (Rig) rig = rig_new ();
  g_autoptr (GstMessage) error = NULL;

  g_assert_cmpint (
      gst_harness_push (rig->harness, gst_buffer_new_memdup ("abcde", 5)), ==, GST_FLOW_ERROR);
  error = gst_bus_pop_filtered (GST_ELEMENT_BUS (rig->harness->element), GST_MESSAGE_ERROR);
  g_assert_nonnull (error);
}

/* The stock detector listens after ours, and would add any key that was left in. */
static void
test_keys_survive_coding_and_are_removed (gconstpointer codec)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "keys.wav", NULL);
  g_autoptr (TestSound) sound = dialling (RATE, ALL_KEYS "1155", 0);
  g_autoptr (TestPipeline) pipeline = NULL;
  g_autoptr (GPtrArray) events = NULL;
  g_autoptr (GString) keys = g_string_new (NULL);

  test_sound_save (sound, path);
  pipeline = test_pipeline_new (
      "filesrc location=\"%s\" ! wavparse ! audioconvert ! audioresample ! %s ! audioconvert ! "
      "quaddtmf ! audioconvert ! audioresample ! dtmfdetect ! fakesink",
      path, (const gchar *) codec);
  events = test_pipeline_run (pipeline, "dtmf-event");
  for (guint i = 0; i < events->len; i++) {
    gint number;

    g_assert_true (gst_structure_has_field (events->pdata[i], "running-time"));
    g_assert_true (gst_structure_get_int (events->pdata[i], "number", &number));
    g_string_append_c (keys, ALL_KEYS[number]);
  }
  g_assert_cmpstr (keys->str, ==, ALL_KEYS "1155");
}

int
main (int argc, char **argv)
{
  static const gchar *const codecs[][2] = {
    { "/quaddtmf/coded/mu-law", "audio/x-raw,rate=8000 ! mulawenc ! mulawdec" },
    { "/quaddtmf/coded/a-law", "audio/x-raw,rate=8000 ! alawenc ! alawdec" },
    { "/quaddtmf/coded/g722", "avenc_g722 ! avdec_g722" },
    { "/quaddtmf/coded/opus", "opusenc ! opusdec" },
    { "/quaddtmf/coded/opus-voice", "opusenc audio-type=voice bitrate=24000 ! opusdec" },
    { "/quaddtmf/coded/aac", "avenc_aac bitrate=64000 ! avdec_aac" },
  };

  test_init (&argc, &argv);
  g_test_add_func ("/quaddtmf/every-format", test_keys_are_posted_and_removed_in_every_format);
  g_test_add_func ("/quaddtmf/buffer-size-changes-nothing", test_buffer_size_changes_nothing);
  g_test_add_func ("/quaddtmf/speech-passes-unchanged", test_speech_passes_unchanged);
  g_test_add_func ("/quaddtmf/removal-does-not-click", test_removal_is_brief_and_does_not_click);
  g_test_add_func ("/quaddtmf/tones-stay-if-asked", test_tones_stay_if_asked);
  g_test_add_func ("/quaddtmf/posted-while-down", test_key_is_posted_while_down_in_running_time);
  g_test_add_func ("/quaddtmf/latency-is-reported", test_latency_is_reported);
  g_test_add_func ("/quaddtmf/drains-before-a-break", test_held_audio_leaves_before_a_break);
  g_test_add_func ("/quaddtmf/change-of-rate", test_keys_are_heard_after_a_change_of_rate);
  g_test_add_func ("/quaddtmf/gap-counts-as-silence", test_gap_counts_as_silence);
  g_test_add_func ("/quaddtmf/flush-forgets", test_flush_forgets_audio_and_key);
  g_test_add_func ("/quaddtmf/no-timestamps", test_buffers_need_no_timestamps);
  g_test_add_func ("/quaddtmf/part-of-a-frame", test_part_of_a_frame_is_an_error);
  for (guint i = 0; i < G_N_ELEMENTS (codecs); i++)
    g_test_add_data_func (codecs[i][0], codecs[i][1], test_keys_survive_coding_and_are_removed);
  return g_test_run ();
}
