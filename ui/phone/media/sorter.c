#include "ui/phone/media/sorter.h"

/* A longer loss is left silent. */
#define MAX_CONCEALED (200 * G_TIME_SPAN_MILLISECOND)
/* The splicer lets no packet be further than this ahead of the others, so there is room for it. */
#define MAX_WAITING (QM_SORTER_SIZE / 2 - 1)
/* Each codec's packets last a multiple of this. */
#define GRAIN (5 * G_TIME_SPAN_MILLISECOND / 2)

static const QmSound *
find (const QmSorter *sorter, guint ahead)
{
  return &sorter->held[(sorter->next + ahead) % QM_SORTER_SIZE];
}

gboolean
qm_sorter_put (QmSorter *sorter, const QmSound *sound)
{
  QmSound *place = &sorter->held[sound->sequence % QM_SORTER_SIZE];
  gint ahead = (gint16) (sound->sequence - sorter->next);

  /* Events that were lost in a long press may have left any number of holes. */
  if (!sorter->has_started || (ahead >= QM_SORTER_SIZE && sorter->n_held == 0)) {
    sorter->has_started = TRUE;
    sorter->next = sound->sequence;
  } else if (ahead < 0 || ahead >= QM_SORTER_SIZE || place->packet) {
    return FALSE;
  }
  *place = *sound;
  sorter->n_held++;
  return TRUE;
}

static gboolean
is_crowded (const QmSorter *sorter)
{
  for (guint ahead = MAX_WAITING + 1; ahead < QM_SORTER_SIZE; ahead++) {
    if (find (sorter, ahead)->packet)
      return TRUE;
  }
  return FALSE;
}

/* Some packet must be held. */
static guint
count_missing (const QmSorter *sorter)
{
  guint n_missing = 0;

  while (!find (sorter, n_missing)->packet)
    n_missing++;
  return n_missing;
}

/* Passes over what is missing, or over one packet of it that is worth concealing. */
static gboolean
give_up (QmSorter *sorter, QmSound *loss)
{
  guint n_missing = count_missing (sorter);
  const QmSound *after = find (sorter, n_missing);
  gint64 hole = after->time - sorter->next_time;
  gint64 duration = MIN (after->duration, (hole + GRAIN / 2) / GRAIN * GRAIN);

  /* With no hole in the sound, what is missing was an event. */
  if (hole > MAX_CONCEALED + GRAIN || duration <= GRAIN) {
    sorter->next += n_missing;
    return FALSE;
  }
  *loss = (QmSound){ NULL, sorter->next, sorter->next_time, duration };
  return TRUE;
}

gboolean
qm_sorter_pop (QmSorter *sorter, gint64 now, QmSound *sound)
{
  gboolean is_missing = !find (sorter, 0)->packet;

  if (sorter->n_held == 0 ||
      (is_missing && now < qm_sorter_get_deadline (sorter) && !is_crowded (sorter)))
    return FALSE;

  if (!is_missing || !give_up (sorter, sound)) {
    *sound = *find (sorter, 0);
    sorter->held[sorter->next % QM_SORTER_SIZE].packet = NULL;
    sorter->n_held--;
  }
  sorter->next++;
  sorter->next_time = sound->time + sound->duration;
  return TRUE;
}

gint64
qm_sorter_get_deadline (const QmSorter *sorter)
{
  if (sorter->n_held == 0)
    return G_MAXINT64;

  /* Counted back from what has come, as there may have been a pause in the speech. */
  guint n_missing = count_missing (sorter);
  const QmSound *after = find (sorter, n_missing);

  return MAX (sorter->next_time, after->time - n_missing * after->duration) + sorter->patience;
}

void
qm_sorter_clear (QmSorter *sorter, GDestroyNotify free_packet)
{
  for (guint i = 0; i < QM_SORTER_SIZE; i++)
    g_clear_pointer (&sorter->held[i].packet, free_packet);
  *sorter = (QmSorter){ sorter->patience };
}
