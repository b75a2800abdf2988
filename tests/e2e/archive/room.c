/* The archive of a real room, read back with FFmpeg. */

#include "tests/helpers/room.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <unistd.h>

#define ARCHIVE "[archive]\nsize=160x90\npost-roll=200ms\n"
#define STATION(pattern)                                                                           \
  "[station A]\narchive=yes\naudio=none\ntimeout=1h\nvideo=pipeline:videotestsrc "                 \
  "is-live=true " pattern                                                                          \
  " ! video/x-raw,format=I420,width=160,height=90,framerate=10/1 ! identity\n"
#define BALL STATION ("pattern=ball motion=sweep background-color=0xff505050")

static const gchar *
text_of (JsonObject *object, const gchar *member)
{
  return json_object_get_string_member (object, member);
}

/* The first of the timeline, once it has one. */
static JsonObject *
await_entry (Desk *desk, const gchar *arguments)
{
  g_autofree gchar *command = g_strconcat ("timeline limit=1 ", arguments, NULL);

  for (gint64 start = g_get_monotonic_time ();; g_usleep (200 * G_TIME_SPAN_MILLISECOND)) {
    g_autoptr (JsonObject) reply = room_ask (desk, command);
    JsonArray *entries = json_object_get_array_member (reply, "entries");

    if (json_array_get_length (entries) > 0)
      return json_object_ref (json_array_get_object_element (entries, 0));
    g_assert_cmpint (g_get_monotonic_time () - start, <, TEST_PATIENCE / GST_USECOND);
  }
}

static gchar *
path_of (JsonObject *entry, const gchar *member)
{
  return g_build_filename ("archive", text_of (entry, member), NULL);
}

static guint32
color_of (Desk *desk, JsonObject *entry, const gchar *member)
{
  g_autofree gchar *path = path_of (entry, member);
  g_autoptr (GPtrArray) frames = desk_frames (desk, path);

  return test_frame_quadrant (frames->pdata[0], 1);
}

/* Waits for the next clip of @cause that begins, and then for its end. */
static JsonObject *
await_clip (Desk *desk, const gchar *cause, const gchar *stopper)
{
  g_autofree gchar *start = g_strdup_printf ("{'event':'clipping','cause':'%s'}", cause);
  g_autoptr (JsonObject) started = room_next_event (desk, start);
  g_autofree gchar *end =
      g_strdup_printf ("{'event':'clipped','id':'%s'}", text_of (started, "id"));

  if (stopper)
    room_do (desk, stopper);
  room_await (desk, end);

  /* The entry before one that does not exist. */
  g_autofree gchar *place = g_strdup_printf ("kind=clip after=%s9", text_of (started, "id"));
  JsonObject *entry = await_entry (desk, place);

  g_assert_cmpstr (text_of (entry, "id"), ==, text_of (started, "id"));
  return entry;
}

static void
assert_plays (Desk *desk, const gchar *root, JsonObject *entry)
{
  g_autofree gchar *name = path_of (entry, "file"), *path = g_strconcat (root, name, NULL);

  desk_do (desk, "ffmpeg -v error -xerror -i %s -f null -", path);
  g_assert_cmpfloat_with_epsilon (
      desk_duration (desk, path), json_object_get_double_member (entry, "seconds"), 0.01);
}

static void
test_hand_and_alarm_have_the_same_pre_roll (Desk *desk)
{
  const gchar *file =
      ARCHIVE "pre-roll=1\nclip-length=%s\n[alarm]\nlost-after=1h\n" BALL "motion=yes\n";

  /* Once a clip has reached its length, the camera has been seen for longer than the pre-roll. */
  room_start (desk, file, "1.5");
  room_do (desk, "clip A");
  room_await (desk, "{'event':'clipped','cause':'hand'}");
  room_reload (desk, file, "1h");
  room_await (desk, "{'event':'reload'}");

  room_do (desk, "arm 0");
  room_await (desk, "{'event':'alarm'}");
  room_do (desk, "clip A off");

  g_autoptr (JsonObject) by_alarm = await_clip (desk, "alarm", "disarm");

  room_do (desk, "clip A");

  g_autoptr (JsonObject) by_hand = await_clip (desk, "hand", "clip A off");

  g_assert_cmpfloat (json_object_get_double_member (by_alarm, "lead"), >=, 1);
  g_assert_cmpfloat (json_object_get_double_member (by_hand, "lead"), >=, 1);
  assert_plays (desk, "", by_alarm);
  assert_plays (desk, "", by_hand);
  room_stop (desk);
}

