#include "ui/room/pan/camera.h"

#include "ui/room/pan/keys.h"

struct _QmPanCamera {
  QmRoom *room;
  QmSettings *station;
  QmPanLocation location;
  QmPanRules rules;
  QmPanHead *head;
  gchar *by;      /* the station whose keypad asked for this move */
  guint settling; /* after a head that was moving has been removed */

  /* As last announced. */
  QmPanMove move;
  gboolean is_moving, is_faulty;
};

static const gchar *const state_names[] = { "starting", "ready", "fault" };

const gchar *
qm_pan_camera_get_name (QmPanCamera *camera)
{
  return qm_settings_get_name (camera->station);
}

QmPanCamera *
qm_pan_camera_find (GPtrArray *cameras, const gchar *name)
{
  for (guint i = 0; name && i < cameras->len; i++) {
    if (qm_names_match (qm_pan_camera_get_name (cameras->pdata[i]), name))
      return cameras->pdata[i];
  }
  return NULL;
}

gboolean
qm_pan_camera_is_moving (QmPanCamera *camera)
{
  return camera->is_moving;
}

static void
announce_move (QmPanCamera *camera, QmPanMove move, gboolean is_moving)
{
  if (move == camera->move && is_moving == camera->is_moving)
    return;

  camera->move = move;
  camera->is_moving = is_moving;
  qm_room_announce (camera->room,
      gst_structure_new ("pan", "station", G_TYPE_STRING, qm_pan_camera_get_name (camera), "move",
          G_TYPE_STRING, qm_pan_move_name (move), "moving", G_TYPE_BOOLEAN, is_moving, NULL));
}

static void
announce (gpointer data)
{
  QmPanCamera *camera = data;
  QmPanStatus status = { .state = QM_PAN_READY, .move = QM_PAN_STOP };

  if (camera->head)
    status = qm_pan_head_get_status (camera->head);
  if (status.move == QM_PAN_STOP)
    g_clear_pointer (&camera->by, g_free);
  if (status.state != QM_PAN_STARTING && camera->is_faulty != (status.fault != NULL)) {
    camera->is_faulty = status.fault != NULL;
    qm_room_report (camera->room, "station", qm_pan_camera_get_name (camera), "pan", status.fault);
  }
  announce_move (camera, status.move, status.is_moving || camera->settling);
}

static gboolean
on_settled (gpointer data)
{
  QmPanCamera *camera = data;

  camera->settling = 0;
  announce (camera);
  return G_SOURCE_REMOVE;
}

static void
remove_head (QmPanCamera *camera)
{
  g_clear_pointer (&camera->head, qm_pan_head_free);
  qm_pan_location_clear (&camera->location);
  if (camera->is_moving && !camera->settling)
    camera->settling =
        g_timeout_add (camera->rules.settle / G_TIME_SPAN_MILLISECOND, on_settled, camera);
}

void
qm_pan_camera_configure (QmPanCamera *camera, const QmSettings *station)
{
  if (!station || (camera->head && !qm_pan_keys_agree (camera->station, station)))
    remove_head (camera);
  if (station) {
    g_clear_pointer (&camera->station, qm_settings_unref);
    camera->station = qm_settings_ref (station);
  } else {
    camera->is_faulty = FALSE;
  }
  if (station && !camera->head) {
    qm_pan_keys_read (station, &camera->location, &camera->rules);
    camera->head = qm_pan_head_new (&camera->location, &camera->rules, announce, camera);
  }
  announce (camera);
}

QmPanCamera *
qm_pan_camera_new (QmRoom *room, const QmSettings *station)
{
  QmPanCamera *camera = g_new (QmPanCamera, 1);

  *camera = (QmPanCamera){ room, .move = QM_PAN_STOP };
  qm_pan_camera_configure (camera, station);
  return camera;
}

void
qm_pan_camera_free (QmPanCamera *camera)
{
  remove_head (camera);
  g_clear_handle_id (&camera->settling, g_source_remove);
  qm_settings_unref (camera->station);
  g_free (camera->by);
  g_free (camera);
}

gboolean
qm_pan_camera_ask (QmPanCamera *camera, QmPanMove move, guint preset, GTimeSpan hold,
    const gchar *by, GError **error)
{
  g_autoptr (GError) cause = NULL;

  if (!qm_pan_head_ask (camera->head, move, preset, hold, &cause))
    return qm_room_refuse (
        error, QM_ROOM_ERROR_REFUSED, "%s: %s", qm_pan_camera_get_name (camera), cause->message);
  if (move != QM_PAN_SELECT && move != QM_PAN_STOP) {
    g_free (camera->by);
    camera->by = g_strdup (by);
  }
  return TRUE;
}

void
qm_pan_camera_release (QmPanCamera *camera, const gchar *by, gboolean even_a_sweep)
{
  if (camera->by && (!by || qm_names_match (by, camera->by)) &&
      (even_a_sweep || camera->move != QM_PAN_AUTO))
    qm_pan_head_ask (camera->head, QM_PAN_STOP, 0, 0, NULL);
}

gboolean
qm_pan_camera_is_on_cable (QmPanCamera *camera, const gchar *screen)
{
  return camera->location.driver == &qm_line13_driver &&
      qm_names_match (camera->location.device, screen);
}

static JsonArray *
list_moves (QmPanAbilities abilities)
{
  JsonArray *moves = json_array_new ();

  for (QmPanMove move = QM_PAN_LEFT; move <= QM_PAN_AUTO; move++) {
    if (qm_pan_check_ability (abilities, move, NULL))
      json_array_add_string_element (moves, qm_pan_move_name (move));
  }
  return moves;
}

void
qm_pan_camera_describe (QmPanCamera *camera, JsonObject *object)
{
  QmPanStatus status = qm_pan_head_get_status (camera->head);
  const QmPanDriver *driver = camera->location.driver;
  g_autofree gchar *reason = status.fault ? g_utf8_make_valid (status.fault, -1) : NULL;

  json_object_set_string_member (object, "station", qm_pan_camera_get_name (camera));
  json_object_set_string_member (object, "driver", driver->scheme);
  json_object_set_string_member (object, "state", state_names[status.state]);
  json_object_set_string_member (object, "move", qm_pan_move_name (status.move));
  json_object_set_boolean_member (object, "moving", status.is_moving || camera->settling);
  if (status.has_position)
    json_object_set_int_member (object, "position", status.position);
  else
    json_object_set_null_member (object, "position");
  json_object_set_string_member (object, "operator", camera->by);
  json_object_set_int_member (
      object, "presets", status.abilities & QM_PAN_CAN_PRESET ? driver->n_presets : 0);
  json_object_set_array_member (object, "moves", list_moves (status.abilities));
  json_object_set_string_member (object, "reason", reason);
}
