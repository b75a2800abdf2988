/* quadmotion: reports motion and a covered camera, and passes the video on untouched.
 *
 * The object lock guards the properties. All else belongs to the streaming thread. */

#include "mixer/motion/detector.h"
#include "plugins/common/lock.h"
#include "plugins/mix/formats.h"

#include <gst/base/gstbasetransform.h>

GST_DEBUG_CATEGORY_STATIC (quad_motion_debug);
#define GST_CAT_DEFAULT quad_motion_debug

#define MIN_INTERVAL (100 * GST_MSECOND)
#define MAX_INTERVAL (10 * GST_SECOND)
#define SETTABLE (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (QM_MIX_SINK_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (QM_MIX_SINK_CAPS));

enum {
  PROP_THRESHOLD = 1,
  PROP_AREA,
  PROP_INTERVAL,
  PROP_MASK,
  PROP_HOLD,
  PROP_DARK_IS_COVERED,
  PROP_ACTIVITY,
};

#define GST_TYPE_QUAD_MOTION (gst_quad_motion_get_type ())
G_DECLARE_FINAL_TYPE (GstQuadMotion, gst_quad_motion, GST, QUAD_MOTION, GstBaseTransform)

struct _GstQuadMotion {
  GstBaseTransform parent;

  QmMotionRule rule;
  gboolean hold;
  gboolean restart;   /* at the next frame, as a hold may come and go between two */
  GError *mask_error; /* to be posted at the next frame, when there is a bus */
  gdouble activity;

  GstVideoInfo info;
  QmMotionDetector *detector;
  QmSketch *sketch;
  QmMotionVerdict posted;

  gint64 time; /* the detector's: it follows the timestamps, but only ever forwards */
  GstClockTime last_timestamp;
  gint64 last_arrival; /* on GLib's monotonic clock */
};

