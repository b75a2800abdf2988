/* The owner's side: waits, judges how the source is doing, and opens it again. */

#include "plugins/source/connection-private.h"
#include "plugins/source/location.h"

/* A camera may send a key frame only every several seconds. */
#define MIN_OPENING_TIMEOUT (10 * GST_SECOND)
#define STILL_INTERVAL (100 * GST_MSECOND)

GstClockTime
gst_quad_connection_get_time (GstQuadConnection *self)
{
  GstClockTime now = gst_clock_get_time (self->host->clock);

  return now - MIN (now, self->host->base_time);
}

void
gst_quad_connection_fail (GstQuadConnection *self, gchar *reason)
{
  if (self->failure || self->closing)
    g_free (reason);
  else
    self->failure = reason;
  g_cond_signal (&self->changed);
}

void
gst_quad_connection_post (GstQuadConnection *self, GstQuadMedia media, GstStructure *news)
{
  GstQuadSrcPad *pad = self->host->pads[media];
  g_autoptr (GstElement) source = pad ? gst_pad_get_parent_element (GST_PAD (pad)) : NULL;

  if (source)
    gst_element_post_message (source, gst_message_new_element (GST_OBJECT (source), news));
  else
    gst_structure_free (news);
}

static void
fail_with_advice (GstQuadConnection *self, const gchar *what)
{
  gst_quad_connection_fail (self, gst_quad_location_advise (self->settings->location, what));
}

/* With the lock. */
static void
release_streams (GstQuadConnection *self)
{
  self->closing = TRUE;
  for (GList *wait = self->waits; wait; wait = wait->next)
    gst_clock_id_unschedule (wait->data);
}

/* Lets go of the lock meanwhile. FALSE if the connection has been interrupted. */
static gboolean
close_to_reopen (GstQuadConnection *self)
{
  release_streams (self);
  g_mutex_unlock (&self->lock);
  gst_quad_connection_close_pipeline (self);
  g_mutex_lock (&self->lock);
  self->at_end = FALSE;
  self->n_buffers = 0;
  self->closing = self->interrupted;
  return !self->closing;
}

/* Lets go of the lock meanwhile. Opens the source again if a seek fails or brings nothing. */
static void
start_over (GstQuadConnection *self)
{
  gboolean played = gst_quad_timeline_next_lap (&self->timeline);

  self->at_end = FALSE;
  g_mutex_unlock (&self->lock);
  gboolean rewound =
      played && gst_element_seek_simple (self->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0);
  g_mutex_lock (&self->lock);
  if (rewound)
    return;

  if (close_to_reopen (self))
    gst_quad_connection_open_pipeline (self);
}

static void
reset_timeline (GstQuadConnection *self)
{
  /* Late sound is lost, so half of its latency is kept for the way to the mixer. */
  gst_quad_timeline_init (&self->timeline,
      self->host->pads[GST_QUAD_MEDIA_AUDIO] ? GST_QUAD_AUDIO_LATENCY / 2 : GST_QUAD_VIDEO_LATENCY);
}

/* Lets go of the lock meanwhile. The source is not lost, and the next connection tries hardware
 * again. */
static void
reopen_in_software (GstQuadConnection *self)
{
  GstElementFactory *failed = gst_quad_decoder_watch_get_factory (self->decoder);

  GST_CAT_INFO (gst_quad_src_debug, "Giving up on %s: %s", GST_OBJECT_NAME (failed), self->failure);
  if (!close_to_reopen (self))
    return;
  g_clear_pointer (&self->failure, g_free);
  self->failed_hardware = failed;
  self->last_alive = g_get_monotonic_time ();
  reset_timeline (self);
  gst_quad_connection_open_pipeline (self);
}

/* With the lock, until interrupted. */
static void
show_still (GstQuadConnection *self)
{
  while (!self->interrupted) {
    GstBuffer *buffer = gst_buffer_copy (gst_sample_get_buffer (self->only_sample));

    GST_BUFFER_PTS (buffer) = gst_quad_connection_get_time (self) + GST_QUAD_TIMELINE_LEAD;
    GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
    GST_BUFFER_DURATION (buffer) = STILL_INTERVAL;
    GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT);
    gst_quad_src_pad_enqueue (
        self->host->pads[GST_QUAD_MEDIA_VIDEO], buffer, gst_sample_get_caps (self->only_sample));
    g_cond_wait_until (&self->changed, &self->lock,
        g_get_monotonic_time () + GST_TIME_AS_USECONDS (STILL_INTERVAL));
  }
}

