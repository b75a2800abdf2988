/* GstVideoAggregator decides when a buffer's time has come, but throws away one whose time has
 * passed, so a camera that is always late would never be seen. This pad therefore keeps the last
 * buffer that left its queue for any reason, and that is the picture. */

#include "plugins/mix/gstquadmixpad.h"

#include <string.h>

#include "plugins/common/inbox.h"
#include "plugins/common/lock.h"
#include "plugins/mix/formats.h"

/* The longest pause that is taken for the pace of a camera that states none. */
#define MAX_GUESSED_PERIOD (2 * GST_SECOND)
#define INBOX_FRAMES 8

typedef struct {
  GstBuffer *buffer; /* NULL for no picture */
  gboolean is_gap;
  GstVideoInfo info;
  GstClockTime start, end; /* running times, by the camera's timestamps */
  GstClockTime period;     /* until the next picture is due; NONE for a still */
  GstClockTime shown_at;   /* the running time of its first output frame; NONE before that */
} Picture;

struct _GstQuadMixPad {
  GstVideoAggregatorPad parent;

  guint number; /* constant */

  /* Guarded by the object lock. */
  gboolean joined, muted, talking, alarm, signal;
  guint seat, talk_order;
  GRefString *label;
  Picture picture;
  GstClockTime next_stamp;
  GstSample *still;
  GstVideoInfo still_info;

  /* The aggregator's thread only. */
  GstVideoInfo info;
  gboolean warned;
};

enum {
  PROP_JOINED = 1,
  PROP_LABEL,
  PROP_SEAT,
  PROP_MUTED,
  PROP_TALKING,
  PROP_SIGNAL,
  PROP_ALARM,
  PROP_STILL,
  N_PROPS
};

static GParamSpec *properties[N_PROPS];

G_DEFINE_FINAL_TYPE (GstQuadMixPad, gst_quad_mix_pad, GST_TYPE_VIDEO_AGGREGATOR_PAD)

guint
gst_quad_mix_pad_get_number (GstQuadMixPad *self)
{
  return self->number;
}

gboolean
gst_quad_mix_pad_is_joined (GstQuadMixPad *self)
{
  QM_HOLD_OBJECT_LOCK (self);

  return self->joined;
}

guint
gst_quad_mix_pad_get_talk_order (GstQuadMixPad *self)
{
  QM_HOLD_OBJECT_LOCK (self);

  return self->talk_order;
}

gboolean
gst_quad_mix_pad_set_seat (GstQuadMixPad *self, guint seat)
{
  QM_HOLD_OBJECT_LOCK (self);
  gboolean changed = seat != self->seat;

  self->seat = seat;
  return changed;
}

gboolean
gst_quad_mix_pad_is_seated (GstQuadMixPad *self)
{
  QM_HOLD_OBJECT_LOCK (self);

  return self->seat != QM_NO_SEAT;
}

gboolean
gst_quad_mix_pad_set_caps (GstQuadMixPad *self, const GstCaps *caps)
{
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, caps))
    return FALSE;
  self->info = info;
  self->warned = FALSE;
  return TRUE;
}

/* How long @buffer lasts, by itself or by the caps, or NONE. */
static GstClockTime
stated_duration (GstQuadMixPad *self, GstBuffer *buffer)
{
  if (GST_BUFFER_DURATION_IS_VALID (buffer))
    return GST_BUFFER_DURATION (buffer);
  if (self->info.fps_n > 0)
    return gst_util_uint64_scale_int (GST_SECOND, self->info.fps_d, self->info.fps_n);
  return GST_CLOCK_TIME_NONE;
}

/* The running time of the next output frame. The aggregator's own call for this takes its lock,
 * which may be held here, and only this thread moves the segment. */
static GstClockTime
output_time (GstAggregator *aggregator)
{
  const GstSegment *segment = &GST_AGGREGATOR_PAD (aggregator->srcpad)->segment;
  GstClockTime time = gst_segment_to_running_time (segment, GST_FORMAT_TIME, segment->position);

  return GST_CLOCK_TIME_IS_VALID (time) ? time : segment->base;
}

