#include "ui/room/pan/keys.h"

#include "ui/room/screens/cable.h"
#include "ui/room/screens/output.h"

/* Between limits, "pan-sweep" only ends a leg that has got stuck. */
#define LONGEST_LEG (2 * G_TIME_SPAN_MINUTE)

const QmKey qm_pan_keys[] = {
  { "pan", QM_KEY_TEXT, NULL,
      "How its camera is moved: pelco-d:PORT, visca:PORT, v4l2 or line13:SCREEN" },
  { "pan-lacks", QM_KEY_TEXT, NULL, "What the camera cannot do, of pan, tilt, zoom and presets" },
  { "pan-speed", QM_KEY_INTEGER, "50", "Per cent of the camera's top speed", 1, 100, "%" },
  { "pan-timeout", QM_KEY_DURATION, "5", "How long a move lasts unless it is asked for again", 0.2,
      600 },
  { "pan-pause", QM_KEY_DURATION, "0.3", "How long the motor rests before it reverses", 0, 10 },
  { "pan-settle", QM_KEY_DURATION, "1", "How long after a stop the picture is still", 0, 60 },
  { "pan-travel", QM_KEY_DURATION, "3", "How long the camera takes to reach a preset", 0, 600 },
  { "pan-sweep", QM_KEY_DURATION, "10", "How long a sweep takes from side to side", 0.2, 3600 },
  { "pan-left", QM_KEY_INTEGER, NULL, "The position at which a sweep turns right", -1e7, 1e7 },
  { "pan-right", QM_KEY_INTEGER, NULL, "The position at which a sweep turns left", -1e7, 1e7 },
  { "pan-resume", QM_KEY_DURATION, NULL, "Sweep once the camera has been left alone for this long",
      0.1, 86400 },
  { NULL },
};

gboolean
qm_pan_keys_are_set (const QmSettings *station)
{
  const gchar *text = qm_settings_get_text (station, "pan");

  return text && *text && g_ascii_strcasecmp (text, "none") != 0;
}

static gboolean
remove_lacking (const gchar *text, QmPanAbilities *abilities, GError **error)
{
  g_auto (GStrv) words = g_strsplit_set (text ? text : "", " \t,", -1);

  for (GStrv word = words; *word; word++) {
    QmPanAbilities ability = QM_PAN_CAN_PRESET;

    while (ability && g_ascii_strcasecmp (*word, qm_pan_ability_name (ability)) != 0)
      ability >>= 1;
    if (!ability && **word)
      return qm_settings_refuse (
          error, "\"pan-lacks\" cannot have \"%s\": it takes pan, tilt, zoom and presets", *word);
    *abilities &= ~ability;
  }
  return TRUE;
}

static gboolean
read_location (const QmSettings *station, QmPanLocation *location, GError **error)
{
  const gchar *video = qm_settings_get_text (station, "video");

  if (!qm_pan_location_parse (location, qm_settings_get_text (station, "pan"), error))
    return FALSE;
  location->speed = qm_settings_get_integer (station, "pan-speed");
  location->cable = &qm_screen_cable;
  if (!*location->device && !(video && g_str_has_prefix (video, "/dev/")))
    return qm_settings_refuse (
        error, "this station's \"video\" is no V4L2 device. Name one, as in v4l2:/dev/video0");

  g_autofree gchar *written = location->device;

  /* The same device must be spelt the same to be shared. */
  location->device = location->driver == &qm_line13_driver
      ? g_utf8_strdown (written, -1)
      : g_canonicalize_filename (*written ? written : video, qm_settings_get_folder (station));
  return TRUE;
}

static GTimeSpan
span_of (const QmSettings *station, const gchar *key)
{
  return qm_settings_get_number (station, key) * G_TIME_SPAN_SECOND;
}

void
qm_pan_keys_read (const QmSettings *station, QmPanLocation *location, QmPanRules *rules)
{
  read_location (station, location, NULL);
  remove_lacking (qm_settings_get_text (station, "pan-lacks"), &location->abilities, NULL);
  *rules = (QmPanRules){
    .timeout = span_of (station, "pan-timeout"),
    .pause = span_of (station, "pan-pause"),
    .settle = span_of (station, "pan-settle"),
    .travel = span_of (station, "pan-travel"),
    .sweep = span_of (station, "pan-sweep"),
    .resume = span_of (station, "pan-resume"),
    .has_limits = qm_settings_is_set (station, "pan-left"),
    .left = qm_settings_get_integer (station, "pan-left"),
    .right = qm_settings_get_integer (station, "pan-right"),
  };
  if (rules->has_limits && !qm_settings_is_set (station, "pan-sweep"))
    rules->sweep = LONGEST_LEG;
}

