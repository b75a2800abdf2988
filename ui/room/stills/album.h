/* The folder of stills. All but the first function block, so call them in another thread.
 *
 * A name is that of a file in @folder, with or without its ending. Errors are QM_SETTINGS_ERROR for
 * a name that cannot be one, QM_ROOM_ERROR_NOT_FOUND, QM_STILL_ERROR or G_FILE_ERROR. */

#pragma once

#include <json-glib/json-glib.h>

#include "ui/still/still.h"

gboolean qm_album_check_name (const gchar *name, GError **error);

/* The path of a picture. Links are not followed. */
gchar *qm_album_find (const gchar *folder, const gchar *name, GError **error);
QmStill *qm_album_read (const gchar *folder, const gchar *name, GError **error);

/* A JPEG that fits a square of @side pixels. */
GBytes *qm_album_make_thumbnail (const gchar *folder, const gchar *name, gint side, GError **error);
/* @paper is one of QM_PAPERS. */
GBytes *qm_album_make_pdf (
    const gchar *folder, const gchar *name, const gchar *paper, GError **error);

/* Writes a new file, with @ending in place of any that @name has, and a number if need be. Makes
 * the folder. Returns the name that it got. */
gchar *qm_album_write (
    const gchar *folder, const gchar *name, const gchar *ending, GBytes *bytes, GError **error);
/* The same for a file from elsewhere, which is kept as it is, but only if it is a whole picture. */
gchar *qm_album_add (const gchar *folder, const gchar *name, GBytes *bytes, GError **error);

/* Sets "total" in @reply, and "stills": @count of them after the newest @skip. */
gboolean qm_album_list (
    const gchar *folder, guint skip, guint count, JsonObject *reply, GError **error);

/* As events have it. NULL for NULL. */
gchar *qm_album_print_time (GDateTime *time);
