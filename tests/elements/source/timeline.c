/* How quadsrc moves a source's times into the host's. */

#include "plugins/source/timeline.h"
#include "tests/helpers/pipeline.h"

#define MS GST_MSECOND
#define GRACE (10 * MS)
#define PACKET (20 * MS)

typedef struct {
  GstQuadTimeline timeline;
  GstClockTime time, now;
} Run;

static Run
start_live (GstClockTime latency)
{
  Run run = { 0 };

  gst_quad_timeline_init (&run.timeline, GRACE);
  gst_quad_timeline_set_live (&run.timeline, 0);
  gst_quad_timeline_add_latency (&run.timeline, latency);
  return run;
}

/* Packets take @delay to arrive, and each is held until due. Returns how far the last was moved. */
static GstClockTimeDiff
play (Run *run, GstClockTime duration, GstClockTime delay)
{
  GstClockTimeDiff moved = 0;

  for (GstClockTime end = run->time + duration; run->time < end; run->time += PACKET) {
    run->now = MAX (run->now, run->time + delay);
    GstClockTime placed =
        gst_quad_timeline_place (&run->timeline, GST_QUAD_MEDIA_AUDIO, run->time, PACKET, run->now);

    run->now = MAX (run->now, placed);
    moved = GST_CLOCK_DIFF (run->time, placed);
  }
  return moved;
}

static void
test_device_keeps_its_times (void)
{
  Run run = start_live (GRACE);

  g_assert_cmpint (play (&run, 60 * GST_SECOND, GRACE + MS), ==, 0);
}

static void
test_jitter_buffer_moves_the_times (void)
{
  Run run = start_live (200 * MS);

  g_assert_cmpint (play (&run, 60 * GST_SECOND, 30 * MS), ==, 200 * MS - GRACE);
}

static void
test_hiccup_changes_nothing (void)
{
  Run run = start_live (GRACE);

  for (guint i = 0; i < 20; i++) {
    g_assert_cmpint (play (&run, 2100 * MS, GRACE), ==, 0);
    run.now += 1500 * MS;
  }
}

static void
test_lasting_delay_is_followed_and_given_back (void)
{
  Run run = start_live (GRACE);

  GstClockTimeDiff moved = play (&run, 5 * GST_SECOND, 300 * MS);
  g_assert_cmpint (moved + GRACE, >=, 300 * MS);
  g_assert_cmpint (moved, <=, 300 * MS);
  g_assert_cmpint (play (&run, 60 * GST_SECOND, 300 * MS), ==, moved);
  g_assert_cmpint (play (&run, 60 * GST_SECOND, MS), <, GRACE);
}

static void
test_broken_timestamp_is_brought_to_now (void)
{
  Run run = start_live (GRACE);
  GstClockTime now = 100 * GST_SECOND, jump = 3600 * GST_SECOND;

  for (GstClockTime step = 0; step < 3 * PACKET; step += PACKET) {
    g_assert_cmpuint (gst_quad_timeline_place (
                          &run.timeline, GST_QUAD_MEDIA_VIDEO, jump + step, PACKET, now + step),
        ==, now + step);
  }
}

/* In 500 packets, each stamped @slide earlier than its samples say, give or take @jitter. */
static guint
count_breaks (GstClockTime latency, GstClockTimeDiff slide, gint32 jitter)
{
  g_autoptr (GRand) dice = g_rand_new_with_seed (1);
  Run run = start_live (latency);
  guint n_breaks = 0;

  for (gint i = 0; i < 500; i++) {
    GstClockTime time =
        GST_SECOND + i * (PACKET - slide) + g_rand_int_range (dice, -jitter, jitter + 1);

    n_breaks += gst_quad_timeline_breaks_sound (&run.timeline, time, PACKET, i == 0);
  }
  return n_breaks - 1;
}

static void
test_only_a_fast_slide_breaks_the_sound (void)
{
  /* 1.5 s in all, in steps of less than 50 ms. */
  g_assert_cmpuint (count_breaks (200 * MS, 3 * MS, 0), >, 30);
  g_assert_cmpuint (count_breaks (200 * MS, -3 * MS, 0), >, 30);
  g_assert_cmpuint (count_breaks (200 * MS, MS / 10, 0), ==, 0);
  g_assert_cmpuint (count_breaks (200 * MS, 0, 15 * MS), ==, 0);
  g_assert_cmpuint (count_breaks (20 * MS, 3 * MS, 0), ==, 0);
}

static void
test_one_late_picture_after_a_pause_moves_nothing (void)
{
  Run run = start_live (200 * MS);

  play (&run, PACKET, 0);
  gst_quad_timeline_place (&run.timeline, GST_QUAD_MEDIA_VIDEO, PACKET, PACKET, 4 * GST_SECOND);
  g_assert_cmpint (run.timeline.backlog, ==, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/source/device-keeps-its-times", test_device_keeps_its_times);
  g_test_add_func ("/source/jitter-buffer-moves-the-times", test_jitter_buffer_moves_the_times);
  g_test_add_func ("/source/hiccup-changes-nothing", test_hiccup_changes_nothing);
  g_test_add_func ("/source/lasting-delay-is-followed-and-given-back",
      test_lasting_delay_is_followed_and_given_back);
  g_test_add_func (
      "/source/broken-timestamp-is-brought-to-now", test_broken_timestamp_is_brought_to_now);
  g_test_add_func (
      "/source/only-a-fast-slide-breaks-the-sound", test_only_a_fast_slide_breaks_the_sound);
  g_test_add_func ("/source/one-late-picture-after-a-pause-moves-nothing",
      test_one_late_picture_after_a_pause_moves_nothing);
  return g_test_run ();
}
