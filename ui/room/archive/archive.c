/* Clips and stills of the cameras with archive=yes, in a ring on the disk. */

#include "ui/room/archive/archive.h"

#include "ui/common/wait.h"
#include "ui/media/branch.h"
#include "ui/room/archive/camera.h"
#include "ui/room/archive/keys.h"
#include "ui/room/archive/listing.h"
#include "ui/room/station.h"

#define TICK_MILLISECONDS 100
#define STOPPING_PATIENCE (5 * G_TIME_SPAN_SECOND)

extern const QmFeature qm_archive_feature;

typedef struct {
  QmRoom *room;
  QmSettings *settings; /* these two are NULL while there is no archive */
  QmArchivist *archivist;
  GPtrArray *cameras, *retired;
  gboolean is_latched, is_failing;
  guint tick;
} Archive;

static void
report_state (Archive *self)
{
  g_autofree gchar *reason = NULL;
  QmArchivistState state =
      self->archivist ? qm_archivist_get_state (self->archivist, &reason) : QM_ARCHIVIST_READY;

  if (state != QM_ARCHIVIST_LOADING && self->is_failing != (state == QM_ARCHIVIST_FAULT)) {
    self->is_failing = state == QM_ARCHIVIST_FAULT;
    qm_room_report (self->room, NULL, NULL, "archive", reason);
  }
}

static gboolean
on_tick (gpointer data)
{
  Archive *self = data;

  for (guint i = 0; i < self->cameras->len; i++)
    qm_camera_poll (self->cameras->pdata[i]);
  for (guint i = self->retired->len; i-- > 0;) {
    if (!qm_camera_poll (self->retired->pdata[i]))
      g_ptr_array_remove_index (self->retired, i);
  }
  report_state (self);
  if (self->archivist || self->retired->len > 0)
    return G_SOURCE_CONTINUE;
  self->tick = 0;
  return G_SOURCE_REMOVE;
}

static QmCamera *
find_camera (Archive *self, const gchar *name)
{
  for (guint i = 0; i < self->cameras->len; i++) {
    if (name && qm_names_match (qm_camera_get_name (self->cameras->pdata[i]), name))
      return self->cameras->pdata[i];
  }
  return NULL;
}

static gboolean
is_called (gconstpointer settings, gconstpointer name)
{
  return g_str_equal (qm_settings_get_name (settings), name);
}

/* All but those of @stations, which may be NULL. */
static void
retire_cameras (Archive *self, GPtrArray *stations)
{
  for (guint i = self->cameras->len; i-- > 0;) {
    const gchar *name = qm_camera_get_name (self->cameras->pdata[i]);

    if (!stations || !g_ptr_array_find_with_equal_func (stations, name, is_called, NULL)) {
      qm_camera_retire (self->cameras->pdata[i]);
      g_ptr_array_add (self->retired, g_ptr_array_steal_index (self->cameras, i));
    }
  }
}

static gboolean
configure_camera (Archive *self, const gchar *name, GError **error)
{
  QmCamera *camera = find_camera (self, name);

  if (!camera) {
    camera = qm_camera_new (self->room, name);
    qm_cue_set_latched (qm_camera_get_cue (camera), self->is_latched, qm_room_time ());
    g_ptr_array_add (self->cameras, camera);
  }
  if (qm_camera_configure (camera, self->archivist, self->settings, error))
    return TRUE;
  g_prefix_error (error, "cannot archive \"%s\": ", name);
  return FALSE;
}

