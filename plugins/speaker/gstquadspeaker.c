/* quadspeaker: plays on an ALSA device that may be missing, stall or be unplugged, without ever
 * failing or holding up its stream. See docs/quadspeaker.md. */

#include <gst/base/gstbasesink.h>

#include "plugins/common/lock.h"
#include "plugins/speaker/player.h"

GST_DEBUG_CATEGORY (gst_quad_speaker_debug);

#define DEFAULT_DEVICE "default"

#define GST_TYPE_QUAD_SPEAKER (gst_quad_speaker_get_type ())
G_DECLARE_FINAL_TYPE (GstQuadSpeaker, gst_quad_speaker, GST, QUAD_SPEAKER, GstBaseSink)

struct _GstQuadSpeaker {
  GstBaseSink parent;
  gchar *device; /* guarded by the object lock */

  /* Set while stopped, and then the streaming thread's. */
  GstQuadPlayer *player;
  GstAudioInfo info;
};

enum {
  PROP_DEVICE = 1,
};

static guint played_signal;

G_DEFINE_FINAL_TYPE (GstQuadSpeaker, gst_quad_speaker, GST_TYPE_BASE_SINK)
GST_ELEMENT_REGISTER_DEFINE (quadspeaker, "quadspeaker", GST_RANK_NONE, GST_TYPE_QUAD_SPEAKER)

static void
post_state (GstElement *self, const gchar *device, const gchar *reason)
{
  GstStructure *report = gst_structure_new ("quadspeaker", "state", G_TYPE_STRING,
      reason ? "lost" : "connected", "device", G_TYPE_STRING, device, NULL);

  if (reason)
    gst_structure_set (report, "reason", G_TYPE_STRING, reason, NULL);
  gst_element_post_message (self, gst_message_new_element (GST_OBJECT (self), report));
}

static void
emit_played (
    GstElement *self, const gfloat *samples, guint frames, GstCaps *caps, GstClockTime delay)
{
  if (!g_signal_has_handler_pending (self, played_signal, 0, FALSE))
    return;

  GstClockTime now = gst_element_get_current_running_time (self);
  GstAudioInfo info;

  if (!GST_CLOCK_TIME_IS_VALID (now) || !gst_audio_info_from_caps (&info, caps))
    return;

  g_autoptr (GstBuffer) buffer = gst_buffer_new_memdup (samples, (gsize) frames * info.bpf);

  GST_BUFFER_PTS (buffer) = now + delay;
  GST_BUFFER_DURATION (buffer) = GST_FRAMES_TO_CLOCK_TIME (frames, info.rate);

  g_autoptr (GstSample) sample = gst_sample_new (buffer, caps, NULL, NULL);

  g_signal_emit (self, played_signal, 0, sample);
}

static gboolean
gst_quad_speaker_start (GstBaseSink *sink)
{
  static const GstQuadPlayerHooks hooks = { post_state, emit_played };
  GstQuadSpeaker *self = GST_QUAD_SPEAKER (sink);
  g_autofree gchar *device = NULL;

  g_object_get (self, "device", &device, NULL);
  gst_audio_info_init (&self->info);
  self->player = gst_quad_player_new (GST_ELEMENT (self), &hooks, device);
  return TRUE;
}

static gboolean
gst_quad_speaker_stop (GstBaseSink *sink)
{
  g_clear_pointer (&GST_QUAD_SPEAKER (sink)->player, gst_quad_player_free);
  return TRUE;
}

static gboolean
gst_quad_speaker_set_caps (GstBaseSink *sink, GstCaps *caps)
{
  return gst_audio_info_from_caps (&GST_QUAD_SPEAKER (sink)->info, caps);
}

/* A file would otherwise lose its beginning while the device opens. */
static GstFlowReturn
gst_quad_speaker_preroll (GstBaseSink *sink, GstBuffer *buffer)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean live = FALSE;

  if (gst_pad_peer_query (GST_BASE_SINK_PAD (sink), query))
    gst_query_parse_latency (query, &live, NULL, NULL);
  if (!live)
    gst_quad_player_await_device (GST_QUAD_SPEAKER (sink)->player);
  return GST_FLOW_OK;
}

