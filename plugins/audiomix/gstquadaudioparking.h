/* Keeps GstAggregator from waiting for inputs that are not linked.
 *
 * It waits for every pad that has not ended, and finishes a seek once every pad has been flushed.
 * So an unlinked pad is "parked": it is told that its stream has ended, is flushed along with the
 * others, and is told of a new stream when it is linked. With no linked pad none is parked, as the
 * mix would end before it had begun. */

#pragma once

#include <gst/base/base.h>

/* Follows the links of a new sink pad from now on. */
void gst_quad_audio_parking_watch (GstPad *pad);
/* Call before GstAggregator releases @pad, as it unlinks it with its lock held. */
void gst_quad_audio_parking_unwatch (GstPad *pad);

/* Call when sink pads come or go, and when a segment begins. */
void gst_quad_audio_parking_update (GstAggregator *mix);

/* Call when the mix stops. */
void gst_quad_audio_parking_reset (GstAggregator *mix);

/* Call with each flush event that reaches a linked pad. */
void gst_quad_audio_parking_flush (GstAggregator *mix, GstEvent *event);

/* Whether the stream on @pad has really ended. */
gboolean gst_quad_audio_parking_has_ended (GstAggregatorPad *pad);
