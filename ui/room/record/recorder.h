/* Writes a picture and its sound to a file, and to further files when one is long enough or the
 * disk has failed. It never waits for the disk, and never replaces a file. Main thread only. */

#pragma once

#include "ui/media/outlet.h"

typedef struct _QmRecorder QmRecorder;

/* They are called from the main loop, and any may be NULL. */
typedef struct {
  /* A file has its first frame. After a failure, this is the recovery. */
  void (*started) (const gchar *path, gpointer data);
  /* Once, however many tries fail. The recorder keeps trying. */
  void (*failed) (const gchar *reason, gpointer data);
  /* A file that was started is closed, also one that was cut short. */
  void (*finished) (const gchar *path, gdouble seconds, gpointer data);
  /* The last call, some time after qm_recorder_finish(). */
  GDestroyNotify destroy;
} QmRecorderCallbacks;

#define QM_RECORDER_DEFAULT_LENGTH (4 * 3600 * GST_SECOND)

/* Whether the ending of @path names a format for H.264. The error lists those that do. */
gboolean qm_recorder_check_name (const gchar *path, GError **error);

/* @video is QM_CODEC_H264, and @sound QM_RETURN_CAPS. If the last part of @path holds "%Y", it is a
 * format for the local time, as for strftime(). If a name is taken, "-2", "-3", ... is added.
 * @callbacks must outlive the recorder. */
QmRecorder *qm_recorder_new (const gchar *path, QmOutlet *video, QmOutlet *sound,
    const QmRecorderCallbacks *callbacks, gpointer data);

/* Changes over at a key frame; to a new file, if the size or rate differs. */
void qm_recorder_set_video (QmRecorder *self, QmOutlet *video);

/* A file ends at the first key frame after @length, which starts the next. */
void qm_recorder_set_max_length (QmRecorder *self, GstClockTime length);

/* The file in use, or NULL. Blocks for up to @patience while it is being made. Sets @error only if
 * it could not be. */
const gchar *qm_recorder_get_path (QmRecorder *self, GTimeSpan patience, GError **error);

/* Lets go of the outlets now, completes the file in the background, and then frees the recorder. */
void qm_recorder_finish (QmRecorder *self);

/* For a feature's stop: runs the main context until the finishing recorders have gone. Those whose
 * disk takes more than a few seconds are given up, so that no callback comes after this. */
void qm_recorders_wait (void);
