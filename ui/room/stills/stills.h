/* The frame store, for the rest of the room. Its files are reached through album.h. */

#pragma once

#include "ui/room/room.h"

extern const QmFeature qm_stills_feature;

/* Borrowed until the next reload. Fails if the room file has no [stills]. */
const gchar *qm_room_get_stills_folder (QmRoom *room, GError **error);
