#include "plugins/common/inbox.h"

#include "plugins/common/lock.h"

#define WAKE_EVENT "quadmeet-wake"
#define BATCH_BUFFERS 8
#define BATCH_BYTES (24 << 20)
/* After this long an input waits in the queue instead, which knows of flushes and errors. */
#define BATCH_PATIENCE (20 * G_TIME_SPAN_MILLISECOND)

typedef struct {
  GstPadChainFunction enqueue; /* the aggregator's own */
  guint capacity;
  GstClockTime min_latency;

  /* Atomic. */
  gboolean is_live, is_awaited;
  gpointer last_event; /* in the queue and not yet handled; only compared */

  GMutex lock; /* guards the rest; only the aggregator's thread holds it with any other */
  GCond emptied;
  GQueue buffers;
  gboolean has_begun;
  gboolean will_refill; /* the queue has a buffer, so the mixer will look here after that */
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
  g_cond_clear (&inbox->emptied);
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
admit_live (Inbox *inbox, GstBuffer *buffer, gboolean *was_awaited)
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

/* With the lock. Large frames take so long to mix that a wake-up for every few does not show. */
static gboolean
is_batch_full (const Inbox *inbox, GstBuffer *next)
{
  guint n = inbox->buffers.length;

  return n >= BATCH_BUFFERS || (n + 1) * gst_buffer_get_size (next) > BATCH_BYTES;
}

/* Takes @buffer if it returns TRUE. */
static gboolean
admit_to_batch (GstPad *pad, GstBuffer *buffer)
{
  Inbox *inbox = inbox_of (pad);
  QM_HOLD_MUTEX (&inbox->lock);

  if (is_batch_full (inbox, buffer)) {
    gint64 deadline = g_get_monotonic_time () + BATCH_PATIENCE;

    while (inbox->buffers.head) {
      if (!g_cond_wait_until (&inbox->emptied, &inbox->lock, deadline))
        return FALSE;
    }
  }
  if (!inbox->will_refill || GST_PAD_IS_FLUSHING (pad))
    return FALSE;
  g_queue_push_tail (&inbox->buffers, buffer);
  return TRUE;
}

static GQueue
steal_buffers (Inbox *inbox)
{
  QM_HOLD_MUTEX (&inbox->lock);
  GQueue buffers = inbox->buffers;

  g_queue_init (&inbox->buffers);
  inbox->will_refill = FALSE;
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

/* Takes @buffer if it returns TRUE. */
static gboolean
admit (GstAggregator *aggregator, GstPad *pad, GstBuffer *buffer)
{
  Inbox *inbox = inbox_of (pad);
  gboolean was_awaited = FALSE;

  if (g_atomic_pointer_get (&inbox->last_event))
    return FALSE;
  if (!g_atomic_int_get (&inbox->is_live))
    return admit_to_batch (pad, buffer);
  if (!GST_BUFFER_PTS_IS_VALID (buffer) || !runs_by_the_clock (aggregator) ||
      !admit_live (inbox, buffer, &was_awaited))
    return FALSE;
  if (was_awaited && !awaits_any (aggregator))
    wake (aggregator, pad);
  return TRUE;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  if (admit (GST_AGGREGATOR (parent), pad, buffer))
    return GST_FLOW_OK;
  empty_into_queue (pad, parent);
  return inbox_of (pad)->enqueue (pad, parent, buffer);
}

/* Keeps buffers in order with events. Tags are not worth holding up a live input for. */
static GstPadProbeReturn
on_event (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (info);
  Inbox *inbox = inbox_of (pad);
  g_autoptr (GstObject) aggregator = gst_pad_get_parent (pad);

  /* A flush waits for the mixer with a lock that a refill would need. */
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START ||
      GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    qm_inbox_clear (GST_AGGREGATOR_PAD (pad));
  } else if (aggregator && GST_EVENT_IS_SERIALIZED (event) &&
      (GST_EVENT_TYPE (event) != GST_EVENT_TAG || !g_atomic_int_get (&inbox->is_live))) {
    empty_into_queue (pad, aggregator);
    g_atomic_pointer_set (&inbox->last_event, event);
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
  g_cond_init (&inbox->emptied);
  gst_pad_set_element_private (pad, inbox);
  gst_pad_set_chain_function_full (pad, chain, inbox, inbox_free);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH,
      on_event, NULL, NULL);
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
  inbox->has_begun = inbox->will_refill = FALSE;
  g_cond_signal (&inbox->emptied);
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

  if (!qm_inbox_is_live (pad) || g_queue_is_empty (&inbox->buffers) ||
      gst_aggregator_pad_has_buffer (pad))
    return;
  while (inbox->buffers.head && function (pad, inbox->buffers.head->data, data))
    gst_buffer_unref (g_queue_pop_head (&inbox->buffers));
}

void
qm_inbox_refill (GstAggregatorPad *pad, GstAggregator *aggregator, gboolean work_ahead)
{
  Inbox *inbox = inbox_of (pad);

  if (qm_inbox_is_live (pad))
    return;

  QM_HOLD_MUTEX (&inbox->lock);
  gboolean has_buffer = gst_aggregator_pad_has_buffer (pad);

  /* No event is in the queue while the inbox has a buffer, so there is room. */
  if (!has_buffer && inbox->buffers.head) {
    has_buffer = inbox->enqueue (GST_PAD (pad), GST_OBJECT (aggregator),
                     g_queue_pop_head (&inbox->buffers)) == GST_FLOW_OK;
    if (!inbox->buffers.head)
      g_cond_signal (&inbox->emptied);
  }
  inbox->will_refill = has_buffer && work_ahead;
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
