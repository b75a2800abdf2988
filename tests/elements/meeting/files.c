/* quadmeeting with inputs that are not live: what is seen and heard, and exactly when. */

#include "tests/helpers/meeting.h"
#include "tests/helpers/sound.h"

#define DURATION 4
#define RATE 16000
#define LEVEL 0.02
#define VIDEO_SINK TEST_SMALL_VIDEO " ! appsink sync=false name="
#define AUDIO_SINK TEST_MONO_AUDIO " ! appsink sync=false name="

/* A launch line in the making, around a quadmeeting called "m". */
typedef struct {
  TestFolder *folder;
  GString *line;
  TestPipeline *pipeline;
  GPtrArray *events;
} Meeting;

static void
set_up (Meeting *m, gconstpointer data)
{
  m->folder = test_folder_new ();
  m->line = g_string_new (NULL);
}

static void
forget_run (Meeting *m)
{
  g_clear_pointer (&m->pipeline, test_pipeline_free);
  g_clear_pointer (&m->events, g_ptr_array_unref);
}

static void
tear_down (Meeting *m, gconstpointer data)
{
  forget_run (m);
  g_string_free (m->line, TRUE);
  test_folder_free (m->folder);
}

static void
add_camera (Meeting *m, guint station, const gchar *through)
{
  g_string_append_printf (m->line,
      "videotestsrc num-buffers=%d pattern=solid-color foreground-color=0xff%06x ! " TEST_SMALL_VIDEO
      " ! %s ! m.video_%u ",
      30 * DURATION, test_station_color (station), through, station);
}

/* The station hums its tone throughout. @script is pairs of a time and keys, ended by 0. */
static void
add_microphone (Meeting *m, guint station, const gchar *through, ...)
{
  g_autoptr (TestSound) sound = test_sound_new (RATE, DURATION);
  g_autofree gchar *path = g_strdup_printf ("%s/%u.wav", m->folder, station);
  gdouble time;
  va_list script;

  test_sound_add_tone (sound, 0, DURATION, test_station_tone (station), LEVEL);
  va_start (script, through);
  while ((time = va_arg (script, gdouble)) > 0)
    test_sound_dial (sound, time, va_arg (script, const gchar *));
  va_end (script);

  test_sound_save (sound, path);
  g_string_append_printf (m->line,
      "filesrc location=%s ! %s ! m.audio_%u m.return_%u ! " AUDIO_SINK "return_%u ", path, through,
      station, station, station);
}

static void
add_station (Meeting *m, guint station, gdouble time, const gchar *keys)
{
  add_camera (m, station, "identity");
  add_microphone (m, station, "wavparse", time, keys, 0.0);
}

static void
build (Meeting *m, const gchar *properties)
{
  forget_run (m);
  m->pipeline = test_pipeline_new ("quadmeeting name=m %s %s m.video ! " VIDEO_SINK "video "
                                   "m.audio ! " AUDIO_SINK "audio",
      properties, m->line->str);
}

static void
run (Meeting *m, const gchar *properties)
{
  if (properties)
    build (m, properties);

  g_autoptr (GstIterator) sinks = gst_bin_iterate_sinks (GST_BIN (m->pipeline));
  g_auto (GValue) sink = G_VALUE_INIT;

  /* The sinks keep everything, to be looked at afterwards. */
  for (; gst_iterator_next (sinks, &sink) == GST_ITERATOR_OK; g_value_reset (&sink))
    g_object_set (g_value_get_object (&sink), "wait-on-eos", FALSE, NULL);
  m->events = test_pipeline_run (m->pipeline, "quadmeeting");
}

static void
assert_events (Meeting *m, const gchar *name, const gchar *expected)
{
  g_autofree gchar *list = test_events_list (m->events, name);

  g_assert_cmpstr (list, ==, expected);
}