static GstFlowReturn
gst_quad_speaker_render (GstBaseSink *sink, GstBuffer *buffer)
{
  GstQuadSpeaker *self = GST_QUAD_SPEAKER (sink);

  gst_quad_player_write (self->player, buffer, &self->info, &sink->segment);
  return GST_FLOW_OK;
}

/* The stream has not ended until its last sound is heard. */
static GstFlowReturn
gst_quad_speaker_wait_event (GstBaseSink *sink, GstEvent *event)
{
  GstFlowReturn flow =
      GST_BASE_SINK_CLASS (gst_quad_speaker_parent_class)->wait_event (sink, event);

  if (flow != GST_FLOW_OK || GST_EVENT_TYPE (event) != GST_EVENT_EOS)
    return flow;

  GstClockTime now = gst_element_get_current_running_time (GST_ELEMENT (sink));

  if (GST_CLOCK_TIME_IS_VALID (now))
    gst_base_sink_wait_clock (
        sink, now + gst_quad_player_get_remaining (GST_QUAD_SPEAKER (sink)->player), NULL);
  return GST_FLOW_OK;
}

static void
gst_quad_speaker_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstQuadSpeaker *self = GST_QUAD_SPEAKER (object);
  const gchar *device = g_value_get_string (value);
  QM_HOLD_OBJECT_LOCK (self);

  g_free (self->device);
  self->device = g_strdup (device ? device : DEFAULT_DEVICE);
}

static void
gst_quad_speaker_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  QM_HOLD_OBJECT_LOCK (object);

  g_value_set_string (value, GST_QUAD_SPEAKER (object)->device);
}

static void
gst_quad_speaker_finalize (GObject *object)
{
  g_free (GST_QUAD_SPEAKER (object)->device);
  G_OBJECT_CLASS (gst_quad_speaker_parent_class)->finalize (object);
}

static void
gst_quad_speaker_class_init (GstQuadSpeakerClass *klass)
{
  static GstStaticPadTemplate template = GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK,
      GST_PAD_ALWAYS,
      GST_STATIC_CAPS ("audio/x-raw, format = " GST_AUDIO_FORMATS_ALL ", rate = [ 1000, 384000 ], "
                       "channels = [ 1, 64 ], layout = { interleaved, non-interleaved }"));
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSinkClass *sink_class = GST_BASE_SINK_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (gst_quad_speaker_debug, "quadspeaker", 0, "Reconnecting ALSA sink");

  object_class->set_property = gst_quad_speaker_set_property;
  object_class->get_property = gst_quad_speaker_get_property;
  object_class->finalize = gst_quad_speaker_finalize;
  g_object_class_install_property (object_class, PROP_DEVICE,
      g_param_spec_string ("device", "Device", "The ALSA device to play on, such as hw:1",
          DEFAULT_DEVICE, G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS));
  played_signal = g_signal_new ("played", G_TYPE_FROM_CLASS (klass), G_SIGNAL_RUN_LAST, 0, NULL,
      NULL, NULL, G_TYPE_NONE, 1, GST_TYPE_SAMPLE | G_SIGNAL_TYPE_STATIC_SCOPE);

  gst_element_class_add_static_pad_template (element_class, &template);
  gst_element_class_set_static_metadata (element_class, "Reconnecting speaker", "Sink/Audio",
      "Plays on an ALSA device, absorbs its drift, and outlasts its failures",
      "The quadmeet project");

  sink_class->start = gst_quad_speaker_start;
  sink_class->stop = gst_quad_speaker_stop;
  sink_class->set_caps = gst_quad_speaker_set_caps;
  sink_class->preroll = gst_quad_speaker_preroll;
  sink_class->render = gst_quad_speaker_render;
  sink_class->wait_event = gst_quad_speaker_wait_event;
}

static void
gst_quad_speaker_init (GstQuadSpeaker *self)
{
  gst_base_sink_set_last_sample_enabled (GST_BASE_SINK (self), FALSE);
  gst_base_sink_set_render_delay (GST_BASE_SINK (self), GST_QUAD_PLAYER_DELAY);
}
