/* output=FILE: a recording, of all the time or of each meeting. */

#include "ui/room/record/recorder.h"
#include "ui/room/screens/output.h"

/* Each recorder holds a reference until it has completed its file. */
typedef struct {
  QmScreen *screen; /* NULL once it is closed */
  QmRecorder *recorder;
} File;

static void
check (QmRoomFile *file, const QmSettings *settings)
{
  g_autoptr (GError) error = NULL;

  if (!qm_recorder_check_name (qm_settings_get_text (settings, "output"), &error))
    qm_room_file_refuse (file, settings, "output",
        "%s. A screen's other outputs are kms, window, fullscreen, composite:PATH, rtsp:// and "
        "srt://",
        error->message);
}

static void
on_started (const gchar *path, gpointer data)
{
  File *self = data;

  if (self->screen)
    qm_screen_set_working (self->screen);
}

static void
on_failed (const gchar *reason, gpointer data)
{
  File *self = data;

  if (self->screen)
    qm_screen_set_faulty (self->screen, reason);
}

static gboolean
start_recording (File *self, GError **error)
{
  static const QmRecorderCallbacks callbacks = { on_started, on_failed,
    .destroy = g_rc_box_release };
  const gchar *path = qm_settings_get_text (qm_screen_get_settings (self->screen), "output");
  g_autoptr (QmOutlet) picture = qm_screen_watch (self->screen, NULL, error);
  g_autoptr (QmOutlet) sound = qm_screen_listen (self->screen);

  if (picture)
    self->recorder = qm_recorder_new (path, picture, sound, &callbacks, g_rc_box_acquire (self));
  return picture != NULL;
}

static gboolean
follows_meetings (File *self)
{
  return g_str_equal (
      qm_settings_get_text (qm_screen_get_settings (self->screen), "when"), "meeting");
}

static void
on_event (gpointer data, const GstStructure *event)
{
  File *self = data;
  g_autoptr (GError) error = NULL;

  if (!follows_meetings (self))
    return;
  if (gst_structure_has_name (event, "end"))
    g_clear_pointer (&self->recorder, qm_recorder_finish);
  else if (gst_structure_has_name (event, "start") && !self->recorder &&
      !start_recording (self, &error))
    qm_screen_fail (self->screen, error->message);
}

static gboolean
tune (gpointer data, GError **error)
{
  File *self = data;

  if (!self->recorder)
    return TRUE;

  g_autoptr (QmOutlet) picture = qm_screen_watch (self->screen, NULL, error);

  if (picture)
    qm_recorder_set_video (self->recorder, picture);
  return picture != NULL;
}

static void
close_file (gpointer data)
{
  File *self = data;

  self->screen = NULL;
  g_clear_pointer (&self->recorder, qm_recorder_finish);
  g_rc_box_release (self);
}

static gpointer
open_file (QmScreen *screen, GError **error)
{
  g_autoptr (JsonObject) state = qm_room_describe (qm_screen_get_room (screen));
  File *self = g_rc_box_new0 (File);

  self->screen = screen;
  if (follows_meetings (self) && !json_object_get_boolean_member (state, "meeting"))
    qm_screen_set_working (screen);
  else if (!start_recording (self, error))
    g_clear_pointer (&self, close_file);
  return self;
}

const QmOutput qm_file_output = {
  .keys = "size rate bitrate when",
  .check = check,
  .open = open_file,
  .tune = tune,
  .event = on_event,
  .close = close_file,
};
