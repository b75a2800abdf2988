/* The room's choice between hardware and software codecs, and what its cameras make of it. */

#include "ui/common/console.h"
#include "ui/media/hardware.h"
#include "ui/room/room.h"

static const QmKey keys[] = {
  { "codecs", QM_KEY_CHOICE, "auto", "Whether video may be decoded and encoded in hardware",
      .choices = "auto software" },
  { NULL },
};

static gboolean
say (gpointer line)
{
  qm_console_say ("%s", (const gchar *) line);
  return G_SOURCE_REMOVE;
}

/* In a camera's thread. */
static void
on_message (GstBus *bus, GstMessage *message, gpointer unused)
{
  if (!gst_message_has_name (message, "quadsrc-decoder"))
    return;

  const GstStructure *news = gst_message_get_structure (message);
  const gchar *name = gst_structure_get_string (news, "name");
  const gchar *failed = gst_structure_get_string (news, "replaces");
  g_autofree gchar *camera = NULL;

  g_object_get (GST_MESSAGE_SRC (message), "display-location", &camera, NULL);
  g_idle_add_full (G_PRIORITY_DEFAULT, say,
      failed ? g_strdup_printf (
                   "%s: the hardware decoder %s has failed, so %s takes over", camera, failed, name)
             : g_strdup_printf ("%s: decoding in hardware, with %s", camera, name),
      g_free);
}

static gpointer
start (QmRoom *room)
{
  GstBus *bus = GST_ELEMENT_BUS (qm_room_get_pipeline (room));

  gst_bus_enable_sync_message_emission (bus);
  g_signal_connect (bus, "sync-message::element", G_CALLBACK (on_message), NULL);
  return room;
}

static gboolean
configure (gpointer room, const QmRoomFile *file, GError **error)
{
  const QmSettings *settings = qm_room_file_get_room (file);

  qm_hardware_set_allowed (g_str_equal (qm_settings_get_text (settings, "codecs"), "auto"));
  return TRUE;
}

/* The handler goes with the bus. */
static void
stop (gpointer room)
{
}

static const QmSectionSpec sections[] = { { "room", FALSE, keys }, { NULL } };

const QmFeature qm_codecs_feature = {
  .sections = sections, .start = start, .configure = configure, .stop = stop
};
