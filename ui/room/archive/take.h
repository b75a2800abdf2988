/* One clip on its way into the archive. It takes frames from the start, holds them while its file
 * is being made, and announces its start and its end. Main thread only. */

#pragma once

#include "ui/room/archive/archivist.h"
#include "ui/room/room.h"

typedef struct _QmTake QmTake;

/* @picture is a raw frame for the thumbnail. */
QmTake *qm_take_new (
    QmRoom *room, QmArchivist *archivist, const QmEntry *draft, GstSample *picture);
/* One that is not done is finished at the room's next start. */
void qm_take_free (QmTake *self);

/* The first must be a key frame. */
void qm_take_add_frame (QmTake *self, GstSample *frame);
/* Of the first frame, or GST_CLOCK_TIME_NONE. */
GstClockTime qm_take_get_origin (QmTake *self);
/* Whether it can take no more: in a fault, or because its folder has gone from under it. */
gboolean qm_take_has_failed (QmTake *self);
/* No frame may be added after this. */
void qm_take_end (QmTake *self);

/* Moves things along: call it several times a second. FALSE once it has ended and is done. */
gboolean qm_take_poll (QmTake *self);
