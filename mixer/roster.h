/* Who is in the meeting, in which order they came, and where they sit. */

#pragma once

#include <glib.h>

#define QM_ROSTER_MAX_SEATS 16
#define QM_ROSTER_MAX_MEMBERS 128
#define QM_NO_SEAT 0

typedef struct {
  guint id;
  guint seat;          /* from 1; QM_NO_SEAT while waiting, or without a camera */
  gboolean wants_seat; /* FALSE for a member without a camera */
} QmMember;

/* A plain value: assigning it takes a snapshot. Read the fields freely, and change them only
 * through the functions below. The owner does the locking. */
typedef struct {
  QmMember members[QM_ROSTER_MAX_MEMBERS]; /* in join order */
  guint n_members;
  guint n_seats;
  gboolean close_ranks;
} QmRoster;

void qm_roster_init (QmRoster *roster, guint n_seats);

/* Members whose seats go away take a free one or wait. */
void qm_roster_set_seats (QmRoster *roster, guint n_seats);

/* With closed ranks, those behind a freed seat move up instead of staying put. */
void qm_roster_set_close_ranks (QmRoster *roster, gboolean close_ranks);

/* Takes the lowest free seat, or waits for one. For a member, only updates @wants_seat.
 * Returns FALSE if the roster is full. */
gboolean qm_roster_join (QmRoster *roster, guint id, gboolean wants_seat);

/* The freed seat goes to whoever has waited longest. Does nothing for a stranger. */
void qm_roster_leave (QmRoster *roster, guint id);

/* Exchanges the occupants of two seats, either of which may be empty.
 * Returns FALSE if one of the seats does not exist. */
gboolean qm_roster_swap (QmRoster *roster, guint seat, guint other_seat);

/* Both return NULL for nobody. */
const QmMember *qm_roster_find (const QmRoster *roster, guint id);
const QmMember *qm_roster_occupant (const QmRoster *roster, guint seat);

guint qm_roster_seat_of (const QmRoster *roster, guint id);
