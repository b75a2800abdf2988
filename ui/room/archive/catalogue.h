/* The finished entries by camera and time, in memory, so that no question waits for the disk. For
 * any thread: answers are copies. */

#pragma once

#include "ui/room/archive/entry.h"

typedef struct _QmCatalogue QmCatalogue;

QmCatalogue *qm_catalogue_new (void);
void qm_catalogue_free (QmCatalogue *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmCatalogue, qm_catalogue_free)

/* An entry is borrowed, and must not change, until it is removed. */
void qm_catalogue_add (QmCatalogue *self, const QmEntry *entry);
void qm_catalogue_remove (QmCatalogue *self, const QmEntry *entry);
void qm_catalogue_clear (QmCatalogue *self);

typedef struct {
  const gchar *camera;
  gint first_day, last_day;
  guint clips, stills;
  gint64 bytes; /* with thumbnails */
} QmTally;

/* A QmTally for each camera, by name; or for each day of one, newest first. */
GArray *qm_catalogue_get_cameras (QmCatalogue *self);
GArray *qm_catalogue_get_days (QmCatalogue *self, const gchar *name);

gboolean qm_catalogue_find (QmCatalogue *self, const gchar *id, QmEntry *found);

#define QM_ANY_DAY G_MININT

typedef struct {
  const gchar *camera; /* NULL for all */
  gint day;
  gint64 from, to; /* from <= time < to */
  gboolean clips, stills, oldest_first;
  const QmEntry *after; /* the last of the page before, which may have gone since; or NULL */
  guint limit;
} QmQuery;

#define QM_QUERY_ALL ((QmQuery){ NULL, QM_ANY_DAY, 0, G_MAXINT64, TRUE, TRUE, .limit = 100 })

/* Of QmEntry. It takes time by the size of the page, and not of the archive. */
GArray *qm_catalogue_list (QmCatalogue *self, const QmQuery *query, gboolean *has_more);
