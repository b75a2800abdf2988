#include "ui/room/door/door.h"

#include <string.h>

#include "mixer/meeting/meeting.h"

#define SHORTEST_SOUND_CODE 4

extern const QmFeature qm_door_feature;

typedef struct {
  QmGuesses *guesses;
  gboolean locked;
} Door;

static const QmKey keys[] = {
  { "code", QM_KEY_TEXT, NULL, "What a caller dials to switch this station in", .secret = TRUE },
  { NULL },
};

static Door *
door_of (QmRoom *room)
{
  return qm_room_get_feature (room, &qm_door_feature);
}

GTimeSpan
qm_door_get_wait (QmRoom *room, const QmSource *source)
{
  return qm_guesses_get_wait (door_of (room)->guesses, source, g_get_monotonic_time ());
}

static QmVerdict
announce_if_wrong (QmRoom *room, const QmSource *source, QmVerdict verdict)
{
  if (verdict == QM_VERDICT_WRONG) {
    g_autofree gchar *address = g_inet_address_to_string (source->address);
    guint pause = (qm_door_get_wait (room, source) + G_TIME_SPAN_SECOND - 1) / G_TIME_SPAN_SECOND;

    qm_room_announce (room,
        gst_structure_new (
            "wrong-code", "address", G_TYPE_STRING, address, "pause", G_TYPE_UINT, pause, NULL));
  }
  return verdict;
}

QmVerdict
qm_door_try (QmRoom *room, const QmSource *source, const gchar *code, QmCode *found)
{
  g_autoptr (GArray) codes = qm_codes_list (qm_room_get_file (room));

  return announce_if_wrong (room, source,
      qm_entry_judge (
          code, codes, door_of (room)->guesses, source, g_get_monotonic_time (), found));
}

QmVerdict
qm_door_press (QmRoom *room, const QmSource *source, QmEntry *entry, gchar key, QmCode *found)
{
  g_autoptr (GArray) codes = qm_codes_list (qm_room_get_file (room));

  return announce_if_wrong (room, source,
      qm_entry_press (
          entry, key, codes, door_of (room)->guesses, source, g_get_monotonic_time (), found));
}

QmVerdict
qm_door_finish (QmRoom *room, const QmSource *source, QmEntry *entry)
{
  return announce_if_wrong (room, source, qm_entry_finish (entry));
}

gboolean
qm_door_is_open (QmRoom *room)
{
  return !*qm_settings_get_text (qm_room_file_get_room (qm_room_get_file (room)), "code");
}

gboolean
qm_door_is_locked (QmRoom *room)
{
  return door_of (room)->locked;
}

void
qm_door_check_strength (QmRoomFile *file, const QmSettings *section, const gchar *key)
{
  g_autoptr (GArray) codes = qm_codes_list (file);

  for (guint i = 0; i < codes->len; i++) {
    const QmCode *code = &g_array_index (codes, QmCode, i);
    g_autofree gchar *owner = qm_code_get_owner (code);

    if (!*code->keys || g_str_equal (code->keys, QM_DEFAULT_CODE)) {
      qm_room_file_refuse (file, section, key,
          "\"%s\" lets in people from beyond this machine, and the code of %s is %s. Set \"code\" "
          "there to six or more digits of your own",
          key, owner, *code->keys ? "the default, which anyone knows" : "empty");
    } else if (strlen (code->keys) < SHORTEST_SOUND_CODE) {
      qm_room_file_warn (file, code->section, "code",
          "so short a code is soon guessed from beyond this machine. Use six or more digits");
    }
  }
}

static void
on_event (gpointer data, const GstStructure *event)
{
  if (gst_structure_has_name (event, "lock"))
    gst_structure_get_boolean (event, "on", &((Door *) data)->locked);
}

static gpointer
start (QmRoom *room)
{
  return g_memdup2 (&(Door){ qm_guesses_new () }, sizeof (Door));
}

static void
stop (gpointer data)
{
  qm_guesses_free (((Door *) data)->guesses);
  g_free (data);
}

static const QmSectionSpec sections[] = {
  { "station", TRUE, keys, qm_codes_check },
  { NULL },
};

const QmFeature qm_door_feature = {
  .sections = sections, .start = start, .event = on_event, .stop = stop
};