static void
test_alarm_makes_a_clip_after_a_name_changes_case (Desk *desk)
{
  g_autofree gchar *file = g_strdup (ARCHIVE "[alarm]\nlost-after=1h\n" BALL "motion=yes\n");

  room_start (desk, "%s", file);
  strstr (file, "A]")[0] = 'a';
  room_reload (desk, "%s", file);
  room_await (desk, "{'event':'reload'}");
  room_do (desk, "arm 0");
  room_await (desk, "{'event':'clipping','cause':'alarm'}");
  room_stop (desk);
}

static void
await_still_of (Desk *desk, guint32 color)
{
  for (guint tries = 0;; tries++) {
    g_autoptr (JsonObject) still = await_entry (desk, "kind=still");

    if (test_color_distance (color_of (desk, still, "file"), color) < 24)
      return;
    g_assert_cmpuint (tries, <, 200);
    g_usleep (200 * G_TIME_SPAN_MILLISECOND);
  }
}

static void
test_thumbnail_is_of_the_trigger (Desk *desk)
{
  const gchar *file =
      ARCHIVE "pre-roll=60\nstill-interval=200ms\nkeep-count=50\n" STATION ("pattern=%s");

  room_start (desk, file, "red");
  await_still_of (desk, RED);
  room_reload (desk, file, "blue");
  await_still_of (desk, BLUE);
  room_do (desk, "clip a");

  g_autoptr (JsonObject) clip = await_clip (desk, "hand", "clip A off");

  room_stop (desk);
  assert_color_near (color_of (desk, clip, "thumbnail"), BLUE, 24);
  g_assert_cmpint (test_color_distance (color_of (desk, clip, "file"), BLUE), >, 24);
}

static void
test_stills_alone_start_no_encoder (Desk *desk)
{
  room_start (desk, ARCHIVE "clips=no\nstill-interval=200ms\nkeep-count=2\n" BALL);

  g_autoptr (JsonObject) first = await_entry (desk, "A order=oldest");
  g_autoptr (JsonObject) status = room_ask (desk, "status"), refusal = room_ask (desk, "clip A");
  g_autofree gchar *path = path_of (first, "file");

  g_assert_cmpint (json_object_get_int_member (status, "streams"), ==, 1);
  g_assert_nonnull (strstr (text_of (refusal, "error"), "clips=hand"));
  for (guint tries = 0; desk_size (desk, path) >= 0; tries++) {
    g_assert_cmpuint (tries, <, 600);
    g_usleep (100 * G_TIME_SPAN_MILLISECOND);
  }
  room_stop (desk);
}

static void
await_frames_in (const gchar *path)
{
  for (guint tries = 0;; tries++) {
    g_autofree gchar *data = NULL;
    gsize size = 0;
    const gchar *first =
        g_file_get_contents (path, &data, &size, NULL) ? memmem (data, size, "mdat", 4) : NULL;

    if (first && memmem (first, data + size - first, "moof", 4))
      return;
    g_assert_cmpuint (tries, <, 600);
    g_usleep (100 * G_TIME_SPAN_MILLISECOND);
  }
}

static void
test_killed_clip_is_kept (Desk *desk)
{
  room_start (desk, ARCHIVE BALL);
  room_do (desk, "clip A");

  g_autoptr (JsonObject) started = room_next_event (desk, "{'event':'clipping'}");

  await_frames_in (text_of (started, "file"));
  g_subprocess_force_exit (desk->process);
  g_assert_true (g_subprocess_wait (desk->process, NULL, NULL));
  room_start (desk, ARCHIVE);

  g_autoptr (JsonObject) clip = await_entry (desk, "");

  g_assert_cmpstr (text_of (clip, "id"), ==, text_of (started, "id"));
  assert_plays (desk, "", clip);
  room_stop (desk);
}

static void
assert_faults (Desk *desk, guint expected)
{
  g_auto (GStrv) parts = g_strsplit (desk->said->str, "fault part=archive", -1);

  g_assert_cmpuint (g_strv_length (parts) - 1, ==, expected);
}

static void
test_missing_disk_is_one_fault (Desk *desk)
{
  g_autofree gchar *disk = g_build_filename (desk->folder, "disk", NULL);

  room_start (desk, ARCHIVE "folder=disk/archive\nclips=no\nstill-interval=100ms\n" BALL);

  g_autoptr (JsonObject) fault = room_next_event (desk, "{'event':'fault','part':'archive'}");

  g_assert_nonnull (strstr (text_of (fault, "reason"), "mounted"));
  g_assert_no_errno (g_mkdir (disk, 0700));
  room_await (desk, "{'event':'recovered','part':'archive'}");
  json_object_unref (await_entry (desk, ""));
  room_stop (desk);
  assert_faults (desk, 1);
}

