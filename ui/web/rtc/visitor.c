#include "ui/web/rtc/visitor.h"

#include "ui/media/inlet.h"
#include "ui/room/door/door.h"
#include "ui/room/events.h"
#include "ui/room/views.h"
#include "ui/web/rtc/ice.h"
#include "ui/web/rtc/opus.h"
#include "ui/web/rtc/peer.h"

/* In seconds. */
#define TIME_TO_SPEAK 10
#define TIME_TO_CONNECT 30
#define TIME_TO_PART 2
/* Stepping through the views must not start an encoder for each. */
#define VIEW_DELAY_MS 150
#define FRAME_RATE 30

#define NO_MEDIA                                                                                   \
  "Sound and picture cannot get through between this browser and the room. A firewall may be "     \
  "blocking UDP."

struct _QmVisitor {
  QmVisitors *visitors;
  QmRoom *room;
  QmChannel *channel;
  GInetAddress *address;
  QmVisitorRole role;
  guint age; /* seconds in this role */

  QmPeer *peer;
  gchar *view;
  guint view_timer;

  /* A guest's. */
  QmStation *station;
  QmInlet *inlets[QM_N_TRACKS];
  gboolean has_joined, has_left, meeting_has_ended;
  gchar *told; /* the last message about the room */
};

guint
qm_visitors_count (const QmVisitors *visitors, QmVisitorRole role)
{
  guint count = 0;

  for (const GList *link = visitors->all.head; link; link = link->next)
    count += qm_visitor_get_role (link->data) == role;
  return count;
}

static gboolean
has_room_for (QmVisitor *self, QmVisitorRole role, const gchar *limit)
{
  return qm_visitors_count (self->visitors, role) <
      (guint) qm_settings_get_integer (self->visitors->web, limit);
}

static void
take_role (QmVisitor *self, QmVisitorRole role)
{
  self->role = role;
  self->age = 0;
}

/* Leaving */

static void
release (gpointer data)
{
  QmVisitor *self = data;

  take_role (self, QM_VISITOR_GONE);
  g_clear_handle_id (&self->view_timer, g_source_remove);
  /* First, so that the event tells which seat it had. */
  if (self->station)
    qm_station_run (self->station, gst_structure_new_empty ("leave"), NULL);
  for (QmTrack track = 0; track < QM_N_TRACKS; track++)
    g_clear_pointer (&self->inlets[track], qm_inlet_free);
  g_clear_pointer (&self->peer, qm_peer_free);
  g_clear_pointer (&self->station, qm_station_free);
}

void
qm_visitor_dismiss (QmVisitor *self, const gchar *reason, const gchar *text)
{
  if (self->role == QM_VISITOR_GONE)
    return;
  qm_channel_close (self->channel, reason, text);
  release (self);
}

static void
fail (const gchar *problem, gpointer data)
{
  QmVisitor *self = data;

  if (problem)
    qm_room_report (self->room, "station", qm_visitor_get_name (self), "browser", problem);
  qm_visitor_dismiss (self, "network",
      problem ? "The room could not exchange sound and picture with this browser." : NO_MEDIA);
}

/* Media */

static gboolean
send_view (QmVisitor *self, GError **error)
{
  const QmSettings *web = self->visitors->web;
  QmEncoding encoding = { QM_CODEC_VP8, .rate = FRAME_RATE,
    .bitrate = qm_settings_get_integer (web, "rtc-bitrate") };

  qm_settings_get_size (web, "rtc-size", &encoding.width, &encoding.height);

  g_autoptr (QmOutlet) encoded = qm_room_watch_encoded (self->room, self->view, &encoding, error);

  if (encoded)
    qm_peer_send (self->peer, QM_TRACK_VIDEO, encoded);
  return encoded != NULL;
}

static gboolean
send_sound (QmVisitor *self, GError **error)
{
  g_autoptr (QmOutlet) raw = self->station ? g_object_ref (qm_station_get_return (self->station))
                                           : qm_room_listen_to_all (self->room);
  g_autoptr (QmOutlet) encoded = qm_opus_encode (raw, error);

  if (encoded)
    qm_peer_send (self->peer, QM_TRACK_AUDIO, encoded);
  return encoded != NULL;
}

static void
feed_inlets (QmVisitor *self)
{
  for (QmTrack track = 0; self->peer && track < QM_N_TRACKS; track++) {
    if (self->inlets[track])
      qm_inlet_set_outlet (self->inlets[track], qm_peer_get_received (self->peer, track));
  }
}

