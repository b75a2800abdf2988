/* One camera of the archive: cuts its clips from its intake, as its cue says. Main thread only. */

#pragma once

#include "ui/room/archive/archivist.h"
#include "ui/room/archive/cue.h"
#include "ui/room/room.h"

typedef struct _QmCamera QmCamera;

QmCamera *qm_camera_new (QmRoom *room, const gchar *name);
void qm_camera_free (QmCamera *self);

/* @settings is the [archive]. A clip that cannot go on as it was goes on in a new file. */
gboolean qm_camera_configure (
    QmCamera *self, QmArchivist *archivist, const QmSettings *settings, GError **error);
/* Ends its clip, and takes no more. It needs polling until that is done. */
void qm_camera_retire (QmCamera *self);

const gchar *qm_camera_get_name (QmCamera *self);
/* Borrowed. */
QmCue *qm_camera_get_cue (QmCamera *self);
/* After a change to the cue: if that was a trigger, keeps the picture of now for its thumbnail. */
void qm_camera_note_moment (QmCamera *self);

/* Moves things along: call it several times a second. Returns whether it has a clip in hand. */
gboolean qm_camera_poll (QmCamera *self);