/* Each seating that @sink saw, with the number of the frame at which it began. */
static gchar *
seatings (Meeting *m, const gchar *sink)
{
  GString *list = g_string_new (NULL);
  g_autofree gchar *last = NULL;
  GstSample *frame;
  guint n = 0;

  for (; (frame = test_pipeline_pull (m->pipeline, sink)); n++) {
    g_autofree gchar *stations = test_frame_stations (frame);

    if (g_strcmp0 (stations, last) != 0)
      g_string_append_printf (list, "%u:%s ", n, stations);
    g_free (last);
    last = g_steal_pointer (&stations);
    gst_sample_unref (frame);
  }
  g_string_append_printf (list, "%u", n);
  return g_string_free (list, FALSE);
}

static void
assert_seatings (Meeting *m, const gchar *sink, const gchar *expected)
{
  g_autofree gchar *seen = seatings (m, sink);

  g_assert_cmpstr (seen, ==, expected);
}

/* @expected has a station's digit if it is heard at its own level, and a dot if not at all. */
static void
assert_hears (const TestSound *sound, gdouble start, gdouble end, const gchar *expected)
{
  for (guint station = 0; expected[station]; station++) {
    g_assert_cmpfloat_with_epsilon (
        test_sound_tone (sound, start, end, test_station_tone (station)),
        expected[station] == '.' ? 0 : LEVEL, LEVEL / 50);
  }
}

/* The last key of a code dialled at T sounds from T + 0.36 s to T + 0.42 s. Each time here puts the
 * next frame 50 ms into that key. */
static void
add_four_out_of_order (Meeting *m)
{
  add_station (m, 0, 1.09, "#123");
  add_station (m, 1, 2.09, "#123");
  add_station (m, 2, 0.09, "#123");
  add_station (m, 3, 0.59, "#123");
}

#define FOUR_SEATINGS "0:.... 15:2... 30:23.. 45:230. 75:2301 120"

static void
test_seats_follow_the_dialling (Meeting *m, gconstpointer data)
{
  add_four_out_of_order (m);
  run (m, "");
  assert_events (m, "join", "2@1 3@2 0@3 1@4");
  assert_seatings (m, "video", FOUR_SEATINGS);
}

static void
test_each_hears_the_others (Meeting *m, gconstpointer data)
{
  add_four_out_of_order (m);
  run (m, "");

  g_autoptr (TestSound) all = test_sound_pull (m->pipeline, "audio");
  g_autoptr (TestSound) last_in = test_sound_pull (m->pipeline, "return_1");
  g_autoptr (TestSound) first_in = test_sound_pull (m->pipeline, "return_2");

  g_assert_cmpuint (all->length, ==, DURATION * all->rate);
  g_assert_cmpfloat (test_sound_peak (all, 0, 0.45), ==, 0);
  assert_hears (all, 1.1, 1.4, "..23");
  assert_hears (all, 3, 4, "0123");
  g_assert_cmpfloat (test_sound_peak (last_in, 0, 2.45), ==, 0);
  assert_hears (last_in, 3, 4, "0.23");
  assert_hears (first_in, 3, 4, "01.3");
  /* Four hums and no key, which is ten times as loud. */
  g_assert_cmpfloat (test_sound_peak (all, 0, DURATION), <, 4.1 * LEVEL);
}

/* Station 1 is 10 ms ahead in the meeting's time, but its thread is far behind. */
static void
test_order_is_by_running_time (Meeting *m, gconstpointer data)
{
  add_station (m, 0, 0.09, "#123");
  add_camera (m, 1, "identity");
  add_microphone (m, 1, "wavparse ! identity sleep-time=5000", 0.08, "#123", 0.0);
  run (m, "");
  assert_seatings (m, "video", "0:.... 15:10.. 120");
}

/* gst-launch links these only as each decoder finds its stream. */
static void
test_waits_for_slow_decoders (Meeting *m, gconstpointer data)
{
  add_station (m, 0, 1.09, "#123");
  add_camera (m, 1, "jpegenc ! identity sleep-time=2000 ! decodebin");
  add_microphone (m, 1, "identity sleep-time=20000 ! decodebin", 0.09, "#123", 0.0);
  run (m, "");
  assert_seatings (m, "video", "0:.... 15:1... 45:10.. 120");
}

