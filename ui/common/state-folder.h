/* Where a room keeps what it makes for itself, such as its token, certificate and sessions. */

#pragma once

#include <glib.h>

/* The path of the file @name, for the room whose file is at @room_path. */
gchar *qm_state_path (const gchar *room_path, const gchar *name);

/* Replaces the file with one that only its owner can read, and makes its folder if need be. */
gboolean qm_state_write (const gchar *path, const gchar *text, GError **error);