GstBuffer *
gst_quad_mix_pad_stamp (GstQuadMixPad *self, GstAggregator *aggregator, GstBuffer *buffer)
{
  QM_HOLD_OBJECT_LOCK (self);
  const GstSegment *segment = &GST_AGGREGATOR_PAD (self)->segment;
  GstClockTime duration = stated_duration (self, buffer);

  if (!GST_BUFFER_PTS_IS_VALID (buffer)) {
    GstClockTime pts = self->next_stamp;

    if (!GST_CLOCK_TIME_IS_VALID (pts))
      pts = gst_segment_position_from_running_time (
          segment, GST_FORMAT_TIME, output_time (aggregator));
    buffer = gst_buffer_make_writable (buffer);
    GST_BUFFER_PTS (buffer) = GST_CLOCK_TIME_IS_VALID (pts) ? pts : segment->start;
    GST_BUFFER_DURATION (buffer) = duration;
  }
  self->next_stamp =
      GST_CLOCK_TIME_IS_VALID (duration) ? GST_BUFFER_PTS (buffer) + duration : GST_CLOCK_TIME_NONE;
  return buffer;
}

/* Finds when @buffer starts and ends. Returns FALSE if it is outside the segment. */
static gboolean
find_running_times (GstQuadMixPad *self, GstBuffer *buffer, Picture *picture)
{
  const GstSegment *segment = &GST_AGGREGATOR_PAD (self)->segment;
  GstClockTime duration = stated_duration (self, buffer);
  guint64 from = GST_BUFFER_PTS (buffer);
  guint64 to = from + (GST_CLOCK_TIME_IS_VALID (duration) ? duration : 0);

  if (segment->format != GST_FORMAT_TIME ||
      !gst_segment_clip (segment, GST_FORMAT_TIME, from, to, &from, &to))
    return FALSE;

  from = gst_segment_to_running_time (segment, GST_FORMAT_TIME, from);
  to = gst_segment_to_running_time (segment, GST_FORMAT_TIME, to);
  picture->start = MIN (from, to);
  picture->end = MAX (from, to);
  return GST_CLOCK_TIME_IS_VALID (picture->end);
}

static void
on_buffer_consumed (GstQuadMixPad *self, GstBuffer *buffer)
{
  QM_HOLD_OBJECT_LOCK (self);
  Picture next = { .info = self->info, .shown_at = GST_CLOCK_TIME_NONE };
  GstClockTime last_start = self->picture.start;

  if (!find_running_times (self, buffer, &next))
    return;

  if (next.end > next.start)
    next.period = next.end - next.start;
  else if (GST_CLOCK_TIME_IS_VALID (last_start))
    next.period = MIN (next.start - MIN (last_start, next.start), MAX_GUESSED_PERIOD);
  else
    next.period = GST_CLOCK_TIME_NONE;

  /* A GAP event arrives as an empty buffer. */
  next.is_gap = gst_buffer_get_size (buffer) == 0;
  if (!next.is_gap && next.info.width > 0)
    next.buffer = gst_buffer_ref (buffer);
  gst_clear_buffer (&self->picture.buffer);
  self->picture = next;
}

/* The part of an output frame that a live camera's picture must reach into. With the whole of it, a
 * camera could settle a frame ahead of its sound, or behind. Half is still room for its jitter. */
typedef struct {
  GstClockTime start, end; /* running times */
  gboolean is_served;
} Window;

static Window
next_window (GstAggregator *aggregator, GstClockTime period)
{
  GstClockTime start = output_time (aggregator) + period / 8;

  return (Window){ start, start + period / 2 };
}

void
gst_quad_mix_pad_set_beat (GstQuadMixPad *self, GstAggregator *aggregator, GstClockTime period)
{
  GstAggregatorPad *pad = GST_AGGREGATOR_PAD (self);
  GstClockTime next = GST_CLOCK_TIME_NONE;

  GST_OBJECT_LOCK (self);
  if (pad->segment.format == GST_FORMAT_TIME) {
    next = gst_segment_position_from_running_time (
        &pad->segment, GST_FORMAT_TIME, next_window (aggregator, period).start);
  }
  GST_OBJECT_UNLOCK (self);
  qm_inbox_set_beat (pad, next, GST_CLOCK_TIME_IS_VALID (next) ? period : 0);
}

/* Takes all that is late, and the first buffer that reaches into the window. */
static gboolean
take_if_due (GstAggregatorPad *pad, GstBuffer *buffer, gpointer data)
{
  Window *window = data;
  Picture picture;

  if (!find_running_times (GST_QUAD_MIX_PAD (pad), buffer, &picture))
    return TRUE;
  if (window->is_served || picture.start >= window->end)
    return FALSE;
  window->is_served = picture.end > window->start;
  on_buffer_consumed (GST_QUAD_MIX_PAD (pad), buffer);
  return TRUE;
}

