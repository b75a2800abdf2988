#include "ui/media/feed.h"

#include <gst/app/app.h>

#include "ui/media/elements.h"

typedef struct {
  QmFeedFunc next;
  gpointer data;
  GDestroyNotify free_data;
} Feed;

static void
feed_free (gpointer data)
{
  Feed *feed = data;

  feed->free_data (feed->data);
  g_free (feed);
}

static void
on_need_data (GstAppSrc *source, guint length, gpointer data)
{
  Feed *feed = data;
  g_autoptr (GstSample) sample = feed->next (GST_ELEMENT (source), feed->data);

  if (sample)
    gst_app_src_push_sample (source, sample);
  else
    gst_app_src_end_of_stream (source);
}

GstElement *
qm_feed_add (GstBin *bin, QmFeedFunc next, gpointer data, GDestroyNotify free_data, GError **error)
{
  GstElement *source = qm_elements_add (bin, "appsrc", error);
  GstAppSrcCallbacks callbacks = { .need_data = on_need_data };
  Feed feed = { next, data, free_data };

  if (!source) {
    free_data (data);
    return NULL;
  }
  g_object_set (source, "format", GST_FORMAT_TIME, NULL);
  gst_app_src_set_callbacks (
      GST_APP_SRC (source), &callbacks, g_memdup2 (&feed, sizeof feed), feed_free);
  return source;
}

GstSample *
qm_feed_sample_new (GstBuffer *buffer, GstCaps *caps, GstClockTime time, GstClockTime duration)
{
  g_autoptr (GstBuffer) stamped = gst_buffer_copy (buffer);

  /* Keeps @buffer from its pool, which would discard it while the memory is shared. */
  gst_buffer_add_parent_buffer_meta (stamped, buffer);
  GST_BUFFER_PTS (stamped) = time;
  GST_BUFFER_DTS (stamped) = GST_CLOCK_TIME_NONE;
  GST_BUFFER_DURATION (stamped) = duration;
  return gst_sample_new (stamped, caps, NULL, NULL);
}
