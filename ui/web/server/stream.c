#include "ui/web/server/stream.h"

#include <string.h>

#include "ui/room/events.h"
#include "ui/room/stations/stations.h"
#include "ui/web/server/listener.h"
#include "ui/web/server/reply.h"

#define BACKLOG 100
#define MAX_READERS 32
#define MAX_UNSENT_BYTES (256 * 1024)
#define TICK_MS 200
/* Well within the connection's patience. It is also how a reader that has gone is noticed. */
#define TICKS_PER_HEARTBEAT 25

struct _QmEventStream {
  QmRoom *room;
  GQueue backlog; /* of GBytes */
  GPtrArray *readers;
  gboolean in_meeting;
  guint ticker, refresher, n_ticks;
};

typedef struct {
  QmEventStream *stream;
  SoupServerMessage *message;
  gboolean levels, activity;
  gsize unsent;
} Reader;

static JsonArray *
list_watched (QmRoom *room)
{
  g_autoptr (GPtrArray) stations = qm_room_list_stations (room);
  JsonArray *names = json_array_new ();

  for (guint i = 0; i < stations->len; i++) {
    const gchar *name = qm_station_get_name (stations->pdata[i]);
    const QmSettings *section = qm_room_file_find (qm_room_get_file (room), "station", name);

    if (section && qm_stations_is_watched (section))
      json_array_add_string_element (names, name);
  }
  return names;
}

JsonObject *
qm_web_describe_room (QmRoom *room)
{
  JsonObject *state = qm_room_describe (room);
  JsonArray *names = json_array_new ();

  for (const QmFeature *const *feature = qm_features; *feature; feature++) {
    for (const QmRoomCommand *command = (*feature)->commands; command && command->name; command++)
      json_array_add_string_element (names, command->name);
  }
  json_object_set_array_member (state, "commands", names);
  json_object_set_array_member (state, "watched", list_watched (room));
  return state;
}

static GBytes *
frame (const gchar *heading, JsonObject *object)
{
  g_autofree gchar *json = qm_json_to_text (object);
  gchar *text = g_strconcat (heading, "data: ", json, "\n\n", NULL);

  return g_bytes_new_take (text, strlen (text));
}

static GBytes *
frame_state (QmEventStream *self)
{
  g_autoptr (JsonObject) state = qm_web_describe_room (self->room);

  return frame ("event: state\n", state);
}

static void
send_to (Reader *reader, GBytes *text)
{
  if (reader->unsent > MAX_UNSENT_BYTES) {
    qm_connection_cut (qm_connection_of (reader->message));
    return;
  }
  reader->unsent += g_bytes_get_size (text);
  soup_message_body_append_bytes (soup_server_message_get_response_body (reader->message), text);
  qm_reply_resume (reader->message);
}

static void
send_to_all (QmEventStream *self, GBytes *text)
{
  for (guint i = 0; i < self->readers->len; i++)
    send_to (self->readers->pdata[i], text);
}

static gboolean
tick (gpointer data)
{
  QmEventStream *self = data;
  g_autoptr (GBytes) state = NULL;

  for (guint i = 0; i < self->readers->len; i++) {
    Reader *reader = self->readers->pdata[i];
    gboolean wanted = reader->activity || (reader->levels && self->in_meeting);

    /* Old levels are of no use to a reader that is behind. */
    if (!wanted || reader->unsent > 0)
      continue;
    if (!state)
      state = frame_state (self);
    send_to (reader, state);
  }
  if (++self->n_ticks % TICKS_PER_HEARTBEAT == 0) {
    g_autoptr (GBytes) comment = g_bytes_new_static (":\n\n", 3);

    send_to_all (self, comment);
  }
  return G_SOURCE_CONTINUE;
}

static gboolean
send_state (gpointer data)
{
  QmEventStream *self = data;
  g_autoptr (GBytes) state = frame_state (self);

  self->refresher = 0;
  send_to_all (self, state);
  return G_SOURCE_REMOVE;
}

