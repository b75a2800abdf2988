/* The screens of the room file: their keys, their command, and whose keypad each obeys. */

#include "ui/room/record/recorder.h"
#include "ui/room/screens/screen.h"

#define MAX_SCREENS 32
#define STOPPING_PATIENCE (3 * G_TIME_SPAN_SECOND)

typedef struct {
  QmRoom *room;
  GPtrArray *screens;
} Screens;

/* Only "view" can change without the output being opened again. */
#define OUTPUT_KEYS (keys + 1)
#define OPTIONAL_KEYS (keys + 3)

static const QmKey keys[] = {
  { "view", QM_KEY_CHOICE, "room",
      "What it shows: a layout, a seat's number, camera:NAME or still:NAME",
      .choices = QM_SCREEN_VIEWS },
  { "output", QM_KEY_LOCATION, NULL,
      "kms, window, fullscreen, composite:PATH, an rtsp:// or srt:// URL, or a file",
      .choices = "kms window fullscreen", .required = TRUE, .secret = TRUE },
  { "station", QM_KEY_TEXT, NULL,
      "The station whose return sound it carries, and whose *5 it obeys" },
  { "size", QM_KEY_SIZE, "1280x720", "The picture's size; a TV takes its preferred one by default",
      16, 4096 },
  { "rate", QM_KEY_INTEGER, "30", "Frames a second", 1, 120, "fps" },
  { "bitrate", QM_KEY_INTEGER, NULL, "The most kbit/s of video; by default it suits the size", 50,
      100000, "kbit/s" },
  { "when", QM_KEY_CHOICE, "always", "Record all the time, or one file for each meeting",
      .choices = "always meeting" },
  { "standard", QM_KEY_CHOICE, "pal", "The composite signal's standard", .choices = "pal ntsc" },
  { "sample-rate", QM_KEY_INTEGER, "28636363", "Composite samples a second", 5e6, 200e6, "hz" },
  { "sample-format", QM_KEY_CHOICE, "u8", "The composite samples' format",
      .choices = "u8 s8 u16 s16 f32" },
  { NULL },
};

/* NULL if the screen is nobody's. */
static const gchar *
owner_of (const QmSettings *settings)
{
  const gchar *station = qm_settings_get_text (settings, "station");

  return station && *station ? station : NULL;
}

static void
check_output (QmRoomFile *file, const QmSettings *settings)
{
  const QmOutput *kind = qm_output_find (settings);

  if (!kind) {
    qm_room_file_refuse (file, settings, "output", "\"output\" must be %s", OUTPUT_KEYS->help);
    return;
  }

  g_auto (GStrv) taken = g_strsplit (kind->keys, " ", -1);

  for (const QmKey *key = OPTIONAL_KEYS; key->name; key++) {
    if (qm_settings_is_set (settings, key->name) &&
        !g_strv_contains ((const gchar *const *) taken, key->name))
      qm_room_file_warn (
          file, settings, key->name, "\"%s\" does nothing for this kind of output", key->name);
  }
  if (kind->check)
    kind->check (file, settings);
}

static void
check_station (QmRoomFile *file, const QmSettings *settings, const gchar *key, const gchar *name)
{
  if (name && !qm_room_file_find (file, "station", name)) {
    g_autofree gchar *problem = qm_room_file_describe_unknown (file, "station", name);

    qm_room_file_refuse (file, settings, key, "%s", problem);
  }
}

static void
check (QmRoomFile *file, const QmSettings *settings)
{
  g_autoptr (GPtrArray) all = qm_room_file_get_sections (file, "screen");
  const gchar *view = qm_settings_get_text (settings, "view");

  if (all->len > MAX_SCREENS && settings == all->pdata[MAX_SCREENS])
    qm_room_file_refuse (file, settings, NULL, "a room file has at most %d screens", MAX_SCREENS);
  check_station (file, settings, "station", owner_of (settings));
  check_station (file, settings, "view", qm_view_get_camera (view));
  if (qm_settings_is_set (settings, "output"))
    check_output (file, settings);
}

