/* The alarm's commands, and its part of the status. */

#include <math.h>
#include <string.h>

#include "ui/room/alarm/alarm.h"
#include "ui/room/alarm/tuning.h"
#include "ui/room/station.h"

static gboolean
senses (QmAlarm *self, const QmAlarmCamera *camera, QmAlarmCause cause)
{
  if (cause == QM_ALARM_LOST)
    return !qm_sensor_has_picture (camera->sensor);
  return qm_guard_senses (self->guard, qm_sensor_get_station (camera->sensor), cause);
}

static void
describe_state (QmAlarm *self, JsonObject *object)
{
  gint64 deadline = qm_guard_get_deadline (self->guard);
  GTimeSpan left = deadline ? MAX (deadline - g_get_monotonic_time (), 1) : 0;

  json_object_set_string_member (
      object, "state", qm_guard_state_names[qm_guard_get_state (self->guard)]);
  json_object_set_int_member (
      object, "seconds-left", (left + G_TIME_SPAN_SECOND - 1) / G_TIME_SPAN_SECOND);
}

static void
describe_tuning (QmAlarm *self, const QmAlarmCamera *camera, JsonObject *object)
{
  const gchar *threshold = qm_tuning_get (self->tuning, camera->station, "motion-threshold");
  const gchar *area = qm_tuning_get (self->tuning, camera->station, "motion-area");
  g_autofree gchar *mask =
      qm_tuning_spell_mask (qm_tuning_get (self->tuning, camera->station, "motion-mask"), NULL);

  json_object_set_double_member (
      object, "activity", round (qm_sensor_get_activity (camera->sensor) * 100) / 100);
  json_object_set_int_member (object, "threshold", g_ascii_strtoll (threshold, NULL, 10));
  json_object_set_double_member (object, "area", g_ascii_strtod (area, NULL));
  json_object_set_boolean_member (
      object, "tuned", qm_tuning_has_changed (self->tuning, camera->station));
  json_object_set_string_member (object, "mask", mask);
}

static JsonObject *
describe_camera (QmAlarm *self, const QmAlarmCamera *camera)
{
  const gchar *name = qm_sensor_get_station (camera->sensor);
  const QmTrip *trip = qm_guard_find_alarm (self->guard, name);
  JsonObject *object = json_object_new ();

  json_object_set_string_member (object, "station", name);
  json_object_set_boolean_member (object, "alarm", trip != NULL);
  json_object_set_string_member (object, "cause", trip ? qm_alarm_cause_names[trip->cause] : NULL);
  for (QmAlarmCause cause = 0; cause < QM_ALARM_N_CAUSES; cause++)
    json_object_set_boolean_member (
        object, qm_alarm_cause_names[cause], senses (self, camera, cause));
  json_object_set_boolean_member (object, "held", g_hash_table_contains (self->panning, name));
  describe_tuning (self, camera, object);
  return object;
}

void
qm_alarm_describe (gpointer data, JsonObject *state)
{
  QmAlarm *self = data;

  if (self->cameras->len == 0 && qm_guard_get_state (self->guard) == QM_GUARD_DISARMED)
    return;

  JsonObject *alarm = json_object_new ();
  JsonArray *cameras = json_array_new ();
  g_autofree gchar *problem = qm_state_file_get_problem (self->state_file);
  g_autofree gchar *shown = problem ? g_utf8_make_valid (problem, -1) : g_strdup (self->unread);

  for (guint i = 0; i < self->cameras->len; i++)
    json_array_add_object_element (cameras, describe_camera (self, self->cameras->pdata[i]));
  describe_state (self, alarm);
  json_object_set_boolean_member (alarm, "saved", qm_state_file_is_saved (self->state_file));
  if (shown)
    json_object_set_string_member (alarm, "problem", shown);
  json_object_set_array_member (alarm, "cameras", cameras);
  json_object_set_object_member (state, "alarm", alarm);
}

static void
warn_of_blind_cameras (QmAlarm *self, JsonObject *reply)
{
  g_autoptr (GString) warning = g_string_new (NULL);

  for (QmAlarmCause cause = 0; cause < QM_ALARM_MOTION; cause++) {
    g_autoptr (JsonArray) names = json_array_new ();

    for (guint i = 0; i < self->cameras->len; i++) {
      const QmAlarmCamera *camera = self->cameras->pdata[i];
      const gchar *name = qm_sensor_get_station (camera->sensor);

      if (!senses (self, camera, cause))
        continue;
      json_array_add_string_element (names, name);
      g_string_append_printf (
          warning, "%s %s. ", name, cause == QM_ALARM_LOST ? "has no picture" : "is covered");
    }
    if (json_array_get_length (names) > 0)
      json_object_set_array_member (reply, qm_alarm_cause_names[cause], g_steal_pointer (&names));
  }
  if (warning->len > 0)
    json_object_set_string_member (
        reply, "warning", g_string_append (warning, "Once armed, that is an alarm")->str);
}

