#include "ui/room/stations/stations.h"

#include "ui/media/elements.h"
#include "ui/media/resampler.h"

#define MAX_STATIONS 64

typedef struct {
  QmRoom *room;
  QmStation *station;
  QmSettings *settings;
  GstElement *camera; /* the quadsrc in its equipment */
  GstElement *camera_equipment;
  GstElement *microphone_equipment; /* NULL if the camera's holds the microphone */
} Local;

typedef struct {
  QmRoom *room;
  GPtrArray *locals;
} Stations;

static const QmKey keys[] = {
  { "video", QM_KEY_LOCATION, NULL, "The camera: a device, a URL, a file or pipeline:FRAGMENT",
      .choices = "none" },
  { "audio", QM_KEY_LOCATION, NULL,
      "The microphone, such as alsa:hw:1; without it, the camera's own sound", .choices = "none" },
  { "size", QM_KEY_SIZE, "1280x720", "The most to ask of a V4L2 camera", 16, 8192 },
  { "rate", QM_KEY_INTEGER, "30", "Frames a second to ask of a V4L2 camera", 1, 240, "fps" },
  { "input", QM_KEY_INTEGER, "-1", "A capture card's input, from 0; -1 leaves it as it is", -1,
      255 },
  { "norm", QM_KEY_TEXT, NULL, "A capture card's norm, such as PAL or NTSC" },
  { "loop", QM_KEY_BOOLEAN, "no", "Play a file over and over" },
  { "timeout", QM_KEY_DURATION, "5", "How long a source may be silent before it is opened again",
      0.2, 3600 },
  { "on-demand", QM_KEY_BOOLEAN, "no", "Keep the camera closed until the station joins" },
  { "watch", QM_KEY_BOOLEAN, "no", "Let the console and the screens show it without its joining" },
  { NULL },
};

static const gchar *
location_of (const QmSettings *settings, const gchar *key)
{
  const gchar *location = qm_settings_get_text (settings, key);

  return g_strcmp0 (location, "none") == 0 ? NULL : location;
}

const gchar *
qm_stations_get_microphone (const QmSettings *settings)
{
  const gchar *camera = location_of (settings, "video");

  if (qm_settings_is_set (settings, "audio"))
    return location_of (settings, "audio");
  return camera && !g_str_has_prefix (camera, "/dev/") ? camera : NULL;
}

gboolean
qm_stations_is_watched (const QmSettings *settings)
{
  static const gchar *const reasons[] = { "watch", "motion", "archive" };

  for (guint i = 0; i < G_N_ELEMENTS (reasons); i++) {
    if (qm_settings_knows (settings, reasons[i]) && qm_settings_get_boolean (settings, reasons[i]))
      return TRUE;
  }
  return FALSE;
}

void
qm_stations_set_up_camera (GstElement *source, const QmSettings *settings)
{
  gint width, height;

  qm_settings_get_size (settings, "size", &width, &height);
  g_object_set (source, "width", width, "height", height, "framerate",
      qm_settings_get_integer (settings, "rate"), 1, "input",
      qm_settings_get_integer (settings, "input"), "norm", qm_settings_get_text (settings, "norm"),
      NULL);
}

static GstElement *
source_new (const QmSettings *settings, const gchar *location)
{
  GstElement *source = gst_element_factory_make ("quadsrc", NULL);

  qm_stations_set_up_camera (source, settings);
  g_object_set (source, "location", location, "end-with-file", FALSE, "loop",
      qm_settings_get_boolean (settings, "loop"), "timeout",
      (guint64) (qm_settings_get_number (settings, "timeout") * GST_SECOND), NULL);
  return source;
}

static void
check_location (QmRoomFile *file, const QmSettings *settings, const gchar *key)
{
  const gchar *location = location_of (settings, key);
  g_autofree gchar *problem = NULL;

  if (!location)
    return;

  g_autoptr (GstElement) source = gst_object_ref_sink (source_new (settings, location));

  g_object_get (source, "problem", &problem, NULL);
  if (problem)
    qm_room_file_refuse (file, settings, key, "%s", problem);
  else if (g_path_is_absolute (location) && !g_file_test (location, G_FILE_TEST_EXISTS))
    qm_room_file_warn (
        file, settings, key, "%s is not there now. The room will wait for it", location);
}

