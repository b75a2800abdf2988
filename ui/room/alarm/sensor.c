#include "ui/room/alarm/sensor.h"

#include <gst/app/app.h>

#include "ui/media/branch.h"
#include "ui/media/elements.h"

/* quadmotion needs no more, and each picture costs a wake-up. */
#define PICTURE_SPACING (95 * GST_MSECOND)

/* At most one of the camera's buffers waits, and none stays once it has been judged. */
#define DETECTOR                                                                                   \
  "appsrc name=source is-live=true format=time max-buffers=1 max-bytes=0 leaky-type=downstream "   \
  "emit-signals=false ! videoconvert dither=none ! quadmotion name=detector "                      \
  "! fakesink sync=false async=false enable-last-sample=false"

struct _QmSensor {
  QmRoom *room;
  gchar *station;
  QmOutlet *camera;
  QmSensorFunc on_change;
  gpointer data;
  GHashTable *properties;

  QmBranch *branch; /* NULL from a failure until the next tick */
  GstAppSrc *source;
  GstElement *detector;
  gint *has_judged;       /* atomic; shared with the branch, which may outlive the sensor */
  GstClockTime last_time; /* the camera's thread, or the main one while not subscribed */

  guint idle_ticks;
  gboolean sensed[QM_ALARM_N_CAUSES];
  gboolean has_started, is_faulty;
};

static void
sense (QmSensor *sensor, QmAlarmCause cause, gboolean on)
{
  if (sensor->sensed[cause] == on)
    return;
  sensor->sensed[cause] = on;
  sensor->on_change (sensor->station, cause, on, sensor->data);
}

static void
take_picture (GstSample *sample, gpointer data)
{
  QmSensor *sensor = data;
  GstClockTime time = GST_BUFFER_PTS (gst_sample_get_buffer (sample));

  if (GST_CLOCK_TIME_IS_VALID (sensor->last_time) && time >= sensor->last_time &&
      time - sensor->last_time < PICTURE_SPACING)
    return;
  sensor->last_time = time;
  gst_app_src_push_sample (sensor->source, sample);
}

static GstPadProbeReturn
note_judged (GstPad *pad, GstPadProbeInfo *info, gpointer has_judged)
{
  g_atomic_int_set ((gint *) has_judged, TRUE);
  return GST_PAD_PROBE_OK;
}

static void
close_detector (QmSensor *sensor)
{
  qm_outlet_unsubscribe (sensor->camera, take_picture, sensor);
  g_clear_pointer (&sensor->branch, qm_branch_free);
}

/* The next detector starts with no opinion, and tells only of changes. */
static void
give_up_detector (QmSensor *sensor)
{
  close_detector (sensor);
  sense (sensor, QM_ALARM_MOTION, FALSE);
  sense (sensor, QM_ALARM_COVERED, FALSE);
}

static void
set_fault (QmSensor *sensor, const gchar *reason)
{
  if (sensor->is_faulty == (reason != NULL))
    return;
  sensor->is_faulty = reason != NULL;
  qm_room_report (sensor->room, "station", sensor->station, "motion", reason);
}

static void
on_message (GstMessage *message, gpointer data)
{
  QmSensor *sensor = data;
  g_autoptr (GError) error = NULL;
  gboolean motion, covered;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    give_up_detector (sensor);
    set_fault (sensor, error->message);
  } else if (gst_message_has_name (message, "quadmotion") &&
      gst_structure_get (gst_message_get_structure (message), "alarm", G_TYPE_BOOLEAN, &motion,
          "covered", G_TYPE_BOOLEAN, &covered, NULL)) {
    sense (sensor, QM_ALARM_COVERED, covered);
    sense (sensor, QM_ALARM_MOTION, motion);
  }
}

static void
apply_property (gpointer property, gpointer value, gpointer detector)
{
  gst_util_set_object_arg (detector, property, value);
}

static void
open_detector (QmSensor *sensor)
{
  g_autoptr (GError) error = NULL;
  GstElement *pipeline = qm_elements_parse (&error, DETECTOR);

  if (!pipeline) {
    set_fault (sensor, error->message);
    return;
  }
  sensor->branch = qm_branch_new (pipeline, on_message, sensor);
  sensor->source = GST_APP_SRC (qm_branch_get_child (sensor->branch, "source"));
  sensor->detector = qm_branch_get_child (sensor->branch, "detector");
  sensor->last_time = GST_CLOCK_TIME_NONE;

  g_autoptr (GstPad) pad = gst_element_get_static_pad (sensor->detector, "src");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, note_judged,
      g_atomic_rc_box_acquire (sensor->has_judged), g_atomic_rc_box_release);
  g_hash_table_foreach (sensor->properties, apply_property, sensor->detector);
  qm_branch_play (sensor->branch);
  qm_outlet_subscribe (sensor->camera, take_picture, sensor);
}

void
qm_sensor_tick (QmSensor *sensor, guint patience)
{
  if (g_atomic_int_exchange (sensor->has_judged, FALSE)) {
    sensor->idle_ticks = 0;
    sensor->has_started = TRUE;
    sense (sensor, QM_ALARM_LOST, FALSE);
    if (sensor->branch)
      set_fault (sensor, NULL);
  } else if (!sensor->sensed[QM_ALARM_LOST] && ++sensor->idle_ticks >= patience) {
    sense (sensor, QM_ALARM_LOST, TRUE);
    give_up_detector (sensor);
  }
  if (!sensor->branch)
    open_detector (sensor);
}

void
qm_sensor_set (QmSensor *sensor, const gchar *property, const gchar *value)
{
  if (g_strcmp0 (g_hash_table_lookup (sensor->properties, property), value) == 0)
    return;
  g_hash_table_insert (sensor->properties, g_strdup (property), g_strdup (value));
  if (sensor->branch)
    gst_util_set_object_arg (G_OBJECT (sensor->detector), property, value);
}

gboolean
qm_sensor_has_picture (const QmSensor *sensor)
{
  return g_atomic_int_get (sensor->has_judged) ||
      (sensor->has_started && !sensor->sensed[QM_ALARM_LOST]);
}

gdouble
qm_sensor_get_activity (const QmSensor *sensor)
{
  gdouble activity = 0;

  if (sensor->branch)
    g_object_get (sensor->detector, "activity", &activity, NULL);
  return activity;
}

const gchar *
qm_sensor_get_station (const QmSensor *sensor)
{
  return sensor->station;
}

QmSensor *
qm_sensor_new (
    QmRoom *room, const gchar *station, QmOutlet *camera, QmSensorFunc on_change, gpointer data)
{
  QmSensor *sensor = g_new (QmSensor, 1);

  *sensor = (QmSensor){ room, g_strdup (station), g_object_ref (camera), on_change, data,
    g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free),
    .has_judged = g_atomic_rc_box_new0 (gint) };
  open_detector (sensor);
  return sensor;
}

void
qm_sensor_free (QmSensor *sensor)
{
  close_detector (sensor);
  g_atomic_rc_box_release (sensor->has_judged);
  g_hash_table_unref (sensor->properties);
  g_object_unref (sensor->camera);
  g_free (sensor->station);
  g_free (sensor);
}
