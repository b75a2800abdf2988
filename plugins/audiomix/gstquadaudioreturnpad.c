#include "plugins/audiomix/gstquadaudioreturnpad.h"

#include <gst/base/base.h>

#include "plugins/audiomix/gstquadaudiooutput.h"
#include "plugins/audiomix/gstquadaudiovolume.h"

struct _GstQuadAudioReturnPad {
  GstPad parent;
  guint number; /* constant */

  /* Object lock. */
  GstQuadAudioVolume volume;
  gpointer pending; /* a buffer or event being pushed by another thread */
  GCond pushed;

  /* Mixing thread. */
  GstQuadAudioOutput output;
  GstAudioInfo mix_info; /* when we last negotiated */
  gboolean has_segment, has_pushed, has_ended;
};

G_DEFINE_FINAL_TYPE (GstQuadAudioReturnPad, gst_quad_audio_return_pad, GST_TYPE_PAD)

GstPad *
gst_quad_audio_return_pad_new (GstPadTemplate *template, guint number)
{
  g_autofree gchar *name = g_strdup_printf ("src_%u", number);
  GstQuadAudioReturnPad *self = g_object_new (GST_TYPE_QUAD_AUDIO_RETURN_PAD, "name", name,
      "direction", GST_PAD_SRC, "template", template, NULL);

  self->number = number;
  return GST_PAD (self);
}

guint
gst_quad_audio_return_pad_get_number (GstQuadAudioReturnPad *self)
{
  return self->number;
}

static void
push_pending (GstElement *mix, gpointer pad)
{
  GstQuadAudioReturnPad *self = pad;

  if (GST_IS_EVENT (self->pending))
    gst_pad_push_event (pad, self->pending);
  else
    gst_pad_push (pad, self->pending);
  GST_OBJECT_LOCK (self);
  self->pending = NULL;
  g_cond_broadcast (&self->pushed);
  GST_OBJECT_UNLOCK (self);
}

/* A sink holds the thread that brings its first buffer until all sinks have theirs, and the one
 * that brings EOS until it has played out. So those go by a thread of their own, and the outputs
 * need no queues to start and end. */
static void
push_aside (GstQuadAudioReturnPad *self, gpointer buffer_or_event)
{
  g_autoptr (GstElement) mix = gst_pad_get_parent_element (GST_PAD (self));

  if (!mix) {
    gst_mini_object_unref (buffer_or_event);
    return;
  }
  GST_OBJECT_LOCK (self);
  self->pending = buffer_or_event;
  GST_OBJECT_UNLOCK (self);
  gst_element_call_async (mix, push_pending, gst_object_ref (self), gst_object_unref);
}

static void
await_pending (GstQuadAudioReturnPad *self)
{
  GST_OBJECT_LOCK (self);
  while (self->pending)
    g_cond_wait (&self->pushed, GST_OBJECT_GET_LOCK (self));
  GST_OBJECT_UNLOCK (self);
}

static void
start_stream (GstPad *pad)
{
  g_autoptr (GstEvent) started = gst_pad_get_sticky_event (pad, GST_EVENT_STREAM_START, 0);

  if (!started) {
    g_autofree gchar *id = g_strdup_printf ("%08x/%s", g_random_int (), GST_PAD_NAME (pad));

    gst_pad_push_event (pad, gst_event_new_stream_start (id));
  }
}

static void
negotiate (GstQuadAudioReturnPad *self, GstElement *mix, const GstQuadAudioBlock *block)
{
  GstPad *pad = GST_PAD (self);
  g_autoptr (GstCaps) possible = gst_pad_get_pad_template_caps (pad);
  g_autoptr (GstCaps) allowed = gst_pad_peer_query_caps (pad, possible);
  g_autoptr (GstCaps) caps = gst_quad_audio_output_choose_caps (pad, allowed, &block->src_info);
  GstAudioInfo info;

  self->mix_info = block->info;
  if (caps && gst_audio_info_from_caps (&info, caps) &&
      gst_quad_audio_output_set_format (&self->output, block, &info)) {
    gst_pad_push_event (pad, gst_event_new_caps (caps));
    return;
  }
  gst_quad_audio_output_clear (&self->output);
  GST_ELEMENT_WARNING (mix, CORE, NEGOTIATION,
      ("What is linked to %s takes none of its formats. Put audioconvert in between.",
          GST_PAD_NAME (pad)),
      (NULL));
}

