/* Recording in a real room, read back with FFmpeg. */

#include "tests/helpers/room.h"
#include "tests/helpers/clapper.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <math.h>
#include <unistd.h>

#include "tests/helpers/hacktv.h"

#define ROOM "[room]\nrecord-size = 160x90\n"
#define EACH_MEETING ROOM "code =\nrecord = meetings\n"
#define STATION "[station A]\nvideo = " ROOM_CAMERA (RED) "\naudio = " ROOM_MICROPHONE (440) "\n"

static const gchar *const formats[] = { "mkv", "mp4" };

static gchar *
next_file (Desk *desk, const gchar *event)
{
  g_autofree gchar *pattern = g_strdup_printf ("{'event':'%s'}", event);
  g_autoptr (JsonObject) seen = room_next_event (desk, pattern);

  return g_strdup (json_object_get_string_member (seen, "file"));
}

static gdouble
sound_length (Desk *desk, const gchar *file)
{
  g_autoptr (TestSound) sound = desk_sound (desk, file);

  return (gdouble) sound->length / sound->rate;
}

/* Both FFmpeg and GStreamer. */
static void
assert_plays (Desk *desk, const gchar *file, gdouble seconds)
{
  g_autoptr (TestPipeline) player = test_pipeline_new (
      "uridecodebin uri=file://%s name=d ! video/x-raw ! queue ! fakesink "
      "d. ! audioconvert ! audio/x-raw,format=F32LE,channels=1 ! appsink name=out sync=false",
      file);

  test_pipeline_play (player);

  g_autoptr (TestSound) sound = test_sound_pull (player, "out");
  g_autoptr (GstSample) frame = desk_frame (desk, file, sound_length (desk, file) - 0.7);

  g_assert_cmpfloat ((gdouble) sound->length / sound->rate, >=, seconds);
  g_assert_cmpfloat (sound_length (desk, file), >=, seconds);
  g_assert_cmpfloat (test_sound_peak (sound, 0, (gdouble) sound->length / sound->rate), >, 0.05);
  assert_seat (frame, 1, RED);
}

static void
test_command_records_until_told_to_stop (Desk *desk)
{
  room_start (desk, ROOM STATION);
  room_do (desk, "join A");
  room_await (desk, "{'event':'signal','on':true}");
  g_assert_cmpint (desk_size (desk, "recordings"), ==, -1);

  g_autoptr (JsonObject) reply = room_ask (desk, "record");
  g_autofree gchar *file = next_file (desk, "recording");
  g_autoptr (JsonObject) during = room_ask (desk, "status");

  g_assert_cmpstr (json_object_get_string_member (reply, "file"), ==, file);
  g_assert_true (g_regex_match_simple ("/recordings/meeting-[-0-9]{17}\\.mkv$", file, 0, 0));
  g_assert_true (json_object_get_boolean_member (during, "recording"));
  desk_await_size (desk, file + strlen (desk->folder), 25000);
  room_do (desk, "record off");

  g_autoptr (JsonObject) done = room_next_event (desk, "{'event':'recorded'}");
  g_autoptr (JsonObject) after = room_ask (desk, "status");

  g_assert_false (json_object_get_boolean_member (after, "recording"));
  g_assert_cmpfloat_with_epsilon (
      desk_duration (desk, file), json_object_get_double_member (done, "seconds"), 0.5);
  assert_plays (desk, file, 1);
  room_stop (desk);
}

static void
test_command_says_why_it_cannot (Desk *desk)
{
  room_start (desk, ROOM "recordings = absent/disk\n");

  g_autoptr (JsonObject) reply = room_ask (desk, "record on");

  g_assert_nonnull (strstr (json_object_get_string_member (reply, "error"), "absent/disk"));
  room_stop (desk);
}

static void
test_each_meeting_gets_a_file (Desk *desk)
{
  room_start (desk, ROOM "record = meetings\n" STATION);
  room_do (desk, "join A");

  g_autofree gchar *first = next_file (desk, "recording");

  room_do (desk, "end");
  room_await (desk, "{'event':'recorded'}");
  room_do (desk, "join A");

  g_autofree gchar *second = next_file (desk, "recording");

  g_assert_cmpstr (first, !=, second);
  room_stop (desk);
  g_assert_nonnull (strstr (desk->printed, "\"recorded\""));
  g_assert_cmpfloat (desk_duration (desk, second), >, 0);
}

static void
test_file_plays_after_a_kill (Desk *desk)
{
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    room_start (desk, EACH_MEETING "record-format = %s\n" STATION, formats[i]);

    g_autofree gchar *file = next_file (desk, "recording");
    gint64 start = g_get_monotonic_time ();

    g_usleep (3 * G_TIME_SPAN_SECOND);
    desk_await_size (desk, file + strlen (desk->folder), 30000);

    gdouble recorded = (gdouble) (g_get_monotonic_time () - start) / G_TIME_SPAN_SECOND;

    g_subprocess_force_exit (desk->process);
    g_subprocess_wait (desk->process, NULL, NULL);
    g_test_message ("%s lacks %.2f s", formats[i], recorded - sound_length (desk, file));
    assert_plays (desk, file, 1.2);
  }
}

