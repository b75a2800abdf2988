#include "ui/room/stills/projector.h"

#include <gst/video/video.h>

#include "ui/media/branch.h"

/* About as long after its timestamp as the mixer makes a frame, so that a screen can change between
 * the two and lose little. */
#define DELAY (QM_ROOM_LATENCY / 2)

struct _QmProjector {
  GstPad *pad;
  GThread *thread;
  GAsyncQueue *news; /* frames, and at last the projector itself */
};

static void
send (GstPad *pad, GstSample *frame, GstClockTime time, GstClockTime end)
{
  GstBuffer *buffer = gst_buffer_copy (gst_sample_get_buffer (frame));

  GST_BUFFER_PTS (buffer) = time;
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  GST_BUFFER_DURATION (buffer) = end - time;
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT);
  gst_pad_push (pad, buffer);
}

static GstClockTime
time_of (const GstVideoInfo *info, guint64 number)
{
  return gst_util_uint64_scale (number, info->fps_d * GST_SECOND, info->fps_n);
}

/* Returns the next news. */
static gpointer
repeat (QmProjector *projector, GstSample *frame, GstClockTime *end)
{
  GstVideoInfo info;
  GstSegment segment;

  gst_video_info_from_caps (&info, gst_sample_get_caps (frame));
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_push_event (projector->pad, gst_event_new_caps (gst_sample_get_caps (frame)));
  gst_pad_push_event (projector->pad, gst_event_new_segment (&segment));

  for (;;) {
    GstClockTime now = qm_room_time ();
    /* Frames that a stall has made too late are left out. */
    GstClockTime from = MAX (*end, now - MIN (now, 2 * QM_ROOM_LATENCY));
    guint64 number = gst_util_uint64_scale_ceil (from, info.fps_n, info.fps_d * GST_SECOND);
    GstClockTime time = time_of (&info, number), due = MAX (time + DELAY, now);
    gpointer news = g_async_queue_timeout_pop (projector->news, (due - now) / GST_USECOND);

    if (news)
      return news;
    *end = time_of (&info, number + 1);
    send (projector->pad, frame, time, *end);
  }
}

static gpointer
run (gpointer data)
{
  QmProjector *projector = data;
  GstClockTime end = 0;

  gst_pad_push_event (projector->pad, gst_event_new_stream_start ("still"));
  for (gpointer news = g_async_queue_pop (projector->news); news != projector;) {
    g_autoptr (GstSample) frame = news;

    news = repeat (projector, frame, &end);
  }
  return NULL;
}

QmProjector *
qm_projector_new (void)
{
  QmProjector *projector = g_new (QmProjector, 1);

  projector->pad = gst_object_ref_sink (gst_pad_new ("src", GST_PAD_SRC));
  projector->news = g_async_queue_new ();
  gst_pad_set_active (projector->pad, TRUE);
  projector->thread = g_thread_new ("projector", run, projector);
  return projector;
}

void
qm_projector_free (QmProjector *projector)
{
  g_async_queue_push (projector->news, projector);
  g_thread_join (projector->thread);
  g_async_queue_unref (projector->news);
  gst_pad_set_active (projector->pad, FALSE);
  gst_object_unref (projector->pad);
  g_free (projector);
}

GstPad *
qm_projector_get_pad (QmProjector *projector)
{
  return projector->pad;
}

void
qm_projector_set_frame (QmProjector *projector, GstSample *frame)
{
  g_async_queue_push (projector->news, gst_sample_ref (frame));
}