static void
take_offer (QmVisitor *self, JsonObject *message)
{
  gboolean is_guest = self->role == QM_VISITOR_GUEST;
  g_autoptr (QmOffer) offer = qm_offer_read (qm_message_get_text (message, "sdp"), is_guest);
  g_autoptr (GError) error = NULL;

  if (!offer || self->peer) {
    qm_visitor_dismiss (self, "network", "The room needs one offer, of Opus sound and VP8 video.");
    return;
  }
  self->peer =
      qm_peer_new (offer, is_guest, self->visitors->web, self->channel, fail, self, &error);
  if (self->peer && send_sound (self, &error) && send_view (self, &error))
    feed_inlets (self);
  else
    fail (error->message, self);
}

static void
take_candidate (QmVisitor *self, JsonObject *message)
{
  const gchar *candidate = qm_message_get_text (message, "candidate");

  if (self->peer && qm_ice_wants_candidate (self->visitors->web, candidate))
    qm_peer_add_candidate (self->peer, candidate);
}

static void
change_view (gpointer data)
{
  QmVisitor *self = data;
  g_autoptr (GError) error = NULL;

  self->view_timer = 0;
  /* The browser keeps the view that it had. */
  if (!send_view (self, &error))
    qm_room_report (self->room, "station", qm_visitor_get_name (self), "browser", error->message);
}

static void
take_view (QmVisitor *self, JsonObject *message)
{
  g_auto (GStrv) views = g_strsplit (QM_VIEWS, " ", -1);
  const gchar *view = qm_message_get_text (message, "view");
  /* The view itself keeps a private camera blank. */
  gboolean is_allowed_camera = self->role == QM_VISITOR_VIEWER && qm_view_get_camera (view);

  if (!is_allowed_camera && !g_strv_contains ((const gchar *const *) views, view))
    return;
  g_free (self->view);
  self->view = g_strdup (view);
  if (self->peer && !self->view_timer)
    self->view_timer = g_timeout_add_once (VIEW_DELAY_MS, change_view, self);
}

/* With a camera comes a seat. */
static void
set_camera (QmVisitor *self, gboolean on)
{
  QmInlet **inlet = &self->inlets[QM_TRACK_VIDEO];

  if (!on)
    g_clear_pointer (inlet, qm_inlet_free);
  else if (!*inlet)
    *inlet = qm_inlet_new (self->station, "video");
  feed_inlets (self);
}

static void
take_camera (QmVisitor *self, JsonObject *message)
{
  set_camera (self, qm_message_get_boolean (message, "on"));
}

static void
take_mute (QmVisitor *self, JsonObject *message)
{
  gboolean on = qm_message_get_boolean (message, "on");

  qm_station_run (self->station, gst_structure_new ("mute", "on", G_TYPE_BOOLEAN, on, NULL), NULL);
}

/* Coming in */

static void
welcome (QmVisitor *self, QmVisitorRole role)
{
  g_autoptr (JsonObject) message = qm_message_new ("welcome");

  take_role (self, role);
  json_object_set_array_member (message, "servers", qm_ice_list_servers (self->visitors->web));
  qm_channel_send (self->channel, message);
}

/* Dismisses the stranger unless @code is the room's. */
static gboolean
check_code (QmVisitor *self, const gchar *code)
{
  QmSource source = { self->address };
  QmCode found;

  if (qm_door_is_open (self->room))
    return TRUE;

  QmVerdict verdict = qm_door_try (self->room, &source, code, &found);

  /* A station's code is not for guests, and must cost what any wrong one does. */
  if (verdict == QM_VERDICT_RIGHT && found.kind != QM_CODE_ROOM)
    verdict = qm_door_try (self->room, &source, "no code", &found);
  if (verdict == QM_VERDICT_WAIT) {
    gint seconds = (gint) (qm_door_get_wait (self->room, &source) / G_TIME_SPAN_SECOND) + 1;
    g_autofree gchar *text =
        g_strdup_printf ("There were too many wrong codes. Try again in %d s.", seconds);

    qm_visitor_dismiss (self, "paused", text);
  } else if (verdict != QM_VERDICT_RIGHT) {
    qm_visitor_dismiss (self, "wrong-code", "That is not the meeting's code.");
  }
  return verdict == QM_VERDICT_RIGHT;
}

static void
take_join (QmVisitor *self, JsonObject *message)
{
  if (!check_code (self, qm_message_get_text (message, "code")))
    return;
  if (qm_door_is_locked (self->room)) {
    qm_visitor_dismiss (self, "locked", "The meeting is locked. Ask someone in it to unlock it.");
    return;
  }

  g_autofree gchar *name =
      qm_door_choose_name (qm_room_get_file (self->room), qm_message_get_text (message, "name"));

  if (has_room_for (self, QM_VISITOR_GUEST, "max-guests"))
    self->station = qm_station_new (self->room, name, "guest", NULL);
  if (!self->station) {
    qm_visitor_dismiss (self, "full", "The meeting is full.");
    return;
  }

  self->inlets[QM_TRACK_AUDIO] = qm_inlet_new (self->station, "audio");
  g_object_set (qm_station_get_pad (self->station, "audio"), "keypad", FALSE, NULL);
  /* First, so that it joins with its seat. */
  set_camera (self, qm_message_get_boolean (message, "camera"));
  qm_station_run (self->station, gst_structure_new_empty ("join"), NULL);
  welcome (self, QM_VISITOR_GUEST);
}

