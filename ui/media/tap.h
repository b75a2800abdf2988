/* Leads an outlet into an appsrc, usually of a branch. What the appsrc has no room for is dropped,
 * and encoded video then resumes at a key frame. Use it on the main thread. */

#pragma once

#include "ui/media/outlet.h"

typedef struct _QmTap QmTap;

/* Sets up @appsrc as a live source that holds up to @capacity of the stream. */
QmTap *qm_tap_new (GstElement *appsrc, GstClockTime capacity);
void qm_tap_free (QmTap *tap);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmTap, qm_tap_free)

/* Changes over to @outlet, or to nothing, as in switch.h. Timestamps never go backwards. */
void qm_tap_set_outlet (QmTap *tap, QmOutlet *outlet);

/* The frames of video that any tap has had no room for. From any thread. */
guint64 qm_taps_count_dropped_frames (void);
