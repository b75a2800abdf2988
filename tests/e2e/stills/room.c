/* The frame store of a room that runs in this process, so that its frames can be seen as they come.
 */

#include "tests/helpers/room.h"

#include <sys/resource.h>
#include <unistd.h>

#include "ui/common/wait.h"
#include "ui/room/events.h"
#include "ui/room/stills/album.h"
#include "ui/room/stills/clerk.h"
#include "ui/room/views.h"
#include "ui/still/codecs.h"
#include "ui/still/files.h"

#define BLACK 0x000000
#define GREY_OF_RED 0x4c4c4c
#define PATIENCE ((GTimeSpan) (TEST_PATIENCE / GST_USECOND))
#define CAMERA(color)                                                                              \
  "video=pipeline:videotestsrc is-live=true pattern=solid-color foreground-color=" G_STRINGIFY (   \
      color) " ! video/x-raw,format=I420,width=160,height=90,framerate=10/1 ! identity\n"
#define ANN(color) "[station Ann]\n" CAMERA (color)

typedef struct {
  TestFolder *folder;
  QmRoom *room;
  QmOutlet *outlet;
  GAsyncQueue *frames;
} Rig;

static void
keep_frame (GstSample *frame, gpointer frames)
{
  g_async_queue_push (frames, gst_sample_ref (frame));
}

static void
watch (Rig *rig, const gchar *view)
{
  g_autoptr (GstCaps) caps = qm_view_caps_new ("I420", 160, 90, 10);

  if (rig->outlet) {
    qm_outlet_unsubscribe (rig->outlet, keep_frame, rig->frames);
    g_clear_object (&rig->outlet);
    g_async_queue_unref (rig->frames);
  }
  if (view) {
    rig->frames = g_async_queue_new_full ((GDestroyNotify) gst_sample_unref);
    rig->outlet = qm_room_watch (rig->room, view, caps, NULL);
    qm_outlet_subscribe (rig->outlet, keep_frame, rig->frames);
  }
}

static void
configure (Rig *rig, const gchar *sections)
{
  g_autofree gchar *path = g_build_filename (rig->folder, "room.ini", NULL);
  g_autofree gchar *text = g_strconcat ("[room]\ncontrol=socket\n", sections, NULL);

  g_assert_true (g_file_set_contents (path, text, -1, NULL));
  if (rig->room)
    g_assert_true (qm_room_reload (rig->room, NULL));
  else
    rig->room = qm_room_new (path, FALSE, NULL);
  g_assert_nonnull (rig->room);
}

static void
rig_open (Rig *rig, gconstpointer unused)
{
  rig->folder = test_folder_new ();
  configure (rig, "[stills]\nfolder=.\n" ANN (RED));
  watch (rig, "quad");
}

static void
rig_close (Rig *rig, gconstpointer unused)
{
  watch (rig, NULL);
  qm_room_free (rig->room);
  test_folder_free (rig->folder);
}

static gboolean
has_frame (gpointer frames)
{
  return g_async_queue_length (frames) > 0;
}

static GstSample *
next_frame (Rig *rig)
{
  g_main_context_iteration (NULL, FALSE);
  g_assert_true (qm_wait_until (has_frame, rig->frames, PATIENCE));
  return g_async_queue_pop (rig->frames);
}

static void
await_seat (Rig *rig, guint seat, guint32 color)
{
  for (gint64 end = g_get_monotonic_time () + PATIENCE;;) {
    g_autoptr (GstSample) frame = next_frame (rig);

    if (test_color_distance (test_frame_quadrant (frame, seat), color) <= 24)
      return;
    if (g_get_monotonic_time () > end)
      assert_seat (frame, seat, color);
  }
}

/* In @arguments, single quotes stand for double ones. */
static JsonObject *
ask (Rig *rig, const gchar *command, const gchar *arguments, GError **error)
{
  g_autofree gchar *text = g_strdelimit (g_strdup_printf ("{%s}", arguments), "'", '"');
  g_autoptr (JsonObject) values = qm_json_from_text (text, -1, NULL);

  return qm_room_run (rig->room, command, values, error);
}

/* On a busy machine a camera loses its signal for a while, and a command may be left pending. */
static void
run (Rig *rig, const gchar *command, const gchar *arguments)
{
  for (gint64 end = g_get_monotonic_time () + PATIENCE;; gst_sample_unref (next_frame (rig))) {
    g_autoptr (GError) error = NULL;
    g_autoptr (JsonObject) reply = ask (rig, command, arguments, &error);

    if (reply)
      break;
    if (!strstr (error->message, "no signal") || g_get_monotonic_time () > end)
      g_assert_no_error (error);
  }
  qm_chores_wait (&qm_still_chores, PATIENCE);
  while (has_frame (rig->frames))
    gst_sample_unref (g_async_queue_pop (rig->frames));
}

static void
assert_refused (Rig *rig, const gchar *command, const gchar *arguments, const gchar *reason)
{
  g_autoptr (GError) error = NULL;

  while (!error) {
    g_autoptr (JsonObject) reply = ask (rig, command, arguments, &error);

    g_assert_true (!reply || json_object_has_member (reply, "pending"));
    qm_chores_wait (&qm_still_chores, PATIENCE);
  }
  if (!strstr (error->message, reason))
    g_assert_cmpstr (error->message, ==, reason);
}

