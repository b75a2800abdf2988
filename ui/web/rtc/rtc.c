/* Browsers as a feature of the room: their keys in [web], and the list of them. */

#include "ui/web/rtc/rtc.h"

#include "ui/web/rtc/ice.h"
#include "ui/web/rtc/visitor.h"

/* Of sockets that have not given the code, and again of those that are closing. */
#define MAX_IDLE_SOCKETS 32
/* The meeting's end comes just after the last has left, and changes what they are told. */
#define UPDATE_DELAY_MS 30

extern const QmFeature qm_rtc_feature;

typedef struct {
  QmVisitors visitors;
  guint ticker, updater;
} Rtc;

static const QmKey keys[] = {
  { "stun", QM_KEY_TEXT, NULL, "A STUN server for the room and its browsers, as stun://HOST:PORT" },
  { "turn", QM_KEY_TEXT, NULL, "A TURN server for both, as turn://USER:PASSWORD@HOST:PORT",
      .secret = TRUE },
  { "rtc-ports", QM_KEY_TEXT, NULL, "The UDP ports for browsers' media, as FIRST-LAST" },
  { "rtc-size", QM_KEY_SIZE, "1280x720", "The size of the picture that browsers get", 64, 1920 },
  { "rtc-bitrate", QM_KEY_INTEGER, "0", "Its kbit/s; 0 for a rate that suits the size", 0, 20000 },
  { "max-guests", QM_KEY_INTEGER, "8", "How many may join from browsers at once", 1, 32 },
  { "max-viewers", QM_KEY_INTEGER, "16", "How many consoles may show live video at once", 0, 64 },
  { NULL },
};

static void
drop (Rtc *self, GList *link, const gchar *reason, const gchar *text)
{
  QmVisitor *visitor = link->data;

  qm_visitor_dismiss (visitor, reason, text);
  g_queue_delete_link (&self->visitors.all, link);
  qm_visitor_free (visitor);
}

static gboolean
tick (gpointer data)
{
  Rtc *self = data;

  for (GList *link = self->visitors.all.head, *next; link; link = next) {
    next = link->next;
    if (!qm_visitor_tick (link->data))
      drop (self, link, NULL, NULL);
  }
  if (self->visitors.all.length == 0)
    self->ticker = 0;
  return self->ticker != 0;
}

/* The oldest go: a real guest gives the code at once, so idle sockets cannot keep it out. */
static void
make_room (Rtc *self, QmVisitorRole role)
{
  guint count = qm_visitors_count (&self->visitors, role);

  for (GList *link = self->visitors.all.head, *next; count >= MAX_IDLE_SOCKETS; link = next) {
    next = link->next;
    if (qm_visitor_get_role (link->data) == role) {
      drop (self, link, "network", "Too many are trying to join. Try again.");
      count--;
    }
  }
}

static void
accept_visitor (QmRoom *room, SoupWebsocketConnection *socket, GInetAddress *address)
{
  Rtc *self = qm_room_get_feature (room, &qm_rtc_feature);

  make_room (self, QM_VISITOR_STRANGER);
  make_room (self, QM_VISITOR_GONE);
  g_queue_push_tail (&self->visitors.all, qm_visitor_new (&self->visitors, socket, address));
  if (!self->ticker)
    self->ticker = g_timeout_add (1000, tick, self);
}

void
qm_rtc_accept_guest (QmRoom *room, SoupWebsocketConnection *socket, GInetAddress *address)
{
  g_return_if_fail (address != NULL);
  accept_visitor (room, socket, address);
}

void
qm_rtc_accept_viewer (QmRoom *room, SoupWebsocketConnection *socket)
{
  accept_visitor (room, socket, NULL);
}

static gint
compare_seats (gconstpointer station, gconstpointer other)
{
  return (gint) (json_object_get_int_member (json_node_get_object ((JsonNode *) station), "seat") -
      json_object_get_int_member (json_node_get_object ((JsonNode *) other), "seat"));
}

static JsonArray *
list_seats (QmRoom *room)
{
  g_autoptr (JsonObject) state = qm_room_describe (room);
  g_autoptr (GList) stations = g_list_sort (
      json_array_get_elements (json_object_get_array_member (state, "stations")), compare_seats);
  JsonArray *seats = json_array_new ();

  for (GList *link = stations; link; link = link->next) {
    JsonObject *station = json_node_get_object (link->data);

    if (json_object_get_int_member (station, "seat") > 0) {
      JsonObject *seat = json_object_new ();

      json_object_set_member (seat, "seat", json_object_dup_member (station, "seat"));
      json_object_set_member (seat, "name", json_object_dup_member (station, "name"));
      json_array_add_object_element (seats, seat);
    }
  }
  return seats;
}

static void
update (gpointer data)
{
  Rtc *self = data;

  qm_room_catch_up (self->visitors.room);
  self->updater = 0;

  g_autoptr (JsonArray) seats = list_seats (self->visitors.room);

  for (GList *link = self->visitors.all.head; link; link = link->next)
    qm_visitor_update (link->data, seats);
}

static void
on_event (gpointer data, const GstStructure *event)
{
  Rtc *self = data;

  for (GList *link = self->visitors.all.head; link; link = link->next)
    qm_visitor_hear (link->data, event);
  if (!self->updater && !gst_structure_has_name (event, "talk") &&
      qm_visitors_count (&self->visitors, QM_VISITOR_GUEST) > 0)
    self->updater = g_timeout_add_once (UPDATE_DELAY_MS, update, self);
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  Rtc *self = data;
  const QmSettings *web = qm_room_file_find (file, "web", NULL);
  gboolean takes_guests =
      web && (!qm_settings_knows (web, "guests") || qm_settings_get_boolean (web, "guests"));

  if (web) {
    g_clear_pointer (&self->visitors.web, qm_settings_unref);
    self->visitors.web = qm_settings_ref (web);
  }
  for (GList *link = self->visitors.all.head; link; link = link->next) {
    const gchar *name = qm_visitor_get_name (link->data);

    if (qm_visitor_get_role (link->data) == QM_VISITOR_VIEWER ? !web : !takes_guests)
      qm_visitor_dismiss (link->data, "ended", "The room no longer lets browsers in.");
    else if (name && qm_room_file_find (file, "station", name))
      qm_visitor_dismiss (link->data, "removed", "A station now has your name. Join again.");
  }
  return TRUE;
}

static gpointer
start (QmRoom *room)
{
  return g_memdup2 (&(Rtc){ .visitors.room = room }, sizeof (Rtc));
}

static void
describe (gpointer data, JsonObject *state)
{
  const QmVisitors *visitors = &((Rtc *) data)->visitors;

  json_object_set_int_member (state, "guests", qm_visitors_count (visitors, QM_VISITOR_GUEST));
  json_object_set_int_member (state, "viewers", qm_visitors_count (visitors, QM_VISITOR_VIEWER));
}

static void
stop (gpointer data)
{
  Rtc *self = data;

  while (self->visitors.all.head)
    drop (self, self->visitors.all.head, "ended", "The room has shut down.");
  g_clear_handle_id (&self->ticker, g_source_remove);
  g_clear_handle_id (&self->updater, g_source_remove);
  g_clear_pointer (&self->visitors.web, qm_settings_unref);
  g_free (self);
  qm_ice_await_closings ();
}

static const QmSectionSpec sections[] = { { "web", FALSE, keys, qm_ice_check }, { NULL } };

const QmFeature qm_rtc_feature = {
  .sections = sections,
  .start = start,
  .configure = configure,
  .event = on_event,
  .describe = describe,
  .stop = stop,
};
