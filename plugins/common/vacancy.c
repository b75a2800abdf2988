#include "plugins/common/vacancy.h"

#include "plugins/common/lock.h"
#include "plugins/common/neighbours.h"

#define EXCUSE_EVENT "quadmeet-excuse"

typedef enum {
  UNUSED,        /* vacant, but the aggregator waits for it */
  BEING_EXCUSED, /* an EXCUSE_EVENT is on its way through the pad's queue */
  EXCUSED,
  OCCUPIED,
} State;

typedef struct {
  GMutex lock;       /* taken before the aggregator's locks */
  gint state;        /* a State; atomic, and changed to or from EXCUSED under the lock */
  gint was_occupied; /* atomic */
} Vacancy;

typedef struct {
  guint n_occupied, n_excused;
} Census;

static GQuark
vacancy_quark (void)
{
  return g_quark_from_static_string ("quadmeet-vacancy");
}

static Vacancy *
vacancy_of (gpointer pad)
{
  return g_object_get_qdata (pad, vacancy_quark ());
}

static void
vacancy_free (gpointer data)
{
  Vacancy *vacancy = data;

  g_mutex_clear (&vacancy->lock);
  g_free (vacancy);
}

/* Acts on @event at once, bypassing the pad's queue and its sticky events. */
static void
apply_event (GstAggregator *aggregator, gpointer pad, GstEvent *event)
{
  GST_AGGREGATOR_CLASS (g_type_class_peek (GST_TYPE_AGGREGATOR))
      ->sink_event (aggregator, pad, event);
}

/* With the vacancy's lock. */
static void
change_state (GstElement *element, GstPad *pad, State state)
{
  /* A new stream is what takes back an end. */
  if (g_atomic_int_exchange (&vacancy_of (pad)->state, state) == EXCUSED)
    apply_event (GST_AGGREGATOR (element), pad, gst_event_new_stream_start ("vacant"));
}

static void
occupy (GstPad *pad)
{
  Vacancy *vacancy = vacancy_of (pad);
  g_autoptr (GstElement) element = gst_pad_get_parent_element (pad);
  QM_HOLD_MUTEX (&vacancy->lock);

  g_atomic_int_set (&vacancy->was_occupied, TRUE);
  if (element)
    change_state (element, pad, OCCUPIED);
}

static void
vacate (GstPad *pad)
{
  g_atomic_int_compare_and_exchange (&vacancy_of (pad)->state, OCCUPIED, UNUSED);
}

/* A pad can also be fed without a link, by gst_pad_send_event() and gst_pad_chain(). */
static GstPadProbeReturn
on_event (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  if (GST_EVENT_TYPE (GST_PAD_PROBE_INFO_EVENT (info)) == GST_EVENT_STREAM_START)
    occupy (pad);
  return GST_PAD_PROBE_OK;
}

void
qm_vacancy_watch_pad (GstAggregatorPad *pad)
{
  Vacancy *vacancy = g_new0 (Vacancy, 1);

  g_mutex_init (&vacancy->lock);
  g_object_set_qdata_full (G_OBJECT (pad), vacancy_quark (), vacancy, vacancy_free);
  g_signal_connect (pad, "linked", G_CALLBACK (occupy), NULL);
  g_signal_connect (pad, "unlinked", G_CALLBACK (vacate), NULL);
  gst_pad_add_probe (GST_PAD (pad), GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_event, NULL, NULL);
}

gboolean
qm_vacancy_was_ever_filled (GstAggregatorPad *pad)
{
  return g_atomic_int_get (&vacancy_of (pad)->was_occupied);
}

/* A pad that was unlinked after its stream ended is not vacant: it has ended. */
static State
state_of (GstPad *pad)
{
  QM_HOLD_OBJECT_LOCK (pad);

  return GST_PAD_IS_EOS (pad) ? OCCUPIED : g_atomic_int_get (&vacancy_of (pad)->state);
}

static gboolean
count_pad (GstElement *element, GstPad *pad, gpointer data)
{
  Census *census = data;
  State state = state_of (pad);

  census->n_occupied += state == OCCUPIED;
  census->n_excused += state == EXCUSED;
  return TRUE;
}