static void
paint (Rig *rig, const gchar *name, guint32 color)
{
  g_autofree gchar *path = g_build_filename (rig->folder, name, NULL);
  g_autoptr (QmStill) still = qm_still_new (gdk_pixbuf_new (GDK_COLORSPACE_RGB, FALSE, 8, 65, 37));

  gdk_pixbuf_fill (still->pixels, color << 8);

  g_autoptr (GBytes) png = qm_still_encode (still, "png", NULL);

  g_assert_true (qm_still_write_bytes (path, png, TRUE, NULL));
}

static guint
count_held (Rig *rig)
{
  g_autoptr (JsonObject) state = qm_room_describe (rig->room);

  return json_array_get_length (
      json_object_get_array_member (json_object_get_object_member (state, "stills"), "held"));
}

/* Changes Ann's camera, and returns when its new picture has come. */
static void
change_camera (Rig *rig, const gchar *sections, guint32 color)
{
  configure (rig, sections);
  watch (rig, "camera:Ann");
  await_seat (rig, 1, color);
  watch (rig, "quad");
}

static void
test_a_frozen_seat_outlasts_its_camera (Rig *rig, gconstpointer unused)
{
  assert_refused (rig, "freeze", "'seat':'Ann'", "private");
  assert_refused (rig, "save", "'seat':'Ann'", "private");
  run (rig, "join", "'station':'Ann'");
  run (rig, "freeze", "'seat':1,'mode':'mono'");
  await_seat (rig, 1, GREY_OF_RED);
  change_camera (rig, "[stills]\nfolder=.\n" ANN (BLUE), BLUE);
  run (rig, "freeze", "'seat':'ann','mode':'color'");
  await_seat (rig, 1, RED);

  run (rig, "save", "'seat':1,'name':'kept'");
  run (rig, "retake", "'seat':1");
  await_seat (rig, 1, BLUE);
  run (rig, "save", "'seat':1,'name':'kept'");
  run (rig, "load", "'name':'kept','seat':1");
  await_seat (rig, 1, RED);
  run (rig, "live", "'seat':1");
  await_seat (rig, 1, BLUE);

  g_autoptr (QmStill) second = qm_album_read (rig->folder, "kept-2.png", NULL);

  g_assert_cmpstr (second->camera, ==, "Ann");
  g_assert_cmpint (gdk_pixbuf_read_pixels (second->pixels)[2], >, 240);

  run (rig, "load", "'name':'kept','seat':1");
  await_seat (rig, 1, RED);
  g_assert_cmpuint (count_held (rig), ==, 1);
  run (rig, "leave", "'station':'Ann'");
  g_assert_cmpuint (count_held (rig), ==, 0);
  run (rig, "join", "'station':'Ann'");
  await_seat (rig, 1, BLUE);
}

static void
test_a_slide_goes_with_its_audience (Rig *rig, gconstpointer unused)
{
  g_autofree gchar *bad = g_build_filename (rig->folder, "bad.png", NULL);

  paint (rig, "one.png", LIME);
  paint (rig, "two.png", YELLOW);
  g_assert_true (g_file_set_contents (bad, "\x89PNG", -1, NULL));
  assert_refused (rig, "load", "'name':'one'", "no meeting");
  run (rig, "join", "'station':'Ann'");
  run (rig, "load", "'name':'one','seat':4");
  await_seat (rig, 4, LIME);
  assert_refused (rig, "load", "'name':'bad'", "bad.png: it is damaged");
  assert_refused (rig, "load", "'name':'../two'", "in the folder of stills");
  run (rig, "load", "'name':'two'");
  await_seat (rig, 4, YELLOW);
  run (rig, "live", "");
  await_seat (rig, 4, BLACK);
  run (rig, "load", "'name':'one'");
  await_seat (rig, 2, LIME);
  run (rig, "leave", "'station':'Ann'");

  g_autoptr (JsonObject) state = qm_room_describe (rig->room);

  g_assert_false (json_object_get_boolean_member (state, "meeting"));
  g_assert_cmpuint (
      json_array_get_length (json_object_get_array_member (state, "stations")), ==, 1);
}

static void
test_a_view_repeats_one_frame_until_its_file_changes (Rig *rig, gconstpointer unused)
{
  paint (rig, "sign.png", LIME);
  watch (rig, "still:sign");

  g_autoptr (GstSample) first = next_frame (rig), second = next_frame (rig);
  GstBuffer *before = gst_sample_get_buffer (first), *after = gst_sample_get_buffer (second);

  assert_seat (first, 1, LIME);
  g_assert_true (gst_buffer_peek_memory (before, 0) == gst_buffer_peek_memory (after, 0));
  g_assert_cmpuint (GST_BUFFER_DURATION (after), ==, GST_SECOND / 10);
  g_assert_cmpuint (GST_BUFFER_PTS (after), >=, GST_BUFFER_PTS (before) + GST_SECOND / 10);
  paint (rig, "sign.png", YELLOW);
  await_seat (rig, 1, YELLOW);
}

