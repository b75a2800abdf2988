#include "ui/room/roll.h"

#include "ui/common/suggest.h"

#define MAX_NAME_LENGTH 64
#define SILENCE_DB (-100)

static const gchar *const tracks[] = { "video", "audio", "return" };

enum {
  VIDEO,
  AUDIO,
  RETURN,
  N_TRACKS
};

struct _QmStation {
  QmRoll *roll;
  guint number;
  const gchar *kind;
  QmStationState state;

  GstPad *pads[N_TRACKS];
  GList *equipment;
  QmOutlet *heard, *camera;
};

const gchar *
qm_station_get_name (const QmStation *station)
{
  return station->roll->names[station->number];
}

const QmStationState *
qm_station_get_state (const QmStation *station)
{
  return &station->state;
}

QmOutlet *
qm_station_get_return (QmStation *station)
{
  return station->heard;
}

QmOutlet *
qm_station_get_camera (QmStation *station)
{
  return station->camera;
}

guint
qm_station_get_number (const QmStation *station)
{
  return station->number;
}

GstPad *
qm_station_get_pad (QmStation *station, const gchar *track)
{
  for (guint i = 0; i < N_TRACKS; i++) {
    if (g_str_equal (tracks[i], track))
      return station->pads[i];
  }
  g_return_val_if_reached (NULL);
}

QmStation *
qm_room_find_station (QmRoom *room, const gchar *name, GError **error)
{
  QmRoll *roll = qm_room_get_roll (room);
  const gchar *names[QM_MAX_STATIONS + 1] = { NULL };

  for (guint i = 0, n = 0; i < QM_MAX_STATIONS; i++) {
    if (!roll->stations[i])
      continue;
    if (qm_names_match (roll->names[i], name))
      return roll->stations[i];
    names[n++] = roll->names[i];
  }

  const gchar *meant = error ? qm_suggest (name, names) : NULL;

  if (meant)
    qm_room_refuse (
        error, QM_ROOM_ERROR_NOT_FOUND, "no station \"%s\". Did you mean \"%s\"?", name, meant);
  else
    qm_room_refuse (error, QM_ROOM_ERROR_NOT_FOUND, "no station \"%s\"", name);
  return NULL;
}

GPtrArray *
qm_room_list_stations (QmRoom *room)
{
  QmRoll *roll = qm_room_get_roll (room);
  GPtrArray *stations = g_ptr_array_new ();

  for (guint i = 0; i < QM_MAX_STATIONS; i++) {
    if (roll->stations[i])
      g_ptr_array_add (stations, roll->stations[i]);
  }
  return stations;
}

gboolean
qm_roll_run (QmRoll *roll, GstStructure *command, GError **error)
{
  g_autofree gchar *problem = NULL;

  g_signal_emit_by_name (qm_room_get_meeting (roll->room), "command", command, &problem);
  gst_structure_free (command);
  return !problem || qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "%s", problem);
}

gboolean
qm_station_run (QmStation *station, GstStructure *command, GError **error)
{
  gst_structure_set (command, "station", G_TYPE_UINT, station->number, NULL);
  return qm_roll_run (station->roll, command, error);
}

void
qm_station_hear (QmStation *station, const GstStructure *event)
{
  QmStationState *state = &station->state;

  gst_structure_get_uint (event, "seat", &state->seat);
  if (gst_structure_has_name (event, "join"))
    state->joined = TRUE;
  else if (gst_structure_has_name (event, "leave"))
    *state = (QmStationState){ .has_signal = state->has_signal };
  else if (gst_structure_has_name (event, "mute"))
    gst_structure_get_boolean (event, "on", &state->muted);
  else if (gst_structure_has_name (event, "talk"))
    gst_structure_get_boolean (event, "on", &state->talking);
  else if (gst_structure_has_name (event, "signal"))
    gst_structure_get_boolean (event, "on", &state->has_signal);
  else if (gst_structure_has_name (event, "volume"))
    gst_structure_get_int (event, "db", &state->volume_db);
  else if (gst_structure_has_name (event, "listen"))
    gst_structure_get_int (event, "db", &state->listen_db);
}

JsonObject *
qm_station_describe (QmStation *station)
{
  const QmStationState *state = &station->state;
  JsonObject *object = json_object_new ();
  gdouble level = SILENCE_DB;

  if (station->pads[AUDIO])
    g_object_get (station->pads[AUDIO], "level", &level, NULL);

  json_object_set_string_member (object, "name", qm_station_get_name (station));
  json_object_set_string_member (object, "kind", station->kind);
  json_object_set_boolean_member (object, "joined", state->joined);
  json_object_set_int_member (object, "seat", state->seat);
  json_object_set_boolean_member (object, "camera", station->pads[VIDEO] != NULL);
  json_object_set_boolean_member (object, "signal", station->pads[VIDEO] && state->has_signal);
  json_object_set_boolean_member (object, "muted", state->muted);
  json_object_set_boolean_member (object, "talking", state->talking);
  json_object_set_int_member (object, "level", (gint) level);
  json_object_set_int_member (object, "volume", state->volume_db);
  json_object_set_int_member (object, "listen", state->listen_db);
  return object;
}

