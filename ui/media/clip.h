/* A media file as sources that are not live: they lose no frame and run as fast as they are read.
 *
 * Each track is decoded in a pipeline of its own. So however the file is interleaved, neither
 * track can hold up the other, and damage ends the track with a warning and harms nothing else.
 */

#pragma once

#include "ui/media/probe.h"

typedef enum {
  QM_TRACK_VIDEO,
  QM_TRACK_AUDIO,
} QmTrack;

typedef struct _QmClip QmClip;

/* Unless @repeat_until is 0, the file starts again each time it ends, up to that time. */
QmClip *qm_clip_new (const gchar *path, const QmMediaInfo *info, GstClockTime repeat_until);
void qm_clip_unref (QmClip *clip);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmClip, qm_clip_unref)

/* Adds a source of raw, upright video or of raw audio to @bin, which owns it. */
GstElement *qm_clip_add_track (QmClip *clip, QmTrack kind, GstBin *bin, GError **error);
