/* When clips start and end, and what the pre-roll holds for them. */

#include "tests/helpers/pipeline.h"
#include "ui/room/archive/cue.h"
#include "ui/room/archive/preroll.h"

#define S GST_SECOND
#define FRAME (S / 10)

static void
assert_ends_at (QmCue *cue, GstClockTime time)
{
  g_assert_true (qm_cue_covers (cue, time - 1));
  g_assert_false (qm_cue_covers (cue, time));
  cue->is_on = cue->is_new = FALSE;
}

static void
test_alarm_lasts_while_there_is_motion (void)
{
  QmCue cue = { .on_alarm = TRUE, .post_roll = 5 * S };

  qm_cue_set_moving (&cue, TRUE, 1 * S);
  g_assert_false (cue.is_on);
  qm_cue_raise (&cue, QM_CAUSE_ALARM, 2 * S);
  qm_cue_set_latched (&cue, TRUE, 2 * S);
  g_assert_cmpuint (cue.since, ==, 2 * S);
  qm_cue_set_moving (&cue, FALSE, 30 * S);
  assert_ends_at (&cue, 35 * S);

  qm_cue_set_moving (&cue, TRUE, 60 * S);
  g_assert_true (cue.is_new && cue.cause == QM_CAUSE_ALARM);
  qm_cue_set_latched (&cue, FALSE, 70 * S);
  assert_ends_at (&cue, 75 * S);

  qm_cue_set_moving (&cue, FALSE, 80 * S);
  qm_cue_set_moving (&cue, TRUE, 90 * S);
  g_assert_false (cue.is_on);
}

static void
test_motion_in_the_post_roll_goes_on (void)
{
  QmCue cue = { .on_alarm = TRUE, .on_motion = TRUE, .post_roll = 5 * S };

  qm_cue_set_moving (&cue, TRUE, 1 * S);
  g_assert_cmpint (cue.cause, ==, QM_CAUSE_MOTION);
  cue.is_new = FALSE;
  qm_cue_set_moving (&cue, FALSE, 2 * S);
  qm_cue_set_moving (&cue, TRUE, 6 * S);
  qm_cue_set_moving (&cue, FALSE, 8 * S);
  g_assert_false (cue.is_new);

  qm_cue_raise (&cue, QM_CAUSE_COVERED, 9 * S);
  g_assert_true (cue.is_new && cue.cause == QM_CAUSE_COVERED);
  assert_ends_at (&cue, 14 * S);
}

static void
test_hand_outlasts_the_alarm (void)
{
  QmCue cue = { .post_roll = 5 * S };

  qm_cue_raise (&cue, QM_CAUSE_LOST, 1 * S);
  qm_cue_set_by_hand (&cue, FALSE, 1 * S);
  g_assert_false (cue.is_on);

  cue.on_alarm = TRUE;
  qm_cue_set_by_hand (&cue, TRUE, 2 * S);
  qm_cue_raise (&cue, QM_CAUSE_LOST, 3 * S);
  g_assert_cmpint (qm_cue_get_lasting_cause (&cue), ==, QM_CAUSE_HAND);
  qm_cue_set_by_hand (&cue, FALSE, 100 * S);
  assert_ends_at (&cue, 105 * S);
}

/* As an encoder that makes a key frame when it is asked. */
static void
feed (QmPreroll *preroll, GstClockTime from, GstClockTime to, gboolean *wants_key)
{
  for (GstClockTime time = from; time < to; time += FRAME) {
    g_autoptr (GstBuffer) buffer = gst_buffer_new ();

    GST_BUFFER_PTS (buffer) = time;
    GST_BUFFER_FLAG_SET (buffer, *wants_key ? 0 : GST_BUFFER_FLAG_DELTA_UNIT);

    g_autoptr (GstSample) frame = gst_sample_new (buffer, NULL, NULL, NULL);

    *wants_key = qm_preroll_add (preroll, frame);
  }
}

static void
test_preroll_holds_its_length_and_little_more (void)
{
  g_autoptr (QmPreroll) preroll = qm_preroll_new ();
  gboolean wants_key = FALSE;

  qm_preroll_set_length (preroll, 5 * S);
  feed (preroll, 0, FRAME, &wants_key);
  g_assert_false (GST_CLOCK_TIME_IS_VALID (qm_preroll_rewind (preroll, 0)));
  feed (preroll, FRAME, 6 * S, &wants_key);
  for (GstClockTime now = 6 * S; now < 20 * S; now += FRAME) {
    feed (preroll, now, now + FRAME, &wants_key);

    GstClockTime held = now - qm_preroll_rewind (preroll, 0);
    g_autoptr (GstSample) first = qm_preroll_read (preroll);

    g_assert_true (held >= 5 * S && held <= 7 * S + FRAME && qm_frame_is_key (first));
    g_assert_cmpuint (qm_preroll_rewind (preroll, now - S), <=, now - S);
    qm_preroll_stop_reading (preroll);
  }
}

static void
test_preroll_waits_for_a_late_reader (void)
{
  g_autoptr (QmPreroll) preroll = qm_preroll_new ();
  gboolean wants_key = TRUE;

  feed (preroll, 0, FRAME, &wants_key);
  qm_preroll_rewind (preroll, 0);
  feed (preroll, FRAME, 20 * S, &wants_key);
  for (GstClockTime time = 0; time < 20 * S; time += FRAME) {
    g_autoptr (GstSample) frame = qm_preroll_read (preroll);

    g_assert_cmpuint (qm_frame_get_time (frame), ==, time);
  }
  g_assert_null (qm_preroll_read (preroll));
  feed (preroll, 20 * S, 100 * S, &wants_key);

  g_autoptr (GstSample) next = qm_preroll_read (preroll);

  g_assert_true (qm_frame_is_key (next));
  g_assert_cmpuint (qm_frame_get_time (next), >, 97 * S - QM_PREROLL_MAX_LAG);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func (
      "/cue/alarm-lasts-while-there-is-motion", test_alarm_lasts_while_there_is_motion);
  g_test_add_func ("/cue/motion-in-the-post-roll-goes-on", test_motion_in_the_post_roll_goes_on);
  g_test_add_func ("/cue/hand-outlasts-the-alarm", test_hand_outlasts_the_alarm);
  g_test_add_func (
      "/preroll/holds-its-length-and-little-more", test_preroll_holds_its_length_and_little_more);
  g_test_add_func ("/preroll/waits-for-a-late-reader", test_preroll_waits_for_a_late_reader);
  return g_test_run ();
}
