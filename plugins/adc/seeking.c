#include "plugins/adc/seeking.h"

#include <math.h>

static GstClockTime
bytes_to_time (const QmInputSettings *settings, guint64 bytes)
{
  return gst_util_uint64_scale (
      bytes / qm_sample_format_size (settings->format), GST_SECOND, settings->sample_rate);
}

static gint64
time_to_bytes (const QmInputSettings *settings, gint64 time)
{
  if (time < 0)
    return -1;
  return gst_util_uint64_scale (time, settings->sample_rate, GST_SECOND) *
      qm_sample_format_size (settings->format);
}

void
gst_quad_adc_segment_to_time (const QmInputSettings *settings, GstSegment *segment)
{
  GstSegment bytes = *segment;

  gst_segment_init (segment, GST_FORMAT_TIME);
  if (bytes.format != GST_FORMAT_BYTES)
    return;
  segment->rate = fabs (bytes.rate);
  segment->start = segment->time = segment->position = bytes_to_time (settings, bytes.start);
}

gboolean
gst_quad_adc_seek_bytes (GstPad *sinkpad, const QmInputSettings *settings, GstEvent *seek)
{
  GstSeekType start_type, stop_type;
  GstSeekFlags flags;
  GstFormat format;
  gint64 start, stop;
  gdouble rate;
  GstEvent *in_bytes;

  gst_event_parse_seek (seek, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  if (format != GST_FORMAT_TIME || rate <= 0 || start_type == GST_SEEK_TYPE_END ||
      stop_type == GST_SEEK_TYPE_END || !(flags & GST_SEEK_FLAG_FLUSH) ||
      flags & GST_SEEK_FLAG_SEGMENT)
    return FALSE;

  in_bytes = gst_event_new_seek (rate, GST_FORMAT_BYTES, flags, start_type,
      time_to_bytes (settings, start), stop_type, time_to_bytes (settings, stop));
  gst_event_set_seqnum (in_bytes, gst_event_get_seqnum (seek));
  return gst_pad_push_event (sinkpad, in_bytes);
}

gboolean
gst_quad_adc_query_duration (GstPad *sinkpad, const QmInputSettings *settings, GstQuery *query)
{
  GstFormat format;
  gint64 size;

  gst_query_parse_duration (query, &format, NULL);
  if (format != GST_FORMAT_TIME ||
      !gst_pad_peer_query_duration (sinkpad, GST_FORMAT_BYTES, &size) || size < 0)
    return FALSE;
  gst_query_set_duration (query, format, bytes_to_time (settings, size));
  return TRUE;
}

gboolean
gst_quad_adc_query_seeking (GstPad *sinkpad, const QmInputSettings *settings, GstQuery *query)
{
  g_autoptr (GstQuery) in_bytes = gst_query_new_seeking (GST_FORMAT_BYTES);
  gboolean seekable;
  GstFormat format;
  gint64 end;

  gst_query_parse_seeking (query, &format, NULL, NULL, NULL);
  if (format != GST_FORMAT_TIME || !gst_pad_peer_query (sinkpad, in_bytes))
    return FALSE;
  gst_query_parse_seeking (in_bytes, NULL, &seekable, NULL, &end);
  gst_query_set_seeking (
      query, format, seekable, 0, end < 0 ? -1 : (gint64) bytes_to_time (settings, end));
  return TRUE;
}
