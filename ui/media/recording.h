/* Encoding raw video and audio into a file, in the format that its name asks for. */

#pragma once

#include <gst/gst.h>

typedef enum {
  QM_RECORDING_VIDEO = 1 << 0,     /* has the pad "video" */
  QM_RECORDING_AUDIO = 1 << 1,     /* has the pad "audio" */
  QM_RECORDING_LIVE = 1 << 2,      /* drops frames rather than hold up its source */
  QM_RECORDING_OVERWRITE = 1 << 3, /* may replace a file */
} QmRecordingFlags;

#define QM_DISK_FULL "the disk is full. Free some space, or write to another disk"

/* The encoder begins with a frame of its own, and so makes all sound this much later. */
#define QM_AAC_DELAY (1024 * GST_SECOND / 48000)

/* The muxer and the encoders are in gst-launch syntax. */
typedef struct {
  const gchar *ending;
  const gchar *muxer;
  const gchar *video_encoder;
  const gchar *audio_encoder;
  const gchar *video_pad;
  const gchar *audio_pad;
  GstClockTime audio_delay; /* that the encoder adds, and the file does not tell players of */
} QmRecordingFormat;

/* The format that the ending of @path names. The error lists the endings that would do. */
const QmRecordingFormat *qm_recording_find_format (
    const gchar *path, gboolean for_h264, GError **error);

/* Whether the ending of @path names a format. The error lists those that do. */
gboolean qm_recording_check_name (const gchar *path, GError **error);

/* Adds a recorder to @bin, which owns it, and creates the file. Fails with G_FILE_ERROR_EXIST if
 * that is in the way. */
GstElement *qm_recording_add (
    GstBin *bin, const gchar *path, QmRecordingFlags flags, GError **error);

/* Why the file could not be written, or NULL if the error in @message is about something else. */
gchar *qm_recording_explain (GstElement *recording, GstMessage *message);
