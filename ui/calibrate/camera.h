/* Films a source through quadsrc, for a survey. */

#pragma once

#include <gst/gst.h>

#include "ui/calibrate/survey.h"
#include "ui/settings/settings.h"

typedef struct _QmCamera QmCamera;

/* @station is its section of a room file, or NULL. */
QmCamera *qm_camera_open (const gchar *location, const QmSettings *station, GError **error);
void qm_camera_close (QmCamera *camera);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmCamera, qm_camera_close)

/* Lets @wait seconds go by, and films the next @seconds, or what a file has left of them. */
GPtrArray *qm_camera_film (QmCamera *camera, gdouble wait, gdouble seconds, GError **error);
