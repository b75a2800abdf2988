#include "ui/room/room.h"

#include "ui/common/console.h"
#include "ui/media/branch.h"
#include "ui/media/elements.h"
#include "ui/room/events.h"

#define MIXING_PATIENCE (5 * G_TIME_SPAN_SECOND)
#define STOPPING_PATIENCE (5 * G_TIME_SPAN_SECOND)
#define LISTENER "quadmeet-listener"

G_DEFINE_QUARK (QmRoomError, qm_room_error)

typedef struct {
  QmRoomMessageFunc function;
  gpointer data;
} Listener;

struct _QmRoom {
  gchar *path;
  QmRoomFile *file;
  gboolean print_events;

  GstElement *pipeline, *meeting;
  _Atomic gint64 last_block;

  GPtrArray *selves; /* of the features that are running, as in qm_features */
  GQueue events;
  gboolean announcing;
};

gboolean
qm_room_refuse (GError **error, QmRoomError code, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_propagate_error (error, g_error_new_valist (QM_ROOM_ERROR, code, format, args));
  va_end (args);
  return FALSE;
}

const gchar *
qm_room_get_path (QmRoom *room)
{
  return room->path;
}

const QmRoomFile *
qm_room_get_file (QmRoom *room)
{
  return room->file;
}

GstBin *
qm_room_get_pipeline (QmRoom *room)
{
  return GST_BIN (room->pipeline);
}

GstElement *
qm_room_get_meeting (QmRoom *room)
{
  return room->meeting;
}

gpointer
qm_room_get_feature (QmRoom *room, const QmFeature *feature)
{
  for (guint i = 0; i < room->selves->len; i++) {
    if (qm_features[i] == feature)
      return room->selves->pdata[i];
  }
  return NULL;
}

gboolean
qm_room_is_mixing (QmRoom *room)
{
  return g_get_monotonic_time () - room->last_block < MIXING_PATIENCE;
}

void
qm_room_announce (QmRoom *room, GstStructure *event)
{
  qm_event_stamp (event);
  g_queue_push_tail (&room->events, event);
  if (room->announcing)
    return;

  room->announcing = TRUE;
  while ((event = g_queue_pop_head (&room->events))) {
    qm_event_log (event);
    if (room->print_events)
      qm_event_print (event);
    for (guint i = 0; i < room->selves->len; i++) {
      if (qm_features[i]->event)
        qm_features[i]->event (room->selves->pdata[i], event);
    }
    gst_structure_free (event);
  }
  room->announcing = FALSE;
}

void
qm_room_report (
    QmRoom *room, const gchar *kind, const gchar *name, const gchar *part, const gchar *reason)
{
  GstStructure *event = gst_structure_new_empty (reason ? "fault" : "recovered");
  g_autofree gchar *text = reason ? g_utf8_make_valid (reason, -1) : NULL;

  if (kind && name)
    gst_structure_set (event, kind, G_TYPE_STRING, name, NULL);
  if (part)
    gst_structure_set (event, "part", G_TYPE_STRING, part, NULL);
  if (text)
    gst_structure_set (event, "reason", G_TYPE_STRING, text, NULL);
  qm_room_announce (room, event);
}

JsonObject *
qm_room_run (QmRoom *room, const gchar *name, JsonObject *values, GError **error)
{
  const QmFeature *feature;
  const QmRoomCommand *command = qm_features_find_command (name, &feature, error);

  if (!command)
    return NULL;

  g_autoptr (QmSettings) arguments =
      qm_settings_new (name, 0, qm_settings_get_folder (qm_room_file_get_room (room->file)));
  g_autoptr (JsonObject) reply = json_object_new ();
  gpointer self = qm_room_get_feature (room, feature);

  qm_settings_add_keys (arguments, command->arguments);
  if (!self) {
    qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "the room is stopping");
    return NULL;
  }
  if (!qm_arguments_from_json (arguments, values, error) ||
      !command->run (self, arguments, reply, error))
    return NULL;
  qm_room_catch_up (room);
  return g_steal_pointer (&reply);
}

JsonObject *
qm_room_describe (QmRoom *room)
{
  JsonObject *state = json_object_new ();

  for (guint i = 0; i < room->selves->len; i++) {
    if (qm_features[i]->describe)
      qm_features[i]->describe (room->selves->pdata[i], state);
  }
  return state;
}

void
qm_room_report_message (
    QmRoom *room, const gchar *kind, const gchar *name, const gchar *part, GstMessage *message)
{
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &error, NULL);
  else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING)
    gst_message_parse_warning (message, &error, NULL);
  if (error)
    qm_room_report (room, kind, name, part, error->message);
}

void
qm_room_listen (GstElement *element, QmRoomMessageFunc on_message, gpointer data)
{
  g_object_set_data_full (G_OBJECT (element), LISTENER,
      g_memdup2 (&(Listener){ on_message, data }, sizeof (Listener)), g_free);
}

void
qm_room_add_element (QmRoom *room, GstElement *element, QmRoomMessageFunc on_message, gpointer data)
{
  qm_room_listen (element, on_message, data);
  gst_bin_add (GST_BIN (room->pipeline), element);
}

void
qm_room_remove_element (QmRoom *room, GstElement *element)
{
  g_object_set_data (G_OBJECT (element), LISTENER, NULL);
  gst_element_set_locked_state (element, TRUE);
  gst_element_set_state (element, GST_STATE_NULL);
  gst_bin_remove (GST_BIN (room->pipeline), element);
}

static const Listener *
find_listener (GstObject *source)
{
  const Listener *listener = g_object_get_data (G_OBJECT (source), LISTENER);
  g_autoptr (GstObject) parent = listener ? NULL : gst_object_get_parent (source);

  return parent ? find_listener (parent) : listener;
}

