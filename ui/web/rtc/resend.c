#include "ui/web/rtc/resend.h"

/* Each probe runs in one thread, and moves the atomic allowance in one direction. */

static GstPadProbeReturn
earn (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  gint *allowance = data;
  gint n_packets =
      info->type & GST_PAD_PROBE_TYPE_BUFFER_LIST ? (gint) gst_buffer_list_length (info->data) : 1;
  gint missing = QM_RESEND_BURST - g_atomic_int_get (allowance);

  g_atomic_int_add (allowance, MIN (n_packets, missing));
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
spend (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  gint *allowance = data;

  if (!gst_event_has_name (info->data, "GstRTPRetransmissionRequest"))
    return GST_PAD_PROBE_OK;
  if (g_atomic_int_get (allowance) <= 0)
    return GST_PAD_PROBE_DROP;
  g_atomic_int_add (allowance, -1);
  return GST_PAD_PROBE_OK;
}

void
qm_resend_limit (GstElement *sender)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (sender, "sink");
  g_autoptr (GstPad) source = gst_element_get_static_pad (sender, "src");
  gint *allowance = g_atomic_rc_box_new (gint);

  *allowance = QM_RESEND_BURST;
  gst_pad_add_probe (sink, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST, earn,
      g_atomic_rc_box_acquire (allowance), g_atomic_rc_box_release);
  gst_pad_add_probe (
      source, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, spend, allowance, g_atomic_rc_box_release);
}

static void
stop_asking (GstElement *rtpbin, GstElement *jitter_buffer)
{
  g_object_set (jitter_buffer, "do-retransmission", FALSE, NULL);
}

void
qm_resend_never_ask (GstElement *rtpbin)
{
  /* After webrtcbin, which turns it on. */
  g_signal_connect_after (rtpbin, "new-jitterbuffer", G_CALLBACK (stop_asking), NULL);
}
