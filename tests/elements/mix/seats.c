/* Who is shown where. */

#include "tests/elements/mix/rig.h"

static guint
seat_of (Rig *rig, guint number)
{
  guint seat;

  g_object_get (rig->cameras[number].pad, "seat", &seat, NULL);
  return seat;
}

static guint32
middle_color (Rig *rig)
{
  return test_frame_color (rig->frame, RIG_WIDTH / 2, RIG_HEIGHT / 3);
}

static void
test_pads_at_start_sit_by_number (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "");

  rig_add (rig, 10, BLUE);
  rig_add (rig, 2, GREEN);
  rig_add (rig, 0, RED);
  rig_step (rig, 1);
  assert_quad (rig->frame, RED, GREEN, BLUE, BLACK);
  g_assert_cmpuint (seat_of (rig, 10), ==, 3);
}

static void
test_later_joins_sit_in_order_of_arrival (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "");

  rig_add_four (rig);
  for (guint i = 0; i < 4; i++)
    rig_set (rig, i, "joined", FALSE);
  rig_step (rig, 1);
  assert_quad (rig->frame, BLACK, BLACK, BLACK, BLACK);

  rig_set (rig, 3, "joined", TRUE);
  rig_set (rig, 0, "joined", TRUE);
  rig_set (rig, 2, "joined", TRUE);
  rig_step (rig, 1);
  assert_quad (rig->frame, YELLOW, RED, BLUE, BLACK);
  g_assert_cmpuint (seat_of (rig, 1), ==, 0);
}

static void
test_others_stay_put_and_the_next_takes_the_free_seat (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "");

  rig_add_four (rig);
  rig_step (rig, 1);
  rig_remove (rig, 1);
  rig_set (rig, 2, "joined", FALSE);
  rig_step (rig, 1);
  assert_quad (rig->frame, RED, BLACK, BLACK, YELLOW);

  rig_add (rig, 7, WHITE);
  rig_step (rig, 1);
  assert_quad (rig->frame, RED, WHITE, BLACK, YELLOW);
}

static void
test_closed_ranks_move_up (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "close-ranks=true");

  rig_add_four (rig);
  rig_step (rig, 1);
  rig_set (rig, 0, "joined", FALSE);
  rig_step (rig, 1);
  assert_quad (rig->frame, GREEN, BLUE, YELLOW, BLACK);
}

static void
count_notification (guint *count)
{
  (*count)++;
}

static void
test_fifth_waits_and_is_told_its_seat (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "");
  guint n_notified = 0;

  rig_add_four (rig);
  g_signal_connect_swapped (
      rig_add (rig, 4, WHITE)->pad, "notify::seat", G_CALLBACK (count_notification), &n_notified);
  rig_step (rig, 2);
  assert_quad (rig->frame, RED, GREEN, BLUE, YELLOW);
  g_assert_cmpuint (seat_of (rig, 4), ==, 0);

  rig_set (rig, 2, "joined", FALSE);
  g_assert_cmpuint (n_notified, ==, 1);
  rig_step (rig, 1);
  assert_quad (rig->frame, RED, GREEN, WHITE, YELLOW);
  g_signal_handlers_disconnect_by_data (rig->cameras[4].pad, &n_notified);
}

static void
test_auto_fits_those_present (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "scaling=fill");

  for (guint i = 0; i < 17; i++)
    rig_add (rig, i, 0x0f0f0f * (i + 1));
  rig_step (rig, 1);
  gst_util_set_object_arg (G_OBJECT (rig->mix), "layout", "auto");
  rig_step (rig, 1);
  for (guint i = 0; i < 16; i++) {
    assert_color_near (
        test_frame_color (rig->frame, 40 + i % 4 * 80, 22 + i / 4 * 45), 0x0f0f0f * (i + 1), 3);
  }
  g_assert_cmpuint (seat_of (rig, 16), ==, 0);

  for (guint i = 16; i > 0; i--)
    rig_set (rig, i, "joined", i == 9);
  rig_step (rig, 1);
  assert_quad (rig->frame, 0x0f0f0f, 0x969696, 0x0f0f0f, 0x969696);
}

static void
test_speaker_enlarges_the_latest_talker (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "layout=speaker");

  rig_add_four (rig);
  rig_step (rig, 1);
  assert_color_near (middle_color (rig), RED, 4);

  rig_set (rig, 3, "talking", TRUE);
  rig_set (rig, 2, "talking", TRUE);
  rig_set (rig, 3, "talking", TRUE);
  rig_set (rig, 2, "talking", FALSE);
  rig_step (rig, 1);
  assert_color_near (middle_color (rig), BLUE, 4);
  assert_color_near (test_frame_color (rig->frame, 80, 160), RED, 4);
  assert_color_near (test_frame_color (rig->frame, 160, 160), GREEN, 4);
  assert_color_near (test_frame_color (rig->frame, 240, 160), YELLOW, 4);

  rig_remove (rig, 2);
  rig_step (rig, 1);
  assert_color_near (middle_color (rig), YELLOW, 4);
}

static void
test_solo_shows_one_seat (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "layout=solo solo-seat=2");

  rig_add_four (rig);
  rig_step (rig, 1);
  assert_quad (rig->frame, GREEN, GREEN, GREEN, GREEN);
  g_object_set (rig->mix, "solo-seat", 5, NULL);
  rig_step (rig, 1);
  assert_quad (rig->frame, BLACK, BLACK, BLACK, BLACK);
}

