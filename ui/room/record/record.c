/* Records the room's own view with everyone's sound, on command or for each meeting. */

#include "ui/room/record/recorder.h"
#include "ui/room/views.h"

#define FILE_NAME "meeting-%Y-%m-%d-%H%M%S."
/* For the reply to a command. A disk in good order takes far less. */
#define NAMING_PATIENCE G_TIME_SPAN_SECOND

typedef struct {
  QmRoom *room;
  QmSettings *settings;
  QmRecorder *recorder; /* NULL while off */
  gboolean in_meeting, failing;
} Record;

static const QmKey keys[] = {
  { "record", QM_KEY_CHOICE, "never", "What to record without being told to",
      .choices = "never meetings" },
  { "recordings", QM_KEY_PATH, "recordings", "The folder for recordings, made on first use" },
  { "record-format", QM_KEY_CHOICE, "mkv", "The kind of file", .choices = "mkv mp4" },
  { "record-size", QM_KEY_SIZE, "1280x720", "The size of the recorded picture", 16, 4096 },
  { "record-rate", QM_KEY_INTEGER, "30", "Frames a second to record", 1, 60, "fps" },
  { "record-length", QM_KEY_DURATION, "4h", "How long a file gets before the next begins", 1,
      86400 },
  { NULL },
};

static void
on_started (const gchar *path, gpointer data)
{
  Record *self = data;
  g_autofree gchar *name = g_filename_display_name (path);

  if (self->failing)
    qm_room_report (self->room, NULL, NULL, "recording", NULL);
  self->failing = FALSE;
  qm_room_announce (self->room, gst_structure_new ("recording", "file", G_TYPE_STRING, name, NULL));
}

static void
on_failed (const gchar *reason, gpointer data)
{
  Record *self = data;

  self->failing = TRUE;
  qm_room_report (self->room, NULL, NULL, "recording", reason);
}

static void
on_finished (const gchar *path, gdouble seconds, gpointer data)
{
  g_autofree gchar *name = g_filename_display_name (path);

  qm_room_announce (((Record *) data)->room,
      gst_structure_new (
          "recorded", "file", G_TYPE_STRING, name, "seconds", G_TYPE_DOUBLE, seconds, NULL));
}

/* Starts the recorder, or brings it into line with the settings. */
static gboolean
turn_on (Record *self, GError **error)
{
  static const QmRecorderCallbacks callbacks = { on_started, on_failed, on_finished };
  const QmSettings *settings = self->settings;
  QmEncoding encoding = { QM_CODEC_H264,
    .rate = qm_settings_get_integer (settings, "record-rate") };

  qm_settings_get_size (settings, "record-size", &encoding.width, &encoding.height);

  g_autoptr (QmOutlet) video = qm_room_watch_encoded (self->room, "room", &encoding, error);
  g_autoptr (QmOutlet) sound = qm_room_listen_to_all (self->room);
  g_autofree gchar *path = g_strconcat (qm_settings_get_text (settings, "recordings"), "/",
      FILE_NAME, qm_settings_get_text (settings, "record-format"), NULL);

  if (!video)
    return FALSE;
  if (self->recorder)
    qm_recorder_set_video (self->recorder, video);
  else
    self->recorder = qm_recorder_new (path, video, sound, &callbacks, self);
  qm_recorder_set_max_length (
      self->recorder, qm_settings_get_number (settings, "record-length") * GST_SECOND);
  return TRUE;
}

static void
turn_off (Record *self)
{
  g_clear_pointer (&self->recorder, qm_recorder_finish);
}

static gboolean
records_meetings (const QmSettings *settings)
{
  return g_str_equal (qm_settings_get_text (settings, "record"), "meetings");
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  Record *self = data;
  g_autoptr (QmSettings) old = g_steal_pointer (&self->settings);
  const QmSettings *room = qm_room_file_get_room (file);
  gboolean on = self->recorder != NULL;

  self->settings = qm_settings_ref (room);
  if (self->in_meeting && (!old || !qm_settings_agree_on (room, old, "record")))
    on = records_meetings (room);
  if (!on ||
      (old &&
          !(qm_settings_agree_on (room, old, "recordings") &&
              qm_settings_agree_on (room, old, "record-format"))))
    turn_off (self);
  return !on || turn_on (self, error);
}

static void
on_event (gpointer data, const GstStructure *event)
{
  Record *self = data;
  g_autoptr (GError) error = NULL;

  if (gst_structure_has_name (event, "start")) {
    self->in_meeting = TRUE;
    if (self->settings && records_meetings (self->settings) && !turn_on (self, &error))
      on_failed (error->message, self);
  } else if (gst_structure_has_name (event, "end")) {
    /* Nobody expects the next meeting to be recorded because the last one was. */
    self->in_meeting = FALSE;
    turn_off (self);
  }
}

static void
set_file (JsonObject *object, const gchar *member, const gchar *path)
{
  g_autofree gchar *name = path ? g_filename_display_name (path) : NULL;

  json_object_set_string_member (object, member, name);
}

static const gchar *
current_path (Record *self)
{
  return self->recorder ? qm_recorder_get_path (self->recorder, 0, NULL) : NULL;
}

static void
describe (gpointer data, JsonObject *state)
{
  Record *self = data;

  json_object_set_boolean_member (state, "recording", self->recorder != NULL);
  set_file (state, "recording-file", current_path (self));
}

static gboolean
record (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Record *self = data;
  g_autoptr (GError) cause = NULL;

  if (self->recorder || !qm_settings_get_boolean (arguments, "on")) {
    set_file (reply, "file", current_path (self));
    if (!qm_settings_get_boolean (arguments, "on"))
      turn_off (self);
    return TRUE;
  }
  if (!turn_on (self, error))
    return FALSE;

  set_file (reply, "file", qm_recorder_get_path (self->recorder, NAMING_PATIENCE, &cause));
  if (!cause)
    return TRUE;
  turn_off (self);
  return qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "%s", cause->message);
}

static gpointer
start (QmRoom *room)
{
  return g_memdup2 (&(Record){ room }, sizeof (Record));
}

static void
stop (gpointer data)
{
  Record *self = data;

  turn_off (self);
  qm_recorders_wait ();
  g_clear_pointer (&self->settings, qm_settings_unref);
  g_free (self);
}

static const QmKey on_only[] = { { "on", QM_KEY_BOOLEAN, "yes", "on or off" }, { NULL } };
static const QmRoomCommand commands[] = {
  { "record", "Start or stop recording", on_only, record },
  { NULL },
};
static const QmSectionSpec sections[] = { { "room", FALSE, keys }, { NULL } };

const QmFeature qm_record_feature = {
  .sections = sections,
  .commands = commands,
  .start = start,
  .configure = configure,
  .event = on_event,
  .describe = describe,
  .stop = stop,
};
