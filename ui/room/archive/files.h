/* An entry's files on the disk. Nothing here follows a symbolic link below the archive's folder, or
 * replaces a file. All of it blocks. Functions that return an int return a descriptor or 0, and -1
 * with errno if they fail. */

#pragma once

#include <unistd.h>

#include "ui/room/archive/entry.h"

/* Closed when it goes out of scope, which leaves errno as it is. */
typedef int QmDescriptor;
void qm_descriptor_close (QmDescriptor descriptor);
G_DEFINE_AUTO_CLEANUP_FREE_FUNC (QmDescriptor, qm_descriptor_close, -1)

/* Sets "cannot VERB FOLDER/NAME: " and the reason that errno gives. Returns FALSE. */
gboolean qm_files_fail (GError **error, const gchar *verb, const gchar *folder, const gchar *name);

int qm_files_write_all (int file, gconstpointer data, gsize size);

/* The folder @name in the folder @parent. With @make, it is made if need be. */
int qm_files_open_folder (int parent, const gchar *name, gboolean make);
/* The folder of the entry's camera and day, within the archive's folder @root. */
int qm_files_open_day (int root, const QmEntry *entry, gboolean make);
/* Removes that folder, and then the camera's, if they are empty. */
void qm_files_remove_day (int root, const QmEntry *entry);

gboolean qm_files_are_names_free (int day, const QmEntry *entry);
int qm_files_create (int day, const QmEntry *entry, QmPart part);
/* Makes the file, with the entry's mark put into @jpeg, and flushes it. */
int qm_files_write_jpeg (int day, const QmEntry *entry, QmPart part, GBytes *jpeg);
gboolean qm_files_is_whole_jpeg (int file);

#define QM_ANY_SIZE (-1)

/* Fails with ENOENT also if the file is not the one that the archive wrote: a regular file of @size
 * bytes that bears the entry's mark. One of QM_ANY_SIZE may also be empty, and is open to write. */
int qm_files_open_own (int day, const QmEntry *entry, QmPart part, gint64 size);
/* Leaves any other file alone, which is no failure. */
int qm_files_remove_own (int day, const QmEntry *entry, QmPart part, gint64 size);

/* Tries whether a file can be written there, and leaves none. */
int qm_files_try_writing (int folder);