static void
test_sequence_dwells_on_each_seat (void)
{
  static const guint32 colors[] = { RED, GREEN, BLUE, YELLOW };
  g_autoptr (Rig) rig = rig_new (FALSE, "layout=sequence dwell=100000000");

  rig_add_four (rig);
  for (guint i = 0; i < 15; i++) {
    rig_step (rig, 1);
    assert_color_near (middle_color (rig), colors[i / 3 % 4], 4);
  }
}

static void
unseat_first (GstElement *mix)
{
  gst_child_proxy_set (GST_CHILD_PROXY (mix), "sink_0::joined", FALSE, "close-ranks", TRUE, NULL);
}

static void
test_changes_in_samples_selected_apply_to_that_frame (void)
{
  g_autoptr (Rig) rig = rig_new (FALSE, "emit-signals=true");

  rig_add_four (rig);
  rig_step (rig, 1);
  g_signal_connect (rig->mix, "samples-selected", G_CALLBACK (unseat_first), NULL);
  rig_step (rig, 1);
  assert_quad (rig->frame, GREEN, BLUE, YELLOW, BLACK);
}

static void
test_two_hundred_joins_and_leaves_keep_the_seats_right (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "force-live=true");
  guint32 seats[4] = { BLACK, BLACK, BLACK, BLACK };

  rig_step (rig, 1);
  for (guint i = 0; i < 400; i++) {
    guint number = g_test_rand_int_range (0, 4);
    guint32 color = 0xff << 6 * number & WHITE;
    guint32 wanted = rig->cameras[number].pad ? color : BLACK;
    guint seat = 0;

    while (seats[seat] != wanted)
      seat++;
    seats[seat] ^= color;
    if (rig->cameras[number].pad)
      rig_remove (rig, number);
    else
      rig_add (rig, number, color);
    rig_step (rig, 1);
    assert_quad (rig->frame, seats[0], seats[1], seats[2], seats[3]);
  }
}

static void
test_a_still_stands_in_for_a_camera_dead_or_alive (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "force-live=true");
  g_autoptr (GstBuffer) buffer = flat_buffer (WHITE);
  g_autoptr (GstCaps) caps = gst_caps_from_string (RIG_CAMERA_CAPS);
  g_autoptr (GstSample) still = gst_sample_new (buffer, caps, NULL, NULL);

  rig_add (rig, 0, RED);
  rig_add (rig, 1, GREEN)->silent = TRUE;
  g_object_set (rig->cameras[0].pad, "still", still, NULL);
  g_object_set (rig->cameras[1].pad, "still", still, NULL);
  rig_step (rig, 2);
  assert_quad (rig->frame, WHITE, WHITE, BLACK, BLACK);

  g_object_set (rig->mix, "show-stills", FALSE, NULL);
  rig_step (rig, 2);
  assert_color_near (quadrant_color (rig->frame, 1), RED, 4);

  g_object_set (rig->mix, "show-stills", TRUE, NULL);
  g_object_set (rig->cameras[0].pad, "still", NULL, NULL);
  rig_step (rig, 2);
  assert_quad (rig->frame, RED, WHITE, BLACK, BLACK);
}

static void
test_an_alarm_outlines_its_tile (void)
{
  g_autoptr (Rig) rig = rig_new (TRUE, "force-live=true");

  rig_add (rig, 0, BLUE);
  rig_add (rig, 1, BLUE);
  rig_set (rig, 1, "alarm", TRUE);
  rig_step (rig, 2);
  assert_color_near (test_frame_color (rig->frame, RIG_WIDTH / 4, 0), BLUE, 4);
  assert_color_near (test_frame_color (rig->frame, 3 * RIG_WIDTH / 4, 0), 0xe02020, 4);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/mix/seats/pads-at-start-sit-by-number", test_pads_at_start_sit_by_number);
  g_test_add_func (
      "/mix/seats/later-joins-sit-in-order-of-arrival", test_later_joins_sit_in_order_of_arrival);
  g_test_add_func ("/mix/seats/others-stay-put-and-the-next-takes-the-free-seat",
      test_others_stay_put_and_the_next_takes_the_free_seat);
  g_test_add_func ("/mix/seats/closed-ranks-move-up", test_closed_ranks_move_up);
  g_test_add_func (
      "/mix/seats/fifth-waits-and-is-told-its-seat", test_fifth_waits_and_is_told_its_seat);
  g_test_add_func ("/mix/seats/auto-fits-those-present", test_auto_fits_those_present);
  g_test_add_func (
      "/mix/seats/speaker-enlarges-the-latest-talker", test_speaker_enlarges_the_latest_talker);
  g_test_add_func ("/mix/seats/solo-shows-one-seat", test_solo_shows_one_seat);
  g_test_add_func ("/mix/seats/sequence-dwells-on-each-seat", test_sequence_dwells_on_each_seat);
  g_test_add_func ("/mix/seats/changes-in-samples-selected-apply-to-that-frame",
      test_changes_in_samples_selected_apply_to_that_frame);
  g_test_add_func ("/mix/seats/two-hundred-joins-and-leaves-keep-the-seats-right",
      test_two_hundred_joins_and_leaves_keep_the_seats_right);
  g_test_add_func ("/mix/seats/a-still-stands-in-for-a-camera-dead-or-alive",
      test_a_still_stands_in_for_a_camera_dead_or_alive);
  g_test_add_func ("/mix/seats/an-alarm-outlines-its-tile", test_an_alarm_outlines_its_tile);
  return g_test_run ();
}
