/* Gives each buffer its time on the host's clock, and hands it over when it is due. */

#include "plugins/source/connection-private.h"

/* A live source that is further behind is opened again, which empties its buffers. */
#define MAX_BACKLOG (3 * GST_SECOND)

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
  gst_quad_connection_post (self, GST_QUAD_MEDIA_VIDEO, news);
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
    return gst_quad_connection_get_time (self);

  /* Some decoders, such as that for GIF, stamp every frame 0. */
  if (timed && (GST_BUFFER_PTS (buffer) > 0 || time == 0))
    time = gst_segment_to_running_time (&stream->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
  if (!GST_CLOCK_TIME_IS_VALID (time))
    return time;
  if (!GST_CLOCK_TIME_IS_VALID (duration) || duration == 0)
    duration = gst_util_uint64_scale_int (GST_SECOND, hint->fps_d, hint->fps_n);
  stream->next_time = time + duration;
  return gst_quad_timeline_place (
      &self->timeline, stream->media, time, duration, gst_quad_connection_get_time (self));
}

/* Lets go of the lock meanwhile. */
static void
wait_until_due (GstQuadConnection *self, GstClockTime time)
{
  GstClockTime lead = self->timeline.live ? 0 : GST_QUAD_TIMELINE_LEAD;

  if (self->closing || time <= gst_quad_connection_get_time (self) + lead)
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
    gst_quad_connection_fail (
        self, g_strdup ("The stream arrives too slowly. Lower its size, rate or bit rate."));
}

GstFlowReturn
gst_quad_connection_receive (GstQuadStream *stream, GstBuffer *taken, gpointer data)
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

  QM_HOLD_MUTEX (&self->lock);

  gst_quad_timeline_add_latency (&self->timeline, latency);
  GstClockTime time = place (self, stream, buffer);
  if (!GST_CLOCK_TIME_IS_VALID (time))
    return GST_FLOW_OK;

  wait_until_due (self, time);
  if (self->closing)
    return GST_FLOW_FLUSHING;
  if (unused && self->missing_decoder) {
    gst_quad_connection_fail (self,
        g_strdup_printf ("There is no %s. Install its GStreamer plugin.", self->missing_decoder));
    return GST_FLOW_OK;
  }
  note_buffer (self, stream, buffer);
  if (unused)
    return GST_FLOW_OK;

  gboolean is_break = first || GST_BUFFER_IS_DISCONT (buffer);

  if (stream->media == GST_QUAD_MEDIA_AUDIO)
    is_break = gst_quad_timeline_breaks_sound (
        &self->timeline, time, GST_BUFFER_DURATION (buffer), is_break);
  buffer = gst_buffer_make_writable (buffer);
  GST_BUFFER_PTS (buffer) = time;
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  if (is_break)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  gst_quad_src_pad_enqueue (
      self->host->pads[stream->media], g_steal_pointer (&buffer), stream->caps);
  return GST_FLOW_OK;
}