static void
test_keypad_changes_the_mix (Meeting *m, gconstpointer data)
{
  add_camera (m, 0, "identity");
  add_microphone (m, 0, "wavparse", 0.09, "#123", 1.0, "*1", 2.0, "*1*7*7", 0.0);
  add_camera (m, 1, "identity");
  add_microphone (m, 1, "wavparse", 0.19, "#123", 2.0, "*6*6*52", 3.43, "*8", 0.0);
  run (m, "");

  g_autoptr (TestSound) all = test_sound_pull (m->pipeline, "audio");
  g_autoptr (TestSound) heard = test_sound_pull (m->pipeline, "return_1");

  assert_hears (heard, 0.7, 0.95, "0.");
  g_assert_cmpfloat (test_sound_peak (heard, 1.25, 2), ==, 0);
  g_assert_cmpfloat_with_epsilon (
      test_sound_tone (all, 2.9, 3.4, test_station_tone (0)), LEVEL / 2, LEVEL / 50);
  assert_hears (heard, 2.9, 3.4, "0.");
  g_assert_cmpfloat (test_sound_peak (heard, 3.7, 4), ==, 0);
  assert_events (m, "view", "1@2");
  assert_events (m, "leave", "1@2");
  assert_seatings (m, "video", "0:.... 15:0... 18:01.. 108:0... 120");
}

static void
test_keypad_can_be_ignored (Meeting *m, gconstpointer data)
{
  gdouble level;

  add_station (m, 0, 0.09, "#123");
  add_station (m, 1, 0.59, "#123");
  run (m, "audio_0::keypad=false");
  assert_events (m, "join", "1@1");
  g_object_get (test_pipeline_pad (m->pipeline, "m", "audio_1"), "level", &level, NULL);
  g_assert_cmpfloat_with_epsilon (level, -37, 1);
}

static void
test_no_code_seats_by_number (Meeting *m, gconstpointer data)
{
  add_camera (m, 5, "identity");
  add_camera (m, 3, "videoconvert ! video/x-raw,format=Y444_10LE");
  add_microphone (m, 2, "wavparse", 0.0);
  add_camera (m, 1, "jpegenc");
  run (m, "code=\"\"");

  g_autoptr (TestSound) all = test_sound_pull (m->pipeline, "audio");

  assert_events (m, "join", "1@1 2@0 3@2 5@3");
  assert_seatings (m, "video", "0:135. 120");
  assert_hears (all, 0, 1, "..2.");
}

static void
test_no_microphone_at_all (Meeting *m, gconstpointer data)
{
  add_camera (m, 0, "identity");
  build (m, "code=\"\"");
  gst_object_unref (
      gst_element_request_pad_simple (test_pipeline_child (m->pipeline, "m"), "video_1"));
  run (m, NULL);
  assert_seatings (m, "video", "0:0... 120");
}

static void
test_no_camera_at_all (Meeting *m, gconstpointer data)
{
  add_microphone (m, 0, "wavparse", 0.5, "#123", 0.0);
  run (m, "");

  g_autoptr (TestSound) all = test_sound_pull (m->pipeline, "audio");

  assert_events (m, "join", "0@0");
  assert_hears (all, 2, 4, "0");
}

static void
test_outputs_may_be_unlinked (Meeting *m, gconstpointer data)
{
  add_four_out_of_order (m);
  m->pipeline = test_pipeline_new ("quadmeeting name=m %s", m->line->str);
  gst_object_unref (
      gst_element_request_pad_simple (test_pipeline_child (m->pipeline, "m"), "return_4"));
  run (m, NULL);

  g_autoptr (TestSound) heard = test_sound_pull (m->pipeline, "return_0");
  assert_hears (heard, 3, 4, ".123");
}

static void
test_views_share_the_roster (Meeting *m, gconstpointer data)
{
  add_four_out_of_order (m);
  g_string_append (m->line, "m.view_0 ! " VIDEO_SINK "solo caps=video/x-raw,format=RGB ");
  run (m, "view_0::layout=solo view_0::solo-seat=3");
  assert_seatings (m, "video", FOUR_SEATINGS);
  assert_seatings (m, "solo", "0:.... 45:0000 120");
}

