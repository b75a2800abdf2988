/* The kinds of output that a screen can have, and what they may ask of their screen. Everything
 * here runs on the main thread. */

#pragma once

#include "ui/common/chore.h"
#include "ui/room/views.h"

typedef struct _QmScreen QmScreen;

typedef struct {
  const gchar *scheme; /* all of "output", or what comes before its colon; NULL for a path */
  gboolean is_display; /* people sit in front of it */
  const gchar *keys;   /* those that it takes besides output, view and station */

  /* As a section's check. May be NULL. */
  void (*check) (QmRoomFile *file, const QmSettings *settings);
  /* "output" without its secrets. NULL if it never has any. */
  gchar *(*hide_secrets) (const gchar *output);

  /* Must not block. The output is "starting" until it calls qm_screen_set_working(). */
  gpointer (*open) (QmScreen *screen, GError **error);
  /* The screen's view has changed. */
  gboolean (*tune) (gpointer self, GError **error);
  /* As a feature's. May be NULL. */
  void (*event) (gpointer self, const GstStructure *event);
  void (*close) (gpointer self);
} QmOutput;

extern const QmOutput qm_composite_output, qm_file_output, qm_fullscreen_output, qm_kms_output,
    qm_rtsp_output, qm_srt_output, qm_window_output;

/* What the room waits for as it stops, such as a display that is being closed. */
extern QmChores qm_screen_chores;

/* NULL if there is no such kind. */
const QmOutput *qm_output_find (const QmSettings *settings);

/* What follows the colon in "output", or "". */
const gchar *qm_output_get_argument (const QmSettings *settings);

/* From "size", "rate" and "bitrate". */
QmEncoding qm_output_get_encoding (const QmSettings *settings);

/* The screens that come before @settings in @file and have the same kind of output. */
GPtrArray *qm_output_get_earlier (const QmRoomFile *file, const QmSettings *settings);

QmRoom *qm_screen_get_room (QmScreen *screen);
const QmSettings *qm_screen_get_settings (QmScreen *screen);
const gchar *qm_screen_get_view (QmScreen *screen);

/* Both return a reference. The picture is raw with @caps, or H.264 if that is NULL. */
QmOutlet *qm_screen_watch (QmScreen *screen, const GstCaps *caps, GError **error);
QmOutlet *qm_screen_listen (QmScreen *screen);

void qm_screen_set_working (QmScreen *screen);
/* For an output that tries again by itself. */
void qm_screen_set_faulty (QmScreen *screen, const gchar *reason);
/* Both close the output before they return. After a failure it is opened again later. */
void qm_screen_fail (QmScreen *screen, const gchar *reason);
void qm_screen_dismiss (QmScreen *screen);
