/* The sound equipment of the room file's stations: the speaker, the capture card's own controls,
 * and the removal of echo and noise. */

#include <string.h>

#include "ui/room/sound/capture.h"
#include "ui/room/sound/cleaner.h"
#include "ui/room/sound/speaker.h"
#include "ui/room/stations/stations.h"

#define ALSA_PREFIX "alsa:"

typedef struct {
  QmSettings *settings;
  QmStation *station; /* gone already, when a reload has removed its section */
  QmSpeaker *speaker;
  QmCaptureCard *card;
  QmCleaner *cleaner;
} Kit;

typedef struct {
  QmRoom *room;
  GPtrArray *kits;
} Sound;

#define GAIN QM_KEY_INTEGER, NULL, "The capture card's own gain, in percent", 0, 100, "%"
#define MUTE QM_KEY_BOOLEAN, NULL, "The capture card's own mute switch, which also stops keys"

static const QmKey keys[] = {
  { "speaker", QM_KEY_TEXT, NULL, "The sound card that plays the others, such as alsa:hw:1" },
  { "echo-cancel", QM_KEY_BOOLEAN, "yes", "Take the speaker's sound out of the microphone's" },
  { "noise-suppression", QM_KEY_BOOLEAN, "no", "Take steady noise out of the microphone's sound" },
  { "capture-gain", GAIN },
  { "capture-mute", MUTE },
  { "capture-control", QM_KEY_TEXT, NULL, "The card's control for those two, as amixer names it" },
  { NULL },
};

/* NULL unless @location names an ALSA device. */
static const gchar *
device_of (const gchar *location)
{
  if (!location || !g_str_has_prefix (location, ALSA_PREFIX) || !location[strlen (ALSA_PREFIX)])
    return NULL;
  return location + strlen (ALSA_PREFIX);
}

static const gchar *
speaker_of (const QmSettings *settings)
{
  return device_of (qm_settings_get_text (settings, "speaker"));
}

static const gchar *
capture_card_of (const QmSettings *settings)
{
  return device_of (qm_stations_get_microphone (settings));
}

static void
check (QmRoomFile *file, const QmSettings *settings)
{
  const gchar *speaker = qm_settings_get_text (settings, "speaker");

  if (speaker && *speaker && g_ascii_strcasecmp (speaker, "none") != 0 && !speaker_of (settings))
    qm_room_file_refuse (file, settings, "speaker",
        "\"speaker\" must be a sound card, such as alsa:hw:1 or alsa:default, or none");

  for (const QmKey *key = keys; key->name; key++) {
    if (g_str_has_prefix (key->name, "capture-") && qm_settings_is_set (settings, key->name) &&
        !capture_card_of (settings))
      qm_room_file_refuse (file, settings, key->name,
          "\"%s\" needs a sound card as the microphone, such as audio=alsa:hw:1", key->name);
  }
}

static gboolean
configure_speaker (Sound *self, Kit *kit, const QmSettings *old, GError **error)
{
  const gchar *device = speaker_of (kit->settings);

  if (old && g_strcmp0 (speaker_of (old), device) != 0)
    g_clear_pointer (&kit->speaker, qm_speaker_free);
  if (device && !kit->speaker)
    kit->speaker = qm_speaker_new (self->room, kit->station, device, error);
  return !device || kit->speaker;
}

static gboolean
configure_cleaner (Kit *kit, GError **error)
{
  GstPad *pad = qm_station_get_pad (kit->station, "audio");
  gboolean echo = kit->speaker && qm_settings_get_boolean (kit->settings, "echo-cancel");
  gboolean noise = qm_settings_get_boolean (kit->settings, "noise-suppression");
  GstElement *speaker = echo ? qm_speaker_get_element (kit->speaker) : NULL;

  if (kit->cleaner && qm_cleaner_is (kit->cleaner, pad, speaker, noise))
    return TRUE;
  g_clear_pointer (&kit->cleaner, qm_cleaner_free);
  if (!pad || !(echo || noise))
    return TRUE;
  kit->cleaner = qm_cleaner_new (pad, speaker, noise, error);
  return kit->cleaner != NULL;
}

static gboolean
is_news (const QmSettings *settings, const QmSettings *old, const gchar *key)
{
  return qm_settings_is_set (settings, key) && !(old && qm_settings_agree_on (settings, old, key));
}

/* What @settings ask for that @old, which may be NULL, did not. */
static QmCapture
wish_of (const QmSettings *settings, const QmSettings *old, const gchar *gain, const gchar *mute)
{
  return (QmCapture){
    is_news (settings, old, gain) ? qm_settings_get_integer (settings, gain) : QM_CAPTURE_UNSET,
    is_news (settings, old, mute) ? qm_settings_get_boolean (settings, mute) : QM_CAPTURE_UNSET,
  };
}