static void
check (QmRoomFile *file, const QmSettings *settings)
{
  g_autoptr (GPtrArray) all = qm_room_file_get_sections (file, "station");

  if (all->len > MAX_STATIONS && settings == all->pdata[MAX_STATIONS])
    qm_room_file_refuse (file, settings, NULL, "a room file has at most %d stations", MAX_STATIONS);
  if (qm_stations_is_watched (settings) && qm_settings_get_boolean (settings, "on-demand"))
    qm_room_file_warn (file, settings, "on-demand", "a camera that is watched is always open");
  check_location (file, settings, "video");
  check_location (file, settings, "audio");
}

static void
on_message (GstMessage *message, gpointer data)
{
  Local *local = data;
  const gchar *name = qm_station_get_name (local->station);
  const gchar *part =
      GST_MESSAGE_SRC (message) == GST_OBJECT_CAST (local->camera) ? "video" : "audio";

  if (gst_message_has_name (message, "quadsrc")) {
    const GstStructure *report = gst_message_get_structure (message);
    gboolean lost = g_str_equal (gst_structure_get_string (report, "state"), "lost");

    /* The first connection is no recovery. */
    if (lost || g_object_steal_data (G_OBJECT (GST_MESSAGE_SRC (message)), "was-lost"))
      qm_room_report (
          local->room, "station", name, part, gst_structure_get_string (report, "reason"));
    if (lost)
      g_object_set_data (G_OBJECT (GST_MESSAGE_SRC (message)), "was-lost", local);
  } else {
    qm_room_report_message (local->room, "station", name, part, message);
  }
}

static void
follow_demand (Local *local)
{
  gboolean wanted =
      qm_station_get_state (local->station)->joined || qm_stations_is_watched (local->settings);

  if (local->camera) {
    g_object_set (local->camera, "idle", !wanted, "active",
        wanted || !qm_settings_get_boolean (local->settings, "on-demand"), NULL);
  }
}

static gboolean
has_one_source (const QmSettings *settings)
{
  const gchar *video = location_of (settings, "video");

  /* A camera that is closed could not hear the code. */
  return video && g_strcmp0 (video, qm_stations_get_microphone (settings)) == 0 &&
      !qm_settings_get_boolean (settings, "on-demand");
}

static const gchar *
own_microphone_of (const QmSettings *settings)
{
  return has_one_source (settings) ? NULL : qm_stations_get_microphone (settings);
}

static GstElement *
add_source (GstElement *equipment, const QmSettings *settings, const gchar *location)
{
  GstElement *source = source_new (settings, location);

  gst_bin_add (GST_BIN (equipment), source);
  return source;
}

static void
expose_video (GstElement *equipment, GstElement *source)
{
  g_autoptr (GstPad) pad = gst_element_request_pad_simple (source, "video");

  gst_element_add_pad (equipment, gst_ghost_pad_new ("video", pad));
}

static void
expose_audio (GstElement *equipment, GstElement *source)
{
  /* The meeting has these elements too, so they are installed. */
  GstElement *converter = qm_elements_add_chain (GST_BIN (equipment),
      "audioconvert dithering=none ! audioresample name=resampler ! "
      "capsfilter caps=" QM_MICROPHONE_CAPS,
      NULL);
  g_autoptr (GstElement) resampler = gst_bin_get_by_name (GST_BIN (converter), "resampler");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (converter, "src");

  qm_resampler_keep_times (resampler);
  gst_element_link_pads_full (source, "audio", converter, "sink", GST_PAD_LINK_CHECK_NOTHING);
  gst_element_add_pad (equipment, gst_ghost_pad_new ("audio", pad));
}

static void
equip_camera (Local *local)
{
  const gchar *location = location_of (local->settings, "video");
  GstElement *old = local->camera_equipment, *equipment = location ? gst_bin_new (NULL) : NULL;

  local->camera_equipment = equipment;
  local->camera = location ? add_source (equipment, local->settings, location) : NULL;
  if (location)
    expose_video (equipment, local->camera);
  if (has_one_source (local->settings))
    expose_audio (equipment, local->camera);
  follow_demand (local);
  qm_station_equip (local->station, old, equipment, on_message, local);
}

