/* A station's camera that can be moved: its head, as the room's events and status tell of it. */

#pragma once

#include "hw/pan/order.h"
#include "ui/room/room.h"

typedef struct _QmPanCamera QmPanCamera;

/* Both give the head a Stop. */
QmPanCamera *qm_pan_camera_new (QmRoom *room, const QmSettings *station);
void qm_pan_camera_free (QmPanCamera *camera);

/* Changes the head if @station differs. If that is NULL, the camera has no head any more, but still
 * announces when it has come to rest. */
void qm_pan_camera_configure (QmPanCamera *camera, const QmSettings *station);
gboolean qm_pan_camera_is_moving (QmPanCamera *camera);

const gchar *qm_pan_camera_get_name (QmPanCamera *camera);
/* Of @cameras, the one with that station's @name, or NULL. */
QmPanCamera *qm_pan_camera_find (GPtrArray *cameras, const gchar *name);

/* The rest need a head. */

/* As qm_pan_head_ask(). @by is the station whose keypad asks, or NULL. */
gboolean qm_pan_camera_ask (QmPanCamera *camera, QmPanMove move, guint preset, GTimeSpan hold,
    const gchar *by, GError **error);
/* Ends the move that the keypad of @by has asked for, or any keypad if that is NULL. */
void qm_pan_camera_release (QmPanCamera *camera, const gchar *by, gboolean even_a_sweep);
/* Whether it takes line-13 commands from @screen. */
gboolean qm_pan_camera_is_on_cable (QmPanCamera *camera, const gchar *screen);

void qm_pan_camera_describe (QmPanCamera *camera, JsonObject *object);
