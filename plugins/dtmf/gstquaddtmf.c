/* quaddtmf: hears telephone keys, and takes their tones out of the audio.
 *
 * Audio waits in an adapter until the receiver has cleared it. Positions count frames of input.
 * There are no locks: the one property is atomic, and all else belongs to the streaming thread. */

#include "mixer/dtmf/keys.h"
#include "mixer/dtmf/receiver.h"
#include "plugins/dtmf/samples.h"

#include <gst/base/gstadapter.h>

GST_DEBUG_CATEGORY_STATIC (quad_dtmf_debug);
#define GST_CAT_DEFAULT quad_dtmf_debug

#define DEFAULT_REMOVE TRUE
/* The receiver's look-ahead at its longest, so that the latency is known before the rate is. */
#define LATENCY (30 * GST_MSECOND)
/* Timestamps that stray further are a discontinuity, as they are to GStreamer's sinks. */
#define MAX_JITTER ((GstClockTimeDiff) (40 * GST_MSECOND))
/* After this much silence, more makes no difference to the receiver. */
#define LONG_SILENCE (200 * GST_MSECOND)
#define BLOCK_FRAMES 1024

/* The values that dtmfdetect posts. */
#define EVENT_TYPE_DTMF 1
#define EVENT_METHOD_IN_BAND 2

#define CAPS                                                                                       \
  "audio/x-raw, format = { " GST_AUDIO_NE (S16) ", " GST_AUDIO_NE (                                \
      F32) " }, "                                                                                  \
           "layout = interleaved, channels = " GST_AUDIO_CHANNELS_RANGE ", "                       \
           "rate = [ " G_STRINGIFY (QM_DTMF_MIN_RATE) ", " G_STRINGIFY (QM_DTMF_MAX_RATE) " ]"

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS));

enum {
  PROP_REMOVE = 1
};

#define GST_TYPE_QUAD_DTMF (gst_quad_dtmf_get_type ())
G_DECLARE_FINAL_TYPE (GstQuadDtmf, gst_quad_dtmf, GST, QUAD_DTMF, GstElement)

struct _GstQuadDtmf {
  GstElement parent;
  GstPad *sinkpad, *srcpad;

  gboolean remove; /* atomic */

  GstAudioInfo info;
  GstSegment segment;
  QmDtmfReceiver *receiver; /* NULL until there are caps */
  QmDtmfTiming timing;

  GstAdapter *held;
  gint64 heard;  /* the position after the last frame that the receiver took */
  gint64 pushed; /* the position of the first frame held */
  gboolean discont;

  /* The timestamp of one position, from which the others are counted. */
  GstClockTime anchor_time;
  gint64 anchor;

  gboolean muting;
  gint64 fade_start; /* of the last change of muting */
};

