#include "plugins/source/arrivals.h"

#define RTP_TIME_OFFSET 4
/* Kept clear of the jitter buffer's latency, as its idea of the usual delay is not quite ours. */
#define MARGIN (20 * GST_MSECOND)
/* Packets that go on being late for longer are no burst: the camera did pause. */
#define LONGEST_BURST (500 * GST_MSECOND)
#define LONGEST_HICCUP (5 * GST_SECOND)
/* The usual delay falls at once, and rises by this part of the time that passes. */
#define RISE 50
/* A mixer follows times that slide by this part, and can be left this far behind. */
#define GENTLE_SLIDE 200
#define MAX_SLIP (20 * GST_MSECOND)

/* Where a stream's next packet is expected. */
typedef struct {
  guint32 stamp;
  GstClockTime time; /* NONE before the first packet */
} Cursor;

typedef struct {
  GstElement *jitter_buffer;

  /* Set by the first packet. */
  GstClockTimeDiff tolerance;
  gint clock_rate; /* 0 if it is not known */
  gboolean is_sound;

  /* The sink pad's thread only. */
  gboolean has_begun;
  Cursor due;               /* with the usual delay */
  GstClockTime burst_start; /* NONE outside a burst */

  /* The source pad's thread only. */
  Cursor heard;
} Arrivals;

static void
read_caps (Arrivals *arrivals, GstPad *pad)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  guint latency;

  if (!caps)
    return;

  const GstStructure *format = gst_caps_get_structure (caps, 0);

  g_object_get (arrivals->jitter_buffer, "latency", &latency, NULL);
  arrivals->tolerance = latency * GST_MSECOND - MARGIN;
  arrivals->is_sound = g_strcmp0 (gst_structure_get_string (format, "media"), "audio") == 0;
  gst_structure_get_int (format, "clock-rate", &arrivals->clock_rate);
}

/* Moves @cursor on to @packet, or to @first_time if that is the first. Returns by how much. */
static GstClockTimeDiff
advance (Cursor *cursor, GstBuffer *packet, gint clock_rate, GstClockTime first_time)
{
  guint8 bytes[4] = { 0 };

  gst_buffer_extract (packet, RTP_TIME_OFFSET, bytes, sizeof bytes);

  GstClockTimeDiff step =
      (gint32) (GST_READ_UINT32_BE (bytes) - cursor->stamp) * GST_SECOND / clock_rate;

  cursor->stamp = GST_READ_UINT32_BE (bytes);
  if (!GST_CLOCK_TIME_IS_VALID (cursor->time)) {
    cursor->time = first_time;
    return 0;
  }
  cursor->time = MAX ((GstClockTimeDiff) cursor->time + step, 0);
  return MAX (step, 0);
}

static gboolean
is_in_burst (Arrivals *arrivals, GstBuffer *packet, GstClockTime now)
{
  GstClockTimeDiff step = advance (&arrivals->due, packet, arrivals->clock_rate, now);
  GstClockTimeDiff lateness = GST_CLOCK_DIFF (arrivals->due.time, now);

  arrivals->burst_start = MIN (arrivals->burst_start, now);
  if (lateness <= arrivals->tolerance)
    arrivals->due.time += MIN (lateness, step / RISE);
  else if (lateness > LONGEST_HICCUP || now - arrivals->burst_start > LONGEST_BURST)
    arrivals->due.time = now;
  else
    return TRUE;
  arrivals->burst_start = GST_CLOCK_TIME_NONE;
  return FALSE;
}

static GstPadProbeReturn
stamp_arrival (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Arrivals *arrivals = data;
  GstClockTime now = gst_element_get_current_running_time (arrivals->jitter_buffer);

  if (!arrivals->has_begun)
    read_caps (arrivals, pad);
  arrivals->has_begun = TRUE;
  if (GST_BUFFER_DTS_IS_VALID (info->data) || !GST_CLOCK_TIME_IS_VALID (now))
    return GST_PAD_PROBE_OK;

  GstBuffer *packet = info->data = gst_buffer_make_writable (info->data);
  gboolean is_late = arrivals->clock_rate > 0 && is_in_burst (arrivals, packet, now);

  GST_BUFFER_DTS (packet) = is_late ? arrivals->due.time : now;
  if (is_late)
    GST_BUFFER_FLAG_SET (packet, GST_BUFFER_FLAG_DROPPABLE);
  return GST_PAD_PROBE_OK;
}

/* The jitter buffer's times slide fast in its first seconds, if the first packet was a slow one. */
static gboolean
has_slipped (Arrivals *arrivals, GstBuffer *packet)
{
  GstClockTime time = GST_BUFFER_PTS (packet);
  GstClockTimeDiff most =
      advance (&arrivals->heard, packet, arrivals->clock_rate, time) / GENTLE_SLIDE;
  GstClockTimeDiff slip = GST_CLOCK_DIFF (arrivals->heard.time, time);
  gboolean is_too_far = ABS (slip) > MAX_SLIP;

  arrivals->heard.time += is_too_far ? slip : CLAMP (slip, -most, most);
  return is_too_far;
}

/* Keeps a mixer from delaying the sound for half a minute, which it would do to fit all of it in.
 * Late packets go only now, as the jitter buffer would wait for one that is missing. */
static GstPadProbeReturn
cut_sound (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Arrivals *arrivals = data;

  if (!arrivals->is_sound || arrivals->clock_rate <= 0 || !GST_BUFFER_PTS_IS_VALID (info->data))
    return GST_PAD_PROBE_OK;
  if (GST_BUFFER_FLAG_IS_SET (info->data, GST_BUFFER_FLAG_DROPPABLE))
    return GST_PAD_PROBE_DROP;
  if (has_slipped (arrivals, info->data)) {
    info->data = gst_buffer_make_writable (info->data);
    GST_BUFFER_FLAG_SET (info->data, GST_BUFFER_FLAG_DISCONT);
  }
  return GST_PAD_PROBE_OK;
}

void
gst_quad_arrivals_attach (GstElement *jitter_buffer)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (jitter_buffer, "sink");
  g_autoptr (GstPad) source = gst_element_get_static_pad (jitter_buffer, "src");
  Arrivals *arrivals = g_new0 (Arrivals, 1);

  arrivals->jitter_buffer = jitter_buffer;
  arrivals->due.time = arrivals->heard.time = arrivals->burst_start = GST_CLOCK_TIME_NONE;
  g_object_set_data_full (G_OBJECT (jitter_buffer), "quadsrc-arrivals", arrivals, g_free);
  gst_pad_add_probe (sink, GST_PAD_PROBE_TYPE_BUFFER, stamp_arrival, arrivals, NULL);
  gst_pad_add_probe (source, GST_PAD_PROBE_TYPE_BUFFER, cut_sound, arrivals, NULL);
}
