/* The location "composite:", with hacktv's signal. */

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/elements/source/watch.h"
#include "tests/helpers/hacktv.h"

#define RATE 6000000

static TestPipeline *
play (const gchar *path, const gchar *rest)
{
  g_autofree gchar *location =
      g_strdup_printf ("composite:%s?rate=%d&format=s16&profile=conference", path, RATE);

  return source_play (location, rest);
}

/* Two whole frames. */
static GBytes *
make_bars (void)
{
  return test_hacktv_encode (QM_STANDARD_PAL, RATE, "test:colourbars", 0.08, NULL);
}

static void
test_file_repeats_in_real_time (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "bars?.s16", NULL);
  g_autoptr (GBytes) bars = make_bars ();

  /* With half a sample at the end. */
  g_assert_true (
      g_file_set_contents (path, g_bytes_get_data (bars, NULL), g_bytes_get_size (bars), NULL));
  g_assert_cmpint (truncate (path, g_bytes_get_size (bars) + 1), ==, 0);

  gint64 start = g_get_monotonic_time ();
  g_autoptr (TestPipeline) pipeline = play (path, VIDEO_SINK);

  source_expect (pipeline, "connected");
  source_pull (pipeline, "video", 25);
  g_assert_cmpint (g_get_monotonic_time () - start, >, 450 * G_TIME_SPAN_MILLISECOND);
  g_assert_cmpuint (source_reconnects (pipeline), ==, 0);
}

static void
send_times (int fifo, GBytes *samples, guint count)
{
  gsize size;
  gconstpointer data = g_bytes_get_data (samples, &size);

  while (count--)
    g_assert_cmpint (write (fifo, data, size), ==, size);
}

/* The FIFO has no name by then, so the picture could not return if it were opened again. */
static void
test_no_signal_keeps_the_path_open (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "fifo", NULL);
  g_autoptr (GBytes) bars = make_bars ();
  g_autoptr (GBytes) flat = g_bytes_new_take (g_malloc0 (RATE), RATE); /* half a second */

  g_assert_cmpint (mkfifo (path, 0600), ==, 0);

  g_autoptr (TestPipeline) pipeline = play (path, "timeout=2000000000" VIDEO_SINK);
  int fifo = open (path, O_WRONLY | O_CLOEXEC);

  g_assert_cmpint (fifo, >=, 0);
  unlink (path);
  send_times (fifo, bars, 5);
  source_expect (pipeline, "connected");
  send_times (fifo, flat, 6);
  g_free (source_expect_lost (pipeline, "Check the cable"));
  send_times (fifo, bars, 5);
  source_expect (pipeline, "connected");
  close (fifo);
}

static void
test_fifo_waits_for_the_next_writer (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "fifo", NULL);
  g_autoptr (GBytes) bars = make_bars ();

  g_assert_cmpint (mkfifo (path, 0600), ==, 0);

  g_autoptr (TestPipeline) pipeline = play (path, VIDEO_SINK);

  g_free (source_expect_lost (pipeline, "Nothing is written"));
  for (guint turn = 0; turn < 2; turn++) {
    int fifo = open (path, O_WRONLY | O_CLOEXEC);

    g_assert_cmpint (fifo, >=, 0);
    send_times (fifo, bars, 4);
    close (fifo);
    source_expect (pipeline, "connected");
    g_free (source_expect_lost (pipeline, "Nothing is written"));
  }
}

static void
test_missing_or_empty_file_is_lost (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "empty", NULL);
  g_autofree gchar *other = g_build_filename (folder, "missing", NULL);

  g_assert_true (g_file_set_contents (path, "", 0, NULL));

  g_autoptr (TestPipeline) empty = play (path, VIDEO_SINK);
  g_autoptr (TestPipeline) missing = play (other, VIDEO_SINK);

  g_free (source_expect_lost (empty, "too short"));
  g_free (source_expect_lost (missing, "Check the path"));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/composite/file-repeats-in-real-time", test_file_repeats_in_real_time);
  g_test_add_func ("/composite/no-signal-keeps-the-path-open", test_no_signal_keeps_the_path_open);
  g_test_add_func (
      "/composite/fifo-waits-for-the-next-writer", test_fifo_waits_for_the_next_writer);
  g_test_add_func ("/composite/missing-or-empty-file-is-lost", test_missing_or_empty_file_is_lost);
  return g_test_run ();
}
