#include "ui/phone/media/presses.h"

#include <string.h>

/* The reports of one press come within this time. */
#define PAIRING_TIME G_TIME_SPAN_SECOND
/* A gateway that cuts a tone out may leave both its start and its end. */
#define REMNANT_TIME (200 * G_TIME_SPAN_MILLISECOND)

/* The earliest, as each way reports in order. */
static QmPress *
find_unreported (QmPresses *presses, gchar key, QmPressWay way, gint64 since)
{
  QmPress *found = NULL;

  for (guint i = 0; i < QM_PRESSES_REMEMBERED; i++) {
    QmPress *press = &presses->recent[i];

    if (press->time < since || (press->ways & way))
      break;
    if (press->key == key)
      found = press;
  }
  return found;
}

gboolean
qm_presses_take (QmPresses *presses, gchar key, QmPressWay way, gint64 age, gint64 now)
{
  QmPress *twin = find_unreported (presses, key, way, now - age - PAIRING_TIME);
  QmPress *latest = &presses->recent[0], *oldest = &presses->recent[QM_PRESSES_REMEMBERED - 1];

  if (twin) {
    twin->ways |= way;
    return FALSE;
  }
  if (way == QM_PRESS_TONE && latest->key == key && (latest->ways & QM_PRESS_EVENT) &&
      now - latest->time < REMNANT_TIME)
    return FALSE;
  if (oldest->key && now - oldest->time < G_TIME_SPAN_SECOND)
    return FALSE;

  memmove (latest + 1, latest, sizeof presses->recent - sizeof *latest);
  *latest = (QmPress){ key, way, now };
  return TRUE;
}

void
qm_presses_hold (QmPresses *presses, gchar key, gint64 now)
{
  if (presses->recent[0].key == key)
    presses->recent[0].time = now;
}
