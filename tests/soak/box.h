/* The room under test. It runs at a desk, where it leaves "room.log". Its network is private, so
 * every port is fixed. */

#pragma once

#include "tests/helpers/browser.h"

#define BOX_CODE "4711"
#define BOX_SITE TEST_LAN_ADDRESS ":8443"
#define BOX_SIP_PORT 5060
#define BOX_STREAM_PORT 8554
#define BOX_STREAM "rtsp://127.0.0.1:" G_STRINGIFY (BOX_STREAM_PORT) "/room"
#define BOX_RECORDING "minutes.mkv"
#define BOX_NEXT_RECORDING "minutes-2.mkv"

#define RTSP_CAMERA_PORT 7001
#define MJPEG_CAMERA_PORT 7002
#define SRT_CAMERA_PORT 7003

/* What a reload may change. With none of them, the room is as it started. */
typedef enum {
  BOX_LABELS = 1 << 0,
  BOX_EXTRA_STATION = 1 << 1,
  BOX_EXTRA_SCREEN = 1 << 2,
  BOX_OTHER_SIZES = 1 << 3,
  BOX_ALL_CHANGES = (1 << 4) - 1,
} BoxChanges;

typedef struct {
  Desk *desk;
  gboolean is_small; /* no browser, no SRT, and fewer pixels */
  gboolean leaks;    /* from the next reload on, it holds more than it started with */
  GSubprocess *process;
  gint pid;
  gdouble longest_wait; /* for an answer, in seconds */
} Box;

/* Returns when it answers. */
void box_start (Box *box);
void box_reload (Box *box, BoxChanges changes);
/* Reports whether it stopped cleanly. */
void box_stop (Box *box);

/* Whether the log says that the call or visit of @station has ended. */
gboolean box_has_seen_off (Box *box, const gchar *station);

/* @format gives the members of a request, in single quotes. A room that is gone ends the soak. */
JsonObject *box_ask (Box *box, const gchar *format, ...) G_GNUC_PRINTF (2, 3);
#define box_do(box, ...) json_object_unref (box_ask (box, __VA_ARGS__))
