/* What happens to the room. It depends on the seed alone, never on how the room takes it. */

#pragma once

#include "tests/soak/peer.h"

/* Does everything once, so that what is set up on first use is there before anything is counted. */
void schedule_warm_up (Box *box, GPtrArray *peers);

/* Does @n_steps things at random, with up to @longest_pause seconds after each. */
void schedule_run_round (
    Box *box, GPtrArray *peers, GRand *dice, guint n_steps, gdouble longest_pause);

/* Undoes it all, and does not wait. */
void schedule_restore (Box *box, GPtrArray *peers);
