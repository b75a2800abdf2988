/* Counts a press once, when a gateway reports it in more than one way. Times are in microseconds.
 */

#pragma once

#include <glib.h>

/* Also the most that count within a second. */
#define QM_PRESSES_REMEMBERED 32

typedef enum {
  QM_PRESS_EVENT = 1 << 0,
  QM_PRESS_INFO = 1 << 1,
  QM_PRESS_TONE = 1 << 2,
} QmPressWay;

typedef struct {
  gchar key;
  QmPressWay ways;
  gint64 time; /* when it was last known to be down */
} QmPress;

/* Zeroed, it is ready. */
typedef struct {
  QmPress recent[QM_PRESSES_REMEMBERED]; /* the latest first */
} QmPresses;

/* Takes one way's report of a press that began @age ago, and returns whether it is news. */
gboolean qm_presses_take (QmPresses *presses, gchar key, QmPressWay way, gint64 age, gint64 now);

/* Events say that @key is still down. */
void qm_presses_hold (QmPresses *presses, gchar key, gint64 now);
