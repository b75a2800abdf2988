/* Finding out what a media file holds. */

#pragma once

#include <gst/video/video.h>

typedef struct {
  gboolean has_video;
  gboolean has_audio;
  gboolean is_still;
  GstClockTime duration;          /* 0 if the file does not say */
  GstVideoOrientationMethod turn; /* what makes the picture upright */
} QmMediaInfo;

/* Fails unless @path is a file with a picture or sound that can be decoded. The error gives the
 * reason alone, without the file's name. */
gboolean qm_probe_file (const gchar *path, QmMediaInfo *info, GError **error);
