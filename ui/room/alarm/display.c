#include "ui/room/alarm/display.h"

#include "ui/room/stations/stations.h"

/* A screen that the alarm has taken. */
typedef struct {
  gchar *screen, *view;
  gchar *before; /* NULL if it showed its own view */
} Loan;

struct _QmAlarmDisplay {
  QmRoom *room;
  GArray *loans;
};

/* The names in the key "screen". A name may itself hold a comma, if it is the only one. */
static GStrv
list_screens (const QmRoomFile *file, const QmSettings *alarm)
{
  const gchar *list = alarm ? qm_settings_get_text (alarm, "screen") : "";
  GStrv names = g_strsplit (list, ",", qm_room_file_find (file, "screen", list) ? 1 : -1);

  for (GStrv name = names; *name; name++)
    g_strstrip (*name);
  return names;
}

void
qm_alarm_display_check (QmRoomFile *file, const QmSettings *alarm)
{
  g_auto (GStrv) names = list_screens (file, alarm);

  for (GStrv name = names; *name; name++) {
    if (**name && !qm_room_file_find (file, "screen", *name)) {
      g_autofree gchar *problem = qm_room_file_describe_unknown (file, "screen", *name);

      qm_room_file_refuse (file, alarm, "screen",
          "\"screen\" takes names with commas between, and there is %s", problem);
    }
  }
}

static void
mark_tiles (QmRoom *room, const QmGuard *guard)
{
  g_autoptr (GPtrArray) sections = qm_room_file_get_sections (qm_room_get_file (room), "station");

  for (guint i = 0; i < sections->len; i++) {
    const gchar *name = qm_settings_get_name (sections->pdata[i]);
    QmStation *station = qm_stations_find (room, name);
    GstPad *pad = station ? qm_station_get_pad (station, "video") : NULL;

    if (pad)
      g_object_set (pad, "alarm", qm_guard_find_alarm (guard, name) != NULL, NULL);
  }
}

/* NULL if there is no such screen. */
static gchar *
view_of (QmRoom *room, const gchar *name)
{
  g_autoptr (JsonObject) state = qm_room_describe (room);
  JsonArray *screens = json_object_get_array_member (state, "screens");

  for (guint i = 0; i < json_array_get_length (screens); i++) {
    JsonObject *screen = json_array_get_object_element (screens, i);

    if (qm_names_match (json_object_get_string_member (screen, "name"), name))
      return g_strdup (json_object_get_string_member (screen, "view"));
  }
  return NULL;
}

static gboolean
show (QmRoom *room, const gchar *screen, const gchar *view)
{
  g_autoptr (JsonObject) arguments = json_object_new ();

  json_object_set_string_member (arguments, "screen", screen);
  if (view)
    json_object_set_string_member (arguments, "view", view);

  g_autoptr (JsonObject) reply = qm_room_run (room, "view", arguments, NULL);

  return reply != NULL;
}

/* Whether nobody has chosen another view since. */
static gboolean
is_held (QmRoom *room, const Loan *loan)
{
  g_autofree gchar *view = view_of (room, loan->screen);

  return view && loan->view && qm_names_match (view, loan->view);
}

static Loan *
need_loan (QmAlarmDisplay *display, const gchar *screen)
{
  for (guint i = 0; i < display->loans->len; i++) {
    if (qm_names_match (g_array_index (display->loans, Loan, i).screen, screen))
      return &g_array_index (display->loans, Loan, i);
  }
  g_array_append_vals (display->loans, &(Loan){ g_strdup (screen) }, 1);
  return &g_array_index (display->loans, Loan, display->loans->len - 1);
}

static void
take (QmAlarmDisplay *display, const QmSettings *screen, const gchar *station)
{
  Loan *loan = need_loan (display, qm_settings_get_name (screen));
  g_autofree gchar *view = g_strconcat ("camera:", station, NULL);

  if (!is_held (display->room, loan)) {
    g_free (loan->before);
    loan->before = view_of (display->room, loan->screen);
    if (g_strcmp0 (loan->before, qm_settings_get_text (screen, "view")) == 0)
      g_clear_pointer (&loan->before, g_free);
    else if (g_strcmp0 (view, loan->view) == 0)
      return; /* someone has seen this camera, and chosen another view */
  }
  g_free (loan->view);
  loan->view = g_steal_pointer (&view);
  show (display->room, loan->screen, loan->view);
}

static void
give_all_back (QmAlarmDisplay *display)
{
  for (guint i = 0; i < display->loans->len; i++) {
    const Loan *loan = &g_array_index (display->loans, Loan, i);

    /* What it showed may be gone. */
    if (is_held (display->room, loan) && !show (display->room, loan->screen, loan->before))
      show (display->room, loan->screen, NULL);
  }
  g_array_set_size (display->loans, 0);
}

static gboolean
can_see (const QmGuard *guard, const QmTrip *trip)
{
  return !qm_guard_senses (guard, trip->station, QM_ALARM_LOST) &&
      !qm_guard_senses (guard, trip->station, QM_ALARM_COVERED);
}

/* The latest that has something to show, or else the latest. */
static const QmTrip *
choose_trip (const QmRoomFile *file, const QmGuard *guard)
{
  const GArray *trips = qm_guard_get_trips (guard);
  const QmTrip *best = NULL;

  for (guint i = 0; i < trips->len && qm_guard_get_state (guard) == QM_GUARD_ALARM; i++) {
    const QmTrip *trip = &g_array_index (trips, QmTrip, i);

    if (qm_room_file_find (file, "station", trip->station) &&
        (!best || can_see (guard, trip) || !can_see (guard, best)))
      best = trip;
  }
  return best;
}

void
qm_alarm_display_update (QmAlarmDisplay *display, const QmGuard *guard)
{
  const QmRoomFile *file = qm_room_get_file (display->room);
  g_auto (GStrv) names = list_screens (file, qm_room_file_find (file, "alarm", NULL));
  const QmTrip *trip = choose_trip (file, guard);

  mark_tiles (display->room, guard);
  if (!trip)
    give_all_back (display);
  for (GStrv name = names; trip && *name; name++) {
    if (**name)
      take (display, qm_room_file_find (file, "screen", *name), trip->station);
  }
}

static void
loan_clear (gpointer data)
{
  Loan *loan = data;

  g_free (loan->screen);
  g_free (loan->view);
  g_free (loan->before);
}

QmAlarmDisplay *
qm_alarm_display_new (QmRoom *room)
{
  QmAlarmDisplay display = { room, g_array_new (FALSE, FALSE, sizeof (Loan)) };

  g_array_set_clear_func (display.loans, loan_clear);
  return g_memdup2 (&display, sizeof display);
}

void
qm_alarm_display_free (QmAlarmDisplay *display)
{
  g_array_unref (display->loans);
  g_free (display);
}
