/* The frame store as a feature of the room: its keys, and what its commands mean. */

#include "ui/room/stills/stills.h"

#include "ui/room/stills/album.h"
#include "ui/room/stills/clerk.h"
#include "ui/room/views.h"
#include "ui/still/page.h"

#define MAX_LISTED 1000

typedef struct {
  QmRoom *room;
  QmSeats *seats;
  QmClerk *clerk;
} Stills;

static const QmKey keys[] = {
  { "folder", QM_KEY_PATH, "stills", "The folder for still pictures, made on first use" },
  { "paper", QM_KEY_CHOICE, "a4", "The size of a printed page", .choices = QM_PAPERS },
  { "on-saved", QM_KEY_COMMAND, NULL, "Run when a picture has been saved" },
  { "on-printed", QM_KEY_COMMAND, NULL,
      "Run when a PDF has been made, as to send it to a printer" },
  { NULL },
};

static const QmSettings *
find_section (const QmRoomFile *file, GError **error)
{
  const QmSettings *section = qm_room_file_find (file, "stills", NULL);

  if (!section)
    qm_room_refuse (
        error, QM_ROOM_ERROR_REFUSED, "still pictures are off. Add [stills] to the room file");
  return section;
}

const gchar *
qm_room_get_stills_folder (QmRoom *room, GError **error)
{
  const QmSettings *section = find_section (qm_room_get_file (room), error);

  return section ? qm_settings_get_text (section, "folder") : NULL;
}

static void
check_screen (QmRoomFile *file, const QmSettings *screen)
{
  const gchar *name = qm_view_get_still (qm_settings_get_text (screen, "view"));
  g_autoptr (GError) error = NULL;

  if (name && !(find_section (file, &error) && qm_album_check_name (name, &error)))
    qm_room_file_refuse (file, screen, "view", "%s", error->message);
}

/* An empty one counts as not given. */
static const gchar *
get_argument (const QmSettings *arguments, const gchar *key)
{
  const gchar *text =
      qm_settings_knows (arguments, key) ? qm_settings_get_text (arguments, key) : NULL;

  return text && *text ? text : NULL;
}

static QmOrder *
order_new (Stills *self, QmOrderKind kind, const QmSettings *arguments, GError **error)
{
  const gchar *folder = qm_room_get_stills_folder (self->room, error);
  const gchar *name = get_argument (arguments, "name"), *mode = get_argument (arguments, "mode");

  if (!folder || (name && !qm_album_check_name (name, error)))
    return NULL;

  QmOrder *order = qm_order_new (kind, folder);

  order->held.mono = mode && g_str_has_prefix (mode, "mono");
  qm_room_catch_up (self->room);
  return order;
}

/* The picture is what the seat shows, or if @afresh what its camera does. */
static gboolean
take_from_seat (
    Stills *self, QmOrder *order, const QmSettings *arguments, gboolean afresh, GError **error)
{
  QmStation *station = qm_seats_find (self->seats, qm_settings_get_text (arguments, "seat"), error);
  const QmHeld *held = station ? qm_seats_get_held (station) : NULL;

  if (!station)
    return FALSE;
  order->station = g_strdup (qm_station_get_name (station));
  if (held && !get_argument (arguments, "mode"))
    order->held.mono = held->mono;

  if (held && !afresh) {
    order->held.still = qm_still_ref (held->still);
    order->held.name = g_strdup (held->name);
    return TRUE;
  }
  if (qm_seats_is_slide (self->seats, station))
    return qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "a slide has no camera");
  if (!qm_station_get_state (station)->has_signal)
    return qm_room_refuse (
        error, QM_ROOM_ERROR_REFUSED, "the camera of \"%s\" has no signal", order->station);
  qm_order_use_camera (order, station);
  return TRUE;
}

static gboolean
freeze (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Stills *self = data;
  gboolean afresh = g_str_equal (qm_settings_get_name (arguments), "retake");
  g_autoptr (QmOrder) order = order_new (self, QM_ORDER_SEAT, arguments, error);

  return order && take_from_seat (self, order, arguments, afresh, error) &&
      qm_clerk_submit (self->clerk, g_steal_pointer (&order), reply, error);
}

