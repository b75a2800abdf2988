/* The last seconds of encoded video, always from a key frame, and one reader's place in them. For
 * any thread. */

#pragma once

#include <gst/gst.h>

/* A reader that is this far behind the pre-roll misses frames, up to a key frame. */
#define QM_PREROLL_MAX_LAG (30 * GST_SECOND)

typedef struct _QmPreroll QmPreroll;

QmPreroll *qm_preroll_new (void);
void qm_preroll_free (QmPreroll *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmPreroll, qm_preroll_free)

/* It holds at least this much, once it has been given as much. */
void qm_preroll_set_length (QmPreroll *self, GstClockTime length);

/* Returns whether a key frame is due, to keep it from holding much more. */
gboolean qm_preroll_add (QmPreroll *self, GstSample *frame);

/* Reads on from the last key frame that is not after @time, or else from the first. Returns that
 * frame's time, or GST_CLOCK_TIME_NONE if there is none yet. */
GstClockTime qm_preroll_rewind (QmPreroll *self, GstClockTime time);
/* NULL until there is a next frame. */
GstSample *qm_preroll_read (QmPreroll *self);
void qm_preroll_stop_reading (QmPreroll *self);

static inline GstClockTime
qm_frame_get_time (GstSample *frame)
{
  return GST_BUFFER_PTS (gst_sample_get_buffer (frame));
}

static inline gboolean
qm_frame_is_key (GstSample *frame)
{
  return !GST_BUFFER_FLAG_IS_SET (gst_sample_get_buffer (frame), GST_BUFFER_FLAG_DELTA_UNIT);
}
