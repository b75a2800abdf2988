#include "plugins/audiomix/gstquadaudioparking.h"

/* Makes the test of a link and the event that follows from it one step. Links change rarely enough
 * for all mixers to share it. */
G_LOCK_DEFINE_STATIC (parking);

#define PARKED "gst-quad-audio-parked"

static gboolean
is_parked (GstPad *pad)
{
  return g_object_get_data (G_OBJECT (pad), PARKED) != NULL;
}

static void
mark_parked (GstPad *pad, gboolean parked)
{
  g_object_set_data (G_OBJECT (pad), PARKED, GINT_TO_POINTER (parked));
}

/* Past the pad itself, which would keep the event and refuse later data. */
static GstFlowReturn
tell_base_class (GstElement *mix, GstPad *pad, GstEvent *event)
{
  GstAggregatorClass *base_class = g_type_class_peek (GST_TYPE_AGGREGATOR);

  return base_class->sink_event_pre_queue (GST_AGGREGATOR (mix), GST_AGGREGATOR_PAD (pad), event);
}

static gboolean
find_linked (GstElement *mix, GstPad *pad, gpointer found)
{
  *(gboolean *) found = gst_pad_is_linked (pad);
  return !*(gboolean *) found;
}

static gboolean
update_pad (GstElement *mix, GstPad *pad, gpointer any_linked)
{
  gboolean park = *(gboolean *) any_linked && !gst_pad_is_linked (pad) && !GST_PAD_IS_EOS (pad);

  if (park != is_parked (pad) && !GST_PAD_IS_FLUSHING (pad)) {
    mark_parked (pad, park);
    tell_base_class (mix, pad, park ? gst_event_new_eos () : gst_event_new_stream_start ("linked"));
  }
  return TRUE;
}

void
gst_quad_audio_parking_update (GstAggregator *mix)
{
  gboolean any_linked = FALSE;

  G_LOCK (parking);
  gst_element_foreach_sink_pad (GST_ELEMENT (mix), find_linked, &any_linked);
  gst_element_foreach_sink_pad (GST_ELEMENT (mix), update_pad, &any_linked);
  G_UNLOCK (parking);
}

/* A link function, unlike the signal, runs before any data can follow the link. */
static GstPadLinkReturn
on_link (GstPad *pad, GstObject *mix, GstPad *peer)
{
  gst_quad_audio_parking_update (GST_AGGREGATOR (mix));
  return GST_PAD_LINK_OK;
}

static void
on_unlinked (GstPad *pad, GstPad *peer, gpointer unused)
{
  g_autoptr (GstElement) mix = gst_pad_get_parent_element (pad);

  if (mix)
    gst_quad_audio_parking_update (GST_AGGREGATOR (mix));
}

void
gst_quad_audio_parking_watch (GstPad *pad)
{
  gst_pad_set_link_function (pad, on_link);
  g_signal_connect (pad, "unlinked", G_CALLBACK (on_unlinked), NULL);
}

void
gst_quad_audio_parking_unwatch (GstPad *pad)
{
  g_signal_handlers_disconnect_by_func (pad, on_unlinked, NULL);
}

static gboolean
forget (GstElement *mix, GstPad *pad, gpointer unused)
{
  mark_parked (pad, FALSE);
  return TRUE;
}

void
gst_quad_audio_parking_reset (GstAggregator *mix)
{
  gst_element_foreach_sink_pad (GST_ELEMENT (mix), forget, NULL);
}

static gboolean
flush_if_unlinked (GstElement *mix, GstPad *pad, gpointer event)
{
  if (gst_pad_is_linked (pad))
    return TRUE;
  /* It counts as parked during the flush, when it would refuse the event. */
  mark_parked (pad, TRUE);
  gst_pad_send_event (pad, gst_event_ref (event));
  mark_parked (pad, GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START);
  return TRUE;
}

void
gst_quad_audio_parking_flush (GstAggregator *mix, GstEvent *event)
{
  gst_element_foreach_sink_pad (GST_ELEMENT (mix), flush_if_unlinked, event);
}

gboolean
gst_quad_audio_parking_has_ended (GstAggregatorPad *pad)
{
  return GST_PAD_IS_EOS (pad) && gst_aggregator_pad_is_eos (pad);
}
