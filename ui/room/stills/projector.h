/* Sends one frame over and over from a pad, at the rate in its caps and in the room's time. */

#pragma once

#include <gst/gst.h>

typedef struct _QmProjector QmProjector;

/* It sends nothing until it has a frame. */
QmProjector *qm_projector_new (void);
void qm_projector_free (QmProjector *projector);

/* Borrowed. */
GstPad *qm_projector_get_pad (QmProjector *projector);

void qm_projector_set_frame (QmProjector *projector, GstSample *frame);
