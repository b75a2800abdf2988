/* One file of a recording, with the branch that writes it. It takes samples from the start, and
 * holds them while the file is being made. Main thread only. */

#pragma once

#include <gst/gst.h>

typedef struct _QmReel QmReel;

QmReel *qm_reel_new (const gchar *path);
/* One without sound, in the empty file at @path, whose @descriptor it takes. @comment goes into the
 * file's header. @head_start is how much of the past it may be given at once. */
QmReel *qm_reel_new_silent (
    const gchar *path, int descriptor, const gchar *comment, GstClockTime head_start);
/* Leaves the file as it is, if that is not closed yet. */
void qm_reel_free (QmReel *reel);

/* The first frame must be a key frame. It is the file's time 0, and earlier sound is left out. */
void qm_reel_add_frame (QmReel *reel, GstSample *frame);
void qm_reel_add_sound (QmReel *reel, GstSample *sound);

/* Whether @frame is of the file's size and rate, and less than @max_length into it. */
gboolean qm_reel_suits (QmReel *reel, GstSample *frame, GstClockTime max_length);

/* Completes the file. Nothing may be added after this. */
void qm_reel_end (QmReel *reel);

/* Moves things along: call it several times a second. FALSE once the file is closed. */
gboolean qm_reel_poll (QmReel *reel);

/* NULL if the file is not made within @patience. */
const gchar *qm_reel_get_path (QmReel *reel, GTimeSpan patience);
/* Why it can take no more, or NULL. */
const gchar *qm_reel_get_failure (QmReel *reel);
/* Of the frames that were added. */
GstClockTime qm_reel_get_length (QmReel *reel);
