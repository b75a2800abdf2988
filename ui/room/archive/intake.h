/* What the archive takes from one camera: its pre-roll, its latest picture, and its stills. */

#pragma once

#include "ui/room/archive/archivist.h"
#include "ui/room/archive/preroll.h"
#include "ui/room/room.h"

typedef struct _QmIntake QmIntake;

/* @settings is the [archive]. Without clips, nothing is encoded but the stills. */
QmIntake *qm_intake_new (QmRoom *room, const gchar *camera, QmArchivist *archivist,
    const QmSettings *settings, GError **error);
void qm_intake_free (QmIntake *self);

/* Whether it is as a new one would be. */
gboolean qm_intake_suits (QmIntake *self, QmArchivist *archivist, const QmSettings *settings);

/* Borrowed. It stays empty without clips. */
QmPreroll *qm_intake_get_preroll (QmIntake *self);
/* A raw frame, or NULL before the first. */
GstSample *qm_intake_dup_picture (QmIntake *self);
