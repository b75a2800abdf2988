/* The archive's files, for whoever serves them. Main thread only; nothing here touches the disk. */

#pragma once

#include "ui/room/archive/entry.h"
#include "ui/room/room.h"

/* The absolute path of an entry's file (".mp4" or ".jpg") or of its thumbnail (".jpg"). @id may be
 * anyone's text: it is only looked up, and is no part of the path. Fails with
 * QM_ROOM_ERROR_NOT_FOUND. Open the file with O_NOFOLLOW, and expect that it may have gone.
 * What an id stands for never changes. */
gchar *qm_archive_locate (QmRoom *room, const gchar *id, QmPart part, GError **error);
