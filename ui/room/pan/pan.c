/* Camera control as a feature of the room. See docs/pan.md. */

#include "ui/common/wait.h"
#include "ui/room/pan/keys.h"
#include "ui/room/pan/operators.h"
#include "ui/room/station.h"
#include "ui/room/views.h"

#define STOPPING_PATIENCE (6 * G_TIME_SPAN_SECOND)
#define PATIENCE_WITH_FAULTY G_TIME_SPAN_SECOND

typedef struct {
  QmRoom *room;
  GPtrArray *all;     /* owns the cameras, also those that a reload has removed in mid-pan */
  GPtrArray *cameras; /* those of the room file, in its order */
  QmPanOperators *operators;
} Pan;

static void
remove_others (Pan *self, const QmRoomFile *file)
{
  g_ptr_array_set_size (self->cameras, 0);
  for (guint i = self->all->len; i-- > 0;) {
    QmPanCamera *camera = self->all->pdata[i];
    const QmSettings *station =
        file ? qm_room_file_find (file, "station", qm_pan_camera_get_name (camera)) : NULL;

    if (station && qm_pan_keys_are_set (station))
      continue;
    qm_pan_camera_configure (camera, NULL);
    if (!qm_pan_camera_is_moving (camera))
      qm_pan_camera_free (g_ptr_array_steal_index (self->all, i));
  }
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  Pan *self = data;
  g_autoptr (GPtrArray) stations = qm_room_file_get_sections (file, "station");

  remove_others (self, file);
  for (guint i = 0; i < stations->len; i++) {
    const QmSettings *station = stations->pdata[i];
    QmPanCamera *camera = qm_pan_camera_find (self->all, qm_settings_get_name (station));

    if (!qm_pan_keys_are_set (station))
      continue;
    if (camera)
      qm_pan_camera_configure (camera, station);
    else
      g_ptr_array_add (self->all, camera = qm_pan_camera_new (self->room, station));
    g_ptr_array_add (self->cameras, camera);
  }
  return TRUE;
}

static void
on_event (gpointer data, const GstStructure *event)
{
  Pan *self = data;

  /* Now, as other features may take seconds to stop before this one does. */
  if (gst_structure_has_name (event, "stop"))
    remove_others (self, NULL);
  qm_pan_operators_hear (self->operators, event);
}

static gboolean
ask (Pan *self, const QmSettings *arguments, QmPanMove move, guint preset, GTimeSpan hold,
    JsonObject *reply, GError **error)
{
  const gchar *name = qm_settings_get_text (arguments, "station");
  QmPanCamera *camera = qm_pan_camera_find (self->cameras, name);

  if (!camera)
    return qm_room_find_station (self->room, name, error) &&
        qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
            "\"%s\" has no camera that moves. Give it \"pan\" in the room file", name);
  if (!qm_pan_camera_ask (camera, move, preset, hold, NULL, error))
    return FALSE;
  json_object_set_string_member (reply, "move", qm_pan_move_name (move));
  return TRUE;
}

static gboolean
run_pan (gpointer self, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  return ask (self, arguments, qm_pan_move_from_name (qm_settings_get_text (arguments, "move")), 0,
      qm_settings_get_number (arguments, "hold") * G_TIME_SPAN_SECOND, reply, error);
}

static gboolean
run_preset (gpointer self, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  gboolean saves = g_str_equal (qm_settings_get_text (arguments, "action"), "save");

  return ask (self, arguments, saves ? QM_PAN_SAVE : QM_PAN_PRESET,
      qm_settings_get_integer (arguments, "number"), 0, reply, error);
}

