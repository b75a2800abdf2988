/* The line clock: a phase-locked loop that says where each line begins. It smooths the jitter of
 * the sync edges, and coasts where there are none. */

#pragma once

#include <glib.h>

typedef struct {
  gdouble place;  /* of the current line's 0H */
  gdouble period; /* in samples */
  gdouble first_period;
  gdouble bias; /* of the last few edges from the clock */
  gint n_edges;
  gint doubt; /* rises by one for each missing edge, and falls faster with each that is there */
} QmLineClock;

/* Starts from a line's @place and @period, as fitted to @n_edges. */
void qm_line_clock_start (QmLineClock *clock, gdouble place, gdouble period, gint n_edges);

/* Corrects the current line by its sync @edge, or coasts if that is NAN. */
void qm_line_clock_follow (QmLineClock *clock, gdouble edge);

/* Goes on to the next line. */
void qm_line_clock_tick (QmLineClock *clock);