static gboolean
on_message (GstBus *bus, GstMessage *message, gpointer data)
{
  QmRoom *room = data;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_LATENCY) {
    gst_bin_recalculate_latency (GST_BIN (room->pipeline));
  } else if (GST_MESSAGE_TYPE (message) &
      (GST_MESSAGE_ELEMENT | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING)) {
    const Listener *listener = find_listener (GST_MESSAGE_SRC (message));

    if (listener && listener->function)
      listener->function (message, listener->data);
  }
  return G_SOURCE_CONTINUE;
}

void
qm_room_catch_up (QmRoom *room)
{
  GstBus *bus = GST_ELEMENT_BUS (room->pipeline);
  GstMessage *message;

  while ((message = gst_bus_pop (bus))) {
    on_message (bus, message, room);
    gst_message_unref (message);
  }
}

static GstPadProbeReturn
note_block (GstPad *pad, GstPadProbeInfo *info, gpointer room)
{
  ((QmRoom *) room)->last_block = g_get_monotonic_time ();
  return GST_PAD_PROBE_OK;
}

/* Screens have views of their own. The main one stays unlinked, and so paints nothing. It still
 * gives the "signal" events. */
static gboolean
build_pipeline (QmRoom *room, GError **error)
{
  room->pipeline =
      qm_elements_parse (error, "pipeline.( quadmeeting name=meeting force-live=true )");
  if (!room->pipeline)
    return FALSE;

  gst_object_ref_sink (room->pipeline);
  room->meeting = gst_bin_get_by_name (GST_BIN (room->pipeline), "meeting");

  g_autoptr (GstPad) sound = gst_element_get_static_pad (room->meeting, "audio");

  gst_pad_add_probe (sound, GST_PAD_PROBE_TYPE_BUFFER, note_block, room, NULL);
  qm_pipeline_keep_room_time (room->pipeline);
  gst_bus_add_watch (GST_ELEMENT_BUS (room->pipeline), on_message, room);
  return TRUE;
}

QmRoomFile *
qm_room_check_file (const gchar *path, GError **error)
{
  g_autoptr (QmRoomFile) file = qm_features_read_file (path, error);

  if (!file)
    return NULL;

  g_auto (GStrv) problems = qm_room_file_get_problems (file);

  const gchar *mistake = qm_room_file_get_first_mistake (file);

  for (GStrv problem = problems; *problem; problem++)
    qm_console_say ("%s", *problem);
  if (!mistake)
    return g_steal_pointer (&file);

  g_set_error_literal (error, QM_ROOM_ERROR, QM_ROOM_ERROR_BAD_FILE, mistake);
  return NULL;
}

gboolean
qm_room_reload (QmRoom *room, GError **error)
{
  g_autoptr (GError) first = NULL;
  QmRoomFile *file = qm_room_check_file (room->path, &first);

  if (file) {
    qm_room_file_free (room->file);
    room->file = file;
  } else {
    g_prefix_error (&first, "the settings stay as they were: ");
    qm_room_report (room, NULL, NULL, "reload", first->message);
  }

  for (guint i = 0; file && i < room->selves->len; i++) {
    g_autoptr (GError) cause = NULL;

    if (!qm_features[i]->configure ||
        qm_features[i]->configure (room->selves->pdata[i], file, &cause))
      continue;
    qm_room_report (room, NULL, NULL, "reload", cause->message);
    if (!first)
      first = g_steal_pointer (&cause);
  }

  if (file) {
    qm_room_catch_up (room);
    qm_room_announce (room, gst_structure_new_empty ("reload"));
  }
  if (!first)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&first));
  return FALSE;
}

static gboolean
start (QmRoom *room, GError **error)
{
  for (const QmFeature *const *feature = qm_features; *feature; feature++)
    g_ptr_array_add (room->selves, (*feature)->start (room));
  for (guint i = 0; qm_features[i]; i++) {
    if (qm_features[i]->configure &&
        !qm_features[i]->configure (room->selves->pdata[i], room->file, error))
      return FALSE;
  }

  if (gst_element_set_state (room->pipeline, GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE) {
    qm_room_catch_up (room);
    return qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "the room does not start");
  }
  room->last_block = g_get_monotonic_time ();
  qm_room_announce (room, gst_structure_new_empty ("ready"));
  return TRUE;
}

QmRoom *
qm_room_new (const gchar *path, gboolean print_events, GError **error)
{
  QmRoom *room = g_new0 (QmRoom, 1);

  room->path = g_canonicalize_filename (path, NULL);
  room->print_events = print_events;
  room->selves = g_ptr_array_new ();
  room->file = qm_room_check_file (path, error);
  if (room->file && build_pipeline (room, error) && start (room, error))
    return room;
  qm_room_free (room);
  return NULL;
}

void
qm_room_free (QmRoom *room)
{
  if (room->pipeline && room->last_block != 0) {
    /* While the features can still act on it: relays must switch off. */
    json_object_unref (qm_room_run (room, "end", NULL, NULL));
    qm_room_announce (room, gst_structure_new_empty ("stop"));
  }

  while (room->selves->len > 0) {
    guint last = room->selves->len - 1;

    qm_features[last]->stop (g_ptr_array_steal_index (room->selves, last));
  }
  if (room->pipeline) {
    gst_bus_remove_watch (GST_ELEMENT_BUS (room->pipeline));
    gst_element_set_state (room->pipeline, GST_STATE_NULL);
    gst_object_unref (room->meeting);
    gst_object_unref (room->pipeline);
  }
  qm_branches_wait (STOPPING_PATIENCE);

  g_clear_pointer (&room->file, qm_room_file_free);
  g_ptr_array_unref (room->selves);
  g_free (room->path);
  g_free (room);
}