void
gst_quad_mix_pad_read_inbox (GstQuadMixPad *self, GstAggregator *aggregator, GstClockTime period)
{
  Window window = next_window (aggregator, period);

  qm_inbox_read (GST_AGGREGATOR_PAD (self), take_if_due, &window);
}

/* Lets a late camera catch up, also where the base class cannot tell for lack of a duration. */
static gboolean
gst_quad_mix_pad_skip_buffer (GstAggregatorPad *pad, GstAggregator *aggregator, GstBuffer *buffer)
{
  Picture picture;

  return GST_BUFFER_PTS_IS_VALID (buffer) &&
      find_running_times (GST_QUAD_MIX_PAD (pad), buffer, &picture) &&
      picture.end < output_time (aggregator);
}

GstEvent *
gst_quad_mix_pad_get_rest_of_gap (
    GstQuadMixPad *self, GstAggregator *aggregator, GstClockTime at_least)
{
  QM_HOLD_OBJECT_LOCK (self);
  const GstSegment *segment = &GST_AGGREGATOR_PAD (self)->segment;
  GstClockTime now = output_time (aggregator);

  if (!self->picture.is_gap || self->picture.end < now + at_least)
    return NULL;

  GstClockTime from = gst_segment_position_from_running_time (segment, GST_FORMAT_TIME, now);
  GstClockTime to =
      gst_segment_position_from_running_time (segment, GST_FORMAT_TIME, self->picture.end);

  return from < to && GST_CLOCK_TIME_IS_VALID (to) ? gst_event_new_gap (from, to - from) : NULL;
}

static gboolean
is_whole (GstBuffer *buffer, const GstVideoInfo *info)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);

  if (!meta)
    return gst_buffer_get_size (buffer) >= info->size;
  return meta->format == GST_VIDEO_INFO_FORMAT (info) && meta->width >= (guint) info->width &&
      meta->height >= (guint) info->height;
}

static gboolean
has_expired (const Picture *picture, gboolean ended, GstClockTime now, GstClockTime timeout)
{
  GstClockTime age = now - MIN (picture->shown_at, now);

  if (age == 0 || !GST_CLOCK_TIME_IS_VALID (picture->period))
    return FALSE;
  if (ended)
    return now >= picture->end;
  return age >= picture->period && age - picture->period >= timeout;
}

static void
warn_of_damage (GstQuadMixPad *self)
{
  g_autoptr (GstElement) mix = gst_pad_get_parent_element (GST_PAD (self));

  if (mix && !self->warned) {
    GST_ELEMENT_WARNING (mix, STREAM, FORMAT,
        ("The frames on sink_%u do not match their caps, and are not shown. "
         "Check the camera's format and size.",
            self->number),
        (NULL));
  }
  self->warned = TRUE;
}

gboolean
gst_quad_mix_pad_update_signal (
    GstQuadMixPad *self, GstClockTime now, GstClockTime timeout, gboolean *signal)
{
  gboolean ended = gst_aggregator_pad_is_eos (GST_AGGREGATOR_PAD (self));
  Picture *picture = &self->picture;

  GST_OBJECT_LOCK (self);
  gboolean damaged = picture->buffer && !is_whole (picture->buffer, &picture->info);

  if (!GST_CLOCK_TIME_IS_VALID (picture->shown_at))
    picture->shown_at = now;
  if (damaged || has_expired (picture, ended, now, timeout))
    gst_clear_buffer (&picture->buffer);
  *signal = picture->buffer != NULL;

  gboolean changed = *signal != self->signal;

  self->signal = *signal;
  GST_OBJECT_UNLOCK (self);

  if (damaged)
    warn_of_damage (self);
  if (changed)
    g_object_notify_by_pspec (G_OBJECT (self), properties[PROP_SIGNAL]);
  return changed;
}

void
gst_quad_mix_pad_get_view (GstQuadMixPad *self, gboolean show_still, QmCameraView *view)
{
  QM_HOLD_OBJECT_LOCK (self);
  gboolean is_still = show_still && self->still;
  GstBuffer *buffer = is_still ? gst_sample_get_buffer (self->still) : self->picture.buffer;

  *view = (QmCameraView){
    .buffer = buffer ? gst_buffer_ref (buffer) : NULL,
    .info = is_still ? self->still_info : self->picture.info,
    .label = self->label ? g_ref_string_acquire (self->label) : NULL,
    .muted = self->muted,
    .talking = self->talking,
    .alarm = self->alarm,
  };
}