G_DEFINE_FINAL_TYPE (GstQuadMotion, gst_quad_motion, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DECLARE (quadmotion);
GST_ELEMENT_REGISTER_DEFINE (quadmotion, "quadmotion", GST_RANK_NONE, GST_TYPE_QUAD_MOTION);

/* Where the timestamps do not tell, the frame rate does, or else the time of arrival. */
static void
advance_time (GstQuadMotion *self, GstClockTime timestamp)
{
  gint64 arrival = g_get_monotonic_time ();
  GstClockTime step = (arrival - self->last_arrival) * GST_USECOND;

  if (GST_CLOCK_TIME_IS_VALID (timestamp) && timestamp > self->last_timestamp)
    step = timestamp - self->last_timestamp;
  else if (self->info.fps_n > 0)
    step = gst_util_uint64_scale_int (GST_SECOND, self->info.fps_d, self->info.fps_n);

  self->time += MIN (step, MAX_INTERVAL);
  self->last_timestamp = timestamp;
  self->last_arrival = arrival;
}

static void
publish (GstQuadMotion *self, QmMotionVerdict verdict, GstClockTime timestamp)
{
  const GstSegment *segment = &GST_BASE_TRANSFORM (self)->segment;
  GstClockTime time = GST_CLOCK_TIME_NONE;

  GST_OBJECT_LOCK (self);
  self->activity = verdict.area;
  GST_OBJECT_UNLOCK (self);
  GST_LOG_OBJECT (self, "%.2f %% at %" GST_TIME_FORMAT, verdict.area, GST_TIME_ARGS (timestamp));
  if (verdict.moving == self->posted.moving && verdict.covered == self->posted.covered)
    return;

  self->posted = verdict;
  if (segment->format == GST_FORMAT_TIME)
    time = gst_segment_to_running_time (segment, GST_FORMAT_TIME, timestamp);
  gst_element_post_message (GST_ELEMENT (self),
      gst_message_new_element (GST_OBJECT (self),
          gst_structure_new ("quadmotion", "alarm", G_TYPE_BOOLEAN, verdict.moving, "covered",
              G_TYPE_BOOLEAN, verdict.covered, "area", G_TYPE_DOUBLE, verdict.area, "running-time",
              G_TYPE_UINT64, time, NULL)));
}

static void
look (GstQuadMotion *self, const QmMotionRule *rule, GstBuffer *buffer)
{
  GstVideoFrame frame;

  if (!gst_video_frame_map (&frame, &self->info, buffer, GST_MAP_READ)) {
    GST_WARNING_OBJECT (self, "passing on a frame that cannot be read");
    return;
  }

  QmPicture picture = qm_mix_picture_of (&frame);

  qm_sketch_draw (self->sketch, &picture);
  gst_video_frame_unmap (&frame);
  publish (self, qm_motion_detector_look (self->detector, rule, self->sketch, self->time),
      GST_BUFFER_PTS (buffer));
}

static GstFlowReturn
gst_quad_motion_transform_ip (GstBaseTransform *transform, GstBuffer *buffer)
{
  GstQuadMotion *self = GST_QUAD_MOTION (transform);

  GST_OBJECT_LOCK (self);
  g_autoptr (GError) mask_error = g_steal_pointer (&self->mask_error);
  QmMotionRule rule = self->rule;
  gboolean hold = self->hold, restart = self->restart;

  self->restart = FALSE;
  GST_OBJECT_UNLOCK (self);

  if (mask_error)
    GST_ELEMENT_WARNING (
        self, RESOURCE, SETTINGS, ("The mask was not changed: %s.", mask_error->message), (NULL));
  advance_time (self, GST_BUFFER_PTS (buffer));
  if (restart)
    publish (self, qm_motion_detector_restart (self->detector), GST_BUFFER_PTS (buffer));
  if (!hold && gst_buffer_get_size (buffer) > 0 &&
      qm_motion_detector_is_due (self->detector, &rule, self->time))
    look (self, &rule, buffer);
  return GST_FLOW_OK;
}

static void
restart_soon (GstQuadMotion *self)
{
  QM_HOLD_OBJECT_LOCK (self);

  self->restart = TRUE;
}

static gboolean
gst_quad_motion_set_caps (GstBaseTransform *transform, GstCaps *caps, GstCaps *same)
{
  GstQuadMotion *self = GST_QUAD_MOTION (transform);
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, caps))
    return FALSE;
  /* Another mode of a camera may show another part of the scene. */
  if (info.width != self->info.width || info.height != self->info.height)
    restart_soon (self);
  self->info = info;
  return TRUE;
}

static gboolean
gst_quad_motion_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    restart_soon (GST_QUAD_MOTION (transform));
  return GST_BASE_TRANSFORM_CLASS (gst_quad_motion_parent_class)->sink_event (transform, event);
}

static gboolean
gst_quad_motion_start (GstBaseTransform *transform)
{
  GstQuadMotion *self = GST_QUAD_MOTION (transform);

  gst_video_info_init (&self->info);
  self->detector = qm_motion_detector_new ();
  self->sketch = g_new (QmSketch, 1);
  self->posted = (QmMotionVerdict){ 0 };
  self->last_timestamp = GST_CLOCK_TIME_NONE;
  return TRUE;
}

static gboolean
gst_quad_motion_stop (GstBaseTransform *transform)
{
  GstQuadMotion *self = GST_QUAD_MOTION (transform);
  QM_HOLD_OBJECT_LOCK (self);

  g_clear_pointer (&self->detector, qm_motion_detector_free);
  g_clear_pointer (&self->sketch, g_free);
  self->activity = 0;
  return TRUE;
}

static void
gst_quad_motion_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstQuadMotion *self = GST_QUAD_MOTION (object);
  QM_HOLD_OBJECT_LOCK (self);

  switch (id) {
    case PROP_THRESHOLD:
      self->rule.threshold = g_value_get_uint (value);
      break;
    case PROP_AREA:
      self->rule.area = g_value_get_double (value);
      break;
    case PROP_INTERVAL:
      self->rule.interval = g_value_get_uint64 (value);
      break;
    case PROP_MASK:
      g_clear_error (&self->mask_error);
      qm_mask_parse (&self->rule.mask, g_value_get_string (value), &self->mask_error);
      break;
    case PROP_HOLD:
      self->hold = g_value_get_boolean (value);
      self->restart |= self->hold;
      break;
    case PROP_DARK_IS_COVERED:
      self->rule.dark_is_covered = g_value_get_boolean (value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  }
}