static void
test_plays_again_from_the_start (Meeting *m, gconstpointer data)
{
  add_four_out_of_order (m);
  run (m, "");
  assert_seatings (m, "video", FOUR_SEATINGS);
  gst_element_set_state (m->pipeline, GST_STATE_READY);
  g_ptr_array_unref (m->events);
  run (m, NULL);
  assert_seatings (m, "video", FOUR_SEATINGS);
}

static void
assert_command_gives (GstElement *meeting, const gchar *text, const gchar *expected_problem)
{
  g_autoptr (GstStructure) command = gst_structure_from_string (text, NULL);
  g_autofree gchar *problem = NULL;

  g_signal_emit_by_name (meeting, "command", command, &problem);
  g_assert_cmpstr (problem, ==, expected_problem);
}

static void
test_signals_do_what_keys_do (Meeting *m, gconstpointer data)
{
  gboolean done;

  for (guint station = 0; station < 3; station++)
    add_station (m, station, 0, NULL);
  build (m, "");

  GstElement *meeting = test_pipeline_child (m->pipeline, "m");

  g_signal_emit_by_name (meeting, "dial", 2, "#123", &done);
  g_assert_true (done);
  g_signal_emit_by_name (meeting, "join", 1, &done);
  g_signal_emit_by_name (meeting, "join", 0, &done);
  g_signal_emit_by_name (meeting, "leave", 1, &done);
  g_signal_emit_by_name (meeting, "join", 3, &done);
  g_assert_false (done);
  assert_command_gives (meeting, "seat, station=2, seat=4", NULL);
  assert_command_gives (meeting, "mute, station=0, on=true", NULL);
  assert_command_gives (meeting, "mute, station=0", "“mute” needs “on”, true or false");
  assert_command_gives (meeting, "leave, station=-1", "“leave” needs “station”, a number from 0");
  assert_command_gives (meeting, "start", "There is no command “start”");
  run (m, NULL);

  g_autoptr (TestSound) all = test_sound_pull (m->pipeline, "audio");

  assert_events (m, "join", "2@1 1@2 0@3");
  assert_seatings (m, "video", "0:..02 120");
  assert_hears (all, 0, 1, "..2");
}

static void
test_undiallable_code_is_an_error (Meeting *m, gconstpointer data)
{
  g_autoptr (GError) error = NULL;

  build (m, "code=secret");
  g_assert_cmpint (
      gst_element_set_state (m->pipeline, GST_STATE_READY), ==, GST_STATE_CHANGE_FAILURE);

  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (m->pipeline), GST_MESSAGE_ERROR);
  gst_message_parse_error (message, &error, NULL);
  g_assert_nonnull (strstr (error->message, "0-9, *, # and A-D"));
}

#define ADD(name, function)                                                                        \
  g_test_add ("/meeting/" name, Meeting, NULL, set_up, function, tear_down)

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  ADD ("seats-follow-the-dialling", test_seats_follow_the_dialling);
  ADD ("each-hears-the-others", test_each_hears_the_others);
  ADD ("order-is-by-running-time", test_order_is_by_running_time);
  ADD ("waits-for-slow-decoders", test_waits_for_slow_decoders);
  ADD ("keypad-changes-the-mix", test_keypad_changes_the_mix);
  ADD ("keypad-can-be-ignored", test_keypad_can_be_ignored);
  ADD ("no-code-seats-by-number", test_no_code_seats_by_number);
  ADD ("no-microphone-at-all", test_no_microphone_at_all);
  ADD ("no-camera-at-all", test_no_camera_at_all);
  ADD ("outputs-may-be-unlinked", test_outputs_may_be_unlinked);
  ADD ("views-share-the-roster", test_views_share_the_roster);
  ADD ("plays-again-from-the-start", test_plays_again_from_the_start);
  ADD ("signals-do-what-keys-do", test_signals_do_what_keys_do);
  ADD ("undiallable-code-is-an-error", test_undiallable_code_is_an_error);
  return g_test_run ();
}
