/* What the alarm's feature shares with its commands. Other features use the commands and events. */

#pragma once

#include "ui/common/state-file.h"
#include "ui/room/alarm/display.h"
#include "ui/room/alarm/sensor.h"

#define QM_ALARM_DELAY_RANGE 0, 3600

typedef struct {
  QmSettings *station;
  QmSensor *sensor;
} QmAlarmCamera;

typedef struct {
  QmRoom *room;
  QmSettings *settings; /* [alarm], or its fallbacks */
  GPtrArray *cameras;
  GHashTable *panning; /* the names of the stations whose cameras are being moved */

  QmGuard *guard;
  GArray *tuning;
  QmAlarmDisplay *display;
  QmStateFile *state_file; /* NULL until the room file has asked for an alarm */
  gchar *unread;           /* why the state file was set aside, until the alarm is next armed */

  gboolean is_running; /* from "ready" to "stop" */
  gboolean cannot_save;
  guint tick, deadline;
} QmAlarm;

/* Gives the camera's sensor its tuning. */
void qm_alarm_tune (QmAlarm *self, QmAlarmCamera *camera);

/* After any change to the guard or the tuning: saves it, and announces it. */
void qm_alarm_settle (QmAlarm *self);

/* NULL if @station has no motion=yes. */
QmAlarmCamera *qm_alarm_find_camera (QmAlarm *self, const gchar *station);

/* In commands.c */
extern const QmRoomCommand qm_alarm_commands[];
void qm_alarm_describe (gpointer data, JsonObject *state);
