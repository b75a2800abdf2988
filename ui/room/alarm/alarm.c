/* The alarm as a feature of the room: it leads the sensors to the guard, and the guard's events to
 * the state file, the screens and the other features. */

#include "ui/room/alarm/alarm.h"

#include <math.h>

#include "ui/common/state-folder.h"
#include "ui/room/alarm/memory.h"
#include "ui/room/alarm/tuning.h"
#include "ui/room/stations/stations.h"

#define ON_ALARM "on-alarm", QM_KEY_COMMAND, NULL, "A command to run when a camera raises the alarm"

static const QmKey alarm_keys[] = {
  { "exit-delay", QM_KEY_DURATION, "30", "The time to leave, after arming", QM_ALARM_DELAY_RANGE },
  { "entry-delay", QM_KEY_DURATION, "0", "The time to disarm, after motion", QM_ALARM_DELAY_RANGE },
  { "lost-after", QM_KEY_DURATION, "5", "How long a camera may send no picture", 1, 3600 },
  { "grace", QM_KEY_DURATION, "30", "How long cameras may take to come up, in a room that is armed",
      QM_ALARM_DELAY_RANGE },
  { "screen", QM_KEY_TEXT, "", "The screens that show the camera in alarm, with commas between" },
  { "on-arming", QM_KEY_COMMAND, NULL, "A command to run when the exit delay starts" },
  { "on-armed", QM_KEY_COMMAND, NULL, "A command to run when the exit delay is over" },
  { "on-entry", QM_KEY_COMMAND, NULL, "A command to run when the entry delay starts" },
  { ON_ALARM },
  { "on-cleared", QM_KEY_COMMAND, NULL, "A command to run when the alarm is cleared" },
  { "on-disarmed", QM_KEY_COMMAND, NULL, "A command to run when the alarm is disarmed" },
  { NULL },
};

static const QmKey station_keys[] = {
  { "motion", QM_KEY_BOOLEAN, "no", "Let this camera raise the alarm" },
  { "motion-dark-is-covered", QM_KEY_BOOLEAN, "no",
      "The scene is always lit: black is a covered camera" },
  { ON_ALARM },
  { NULL },
};

static gboolean
has_motion_camera (const QmRoomFile *file)
{
  g_autoptr (GPtrArray) stations = qm_room_file_get_sections (file, "station");

  for (guint i = 0; i < stations->len; i++) {
    if (qm_settings_get_boolean (stations->pdata[i], "motion"))
      return TRUE;
  }
  return FALSE;
}

static void
check_alarm (QmRoomFile *file, const QmSettings *alarm)
{
  if (!has_motion_camera (file))
    qm_room_file_warn (file, alarm, NULL, "nothing can raise the alarm. Give a station motion=yes");
  qm_alarm_display_check (file, alarm);
}

static void
check_station (QmRoomFile *file, const QmSettings *station)
{
  g_autoptr (GError) error = NULL;
  const gchar *video = qm_settings_get_text (station, "video");
  gboolean is_on = qm_settings_get_boolean (station, "motion");

  g_free (qm_tuning_spell_mask (qm_settings_get_text (station, "motion-mask"), &error));
  if (error)
    qm_room_file_refuse (file, station, "motion-mask", "%s", error->message);
  if (is_on && (!video || g_str_equal (video, "none")))
    qm_room_file_refuse (file, station, "motion", "\"motion\" needs a camera. Set \"video\"");
  for (const QmKey *key = qm_tuning_keys; key->name; key++) {
    if (qm_settings_is_set (station, key->name) && !qm_settings_is_set (station, "motion"))
      qm_room_file_warn (
          file, station, key->name, "\"%s\" does nothing without motion=yes", key->name);
  }
}

static GTimeSpan
span_of (QmAlarm *self, const gchar *key)
{
  return (GTimeSpan) (qm_settings_get_number (self->settings, key) * G_TIME_SPAN_SECOND);
}

QmAlarmCamera *
qm_alarm_find_camera (QmAlarm *self, const gchar *station)
{
  for (guint i = 0; i < self->cameras->len; i++) {
    QmAlarmCamera *camera = self->cameras->pdata[i];

    if (qm_names_match (qm_sensor_get_station (camera->sensor), station))
      return camera;
  }
  return NULL;
}

/* Time */

static gboolean
on_deadline (gpointer data)
{
  QmAlarm *self = data;

  self->deadline = 0;
  qm_guard_advance (self->guard, g_get_monotonic_time ());
  qm_alarm_settle (self);
  return G_SOURCE_REMOVE;
}

static void
report_saving (QmAlarm *self)
{
  g_autofree gchar *problem = qm_state_file_get_problem (self->state_file);
  g_autofree gchar *reason =
      problem ? g_strconcat ("a restart would lose the alarm's state: ", problem, NULL) : NULL;

  if (self->cannot_save == (reason != NULL))
    return;
  self->cannot_save = reason != NULL;
  qm_room_report (self->room, NULL, NULL, "alarm", reason);
}

