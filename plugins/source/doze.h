/* Spares a decoder the pictures that nobody looks at.
 *
 * While the pad is idle, each packet is answered with a black frame, flagged as a gap, so that the
 * pace and the signs of life are those of the camera. The packets since the last key frame are
 * kept, so that the picture does not have to wait for the next. */

#pragma once

#include "plugins/source/gstquadsrcpad.h"

/* Does nothing unless @element is a video decoder that quadsrc chose, and @pad is not NULL. */
void gst_quad_doze_attach (GstElement *element, GstQuadSrcPad *pad);
