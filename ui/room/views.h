/* The room's pictures and sound, made only while someone takes them. Those who ask for the same
 * share one mix, and one encoder. */

#pragma once

#include "ui/media/encoder.h"
#include "ui/room/station.h"

/* "room" follows the room's layout. A number shows that seat alone. */
#define QM_VIEWS "room quad auto speaker sequence 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16"

/* Also one station's camera, and a picture of the frame store. Not for guests and callers. */
#define QM_SCREEN_VIEWS QM_VIEWS " camera: still:"

/* Whether @view, one of QM_SCREEN_VIEWS, has something to show now. Watching does not need this: a
 * camera that is missing or private has no signal, until that changes. */
gboolean qm_room_check_view (QmRoom *room, const gchar *view, GError **error);

/* The station's name in "camera:NAME", or NULL for any other view. */
const gchar *qm_view_get_camera (const gchar *view);
/* The same for "still:NAME". */
const gchar *qm_view_get_still (const gchar *view);

/* Fails for a station that has neither joined nor is watched. */
QmStation *qm_room_find_visible_station (QmRoom *room, const gchar *name, GError **error);

/* @view is one of QM_SCREEN_VIEWS. @caps is raw video; what it leaves open is as quadmix has it.
 * All three functions return a reference. */
QmOutlet *qm_room_watch (QmRoom *room, const gchar *view, const GstCaps *caps, GError **error);

/* The same request must be spelt the same to be shared, so prefer these caps. */
GstCaps *qm_view_caps_new (const gchar *format, gint width, gint height, gint rate);

QmOutlet *qm_room_watch_encoded (
    QmRoom *room, const gchar *view, const QmEncoding *encoding, GError **error);

/* Everyone, as QM_RETURN_CAPS. */
QmOutlet *qm_room_listen_to_all (QmRoom *room);

/* What the mixes of all views have made so far, and how much of it over 33 ms after it was due. */
guint64 qm_views_count_frames (void);
guint64 qm_views_count_late_frames (void);
