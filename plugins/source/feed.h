/* A thread that connects to a location, and again whenever it is lost. Nobody has to wait for the
 * thread, so a source that hangs holds up nothing else. */

#pragma once

#include "plugins/source/connection.h"

typedef struct _GstQuadFeed GstQuadFeed;

/* Called on the feed's thread with no lock held, after every attempt and on connecting. */
typedef void (*GstQuadReportFunc) (
    GstElement *element, GstQuadFeed *feed, GstQuadState state, const gchar *reason);

/* Copies @settings and @host, and keeps no reference to @element. Takes @previous, a stopped feed
 * or NULL, and gives it a moment to let go of the device. */
GstQuadFeed *gst_quad_feed_start (const GstQuadSrcSettings *settings, const GstQuadHost *host,
    GstQuadFeed *previous, GstElement *element, GstQuadReportFunc report);

/* Returns at once. Nothing reaches the pads afterwards. */
void gst_quad_feed_stop (GstQuadFeed *feed);

/* Waits for a stopped feed to close its source, until a second after it was stopped at most. */
void gst_quad_feed_free (GstQuadFeed *feed);