static gboolean
save (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Stills *self = data;
  g_autoptr (QmOrder) order = order_new (self, QM_ORDER_SAVE, arguments, error);

  if (!order || !take_from_seat (self, order, arguments, FALSE, error))
    return FALSE;
  order->new_name = g_strdup (get_argument (arguments, "name"));
  return qm_clerk_submit (self->clerk, g_steal_pointer (&order), reply, error);
}

static gboolean
print (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Stills *self = data;
  const gchar *name = get_argument (arguments, "name"), *seat = get_argument (arguments, "seat");
  const gchar *paper = get_argument (arguments, "paper");
  g_autoptr (QmOrder) order = order_new (self, QM_ORDER_PRINT, arguments, error);

  if (!order || (seat && !take_from_seat (self, order, arguments, FALSE, error)))
    return FALSE;
  if (!name && !seat)
    return qm_settings_refuse (error, "name a still, or a seat as in seat=1");
  if (!paper)
    paper = qm_settings_get_text (find_section (qm_room_get_file (self->room), NULL), "paper");

  *(seat ? &order->new_name : &order->held.name) = g_strdup (name);
  order->paper = g_strdup (paper);
  return qm_clerk_submit (self->clerk, g_steal_pointer (&order), reply, error);
}

/* A screen's name may also stand in place of the seat, unless a station has it too. */
static const gchar *
find_screen (Stills *self, const QmSettings *arguments)
{
  const gchar *seat = get_argument (arguments, "seat");

  if (seat && !qm_seat_from_text (seat) && !qm_room_find_station (self->room, seat, NULL) &&
      qm_room_file_find (qm_room_get_file (self->room), "screen", seat))
    return seat;
  return get_argument (arguments, "screen");
}

static gboolean
choose_seat (Stills *self, QmOrder *order, const gchar *seat, GError **error)
{
  g_autoptr (GError) cause = NULL;
  QmStation *station = seat ? qm_seats_find (self->seats, seat, &cause) : NULL;

  order->seat = seat ? qm_seat_from_text (seat) : 0;
  if (cause && !order->seat) {
    g_propagate_error (error, g_steal_pointer (&cause));
    return FALSE;
  }
  if (!station || qm_seats_is_slide (self->seats, station))
    return qm_seats_check_slide (self->seats, order->seat, error);
  order->station = g_strdup (qm_station_get_name (station));
  return TRUE;
}

static gboolean
load (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Stills *self = data;
  const gchar *seat = get_argument (arguments, "seat"), *screen = find_screen (self, arguments);
  g_autoptr (QmOrder) order =
      order_new (self, screen ? QM_ORDER_SCREEN : QM_ORDER_SEAT, arguments, error);

  if (!order || (!screen && !choose_seat (self, order, seat, error)))
    return FALSE;
  if (screen && seat && screen != seat)
    return qm_settings_refuse (error, "name a seat or a screen, not both");
  if (screen && order->held.mono)
    return qm_settings_refuse (error,
        "a screen shows a file as it is. Make a monochrome one with \"quadmeet still --mono\"");
  order->screen = g_strdup (screen);
  order->held.name = g_strdup (qm_settings_get_text (arguments, "name"));
  return qm_clerk_submit (self->clerk, g_steal_pointer (&order), reply, error);
}

static gboolean
restore_screen (Stills *self, const gchar *screen, GError **error)
{
  g_autoptr (JsonObject) arguments = json_object_new ();

  json_object_set_string_member (arguments, "screen", screen);

  g_autoptr (JsonObject) done = qm_room_run (self->room, "view", arguments, error);

  qm_clerk_withdraw_from_screen (self->clerk, screen);
  return done != NULL;
}

static gboolean
live (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Stills *self = data;
  const gchar *seat = get_argument (arguments, "seat"), *screen = find_screen (self, arguments);

  if (!qm_room_get_stills_folder (self->room, error))
    return FALSE;
  if (screen)
    return restore_screen (self, screen, error);

  QmStation *station = seat ? qm_seats_find (self->seats, seat, error) : NULL;

  if (seat && !station)
    return FALSE;
  qm_clerk_withdraw (self->clerk, station ? qm_station_get_name (station) : NULL, FALSE);
  if (station)
    qm_seats_thaw (self->seats, station);
  else
    qm_seats_thaw_all (self->seats);
  return TRUE;
}

