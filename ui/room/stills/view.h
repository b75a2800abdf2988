/* The view "still:NAME". It is drawn once, and again when its file changes; between, every frame
 * is the same memory. */

#pragma once

#include "ui/media/outlet.h"
#include "ui/room/room.h"

/* @caps is as for qm_room_watch(). A file that cannot be shown is a fault of the room. */
QmOutlet *qm_still_view_new (QmRoom *room, const gchar *name, const GstCaps *caps);
