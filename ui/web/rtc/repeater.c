#include "ui/web/rtc/repeater.h"

#define INTERVAL_MS 150
#define INTERVAL (INTERVAL_MS * G_TIME_SPAN_MILLISECOND)
#define LONGEST_GAP (4 * G_TIME_SPAN_SECOND)

typedef struct {
  QmOutlet *pictures;
  GstPad *pad;
  guint timer;

  GMutex lock;        /* guards the rest, and is held while pushing */
  GstBuffer *picture; /* the latest */
  gint64 arrival;     /* of that */
} Repeater;

static void
take_sample (GstSample *sample, gpointer data)
{
  Repeater *self = data;
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (self->pad);

  if (!GST_BUFFER_PTS_IS_VALID (gst_sample_get_buffer (sample)))
    return;
  if (caps != gst_sample_get_caps (sample))
    gst_pad_push_event (self->pad, gst_event_new_caps (gst_sample_get_caps (sample)));
  if (!self->picture) {
    GstSegment segment;

    gst_segment_init (&segment, GST_FORMAT_TIME);
    gst_pad_push_event (self->pad, gst_event_new_segment (&segment));
  }
  gst_buffer_replace (&self->picture, gst_sample_get_buffer (sample));
  self->arrival = g_get_monotonic_time ();
  gst_pad_push (self->pad, gst_buffer_ref (self->picture));
}

static gboolean
repeat (gpointer data)
{
  Repeater *self = data;
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GTimeSpan gap = g_get_monotonic_time () - self->arrival;

  if (self->picture && gap > INTERVAL && gap < LONGEST_GAP) {
    GstBuffer *again = gst_buffer_copy (self->picture);

    /* Dated back, so that a picture that is on its way still comes after it. */
    GST_BUFFER_PTS (again) += (gap - INTERVAL) * GST_USECOND;
    gst_pad_push (self->pad, again);
  }
  return G_SOURCE_CONTINUE;
}

static void
repeater_free (gpointer data)
{
  Repeater *self = data;

  g_source_remove (self->timer);
  qm_outlet_unsubscribe (self->pictures, take_sample, self);
  g_object_unref (self->pictures);
  gst_object_unref (self->pad);
  gst_clear_buffer (&self->picture);
  g_mutex_clear (&self->lock);
  g_free (self);
}

QmOutlet *
qm_repeater_new (QmOutlet *pictures)
{
  Repeater *self = g_new (Repeater, 1);

  *self =
      (Repeater){ g_object_ref (pictures), gst_object_ref_sink (gst_pad_new ("src", GST_PAD_SRC)),
        g_timeout_add (INTERVAL_MS, repeat, self) };
  g_mutex_init (&self->lock);
  gst_pad_set_active (self->pad, TRUE);
  gst_pad_push_event (self->pad, gst_event_new_stream_start ("repeater"));

  QmOutlet *outlet = qm_outlet_new (self->pad);

  qm_outlet_set_maker (outlet, self, repeater_free);
  qm_outlet_subscribe (pictures, take_sample, self);
  return outlet;
}