static gboolean
settle_and_reply (QmAlarm *self, JsonObject *reply)
{
  qm_alarm_settle (self);
  describe_state (self, reply);
  return TRUE;
}

static gboolean
arm (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  QmAlarm *self = data;
  gdouble delay = qm_settings_is_set (arguments, "delay")
      ? qm_settings_get_number (arguments, "delay")
      : qm_settings_get_number (self->settings, "exit-delay");

  if (self->cameras->len == 0)
    return qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
        "nothing could raise the alarm. Give a station motion=yes in the room file");
  if (qm_guard_get_state (self->guard) == QM_GUARD_ALARM)
    return qm_room_refuse (
        error, QM_ROOM_ERROR_REFUSED, "the alarm has been raised. Use \"clear\" or \"disarm\"");

  g_clear_pointer (&self->unread, g_free);
  qm_guard_arm (self->guard, (GTimeSpan) (delay * G_TIME_SPAN_SECOND), g_get_monotonic_time ());
  settle_and_reply (self, reply);
  warn_of_blind_cameras (self, reply);
  return TRUE;
}

static gboolean
disarm (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  QmAlarm *self = data;

  g_clear_pointer (&self->unread, g_free);
  qm_guard_disarm (self->guard);
  return settle_and_reply (self, reply);
}

static gboolean
clear (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  QmAlarm *self = data;

  qm_guard_clear (self->guard, g_get_monotonic_time ());
  return settle_and_reply (self, reply);
}

static QmAlarmCamera *
need_camera (QmAlarm *self, const gchar *name, GError **error)
{
  QmAlarmCamera *camera = qm_alarm_find_camera (self, name);

  if (!camera && qm_room_find_station (self->room, name, error))
    qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
        "\"%s\" does not look for motion. Give it motion=yes in the room file", name);
  return camera;
}

/* Each argument is named after the key that it changes. */
static gboolean
tune (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  QmAlarm *self = data;
  QmAlarmCamera *camera = need_camera (self, qm_settings_get_text (arguments, "station"), error);

  if (!camera)
    return FALSE;

  for (const QmKey *key = qm_tuning_keys; key->name; key++) {
    const gchar *name = key->name + strlen (QM_TUNING_PREFIX);

    if (!qm_settings_knows (arguments, name))
      continue;

    const gchar *value = qm_settings_get_text (arguments, name);

    if ((value || qm_settings_get_boolean (arguments, "reset")) &&
        !qm_tuning_set (self->tuning, camera->station, key->name, value, error))
      return FALSE;
  }
  qm_alarm_tune (self, camera);
  describe_tuning (self, camera, reply);
  qm_alarm_settle (self);
  return TRUE;
}

#define STATION "station", QM_KEY_TEXT, NULL, "the station's name", .required = TRUE
#define RESET "reset", QM_KEY_BOOLEAN, "no", "go back to what the room file says"

static const QmKey arm_arguments[] = {
  { "delay", QM_KEY_DURATION, NULL, "the time to leave, in place of the room file's exit-delay",
      QM_ALARM_DELAY_RANGE },
  { NULL },
};
static const QmKey motion_arguments[] = {
  { STATION },
  { "threshold", QM_KEY_INTEGER, NULL, "how much brighter or darker is a change",
      QM_THRESHOLD_RANGE },
  { "area", QM_KEY_NUMBER, NULL, "how many per cent of the picture must change", QM_AREA_RANGE },
  { RESET },
  { NULL },
};
static const QmKey mask_arguments[] = {
  { STATION },
  { "mask", QM_KEY_TEXT, NULL, "rectangles X,Y,W,H in per cent, a grid of hex digits, or none" },
  { RESET },
  { NULL },
};

const QmRoomCommand qm_alarm_commands[] = {
  { "arm", "Arm the alarm, after the exit delay", arm_arguments, arm },
  { "disarm", "Clear and disarm the alarm", NULL, disarm },
  { "clear", "Clear the alarm, and stay armed", NULL, clear },
  { "motion", "Show or set what counts as motion; reset=on undoes", motion_arguments, tune },
  { "mask", "Show or set where motion is ignored; reset=on undoes", mask_arguments, tune },
  { NULL },
};