static void
configure_card (Sound *self, Kit *kit, const QmSettings *old)
{
  const gchar *device = capture_card_of (kit->settings);
  const gchar *control = qm_settings_get_text (kit->settings, "capture-control");

  if (!old || g_strcmp0 (capture_card_of (old), device) != 0 ||
      !qm_settings_agree_on (old, kit->settings, "capture-control")) {
    g_clear_pointer (&kit->card, qm_capture_card_free);
    old = NULL;
  }
  if (!device)
    return;
  if (!kit->card)
    kit->card = qm_capture_card_new (self->room, qm_station_get_name (kit->station), device,
        control && *control ? control : NULL);

  QmCapture wish = wish_of (kit->settings, old, "capture-gain", "capture-mute");

  if (wish.gain != QM_CAPTURE_UNSET || wish.muted != QM_CAPTURE_UNSET)
    qm_capture_card_set (kit->card, wish);
}

static void
kit_free (gpointer data)
{
  Kit *kit = data;

  g_clear_pointer (&kit->cleaner, qm_cleaner_free);
  g_clear_pointer (&kit->speaker, qm_speaker_free);
  g_clear_pointer (&kit->card, qm_capture_card_free);
  qm_settings_unref (kit->settings);
  g_free (kit);
}

static Kit *
find_kit (Sound *self, const QmStation *station)
{
  for (guint i = 0; i < self->kits->len; i++) {
    Kit *kit = self->kits->pdata[i];

    if (kit->station == station)
      return kit;
  }
  return NULL;
}

static gboolean
configure_station (Sound *self, const QmSettings *settings, GError **error)
{
  QmStation *station = qm_stations_find (self->room, qm_settings_get_name (settings));
  Kit *kit = find_kit (self, station);

  if (!station)
    return TRUE;
  if (!kit) {
    kit = g_memdup2 (&(Kit){ .station = station }, sizeof *kit);
    g_ptr_array_add (self->kits, kit);
  }

  g_autoptr (QmSettings) old = kit->settings;

  kit->settings = qm_settings_ref (settings);
  configure_card (self, kit, old);
  return configure_speaker (self, kit, old, error) && configure_cleaner (kit, error);
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  Sound *self = data;
  g_autoptr (GPtrArray) sections = qm_room_file_get_sections (file, "station");
  gboolean all_well = TRUE;

  for (guint i = self->kits->len; i-- > 0;) {
    const Kit *kit = self->kits->pdata[i];

    if (!qm_stations_find (self->room, qm_settings_get_name (kit->settings)))
      g_ptr_array_remove_index (self->kits, i);
  }
  for (guint i = 0; i < sections->len; i++)
    all_well &= configure_station (self, sections->pdata[i], all_well ? error : NULL);
  return all_well;
}

static void
on_event (gpointer data, const GstStructure *event)
{
  Sound *self = data;
  const gchar *name = gst_structure_get_string (event, "station");

  if (!name || !gst_structure_has_name (event, "recovered") ||
      g_strcmp0 (gst_structure_get_string (event, "part"), "audio") != 0)
    return;

  const Kit *kit = find_kit (self, qm_room_find_station (self->room, name, NULL));

  if (kit && kit->card)
    qm_capture_card_restore (kit->card);
}

static gboolean
set_capture (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Sound *self = data;
  QmStation *station =
      qm_room_find_station (self->room, qm_settings_get_text (arguments, "station"), error);
  const Kit *kit = find_kit (self, station);

  if (!station)
    return FALSE;
  if (!kit || !kit->card)
    return qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
        "the microphone of \"%s\" is not a sound card", qm_station_get_name (station));
  if (!qm_settings_is_set (arguments, "gain") && !qm_settings_is_set (arguments, "mute"))
    return qm_settings_refuse (error, "give \"gain\", \"mute\" or both");

  qm_capture_card_set (kit->card, wish_of (arguments, NULL, "gain", "mute"));
  return TRUE;
}

static gpointer
start (QmRoom *room)
{
  return g_memdup2 (&(Sound){ room, g_ptr_array_new_with_free_func (kit_free) }, sizeof (Sound));
}

static void
stop (gpointer data)
{
  g_ptr_array_unref (((Sound *) data)->kits);
  g_free (data);
}

static const QmKey capture_arguments[] = {
  { "station", QM_KEY_TEXT, NULL, "the station's name", .required = TRUE },
  { "gain", GAIN },
  { "mute", MUTE },
  { NULL },
};

static const QmRoomCommand commands[] = {
  { "capture", "Set the gain and the mute switch of a station's sound card", capture_arguments,
      set_capture },
  { NULL },
};

static const QmSectionSpec sections[] = { { "station", TRUE, keys, check }, { NULL } };

const QmFeature qm_sound_feature = {
  .sections = sections,
  .commands = commands,
  .start = start,
  .configure = configure,
  .event = on_event,
  .stop = stop,
};
