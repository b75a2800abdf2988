/* A room that the real program runs at a desk, from the file "room.ini". */

#pragma once

#include <json-glib/json-glib.h>

#include "tests/helpers/desk.h"

/* Both are the value of a station's "video". The colour is such as RED; the tone is in Hz. */
#define ROOM_CAMERA(color)                                                                         \
  "pipeline:videotestsrc is-live=true pattern=solid-color foreground-color=" G_STRINGIFY (         \
      color) " ! video/x-raw,format=I420,width=160,height=90 ! identity"
#define ROOM_MICROPHONE(tone)                                                                      \
  "pipeline:audiotestsrc is-live=true volume=0.1 freq=" G_STRINGIFY (tone)

/* Writes the file, starts "quadmeet run --events", and returns when the room is ready. */
void room_start (Desk *desk, const gchar *format, ...) G_GNUC_PRINTF (2, 3);
/* Writes the file again, and sends SIGHUP. */
void room_reload (Desk *desk, const gchar *format, ...) G_GNUC_PRINTF (2, 3);
/* Sends SIGTERM and expects a clean stop. The events not yet awaited are in desk->printed. */
void room_stop (Desk *desk);

/* Skips to the next event that has the members in @pattern, which is JSON with single quotes such
 * as "{'event':'join','seat':2}". */
JsonObject *room_next_event (Desk *desk, const gchar *pattern);
#define room_await(desk, pattern) json_object_unref (room_next_event (desk, pattern))

/* Runs "quadmeet ctl --json" with @arguments. The answer has "ok", and perhaps "error". */
JsonObject *room_ask (Desk *desk, const gchar *arguments);
/* The same, where the command must succeed. */
void room_do (Desk *desk, const gchar *arguments);

/* A TCP port on the loopback address that is free for now, in UDP too, as are the next three. */
guint room_free_port (void);
