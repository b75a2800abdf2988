/* Where a room's control socket is. Over it, each request is a line of JSON with "command" and its
 * arguments, and each answer a line with "ok", and "error" or the reply. */

#pragma once

#include "ui/room/feature.h"

#define QM_CONTROL_MAX_REQUEST 4096

/* Of the room whose file is at the absolute @room_path: as it says, or else in the runtime folder.
 */
gchar *qm_control_socket_path (const gchar *room_path, const QmRoomFile *file);

/* The sockets of running rooms that are in the usual folders and answer to this user. */
GPtrArray *qm_control_socket_list (void);

/* Whether @socket_path is where a room called @name, or one with the file @name, would be. */
gboolean qm_control_socket_is_for (const gchar *socket_path, const gchar *name);

/* Returns the connected GSocket. */
GSocket *qm_control_socket_connect (const gchar *path, GError **error);

/* Returns a listening GSocket that only this user can open. */
GSocket *qm_control_socket_listen (const gchar *path, GError **error);
