#include "ui/media/cutoff.h"

/* A file with no frame in it does not play. */
#define SHORTEST (100 * GST_MSECOND)

typedef struct {
  QmCutoff *cutoff;
  GstPad *pad;
  gulong probe;
  GstClockTime position; /* lock */
  gboolean ended;        /* lock */
} Stream;

struct _QmCutoff {
  GPtrArray *streams;
  GMutex lock;      /* no other is taken under it */
  GstClockTime end; /* lock */
};

static GstClockTime
running_time (GstPad *pad, GstBuffer *buffer)
{
  g_autoptr (GstEvent) event = gst_pad_get_sticky_event (pad, GST_EVENT_SEGMENT, 0);
  const GstSegment *segment;

  if (!event)
    return GST_CLOCK_TIME_NONE;
  gst_event_parse_segment (event, &segment);
  return gst_segment_to_running_time (segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
}

/* Moves the stream on, or ends it. FALSE once it has ended. */
static gboolean
admit (Stream *stream, GstBuffer *buffer)
{
  GstClockTime start = running_time (stream->pad, buffer);
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&stream->cutoff->lock);

  if (GST_CLOCK_TIME_IS_VALID (start) && !stream->ended) {
    stream->ended = start >= stream->cutoff->end && stream->position > 0;
    if (!stream->ended)
      stream->position =
          start + (GST_BUFFER_DURATION_IS_VALID (buffer) ? GST_BUFFER_DURATION (buffer) : 1);
  }
  return !stream->ended;
}

/* Late buffers are dropped, not refused: upstream must run on until the other streams end too. */
static GstPadProbeReturn
on_data (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Stream *stream = data;
  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);

  if (info->type & GST_PAD_PROBE_TYPE_BUFFER) {
    if (admit (stream, GST_PAD_PROBE_INFO_BUFFER (info)))
      return GST_PAD_PROBE_OK;
    if (!GST_PAD_IS_EOS (peer))
      gst_pad_send_event (peer, gst_event_new_eos ());
    return GST_PAD_PROBE_DROP;
  }

  if (GST_EVENT_TYPE (GST_PAD_PROBE_INFO_EVENT (info)) == GST_EVENT_EOS) {
    g_mutex_lock (&stream->cutoff->lock);
    stream->ended = TRUE;
    g_mutex_unlock (&stream->cutoff->lock);
  }
  return GST_PAD_IS_EOS (peer) ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

static gboolean
watch (GstElement *output, GstPad *sink, gpointer data)
{
  QmCutoff *cutoff = data;
  Stream *stream = g_new0 (Stream, 1);

  stream->cutoff = cutoff;
  stream->pad = gst_pad_get_peer (sink);
  stream->probe = gst_pad_add_probe (stream->pad,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_data, stream, NULL);
  g_ptr_array_add (cutoff->streams, stream);
  return TRUE;
}

static void
stream_free (gpointer data)
{
  Stream *stream = data;

  gst_pad_remove_probe (stream->pad, stream->probe);
  gst_object_unref (stream->pad);
  g_free (stream);
}

QmCutoff *
qm_cutoff_new (GstElement *output)
{
  QmCutoff *cutoff = g_new0 (QmCutoff, 1);

  g_mutex_init (&cutoff->lock);
  cutoff->end = GST_CLOCK_TIME_NONE;
  cutoff->streams = g_ptr_array_new_with_free_func (stream_free);
  gst_element_foreach_sink_pad (output, watch, cutoff);
  return cutoff;
}

void
qm_cutoff_free (QmCutoff *cutoff)
{
  g_ptr_array_unref (cutoff->streams);
  g_mutex_clear (&cutoff->lock);
  g_free (cutoff);
}

static GstClockTime
furthest_position (QmCutoff *cutoff)
{
  GstClockTime position = 0;

  for (guint i = 0; i < cutoff->streams->len; i++)
    position = MAX (position, ((Stream *) cutoff->streams->pdata[i])->position);
  return position;
}

void
qm_cutoff_end_at (QmCutoff *cutoff, GstClockTime time)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&cutoff->lock);

  cutoff->end = MIN (cutoff->end, time);
}

void
qm_cutoff_end_now (QmCutoff *cutoff)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&cutoff->lock);
  GstClockTime furthest = furthest_position (cutoff);

  cutoff->end = MIN (cutoff->end, MAX (furthest, SHORTEST));
}

GstClockTime
qm_cutoff_get_position (QmCutoff *cutoff)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&cutoff->lock);
  GstClockTime position = furthest_position (cutoff);

  for (guint i = 0; i < cutoff->streams->len; i++) {
    const Stream *stream = cutoff->streams->pdata[i];

    if (!stream->ended)
      position = MIN (position, stream->position);
  }
  return position;
}
