/* A source that is not live, and asks a function for each sample when there is room for it. */

#pragma once

#include <gst/gst.h>

/* Called in the feed's streaming thread. Timestamps count from 0. NULL ends the stream. */
typedef GstSample *(*QmFeedFunc) (GstElement *feed, gpointer data);

/* Adds a feed to @bin, which owns it. Takes @data, even on failure. */
GstElement *qm_feed_add (
    GstBin *bin, QmFeedFunc next, gpointer data, GDestroyNotify free_data, GError **error);

/* Shares the memory of @buffer. */
GstSample *qm_feed_sample_new (
    GstBuffer *buffer, GstCaps *caps, GstClockTime time, GstClockTime duration);
