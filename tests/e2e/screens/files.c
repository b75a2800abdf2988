/* Screens that are recordings, and composite signals in files and FIFOs. */

#include <signal.h>
#include <sys/stat.h>

#include "tests/e2e/screens/screens.h"

#define SIGNAL "sample-rate=13500000\n"
#define A_SECOND_OR_SO 10000 /* bytes of a recording, nearly all of them sound */

/* Whether any frame does. The first may come before a camera's, and the last after the leaving. */
static gboolean
film_shows (Desk *desk, const gchar *name, guint32 left, guint32 right)
{
  g_autoptr (GPtrArray) frames = desk_frames (desk, name);

  for (guint i = 0; i < frames->len; i++) {
    if (frame_shows (frames->pdata[i], left, right))
      return TRUE;
  }
  return FALSE;
}

static void
await_film (Desk *desk, const gchar *name, guint32 left, guint32 right)
{
  desk_await_size (desk, name, A_SECOND_OR_SO);
  for (gint64 since = 0; !film_shows (desk, name, left, right);)
    keep_waiting (&since, "a frame in the file");
}

static void
test_files_share_an_encoder_and_outlast_a_reload (Desk *desk)
{
#define TWO_FILES                                                                                  \
  OPEN_ROOM "[screen all]\noutput=all.mkv\n" SMALL                                                 \
            "[screen ann]\noutput=ann.mp4\nstation=Ann\n" SMALL

  room_start (desk, TWO_FILES);
  await_screen (desk, "all", "state", "on");
  await_screen (desk, "ann", "state", "on");
  await_streams (desk, 2);
  await_film (desk, "all.mkv", RED, BLUE);
  room_reload (desk, TWO_FILES "view=2\n");
  room_await (desk, "{'event':'show','screen':'ann','view':'2'}");
  await_streams (desk, 4);
  await_film (desk, "ann.mp4", BLUE, BLUE);
  room_stop (desk);

  g_autoptr (TestSound) all = desk_sound (desk, "all.mkv");
  g_autoptr (TestSound) ann = desk_sound (desk, "ann.mp4");

  g_assert_true (film_shows (desk, "all.mkv", RED, BLUE));
  g_assert_false (film_shows (desk, "all.mkv", BLUE, BLUE));
  g_assert_true (film_shows (desk, "ann.mp4", BLUE, BLUE));
  g_assert_true (sound_has (all, ANN_TONE) && sound_has (all, BOB_TONE));
  g_assert_true (!sound_has (ann, ANN_TONE) && sound_has (ann, BOB_TONE));
  g_assert_cmpint (desk_size (desk, "all-2.mkv"), ==, -1);
  g_assert_cmpint (desk_size (desk, "ann-2.mp4"), ==, -1);
}

static void
test_each_meeting_gets_a_file (Desk *desk)
{
  room_start (desk, ANN_AND_BOB "[screen m]\noutput=m.mkv\nwhen=meeting\n" SMALL);
  await_screen (desk, "m", "state", "on");
  g_assert_cmpint (desk_size (desk, "m.mkv"), ==, -1);
  room_do (desk, "join Ann");
  await_film (desk, "m.mkv", RED, BLACK);
  room_do (desk, "end");
  await_streams (desk, 0);
  room_do (desk, "join Bob");
  await_film (desk, "m-2.mkv", BLUE, BLACK);
  room_stop (desk);

  g_assert_false (film_shows (desk, "m.mkv", BLUE, BLACK));
  g_assert_false (film_shows (desk, "m-2.mkv", RED, BLACK));
}

static void
test_composite_waits_for_a_file_to_be_moved_away (Desk *desk)
{
  desk_write (desk, "tv.s16", "precious");
  room_start (desk,
      OPEN_ROOM "[screen tv]\noutput=composite:tv.s16\nstandard=ntsc\nsample-format=s16\n" SIGNAL);
  room_await (desk, "{'event':'fault','screen':'tv'}");
  g_assert_cmpint (desk_size (desk, "tv.s16"), ==, strlen ("precious"));
  desk_do (desk, "mv tv.s16 old.s16");
  room_await (desk, "{'event':'recovered','screen':'tv'}");
  room_stop (desk);

  g_autoptr (TestPipeline) board = test_pipeline_new (
      "filesrc location=%s/tv.s16 ! quadadc sample-rate=13500000 sample-format=s16 ! "
      "appsink name=out sync=false max-buffers=1",
      desk->folder);

  test_pipeline_play (board);
  for (gboolean seen = FALSE; !seen;) {
    g_autoptr (GstSample) frame = test_pipeline_pull (board, "out");
    GstVideoInfo info;

    g_assert_nonnull (frame);
    g_assert_true (gst_video_info_from_caps (&info, gst_sample_get_caps (frame)));
    seen = info.height == 480 && frame_shows (frame, RED, BLUE);
  }
}

static void
test_a_fifo_that_is_not_read_holds_up_nothing (Desk *desk)
{
  g_autofree gchar *path = g_build_filename (desk->folder, "dac", NULL);

  g_assert_no_errno (mkfifo (path, 0600));
  room_start (desk,
      OPEN_ROOM "[screen tv]\noutput=composite:dac\n" SIGNAL "[screen m]\noutput=m.mkv\n" SMALL);
  room_await (desk, "{'event':'fault','screen':'tv'}");

  /* Now it has a reader, which stops reading after a while. */
  GSubprocess *reader = g_subprocess_launcher_spawn (
      desk->launcher, NULL, "dd", "if=dac", "of=/dev/null", "bs=64K", NULL);

  room_await (desk, "{'event':'recovered','screen':'tv'}");
  g_subprocess_send_signal (reader, SIGSTOP);
  room_await (desk, "{'event':'fault','screen':'tv','reason':'it has stopped taking frames'}");
  desk_await_size (desk, "m.mkv", desk_size (desk, "m.mkv") + 5000);
  room_stop (desk);
  g_assert_null (strstr (desk->printed, "\"screen\""));
  g_subprocess_force_exit (reader);
  g_subprocess_wait (reader, NULL, NULL);
  g_object_unref (reader);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/screens/files-share-an-encoder-and-outlast-a-reload",
      test_files_share_an_encoder_and_outlast_a_reload);
  desk_add_test ("/screens/each-meeting-gets-a-file", test_each_meeting_gets_a_file);
  desk_add_test ("/screens/composite-waits-for-a-file-to-be-moved-away",
      test_composite_waits_for_a_file_to_be_moved_away);
  desk_add_test ("/screens/a-fifo-that-is-not-read-holds-up-nothing",
      test_a_fifo_that_is_not_read_holds_up_nothing);
  return g_test_run ();
}
