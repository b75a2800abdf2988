/* Shows the alarm: on the tiles, and on the screens that [alarm] names. */

#pragma once

#include "ui/room/alarm/guard.h"
#include "ui/room/room.h"

typedef struct _QmAlarmDisplay QmAlarmDisplay;

QmAlarmDisplay *qm_alarm_display_new (QmRoom *room);
void qm_alarm_display_free (QmAlarmDisplay *display);

/* Brings tiles and screens in line with @guard and with the room file. */
void qm_alarm_display_update (QmAlarmDisplay *display, const QmGuard *guard);

/* Refuses a name in the key "screen" of @alarm that is no screen's. */
void qm_alarm_display_check (QmRoomFile *file, const QmSettings *alarm);
