/* Puts the address of the join page on idle screens. */

#include <gio/gio.h>

#include "ui/room/room.h"

extern const QmFeature qm_invite_feature;

static gboolean
is_open_to_others (const gchar *url)
{
  g_autofree gchar *host = NULL;

  if (!g_uri_split_network (url, G_URI_FLAGS_NONE, NULL, &host, NULL, NULL))
    return FALSE;

  g_autoptr (GInetAddress) address = g_inet_address_new_from_string (host);

  return address ? !g_inet_address_get_is_loopback (address)
                 : g_ascii_strcasecmp (host, "localhost") != 0;
}

static gpointer
start (QmRoom *room)
{
  return gst_object_ref (qm_room_get_meeting (room));
}

static void
on_event (gpointer meeting, const GstStructure *event)
{
  if (!gst_structure_has_name (event, "web"))
    return;

  const gchar *url = gst_structure_get_string (event, "url");

  g_object_set (meeting, "idle-link", url && is_open_to_others (url) ? url : NULL, NULL);
}

const QmFeature qm_invite_feature = {
  .start = start,
  .event = on_event,
  .stop = gst_object_unref,
};
