/* Keeps vacant sink pads, those with nothing linked to them, from holding up an aggregator.
 *
 * An aggregator waits for every pad that has not ended. So a vacant pad is "excused": it counts as
 * ended until something is linked to it. */

#pragma once

#include <gst/base/gstaggregator.h>

/* Call once for each new sink pad. */
void qm_vacancy_watch_pad (GstAggregatorPad *pad);

gboolean qm_vacancy_was_ever_filled (GstAggregatorPad *pad);

/* Call before the aggregator waits. Does nothing while all its pads are vacant. */
void qm_vacancy_excuse_pads (GstAggregator *aggregator);

/* Call with each sink event. Returns TRUE, having taken @event, if it was one of this file's. */
gboolean qm_vacancy_take_event (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event);

/* Call before aggregating. If only vacant pads are left, which is not the end of the stream, makes
 * the aggregator wait for them again and returns TRUE. */
gboolean qm_vacancy_recall_pads (GstAggregator *aggregator);

/* Passes @event on to @parent. A flushing seek is not over until vacant pads are flushed too. */
gboolean qm_vacancy_chain_src_event (
    GstAggregator *aggregator, GstAggregatorClass *parent, GstEvent *event);

/* Call before the first output, until it returns FALSE. It is qm_neighbours_await_streams(), except
 * that a live aggregator does not wait. */
gboolean qm_vacancy_await_decoders (GstAggregator *aggregator, gint64 *deadline);
