/* Decides how long after its timestamps a live input is played, from when its packets arrive.
 *
 * The delay is 0 for an input that keeps its word. It covers the latest packet of the last half
 * minute for one that does not, unless that happened only once. It goes below 0 for one that gains
 * on the clock. All times are in frames. */

#pragma once

#include <glib.h>

#define QM_PLAYOUT_SECONDS 32

typedef struct {
  gint rate;
  gboolean tight; /* has once had too little margin to be left alone */
  gint64 second_end;
  guint seconds;                      /* how many of the margins are filled in */
  gint64 margins[QM_PLAYOUT_SECONDS]; /* the least of each second, the present one first */
  gint64 usual_margin;                /* that of the first second */
  gint64 gained;                      /* on the clock, beyond what is let pass */
  guint wary_seconds; /* in which no burst is an accident, as there were two alike */
} QmPlayout;

void qm_playout_init (QmPlayout *playout, gint rate);

/* Notes a packet that came at @arrival, @margin before it could first be needed, and returns the
 * delay. A packet is @aligned if it holds whole blocks of the mix, and so can come a block later.
 */
gint64 qm_playout_update (QmPlayout *playout, gint64 arrival, gint64 margin, gboolean aligned);

/* The timestamps jump, and the next packet has @margin. Starts afresh if they have a new origin. */
void qm_playout_jump (QmPlayout *playout, gint64 margin);
