/* A way into an aggregator that spares threads from waking for each buffer.
 *
 * The aggregator's own queue wakes its thread for every buffer of every pad, and holds up an input
 * that is a little early. So the buffers of a live input collect in an inbox, and only the last one
 * that the mixer awaits wakes it. An input that is not live, and is ahead of the mixer, leaves a
 * few buffers there and sleeps until all are gone.
 *
 * All else still takes the queue: events, and what does not fit. The inbox is emptied into
 * the queue first, so whatever is in the queue is older than whatever is in the inbox. */

#pragma once

#include <gst/base/gstaggregator.h>

/* Call once for each new sink pad. The pad also answers latency queries from now on: one that
 * cannot say, or cannot buffer as much as another needs, would stop the aggregator keeping time. A
 * live input counts as having at least @min_latency. */
void qm_inbox_attach (GstAggregatorPad *input, guint capacity, GstClockTime min_latency);

/* Whether the input is live, by the last latency query. From any thread. */
gboolean qm_inbox_is_live (GstAggregatorPad *pad);

/* Call when the pad is flushed. */
void qm_inbox_clear (GstAggregatorPad *pad);

/* The rest is for the aggregator's thread. */

/* Call with each sink event. Returns TRUE, having taken @event, if it was one of this file's. */
gboolean qm_inbox_take_event (GstAggregatorPad *pad, GstEvent *event);

/* Returns whether it has used up @buffer. Runs under the inbox's lock. */
typedef gboolean (*QmInboxFunc) (GstAggregatorPad *pad, GstBuffer *buffer, gpointer data);

/* Offers the buffers, oldest first, until one is left. Offers none while the queue has one. */
void qm_inbox_read (GstAggregatorPad *pad, QmInboxFunc function, gpointer data);

/* Call after each attempt to mix, or never. Moves the next buffer of an input that is not live to
 * the queue, and says whether that input may @work_ahead. */
void qm_inbox_refill (GstAggregatorPad *pad, GstAggregator *aggregator, gboolean work_ahead);

/* For a mixer that needs just one buffer for each @period, from the input's timestamp @next on.
 * Others are let go when the inbox grows, and one that ends before @next is not awaited. */
void qm_inbox_set_beat (GstAggregatorPad *pad, GstClockTime next, GstClockTime period);

/* Call for each pad before the aggregator waits. Returns whether the pad is @needed and has no
 * buffer yet. The aggregator is woken when no such pad is left. */
gboolean qm_inbox_await (GstAggregatorPad *pad, gboolean needed);
