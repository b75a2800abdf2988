#include "plugins/source/feed.h"

/* From the start of one attempt to the start of the next. */
#define FIRST_RETRY (250 * G_TIME_SPAN_MILLISECOND)
#define SLOWEST_RETRY (2 * G_TIME_SPAN_SECOND)
#define CLOSING_PATIENCE G_TIME_SPAN_SECOND

struct _GstQuadFeed {
  GstQuadSrcSettings settings;
  GstQuadHost host;
  GstQuadFeed *previous;
  GWeakRef element;
  GstQuadReportFunc report;

  GMutex lock; /* guards the rest */
  GCond changed;
  GstQuadConnection *connection;
  gint64 stop_time; /* monotonic, or 0 while running */
  gboolean finished;
};

static void
clear_feed (gpointer data)
{
  GstQuadFeed *feed = data;

  g_free (feed->settings.location);
  g_free (feed->settings.norm);
  for (guint media = 0; media < GST_QUAD_N_MEDIA; media++)
    gst_clear_object (&feed->host.pads[media]);
  gst_object_unref (feed->host.clock);
  g_weak_ref_clear (&feed->element);
  g_cond_clear (&feed->changed);
  g_mutex_clear (&feed->lock);
}

/* NULL if the feed is stopped before @time. */
static GstQuadConnection *
connect_at (GstQuadFeed *feed, gint64 time)
{
  QM_HOLD_MUTEX (&feed->lock);

  while (!feed->stop_time && g_cond_wait_until (&feed->changed, &feed->lock, time))
    continue;
  if (!feed->stop_time)
    feed->connection = gst_quad_connection_new (&feed->settings, &feed->host);
  return feed->connection;
}

/* Reports the states of @connection, frees it, and returns the last. */
static GstQuadState
follow (GstQuadFeed *feed, GstQuadConnection *connection)
{
  GstQuadState state;

  do {
    const gchar *reason = NULL;

    state = gst_quad_connection_wait (connection, &reason);
    g_autoptr (GstElement) element =
        state == GST_QUAD_STATE_CLOSED ? NULL : g_weak_ref_get (&feed->element);
    if (element)
      feed->report (
          element, feed, state == GST_QUAD_STATE_NO_SIGNAL ? GST_QUAD_STATE_LOST : state, reason);
  } while (state == GST_QUAD_STATE_CONNECTED || state == GST_QUAD_STATE_NO_SIGNAL);

  g_mutex_lock (&feed->lock);
  feed->connection = NULL;
  g_mutex_unlock (&feed->lock);
  gst_quad_connection_free (connection);
  return state;
}

static gpointer
run (gpointer data)
{
  GstQuadFeed *feed = data;
  GstQuadConnection *connection;
  gint64 next_attempt = 0, interval = FIRST_RETRY;

  g_clear_pointer (&feed->previous, gst_quad_feed_free);
  while ((connection = connect_at (feed, next_attempt))) {
    gint64 start = g_get_monotonic_time ();

    if (follow (feed, connection) != GST_QUAD_STATE_LOST)
      break;
    if (g_get_monotonic_time () - start > SLOWEST_RETRY)
      interval = FIRST_RETRY;
    next_attempt = start + interval;
    interval = MIN (2 * interval, SLOWEST_RETRY);
  }

  g_mutex_lock (&feed->lock);
  feed->finished = TRUE;
  g_cond_broadcast (&feed->changed);
  g_mutex_unlock (&feed->lock);
  g_atomic_rc_box_release_full (feed, clear_feed);
  return NULL;
}

GstQuadFeed *
gst_quad_feed_start (const GstQuadSrcSettings *settings, const GstQuadHost *host,
    GstQuadFeed *previous, GstElement *element, GstQuadReportFunc report)
{
  GstQuadFeed *feed = g_atomic_rc_box_new0 (GstQuadFeed);

  feed->settings = *settings;
  feed->settings.location = g_strdup (settings->location ? settings->location : "");
  feed->settings.norm = g_strdup (settings->norm);
  feed->host = *host;
  gst_object_ref (host->clock);
  for (guint media = 0; media < GST_QUAD_N_MEDIA; media++) {
    if (host->pads[media])
      gst_object_ref (host->pads[media]);
  }
  feed->previous = previous;
  feed->report = report;
  g_weak_ref_init (&feed->element, element);
  g_mutex_init (&feed->lock);
  g_cond_init (&feed->changed);

  g_thread_unref (g_thread_new ("quadsrc", run, g_atomic_rc_box_acquire (feed)));
  return feed;
}

void
gst_quad_feed_stop (GstQuadFeed *feed)
{
  QM_HOLD_MUTEX (&feed->lock);

  feed->stop_time = g_get_monotonic_time ();
  if (feed->connection)
    gst_quad_connection_interrupt (feed->connection);
  g_cond_broadcast (&feed->changed);
}

void
gst_quad_feed_free (GstQuadFeed *feed)
{
  g_mutex_lock (&feed->lock);
  while (!feed->finished &&
      g_cond_wait_until (&feed->changed, &feed->lock, feed->stop_time + CLOSING_PATIENCE))
    continue;
  g_mutex_unlock (&feed->lock);
  g_atomic_rc_box_release_full (feed, clear_feed);
}
