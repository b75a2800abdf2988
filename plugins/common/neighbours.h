/* What the other elements of the pipeline are doing, for a mixer that is about to begin. */

#pragma once

#include <gst/gst.h>

/* Demuxers and decoders link their streams one by one, and the first must not begin a mix of files
 * without the others. If one is still looking into its stream, sleeps a moment and returns TRUE:
 * call again. Gives up after 10 s, which it counts in @deadline, initially 0. */
gboolean qm_neighbours_await_streams (GstElement *self, gint64 *deadline);

/* Whether a live source is waiting to play. */
gboolean qm_neighbours_are_live (GstElement *self);
