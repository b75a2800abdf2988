/* A station of the room's meeting, by name: one from the room file, a caller or a guest. */

#pragma once

#include "ui/media/outlet.h"
#include "ui/room/room.h"

/* What a station hears, and what its equipment must take. */
#define QM_RETURN_CAPS "audio/x-raw,format=S16LE,layout=interleaved,rate=48000,channels=1"

typedef struct _QmStation QmStation;

/* As the meeting's events have told it. */
typedef struct {
  gboolean joined;
  guint seat;
  gboolean muted, talking, has_signal;
  gint volume_db, listen_db;
} QmStationState;

/* @name may be anyone's text: it is cut to length, and numbered if another station has it. @kind is
 * a constant for the status, such as "local". Fails if the room is full. */
QmStation *qm_station_new (QmRoom *room, const gchar *name, const gchar *kind, GError **error);
/* The station leaves, and its equipment is removed. */
void qm_station_free (QmStation *station);

/* By name in any letter case. The error suggests a name. */
QmStation *qm_room_find_station (QmRoom *room, const gchar *name, GError **error);

/* The caller owns only the array. */
GPtrArray *qm_room_list_stations (QmRoom *room);

const gchar *qm_station_get_name (const QmStation *station);
const QmStationState *qm_station_get_state (const QmStation *station);

/* Adds the floating @equipment to the room in place of @old, and links whichever it has of the
 * source pads "video" and "audio" and the sink pad "return". Either may be NULL. A station has a
 * camera, and keeps its seat, for as long as some equipment has "video". An end of stream from the
 * equipment ends nothing. */
void qm_station_equip (QmStation *station, GstElement *old, GstElement *equipment,
    QmRoomMessageFunc on_message, gpointer data);

/* Reports @message as a fault of the station's @part, if it is an error or a warning. */
void qm_station_report_message (QmStation *station, const gchar *part, GstMessage *message);

/* The meeting's pad "video", "audio" or "return" for this station, borrowed. The first two are NULL
 * while no equipment has them. */
GstPad *qm_station_get_pad (QmStation *station, const gchar *track);

/* Borrowed. It is silence until the station joins. */
QmOutlet *qm_station_get_return (QmStation *station);

/* Borrowed. The frames as they come from its camera, if it has one. A camera that needs
 * decoding gives none unless the station has joined or is watched. */
QmOutlet *qm_station_get_camera (QmStation *station);

/* In the meeting's pads and messages. */
guint qm_station_get_number (const QmStation *station);

/* Takes a command of quadmeeting's, such as "mute, on=true", and runs it for this station. */
gboolean qm_station_run (QmStation *station, GstStructure *command, GError **error);
