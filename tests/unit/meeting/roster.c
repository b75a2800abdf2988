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

/* The roster the other way about: a row of seats, and a number for each arrival. Ids are from 1. */
#define N_IDS 24

typedef struct {
  guint seats[QM_ROSTER_MAX_SEATS + 1], n_seats;
  guint arrival[N_IDS + 1], n_arrivals; /* 0 for a stranger */
  gboolean has_camera[N_IDS + 1];
  gboolean close_ranks;
} Model;

static guint
model_seat_of (const Model *model, guint id)
{
  guint seat = model->n_seats;

  while (seat > 0 && model->seats[seat] != id)
    seat--;
  return seat;
}

static guint
model_longest_waiting (const Model *model)
{
  guint first = 0;

  for (guint id = 1; id <= N_IDS; id++) {
    if (model->arrival[id] && model->has_camera[id] && !model_seat_of (model, id) &&
        (!first || model->arrival[id] < model->arrival[first]))
      first = id;
  }
  return first;
}

static void
model_settle (Model *model)
{
  guint n_kept = 0;

  for (guint seat = 1; seat <= QM_ROSTER_MAX_SEATS; seat++) {
    guint id = model->seats[seat];

    model->seats[seat] = 0;
    if (seat <= model->n_seats && model->arrival[id] && model->has_camera[id])
      model->seats[model->close_ranks ? ++n_kept : seat] = id;
  }
  for (guint seat = 1; seat <= model->n_seats; seat++) {
    if (!model->seats[seat])
      model->seats[seat] = model_longest_waiting (model);
  }
}

static void
swap_at_random (QmRoster *roster, Model *model)
{
  guint seat = g_test_rand_int_range (0, model->n_seats + 2);
  guint other = g_test_rand_int_range (0, model->n_seats + 2);
  gboolean exist = seat && other && seat <= model->n_seats && other <= model->n_seats;

  g_assert_cmpint (qm_roster_swap (roster, seat, other), ==, exist);
  if (exist) {
    guint id = model->seats[seat];

    model->seats[seat] = model->seats[other];
    model->seats[other] = id;
  }
}

static void
change_at_random (QmRoster *roster, Model *model, guint n_ids)
{
  guint id = g_test_rand_int_range (1, n_ids + 1), choice = g_test_rand_int_range (0, 20);

  if (choice < 9) {
    model->has_camera[id] = choice > 1;
    if (!model->arrival[id])
      model->arrival[id] = ++model->n_arrivals;
    g_assert_true (qm_roster_join (roster, id, model->has_camera[id]));
  } else if (choice < 15) {
    model->arrival[id] = 0;
    qm_roster_leave (roster, id);
  } else if (choice < 18) {
    swap_at_random (roster, model);
  } else if (choice < 19) {
    guint n_seats = g_test_rand_int_range (0, QM_ROSTER_MAX_SEATS + 3);

    model->n_seats = MIN (n_seats, QM_ROSTER_MAX_SEATS);
    qm_roster_set_seats (roster, n_seats);
  } else {
    model->close_ranks = !model->close_ranks;
    qm_roster_set_close_ranks (roster, model->close_ranks);
  }
  model_settle (model);
}

static void
assert_as_modelled (const QmRoster *roster, const Model *model)
{
  guint n_members = 0;

  for (guint id = 1; id <= N_IDS; id++) {
    n_members += model->arrival[id] != 0;
    g_assert_cmpint (qm_roster_find (roster, id) != NULL, ==, model->arrival[id] != 0);
    g_assert_cmpuint (qm_roster_seat_of (roster, id), ==, model_seat_of (model, id));
  }
  g_assert_cmpuint (roster->n_members, ==, n_members);
  for (guint i = 1; i < n_members; i++) {
    g_assert_cmpuint (
        model->arrival[roster->members[i - 1].id], <, model->arrival[roster->members[i].id]);
  }
}

static void
test_random_changes_follow_the_model (void)
{
  for (guint run = 0; run < 100; run++) {
    guint n_ids = g_test_rand_int_range (1, N_IDS + 1);
    QmRoster roster = quad_joined_by ("");
    Model model = { .n_seats = 4 };

    for (guint step = 0; step < 300; step++) {
      change_at_random (&roster, &model, n_ids);
      assert_as_modelled (&roster, &model);
    }
  }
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
  g_test_add_func ("/roster/random-changes-follow-the-model", test_random_changes_follow_the_model);
  return g_test_run ();
}
