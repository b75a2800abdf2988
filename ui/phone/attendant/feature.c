#include "ui/phone/attendant/feature.h"

#include "ui/phone/line/address.h"
#include "ui/phone/line/keys.h"
#include "ui/room/door/door.h"

static const QmKey keys[] = {
  { "prompts", QM_KEY_PATH, NULL, "A folder of WAV files to play in place of the spoken prompts" },
  { NULL },
};

/* The first key that lets in callers from other machines, or NULL. */
static const gchar *
find_way_in (const QmSettings *phone)
{
  static const gchar *const listeners[] = { "listen", "listen-tls" };

  for (guint i = 0; i < G_N_ELEMENTS (listeners); i++) {
    const gchar *text = qm_line_get_text (phone, listeners[i]);
    g_autoptr (GInetSocketAddress) place = text ? qm_endpoint_parse (text) : NULL;

    if (place && !g_inet_address_get_is_loopback (g_inet_socket_address_get_address (place)))
      return listeners[i];
  }
  return qm_line_get_text (phone, "registrar") ? "registrar" : NULL;
}

static void
check (QmRoomFile *file, const QmSettings *phone)
{
  const gchar *way_in = find_way_in (phone), *folder = qm_settings_get_text (phone, "prompts");

  if (way_in)
    qm_door_check_strength (file, phone, way_in);
  if (folder && !g_file_test (folder, G_FILE_TEST_IS_DIR))
    qm_room_file_warn (file, phone, "prompts", "%s is no folder, so it replaces no prompt", folder);
}

static void
on_prompt_made (gpointer data)
{
  for (GList *link = ((QmAttendants *) data)->attendants; link; link = link->next)
    qm_attendant_speak_if_waiting (link->data);
}

static void
on_event (gpointer data, const GstStructure *event)
{
  for (GList *link = ((QmAttendants *) data)->attendants; link; link = link->next)
    qm_attendant_hear (link->data, event);
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  QmAttendants *self = data;
  const QmSettings *phone = qm_room_file_find (file, "phone", NULL);

  if (phone)
    qm_prompts_load (self->prompts, qm_settings_get_text (phone, "prompts"));
  for (GList *link = self->attendants; link; link = link->next)
    qm_attendant_prepare_for (link->data, file);
  return TRUE;
}

static gpointer
start (QmRoom *room)
{
  QmAttendants *self = g_new0 (QmAttendants, 1);

  self->prompts = qm_prompts_new (room, on_prompt_made, self);
  return self;
}

static void
stop (gpointer data)
{
  qm_prompts_free (((QmAttendants *) data)->prompts);
  g_free (data);
}

static const QmSectionSpec sections[] = { { "phone", FALSE, keys, check }, { NULL } };

const QmFeature qm_attendant_feature = {
  .sections = sections,
  .start = start,
  .configure = configure,
  .event = on_event,
  .stop = stop,
};