/* A busy machine drops and delays frames, and so gets several files. An offset would be in all. */
static void
test_sound_is_in_sync (Desk *desk)
{
  clapper_make_file (desk, 0);
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    gdouble lag = INFINITY;

    room_start (desk,
        EACH_MEETING "record-format = %s\nrecord-length = 3\nlayout = auto\n"
                     "[station A]\nvideo = " CLAPPER_FILE "\nloop = yes\n",
        formats[i]);
    for (guint tries = 0; tries < 8 && fabs (lag) > 0.04; tries++) {
      g_autofree gchar *file = next_file (desk, "recorded");

      if (clapper_measure (desk, file, 0, 3, FILE_BEEP, &lag) < 2)
        lag = INFINITY;
    }
    g_assert_cmpfloat (fabs (lag), <=, 0.04);
    room_stop (desk);
  }
}

#define ON_SMALL_DISK "-rm sh -c 'mount -t tmpfs -o size=8m tmpfs recordings && exec \"$@\"' sh "

static gboolean
can_mount (Desk *desk)
{
  g_autofree gchar *folder = g_build_filename (desk->folder, "recordings", NULL);
  g_auto (GStrv) argv = NULL;

  g_mkdir (folder, 0700);
  g_shell_parse_argv ("unshare " ON_SMALL_DISK "true", NULL, &argv, NULL);

  g_autoptr (GSubprocess) trial =
      g_subprocess_launcher_spawnv (desk->launcher, (const gchar *const *) argv, NULL);

  return trial && g_subprocess_wait_check (trial, NULL, NULL);
}

static void
fill_disk (const gchar *path)
{
  static const gchar block[4096];
  int ballast = open (path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);

  g_assert_cmpint (ballast, >=, 0);
  while (write (ballast, block, sizeof block) > 0)
    continue;
  close (ballast);
}

static void
record_on_a_small_disk (Desk *desk, const gchar *format)
{
  g_autofree gchar *program = g_steal_pointer (&desk->program);
  g_autofree gchar *text = g_strdup_printf (EACH_MEETING "record-format = %s\n" STATION, format);
  g_autofree gchar *arguments =
      g_strdup_printf (ON_SMALL_DISK "'%s' run room.ini --events", program);

  desk_write (desk, "room.ini", text);
  desk->program = "unshare";
  desk_start (desk, arguments);
  desk->program = g_steal_pointer (&program);

  g_autofree gchar *first = next_file (desk, "recording");
  g_autofree gchar *root =
      g_strdup_printf ("/proc/%s/root", g_subprocess_get_identifier (desk->process));
  g_autofree gchar *seen = g_strconcat (root, first, NULL);
  g_autofree gchar *ballast = g_strconcat (root, desk->folder, "/recordings/ballast", NULL);

  for (GStatBuf status; g_stat (seen, &status) == 0 && status.st_size < 30000;)
    g_usleep (20 * G_TIME_SPAN_MILLISECOND);
  fill_disk (ballast);

  g_autoptr (JsonObject) fault = room_next_event (desk, "{'event':'fault','part':'recording'}");

  g_assert_nonnull (strstr (json_object_get_string_member (fault, "reason"), "disk is full"));
  room_await (desk, "{'event':'recorded'}");
  assert_plays (desk, seen, 0.9);

  g_unlink (ballast);
  room_await (desk, "{'event':'recovered','part':'recording'}");

  g_autofree gchar *second = next_file (desk, "recording");

  g_assert_cmpstr (first, !=, second);
  room_stop (desk);
}

static void
test_full_disk_is_a_fault_that_passes (Desk *desk)
{
  if (!can_mount (desk)) {
    g_test_skip ("No file system can be mounted here");
    return;
  }
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++)
    record_on_a_small_disk (desk, formats[i]);
}

static void
test_composite_station_is_recorded (Desk *desk)
{
  desk_make_clip (desk, "red.mkv", RED, 0, 1);

  g_autofree gchar *clip = g_build_filename (desk->folder, "red.mkv", NULL);
  g_autofree gchar *path = g_build_filename (desk->folder, "red.s16", NULL);
  g_autoptr (GBytes) signal = test_hacktv_encode (QM_STANDARD_PAL, 13500000, clip, 0.32, NULL);

  g_assert_true (
      g_file_set_contents (path, g_bytes_get_data (signal, NULL), g_bytes_get_size (signal), NULL));
  room_start (desk,
      ROOM "code =\nrecord-length = 1\n"
           "[station Board]\nvideo = composite:red.s16?rate=13500000&format=s16\n");
  room_await (desk, "{'event':'signal','on':true}");
  room_do (desk, "record");

  g_autofree gchar *file = next_file (desk, "recorded");
  g_autoptr (GstSample) frame = desk_frame (desk, file, 0.5);

  assert_seat (frame, 1, RED);
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test (
      "/record/command-records-until-told-to-stop", test_command_records_until_told_to_stop);
  desk_add_test ("/record/command-says-why-it-cannot", test_command_says_why_it_cannot);
  desk_add_test ("/record/each-meeting-gets-a-file", test_each_meeting_gets_a_file);
  desk_add_test ("/record/file-plays-after-a-kill", test_file_plays_after_a_kill);
  desk_add_test ("/record/sound-is-in-sync", test_sound_is_in_sync);
  desk_add_test ("/record/full-disk-is-a-fault-that-passes", test_full_disk_is_a_fault_that_passes);
  desk_add_test ("/record/composite-station-is-recorded", test_composite_station_is_recorded);
  return g_test_run ();
}