static Census
take_census (GstAggregator *aggregator)
{
  Census census = { 0 };

  gst_element_foreach_sink_pad (GST_ELEMENT (aggregator), count_pad, &census);
  return census;
}

static void
queue_excuse (GstElement *element, gpointer pad)
{
  GstAggregator *aggregator = GST_AGGREGATOR (element);
  GstEvent *event =
      gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty (EXCUSE_EVENT));

  GST_AGGREGATOR_GET_CLASS (aggregator)->sink_event_pre_queue (aggregator, pad, event);
}

/* The aggregator holds a lock here that queueing an event needs, hence the other thread. */
static gboolean
excuse_pad (GstElement *element, GstPad *pad, gpointer unused)
{
  GstAggregatorPad *input = GST_AGGREGATOR_PAD (pad);
  State state = state_of (pad);

  if (state != OCCUPIED && !gst_aggregator_pad_is_eos (input) &&
      !gst_aggregator_pad_has_buffer (input) &&
      g_atomic_int_compare_and_exchange (&vacancy_of (pad)->state, state, BEING_EXCUSED))
    gst_element_call_async (element, queue_excuse, gst_object_ref (pad), gst_object_unref);
  return TRUE;
}

void
qm_vacancy_excuse_pads (GstAggregator *aggregator)
{
  if (take_census (aggregator).n_occupied > 0)
    gst_element_foreach_sink_pad (GST_ELEMENT (aggregator), excuse_pad, NULL);
}

gboolean
qm_vacancy_take_event (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  if (!gst_event_has_name (event, EXCUSE_EVENT))
    return FALSE;

  Vacancy *vacancy = vacancy_of (pad);
  QM_HOLD_MUTEX (&vacancy->lock);

  /* A link since the event was queued has cancelled it: there may be buffers behind it. */
  if (g_atomic_int_compare_and_exchange (&vacancy->state, BEING_EXCUSED, EXCUSED))
    apply_event (aggregator, pad, gst_event_new_eos ());
  gst_event_unref (event);
  return TRUE;
}

static gboolean
recall_pad (GstElement *element, GstPad *pad, gpointer unused)
{
  QM_HOLD_MUTEX (&vacancy_of (pad)->lock);

  if (state_of (pad) == EXCUSED)
    change_state (element, pad, UNUSED);
  return TRUE;
}

gboolean
qm_vacancy_recall_pads (GstAggregator *aggregator)
{
  Census census = take_census (aggregator);

  if (census.n_occupied > 0 || census.n_excused == 0)
    return FALSE;
  gst_element_foreach_sink_pad (GST_ELEMENT (aggregator), recall_pad, NULL);
  return TRUE;
}

static gboolean
flush_pad (GstElement *element, GstPad *pad, gpointer seqnum)
{
  if (!gst_pad_is_linked (pad)) {
    GstEvent *event = gst_event_new_flush_stop (TRUE);

    gst_event_set_seqnum (event, *(guint32 *) seqnum);
    gst_pad_send_event (pad, event);
  }
  return TRUE;
}

gboolean
qm_vacancy_chain_src_event (GstAggregator *aggregator, GstAggregatorClass *parent, GstEvent *event)
{
  guint32 seqnum = gst_event_get_seqnum (event);
  GstSeekFlags flags = GST_SEEK_FLAG_NONE;

  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK)
    gst_event_parse_seek (event, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
  if (!parent->src_event (aggregator, event))
    return FALSE;
  if (flags & GST_SEEK_FLAG_FLUSH)
    gst_element_foreach_sink_pad (GST_ELEMENT (aggregator), flush_pad, &seqnum);
  return TRUE;
}

gboolean
qm_vacancy_await_decoders (GstAggregator *aggregator, gint64 *deadline)
{
  return !GST_CLOCK_TIME_IS_VALID (gst_aggregator_get_latency (aggregator)) &&
      qm_neighbours_await_streams (GST_ELEMENT (aggregator), deadline);
}