static gboolean
has_chores (gpointer chores)
{
  return qm_chores_count (chores) > 0;
}

/* For want of a descriptor, which leaves the file's times as they are. */
static void
fail_one_look (void)
{
  gint lowest_free = dup (STDERR_FILENO);
  struct rlimit usual;

  close (lowest_free);
  g_assert_no_errno (getrlimit (RLIMIT_NOFILE, &usual));
  g_assert_no_errno (setrlimit (RLIMIT_NOFILE, &(struct rlimit){ lowest_free, usual.rlim_max }));
  g_assert_true (qm_wait_until (has_chores, &qm_still_chores, PATIENCE));
  qm_chores_wait (&qm_still_chores, PATIENCE);
  g_assert_no_errno (setrlimit (RLIMIT_NOFILE, &usual));
}

static void
test_a_view_reads_its_file_again_after_an_error (Rig *rig, gconstpointer unused)
{
  paint (rig, "sign.png", LIME);
  watch (rig, "still:sign");
  await_seat (rig, 1, LIME);
  qm_chores_wait (&qm_still_chores, PATIENCE);
  paint (rig, "sign.png", YELLOW);
  fail_one_look ();
  await_seat (rig, 1, YELLOW);
}

static void
block (gpointer gate)
{
  g_async_queue_pop (gate);
}

static void
test_a_slow_disk_holds_up_only_what_needs_it (Rig *rig, gconstpointer unused)
{
  g_autoptr (GAsyncQueue) gate = g_async_queue_new ();

  paint (rig, "late.png", LIME);
  run (rig, "join", "'station':'Ann'");
  qm_chore_start (&qm_still_chores, QM_CHORE_IN_TURN, block, NULL, gate);

  g_autoptr (JsonObject) cover = ask (rig, "load", "'name':'late','seat':1", NULL);
  g_autoptr (JsonObject) slide = ask (rig, "load", "'name':'late'", NULL);
  g_autoptr (JsonObject) live = ask (rig, "live", "'seat':1", NULL);

  g_assert_nonnull (live);
  g_assert_true (json_object_get_boolean_member (cover, "pending"));
  g_assert_true (json_object_get_boolean_member (slide, "pending"));
  await_seat (rig, 1, RED);
  g_async_queue_push (gate, gate);
  await_seat (rig, 2, LIME);
  g_assert_cmpuint (count_held (rig), ==, 1);
}

static void
test_live_spares_a_save_that_waits (Rig *rig, gconstpointer unused)
{
  g_autofree gchar *name = NULL;
  gboolean is_pending = FALSE;

  configure (rig,
      "[stills]\nfolder=.\n[station Ann]\nvideo=pipeline:videotestsrc is-live=true ! "
      "video/x-raw,width=160,height=90,framerate=1/2 ! identity\n");
  run (rig, "join", "'station':'Ann'");
  for (guint i = 0; !is_pending; i++) {
    gst_sample_unref (next_frame (rig));
    g_assert_cmpuint (i, <, 1000);
    g_free (name);
    name = g_strdup_printf ("%u.png", i);

    g_autofree gchar *arguments = g_strdup_printf ("'seat':1,'name':'%s'", name);
    g_autoptr (JsonObject) save = ask (rig, "save", arguments, NULL);

    is_pending = save && json_object_has_member (save, "pending");
  }
  run (rig, "live", "'seat':1");

  g_autoptr (QmStill) kept = qm_album_read (rig->folder, name, NULL);

  g_assert_nonnull (kept);
}

static void
test_it_is_off_without_its_section (Rig *rig, gconstpointer unused)
{
  run (rig, "join", "'station':'Ann'");
  run (rig, "freeze", "'seat':1,'mode':'mono'");
  await_seat (rig, 1, GREY_OF_RED);
  configure (rig, ANN (RED));
  await_seat (rig, 1, RED);
  assert_refused (rig, "freeze", "'seat':1", "Add [stills]");
}

static void
add (const gchar *path, void (*test) (Rig *rig, gconstpointer unused))
{
  g_test_add (path, Rig, NULL, rig_open, test, rig_close);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  add ("/stills/a-frozen-seat-outlasts-its-camera", test_a_frozen_seat_outlasts_its_camera);
  add ("/stills/a-slide-goes-with-its-audience", test_a_slide_goes_with_its_audience);
  add ("/stills/a-view-repeats-one-frame-until-its-file-changes",
      test_a_view_repeats_one_frame_until_its_file_changes);
  add ("/stills/a-slow-disk-holds-up-only-what-needs-it",
      test_a_slow_disk_holds_up_only_what_needs_it);
  add ("/stills/a-view-reads-its-file-again-after-an-error",
      test_a_view_reads_its_file_again_after_an_error);
  add ("/stills/live-spares-a-save-that-waits", test_live_spares_a_save_that_waits);
  add ("/stills/it-is-off-without-its-section", test_it_is_off_without_its_section);
  return g_test_run ();
}
