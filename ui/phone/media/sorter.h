/* Puts a caller's audio packets in order, and finds the lost ones. Times are in microseconds.
 *
 * It holds no packet that is next in line, so it needs no thread: its user looks again at the
 * deadline. The meeting then delays each caller by as much as that caller's packets have needed. */

#pragma once

#include <glib.h>

#define QM_SORTER_SIZE 64

/* A packet's worth of sound. */
typedef struct {
  gpointer packet; /* NULL for a loss, which is to be concealed */
  guint16 sequence;
  gint64 time, duration;
} QmSound;

/* Zeroed, with the patience set, it is ready. */
typedef struct {
  gint64 patience; /* with a packet that is overdue */
  gboolean has_started;
  guint16 next;
  gint64 next_time;
  QmSound held[QM_SORTER_SIZE]; /* by sequence */
  guint n_held;
} QmSorter;

/* Takes a packet that the splicer has numbered. FALSE if it is too late, or a copy. */
gboolean qm_sorter_put (QmSorter *sorter, const QmSound *sound);

/* Gives out what is next, if that has come or been given up on. Call it until it returns FALSE. */
gboolean qm_sorter_pop (QmSorter *sorter, gint64 now, QmSound *sound);

/* When there will be more to pop, even if no packet comes. G_MAXINT64 for never. */
gint64 qm_sorter_get_deadline (const QmSorter *sorter);

/* Frees the packets that it holds, and starts afresh. */
void qm_sorter_clear (QmSorter *sorter, GDestroyNotify free_packet);
