#include "ui/room/archive/keys.h"

#define MIN_STILL_INTERVAL 0.1

static const QmKey keys[] = {
  { "folder", QM_KEY_PATH, "archive", "The folder for clips and stills" },
  { "clips", QM_KEY_CHOICE, "alarm", "What starts a clip, besides the command",
      .choices = "alarm motion hand no" },
  { "pre-roll", QM_KEY_DURATION, "5", "How long before its trigger a clip starts", 0, 60 },
  { "post-roll", QM_KEY_DURATION, "5", "How long a clip goes on after its cause", 0, 3600 },
  { "clip-length", QM_KEY_DURATION, "5min", "How long a clip gets before the next begins", 1,
      3600 },
  { "still-interval", QM_KEY_DURATION, "0", "The time between stills; 0 for none", 0, 86400 },
  { "size", QM_KEY_SIZE, "640x360", "The size of clips and stills", 16, 4096 },
  { "rate", QM_KEY_INTEGER, "10", "Frames a second in a clip", 1, 60, "fps" },
  { "keep-size", QM_KEY_BYTES, "10GB", "The most that the files may take", 1e6, 1e15 },
  { "keep-count", QM_KEY_INTEGER, "1000000", "The most clips and stills to keep", 1, 1000000 },
  { "keep-age", QM_KEY_DURATION, "0", "How long to keep each; 0 for no limit", 0, 3660 * 86400 },
  { "on-clipped", QM_KEY_COMMAND, NULL, "A command to run when a clip is finished" },
  { NULL },
};

static const QmKey station_keys[] = {
  { "archive", QM_KEY_BOOLEAN, "no", "Keep clips and stills of its camera, joined or not" },
  { NULL },
};

gboolean
qm_archive_has_clips (const QmSettings *settings)
{
  return !g_str_equal (qm_settings_get_text (settings, "clips"), "no");
}

GPtrArray *
qm_archive_get_stations (const QmRoomFile *file)
{
  GPtrArray *stations = qm_room_file_get_sections (file, "station");

  for (guint i = stations->len; i-- > 0;) {
    if (!qm_settings_get_boolean (stations->pdata[i], "archive"))
      g_ptr_array_remove_index (stations, i);
  }
  return stations;
}

static void
check (QmRoomFile *file, const QmSettings *settings)
{
  g_autoptr (GPtrArray) stations = qm_archive_get_stations (file);
  gdouble interval = qm_settings_get_number (settings, "still-interval");
  gdouble age = qm_settings_get_number (settings, "keep-age");

  if (interval > 0 && interval < MIN_STILL_INTERVAL)
    qm_room_file_refuse (file, settings, "still-interval", "stills must be at least 100ms apart");
  else if (interval > 0 && qm_archive_has_clips (settings) &&
      interval * qm_settings_get_integer (settings, "rate") < 0.999)
    qm_room_file_refuse (file, settings, "still-interval",
        "stills cannot come faster than the frames. Raise \"rate\"");
  if (qm_archive_has_clips (settings) &&
      qm_settings_get_number (settings, "clip-length") <=
          qm_settings_get_number (settings, "pre-roll"))
    qm_room_file_refuse (
        file, settings, "clip-length", "\"clip-length\" must be more than \"pre-roll\"");
  if (age > 0 && age < 600)
    qm_room_file_warn (file, settings, "keep-age",
        "everything is deleted after %g seconds. For days, write %gd", age, age);
  if (stations->len == 0)
    qm_room_file_warn (file, settings, NULL, "nothing is added until a station has archive=yes");
  else if (interval == 0 && !qm_archive_has_clips (settings))
    qm_room_file_warn (file, settings, "clips", "nothing is added without a \"still-interval\"");
}

static void
check_station (QmRoomFile *file, const QmSettings *settings)
{
  const gchar *video = qm_settings_get_text (settings, "video");

  if (qm_settings_get_boolean (settings, "archive") && (!video || g_str_equal (video, "none")))
    qm_room_file_refuse (file, settings, "archive", "there is no camera to archive. Set \"video\"");
}

QmSettings *
qm_archive_get_settings (const QmRoomFile *file)
{
  g_autoptr (GPtrArray) stations = qm_archive_get_stations (file);
  const QmSettings *section = qm_room_file_find (file, "archive", NULL);

  if (section || stations->len == 0)
    return section ? qm_settings_ref (section) : NULL;

  QmSettings *fallbacks = qm_settings_new (NULL, 0, qm_settings_get_folder (stations->pdata[0]));

  qm_settings_add_keys (fallbacks, keys);
  return fallbacks;
}

const QmSectionSpec qm_archive_sections[] = {
  { "archive", FALSE, keys, check },
  { "station", TRUE, station_keys, check_station },
  { NULL },
};