static void
test_clip_goes_on_when_its_folder_is_moved (Desk *desk)
{
  room_start (desk, ARCHIVE BALL);
  room_do (desk, "clip A");
  room_await (desk, "{'event':'clipping'}");
  desk_do (desk, "mv archive saved");

  g_autoptr (JsonObject) clip = await_clip (desk, "hand", "clip A off");

  assert_plays (desk, "", clip);
  room_stop (desk);
}

#define ON_SMALL_DISK                                                                              \
  "-rm sh -c 'mkdir -p archive && mount -t tmpfs -o size=8m tmpfs archive && exec \"$@\"' sh "

static gboolean
start_on_small_disk (Desk *desk, const gchar *file)
{
  g_auto (GStrv) argv = NULL;

  g_shell_parse_argv ("unshare " ON_SMALL_DISK "true", NULL, &argv, NULL);

  g_autoptr (GSubprocess) trial =
      g_subprocess_launcher_spawnv (desk->launcher, (const gchar *const *) argv, NULL);

  if (!trial || !g_subprocess_wait_check (trial, NULL, NULL))
    return FALSE;

  g_autofree gchar *program = g_steal_pointer (&desk->program);
  g_autofree gchar *arguments =
      g_strdup_printf (ON_SMALL_DISK "'%s' run room.ini --events", program);

  desk_write (desk, "room.ini", file);
  desk->program = "unshare";
  desk_start (desk, arguments);
  desk->program = g_steal_pointer (&program);
  room_await (desk, "{'event':'ready'}");
  return TRUE;
}

static void
test_full_disk_loses_nothing_finished (Desk *desk)
{
  if (!start_on_small_disk (desk, ARCHIVE "still-interval=200ms\n" BALL)) {
    g_test_skip ("No file system can be mounted here");
    return;
  }

  g_autofree gchar *root =
      g_strdup_printf ("/proc/%s/root", g_subprocess_get_identifier (desk->process));
  g_autofree gchar *home = g_strconcat (root, desk->folder, "/", NULL);
  g_autofree gchar *ballast = g_strconcat (home, "archive/ballast", NULL);
  g_autoptr (JsonObject) still = await_entry (desk, "");

  room_do (desk, "clip A");

  g_autoptr (JsonObject) started = room_next_event (desk, "{'event':'clipping'}");
  g_autofree gchar *growing = g_strconcat (root, text_of (started, "file"), NULL);
  int file = open (ballast, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);

  await_frames_in (growing);
  g_assert_cmpint (file, >=, 0);
  while (write (file, (gchar[4096]){ 0 }, 4096) > 0)
    continue;
  close (file);

  g_autoptr (JsonObject) cut = await_entry (desk, "kind=clip");
  g_autoptr (JsonObject) oldest = await_entry (desk, "kind=still order=oldest");
  g_autoptr (JsonObject) fault = room_next_event (desk, "{'event':'fault','part':'archive'}");

  g_assert_nonnull (strstr (text_of (fault, "reason"), "disk is full"));
  g_assert_cmpstr (text_of (oldest, "time"), <=, text_of (still, "time"));
  assert_plays (desk, home, cut);

  g_assert_no_errno (g_unlink (ballast));
  desk_await (desk, "recovered part=archive");

  g_autoptr (JsonObject) resumed = await_clip (desk, "hand", "clip A off");

  assert_plays (desk, home, resumed);
  room_stop (desk);
  assert_faults (desk, 1);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test (
      "/archive/hand-and-alarm-have-the-same-pre-roll", test_hand_and_alarm_have_the_same_pre_roll);
  desk_add_test ("/archive/alarm-makes-a-clip-after-a-name-changes-case",
      test_alarm_makes_a_clip_after_a_name_changes_case);
  desk_add_test ("/archive/thumbnail-is-of-the-trigger", test_thumbnail_is_of_the_trigger);
  desk_add_test ("/archive/stills-alone-start-no-encoder", test_stills_alone_start_no_encoder);
  desk_add_test ("/archive/killed-clip-is-kept", test_killed_clip_is_kept);
  desk_add_test (
      "/archive/clip-goes-on-when-its-folder-is-moved", test_clip_goes_on_when_its_folder_is_moved);
  desk_add_test ("/archive/missing-disk-is-one-fault", test_missing_disk_is_one_fault);
  desk_add_test (
      "/archive/full-disk-loses-nothing-finished", test_full_disk_loses_nothing_finished);
  return g_test_run ();
}