G_DEFINE_FINAL_TYPE (GstQuadDtmf, gst_quad_dtmf, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DECLARE (quaddtmf);
GST_ELEMENT_REGISTER_DEFINE (quaddtmf, "quaddtmf", GST_RANK_NONE, GST_TYPE_QUAD_DTMF);

static GstClockTime
time_at (GstQuadDtmf *self, gint64 position)
{
  GstClockTime distance =
      gst_util_uint64_scale_int_round (ABS (position - self->anchor), GST_SECOND, self->info.rate);

  if (position >= self->anchor)
    return self->anchor_time + distance;
  return self->anchor_time - MIN (distance, self->anchor_time);
}

static GstFlowReturn
push_until (GstQuadDtmf *self, gint64 end)
{
  gint64 start = self->pushed;
  GstBuffer *buffer;
  GstMapInfo map;

  if (end <= start)
    return GST_FLOW_OK;

  buffer = gst_adapter_take_buffer (self->held, (end - start) * self->info.bpf);
  buffer = gst_buffer_make_writable (buffer);
  if ((self->muting || start < self->fade_start + self->timing.step) &&
      gst_buffer_map (buffer, &map, GST_MAP_READWRITE)) {
    gst_quad_dtmf_fade (&self->info, map.data, end - start, self->muting, start - self->fade_start,
        self->timing.step);
    gst_buffer_unmap (buffer, &map);
  }

  GST_BUFFER_PTS (buffer) = time_at (self, start);
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  GST_BUFFER_DURATION (buffer) = time_at (self, end) - GST_BUFFER_PTS (buffer);
  GST_BUFFER_OFFSET (buffer) = start;
  GST_BUFFER_OFFSET_END (buffer) = end;
  GST_BUFFER_FLAG_UNSET (
      buffer, GST_BUFFER_FLAG_DISCONT | GST_BUFFER_FLAG_RESYNC | GST_BUFFER_FLAG_GAP);
  if (self->discont)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  self->discont = FALSE;
  self->pushed = end;
  return gst_pad_push (self->srcpad, buffer);
}

static GstFlowReturn
drain (GstQuadDtmf *self)
{
  return push_until (self, self->heard);
}

static void
post_press (GstQuadDtmf *self, gchar key)
{
  GstClockTime time = time_at (self, MAX (self->heard - self->timing.press_age, self->pushed));

  if (self->segment.format == GST_FORMAT_TIME)
    time = gst_segment_to_running_time (&self->segment, GST_FORMAT_TIME, time);
  /* Audio outside the segment is not played, so neither are its keys. */
  if (!GST_CLOCK_TIME_IS_VALID (time))
    return;

  /* Not which key: logs get shared, and keys spell codes. */
  GST_DEBUG_OBJECT (self, "key pressed at %" GST_TIME_FORMAT, GST_TIME_ARGS (time));
  gst_element_post_message (GST_ELEMENT (self),
      gst_message_new_element (GST_OBJECT (self),
          gst_structure_new ("dtmf-event", "type", G_TYPE_INT, EVENT_TYPE_DTMF, "number",
              G_TYPE_INT, qm_dtmf_number (key), "method", G_TYPE_INT, EVENT_METHOD_IN_BAND,
              "running-time", G_TYPE_UINT64, time, NULL)));
}

static GstFlowReturn
follow_verdict (GstQuadDtmf *self, const QmDtmfVerdict *verdict)
{
  gboolean muting = verdict->muting && g_atomic_int_get (&self->remove);
  gint64 edge = self->heard - self->timing.look_ahead;
  GstFlowReturn flow;

  if (verdict->pressed)
    post_press (self, verdict->pressed);
  if (muting == self->muting)
    return GST_FLOW_OK;

  flow = push_until (self, edge);
  self->muting = muting;
  self->fade_start = edge;
  return flow;
}

static GstFlowReturn
hear (GstQuadDtmf *self, const guint8 *frames, gsize n_frames)
{
  GstFlowReturn flow = GST_FLOW_OK;

  while (n_frames > 0) {
    gfloat mono[BLOCK_FRAMES];
    gsize count = MIN (n_frames, BLOCK_FRAMES);
    QmDtmfVerdict verdict;
    GstFlowReturn pushed;

    gst_quad_dtmf_downmix (&self->info, frames, count, mono);
    count = qm_dtmf_receiver_feed (self->receiver, mono, count, &verdict);
    self->heard += count;
    frames += count * self->info.bpf;
    n_frames -= count;

    /* Carries on after a failed push, to stay in step with the adapter. */
    pushed = follow_verdict (self, &verdict);
    flow = flow == GST_FLOW_OK ? pushed : flow;
  }
  return flow;
}

/* Missing audio counts as silence, so that a lost packet does not make two presses of one. Nothing
 * is held when this is called. */
static void
hear_gap (GstQuadDtmf *self, GstClockTime duration)
{
  static const gfloat silence[BLOCK_FRAMES];
  gsize n_frames = GST_CLOCK_TIME_TO_FRAMES (MIN (duration, LONG_SILENCE), self->info.rate);

  while (n_frames > 0) {
    QmDtmfVerdict verdict;

    n_frames -=
        qm_dtmf_receiver_feed (self->receiver, silence, MIN (n_frames, BLOCK_FRAMES), &verdict);
    follow_verdict (self, &verdict);
  }
}

static void
set_anchor (GstQuadDtmf *self, GstClockTime time)
{
  self->anchor = self->heard;
  self->anchor_time = time;
}

/* Takes up the stream at @time, after a break or with no more than jitter. */
static GstFlowReturn
continue_at (GstQuadDtmf *self, GstClockTime time, gboolean is_break)
{
  GstClockTimeDiff jump =
      GST_CLOCK_TIME_IS_VALID (time) ? GST_CLOCK_DIFF (time_at (self, self->heard), time) : 0;
  GstFlowReturn flow = GST_FLOW_OK;

  if (is_break || ABS (jump) > MAX_JITTER) {
    flow = drain (self);
    hear_gap (self, jump < -MAX_JITTER ? LONG_SILENCE : MAX (jump, 0));
    self->discont = TRUE;
  }
  /* The rounding of timestamps must not make times depend on the size of the buffers. */
  if (ABS (jump) > GST_USECOND)
    set_anchor (self, time);
  return flow;
}

static GstFlowReturn
gst_quad_dtmf_chain (GstPad *pad, GstObject *parent, GstBuffer *input)
{
  GstQuadDtmf *self = GST_QUAD_DTMF (parent);
  g_autoptr (GstBuffer) buffer = input;
  gsize size = gst_buffer_get_size (buffer);
  GstFlowReturn flow;
  GstMapInfo map;

  if (!self->receiver)
    return GST_FLOW_NOT_NEGOTIATED;
  if (size % self->info.bpf != 0) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("A buffer of %" G_GSIZE_FORMAT " bytes is not a whole number of %d-byte audio frames. "
         "Put rawaudioparse before quaddtmf.",
            size, self->info.bpf),
        (NULL));
    return GST_FLOW_ERROR;
  }

  flow = continue_at (self, GST_BUFFER_PTS (buffer), GST_BUFFER_IS_DISCONT (buffer));
  if (flow != GST_FLOW_OK || size == 0)
    return flow;
  if (!gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    GST_ELEMENT_ERROR (self, RESOURCE, READ, ("Could not read an audio buffer."), (NULL));
    return GST_FLOW_ERROR;
  }
  gst_adapter_push (self->held, gst_buffer_ref (buffer));
  flow = hear (self, map.data, size / self->info.bpf);
  gst_buffer_unmap (buffer, &map);

  if (flow != GST_FLOW_OK)
    return flow;
  return push_until (self, self->heard - qm_dtmf_receiver_undecided (self->receiver));
}

