#include "mixer/meeting/guess-limit.h"

#define TRIES_PER_PAUSE 3
#define FIRST_PAUSE (10 * G_TIME_SPAN_SECOND)
#define MAX_DOUBLINGS 5
/* Well above the longest pause, or waiting to be forgotten would be the faster way to guess. */
#define MEMORY G_TIME_SPAN_HOUR

gboolean
qm_guess_limit_is_paused (const QmGuessLimit *limit, gint64 now)
{
  return now >= limit->last_wrong && now < limit->last_wrong + limit->pause;
}

guint
qm_guess_limit_count_recent (const QmGuessLimit *limit, gint64 now)
{
  return now - limit->last_wrong > MEMORY ? 0 : limit->n_wrong;
}

GTimeSpan
qm_guess_limit_count_wrong (QmGuessLimit *limit, gint64 now)
{
  limit->n_wrong = qm_guess_limit_count_recent (limit, now) + 1;
  limit->last_wrong = now;
  limit->pause = 0;
  if (limit->n_wrong % TRIES_PER_PAUSE == 0)
    limit->pause = FIRST_PAUSE << MIN (limit->n_wrong / TRIES_PER_PAUSE - 1, MAX_DOUBLINGS);
  return limit->pause;
}
