/* The thread that does all of the archive's work on the disk. Nothing here waits for it. References
 * are for the main thread; the rest is for any. */

#pragma once

#include <gst/gst.h>

#include "ui/room/archive/store.h"

typedef struct _QmArchivist QmArchivist;

QmArchivist *qm_archivist_new (const gchar *folder, const gchar *room_path);
QmArchivist *qm_archivist_ref (QmArchivist *self);
/* After the last, the thread completes its jobs and ends. */
void qm_archivist_unref (QmArchivist *self);
/* Whether all such threads have. */
gboolean qm_archivists_have_ended (void);

/* Nothing is dropped before this. */
void qm_archivist_set_limits (QmArchivist *self, const QmLimits *limits);

const gchar *qm_archivist_get_folder (QmArchivist *self);
QmCatalogue *qm_archivist_get_catalogue (QmArchivist *self);

/* How often the folder has been deleted, unmounted or mounted over. */
gint qm_archivist_count_moves (QmArchivist *self);

typedef enum {
  QM_ARCHIVIST_LOADING,
  QM_ARCHIVIST_READY,
  QM_ARCHIVIST_FAULT,
} QmArchivistState;

/* @reason may be NULL, and is set in a fault. A fault lasts at least until this has told of it. */
QmArchivistState qm_archivist_get_state (QmArchivist *self, gchar **reason);
/* A fault in writing @entry, which lasts until a trial beside it works. */
void qm_archivist_blame (QmArchivist *self, const QmEntry *entry, const gchar *reason);

/* @frame is raw video. The still is left out if too many are waiting for the disk. */
void qm_archivist_add_still (QmArchivist *self, const QmEntry *draft, GstSample *frame);

typedef struct _QmJob QmJob;

/* As qm_store_begin_clip() and qm_store_finish(). Each clip has one job at a time. */
QmJob *qm_archivist_begin_clip (QmArchivist *self, const QmEntry *draft, GstSample *frame);
QmJob *qm_archivist_finish_clip (QmArchivist *self, const QmEntry *entry);

/* FALSE until it is done. Then it gives the entry, and the new clip's file or -1. */
gboolean qm_job_take_result (QmJob *job, QmEntry *entry, int *descriptor);
void qm_job_unref (QmJob *job);
