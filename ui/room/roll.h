/* The room's stations by their numbers in the meeting. Shared by station.c and meeting.c only. */

#pragma once

#include "mixer/meeting/meeting.h"
#include "ui/room/station.h"

typedef struct {
  QmRoom *room;
  QmStation *stations[QM_MAX_STATIONS];
  /* An event may name a station that has just gone, so its name stays, and its number rests. */
  gchar *names[QM_MAX_STATIONS];
  guint next_number;
  gboolean show_labels;
} QmRoll;

QmRoll *qm_room_get_roll (QmRoom *room);

/* Takes @command. */
gboolean qm_roll_run (QmRoll *roll, GstStructure *command, GError **error);

void qm_station_hear (QmStation *station, const GstStructure *event);
void qm_station_update_label (QmStation *station);
JsonObject *qm_station_describe (QmStation *station);
