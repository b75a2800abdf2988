#include "ui/media/resampler.h"

#include <gst/audio/audio.h>

/* From one buffer to the next. More is a break, as it is to GStreamer's sinks. */
#define MAX_JITTER ((GstClockTimeDiff) (40 * GST_MSECOND))

/* The resampler is given counted times, and the difference is added to what it makes. Only the
 * stream's thread uses this. */
typedef struct {
  GstAudioInfo info;
  GstClockTime start; /* of the count, or NONE */
  guint64 n_frames;
  GstClockTimeDiff skew;
} Count;

static GstPadProbeReturn
on_event (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Count *count = data;
  GstCaps *caps;

  if (GST_EVENT_TYPE (info->data) == GST_EVENT_CAPS) {
    gst_event_parse_caps (info->data, &caps);
    gst_audio_info_from_caps (&count->info, caps);
    count->start = GST_CLOCK_TIME_NONE;
  }
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
on_input (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Count *count = data;

  if (count->info.bpf == 0 || !GST_BUFFER_PTS_IS_VALID (info->data))
    return GST_PAD_PROBE_OK;

  GstBuffer *buffer = info->data = gst_buffer_make_writable (info->data);
  GstClockTime counted =
      count->start + GST_FRAMES_TO_CLOCK_TIME (count->n_frames, count->info.rate);
  GstClockTimeDiff skew = GST_CLOCK_DIFF (counted, GST_BUFFER_PTS (buffer));

  if (!GST_CLOCK_TIME_IS_VALID (count->start) || GST_BUFFER_IS_DISCONT (buffer) ||
      ABS (skew - count->skew) > MAX_JITTER) {
    /* The skew stays for what the resampler still holds. */
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
    count->start = GST_BUFFER_PTS (buffer);
    count->n_frames = 0;
  } else {
    GST_BUFFER_PTS (buffer) = counted;
    count->skew = skew;
  }
  count->n_frames += gst_buffer_get_size (buffer) / count->info.bpf;
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
on_output (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Count *count = data;

  if (GST_BUFFER_IS_DISCONT (info->data))
    count->skew = 0;
  if (count->skew != 0 && GST_BUFFER_PTS_IS_VALID (info->data)) {
    GstBuffer *buffer = info->data = gst_buffer_make_writable (info->data);

    GST_BUFFER_PTS (buffer) = MAX ((GstClockTimeDiff) GST_BUFFER_PTS (buffer) + count->skew, 0);
  }
  return GST_PAD_PROBE_OK;
}

void
qm_resampler_keep_times (GstElement *audioresample)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (audioresample, "sink");
  g_autoptr (GstPad) source = gst_element_get_static_pad (audioresample, "src");
  Count *count = g_new0 (Count, 1);

  g_object_set_data_full (G_OBJECT (audioresample), "quadmeet-count", count, g_free);
  gst_pad_add_probe (sink, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_event, count, NULL);
  gst_pad_add_probe (sink, GST_PAD_PROBE_TYPE_BUFFER, on_input, count, NULL);
  gst_pad_add_probe (source, GST_PAD_PROBE_TYPE_BUFFER, on_output, count, NULL);
}