static void
configure_archivist (Archive *self)
{
  const gchar *folder = self->settings ? qm_settings_get_text (self->settings, "folder") : NULL;

  if (self->archivist && g_strcmp0 (folder, qm_archivist_get_folder (self->archivist)) != 0)
    g_clear_pointer (&self->archivist, qm_archivist_unref);
  if (!folder)
    return;
  if (!self->archivist)
    self->archivist = qm_archivist_new (folder, qm_room_get_path (self->room));
  qm_archivist_set_limits (self->archivist,
      &(QmLimits){ qm_settings_get_integer (self->settings, "keep-count"),
          qm_settings_get_number (self->settings, "keep-size"),
          qm_settings_get_number (self->settings, "keep-age") * 1000 });
  if (!self->tick)
    self->tick = g_timeout_add (TICK_MILLISECONDS, on_tick, self);
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  Archive *self = data;
  g_autoptr (GPtrArray) stations = qm_archive_get_stations (file);

  g_clear_pointer (&self->settings, qm_settings_unref);
  self->settings = qm_archive_get_settings (file);
  retire_cameras (self, stations);
  configure_archivist (self);
  for (guint i = 0; i < stations->len; i++) {
    if (!configure_camera (self, qm_settings_get_name (stations->pdata[i]), error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
is_true (const GstStructure *event, const gchar *field)
{
  gboolean value = FALSE;

  return gst_structure_get_boolean (event, field, &value) && value;
}

static void
hear_of_camera (QmCue *cue, const GstStructure *event, GstClockTime now)
{
  QmCause cause = QM_CAUSE_ALARM;

  if (gst_structure_has_name (event, "motion")) {
    qm_cue_set_moving (cue, is_true (event, "on"), now);
  } else if (gst_structure_has_name (event, "alarm") && !is_true (event, "restored")) {
    qm_cause_parse (gst_structure_get_string (event, "cause"), &cause);
    qm_cue_raise (cue, cause == QM_CAUSE_MOTION ? QM_CAUSE_ALARM : cause, now);
  }
}

static void
on_event (gpointer data, const GstStructure *event)
{
  Archive *self = data;
  GstClockTime now = qm_room_time ();
  QmCamera *subject = find_camera (self, gst_structure_get_string (event, "station"));

  if (gst_structure_has_name (event, "alarm"))
    self->is_latched = TRUE;
  else if (gst_structure_has_name (event, "cleared") || gst_structure_has_name (event, "disarmed"))
    self->is_latched = FALSE;
  if (subject)
    hear_of_camera (qm_camera_get_cue (subject), event, now);
  for (guint i = 0; i < self->cameras->len; i++) {
    qm_cue_set_latched (qm_camera_get_cue (self->cameras->pdata[i]), self->is_latched, now);
    qm_camera_note_moment (self->cameras->pdata[i]);
  }
}

static gboolean
need_archive (Archive *self, GError **error)
{
  return self->archivist ||
      qm_room_refuse (
          error, QM_ROOM_ERROR_NOT_FOUND, "this room has no archive. Give a [station] archive=yes");
}

static void
describe_archivist (QmArchivist *archivist, JsonObject *object)
{
  static const gchar *const states[] = { "loading", "ready", "fault" };
  g_autofree gchar *folder = g_filename_display_name (qm_archivist_get_folder (archivist)),
                   *reason = NULL;

  json_object_set_string_member (object, "folder", folder);
  json_object_set_string_member (
      object, "state", states[qm_archivist_get_state (archivist, &reason)]);
  if (reason)
    json_object_set_string_member (object, "reason", reason);
}

static void
describe (gpointer data, JsonObject *state)
{
  Archive *self = data;

  if (!self->archivist)
    return;

  JsonObject *archive = json_object_new ();
  JsonArray *cameras = json_array_new ();

  describe_archivist (self->archivist, archive);
  qm_list_totals (qm_archivist_get_catalogue (self->archivist), archive);
  for (guint i = 0; i < self->cameras->len; i++) {
    const QmCue *cue = qm_camera_get_cue (self->cameras->pdata[i]);
    JsonObject *row = json_object_new ();

    json_object_set_string_member (row, "station", qm_camera_get_name (self->cameras->pdata[i]));
    json_object_set_boolean_member (row, "clipping", cue->is_on);
    json_object_set_boolean_member (row, "by-hand", cue->is_by_hand);
    json_array_add_object_element (cameras, row);
  }
  json_object_set_array_member (archive, "cameras", cameras);
  json_object_set_object_member (state, "archive", archive);
}

static gboolean
clip (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Archive *self = data;
  QmStation *station =
      qm_room_find_station (self->room, qm_settings_get_text (arguments, "station"), error);
  QmCamera *camera = station ? find_camera (self, qm_station_get_name (station)) : NULL;
  gboolean on = qm_settings_get_boolean (arguments, "on");
  g_autofree gchar *reason = NULL;

  if (!camera)
    return station &&
        qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
            "\"%s\" is not archived. Give its [station] archive=yes",
            qm_station_get_name (station));
  if (on && !qm_archive_has_clips (self->settings))
    return qm_room_refuse (
        error, QM_ROOM_ERROR_REFUSED, "[archive] has clips=no. Change that to clips=hand");

  qm_cue_set_by_hand (qm_camera_get_cue (camera), on, qm_room_time ());
  qm_camera_note_moment (camera);
  if (on && qm_archivist_get_state (self->archivist, &reason) == QM_ARCHIVIST_FAULT)
    json_object_set_string_member (reply, "warning", reason);
  return TRUE;
}

static GPtrArray *
camera_names (Archive *self)
{
  GPtrArray *names = g_ptr_array_new ();

  for (guint i = 0; i < self->cameras->len; i++)
    g_ptr_array_add (names, (gpointer) qm_camera_get_name (self->cameras->pdata[i]));
  return names;
}

static gboolean
list_archive (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Archive *self = data;
  g_autoptr (GPtrArray) names = camera_names (self);

  if (!need_archive (self, error))
    return FALSE;
  describe_archivist (self->archivist, reply);
  return qm_list_archive (
      qm_archivist_get_catalogue (self->archivist), names, arguments, reply, error);
}

static gboolean
list_timeline (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Archive *self = data;
  g_autoptr (GPtrArray) names = camera_names (self);

  if (!need_archive (self, error))
    return FALSE;
  describe_archivist (self->archivist, reply);
  return qm_list_timeline (
      qm_archivist_get_catalogue (self->archivist), names, arguments, reply, error);
}

gchar *
qm_archive_locate (QmRoom *room, const gchar *id, QmPart part, GError **error)
{
  Archive *self = qm_room_get_feature (room, &qm_archive_feature);
  g_autofree gchar *path = NULL;
  QmEntry entry;

  if (!need_archive (self, error))
    return NULL;
  if (qm_catalogue_find (qm_archivist_get_catalogue (self->archivist), id, &entry))
    path = part == QM_PART_FILE ? qm_entry_get_path (&entry, part)
                                : qm_entry_get_preview_path (&entry);
  if (path)
    return g_build_filename (qm_archivist_get_folder (self->archivist), path, NULL);
  qm_room_refuse (error, QM_ROOM_ERROR_NOT_FOUND, "that is not in the archive");
  return NULL;
}

static gpointer
start (QmRoom *room)
{
  Archive self = { room, .cameras = g_ptr_array_new (),
    .retired = g_ptr_array_new_with_free_func ((GDestroyNotify) qm_camera_free) };

  return g_memdup2 (&self, sizeof self);
}

static gboolean
is_at_rest (gpointer data)
{
  return ((Archive *) data)->retired->len == 0 && qm_archivists_have_ended ();
}

static void
stop (gpointer data)
{
  Archive *self = data;

  retire_cameras (self, NULL);
  g_clear_pointer (&self->archivist, qm_archivist_unref);
  self->is_failing = FALSE;
  qm_wait_until (is_at_rest, self, STOPPING_PATIENCE);
  g_clear_handle_id (&self->tick, g_source_remove);
  g_clear_pointer (&self->settings, qm_settings_unref);
  g_ptr_array_unref (self->retired);
  g_ptr_array_unref (self->cameras);
  g_free (self);
}

static const QmKey clip_arguments[] = {
  { "station", QM_KEY_TEXT, NULL, "The station's name", .required = TRUE },
  { "on", QM_KEY_BOOLEAN, "yes", "on or off" },
  { NULL },
};
static const QmRoomCommand commands[] = {
  { "clip", "Start or stop a clip for the archive", clip_arguments, clip },
  { "archive", "List the archive's cameras, or one's days", qm_listing_archive_arguments,
      list_archive },
  { "timeline", "List a page of the archive's clips and stills", qm_listing_timeline_arguments,
      list_timeline },
  { NULL },
};

const QmFeature qm_archive_feature = {
  .sections = qm_archive_sections,
  .commands = commands,
  .start = start,
  .configure = configure,
  .event = on_event,
  .describe = describe,
  .stop = stop,
};
