#include "ui/room/sound/dsp.h"

#include "ui/media/elements.h"

#define BLOCK_SIZE (QM_DSP_BLOCK * sizeof (gint16))
#define BLOCK_TIME (10 * GST_MSECOND)
#define CAPS "audio/x-raw,format=S16LE,layout=interleaved,rate=48000,channels=1"
/* In frames, as measured. */
#define BASE_DELAY 45
#define ECHO_DELAY 337
#define NOISE_DELAY 288

struct _QmDsp {
  GstElement *bin;
  GstPad *played, *heard; /* the sink pads of the probe and the processor */
  guint delay;
  GstClockTime time;
  gint16 *result;
};

static GstPadProbeReturn
keep_result (GstPad *pad, GstPadProbeInfo *info, gpointer dsp)
{
  gst_buffer_extract (info->data, 0, ((QmDsp *) dsp)->result, BLOCK_SIZE);
  return GST_PAD_PROBE_DROP;
}

static GstPadProbeReturn
discard (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  return GST_PAD_PROBE_DROP;
}

static GstPadProbeReturn
keep_query (GstPad *pad, GstPadProbeInfo *info, gpointer query)
{
  gst_query_replace (query, info->data);
  return GST_PAD_PROBE_HANDLED;
}

/* webrtcechoprobe gives nothing until it knows the latency. It then makes a query, which the one in
 * GStreamer 1.22 never frees. */
static void
tell_latency (GstElement *probe)
{
  g_autoptr (GstPad) source = gst_element_get_static_pad (probe, "src");
  g_autoptr (GstQuery) query = NULL;
  gulong id =
      gst_pad_add_probe (source, GST_PAD_PROBE_TYPE_QUERY_UPSTREAM, keep_query, &query, NULL);

  gst_pad_send_event (source, gst_event_new_latency (0));
  gst_pad_remove_probe (source, id);
  if (query && GST_MINI_OBJECT_REFCOUNT_VALUE (query) > 1)
    gst_query_unref (query);
}

/* Starts a stream into @element, and returns its sink pad. What comes out goes to @take. */
static GstPad *
open_stream (QmDsp *dsp, GstElement *element, GstPadProbeCallback take)
{
  GstPad *sink = gst_element_get_static_pad (element, "sink");
  g_autoptr (GstPad) source = gst_element_get_static_pad (element, "src");
  g_autoptr (GstCaps) caps = gst_caps_from_string (CAPS);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_add_probe (source, GST_PAD_PROBE_TYPE_BUFFER, take, dsp, NULL);
  gst_pad_send_event (sink, gst_event_new_stream_start (GST_OBJECT_NAME (element)));
  gst_pad_send_event (sink, gst_event_new_caps (caps));
  gst_pad_send_event (sink, gst_event_new_segment (&segment));
  return sink;
}

QmDsp *
qm_dsp_new (gboolean cancel_echo, gboolean suppress_noise, GError **error)
{
  g_autoptr (GstElement) bin = gst_object_ref_sink (gst_bin_new (NULL));
  GstElement *probe = qm_elements_add (GST_BIN (bin), "webrtcechoprobe", error);
  GstElement *processor = probe ? qm_elements_add (GST_BIN (bin), "webrtcdsp", error) : NULL;

  if (!processor)
    return NULL;

  QmDsp *dsp = g_new0 (QmDsp, 1);

  /* Gain control would undo the volume keys. */
  g_object_set (processor, "probe", GST_OBJECT_NAME (probe), "echo-cancel", cancel_echo,
      "noise-suppression", suppress_noise, "gain-control", FALSE, NULL);
  gst_element_set_state (bin, GST_STATE_PLAYING);
  dsp->delay = BASE_DELAY + (cancel_echo ? ECHO_DELAY : 0) + (suppress_noise ? NOISE_DELAY : 0);
  dsp->bin = g_steal_pointer (&bin);
  if (cancel_echo) {
    dsp->played = open_stream (dsp, probe, discard);
    tell_latency (probe);
  }
  dsp->heard = open_stream (dsp, processor, keep_result);
  return dsp;
}

void
qm_dsp_free (QmDsp *dsp)
{
  gst_element_set_state (dsp->bin, GST_STATE_NULL);
  gst_clear_object (&dsp->played);
  gst_object_unref (dsp->heard);
  gst_object_unref (dsp->bin);
  g_free (dsp);
}

guint
qm_dsp_get_delay (const QmDsp *dsp)
{
  return dsp->delay;
}

static void
push (QmDsp *dsp, GstPad *pad, const gint16 *samples)
{
  GstBuffer *buffer = gst_buffer_new_memdup (samples, BLOCK_SIZE);

  GST_BUFFER_PTS (buffer) = dsp->time;
  gst_pad_chain (pad, buffer);
}

void
qm_dsp_process (QmDsp *dsp, const gint16 *played, gint16 *heard)
{
  dsp->result = heard;
  if (dsp->played)
    push (dsp, dsp->played, played);
  push (dsp, dsp->heard, heard);
  dsp->time += BLOCK_TIME;
}
