/* Encoding raw video and audio into a file, in the format that its name asks for. */

#pragma once

#include <gst/gst.h>

typedef enum {
  QM_RECORDING_VIDEO = 1 << 0,     /* has the pad "video" */
  QM_RECORDING_AUDIO = 1 << 1,     /* has the pad "audio" */
  QM_RECORDING_LIVE = 1 << 2,      /* drops frames rather than hold up its source */
  QM_RECORDING_OVERWRITE = 1 << 3, /* may replace a file */
} QmRecordingFlags;

/* Whether the ending of @path names a format. The error lists those that do. */
gboolean qm_recording_check_name (const gchar *path, GError **error);

/* Adds a recorder to @bin, which owns it, and creates the file. Fails with G_FILE_ERROR_EXIST if
 * that is in the way. */
GstElement *qm_recording_add (
    GstBin *bin, const gchar *path, QmRecordingFlags flags, GError **error);

/* Why the file could not be written, or NULL if the error in @message is about something else. */
gchar *qm_recording_explain (GstElement *recording, GstMessage *message);
