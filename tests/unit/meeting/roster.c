#include "mixer/roster.h"

/* One character a seat: the occupant's id, or a dot. */
static void
assert_seats (const QmRoster *roster, const gchar *expected)
{
  gchar seats[QM_ROSTER_MAX_SEATS + 1] = "";

  for (guint seat = 1; seat <= roster->n_seats; seat++) {
    const QmMember *member = qm_roster_occupant (roster, seat);

    seats[seat - 1] = member ? member->id : '.';
  }
  g_assert_cmpstr (seats, ==, expected);
}

static QmRoster
quad_joined_by (const gchar *ids)
{
  QmRoster roster;

  qm_roster_init (&roster, 4);
  for (; *ids; ids++)
    g_assert_true (qm_roster_join (&roster, *ids, TRUE));
  return roster;
}

static void
test_seats_go_in_join_order (void)
{
  QmRoster roster = quad_joined_by ("dad");

  assert_seats (&roster, "da..");
}

static void
test_others_stay_put (void)
{
  QmRoster roster = quad_joined_by ("abcd");

  qm_roster_leave (&roster, 'c');
  qm_roster_leave (&roster, 'a');
  assert_seats (&roster, ".b.d");
  qm_roster_join (&roster, 'c', TRUE);
  assert_seats (&roster, "cb.d");
}

static void
test_longest_wait_is_seated_first (void)
{
  QmRoster roster = quad_joined_by ("abcdfe");

  g_assert_cmpuint (qm_roster_seat_of (&roster, 'f'), ==, QM_NO_SEAT);
  qm_roster_leave (&roster, 'b');
  assert_seats (&roster, "afcd");
}

static void
test_ranks_close (void)
{
  QmRoster roster = quad_joined_by ("abcde");

  qm_roster_set_close_ranks (&roster, TRUE);
  qm_roster_leave (&roster, 'b');
  assert_seats (&roster, "acde");
}

static void
test_number_of_seats_changes (void)
{
  QmRoster roster = quad_joined_by ("abcdef");

  qm_roster_set_seats (&roster, 6);
  qm_roster_leave (&roster, 'a');
  assert_seats (&roster, ".bcdef");
  qm_roster_set_seats (&roster, 4);
  assert_seats (&roster, "ebcd");
}

static void
test_no_camera_takes_no_seat (void)
{
  QmRoster roster = quad_joined_by ("");

  qm_roster_join (&roster, 'p', FALSE);
  qm_roster_join (&roster, 'a', TRUE);
  g_assert_nonnull (qm_roster_find (&roster, 'p'));
  assert_seats (&roster, "a...");
  qm_roster_join (&roster, 'p', TRUE);
  assert_seats (&roster, "ap..");
}

static void
test_seats_swap (void)
{
  QmRoster roster = quad_joined_by ("abc");

  g_assert_true (qm_roster_swap (&roster, 1, 3));
  g_assert_true (qm_roster_swap (&roster, 2, 4));
  g_assert_false (qm_roster_swap (&roster, 1, 5));
  g_assert_false (qm_roster_swap (&roster, 0, 1));
  assert_seats (&roster, "c.ab");
}

static void
test_full_roster_refuses (void)
{
  QmRoster roster = quad_joined_by ("");

  for (guint id = 0; id < QM_ROSTER_MAX_MEMBERS; id++)
    g_assert_true (qm_roster_join (&roster, id, FALSE));
  g_assert_false (qm_roster_join (&roster, QM_ROSTER_MAX_MEMBERS, FALSE));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/roster/seats-go-in-join-order", test_seats_go_in_join_order);
  g_test_add_func ("/roster/others-stay-put", test_others_stay_put);
  g_test_add_func ("/roster/longest-wait-is-seated-first", test_longest_wait_is_seated_first);
  g_test_add_func ("/roster/ranks-close", test_ranks_close);
  g_test_add_func ("/roster/number-of-seats-changes", test_number_of_seats_changes);
  g_test_add_func ("/roster/no-camera-takes-no-seat", test_no_camera_takes_no_seat);
  g_test_add_func ("/roster/seats-swap", test_seats_swap);
  g_test_add_func ("/roster/full-roster-refuses", test_full_roster_refuses);
  return g_test_run ();
}
