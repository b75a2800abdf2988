#include "ui/phone/media/feature.h"

#include "ui/room/feature.h"

#define MIN_PORT 1024

const QmKey qm_media_keys[] = {
  { "rtp-ports", QM_KEY_TEXT, "16384-17383",
      "The UDP ports for sound and video: two a call, or four with video" },
  { "srtp", QM_KEY_CHOICE, "optional", "Whether the sound and video of calls are encrypted",
      .choices = "optional required off" },
  { "media-timeout", QM_KEY_DURATION, "30", "How long a caller who is not on hold may send nothing",
      1, 3600 },
  { "jitter-buffer", QM_KEY_DURATION, "60ms", "How long to wait for a packet that is missing", 0.01,
      0.2 },
  { NULL },
};

gboolean
qm_media_get_ports (const QmSettings *phone, guint *first, guint *last)
{
  g_auto (GStrv) ends = g_strsplit (qm_settings_get_text (phone, "rtp-ports"), "-", 2);
  guint64 low, high;

  if (g_strv_length (ends) != 2 ||
      !g_ascii_string_to_unsigned (g_strstrip (ends[0]), 10, MIN_PORT, G_MAXUINT16, &low, NULL) ||
      !g_ascii_string_to_unsigned (g_strstrip (ends[1]), 10, MIN_PORT, G_MAXUINT16, &high, NULL))
    return FALSE;
  *first = low;
  *last = high;
  return low + low % 2 < high;
}

static void
check (QmRoomFile *file, const QmSettings *phone)
{
  guint first, last;

  if (!qm_media_get_ports (phone, &first, &last)) {
    qm_room_file_refuse (file, phone, "rtp-ports",
        "\"rtp-ports\" must be a range such as 16384-17383, from %d to %d, that holds an even port "
        "and the next",
        MIN_PORT, G_MAXUINT16);
  }
}

static gpointer
start (QmRoom *room)
{
  return room;
}

static void
stop (gpointer self)
{
}

static const QmSectionSpec sections[] = {
  { "phone", FALSE, qm_media_keys, check },
  { NULL },
};

const QmFeature qm_media_feature = { .sections = sections, .start = start, .stop = stop };
