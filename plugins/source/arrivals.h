/* Tells a jitter buffer when the packets that come over TCP arrived.
 *
 * rtspsrc leaves them without that time, which the jitter buffer needs to follow the camera's
 * clock: the delay would grow by seconds a day. But told of a packet that is later than its
 * latency, it takes the camera to have paused, and moves the stream's times. After a mere hiccup of
 * the network, it then slides them back, which chops the sound and parts it from the picture for
 * seconds. So a burst of late packets is passed off as punctual. */

#pragma once

#include <gst/gst.h>

/* @jitter_buffer is an rtpjitterbuffer that has not started. */
void gst_quad_arrivals_attach (GstElement *jitter_buffer);