/* Forgets all that was heard. Nothing is held when this is called. */
static void
renew_receiver (GstQuadDtmf *self)
{
  g_clear_pointer (&self->receiver, qm_dtmf_receiver_free);
  self->muting = FALSE;
  self->fade_start = G_MININT32; /* long ago */
  if (self->info.rate > 0) {
    self->receiver = qm_dtmf_receiver_new (self->info.rate);
    self->timing = qm_dtmf_receiver_timing (self->receiver);
  }
}

static void
reset (GstQuadDtmf *self)
{
  gst_adapter_clear (self->held);
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  self->heard = self->pushed = 0;
  self->discont = TRUE;
  set_anchor (self, 0);
  renew_receiver (self);
}

static gboolean
set_caps (GstQuadDtmf *self, GstEvent *event)
{
  gint old_rate = self->info.rate;
  GstAudioInfo info;
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  if (!gst_audio_info_from_caps (&info, caps))
    return FALSE;
  if (self->receiver && gst_audio_info_is_equal (&info, &self->info))
    return TRUE;

  drain (self);
  if (self->receiver)
    set_anchor (self, time_at (self, self->heard));
  self->info = info;
  if (info.rate != old_rate)
    renew_receiver (self);
  return TRUE;
}

static void
set_segment (GstQuadDtmf *self, GstEvent *event)
{
  const GstSegment *segment;

  gst_event_parse_segment (event, &segment);
  if (gst_segment_is_equal (segment, &self->segment))
    return;
  drain (self);
  self->segment = *segment;
  set_anchor (self, segment->format == GST_FORMAT_TIME ? segment->start : 0);
}