gboolean
qm_pan_keys_agree (const QmSettings *station, const QmSettings *other)
{
  g_auto (QmPanLocation) location = { NULL }, other_location = { NULL };

  return qm_settings_agree (station, other, qm_pan_keys) &&
      qm_settings_is_set (station, "pan-sweep") == qm_settings_is_set (other, "pan-sweep") &&
      read_location (station, &location, NULL) && read_location (other, &other_location, NULL) &&
      g_str_equal (location.device, other_location.device);
}

static void
check_limits (QmRoomFile *file, const QmSettings *station, const QmPanDriver *driver)
{
  gboolean has_left = qm_settings_is_set (station, "pan-left");
  gboolean has_right = qm_settings_is_set (station, "pan-right");
  gint left = qm_settings_get_integer (station, "pan-left");
  gint right = qm_settings_get_integer (station, "pan-right");
  const gchar *key = has_right ? "pan-right" : "pan-left";

  if (!has_left && !has_right)
    return;
  if (driver->sweeps_itself)
    qm_room_file_refuse (file, station, key, "a %s receiver has limits of its own", driver->scheme);
  else if (has_left != has_right)
    qm_room_file_refuse (file, station, key, "give both \"pan-left\" and \"pan-right\"");
  else if (driver->full_turn && (MIN (left, right) < 0 || MAX (left, right) >= driver->full_turn))
    qm_room_file_refuse (
        file, station, key, "%s has positions from 0 to %d", driver->scheme, driver->full_turn - 1);
  else if (left == right || (left > right && !driver->full_turn))
    qm_room_file_refuse (file, station, key, "\"pan-right\" must be more than \"pan-left\"");
}

static void
check_screen (QmRoomFile *file, const QmSettings *station, const gchar *name)
{
  const QmSettings *screen = qm_room_file_find (file, "screen", name);

  if (!screen || qm_output_find (screen) != &qm_composite_output)
    qm_room_file_refuse (
        file, station, "pan", "line 13 needs a [screen %s] with output=composite:PATH", name);
}

static void
check_neighbour (QmRoomFile *file, const QmSettings *station, const QmPanLocation *location,
    const QmSettings *other)
{
  g_auto (QmPanLocation) theirs = { NULL };
  const gchar *name = qm_settings_get_name (other);

  if (!qm_pan_keys_are_set (other) || !read_location (other, &theirs, NULL) ||
      !g_str_equal (theirs.device, location->device))
    return;
  if (theirs.driver != location->driver || theirs.baud != location->baud)
    qm_room_file_refuse (
        file, station, "pan", "\"%s\" uses this port with another protocol or baud rate", name);
  else if (theirs.address == location->address)
    qm_room_file_refuse (file, station, "pan",
        "\"%s\" has this camera already. Give each its own device, address or number", name);
  else if (location->driver->is_exclusive &&
      (qm_settings_is_set (station, "pan-resume") || qm_settings_is_set (other, "pan-resume")))
    qm_room_file_refuse (file, station, "pan",
        "it shares a cable with \"%s\", and only one can move: remove \"pan-resume\"", name);
}

static void
check_location (QmRoomFile *file, const QmSettings *station)
{
  g_autoptr (GPtrArray) all = qm_room_file_get_sections (file, "station");
  g_auto (QmPanLocation) location = { NULL };
  g_autoptr (GError) error = NULL;

  if (!read_location (station, &location, &error)) {
    qm_room_file_refuse (file, station, "pan", "%s", error->message);
    return;
  }
  if (!remove_lacking (qm_settings_get_text (station, "pan-lacks"), &location.abilities, &error))
    qm_room_file_refuse (file, station, "pan-lacks", "%s", error->message);
  if (qm_settings_is_set (station, "pan-resume") && !(location.abilities & QM_PAN_CAN_PAN))
    qm_room_file_refuse (file, station, "pan-resume", "a camera with no pan cannot sweep");
  if (location.driver == &qm_line13_driver)
    check_screen (file, station, location.device);
  check_limits (file, station, location.driver);
  for (guint i = 0; all->pdata[i] != station; i++)
    check_neighbour (file, station, &location, all->pdata[i]);
}

void
qm_pan_keys_check (QmRoomFile *file, const QmSettings *station)
{
  if (qm_pan_keys_are_set (station)) {
    check_location (file, station);
    return;
  }
  for (const QmKey *key = qm_pan_keys + 1; key->name; key++) {
    if (qm_settings_is_set (station, key->name))
      qm_room_file_warn (
          file, station, key->name, "\"%s\" does nothing without \"pan\"", key->name);
  }
}
