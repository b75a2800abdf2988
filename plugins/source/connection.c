/* Three kinds of thread meet here. The owner waits and judges. An opener starts the pipeline, so
 * that the owner can report a source that hangs as it opens. The pipeline's own threads deliver
 * buffers, and are held back until each is due. */

#include "plugins/source/connection.h"

#include <gst/pbutils/pbutils.h>

#include "plugins/source/doze.h"
#include "plugins/source/gstquadsampler.h"
#include "plugins/source/hardware.h"
#include "plugins/source/intake.h"
#include "plugins/source/location.h"
#include "plugins/source/timeline.h"

/* A camera may send a key frame only every several seconds. */
#define MIN_OPENING_TIMEOUT (10 * GST_SECOND)
/* A live source that is further behind is opened again, which empties its buffers. */
#define MAX_BACKLOG (3 * GST_SECOND)
#define STILL_INTERVAL (100 * GST_MSECOND)
#define NO_WRITER "Nothing is written to the FIFO. Start the program that feeds it."
#define NO_SIGNAL "There is no signal. Check the cable, and the rate, format and standard."

struct _GstQuadConnection {
  const GstQuadSrcSettings *settings;
  const GstQuadHost *host;

  /* The owner's. */
  GstElement *pipeline;
  GThread *opener;
  GstQuadState announced;

  /* The owner changes these only while there is no pipeline. */
  GstQuadDecoderWatch *decoder;
  GstElementFactory *failed_hardware;

  GstQuadIntake *intake; /* set by the opener before anything streams */
  gint untimed;          /* atomic: the stream's times mean nothing */

  GMutex lock; /* guards the rest */
  GCond changed;
  gboolean interrupted;
  gboolean closing; /* the pipeline, which a loop may then open again */
  gboolean at_end;
  const gchar *no_signal; /* why a board gives no picture, until its next frame */
  gchar *failure;
  gchar *missing_decoder;
  GstQuadTimeline timeline;
  GList *waits; /* of GstClockID */
  guint64 n_buffers;
  gboolean has_video, expects_video;
  gint64 last_alive;      /* monotonic time */
  GstSample *only_sample; /* while the source may yet prove to be a still */
};

/* souphttpsrc 1.22 leaks a little of each session, which adds up over months of retries. So the
 * first is kept, and shared as it would be within one pipeline. */
#define HTTP_SESSION "gst.soup.session"
static GstContext *http_session; /* atomic, and set once */

static void
keep_http_session (GstElement *pipeline)
{
  GstContext *session = gst_element_get_context (pipeline, HTTP_SESSION);

  if (session && !g_atomic_pointer_compare_and_exchange (&http_session, NULL, session))
    gst_context_unref (session);
}

static GstClockTime
host_time (GstQuadConnection *self)
{
  GstClockTime now = gst_clock_get_time (self->host->clock);

  return now - MIN (now, self->host->base_time);
}

/* With the lock. Takes @reason, and keeps the first, as later ones only follow from it. */
static void
fail (GstQuadConnection *self, gchar *reason)
{
  if (self->failure || self->closing)
    g_free (reason);
  else
    self->failure = reason;
  g_cond_signal (&self->changed);
}

static void
fail_with_advice (GstQuadConnection *self, const gchar *what)
{
  fail (self, gst_quad_location_advise (self->settings->location, what));
}

/* The pipeline's threads */

/* Takes @news, and posts it from the quadsrc. */
static void
post (GstQuadConnection *self, GstQuadMedia media, GstStructure *news)
{
  GstQuadSrcPad *pad = self->host->pads[media];
  g_autoptr (GstElement) source = pad ? gst_pad_get_parent_element (GST_PAD (pad)) : NULL;

  if (source)
    gst_element_post_message (source, gst_message_new_element (GST_OBJECT (source), news));
  else
    gst_structure_free (news);
}

/* Software is no news, unless hardware has failed. */
static void
announce_decoder (GstQuadConnection *self)
{
  GstElementFactory *factory = gst_quad_decoder_watch_get_factory (self->decoder);

  if (!factory || !(self->failed_hardware || gst_quad_is_hardware_decoder (factory)))
    return;

  GstStructure *news =
      gst_structure_new ("quadsrc-decoder", "name", G_TYPE_STRING, GST_OBJECT_NAME (factory), NULL);
  if (self->failed_hardware)
    gst_structure_set (
        news, "replaces", G_TYPE_STRING, GST_OBJECT_NAME (self->failed_hardware), NULL);
  post (self, GST_QUAD_MEDIA_VIDEO, news);
}