#define STRANGER (1 << QM_VISITOR_STRANGER)
#define GUEST (1 << QM_VISITOR_GUEST)
#define VIEWER (1 << QM_VISITOR_VIEWER)

static void
on_message (const gchar *type, JsonObject *message, gpointer data)
{
  static const struct {
    const gchar *type;
    guint roles;
    void (*take) (QmVisitor *self, JsonObject *message);
  } handlers[] = {
    { "join", STRANGER, take_join },
    { "offer", GUEST | VIEWER, take_offer },
    { "candidate", GUEST | VIEWER, take_candidate },
    { "view", GUEST | VIEWER, take_view },
    { "camera", GUEST, take_camera },
    { "mute", GUEST, take_mute },
  };
  QmVisitor *self = data;

  for (guint i = 0; i < G_N_ELEMENTS (handlers); i++) {
    if (g_str_equal (handlers[i].type, type) && (handlers[i].roles & (1 << self->role))) {
      handlers[i].take (self, message);
      return;
    }
  }
  qm_visitor_dismiss (self, "network", "This browser sent a message that the room did not expect.");
}

/* The meeting */

void
qm_visitor_hear (QmVisitor *self, const GstStructure *event)
{
  if (!self->station)
    return;

  /* The state is this very station's, whereas a name may have been another guest's just now. */
  if (qm_station_get_state (self->station)->joined)
    self->has_joined = TRUE;
  else if (self->has_joined)
    self->has_left = TRUE;
  if (self->has_left && gst_structure_has_name (event, "end"))
    self->meeting_has_ended = TRUE;
}

static void
tell_of_room (QmVisitor *self, JsonArray *seats)
{
  const QmStationState *state = qm_station_get_state (self->station);
  g_autoptr (JsonObject) message = qm_message_new ("room");

  json_object_set_string_member (message, "name", qm_station_get_name (self->station));
  json_object_set_int_member (message, "seat", state->seat);
  json_object_set_boolean_member (message, "muted", state->muted);
  json_object_set_array_member (message, "seats", json_array_ref (seats));

  gchar *text = qm_json_to_text (message);

  if (g_strcmp0 (text, self->told) != 0)
    qm_channel_send (self->channel, message);
  g_free (self->told);
  self->told = text;
}

void
qm_visitor_update (QmVisitor *self, JsonArray *seats)
{
  if (self->role != QM_VISITOR_GUEST)
    return;
  if (self->meeting_has_ended)
    qm_visitor_dismiss (self, "ended", "The meeting has ended.");
  else if (self->has_left)
    qm_visitor_dismiss (self, "removed", "You were removed from the meeting.");
  else if (self->has_joined)
    tell_of_room (self, seats);
}

/* The visitor */

gboolean
qm_visitor_tick (QmVisitor *self)
{
  self->age++;
  qm_channel_tick (self->channel);
  if (self->role == QM_VISITOR_GONE)
    return self->age < TIME_TO_PART;

  if (self->role == QM_VISITOR_STRANGER && self->age > TIME_TO_SPEAK)
    qm_visitor_dismiss (self, "network", "The code did not reach the room in time.");
  else if (self->age > TIME_TO_CONNECT && !(self->peer && qm_peer_has_connected (self->peer)))
    fail (NULL, self);
  return TRUE;
}

QmVisitor *
qm_visitor_new (QmVisitors *visitors, SoupWebsocketConnection *socket, GInetAddress *address)
{
  QmVisitor *self = g_new (QmVisitor, 1);

  *self = (QmVisitor){ visitors, visitors->room, qm_channel_new (socket, on_message, release, self),
    .role = QM_VISITOR_STRANGER, .view = g_strdup ("room") };
  if (address)
    self->address = g_object_ref (address);
  else if (has_room_for (self, QM_VISITOR_VIEWER, "max-viewers"))
    welcome (self, QM_VISITOR_VIEWER);
  else
    qm_visitor_dismiss (self, "full", "Too many are watching.");
  return self;
}

void
qm_visitor_free (QmVisitor *self)
{
  qm_channel_free (self->channel);
  g_clear_object (&self->address);
  g_free (self->view);
  g_free (self->told);
  g_free (self);
}

QmVisitorRole
qm_visitor_get_role (const QmVisitor *self)
{
  return self->role;
}

const gchar *
qm_visitor_get_name (const QmVisitor *self)
{
  return self->station ? qm_station_get_name (self->station) : NULL;
}
