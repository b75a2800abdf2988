#include "plugins/common/inbox.h"

#include "plugins/common/lock.h"

#define WAKE_EVENT "quadmeet-wake"

typedef struct {
  GstPadChainFunction enqueue; /* the aggregator's own */
  guint capacity;
  GstClockTime min_latency;

  /* Atomic. */
  gboolean is_live, is_awaited;
  gpointer last_event; /* in the queue and not yet handled; only compared */

  GMutex lock; /* guards the rest; taken after the aggregator's locks, and before the pad's */
  GQueue buffers;
  gboolean has_begun;
  GstClockTime next, period;
} Inbox;

static Inbox *
inbox_of (gpointer pad)
{
  return gst_pad_get_element_private (pad);
}

static void
inbox_free (gpointer data)
{
  Inbox *inbox = data;

  g_queue_clear_full (&inbox->buffers, (GDestroyNotify) gst_buffer_unref);
  g_mutex_clear (&inbox->lock);
  g_free (inbox);
}

/* With the lock. How many of the mixer's coming beats begin before @buffer ends. */
static guint64
count_beats (const Inbox *inbox, GstBuffer *buffer)
{
  GstClockTime end = GST_BUFFER_PTS (buffer) +
      (GST_BUFFER_DURATION_IS_VALID (buffer) ? GST_BUFFER_DURATION (buffer) : 1);

  if (inbox->period == 0)
    return 1;
  return end <= inbox->next ? 0 : 1 + (end - inbox->next - 1) / inbox->period;
}

/* With the lock, when a newer buffer has come. */
static void
drop_last_if_spare (Inbox *inbox)
{
  const GList *last = inbox->buffers.tail;

  if (inbox->period > 0 && last && last->prev &&
      count_beats (inbox, last->data) == count_beats (inbox, last->prev->data))
    gst_buffer_unref (g_queue_pop_tail (&inbox->buffers));
}

/* Takes @buffer if it returns TRUE. */
static gboolean
admit (Inbox *inbox, GstBuffer *buffer, gboolean *was_awaited)
{
  QM_HOLD_MUTEX (&inbox->lock);

  /* The aggregator takes its start time and its latency from the first buffer. */
  if (!inbox->has_begun) {
    inbox->has_begun = TRUE;
    return FALSE;
  }
  drop_last_if_spare (inbox);
  if (inbox->buffers.length >= inbox->capacity)
    return FALSE;

  g_queue_push_tail (&inbox->buffers, buffer);
  *was_awaited = count_beats (inbox, buffer) > 0 &&
      g_atomic_int_compare_and_exchange (&inbox->is_awaited, TRUE, FALSE);
  return TRUE;
}

static GQueue
steal_buffers (Inbox *inbox)
{
  QM_HOLD_MUTEX (&inbox->lock);
  GQueue buffers = inbox->buffers;

  g_queue_init (&inbox->buffers);
  return buffers;
}

/* A refusal lasts, so whatever follows these buffers will learn of it. */
static void
empty_into_queue (GstPad *pad, GstObject *aggregator)
{
  GQueue buffers = steal_buffers (inbox_of (pad));

  while (!g_queue_is_empty (&buffers))
    inbox_of (pad)->enqueue (pad, aggregator, g_queue_pop_head (&buffers));
}

/* Otherwise nobody would come to look. */
static gboolean
runs_by_the_clock (GstAggregator *aggregator)
{
  GST_OBJECT_LOCK (aggregator);
  gboolean playing = GST_STATE (aggregator) == GST_STATE_PLAYING && GST_ELEMENT_CLOCK (aggregator);
  GST_OBJECT_UNLOCK (aggregator);

  return playing && gst_pad_get_task_state (aggregator->srcpad) == GST_TASK_STARTED;
}

static gboolean
awaits_any (GstAggregator *aggregator)
{
  QM_HOLD_OBJECT_LOCK (aggregator);

  for (GList *link = GST_ELEMENT (aggregator)->sinkpads; link; link = link->next) {
    if (g_atomic_int_get (&inbox_of (link->data)->is_awaited))
      return TRUE;
  }
  return FALSE;
}

