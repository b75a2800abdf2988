/* One screen of the room: its view, and an output that is opened again whenever it fails. */

#pragma once

#include "ui/room/screens/output.h"

QmScreen *qm_screen_new (QmRoom *room, const QmSettings *settings);
void qm_screen_free (QmScreen *screen);

/* Takes @settings, which may differ from the screen's only in "view". A screen that is not working
 * tries again at once. */
void qm_screen_refresh (QmScreen *screen, const QmSettings *settings);

/* @view is one of QM_VIEWS, or NULL for that of the settings. If the station @chooser asked for it,
 * it lasts until that station leaves. */
void qm_screen_show (QmScreen *screen, const gchar *view, const gchar *chooser);

void qm_screen_hear (QmScreen *screen, const GstStructure *event);
JsonObject *qm_screen_describe (QmScreen *screen);