GstSample *
gst_quad_mix_pad_get_sample (GstQuadMixPad *self)
{
  QM_HOLD_OBJECT_LOCK (self);

  if (!self->picture.buffer)
    return NULL;

  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&self->picture.info);

  return gst_sample_new (self->picture.buffer, caps, &GST_AGGREGATOR_PAD (self)->segment, NULL);
}

void
gst_quad_mix_pad_share_picture (GstQuadMixPad *self, GstQuadMixPad *other)
{
  GST_OBJECT_LOCK (other);
  Picture picture = other->picture;

  if (picture.buffer)
    gst_buffer_ref (picture.buffer);
  GST_OBJECT_UNLOCK (other);

  if (picture.buffer) {
    QM_HOLD_OBJECT_LOCK (self);

    gst_clear_buffer (&self->picture.buffer);
    self->picture = picture;
  }
}

static void
forget_picture (GstQuadMixPad *self)
{
  QM_HOLD_OBJECT_LOCK (self);

  gst_clear_buffer (&self->picture.buffer);
  self->picture.is_gap = FALSE;
  self->picture.start = self->next_stamp = GST_CLOCK_TIME_NONE;
}

void
gst_quad_mix_pad_reset (GstQuadMixPad *self)
{
  gboolean signal;

  forget_picture (self);
  gst_video_info_init (&self->info);
  gst_quad_mix_pad_update_signal (self, 0, 0, &signal);
}

static GstFlowReturn
gst_quad_mix_pad_flush (GstAggregatorPad *pad, GstAggregator *aggregator)
{
  qm_inbox_clear (pad);
  forget_picture (GST_QUAD_MIX_PAD (pad));
  return GST_AGGREGATOR_PAD_CLASS (gst_quad_mix_pad_parent_class)->flush (pad, aggregator);
}

static gboolean
set_flag (gboolean *flag, const GValue *value)
{
  gboolean was = *flag;

  *flag = g_value_get_boolean (value);
  return *flag != was;
}

static gboolean
set_label (GstQuadMixPad *self, const gchar *label)
{
  if (g_strcmp0 (label, self->label) == 0)
    return FALSE;
  g_clear_pointer (&self->label, g_ref_string_release);
  self->label = label ? g_ref_string_new (label) : NULL;
  return TRUE;
}

static gboolean
set_still (GstQuadMixPad *self, GstSample *still)
{
  g_autoptr (GstCaps) readable = gst_caps_from_string (QM_MIX_SINK_CAPS);
  GstBuffer *buffer = still ? gst_sample_get_buffer (still) : NULL;
  GstCaps *caps = still ? gst_sample_get_caps (still) : NULL;
  GstVideoInfo info = { 0 };

  if (still &&
      !(buffer && caps && gst_caps_is_fixed (caps) && gst_caps_can_intersect (caps, readable) &&
          gst_video_info_from_caps (&info, caps) && is_whole (buffer, &info))) {
    g_warning ("A still must be a whole frame, in a format that quadmix takes");
    return FALSE;
  }
  self->still_info = info;
  return gst_mini_object_replace ((GstMiniObject **) &self->still, GST_MINI_OBJECT_CAST (still));
}

static void
gst_quad_mix_pad_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  static gint n_talks;
  GstQuadMixPad *self = GST_QUAD_MIX_PAD (object);
  gboolean changed = FALSE;

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_JOINED:
      changed = set_flag (&self->joined, value);
      break;
    case PROP_LABEL:
      changed = set_label (self, g_value_get_string (value));
      break;
    case PROP_MUTED:
      changed = set_flag (&self->muted, value);
      break;
    case PROP_TALKING:
      changed = set_flag (&self->talking, value);
      if (changed && self->talking)
        self->talk_order = (guint) g_atomic_int_add (&n_talks, 1) + 1;
      break;
    case PROP_ALARM:
      changed = set_flag (&self->alarm, value);
      break;
    case PROP_STILL:
      changed = set_still (self, g_value_get_boxed (value));
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (self);

  if (changed)
    g_object_notify_by_pspec (object, pspec);
}

static void
gst_quad_mix_pad_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstQuadMixPad *self = GST_QUAD_MIX_PAD (object);
  QM_HOLD_OBJECT_LOCK (self);

  switch (id) {
    case PROP_JOINED:
      g_value_set_boolean (value, self->joined);
      break;
    case PROP_LABEL:
      g_value_set_string (value, self->label);
      break;
    case PROP_SEAT:
      g_value_set_uint (value, self->seat);
      break;
    case PROP_MUTED:
      g_value_set_boolean (value, self->muted);
      break;
    case PROP_TALKING:
      g_value_set_boolean (value, self->talking);
      break;
    case PROP_SIGNAL:
      g_value_set_boolean (value, self->signal);
      break;
    case PROP_ALARM:
      g_value_set_boolean (value, self->alarm);
      break;
    case PROP_STILL:
      g_value_set_boxed (value, self->still);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
}