void
qm_event_stream_refresh (QmEventStream *self)
{
  if (self->readers->len > 0 && !self->refresher)
    self->refresher = g_idle_add_full (G_PRIORITY_DEFAULT, send_state, self, NULL);
}

void
qm_event_stream_add (QmEventStream *self, const GstStructure *event)
{
  /* A minute of these would push out all that is worth looking back on. */
  static const gchar *const chatter[] = { "talk", "motion", "pan", "steer", NULL };
  g_autoptr (JsonObject) object = qm_event_to_json (event);

  if (!object)
    return;
  if (gst_structure_has_name (event, "start") || gst_structure_has_name (event, "end"))
    self->in_meeting = gst_structure_has_name (event, "start");

  g_autoptr (GBytes) text = frame ("", object);

  if (!g_strv_contains (chatter, gst_structure_get_name (event)))
    g_queue_push_tail (&self->backlog, g_bytes_ref (text));
  if (self->backlog.length > BACKLOG)
    g_bytes_unref (g_queue_pop_head (&self->backlog));
  send_to_all (self, text);
  qm_event_stream_refresh (self);
}

static void
on_sent (Reader *reader, guint size)
{
  reader->unsent -= size;
}

static void
on_gone (Reader *reader)
{
  QmEventStream *self = reader->stream;

  g_ptr_array_remove_fast (self->readers, reader);
  if (self->readers->len == 0)
    g_clear_handle_id (&self->ticker, g_source_remove);
}

static void
reader_free (gpointer data)
{
  Reader *reader = data;

  g_signal_handlers_disconnect_by_data (reader->message, reader);
  g_object_unref (reader->message);
  g_free (reader);
}

void
qm_event_stream_serve (
    QmEventStream *self, SoupServerMessage *message, gboolean levels, gboolean activity)
{
  if (self->readers->len == MAX_READERS) {
    qm_reply_error (message, SOUP_STATUS_SERVICE_UNAVAILABLE,
        "%d event streams are open, which is the limit", MAX_READERS);
    return;
  }

  Reader *reader =
      g_memdup2 (&(Reader){ self, qm_reply_defer (message), levels, activity }, sizeof (Reader));
  g_autoptr (GBytes) state = frame_state (self);

  soup_server_message_set_status (message, SOUP_STATUS_OK, NULL);
  qm_reply_set_header (message, "Content-Type", "text/event-stream");
  soup_message_headers_set_encoding (soup_server_message_get_response_headers (message),
      soup_server_message_get_http_version (message) == SOUP_HTTP_1_0 ? SOUP_ENCODING_EOF
                                                                      : SOUP_ENCODING_CHUNKED);
  soup_message_body_set_accumulate (soup_server_message_get_response_body (message), FALSE);
  g_signal_connect_swapped (message, "wrote-body-data", G_CALLBACK (on_sent), reader);
  g_signal_connect_swapped (message, "finished", G_CALLBACK (on_gone), reader);
  g_signal_connect_swapped (message, "disconnected", G_CALLBACK (on_gone), reader);
  g_ptr_array_add (self->readers, reader);
  if (!self->ticker)
    self->ticker = g_timeout_add (TICK_MS, tick, self);

  for (GList *link = self->backlog.head; link; link = link->next)
    send_to (reader, link->data);
  send_to (reader, state);
}

QmEventStream *
qm_event_stream_new (QmRoom *room)
{
  QmEventStream self = { room, .readers = g_ptr_array_new_with_free_func (reader_free) };

  return g_memdup2 (&self, sizeof self);
}

void
qm_event_stream_free (QmEventStream *self)
{
  g_clear_handle_id (&self->ticker, g_source_remove);
  g_clear_handle_id (&self->refresher, g_source_remove);
  g_ptr_array_unref (self->readers);
  g_queue_clear_full (&self->backlog, (GDestroyNotify) g_bytes_unref);
  g_free (self);
}
