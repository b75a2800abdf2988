#include "ui/media/outlet.h"

#include <gst/video/video.h>

#define KEY_FRAME_INTERVAL (500 * G_TIME_SPAN_MILLISECOND)

typedef struct {
  QmOutletFunc function;
  gpointer data;
} Taker;

/* What the pad's probe uses, and so may outlive the outlet. Its references are counted. */
typedef struct {
  GMutex lock;
  GArray *takers;            /* guarded by the lock */
  gint wants_key_frame;      /* atomic */
  gint64 last_key_frame_ask; /* the stream's thread only */
} Stream;

struct _QmOutlet {
  GObject parent;

  GstPad *pad;
  gulong probe;
  Stream *stream;
  gpointer maker;
  GDestroyNotify destroy_maker;
};

G_DEFINE_FINAL_TYPE (QmOutlet, qm_outlet, G_TYPE_OBJECT)

static void
ask_for_key_frame (Stream *stream, GstPad *pad)
{
  gint64 now = g_get_monotonic_time ();

  if (now - stream->last_key_frame_ask < KEY_FRAME_INTERVAL ||
      !g_atomic_int_compare_and_exchange (&stream->wants_key_frame, TRUE, FALSE))
    return;
  stream->last_key_frame_ask = now;
  gst_pad_send_event (
      pad, gst_video_event_new_upstream_force_key_unit (GST_CLOCK_TIME_NONE, TRUE, 0));
}

/* Encoders shift their timestamps, and make up for it in the segment. */
static GstBuffer *
in_running_time (GstPad *pad, GstBuffer *buffer)
{
  g_autoptr (GstEvent) event = gst_pad_get_sticky_event (pad, GST_EVENT_SEGMENT, 0);
  const GstSegment *segment;

  gst_event_parse_segment (event, &segment);

  GstClockTime time =
      gst_segment_to_running_time (segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));

  if (time == GST_BUFFER_PTS (buffer))
    return gst_buffer_ref (buffer);
  buffer = gst_buffer_copy (buffer);
  GST_BUFFER_PTS (buffer) = time;
  GST_BUFFER_DTS (buffer) =
      gst_segment_to_running_time (segment, GST_FORMAT_TIME, GST_BUFFER_DTS (buffer));
  return buffer;
}

/* What an idle quadsrc gives in place of a picture. */
static gboolean
is_blank_frame (GstPad *pad, GstBuffer *buffer)
{
  if (!GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP))
    return FALSE;

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  return caps && gst_structure_has_name (gst_caps_get_structure (caps, 0), "video/x-raw");
}

static GstPadProbeReturn
hand_out (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Stream *stream = data;

  /* Those who asked while this one was on its way need no other. */
  if (!GST_BUFFER_FLAG_IS_SET (info->data, GST_BUFFER_FLAG_DELTA_UNIT))
    g_atomic_int_set (&stream->wants_key_frame, FALSE);
  ask_for_key_frame (stream, pad);

  g_mutex_lock (&stream->lock);
  if (stream->takers->len > 0 && !is_blank_frame (pad, info->data)) {
    g_autoptr (GstBuffer) buffer = in_running_time (pad, info->data);
    g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
    g_autoptr (GstSample) sample = gst_sample_new (buffer, caps, NULL, NULL);

    for (guint i = 0; i < stream->takers->len; i++) {
      const Taker *taker = &g_array_index (stream->takers, Taker, i);

      taker->function (sample, taker->data);
    }
  }
  g_mutex_unlock (&stream->lock);
  return GST_PAD_PROBE_OK;
}

static void
stream_clear (gpointer data)
{
  Stream *stream = data;

  g_array_unref (stream->takers);
  g_mutex_clear (&stream->lock);
}

static void
stream_unref (gpointer stream)
{
  g_atomic_rc_box_release_full (stream, stream_clear);
}

void
qm_outlet_set_pad (QmOutlet *self, GstPad *pad)
{
  if (self->pad)
    gst_pad_remove_probe (self->pad, self->probe);
  gst_object_replace ((GstObject **) &self->pad, GST_OBJECT_CAST (pad));
  if (pad) {
    self->probe = gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, hand_out,
        g_atomic_rc_box_acquire (self->stream), stream_unref);
  }
}

QmOutlet *
qm_outlet_new (GstPad *pad)
{
  QmOutlet *self = g_object_new (QM_TYPE_OUTLET, NULL);

  self->stream = g_atomic_rc_box_new0 (Stream);
  g_mutex_init (&self->stream->lock);
  self->stream->takers = g_array_new (FALSE, FALSE, sizeof (Taker));
  qm_outlet_set_pad (self, pad);
  return self;
}

void
qm_outlet_set_maker (QmOutlet *self, gpointer data, GDestroyNotify destroy)
{
  self->maker = data;
  self->destroy_maker = destroy;
}

void
qm_outlet_subscribe (QmOutlet *self, QmOutletFunc function, gpointer data)
{
  Taker taker = { function, data };

  g_mutex_lock (&self->stream->lock);
  g_array_append_val (self->stream->takers, taker);
  g_mutex_unlock (&self->stream->lock);
}

void
qm_outlet_unsubscribe (QmOutlet *self, QmOutletFunc function, gpointer data)
{
  GArray *takers = self->stream->takers;

  g_mutex_lock (&self->stream->lock);
  for (guint i = takers->len; i-- > 0;) {
    const Taker *taker = &g_array_index (takers, Taker, i);

    if (taker->function == function && taker->data == data)
      g_array_remove_index (takers, i);
  }
  g_mutex_unlock (&self->stream->lock);
}

void
qm_outlet_request_key_frame (QmOutlet *self)
{
  g_atomic_int_set (&self->stream->wants_key_frame, TRUE);
}

static void
qm_outlet_finalize (GObject *object)
{
  QmOutlet *self = QM_OUTLET (object);

  qm_outlet_set_pad (self, NULL);
  stream_unref (self->stream);
  if (self->destroy_maker)
    self->destroy_maker (self->maker);
  G_OBJECT_CLASS (qm_outlet_parent_class)->finalize (object);
}

static void
qm_outlet_class_init (QmOutletClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = qm_outlet_finalize;
}

static void
qm_outlet_init (QmOutlet *self)
{
}