void
qm_station_update_label (QmStation *station)
{
  if (station->pads[VIDEO]) {
    g_object_set (station->pads[VIDEO], "label",
        station->roll->show_labels ? qm_station_get_name (station) : NULL, NULL);
  }
}

static GstPadProbeReturn
drop_end_of_stream (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  return GST_EVENT_TYPE (info->data) == GST_EVENT_EOS ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

static GstPad *
need_pad (QmStation *station, guint track)
{
  if (!station->pads[track]) {
    g_autofree gchar *name = g_strdup_printf ("%s_%u", tracks[track], station->number);

    station->pads[track] =
        gst_element_request_pad_simple (qm_room_get_meeting (station->roll->room), name);
  }
  return station->pads[track];
}

static void
release_pad (QmStation *station, guint track)
{
  g_autoptr (GstPad) pad = g_steal_pointer (&station->pads[track]);

  if (pad)
    gst_element_release_request_pad (qm_room_get_meeting (station->roll->room), pad);
}

static void
plug (QmStation *station, GstElement *equipment)
{
  for (guint track = 0; track < N_TRACKS; track++) {
    g_autoptr (GstPad) pad = gst_element_get_static_pad (equipment, tracks[track]);

    if (pad && track != RETURN) {
      gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, drop_end_of_stream, NULL, NULL);
      gst_pad_link_full (pad, need_pad (station, track), GST_PAD_LINK_CHECK_NOTHING);
    }
  }
  qm_station_update_label (station);
  gst_element_sync_state_with_parent (equipment);

  /* Only now that it can take what comes. */
  g_autoptr (GstPad) listener = gst_element_get_static_pad (equipment, tracks[RETURN]);

  if (listener)
    gst_pad_link_full (station->pads[RETURN], listener, GST_PAD_LINK_CHECK_NOTHING);
}

void
qm_station_equip (QmStation *station, GstElement *old, GstElement *equipment,
    QmRoomMessageFunc on_message, gpointer data)
{
  QmRoom *room = station->roll->room;

  if (old) {
    station->equipment = g_list_remove (station->equipment, old);
    qm_room_remove_element (room, old);
  }
  if (equipment) {
    station->equipment = g_list_prepend (station->equipment, equipment);
    qm_room_add_element (room, equipment, on_message, data);
    plug (station, equipment);
  }

  for (guint track = VIDEO; track <= AUDIO; track++) {
    if (station->pads[track] && !gst_pad_is_linked (station->pads[track]))
      release_pad (station, track);
  }
  qm_outlet_set_pad (station->camera, station->pads[VIDEO]);
}

void
qm_station_report_message (QmStation *station, const gchar *part, GstMessage *message)
{
  qm_room_report_message (
      station->roll->room, "station", qm_station_get_name (station), part, message);
}

/* Printable, of bounded length, and no other station's. */
static gchar *
choose_name (QmRoom *room, const gchar *wish)
{
  g_autofree gchar *valid = g_utf8_make_valid (wish, -1);
  g_autoptr (GString) plain = g_string_new (NULL);
  const gchar *c = valid;

  for (guint n = 0; *c && n < MAX_NAME_LENGTH; c = g_utf8_next_char (c), n++) {
    gunichar character = g_utf8_get_char (c);

    g_string_append_unichar (plain, g_unichar_iscntrl (character) ? ' ' : character);
  }

  const gchar *stem = *g_strstrip (plain->str) ? plain->str : "Guest";
  gchar *name = g_strdup (stem);

  for (guint n = 2; qm_room_find_station (room, name, NULL); n++) {
    g_free (name);
    name = g_strdup_printf ("%s %u", stem, n);
  }
  return name;
}

QmStation *
qm_station_new (QmRoom *room, const gchar *name, const gchar *kind, GError **error)
{
  QmRoll *roll = qm_room_get_roll (room);

  for (guint tries = 0; tries < QM_MAX_STATIONS; tries++) {
    guint number = roll->next_number++ % QM_MAX_STATIONS;

    if (roll->stations[number])
      continue;

    QmStation *station = g_new (QmStation, 1);
    gchar *own_name = choose_name (room, name);

    *station = (QmStation){ roll, number, kind };
    g_free (roll->names[number]);
    roll->names[number] = own_name;
    roll->stations[number] = station;
    station->heard = qm_outlet_new (need_pad (station, RETURN));
    station->camera = qm_outlet_new (NULL);
    return station;
  }

  qm_room_refuse (
      error, QM_ROOM_ERROR_REFUSED, "the room is full: it has %d stations", QM_MAX_STATIONS);
  return NULL;
}

void
qm_station_free (QmStation *station)
{
  QmRoll *roll = station->roll;

  /* First, so that the event tells which seat it had. */
  qm_station_run (station, gst_structure_new_empty ("leave"), NULL);
  while (station->equipment)
    qm_station_equip (station, station->equipment->data, NULL, NULL, NULL);
  g_object_unref (station->heard);
  g_object_unref (station->camera);
  release_pad (station, RETURN);
  roll->stations[station->number] = NULL;
  g_free (station);
}
