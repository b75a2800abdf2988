#include "ui/room/sound/speaker.h"

#include "ui/media/branch.h"
#include "ui/media/elements.h"
#include "ui/media/tap.h"

#define TAP_CAPACITY (200 * GST_MSECOND)

struct _QmSpeaker {
  QmRoom *room;
  gchar *station;
  QmBranch *branch;
  QmTap *tap;
  gboolean was_lost;
};

static void
on_message (GstMessage *message, gpointer data)
{
  QmSpeaker *speaker = data;

  if (!gst_message_has_name (message, "quadspeaker")) {
    qm_room_report_message (speaker->room, "station", speaker->station, "speaker", message);
    return;
  }

  const gchar *reason = gst_structure_get_string (gst_message_get_structure (message), "reason");

  /* The first connection is no recovery. */
  if (reason || speaker->was_lost)
    qm_room_report (speaker->room, "station", speaker->station, "speaker", reason);
  speaker->was_lost = reason != NULL;
}

QmSpeaker *
qm_speaker_new (QmRoom *room, QmStation *station, const gchar *device, GError **error)
{
  /* Talk must not wait for the picture, so it is played as it comes. */
  GstElement *pipeline = qm_elements_parse (
      error, "appsrc name=source ! quadspeaker name=speaker sync=false async=false");

  if (!pipeline)
    return NULL;

  QmSpeaker *speaker = g_new0 (QmSpeaker, 1);

  speaker->room = room;
  speaker->station = g_strdup (qm_station_get_name (station));
  speaker->branch = qm_branch_new (pipeline, on_message, speaker);
  speaker->tap = qm_tap_new (qm_branch_get_child (speaker->branch, "source"), TAP_CAPACITY);
  g_object_set (qm_speaker_get_element (speaker), "device", device, NULL);
  qm_tap_set_outlet (speaker->tap, qm_station_get_return (station));
  qm_branch_play (speaker->branch);
  return speaker;
}

void
qm_speaker_free (QmSpeaker *speaker)
{
  qm_tap_free (speaker->tap);
  qm_branch_free (speaker->branch);
  g_free (speaker->station);
  g_free (speaker);
}

GstElement *
qm_speaker_get_element (QmSpeaker *speaker)
{
  return qm_branch_get_child (speaker->branch, "speaker");
}