static void
equip_microphone (Local *local)
{
  const gchar *location = own_microphone_of (local->settings);

  if (!location)
    return;
  local->microphone_equipment = gst_bin_new (NULL);
  expose_audio (local->microphone_equipment,
      add_source (local->microphone_equipment, local->settings, location));
  qm_station_equip (local->station, NULL, local->microphone_equipment, on_message, local);
}

gboolean
qm_stations_camera_differs (const QmSettings *old, const QmSettings *settings)
{
  for (const QmKey *key = keys; key->name; key++) {
    if (!g_str_equal (key->name, "audio") && !g_str_equal (key->name, "watch") &&
        !qm_settings_agree_on (old, settings, key->name))
      return TRUE;
  }
  return has_one_source (old) != has_one_source (settings);
}

static gboolean
microphone_differs (const QmSettings *old, const QmSettings *settings)
{
  return g_strcmp0 (own_microphone_of (old), own_microphone_of (settings)) != 0 ||
      !qm_settings_agree_on (old, settings, "loop") ||
      !qm_settings_agree_on (old, settings, "timeout");
}

/* Touches only what differs from @old, which is NULL for a new station. */
static void
equip (Local *local, const QmSettings *old)
{
  gboolean new_microphone = !old || microphone_differs (old, local->settings);

  /* First, as the camera may be about to take its place. */
  if (new_microphone)
    qm_station_equip (
        local->station, g_steal_pointer (&local->microphone_equipment), NULL, NULL, NULL);
  if (!old || qm_stations_camera_differs (old, local->settings))
    equip_camera (local);
  else
    follow_demand (local);
  if (new_microphone)
    equip_microphone (local);
}

static void
local_free (gpointer data)
{
  Local *local = data;

  qm_station_free (local->station);
  qm_settings_unref (local->settings);
  g_free (local);
}

static Local *
find_local (Stations *self, const gchar *name)
{
  for (guint i = 0; name && i < self->locals->len; i++) {
    Local *local = self->locals->pdata[i];

    if (qm_names_match (qm_settings_get_name (local->settings), name))
      return local;
  }
  return NULL;
}

QmStation *
qm_stations_find (QmRoom *room, const gchar *name)
{
  Local *local = find_local (qm_room_get_feature (room, &qm_stations_feature), name);

  return local ? local->station : NULL;
}

static gboolean
configure_station (Stations *self, const QmSettings *settings, GError **error)
{
  Local *local = find_local (self, qm_settings_get_name (settings));

  if (!local) {
    QmStation *station =
        qm_station_new (self->room, qm_settings_get_name (settings), "local", error);

    if (!station)
      return FALSE;
    local = g_memdup2 (&(Local){ self->room, station }, sizeof *local);
    g_ptr_array_add (self->locals, local);
  }

  g_autoptr (QmSettings) old = local->settings;

  local->settings = qm_settings_ref (settings);
  equip (local, old);
  return TRUE;
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  Stations *self = data;
  g_autoptr (GPtrArray) sections = qm_room_file_get_sections (file, "station");

  for (guint i = self->locals->len; i-- > 0;) {
    const Local *local = self->locals->pdata[i];

    if (!qm_room_file_find (file, "station", qm_settings_get_name (local->settings)))
      g_ptr_array_remove_index (self->locals, i);
  }
  for (guint i = 0; i < sections->len; i++) {
    if (!configure_station (self, sections->pdata[i], error))
      return FALSE;
  }
  return TRUE;
}

static void
on_event (gpointer self, const GstStructure *event)
{
  Local *local = find_local (self, gst_structure_get_string (event, "station"));

  if (local && (gst_structure_has_name (event, "join") || gst_structure_has_name (event, "leave")))
    follow_demand (local);
}

static gpointer
start (QmRoom *room)
{
  return g_memdup2 (
      &(Stations){ room, g_ptr_array_new_with_free_func (local_free) }, sizeof (Stations));
}

static void
stop (gpointer data)
{
  g_ptr_array_unref (((Stations *) data)->locals);
  g_free (data);
}

static const QmSectionSpec sections[] = { { "station", TRUE, keys, check }, { NULL } };

const QmFeature qm_stations_feature = {
  .sections = sections,
  .start = start,
  .configure = configure,
  .event = on_event,
  .stop = stop,
};