static gboolean
on_tick (gpointer data)
{
  QmAlarm *self = data;
  guint patience = (guint) ceil (qm_settings_get_number (self->settings, "lost-after"));

  for (guint i = 0; i < self->cameras->len; i++)
    qm_sensor_tick (((QmAlarmCamera *) self->cameras->pdata[i])->sensor, patience);
  qm_guard_advance (self->guard, g_get_monotonic_time ());
  if (qm_guard_has_events (self->guard))
    qm_alarm_settle (self);
  report_saving (self);
  return G_SOURCE_CONTINUE;
}

void
qm_alarm_settle (QmAlarm *self)
{
  if (!self->is_running || !self->state_file)
    return;

  g_autofree gchar *text = qm_alarm_memory_to_text (self->guard, self->tuning);
  gint64 deadline = qm_guard_get_deadline (self->guard);
  GstStructure *event;

  /* First, so that whatever has been announced is on the disk. */
  qm_state_file_keep (self->state_file, text);

  g_clear_handle_id (&self->deadline, g_source_remove);
  if (deadline)
    self->deadline =
        g_timeout_add (MAX (deadline - g_get_monotonic_time (), 0) / 1000 + 1, on_deadline, self);
  if (!self->tick)
    self->tick = g_timeout_add (1000, on_tick, self);

  /* A feature that hears one may run a command, and so come here again. */
  while ((event = qm_guard_pop_event (self->guard)))
    qm_room_announce (self->room, event);
}

/* Cameras */

static void
announce_sensed (QmAlarm *self, const gchar *station, QmAlarmCause cause, gboolean on)
{
  qm_room_announce (self->room,
      gst_structure_new (qm_alarm_cause_names[cause], "station", G_TYPE_STRING, station, "on",
          G_TYPE_BOOLEAN, on, NULL));
}

static void
on_sensed (const gchar *station, QmAlarmCause cause, gboolean on, gpointer data)
{
  QmAlarm *self = data;

  qm_guard_sense (self->guard, station, cause, on, g_get_monotonic_time ());
  announce_sensed (self, station, cause, on);
  qm_alarm_settle (self);
}

void
qm_alarm_tune (QmAlarm *self, QmAlarmCamera *camera)
{
  gboolean is_panning =
      g_hash_table_contains (self->panning, qm_sensor_get_station (camera->sensor));
  g_autofree gchar *mask =
      qm_tuning_spell_mask (qm_tuning_get (self->tuning, camera->station, "motion-mask"), NULL);

  qm_sensor_set (camera->sensor, "threshold",
      qm_tuning_get (self->tuning, camera->station, "motion-threshold"));
  qm_sensor_set (
      camera->sensor, "area", qm_tuning_get (self->tuning, camera->station, "motion-area"));
  qm_sensor_set (camera->sensor, "mask", mask);
  qm_sensor_set (camera->sensor, "dark-is-covered",
      qm_settings_get_text (camera->station, "motion-dark-is-covered"));
  qm_sensor_set (camera->sensor, "hold", is_panning ? "true" : "false");
}

static void
camera_free (gpointer data)
{
  QmAlarmCamera *camera = data;

  qm_sensor_free (camera->sensor);
  qm_settings_unref (camera->station);
  g_free (camera);
}

/* A source that is opened again may have another picture, and needs time to come up. */
static gboolean
is_still_wanted (const QmAlarmCamera *camera, const QmRoomFile *file)
{
  const QmSettings *station =
      qm_room_file_find (file, "station", qm_settings_get_name (camera->station));

  return station && qm_settings_get_boolean (station, "motion") &&
      !qm_stations_camera_differs (camera->station, station);
}

static void
remove_camera (QmAlarm *self, guint index)
{
  QmAlarmCamera *camera = g_ptr_array_steal_index (self->cameras, index);
  const gchar *name = qm_sensor_get_station (camera->sensor);

  for (QmAlarmCause cause = 0; cause < QM_ALARM_N_CAUSES; cause++) {
    if (qm_guard_senses (self->guard, name, cause))
      announce_sensed (self, name, cause, FALSE);
  }
  qm_guard_remove (self->guard, name);
  camera_free (camera);
}

static void
configure_camera (QmAlarm *self, const QmSettings *settings)
{
  QmStation *station = qm_stations_find (self->room, qm_settings_get_name (settings));

  /* The room may have been full. */
  if (!station || !qm_settings_get_boolean (settings, "motion"))
    return;

  const gchar *name = qm_station_get_name (station);
  QmAlarmCamera *camera = qm_alarm_find_camera (self, name);

  if (camera) {
    qm_settings_unref (camera->station);
  } else {
    camera = g_new (QmAlarmCamera, 1);
    camera->sensor =
        qm_sensor_new (self->room, name, qm_station_get_camera (station), on_sensed, self);
    qm_guard_add (self->guard, name, g_get_monotonic_time () + span_of (self, "grace"));
    g_ptr_array_add (self->cameras, camera);
  }
  camera->station = qm_settings_ref (settings);
  qm_alarm_tune (self, camera);
}

/* The feature */