/* Sends the events that must come before data. Returns whether data can follow. */
static gboolean
prepare (GstQuadAudioReturnPad *self, const GstQuadAudioBlock *block)
{
  GstPad *pad = GST_PAD (self);

  await_pending (self);
  if (gst_pad_check_reconfigure (pad) || self->mix_info.rate != block->info.rate ||
      self->mix_info.channels != block->info.channels) {
    g_autoptr (GstElement) mix = gst_pad_get_parent_element (pad);

    if (!mix)
      return FALSE;
    start_stream (pad);
    negotiate (self, mix, block);
  }
  if (self->output.convert && !self->has_segment) {
    GstEvent *event = gst_event_new_segment (&block->segment);

    if (block->seqnum != GST_SEQNUM_INVALID)
      gst_event_set_seqnum (event, block->seqnum);
    gst_pad_push_event (pad, event);
    self->has_segment = TRUE;
  }
  return self->output.convert != NULL;
}

gboolean
gst_quad_audio_return_pad_push (
    GstQuadAudioReturnPad *self, GstQuadAudioBlock *block, const gfloat *own)
{
  gfloat volume = gst_quad_audio_volume_at (&self->volume, GST_OBJECT (self), block->stream_time);

  if (!gst_pad_is_linked (GST_PAD (self)) || !prepare (self, block))
    return FALSE;

  GstBuffer *buffer = gst_quad_audio_output_render (&self->output, block, own, volume);

  if (self->has_pushed)
    return gst_pad_push (GST_PAD (self), buffer) == GST_FLOW_OK;
  self->has_pushed = TRUE;
  push_aside (self, buffer);
  return TRUE;
}

void
gst_quad_audio_return_pad_reset (GstQuadAudioReturnPad *self)
{
  await_pending (self);
  gst_quad_audio_output_clear (&self->output);
  self->mix_info.rate = 0;
  self->has_segment = self->has_pushed = self->has_ended = FALSE;
}

void
gst_quad_audio_return_pad_follow (
    GstQuadAudioReturnPad *self, const GstQuadAudioBlock *block, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) != GST_EVENT_EOS) {
    if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
      gst_quad_audio_return_pad_reset (self);
    gst_pad_push_event (GST_PAD (self), gst_event_ref (event));
  } else if (!self->has_ended) {
    if (block->info.rate > 0)
      prepare (self, block);
    self->has_ended = TRUE;
    push_aside (self, gst_event_ref (event));
  }
}

static gboolean
handle_event (GstPad *pad, GstObject *mix, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK || GST_EVENT_TYPE (event) == GST_EVENT_LATENCY)
    return GST_AGGREGATOR_GET_CLASS (mix)->src_event (GST_AGGREGATOR (mix), event);

  /* One listener's troubles are not the inputs' concern. */
  gboolean handled = GST_EVENT_TYPE (event) == GST_EVENT_RECONFIGURE;

  gst_event_unref (event);
  return handled;
}

static gboolean
handle_query (GstPad *pad, GstObject *mix, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS || GST_QUERY_TYPE (query) == GST_QUERY_ACCEPT_CAPS)
    return gst_pad_query_default (pad, mix, query);
  return GST_AGGREGATOR_GET_CLASS (mix)->src_query (GST_AGGREGATOR (mix), query);
}

static void
gst_quad_audio_return_pad_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  gst_quad_audio_volume_set_property (
      &GST_QUAD_AUDIO_RETURN_PAD (object)->volume, object, id, value, pspec);
}

static void
gst_quad_audio_return_pad_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  gst_quad_audio_volume_get_property (
      &GST_QUAD_AUDIO_RETURN_PAD (object)->volume, object, id, value, pspec);
}

static void
gst_quad_audio_return_pad_finalize (GObject *object)
{
  GstQuadAudioReturnPad *self = GST_QUAD_AUDIO_RETURN_PAD (object);

  gst_quad_audio_output_clear (&self->output);
  g_cond_clear (&self->pushed);
  G_OBJECT_CLASS (gst_quad_audio_return_pad_parent_class)->finalize (object);
}

static void
gst_quad_audio_return_pad_class_init (GstQuadAudioReturnPadClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->set_property = gst_quad_audio_return_pad_set_property;
  object_class->get_property = gst_quad_audio_return_pad_get_property;
  object_class->finalize = gst_quad_audio_return_pad_finalize;
  gst_quad_audio_volume_install (object_class,
      "How loud this station hears the others (1 = unchanged)", "Send this station silence");
}

static void
gst_quad_audio_return_pad_init (GstQuadAudioReturnPad *self)
{
  self->volume.volume = 1;
  g_cond_init (&self->pushed);
  gst_pad_set_event_function (GST_PAD (self), handle_event);
  gst_pad_set_query_function (GST_PAD (self), handle_query);
}
