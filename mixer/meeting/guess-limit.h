/* Slows down whoever guesses at a code: every third wrong one earns a pause, twice as long as the
 * pause before. Times are in microseconds, from any origin. */

#pragma once

#include <glib.h>

/* Starts as all zeroes. */
typedef struct {
  guint n_wrong;
  gint64 last_wrong;
  GTimeSpan pause; /* from last_wrong */
} QmGuessLimit;

gboolean qm_guess_limit_is_paused (const QmGuessLimit *limit, gint64 now);

/* The wrong codes that are not yet forgotten. */
guint qm_guess_limit_count_recent (const QmGuessLimit *limit, gint64 now);

/* Returns the pause that this wrong code has earned, or 0. */
GTimeSpan qm_guess_limit_count_wrong (QmGuessLimit *limit, gint64 now);