static GstBusSyncReply
on_message (GstBus *bus, GstMessage *message, gpointer data)
{
  GstQuadConnection *self = data;
  g_autoptr (GError) error = NULL;
  gchar *reason = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    gst_quad_decoder_watch_hear (self->decoder, message);
    reason = gst_quad_location_explain (self->settings->location, error);
  } else if (gst_message_has_name (message, "quadsrc-overrun")) {
    post (self, GST_QUAD_MEDIA_AUDIO, gst_structure_copy (gst_message_get_structure (message)));
  }

  g_mutex_lock (&self->lock);
  if (reason) {
    fail (self, reason);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS) {
    self->at_end = TRUE;
    g_cond_signal (&self->changed);
  } else if (gst_message_has_name (message, "quadadc")) {
    if (gst_structure_has_field (gst_message_get_structure (message), "reason"))
      self->no_signal = NO_SIGNAL;
    g_cond_signal (&self->changed);
  } else if (gst_message_has_name (message, GST_QUAD_SAMPLER_IDLE)) {
    self->no_signal = NO_WRITER;
    self->last_alive = g_get_monotonic_time ();
    g_cond_signal (&self->changed);
  } else if (gst_is_missing_plugin_message (message) && !self->missing_decoder) {
    self->missing_decoder = gst_missing_plugin_message_get_description (message);
  }
  g_mutex_unlock (&self->lock);

  gst_message_unref (message);
  return GST_BUS_DROP;
}

/* A camera that offers a picture and then sends only sound is not working. */
static gboolean
on_rtsp_stream (GstElement *rtsp, guint number, GstCaps *caps, GstQuadConnection *self)
{
  const gchar *media = gst_structure_get_string (gst_caps_get_structure (caps, 0), "media");
  HOLD_LOCK (&self->lock);

  self->expects_video |= self->host->pads[GST_QUAD_MEDIA_VIDEO] && g_strcmp0 (media, "video") == 0;
  return TRUE;
}

/* A board lives as long as it gives samples, whether or not they hold a picture. */
static GstPadProbeReturn
on_samples (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstQuadConnection *self = data;
  HOLD_LOCK (&self->lock);

  self->last_alive = g_get_monotonic_time ();
  return GST_PAD_PROBE_OK;
}

static void
on_element_added (GstBin *pipeline, GstBin *parent, GstElement *element, GstQuadConnection *self)
{
  gst_quad_decoder_watch_add (self->decoder, element);
  gst_quad_doze_attach (element, self->host->pads[GST_QUAD_MEDIA_VIDEO]);
  if (g_str_equal (G_OBJECT_TYPE_NAME (element), "GstRTSPSrc"))
    g_signal_connect (element, "select-stream", G_CALLBACK (on_rtsp_stream), self);
  if (g_str_equal (G_OBJECT_TYPE_NAME (element), "GstQuadAdc"))
    gst_pad_add_probe (element->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, on_samples, self, NULL);
  /* An MJPEG camera sends each picture as it takes it, and its decoder makes up the times. */
  if (g_str_equal (G_OBJECT_TYPE_NAME (element), "GstMultipartDemux") &&
      !gst_quad_location_is_finite (self->settings->location))
    g_atomic_int_set (&self->untimed, TRUE);
}

static GstClockTime
query_latency (GstPad *pad)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime latency = 0;
  gboolean live = FALSE;

  if (gst_pad_peer_query (pad, query))
    gst_query_parse_latency (query, &live, &latency, NULL);
  return live ? latency : 0;
}

