#include "plugins/source/arrivals.h"

#define RTP_TIME_OFFSET 4
/* Kept clear of the jitter buffer's latency, as its idea of the usual delay is not quite ours. */
#define MARGIN (20 * GST_MSECOND)
/* A burst comes at twice the usual pace, give or take this. If not, the camera did pause. */
#define BURST_SLACK (100 * GST_MSECOND)
#define LONGEST_HICCUP (5 * GST_SECOND)
/* Bursts that are closer together are the camera's habit, and nothing of them may be lost. */
#define QUIET_TIME (5 * GST_SECOND)
/* The usual delay falls at once, and rises by this part of the time that passes. */
#define RISE 50

/* Only the thread that feeds the jitter buffer uses it. */
typedef struct {
  GstElement *jitter_buffer;
  GstClockTimeDiff tolerance;
  gint clock_rate; /* 0 if it is not known */
  gboolean is_sound;

  /* Of the last packet. */
  guint32 stamp;
  GstClockTime arrival;
  GstClockTime due; /* when it would have come with the usual delay, or NONE */

  GstClockTime burst_start;        /* of the last, or NONE */
  GstClockTimeDiff burst_lateness; /* of its first packet, or 0 if it is over */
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

static void
begin_burst (Arrivals *arrivals, GstClockTimeDiff lateness, GstClockTime now)
{
  gboolean follows_silence = GST_CLOCK_DIFF (arrivals->arrival, now) > lateness / 2;
  gboolean is_rare =
      !GST_CLOCK_TIME_IS_VALID (arrivals->burst_start) || now > arrivals->burst_start + QUIET_TIME;

  arrivals->burst_start = now;
  if (follows_silence && is_rare && lateness < LONGEST_HICCUP)
    arrivals->burst_lateness = lateness;
}

static gboolean
is_catching_up (const Arrivals *arrivals, GstClockTimeDiff lateness, GstClockTime now)
{
  return arrivals->burst_lateness > 0 &&
      GST_CLOCK_DIFF (arrivals->burst_start, now) <
      arrivals->burst_lateness - lateness + BURST_SLACK;
}

static gboolean
is_in_burst (Arrivals *arrivals, GstBuffer *packet, GstClockTime now)
{
  guint8 bytes[4] = { 0 };

  gst_buffer_extract (packet, RTP_TIME_OFFSET, bytes, sizeof bytes);

  guint32 stamp = GST_READ_UINT32_BE (bytes);
  GstClockTimeDiff step = (gint32) (stamp - arrivals->stamp) * GST_SECOND / arrivals->clock_rate;

  arrivals->stamp = stamp;
  arrivals->due = GST_CLOCK_TIME_IS_VALID (arrivals->due)
      ? MAX ((GstClockTimeDiff) arrivals->due + step, 0)
      : now;

  GstClockTimeDiff lateness = GST_CLOCK_DIFF (arrivals->due, now);
  gboolean is_late = lateness > arrivals->tolerance;

  if (is_late && arrivals->burst_lateness == 0)
    begin_burst (arrivals, lateness, now);
  arrivals->arrival = now;
  if (is_late && is_catching_up (arrivals, lateness, now))
    return TRUE;
  arrivals->due += is_late ? lateness : MIN (lateness, MAX (step, 0) / RISE);
  arrivals->burst_lateness = 0;
  return FALSE;
}

static GstPadProbeReturn
stamp_arrival (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Arrivals *arrivals = data;
  GstClockTime now = gst_element_get_current_running_time (arrivals->jitter_buffer);

  if (GST_BUFFER_DTS_IS_VALID (info->data) || !GST_CLOCK_TIME_IS_VALID (now))
    return GST_PAD_PROBE_OK;
  if (arrivals->clock_rate <= 0)
    read_caps (arrivals, pad);

  GstBuffer *packet = info->data = gst_buffer_make_writable (info->data);
  gboolean is_late = arrivals->clock_rate > 0 && is_in_burst (arrivals, packet, now);

  GST_BUFFER_DTS (packet) = is_late ? arrivals->due : now;
  if (is_late && arrivals->is_sound)
    GST_BUFFER_FLAG_SET (packet, GST_BUFFER_FLAG_DROPPABLE);
  return GST_PAD_PROBE_OK;
}

/* A mixer would make time for it by delaying all that follows. It goes only now, as the jitter
 * buffer would wait for a packet that is missing. */
static GstPadProbeReturn
drop_late_sound (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  return GST_BUFFER_FLAG_IS_SET (info->data, GST_BUFFER_FLAG_DROPPABLE) ? GST_PAD_PROBE_DROP
                                                                        : GST_PAD_PROBE_OK;
}

void
gst_quad_arrivals_attach (GstElement *jitter_buffer)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (jitter_buffer, "sink");
  g_autoptr (GstPad) source = gst_element_get_static_pad (jitter_buffer, "src");
  Arrivals *arrivals = g_new (Arrivals, 1);

  *arrivals =
      (Arrivals){ jitter_buffer, .due = GST_CLOCK_TIME_NONE, .burst_start = GST_CLOCK_TIME_NONE };
  gst_pad_add_probe (sink, GST_PAD_PROBE_TYPE_BUFFER, stamp_arrival, arrivals, g_free);
  gst_pad_add_probe (source, GST_PAD_PROBE_TYPE_BUFFER, drop_late_sound, NULL, NULL);
}
