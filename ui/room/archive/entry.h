/* One clip or still of the archive, and the names that follow from it. Times are in ms. */

#pragma once

#include <glib.h>

#define QM_MS_PER_DAY G_GINT64_CONSTANT (86400000)

typedef enum {
  QM_CAUSE_INTERVAL, /* a still; all others make clips */
  QM_CAUSE_HAND,
  QM_CAUSE_MOTION,
  QM_CAUSE_ALARM,
  QM_CAUSE_LOST,
  QM_CAUSE_COVERED,
} QmCause;

const gchar *qm_cause_get_name (QmCause cause);
gboolean qm_cause_parse (const gchar *name, QmCause *cause);

typedef struct {
  const gchar *camera; /* interned */
  gint64 time;         /* of the trigger, since 1970 */
  gint64 number;       /* counts up in the order of writing */
  gint64 ring_time;    /* when it was written, by a clock that nobody sets */
  gint64 bytes;
  gint32 thumbnail_bytes; /* 0 if it has no file for that */
  gint32 length, lead;    /* of a clip, and of its part before the trigger */
  gint32 utc_offset;      /* in seconds */
  gint32 place;           /* of its line in the ledger */
  QmCause cause;
} QmEntry;

/* A new one, for what happened @ago before now. */
QmEntry qm_entry_draft (const gchar *camera, QmCause cause, gint64 ago);

static inline gboolean
qm_entry_is_clip (const QmEntry *entry)
{
  return entry->cause != QM_CAUSE_INTERVAL;
}

/* By time, and then by number. These two are all that an id holds. */
gint qm_entry_compare (gconstpointer entry, gconstpointer other);
gchar *qm_entry_get_id (const QmEntry *entry);
gboolean qm_entry_parse_id (const gchar *id, QmEntry *entry);

/* The text near the start of its files that shows them to be the archive's own. */
gchar *qm_entry_get_mark (const QmEntry *entry);

/* Days are local dates, counted from 1970-01-01. */
gint qm_entry_get_day (const QmEntry *entry);
gchar *qm_day_to_text (gint day);
/* ISO 8601, in the local time of its day. */
gchar *qm_entry_get_time_text (const QmEntry *entry);

typedef enum {
  QM_PART_FILE,
  QM_PART_THUMBNAIL,
} QmPart;

/* A path is CAMERA/DAY/NAME, within the archive's folder, whatever the camera is called. */
gchar *qm_entry_get_camera_folder (const QmEntry *entry);
gchar *qm_entry_get_name (const QmEntry *entry, QmPart part);
gchar *qm_entry_get_path (const QmEntry *entry, QmPart part);
/* A small still is its own thumbnail. NULL for a clip without one. */
gchar *qm_entry_get_preview_path (const QmEntry *entry);
