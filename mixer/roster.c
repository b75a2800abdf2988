#include "mixer/roster.h"

#include <string.h>

void
qm_roster_init (QmRoster *roster, guint n_seats)
{
  *roster = (QmRoster){ .n_seats = MIN (n_seats, QM_ROSTER_MAX_SEATS) };
}

const QmMember *
qm_roster_find (const QmRoster *roster, guint id)
{
  for (guint i = 0; i < roster->n_members; i++) {
    if (roster->members[i].id == id)
      return &roster->members[i];
  }
  return NULL;
}

const QmMember *
qm_roster_occupant (const QmRoster *roster, guint seat)
{
  for (guint i = 0; seat != QM_NO_SEAT && i < roster->n_members; i++) {
    if (roster->members[i].seat == seat)
      return &roster->members[i];
  }
  return NULL;
}

guint
qm_roster_seat_of (const QmRoster *roster, guint id)
{
  const QmMember *member = qm_roster_find (roster, id);

  return member ? member->seat : QM_NO_SEAT;
}

static guint
lowest_free_seat (const QmRoster *roster)
{
  for (guint seat = 1; seat <= roster->n_seats; seat++) {
    if (!qm_roster_occupant (roster, seat))
      return seat;
  }
  return QM_NO_SEAT;
}

static void
move_up (QmRoster *roster)
{
  guint next_seat = 1;

  for (guint seat = 1; seat <= QM_ROSTER_MAX_SEATS; seat++) {
    QmMember *member = (QmMember *) qm_roster_occupant (roster, seat);

    if (member)
      member->seat = next_seat++;
  }
}

/* Restores the rule that every change ends on: nobody waits while a seat is free. */
static void
settle (QmRoster *roster)
{
  for (guint i = 0; i < roster->n_members; i++) {
    QmMember *member = &roster->members[i];

    if (!member->wants_seat || member->seat > roster->n_seats)
      member->seat = QM_NO_SEAT;
  }

  if (roster->close_ranks)
    move_up (roster);

  for (guint i = 0; i < roster->n_members; i++) {
    QmMember *member = &roster->members[i];

    if (member->wants_seat && member->seat == QM_NO_SEAT)
      member->seat = lowest_free_seat (roster);
  }
}

void
qm_roster_set_seats (QmRoster *roster, guint n_seats)
{
  roster->n_seats = MIN (n_seats, QM_ROSTER_MAX_SEATS);
  settle (roster);
}

void
qm_roster_set_close_ranks (QmRoster *roster, gboolean close_ranks)
{
  roster->close_ranks = close_ranks;
  settle (roster);
}

gboolean
qm_roster_join (QmRoster *roster, guint id, gboolean wants_seat)
{
  QmMember *member = (QmMember *) qm_roster_find (roster, id);

  if (!member) {
    if (roster->n_members == QM_ROSTER_MAX_MEMBERS)
      return FALSE;
    member = &roster->members[roster->n_members++];
    *member = (QmMember){ .id = id };
  }
  member->wants_seat = wants_seat;
  settle (roster);
  return TRUE;
}

void
qm_roster_leave (QmRoster *roster, guint id)
{
  QmMember *member = (QmMember *) qm_roster_find (roster, id);

  if (!member)
    return;

  const QmMember *last = &roster->members[--roster->n_members];
  memmove (member, member + 1, (last - member) * sizeof *member);
  settle (roster);
}

gboolean
qm_roster_swap (QmRoster *roster, guint seat, guint other_seat)
{
  if (MIN (seat, other_seat) == QM_NO_SEAT || MAX (seat, other_seat) > roster->n_seats)
    return FALSE;

  QmMember *member = (QmMember *) qm_roster_occupant (roster, seat);
  QmMember *other = (QmMember *) qm_roster_occupant (roster, other_seat);

  if (member)
    member->seat = other_seat;
  if (other)
    other->seat = seat;
  settle (roster);
  return TRUE;
}