static void
gst_quad_mix_pad_constructed (GObject *object)
{
  GstQuadMixPad *self = GST_QUAD_MIX_PAD (object);
  const gchar *name = GST_OBJECT_NAME (self);

  G_OBJECT_CLASS (gst_quad_mix_pad_parent_class)->constructed (object);
  qm_inbox_attach (GST_AGGREGATOR_PAD (self), INBOX_FRAMES, 0);
  if (name && g_str_has_prefix (name, "sink_"))
    self->number = g_ascii_strtoull (name + strlen ("sink_"), NULL, 10);
  /* Or the base class would keep a lost camera's last buffer, and with it the device open. */
  g_object_set (self, "emit-signals", TRUE, "max-last-buffer-repeat", (guint64) 0, NULL);
  g_signal_connect (self, "buffer-consumed", G_CALLBACK (on_buffer_consumed), NULL);
}

static void
gst_quad_mix_pad_finalize (GObject *object)
{
  GstQuadMixPad *self = GST_QUAD_MIX_PAD (object);

  gst_clear_buffer (&self->picture.buffer);
  g_clear_pointer (&self->still, gst_sample_unref);
  g_clear_pointer (&self->label, g_ref_string_release);
  G_OBJECT_CLASS (gst_quad_mix_pad_parent_class)->finalize (object);
}

static void
gst_quad_mix_pad_class_init (GstQuadMixPadClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  const GParamFlags readable = G_PARAM_READABLE | G_PARAM_STATIC_STRINGS;
  const GParamFlags settable =
      readable | G_PARAM_WRITABLE | G_PARAM_EXPLICIT_NOTIFY | GST_PARAM_MUTABLE_PLAYING;
  const GParamFlags controllable = settable | GST_PARAM_CONTROLLABLE;

  object_class->set_property = gst_quad_mix_pad_set_property;
  object_class->get_property = gst_quad_mix_pad_get_property;
  object_class->constructed = gst_quad_mix_pad_constructed;
  object_class->finalize = gst_quad_mix_pad_finalize;
  GST_AGGREGATOR_PAD_CLASS (klass)->flush = gst_quad_mix_pad_flush;
  GST_AGGREGATOR_PAD_CLASS (klass)->skip_buffer = gst_quad_mix_pad_skip_buffer;
  /* The painter maps a frame, and only if it is shown. */
  GST_VIDEO_AGGREGATOR_PAD_CLASS (klass)->prepare_frame = NULL;
  GST_VIDEO_AGGREGATOR_PAD_CLASS (klass)->clean_frame = NULL;

  properties[PROP_JOINED] = g_param_spec_boolean ("joined", "Joined",
      "Whether the camera is in the meeting, where it takes the lowest free seat", TRUE,
      controllable);
  properties[PROP_LABEL] = g_param_spec_string (
      "label", "Label", "A name to write on the picture, as plain text", NULL, settable);
  properties[PROP_SEAT] = g_param_spec_uint ("seat", "Seat",
      "The camera's seat, from 1 (0 = not joined, or waiting for one)", 0, QM_ROSTER_MAX_SEATS,
      QM_NO_SEAT, readable);
  properties[PROP_MUTED] = g_param_spec_boolean ("muted", "Muted",
      "Whether the station's microphone is off, for show-muted", FALSE, controllable);
  properties[PROP_TALKING] = g_param_spec_boolean ("talking", "Talking",
      "Whether the station is talking, for show-talker and the speaker layout", FALSE,
      controllable);
  properties[PROP_SIGNAL] = g_param_spec_boolean (
      "signal", "Signal", "Whether the camera is delivering pictures", FALSE, readable);
  properties[PROP_ALARM] = g_param_spec_boolean (
      "alarm", "Alarm", "Whether to outline the picture in red, and mark it", FALSE, controllable);
  properties[PROP_STILL] = g_param_spec_boxed ("still", "Still",
      "A picture to show in place of the camera's, with or without a signal (NULL = live)",
      GST_TYPE_SAMPLE, settable);
  g_object_class_install_properties (object_class, N_PROPS, properties);
}

static void
gst_quad_mix_pad_init (GstQuadMixPad *self)
{
  self->joined = TRUE;
  gst_video_info_init (&self->info);
  forget_picture (self);
}