static QmScreen *
find_screen (Screens *self, const gchar *name)
{
  for (guint i = 0; i < self->screens->len; i++) {
    QmScreen *screen = self->screens->pdata[i];

    if (qm_names_match (qm_settings_get_name (qm_screen_get_settings (screen)), name))
      return screen;
  }
  return NULL;
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  Screens *self = data;
  g_autoptr (GPtrArray) sections = qm_room_file_get_sections (file, "screen");

  for (guint i = self->screens->len; i-- > 0;) {
    const QmSettings *old = qm_screen_get_settings (self->screens->pdata[i]);
    const QmSettings *new = qm_room_file_find (file, "screen", qm_settings_get_name (old));

    /* A TV tells the default size from one that is given. */
    if (!new || !qm_settings_agree (old, new, OUTPUT_KEYS) ||
        qm_settings_is_set (old, "size") != qm_settings_is_set (new, "size"))
      qm_screen_free (g_ptr_array_steal_index (self->screens, i));
  }
  for (guint i = 0; i < sections->len; i++) {
    QmScreen *screen = find_screen (self, qm_settings_get_name (sections->pdata[i]));

    if (screen)
      qm_screen_refresh (screen, sections->pdata[i]);
    else
      g_ptr_array_add (self->screens, qm_screen_new (self->room, sections->pdata[i]));
  }
  return TRUE;
}

/* With no @owner, this means the displays that are nobody's. Returns whether there were any. */
static gboolean
show_on_screens_of (Screens *self, const gchar *owner, const gchar *view, const gchar *chooser)
{
  gboolean found = FALSE;

  for (guint i = 0; i < self->screens->len; i++) {
    const QmSettings *settings = qm_screen_get_settings (self->screens->pdata[i]);
    const gchar *station = owner_of (settings);

    if (owner ? station && qm_names_match (station, owner)
              : !station && qm_output_find (settings)->is_display) {
      qm_screen_show (self->screens->pdata[i], view, chooser);
      found = TRUE;
    }
  }
  return found;
}

static void
on_event (gpointer data, const GstStructure *event)
{
  Screens *self = data;
  const gchar *station = gst_structure_get_string (event, "station");
  guint seat;

  if (gst_structure_has_name (event, "view") && gst_structure_get_uint (event, "watch", &seat)) {
    g_autofree gchar *view = seat ? g_strdup_printf ("%u", seat) : NULL;

    if (!show_on_screens_of (self, station, view, station))
      show_on_screens_of (self, NULL, view, station);
  }
  for (guint i = 0; i < self->screens->len; i++)
    qm_screen_hear (self->screens->pdata[i], event);
}

static gboolean
set_view (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Screens *self = data;
  const gchar *name = qm_settings_get_text (arguments, "screen");
  const gchar *view = qm_settings_get_text (arguments, "view");
  QmScreen *screen = find_screen (self, name);

  if (!screen) {
    g_autofree gchar *problem =
        qm_room_file_describe_unknown (qm_room_get_file (self->room), "screen", name);

    return qm_room_refuse (error, QM_ROOM_ERROR_NOT_FOUND, "%s", problem);
  }
  if (view && !qm_room_check_view (self->room, view, error))
    return FALSE;
  qm_screen_show (screen, view, NULL);
  return TRUE;
}

static void
describe (gpointer data, JsonObject *state)
{
  Screens *self = data;
  JsonArray *screens = json_array_new ();

  for (guint i = 0; i < self->screens->len; i++)
    json_array_add_object_element (screens, qm_screen_describe (self->screens->pdata[i]));
  json_object_set_array_member (state, "screens", screens);
}

static gpointer
start (QmRoom *room)
{
  return g_memdup2 (&(Screens){ room, g_ptr_array_new () }, sizeof (Screens));
}

static void
stop (gpointer data)
{
  Screens *self = data;

  while (self->screens->len > 0)
    qm_screen_free (g_ptr_array_steal_index (self->screens, 0));
  qm_recorders_wait ();
  qm_chores_wait (&qm_screen_chores, STOPPING_PATIENCE);
  g_ptr_array_unref (self->screens);
  g_free (self);
}

static const QmKey view_arguments[] = {
  { "screen", QM_KEY_TEXT, NULL, "the screen's name", .required = TRUE },
  { "view", QM_KEY_CHOICE, NULL,
      "room, quad, auto, speaker, sequence, a seat's number, camera:NAME or still:NAME; "
      "without it, the screen's own",
      .choices = QM_SCREEN_VIEWS },
  { NULL },
};

static const QmRoomCommand commands[] = {
  { "view", "Change what a screen shows", view_arguments, set_view },
  { NULL },
};

static const QmSectionSpec sections[] = { { "screen", TRUE, keys, check }, { NULL } };

const QmFeature qm_screens_feature = {
  .sections = sections,
  .commands = commands,
  .start = start,
  .configure = configure,
  .event = on_event,
  .describe = describe,
  .stop = stop,
};
