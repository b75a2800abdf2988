/* A new file, which a thread of its own makes, flushes every second or so, and closes. */

#pragma once

#include <glib.h>

typedef struct _QmDiskFile QmDiskFile;

/* 0 if the disk of @folder has room for a new file, or else an errno. Blocks. */
int qm_disk_check_space (const gchar *folder);

/* Makes @path, or the first free one with "-2", "-3", ... before its ending, and its folder. */
QmDiskFile *qm_disk_file_new (const gchar *path);
/* Takes over the empty file at @path, which is open as @descriptor. */
QmDiskFile *qm_disk_file_adopt (const gchar *path, int descriptor);
QmDiskFile *qm_disk_file_ref (QmDiskFile *file);
void qm_disk_file_unref (QmDiskFile *file);

/* The name that it got. NULL if it is not made within @patience. */
const gchar *qm_disk_file_get_path (QmDiskFile *file, GTimeSpan patience);
/* Valid from when it has a path until it is closed. */
int qm_disk_file_get_descriptor (QmDiskFile *file);

/* Why it could not be made or flushed, or NULL. */
const gchar *qm_disk_file_get_failure (QmDiskFile *file);

/* A write has failed, so that the end of the file must be tidied when it closes. */
void qm_disk_file_mark_cut_short (QmDiskFile *file);

/* Does not wait. A file that is still empty is removed. */
void qm_disk_file_close (QmDiskFile *file);
gboolean qm_disk_file_is_closed (QmDiskFile *file);
