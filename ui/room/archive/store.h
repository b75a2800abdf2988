/* The archive's folder: a ring of entries that drops the oldest. All of it blocks, so one thread
 * uses it, and the others ask the catalogue that it keeps up. */

#pragma once

#include "ui/room/archive/catalogue.h"

typedef struct _QmStore QmStore;

/* In ms. */
typedef struct {
  gint64 wall;   /* since 1970, by a clock that may jump */
  gint64 steady; /* by one that does not */
} QmMoment;

/* Makes @folder, but none above it, and finishes what a crash has left. */
QmStore *qm_store_open (const gchar *folder, const gchar *room_path, QmCatalogue *catalogue,
    QmMoment now, GError **error);
/* Empties the catalogue. */
void qm_store_close (QmStore *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmStore, qm_store_close)

/* FALSE once the folder's path leads elsewhere, as when its disk has gone or has come. */
gboolean qm_store_is_in_place (QmStore *self);

/* Fails if the disk is nearly full, or if nothing can be written beside @suspect (may be NULL). */
gboolean qm_store_check (QmStore *self, const QmEntry *suspect, GError **error);

/* These complete the draft @entry. The pictures are JPEGs, and @thumbnail may be NULL. */
gboolean qm_store_add_still (QmStore *self, QmEntry *entry, GBytes *picture, GBytes *thumbnail,
    QmMoment now, GError **error);
/* Returns an empty file, for a fragmented MP4 with the entry's mark in its header; or -1. */
int qm_store_begin_clip (
    QmStore *self, QmEntry *entry, GBytes *thumbnail, QmMoment now, GError **error);
/* For when that is closed. A clip without a frame is removed, and is left with 0 bytes. */
gboolean qm_store_finish (QmStore *self, QmEntry *entry, GError **error);

/* 0 is no limit. */
typedef struct {
  gint64 count, bytes, age;
} QmLimits;

/* Does a little towards dropping what is beyond @limits, and towards forgetting what someone else
 * has removed or changed. Returns whether there is more to do. With @error, it sets @culprit. */
gboolean qm_store_tidy (
    QmStore *self, const QmLimits *limits, QmMoment now, QmEntry *culprit, GError **error);
