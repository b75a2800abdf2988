#include "ui/phone/media/coder.h"

struct _QmCoder {
  QmBranch *branch;
  GstPad *in, *out;     /* ours, with no element */
  GstPad *first, *last; /* the pipeline's */
  QmCoderFunc on_output;
  gpointer data;
  gboolean has_failed; /* whoever pushes */
};

static GstFlowReturn
hand_out (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  QmCoder *coder = pad->chaindata;

  if (coder->on_output)
    coder->on_output (buffer, coder->data);
  else
    gst_buffer_unref (buffer);
  return GST_FLOW_OK;
}

static GstPad *
open_pad (const gchar *name, GstPadDirection direction)
{
  GstPad *pad = gst_object_ref_sink (gst_pad_new (name, direction));

  gst_pad_set_active (pad, TRUE);
  return pad;
}

static void
begin_stream (GstPad *pad, GstCaps *caps)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);

  GstEvent *events[] = { gst_event_new_stream_start ("call"), gst_event_new_caps (caps),
    gst_event_new_segment (&segment) };

  for (guint i = 0; i < G_N_ELEMENTS (events); i++) {
    gst_pad_store_sticky_event (pad, events[i]);
    gst_event_unref (events[i]);
  }
}

QmCoder *
qm_coder_new (GstElement *pipeline, GstCaps *caps, QmCoderFunc on_output, QmBranchFunc on_message,
    gpointer data)
{
  QmCoder *coder = g_new (QmCoder, 1);

  *coder = (QmCoder){ qm_branch_new (pipeline, on_message, data), open_pad ("in", GST_PAD_SRC),
    open_pad ("out", GST_PAD_SINK), gst_bin_find_unlinked_pad (GST_BIN (pipeline), GST_PAD_SINK),
    gst_bin_find_unlinked_pad (GST_BIN (pipeline), GST_PAD_SRC), on_output, data };
  begin_stream (coder->in, caps);
  gst_pad_set_chain_function_full (coder->out, hand_out, coder, NULL);
  gst_pad_link_full (coder->in, coder->first, GST_PAD_LINK_CHECK_NOTHING);
  gst_pad_link_full (coder->last, coder->out, GST_PAD_LINK_CHECK_NOTHING);
  qm_branch_play (coder->branch);
  return coder;
}

void
qm_coder_free (QmCoder *coder)
{
  gst_pad_unlink (coder->in, coder->first);
  gst_pad_unlink (coder->last, coder->out);
  gst_object_unref (coder->in);
  gst_object_unref (coder->first);
  gst_object_unref (coder->last);
  gst_object_unref (coder->out);
  qm_branch_free (coder->branch);
  g_free (coder);
}

QmBranch *
qm_coder_get_branch (QmCoder *coder)
{
  return coder->branch;
}

void
qm_coder_push (QmCoder *coder, GstBuffer *buffer)
{
  GstFlowReturn flow = gst_pad_push (coder->in, buffer);

  /* Elements leave it to their source to report this. */
  if (flow == GST_FLOW_NOT_NEGOTIATED && !coder->has_failed) {
    coder->has_failed = TRUE;
    GST_ELEMENT_FLOW_ERROR (qm_branch_get_pipeline (coder->branch), flow);
  }
}

void
qm_coder_push_event (QmCoder *coder, GstEvent *event)
{
  gst_pad_push_event (coder->in, event);
}
