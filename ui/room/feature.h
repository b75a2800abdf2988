/* What a room is made of. Each feature brings its keys of the room file and its commands, and meets
 * the others only through the room's stations, views, commands and events. Everything here runs on
 * the main thread. */

#pragma once

#include <gst/gst.h>
#include <json-glib/json-glib.h>

#include "ui/settings/file.h"

typedef struct _QmRoom QmRoom;

/* The command line and the web API both translate to this. A table ends with an empty one. */
typedef struct {
  const gchar *name;
  const gchar *summary;
  const QmKey *arguments; /* in the order in which they may be given without names */
  gboolean (*run) (gpointer self, const QmSettings *arguments, JsonObject *reply, GError **error);
} QmRoomCommand;

/* Only start and stop are needed. Features start in the order of meson.build, and stop in reverse.
 */
typedef struct {
  const QmSectionSpec *sections; /* ends with an empty one */
  const QmRoomCommand *commands;

  gpointer (*start) (QmRoom *room);
  /* After all have started, and at each reload: changes only what differs. A failure stops a room
   * that is starting; one that is running reports it, and the feature carries on as it was. */
  gboolean (*configure) (gpointer self, const QmRoomFile *file, GError **error);
  /* The structure's name is the event's. A station is named by the string "station". */
  void (*event) (gpointer self, const GstStructure *event);
  /* Adds to what the status command gives. */
  void (*describe) (gpointer self, JsonObject *state);
  /* May wait a few seconds with qm_wait_until(). */
  void (*stop) (gpointer self);
} QmFeature;

/* NULL-terminated. */
extern const QmFeature *const qm_features[];

QmRoomFile *qm_features_read_file (const gchar *path, GError **error);

/* Also gives the feature that has it in @found, unless that is NULL. */
const QmRoomCommand *qm_features_find_command (
    const gchar *name, const QmFeature **found, GError **error);
