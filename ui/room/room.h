/* A running room: one live quadmeeting, and the features around it. Main thread only. */

#pragma once

#include "ui/room/feature.h"

#define QM_ROOM_ERROR (qm_room_error_quark ())
GQuark qm_room_error_quark (void);

typedef enum {
  QM_ROOM_ERROR_NOT_FOUND, /* no such station, screen, ... */
  QM_ROOM_ERROR_REFUSED,   /* not possible as things stand */
  QM_ROOM_ERROR_BAD_FILE,  /* the first mistake in the room file, which is on the console already */
} QmRoomError;

/* Says each of the file's problems on the console. NULL if one of them is a mistake. */
QmRoomFile *qm_room_check_file (const gchar *path, GError **error);

/* Starts the room that the file at @path describes. With @print_events, each event is a line of
 * JSON on standard output. */
QmRoom *qm_room_new (const gchar *path, gboolean print_events, GError **error);
/* Ends the meeting, and stops the features. */
void qm_room_free (QmRoom *room);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmRoom, qm_room_free)

/* Reads the file again. If it has a mistake, nothing changes. */
gboolean qm_room_reload (QmRoom *room, GError **error);

/* All borrowed; the file only until the next reload. The path is absolute. */
const gchar *qm_room_get_path (QmRoom *room);
const QmRoomFile *qm_room_get_file (QmRoom *room);
GstBin *qm_room_get_pipeline (QmRoom *room);
GstElement *qm_room_get_meeting (QmRoom *room);
gpointer qm_room_get_feature (QmRoom *room, const QmFeature *feature);

/* Whether the mixer has made a frame in the last few seconds. */
gboolean qm_room_is_mixing (QmRoom *room);

/* Runs a command of any feature, and returns its reply. The arguments' @values may be NULL. */
JsonObject *qm_room_run (QmRoom *room, const gchar *name, JsonObject *values, GError **error);

JsonObject *qm_room_describe (QmRoom *room);

/* Takes @event, adds its "time", and gives it to every feature. Events keep their order, also when
 * one causes another. */
void qm_room_announce (QmRoom *room, GstStructure *event);

/* Announces "fault", or "recovered" if @reason is NULL. @kind is "station", "screen", ..., and is
 * the field that holds @name; @part says what of it, such as "video". Any may be NULL. */
void qm_room_report (
    QmRoom *room, const gchar *kind, const gchar *name, const gchar *part, const gchar *reason);

/* Reports @message as a fault if it is an error or a warning. */
void qm_room_report_message (
    QmRoom *room, const gchar *kind, const gchar *name, const gchar *part, GstMessage *message);

/* Handles what the pipeline has posted so far, rather than at the main loop's next turn. */
void qm_room_catch_up (QmRoom *room);

/* Errors, warnings and element messages from @element of the room's pipeline, or from its children,
 * go to @on_message, which may be NULL. */
typedef void (*QmRoomMessageFunc) (GstMessage *message, gpointer data);
void qm_room_listen (GstElement *element, QmRoomMessageFunc on_message, gpointer data);

/* Adds the floating @element to the room's pipeline, still stopped, and listens to it. */
void qm_room_add_element (
    QmRoom *room, GstElement *element, QmRoomMessageFunc on_message, gpointer data);
void qm_room_remove_element (QmRoom *room, GstElement *element);

/* Sets an error in QM_ROOM_ERROR, and returns FALSE. */
gboolean qm_room_refuse (GError **error, QmRoomError code, const gchar *format, ...)
    G_GNUC_PRINTF (3, 4);