static void
skip_gap (GstQuadDtmf *self, GstEvent *event)
{
  GstClockTime time, duration;

  gst_event_parse_gap (event, &time, &duration);
  if (self->receiver)
    continue_at (self, GST_CLOCK_TIME_IS_VALID (duration) ? time + duration : time, TRUE);
}

static gboolean
gst_quad_dtmf_sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstQuadDtmf *self = GST_QUAD_DTMF (parent);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      if (!set_caps (self, event)) {
        gst_event_unref (event);
        return FALSE;
      }
      break;
    case GST_EVENT_SEGMENT:
      set_segment (self, event);
      break;
    case GST_EVENT_GAP:
      skip_gap (self, event);
      break;
    case GST_EVENT_STREAM_START:
    case GST_EVENT_STREAM_GROUP_DONE:
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_EOS:
      drain (self);
      break;
    case GST_EVENT_FLUSH_STOP:
      reset (self);
      break;
    default:
      break;
  }
  return gst_pad_event_default (pad, parent, event);
}

static gboolean
gst_quad_dtmf_src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstClockTime min, max;
  gboolean live;

  if (!gst_pad_query_default (pad, parent, query))
    return FALSE;
  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY) {
    gst_query_parse_latency (query, &live, &min, &max);
    gst_query_set_latency (
        query, live, min + LATENCY, GST_CLOCK_TIME_IS_VALID (max) ? max + LATENCY : max);
  }
  return TRUE;
}

static GstStateChangeReturn
gst_quad_dtmf_change_state (GstElement *element, GstStateChange transition)
{
  GstQuadDtmf *self = GST_QUAD_DTMF (element);
  GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_quad_dtmf_parent_class)->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    gst_audio_info_init (&self->info);
    reset (self);
  }
  return result;
}

static void
gst_quad_dtmf_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  if (id == PROP_REMOVE)
    g_atomic_int_set (&GST_QUAD_DTMF (object)->remove, g_value_get_boolean (value));
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
gst_quad_dtmf_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  if (id == PROP_REMOVE)
    g_value_set_boolean (value, g_atomic_int_get (&GST_QUAD_DTMF (object)->remove));
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
gst_quad_dtmf_finalize (GObject *object)
{
  GstQuadDtmf *self = GST_QUAD_DTMF (object);

  g_object_unref (self->held);
  g_clear_pointer (&self->receiver, qm_dtmf_receiver_free);
  G_OBJECT_CLASS (gst_quad_dtmf_parent_class)->finalize (object);
}

static void
gst_quad_dtmf_class_init (GstQuadDtmfClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (quad_dtmf_debug, "quaddtmf", 0, "DTMF receiver");

  object_class->set_property = gst_quad_dtmf_set_property;
  object_class->get_property = gst_quad_dtmf_get_property;
  object_class->finalize = gst_quad_dtmf_finalize;
  element_class->change_state = gst_quad_dtmf_change_state;

  g_object_class_install_property (object_class, PROP_REMOVE,
      g_param_spec_boolean ("remove", "Remove", "Silence the audio while a key sounds",
          DEFAULT_REMOVE, G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING));

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "DTMF receiver", "Filter/Analyzer/Audio",
      "Hears telephone keys, and takes their tones out of the audio", "The quadmeet project");
}

static GstPad *
add_pad (GstQuadDtmf *self, GstStaticPadTemplate *template)
{
  GstPad *pad = gst_pad_new_from_static_template (template, template->name_template);

  GST_PAD_SET_PROXY_CAPS (pad);
  gst_element_add_pad (GST_ELEMENT (self), pad);
  return pad;
}

static void
gst_quad_dtmf_init (GstQuadDtmf *self)
{
  self->sinkpad = add_pad (self, &sink_template);
  gst_pad_set_chain_function (self->sinkpad, gst_quad_dtmf_chain);
  gst_pad_set_event_function (self->sinkpad, gst_quad_dtmf_sink_event);
  self->srcpad = add_pad (self, &src_template);
  gst_pad_set_query_function (self->srcpad, gst_quad_dtmf_src_query);

  self->remove = DEFAULT_REMOVE;
  self->held = gst_adapter_new ();
  gst_audio_info_init (&self->info);
  reset (self);
}