static void
gst_quad_motion_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstQuadMotion *self = GST_QUAD_MOTION (object);
  QM_HOLD_OBJECT_LOCK (self);

  switch (id) {
    case PROP_THRESHOLD:
      g_value_set_uint (value, self->rule.threshold);
      break;
    case PROP_AREA:
      g_value_set_double (value, self->rule.area);
      break;
    case PROP_INTERVAL:
      g_value_set_uint64 (value, self->rule.interval);
      break;
    case PROP_MASK:
      g_value_take_string (value, qm_mask_to_text (&self->rule.mask));
      break;
    case PROP_HOLD:
      g_value_set_boolean (value, self->hold);
      break;
    case PROP_DARK_IS_COVERED:
      g_value_set_boolean (value, self->rule.dark_is_covered);
      break;
    case PROP_ACTIVITY:
      g_value_set_double (value, self->activity);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  }
}

static void
gst_quad_motion_finalize (GObject *object)
{
  g_clear_error (&GST_QUAD_MOTION (object)->mask_error);
  G_OBJECT_CLASS (gst_quad_motion_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *klass)
{
  g_object_class_install_property (klass, PROP_THRESHOLD,
      g_param_spec_uint ("threshold", "Threshold",
          "A point has changed if its brightness differs by more, with black 0 and white 255", 0,
          255, QM_MOTION_DEFAULT_THRESHOLD, SETTABLE));
  g_object_class_install_property (klass, PROP_AREA,
      g_param_spec_double ("area", "Area", "More than this per cent of the picture is motion", 0,
          100, QM_MOTION_DEFAULT_AREA, SETTABLE));
  g_object_class_install_property (klass, PROP_INTERVAL,
      g_param_spec_uint64 ("interval", "Interval",
          "Nanoseconds between the pictures that are compared", MIN_INTERVAL, MAX_INTERVAL,
          QM_MOTION_DEFAULT_INTERVAL, SETTABLE));
  g_object_class_install_property (klass, PROP_MASK,
      g_param_spec_string ("mask", "Mask",
          "What to ignore: rectangles in per cent as \"X,Y,W,H X,Y,W,H\", or a grid of 32 by 18 "
          "as 144 hex digits",
          "", SETTABLE));
  g_object_class_install_property (klass, PROP_HOLD,
      g_param_spec_boolean ("hold", "Hold",
          "The camera is being moved: judge nothing, and start afresh afterwards", FALSE,
          SETTABLE));
  g_object_class_install_property (klass, PROP_DARK_IS_COVERED,
      g_param_spec_boolean ("dark-is-covered", "Dark is covered",
          "The scene is always lit, so a black picture is a covered camera", FALSE, SETTABLE));
  g_object_class_install_property (klass, PROP_ACTIVITY,
      g_param_spec_double ("activity", "Activity", "The per cent of the picture that last moved", 0,
          100, 0, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}

static void
gst_quad_motion_class_init (GstQuadMotionClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (quad_motion_debug, "quadmotion", 0, "Motion detector");

  object_class->set_property = gst_quad_motion_set_property;
  object_class->get_property = gst_quad_motion_get_property;
  object_class->finalize = gst_quad_motion_finalize;
  install_properties (object_class);

  transform_class->start = gst_quad_motion_start;
  transform_class->stop = gst_quad_motion_stop;
  transform_class->set_caps = gst_quad_motion_set_caps;
  transform_class->sink_event = gst_quad_motion_sink_event;
  transform_class->transform_ip = gst_quad_motion_transform_ip;

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Motion detector", "Filter/Analyzer/Video",
      "Reports motion and a covered camera, and ignores changes of light", "The quadmeet project");
}

static void
gst_quad_motion_init (GstQuadMotion *self)
{
  self->rule = (QmMotionRule) QM_MOTION_RULE_INIT;
  gst_base_transform_set_passthrough (GST_BASE_TRANSFORM (self), TRUE);
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
}
