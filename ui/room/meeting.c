/* The meeting as a feature of the room: its keys in [room], its commands, and its events, with
 * names in place of station numbers. */

#include "ui/room/roll.h"

#define LAYOUTS "quad auto speaker solo sequence"

extern const QmFeature qm_meeting_feature;

typedef struct {
  QmRoll roll;
  QmSettings *settings;
  gboolean locked;
} Meeting;

static const QmKey keys[] = {
  { "code", QM_KEY_TEXT, QM_DEFAULT_CODE, "What a station dials to join; empty lets everyone in",
      .secret = TRUE },
  { "layout", QM_KEY_CHOICE, "quad", "How the seats share the screen", .choices = LAYOUTS },
  { "close-ranks", QM_KEY_BOOLEAN, "no", "Move the others up when someone leaves" },
  { "scaling", QM_KEY_CHOICE, "fit", "What to do with a picture of another shape",
      .choices = "fit fill stretch" },
  { "dwell", QM_KEY_DURATION, "5", "How long a sequence shows each seat", 0.1, 86400 },
  { "labels", QM_KEY_BOOLEAN, "no", "Draw each station's name on its picture" },
  { "show-talker", QM_KEY_BOOLEAN, "no", "Outline whoever is talking" },
  { "show-muted", QM_KEY_BOOLEAN, "no", "Mark whoever is muted" },
  { "border", QM_KEY_INTEGER, "0", "Pixels of grey around each picture", 0, 256, "px" },
  { "idle-text", QM_KEY_TEXT, NULL, "What an idle screen says, in place of how to join" },
  { NULL },
};

QmRoll *
qm_room_get_roll (QmRoom *room)
{
  return &((Meeting *) qm_room_get_feature (room, &qm_meeting_feature))->roll;
}

static void
check_room (QmRoomFile *file, const QmSettings *room)
{
  if (!qm_code_is_valid (qm_settings_get_text (room, "code")))
    qm_room_file_refuse (file, room, "code", "%s", QM_CODE_RULE);
}

static void
announce (Meeting *self, const GstStructure *report)
{
  GstStructure *event = gst_structure_copy (report);
  guint number;

  gst_structure_set_name (event, gst_structure_get_string (report, "event"));
  gst_structure_remove_fields (event, "event", "running-time", NULL);
  if (gst_structure_has_name (event, "lock"))
    gst_structure_get_boolean (event, "on", &self->locked);
  if (gst_structure_get_uint (report, "station", &number)) {
    gst_structure_set (event, "station", G_TYPE_STRING, self->roll.names[number], NULL);
    if (self->roll.stations[number])
      qm_station_hear (self->roll.stations[number], event);
  }
  qm_room_announce (self->roll.room, event);
}

static void
on_message (GstMessage *message, gpointer data)
{
  Meeting *self = data;

  if (gst_message_has_name (message, "quadmeeting"))
    announce (self, gst_message_get_structure (message));
  else
    qm_room_report_message (self->roll.room, NULL, NULL, "meeting", message);
}

static gpointer
start (QmRoom *room)
{
  Meeting *self = g_new0 (Meeting, 1);

  self->roll.room = room;
  qm_room_listen (qm_room_get_meeting (room), on_message, self);
  return self;
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  static const gchar *const properties[] = { "code", "layout", "close-ranks", "scaling",
    "show-talker", "show-muted", "border" };
  Meeting *self = data;
  GObject *meeting = G_OBJECT (qm_room_get_meeting (self->roll.room));
  const QmSettings *room = qm_room_file_get_room (file);
  const gchar *code = qm_settings_get_text (room, "code");
  const gchar *idle_text = qm_settings_get_text (room, "idle-text");
  g_autofree gchar *hint =
      *code ? g_strdup_printf ("Dial %s to join", code) : g_strdup ("Nobody is here");

  /* A reload must not undo a layout command, or let in again those who have left. */
  for (guint i = 0; i < G_N_ELEMENTS (properties); i++) {
    if (!self->settings || !qm_settings_agree_on (room, self->settings, properties[i]))
      gst_util_set_object_arg (meeting, properties[i], qm_settings_get_text (room, properties[i]));
  }
  g_object_set (meeting, "dwell", (guint64) (qm_settings_get_number (room, "dwell") * GST_SECOND),
      "idle-text", idle_text ? idle_text : hint, NULL);

  self->roll.show_labels = qm_settings_get_boolean (room, "labels");
  for (guint i = 0; i < QM_MAX_STATIONS; i++) {
    if (self->roll.stations[i])
      qm_station_update_label (self->roll.stations[i]);
  }

  g_clear_pointer (&self->settings, qm_settings_unref);
  self->settings = qm_settings_ref (room);
  return TRUE;
}

static void
describe (gpointer data, JsonObject *state)
{
  Meeting *self = data;
  JsonArray *stations = json_array_new ();
  g_auto (GValue) layout = G_VALUE_INIT;
  gboolean under_way = FALSE;

  for (guint i = 0; i < QM_MAX_STATIONS; i++) {
    if (self->roll.stations[i]) {
      json_array_add_object_element (stations, qm_station_describe (self->roll.stations[i]));
      under_way |= qm_station_get_state (self->roll.stations[i])->joined;
    }
  }
  g_object_get_property (G_OBJECT (qm_room_get_meeting (self->roll.room)), "layout", &layout);

  g_autofree gchar *layout_name = gst_value_serialize (&layout);

  json_object_set_boolean_member (state, "meeting", under_way);
  json_object_set_boolean_member (state, "locked", self->locked);
  json_object_set_string_member (state, "layout", layout_name);
  json_object_set_array_member (state, "stations", stations);
}