static gboolean
run_select (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Pan *self = data;
  const gchar *screen = qm_settings_get_text (arguments, "screen");
  const gchar *name = qm_settings_get_text (arguments, "station");
  QmPanCamera *camera = qm_pan_camera_find (self->cameras, name);
  gboolean is_on_cable = camera && qm_pan_camera_is_on_cable (camera, screen);
  g_autofree gchar *view = g_strconcat ("camera:", name, NULL);

  if (is_on_cable && !qm_pan_camera_ask (camera, QM_PAN_SELECT, 0, 0, NULL, error))
    return FALSE;
  /* The receiver switches its camera even if the room has no picture of it to show. */
  if (is_on_cable && !qm_room_check_view (self->room, view, NULL))
    return TRUE;

  g_autoptr (JsonObject) values = json_object_new ();

  json_object_set_string_member (values, "screen", screen);
  json_object_set_string_member (values, "view", view);

  g_autoptr (JsonObject) shown = qm_room_run (self->room, "view", values, error);

  if (shown)
    json_object_set_string_member (reply, "view", view);
  return shown != NULL;
}

static void
describe (gpointer data, JsonObject *state)
{
  Pan *self = data;

  if (self->cameras->len == 0)
    return;

  JsonArray *cameras = json_array_new ();

  for (guint i = 0; i < self->cameras->len; i++) {
    JsonObject *camera = json_object_new ();

    qm_pan_camera_describe (self->cameras->pdata[i], camera);
    json_array_add_object_element (cameras, camera);
  }
  json_object_set_array_member (state, "pan", cameras);
}

static gpointer
start (QmRoom *room)
{
  Pan *self = g_new (Pan, 1);

  *self = (Pan){ room, g_ptr_array_new (), g_ptr_array_new () };
  self->operators = qm_pan_operators_new (room, self->cameras);
  return self;
}

static gboolean
have_all_left (gpointer with_faulty)
{
  return qm_pan_heads_count_leaving (GPOINTER_TO_INT (with_faulty)) == 0;
}

static void
stop (gpointer data)
{
  Pan *self = data;

  while (self->all->len > 0)
    qm_pan_camera_free (g_ptr_array_steal_index (self->all, 0));
  qm_wait_until (have_all_left, GINT_TO_POINTER (FALSE), STOPPING_PATIENCE);
  qm_wait_until (have_all_left, GINT_TO_POINTER (TRUE), PATIENCE_WITH_FAULTY);
  qm_pan_operators_free (self->operators);
  g_ptr_array_unref (self->cameras);
  g_ptr_array_unref (self->all);
  g_free (self);
}

#define STATION_ARGUMENT                                                                           \
  {                                                                                                \
    "station", QM_KEY_TEXT, NULL, "the camera's station", .required = TRUE                         \
  }

static const QmKey pan_arguments[] = {
  STATION_ARGUMENT,
  { "move", QM_KEY_CHOICE, NULL, "left, right, up, down, in, out, stop or auto",
      .choices = "left right up down in out stop auto", .required = TRUE },
  { "hold", QM_KEY_DURATION, NULL, "stop after this long, if that is sooner than pan-timeout", 0.05,
      600 },
  { NULL },
};

static const QmKey preset_arguments[] = {
  STATION_ARGUMENT,
  { "number", QM_KEY_INTEGER, NULL, "the preset, from 1", 1, 255, .required = TRUE },
  { "action", QM_KEY_CHOICE, "go", "go there, or save where the camera points now",
      .choices = "go save" },
  { NULL },
};

static const QmKey select_arguments[] = {
  { "screen", QM_KEY_TEXT, NULL, "the screen's name", .required = TRUE },
  STATION_ARGUMENT,
  { NULL },
};

static const QmRoomCommand commands[] = {
  { "pan", "Pan, tilt, zoom, sweep or stop a camera", pan_arguments, run_pan },
  { "preset", "Send a camera to a preset, or save one", preset_arguments, run_preset },
  { "select", "Show one camera on a screen", select_arguments, run_select },
  { NULL },
};

static const QmSectionSpec sections[] = {
  { "station", TRUE, qm_pan_keys, qm_pan_keys_check },
  { NULL },
};

const QmFeature qm_pan_feature = {
  .sections = sections,
  .commands = commands,
  .start = start,
  .configure = configure,
  .event = on_event,
  .describe = describe,
  .stop = stop,
};