static gboolean
list (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Stills *self = data;
  QmOrder *order = order_new (self, QM_ORDER_LIST, arguments, error);

  if (!order)
    return FALSE;
  order->count = qm_settings_get_integer (arguments, "count");
  order->skip = qm_settings_get_integer (arguments, "skip");
  return qm_clerk_submit (self->clerk, order, reply, error);
}

static gpointer
start (QmRoom *room)
{
  QmSeats *seats = qm_seats_new (room);

  return g_memdup2 (&(Stills){ room, seats, qm_clerk_new (room, seats) }, sizeof (Stills));
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  Stills *self = data;

  if (!find_section (file, NULL)) {
    qm_clerk_withdraw (self->clerk, NULL, FALSE);
    qm_seats_thaw_all (self->seats);
  }
  return TRUE;
}

static void
on_event (gpointer data, const GstStructure *event)
{
  Stills *self = data;

  if (gst_structure_has_name (event, "leave"))
    qm_clerk_withdraw (self->clerk, gst_structure_get_string (event, "station"), TRUE);
  qm_seats_hear (self->seats, event);
}

static void
describe (gpointer data, JsonObject *state)
{
  Stills *self = data;
  const gchar *folder = qm_room_get_stills_folder (self->room, NULL);

  if (!folder)
    return;

  JsonObject *stills = json_object_new ();
  g_autofree gchar *name = g_filename_display_name (folder);

  json_object_set_string_member (stills, "folder", name);
  json_object_set_array_member (stills, "held", qm_seats_describe (self->seats));
  json_object_set_object_member (state, "stills", stills);
}

static void
stop (gpointer data)
{
  Stills *self = data;

  qm_clerk_free (self->clerk);
  qm_seats_free (self->seats);
  g_free (self);
}

#define SEAT "seat", QM_KEY_TEXT, NULL, "a seat's number, or a station's name"
#define NAME "name", QM_KEY_TEXT, NULL, "the name of a file in the folder of stills"
#define SCREEN "screen", QM_KEY_TEXT, NULL, "a screen's name, in place of a seat"
#define MODE "mode", QM_KEY_CHOICE, NULL, "color or mono", .choices = "color colour mono monochrome"

static const QmKey freeze_arguments[] = { { SEAT, .required = TRUE }, { MODE }, { NULL } };
static const QmKey live_arguments[] = { { SEAT }, { SCREEN }, { NULL } };
static const QmKey save_arguments[] = { { SEAT, .required = TRUE }, { NAME }, { MODE }, { NULL } };
static const QmKey load_arguments[] = { { NAME, .required = TRUE }, { SEAT }, { MODE }, { SCREEN },
  { NULL } };
static const QmKey print_arguments[] = {
  { NAME },
  { "paper", QM_KEY_CHOICE, NULL, "a4 or letter", .choices = QM_PAPERS },
  { MODE },
  { SEAT },
  { NULL },
};
static const QmKey list_arguments[] = {
  { "count", QM_KEY_INTEGER, "100", "how many to list", 1, MAX_LISTED },
  { "skip", QM_KEY_INTEGER, "0", "how many of the newest to pass over", 0, G_MAXINT },
  { NULL },
};

static const QmRoomCommand commands[] = {
  { "freeze", "Hold a seat's picture still, in color or mono", freeze_arguments, freeze },
  { "retake", "Freeze a new picture from a seat's camera", freeze_arguments, freeze },
  { "live", "Go back to live: one seat or screen, or every seat", live_arguments, live },
  { "save", "Save what a seat shows as a still", save_arguments, save },
  { "load", "Show a still as a slide, over a seat, or on a screen", load_arguments, load },
  { "stills", "List the stills, newest first", list_arguments, list },
  { "print", "Make a PDF page of a still, or of what a seat shows", print_arguments, print },
  { NULL },
};

static const QmKey no_keys[] = { { NULL } };
static const QmSectionSpec sections[] = {
  { "stills", FALSE, keys },
  { "screen", TRUE, no_keys, check_screen },
  { NULL },
};

const QmFeature qm_stills_feature = {
  .sections = sections,
  .commands = commands,
  .start = start,
  .configure = configure,
  .event = on_event,
  .describe = describe,
  .stop = stop,
};
