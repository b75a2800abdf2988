/* Watches one camera with a quadmotion, in a branch of its own. Main thread only. */

#pragma once

#include "ui/media/outlet.h"
#include "ui/room/alarm/guard.h"
#include "ui/room/room.h"

typedef struct _QmSensor QmSensor;

/* Called at each change. */
typedef void (*QmSensorFunc) (const gchar *station, QmAlarmCause cause, gboolean on, gpointer data);

QmSensor *qm_sensor_new (
    QmRoom *room, const gchar *station, QmOutlet *camera, QmSensorFunc on_change, gpointer data);
void qm_sensor_free (QmSensor *sensor);

const gchar *qm_sensor_get_station (const QmSensor *sensor);

/* Sets a property of quadmotion from its text. */
void qm_sensor_set (QmSensor *sensor, const gchar *property, const gchar *value);

/* Call this once a second. The camera is lost when no picture has been judged for @patience calls
 * in a row. Counting calls keeps a stall of the whole machine from looking like a loss. */
void qm_sensor_tick (QmSensor *sensor, guint patience);

/* FALSE while lost, and before the first picture. */
gboolean qm_sensor_has_picture (const QmSensor *sensor);
/* The latest changed area, in per cent. */
gdouble qm_sensor_get_activity (const QmSensor *sensor);
