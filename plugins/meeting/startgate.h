/* Decides when a meeting can begin, and whether it is live. */

#pragma once

#include <gst/gst.h>

/* Waits until the demuxers and decoders around @meeting have offered their streams: those link one
 * by one, and the first must not start the meeting without the others. Gives up after 10 s, in a
 * live pipeline, and when @input flushes. */
void gst_quad_wait_for_inputs (GstElement *meeting, GstPad *input);

/* Whether a live source is waiting to play anywhere in the pipeline around @meeting. */
gboolean gst_quad_pipeline_is_live (GstElement *meeting);

gboolean gst_quad_input_is_live (GstPad *input);