/* With the lock. The host's time for @buffer, or none if it lies outside its segment. */
static GstClockTime
place (GstQuadConnection *self, GstQuadStream *stream, GstBuffer *buffer)
{
  const GstQuadModeHint *hint = &self->settings->hint;
  gboolean timed = GST_BUFFER_PTS_IS_VALID (buffer) && stream->segment.format == GST_FORMAT_TIME;
  GstClockTime duration = GST_BUFFER_DURATION (buffer);
  GstClockTime time = stream->next_time;

  if (g_atomic_int_get (&self->untimed) || (!timed && self->timeline.live))
    return host_time (self);

  /* Some decoders, such as that for GIF, stamp every frame 0. */
  if (timed && (GST_BUFFER_PTS (buffer) > 0 || time == 0))
    time = gst_segment_to_running_time (&stream->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
  if (!GST_CLOCK_TIME_IS_VALID (time))
    return time;
  if (!GST_CLOCK_TIME_IS_VALID (duration) || duration == 0)
    duration = gst_util_uint64_scale_int (GST_SECOND, hint->fps_d, hint->fps_n);
  stream->next_time = time + duration;
  return gst_quad_timeline_place (&self->timeline, stream->media, time, duration, host_time (self));
}

/* Lets go of the lock meanwhile. */
static void
wait_until_due (GstQuadConnection *self, GstClockTime time)
{
  GstClockTime lead = self->timeline.live ? 0 : GST_QUAD_TIMELINE_LEAD;

  if (self->closing || time <= host_time (self) + lead)
    return;

  GstClockID id =
      gst_clock_new_single_shot_id (self->host->clock, self->host->base_time + time - lead);
  GList link = { id };

  self->waits = g_list_concat (&link, self->waits);
  g_mutex_unlock (&self->lock);
  gst_clock_id_wait (id, NULL);
  g_mutex_lock (&self->lock);
  self->waits = g_list_remove_link (self->waits, &link);
  gst_clock_id_unref (id);
}

/* With the lock. */
static void
note_buffer (GstQuadConnection *self, GstQuadStream *stream, GstBuffer *buffer)
{
  gboolean is_video = stream->media == GST_QUAD_MEDIA_VIDEO;

  /* Sound must not hide that a camera's picture has stopped. In a file, it may just be longer. */
  self->has_video |= is_video;
  if (is_video || !(self->has_video || self->expects_video) || !self->timeline.live)
    self->last_alive = g_get_monotonic_time ();

  if (is_video && self->no_signal) {
    self->no_signal = NULL;
    g_cond_signal (&self->changed);
  }

  g_clear_pointer (&self->only_sample, gst_sample_unref);
  if (self->n_buffers++ == 0) {
    if (is_video && !self->timeline.live) {
      g_autoptr (GstBuffer) copy = gst_buffer_copy (buffer);

      self->only_sample = gst_sample_new (copy, stream->caps, NULL, NULL);
    }
    g_cond_signal (&self->changed);
  }

  if (self->timeline.backlog > MAX_BACKLOG)
    fail (self, g_strdup ("The stream arrives too slowly. Lower its size, rate or bit rate."));
}

static GstFlowReturn
receive (GstQuadStream *stream, GstBuffer *taken, gpointer data)
{
  GstQuadConnection *self = data;
  g_autoptr (GstBuffer) buffer = taken;
  gboolean unused = stream->media == GST_QUAD_MEDIA_UNUSED;

  /* When nothing is wanted, what there is still tells whether the source lives and when it ends. */
  if (unused && gst_quad_intake_has_wanted (self->intake))
    return GST_FLOW_OK;
  if (!unused && !stream->caps)
    return GST_FLOW_NOT_NEGOTIATED;

  gboolean first = stream->n_buffers++ == 0;
  GstClockTime latency = first ? query_latency (stream->pad) : 0;

  if (first && stream->media == GST_QUAD_MEDIA_VIDEO)
    announce_decoder (self);

  HOLD_LOCK (&self->lock);

  gst_quad_timeline_add_latency (&self->timeline, latency);
  GstClockTime time = place (self, stream, buffer);
  if (!GST_CLOCK_TIME_IS_VALID (time))
    return GST_FLOW_OK;

  wait_until_due (self, time);
  if (self->closing)
    return GST_FLOW_FLUSHING;
  if (unused && self->missing_decoder) {
    fail (self,
        g_strdup_printf ("There is no %s. Install its GStreamer plugin.", self->missing_decoder));
    return GST_FLOW_OK;
  }
  note_buffer (self, stream, buffer);
  if (unused)
    return GST_FLOW_OK;

  buffer = gst_buffer_make_writable (buffer);
  GST_BUFFER_PTS (buffer) = time;
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  if (first)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  gst_quad_src_pad_enqueue (
      self->host->pads[stream->media], g_steal_pointer (&buffer), stream->caps);
  return GST_FLOW_OK;
}

/* The opener */

static gboolean
start_pipeline (GstQuadConnection *self, GstElement *source)
{
  GstCaps *formats[GST_QUAD_N_MEDIA] = { NULL };

  for (guint media = 0; media < GST_QUAD_N_MEDIA; media++) {
    if (self->host->pads[media])
      formats[media] = gst_quad_src_pad_query_formats (self->host->pads[media]);
  }
  self->intake = gst_quad_intake_new (
      GST_BIN (self->pipeline), source, formats, self->failed_hardware != NULL, receive, self);
  for (guint media = 0; media < GST_QUAD_N_MEDIA; media++)
    gst_clear_caps (&formats[media]);

  GstStateChangeReturn result = gst_element_set_state (self->pipeline, GST_STATE_PAUSED);
  if (result == GST_STATE_CHANGE_FAILURE)
    return FALSE;

  GstClockTime start = host_time (self);
  gst_element_set_base_time (self->pipeline, self->host->base_time + start);
  if (result == GST_STATE_CHANGE_NO_PREROLL) {
    HOLD_LOCK (&self->lock);

    gst_quad_timeline_set_live (&self->timeline, start);
  }
  return gst_element_set_state (self->pipeline, GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE;
}

static gpointer
run_opener (gpointer data)
{
  GstQuadConnection *self = data;
  gchar *reason = NULL;
  GstElement *source = gst_quad_location_open (self->settings, &reason);

  if (source && !start_pipeline (self, source))
    reason = gst_quad_location_advise (self->settings->location, "The source does not start");
  if (reason) {
    HOLD_LOCK (&self->lock);

    fail (self, reason);
  }
  return NULL;
}

/* The owner */

static void
open_pipeline (GstQuadConnection *self)
{
  self->decoder = gst_quad_decoder_watch_new ();
  self->pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  gst_pipeline_use_clock (GST_PIPELINE (self->pipeline), self->host->clock);
  gst_element_set_start_time (self->pipeline, GST_CLOCK_TIME_NONE);
  if (g_atomic_pointer_get (&http_session))
    gst_element_set_context (self->pipeline, http_session);
  gst_bus_set_sync_handler (GST_ELEMENT_BUS (self->pipeline), on_message, self, NULL);
  g_signal_connect (self->pipeline, "deep-element-added", G_CALLBACK (on_element_added), self);
  self->opener = g_thread_new ("quadsrc-open", run_opener, self);
}

static void
close_pipeline (GstQuadConnection *self)
{
  g_clear_pointer (&self->opener, g_thread_join);
  /* Not cleared until the threads that use it have stopped. */
  if (self->intake)
    gst_quad_intake_free (self->intake);
  self->intake = NULL;
  if (self->pipeline)
    keep_http_session (self->pipeline);
  gst_clear_object (&self->pipeline);
  g_clear_pointer (&self->decoder, gst_quad_decoder_watch_free);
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
  close_pipeline (self);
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
    open_pipeline (self);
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
  open_pipeline (self);
}

/* With the lock, until interrupted. */
static void
show_still (GstQuadConnection *self)
{
  while (!self->interrupted) {
    GstBuffer *buffer = gst_buffer_copy (gst_sample_get_buffer (self->only_sample));

    GST_BUFFER_PTS (buffer) = host_time (self) + GST_QUAD_TIMELINE_LEAD;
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
  HOLD_LOCK (&self->lock);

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
  open_pipeline (self);
  return self;
}

void
gst_quad_connection_interrupt (GstQuadConnection *self)
{
  HOLD_LOCK (&self->lock);

  self->interrupted = TRUE;
  release_streams (self);
  g_cond_signal (&self->changed);
}

void
gst_quad_connection_free (GstQuadConnection *self)
{
  gst_quad_connection_interrupt (self);
  close_pipeline (self);
  g_clear_pointer (&self->only_sample, gst_sample_unref);
  g_free (self->missing_decoder);
  g_free (self->failure);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  g_free (self);
}
