/* JPEG pictures of the room's views and cameras. All who wait for the same one get the next frame,
 * encoded once in another thread. A view that nobody has asked for in a while is no longer mixed.
 */

#pragma once

#include <libsoup/soup.h>

#include "ui/room/room.h"

typedef struct _QmStills QmStills;

QmStills *qm_stills_new (QmRoom *room);
void qm_stills_free (QmStills *self);

/* @view is one of QM_VIEWS. The picture is 16:9, with both sides rounded down to be even. */
void qm_stills_serve (QmStills *self, SoupServerMessage *message, const gchar *view, gint width);
/* The frame as the camera gives it, which is what a motion mask lies over: in its own shape, with
 * no label, and shrunk to @width if it is wider. A private camera is refused. */
void qm_stills_serve_camera (
    QmStills *self, SoupServerMessage *message, const gchar *station, gint width);