static void
wake (GstAggregator *aggregator, GstPad *pad)
{
  GST_AGGREGATOR_GET_CLASS (aggregator)
      ->sink_event_pre_queue (aggregator, GST_AGGREGATOR_PAD (pad),
          gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty (WAKE_EVENT)));
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstAggregator *aggregator = GST_AGGREGATOR (parent);
  Inbox *inbox = inbox_of (pad);
  gboolean was_awaited = FALSE;

  if (g_atomic_int_get (&inbox->is_live) && GST_BUFFER_PTS_IS_VALID (buffer) &&
      !g_atomic_pointer_get (&inbox->last_event) && runs_by_the_clock (aggregator) &&
      admit (inbox, buffer, &was_awaited)) {
    if (was_awaited && !awaits_any (aggregator))
      wake (aggregator, pad);
    return GST_FLOW_OK;
  }
  empty_into_queue (pad, parent);
  return inbox->enqueue (pad, parent, buffer);
}

/* Keeps buffers in order with the events that give them their meaning. */
static GstPadProbeReturn
on_event (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (info);
  g_autoptr (GstObject) aggregator = gst_pad_get_parent (pad);

  if (aggregator && GST_EVENT_IS_SERIALIZED (event) && GST_EVENT_TYPE (event) != GST_EVENT_TAG &&
      GST_EVENT_TYPE (event) != GST_EVENT_FLUSH_STOP) {
    empty_into_queue (pad, aggregator);
    g_atomic_pointer_set (&inbox_of (pad)->last_event, event);
  }
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
on_query (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (info);

  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return GST_PAD_PROBE_OK;

  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);
  Inbox *inbox = inbox_of (pad);
  gboolean live = FALSE;
  GstClockTime latency = 0;

  if (peer && gst_pad_query (peer, query))
    gst_query_parse_latency (query, &live, &latency, NULL);
  g_atomic_int_set (&inbox->is_live, live);
  gst_query_set_latency (
      query, live, live ? MAX (latency, inbox->min_latency) : latency, GST_CLOCK_TIME_NONE);
  return GST_PAD_PROBE_HANDLED;
}

void
qm_inbox_attach (GstAggregatorPad *input, guint capacity, GstClockTime min_latency)
{
  GstPad *pad = GST_PAD (input);
  Inbox *inbox = g_new (Inbox, 1);

  *inbox = (Inbox){ GST_PAD_CHAINFUNC (pad), capacity, min_latency };
  g_mutex_init (&inbox->lock);
  gst_pad_set_element_private (pad, inbox);
  gst_pad_set_chain_function_full (pad, chain, inbox, inbox_free);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_event, NULL, NULL);
  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_QUERY_UPSTREAM | GST_PAD_PROBE_TYPE_PUSH, on_query, NULL, NULL);
}

gboolean
qm_inbox_is_live (GstAggregatorPad *pad)
{
  return g_atomic_int_get (&inbox_of (pad)->is_live);
}

void
qm_inbox_clear (GstAggregatorPad *pad)
{
  Inbox *inbox = inbox_of (pad);
  QM_HOLD_MUTEX (&inbox->lock);

  g_queue_clear_full (&inbox->buffers, (GDestroyNotify) gst_buffer_unref);
  g_atomic_pointer_set (&inbox->last_event, NULL);
  inbox->has_begun = FALSE;
}

gboolean
qm_inbox_take_event (GstAggregatorPad *pad, GstEvent *event)
{
  g_atomic_pointer_compare_and_exchange (&inbox_of (pad)->last_event, event, NULL);
  if (!gst_event_has_name (event, WAKE_EVENT))
    return FALSE;
  gst_event_unref (event);
  return TRUE;
}

void
qm_inbox_read (GstAggregatorPad *pad, QmInboxFunc function, gpointer data)
{
  Inbox *inbox = inbox_of (pad);
  QM_HOLD_MUTEX (&inbox->lock);

  if (g_queue_is_empty (&inbox->buffers) || gst_aggregator_pad_has_buffer (pad))
    return;
  while (inbox->buffers.head && function (pad, inbox->buffers.head->data, data))
    gst_buffer_unref (g_queue_pop_head (&inbox->buffers));
}

void
qm_inbox_set_beat (GstAggregatorPad *pad, GstClockTime next, GstClockTime period)
{
  Inbox *inbox = inbox_of (pad);
  QM_HOLD_MUTEX (&inbox->lock);

  inbox->next = next;
  inbox->period = period;
}

gboolean
qm_inbox_await (GstAggregatorPad *pad, gboolean needed)
{
  Inbox *inbox = inbox_of (pad);
  QM_HOLD_MUTEX (&inbox->lock);
  GstBuffer *newest = g_queue_peek_tail (&inbox->buffers);
  gboolean awaited = needed && !(newest && count_beats (inbox, newest) > 0) &&
      !gst_aggregator_pad_has_buffer (pad) && !gst_aggregator_pad_is_eos (pad);

  g_atomic_int_set (&inbox->is_awaited, awaited);
  return awaited;
}
