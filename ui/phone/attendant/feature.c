#include "ui/phone/attendant/feature.h"

#include "ui/room/door/door.h"

static const QmKey keys[] = {
  { "prompts", QM_KEY_PATH, NULL, "A folder of WAV files to play in place of the spoken prompts" },
  { NULL },
};

static const gchar *
text_of (const QmSettings *phone, const gchar *key)
{
  const gchar *text = qm_settings_knows (phone, key) ? qm_settings_get_text (phone, key) : NULL;

  return text ? text : "";
}

static gboolean
is_loopback (const gchar *host_and_port)
{
  g_autoptr (GSocketConnectable) place = g_network_address_parse (host_and_port, 0, NULL);
  const gchar *host = place ? g_network_address_get_hostname (G_NETWORK_ADDRESS (place)) : "";
  g_autoptr (GInetAddress) address = g_inet_address_new_from_string (host);

  return address ? g_inet_address_get_is_loopback (address) : g_str_equal (host, "localhost");
}

/* The first key that lets in callers from other machines, or NULL. */
static const gchar *
find_way_in (const QmSettings *phone)
{
  static const gchar *const listeners[] = { "listen", "listen-tls" };

  for (guint i = 0; i < G_N_ELEMENTS (listeners); i++) {
    g_auto (GStrv) places = g_strsplit_set (text_of (phone, listeners[i]), " \t,", -1);

    for (GStrv place = places; *place; place++) {
      if (**place && !g_str_equal (*place, "none") && !is_loopback (*place))
        return listeners[i];
    }
  }
  return *text_of (phone, "registrar") ? "registrar" : NULL;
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