static void
stop (gpointer data)
{
  Meeting *self = data;

  qm_room_listen (qm_room_get_meeting (self->roll.room), NULL, NULL);
  for (guint i = 0; i < QM_MAX_STATIONS; i++)
    g_free (self->roll.names[i]);
  g_clear_pointer (&self->settings, qm_settings_unref);
  g_free (self);
}

/* Commands */

/* For those that quadmeeting has under the same name and with the same fields. */
static gboolean
pass_on (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Meeting *self = data;
  QmStation *station = NULL;
  QmVerb verb;

  qm_verb_from_name (qm_settings_get_name (arguments), &verb);

  const QmVerbInfo *info = qm_verb_info (verb);

  if (info->has_station) {
    station =
        qm_room_find_station (self->roll.room, qm_settings_get_text (arguments, "station"), error);
    if (!station)
      return FALSE;
  }

  GstStructure *command = gst_structure_new_empty (info->name);
  const gchar *field = info->value_name;

  if (info->value_type == QM_VALUE_BOOLEAN)
    gst_structure_set (
        command, field, G_TYPE_BOOLEAN, qm_settings_get_boolean (arguments, field), NULL);
  else if (field)
    gst_structure_set (
        command, field, G_TYPE_INT, qm_settings_get_integer (arguments, field), NULL);
  return station ? qm_station_run (station, command, error)
                 : qm_roll_run (&self->roll, command, error);
}

static gboolean
dial (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Meeting *self = data;
  const gchar *dialled = qm_settings_get_text (arguments, "keys");
  QmStation *station =
      qm_room_find_station (self->roll.room, qm_settings_get_text (arguments, "station"), error);

  if (station && !qm_code_is_valid (dialled))
    return qm_settings_refuse (
        error, "\"keys\" must be up to %d of %s", QM_MAX_CODE_LENGTH, QM_KEYS);
  for (; station && *dialled; dialled++) {
    qm_station_run (station,
        gst_structure_new ("key", "key", G_TYPE_STRING, (gchar[]){ *dialled, '\0' }, NULL), NULL);
  }
  return station != NULL;
}

static gboolean
set_layout (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Meeting *self = data;
  GObject *meeting = G_OBJECT (qm_room_get_meeting (self->roll.room));
  const gchar *layout = qm_settings_get_text (arguments, "layout");

  g_object_set (meeting, "solo-seat", qm_settings_get_integer (arguments, "seat"), NULL);
  gst_util_set_object_arg (meeting, "layout", layout);
  qm_room_announce (
      self->roll.room, gst_structure_new ("layout", "layout", G_TYPE_STRING, layout, NULL));
  return TRUE;
}

static void
copy_member (JsonObject *state, const gchar *name, JsonNode *node, gpointer reply)
{
  json_object_set_member (reply, name, json_node_copy (node));
}

static gboolean
give_status (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  g_autoptr (JsonObject) state = qm_room_describe (((Meeting *) data)->roll.room);

  json_object_foreach_member (state, copy_member, reply);
  return TRUE;
}

static gboolean
reload (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  return qm_room_reload (((Meeting *) data)->roll.room, error);
}

#define STATION "station", QM_KEY_TEXT, NULL, "the station's name", .required = TRUE
#define ON "on", QM_KEY_BOOLEAN, "yes", "on or off"
#define DECIBELS                                                                                   \
  "db", QM_KEY_INTEGER, NULL, "decibels, where 0 is normal", QM_MIN_VOLUME_DB, QM_MAX_VOLUME_DB,   \
      "db", .required = TRUE

static const QmKey station_only[] = { { STATION }, { NULL } };
static const QmKey station_on[] = { { STATION }, { ON }, { NULL } };
static const QmKey station_db[] = { { STATION }, { DECIBELS }, { NULL } };
static const QmKey on_only[] = { { ON }, { NULL } };
static const QmKey station_seat[] = {
  { STATION },
  { "seat", QM_KEY_INTEGER, NULL, "the seat to move to", 1, QM_ROSTER_MAX_SEATS, .required = TRUE },
  { NULL },
};
static const QmKey station_keys[] = {
  { STATION },
  { "keys", QM_KEY_TEXT, NULL, "the keys to press", .required = TRUE, .secret = TRUE },
  { NULL },
};
static const QmKey layout_seat[] = {
  { "layout", QM_KEY_CHOICE, NULL, "one of: " LAYOUTS, .choices = LAYOUTS, .required = TRUE },
  { "seat", QM_KEY_INTEGER, "1", "the seat that solo shows", 1, QM_ROSTER_MAX_SEATS },
  { NULL },
};

static const QmRoomCommand commands[] = {
  { "status", "Show the meeting, the stations and the screens", NULL, give_status },
  { "join", "Bring a station in, past the code and the lock", station_only, pass_on },
  { "leave", "Take a station out", station_only, pass_on },
  { "mute", "Mute or unmute a station", station_on, pass_on },
  { "volume", "Set how loud the others hear a station", station_db, pass_on },
  { "listen", "Set how loud a station hears the others", station_db, pass_on },
  { "seat", "Move a station to a seat, swapping with whoever is there", station_seat, pass_on },
  { "dial", "Press keys on a station's keypad", station_keys, dial },
  { "layout", "Change the room's layout", layout_seat, set_layout },
  { "lock", "Lock or unlock the meeting", on_only, pass_on },
  { "end", "Make everyone leave", NULL, pass_on },
  { "reload", "Read the room file again", NULL, reload },
  { NULL },
};

static const QmSectionSpec sections[] = { { "room", FALSE, keys, check_room }, { NULL } };

const QmFeature qm_meeting_feature = {
  .sections = sections,
  .commands = commands,
  .start = start,
  .configure = configure,
  .describe = describe,
  .stop = stop,
};