static void
recall (QmAlarm *self)
{
  g_autofree gchar *path = qm_state_path (qm_room_get_path (self->room), "alarm.json");
  g_autofree gchar *text = NULL;
  g_autoptr (GError) error = NULL;

  if (g_file_test (path, G_FILE_TEST_EXISTS) &&
      !(g_file_get_contents (path, &text, NULL, &error) &&
          qm_alarm_memory_from_text (
              self->guard, self->tuning, text, g_get_monotonic_time (), &error))) {
    g_autofree gchar *aside = qm_state_file_set_aside (path);
    g_autofree gchar *shown = g_filename_display_name (aside ? aside : path);

    self->unread = g_strdup_printf ("the alarm is disarmed, as its state cannot be read: %s. The "
                                    "file is %s %s. Arm again if need be",
        error->message, aside ? "kept as" : "still", shown);
    if (self->is_running)
      qm_room_report (self->room, NULL, NULL, "alarm", self->unread);
  }

  g_autofree gchar *known = qm_alarm_memory_to_text (self->guard, self->tuning);

  self->state_file = qm_state_file_new (path, known);
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  QmAlarm *self = data;
  const QmSettings *alarm = qm_room_file_find (file, "alarm", NULL);
  g_autoptr (GPtrArray) stations = qm_room_file_get_sections (file, "station");

  g_clear_pointer (&self->settings, qm_settings_unref);
  self->settings = alarm ? qm_settings_ref (alarm) : qm_settings_new ("", 0, NULL);
  if (!alarm)
    qm_settings_add_keys (self->settings, alarm_keys);
  qm_guard_set_entry_delay (self->guard, span_of (self, "entry-delay"));

  if (!self->state_file && (alarm || has_motion_camera (file)))
    recall (self);
  qm_tuning_follow (self->tuning, file);

  for (guint i = self->cameras->len; i-- > 0;) {
    if (!is_still_wanted (self->cameras->pdata[i], file))
      remove_camera (self, i);
  }
  for (guint i = 0; i < stations->len; i++)
    configure_camera (self, stations->pdata[i]);
  return TRUE;
}

static void
hear_pan (QmAlarm *self, const GstStructure *event)
{
  const gchar *station = gst_structure_get_string (event, "station");
  gboolean moving;

  if (!station || !gst_structure_get_boolean (event, "moving", &moving))
    return;

  QmAlarmCamera *camera = qm_alarm_find_camera (self, station);
  QmStation *known = qm_stations_find (self->room, station);

  /* A station keeps its name when a reload changes only the case of its letters. */
  if (known)
    station = qm_station_get_name (known);
  if (moving)
    g_hash_table_add (self->panning, g_strdup (station));
  else
    g_hash_table_remove (self->panning, station);
  if (camera)
    qm_alarm_tune (self, camera);
}

static void
on_event (gpointer data, const GstStructure *event)
{
  static const gchar *const shown[] = { "alarm", "cleared", "lost", "covered", NULL };
  QmAlarm *self = data;
  const gchar *name = gst_structure_get_name (event);

  if (g_str_equal (name, "pan")) {
    hear_pan (self, event);
  } else if (g_str_equal (name, "ready")) {
    self->is_running = TRUE;
    if (self->unread)
      qm_room_report (self->room, NULL, NULL, "alarm", self->unread);
    qm_alarm_settle (self);
  } else if (g_str_equal (name, "reload") && self->state_file) {
    qm_alarm_settle (self);
    qm_alarm_display_update (self->display, self->guard);
  } else if (g_strv_contains (shown, name)) {
    qm_alarm_display_update (self->display, self->guard);
  } else if (g_str_equal (name, "stop")) {
    /* Cameras that close with the room are not lost. */
    self->is_running = FALSE;
    g_clear_handle_id (&self->tick, g_source_remove);
    g_clear_handle_id (&self->deadline, g_source_remove);
  }
}

static gpointer
start (QmRoom *room)
{
  QmAlarm self = { room, .cameras = g_ptr_array_new_with_free_func (camera_free),
    .panning = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL),
    .guard = qm_guard_new (), .tuning = qm_tuning_new (), .display = qm_alarm_display_new (room) };

  return g_memdup2 (&self, sizeof self);
}

static void
stop (gpointer data)
{
  QmAlarm *self = data;

  g_ptr_array_unref (self->cameras);
  g_clear_pointer (&self->state_file, qm_state_file_free);
  g_clear_pointer (&self->settings, qm_settings_unref);
  qm_alarm_display_free (self->display);
  qm_guard_free (self->guard);
  g_array_unref (self->tuning);
  g_hash_table_unref (self->panning);
  g_free (self->unread);
  g_free (self);
}

static const QmSectionSpec sections[] = {
  { "alarm", FALSE, alarm_keys, check_alarm },
  { "station", TRUE, station_keys, check_station },
  { "station", TRUE, qm_tuning_keys },
  { NULL },
};

const QmFeature qm_alarm_feature = {
  .sections = sections,
  .commands = qm_alarm_commands,
  .start = start,
  .configure = configure,
  .event = on_event,
  .describe = qm_alarm_describe,
  .stop = stop,
};