/* Lets go of the lock meanwhile. TRUE if the source has ended for good. */
static gboolean
handle_end (GstQuadConnection *self)
{
  gint64 duration = 0;

  g_mutex_unlock (&self->lock);
  g_clear_pointer (&self->opener, g_thread_join);
  gboolean is_clip =
      gst_element_query_duration (self->pipeline, GST_FORMAT_TIME, &duration) && duration > 0;
  gboolean is_finite = is_clip || gst_quad_location_is_finite (self->settings->location);
  g_mutex_lock (&self->lock);

  if (self->n_buffers == 0)
    fail_with_advice (self, "The source ended before it gave anything");
  else if (self->only_sample && !is_clip && !g_atomic_int_get (&self->untimed))
    show_still (self);
  else if (self->timeline.live || !is_finite)
    fail_with_advice (self, "The stream has stopped");
  else if (self->settings->loop)
    start_over (self);
  else
    return TRUE;
  return FALSE;
}

/* Lets go of the lock meanwhile. */
static void
watch_for_stall (GstQuadConnection *self)
{
  gboolean opening = self->n_buffers == 0 || (self->expects_video && !self->has_video);
  GstClockTime timeout = MAX (self->settings->timeout, opening ? MIN_OPENING_TIMEOUT : 0);
  gint64 now = g_get_monotonic_time ();

  /* A file may have a long time between two frames. */
  if (self->waits && !self->timeline.live)
    self->last_alive = now;

  gint64 deadline = self->last_alive + GST_TIME_AS_USECONDS (timeout);
  if (now < deadline) {
    g_cond_wait_until (&self->changed, &self->lock, deadline);
  } else {
    g_autofree gchar *what =
        g_strdup_printf ("Nothing has arrived for %g s", (gdouble) timeout / GST_SECOND);

    fail_with_advice (self, what);
  }
}

GstQuadState
gst_quad_connection_wait (GstQuadConnection *self, const gchar **reason)
{
  QM_HOLD_MUTEX (&self->lock);

  while (!self->interrupted) {
    GstQuadState state = self->no_signal ? GST_QUAD_STATE_NO_SIGNAL : GST_QUAD_STATE_CONNECTED;

    if (state != self->announced && (self->no_signal ? !self->failure : self->n_buffers > 0)) {
      *reason = self->no_signal;
      self->announced = state;
      return state;
    }
    if (self->failure && !self->failed_hardware &&
        gst_quad_decoder_watch_blames_hardware (self->decoder)) {
      reopen_in_software (self);
      continue;
    }
    if (self->failure) {
      release_streams (self);
      *reason = self->failure;
      return GST_QUAD_STATE_LOST;
    }
    if (!self->at_end)
      watch_for_stall (self);
    else if (handle_end (self))
      return GST_QUAD_STATE_ENDED;
  }
  return GST_QUAD_STATE_CLOSED;
}

GstQuadConnection *
gst_quad_connection_new (const GstQuadSrcSettings *settings, const GstQuadHost *host)
{
  GstQuadConnection *self = g_new0 (GstQuadConnection, 1);

  self->settings = settings;
  self->host = host;
  self->last_alive = g_get_monotonic_time ();
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  reset_timeline (self);
  gst_quad_connection_open_pipeline (self);
  return self;
}

void
gst_quad_connection_interrupt (GstQuadConnection *self)
{
  QM_HOLD_MUTEX (&self->lock);

  self->interrupted = TRUE;
  release_streams (self);
  g_cond_signal (&self->changed);
}

void
gst_quad_connection_free (GstQuadConnection *self)
{
  gst_quad_connection_interrupt (self);
  gst_quad_connection_close_pipeline (self);
  g_clear_pointer (&self->only_sample, gst_sample_unref);
  g_free (self->missing_decoder);
  g_free (self->failure);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  g_free (self);
}
