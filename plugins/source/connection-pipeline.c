/* Opens and closes the private pipeline, and notes what its elements say. */

#include <gst/pbutils/pbutils.h>

#include "plugins/source/connection-private.h"
#include "plugins/source/doze.h"
#include "plugins/source/gstquadsampler.h"
#include "plugins/source/location.h"

#define NO_WRITER "Nothing is written to the FIFO. Start the program that feeds it."
#define NO_SIGNAL "There is no signal. Check the cable, and the rate, format and standard."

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
    gst_quad_connection_post (
        self, GST_QUAD_MEDIA_AUDIO, gst_structure_copy (gst_message_get_structure (message)));
  }

  g_mutex_lock (&self->lock);
  if (reason) {
    gst_quad_connection_fail (self, reason);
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
  QM_HOLD_MUTEX (&self->lock);

  self->expects_video |= self->host->pads[GST_QUAD_MEDIA_VIDEO] && g_strcmp0 (media, "video") == 0;
  return TRUE;
}

/* A board lives as long as it gives samples, whether or not they hold a picture. */
static GstPadProbeReturn
on_samples (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstQuadConnection *self = data;
  QM_HOLD_MUTEX (&self->lock);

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

static gboolean
start_pipeline (GstQuadConnection *self, GstElement *source)
{
  GstCaps *formats[GST_QUAD_N_MEDIA] = { NULL };

  for (guint media = 0; media < GST_QUAD_N_MEDIA; media++) {
    if (self->host->pads[media])
      formats[media] = gst_quad_src_pad_query_formats (self->host->pads[media]);
  }
  self->intake = gst_quad_intake_new (GST_BIN (self->pipeline), source, formats,
      self->failed_hardware != NULL, gst_quad_connection_receive, self);
  for (guint media = 0; media < GST_QUAD_N_MEDIA; media++)
    gst_clear_caps (&formats[media]);

  GstStateChangeReturn result = gst_element_set_state (self->pipeline, GST_STATE_PAUSED);
  if (result == GST_STATE_CHANGE_FAILURE)
    return FALSE;

  GstClockTime start = gst_quad_connection_get_time (self);
  gst_element_set_base_time (self->pipeline, self->host->base_time + start);
  if (result == GST_STATE_CHANGE_NO_PREROLL) {
    QM_HOLD_MUTEX (&self->lock);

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
    QM_HOLD_MUTEX (&self->lock);

    gst_quad_connection_fail (self, reason);
  }
  return NULL;
}

void
gst_quad_connection_open_pipeline (GstQuadConnection *self)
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

void
gst_quad_connection_close_pipeline (GstQuadConnection *self)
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
