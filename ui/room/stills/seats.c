#include "ui/room/stills/seats.h"

#include "mixer/roster.h"
#include "ui/media/inlet.h"
#include "ui/room/stills/album.h"
#include "ui/room/views.h"

/* On the station's pad, so that the picture goes when the station or its camera does. */
#define HELD "quadmeet-held"
#define QUAD_SEATS 4

struct _QmSeats {
  QmRoom *room;
  QmStation *slide;
  QmInlet *inlet; /* gives the slide a pad, and is never fed */
};

QmSeats *
qm_seats_new (QmRoom *room)
{
  return g_memdup2 (&(QmSeats){ room }, sizeof (QmSeats));
}

static void
remove_slide (QmSeats *seats)
{
  if (!seats->slide)
    return;
  /* First, so that the event tells which seat it had. */
  qm_station_run (seats->slide, gst_structure_new_empty ("leave"), NULL);
  g_clear_pointer (&seats->inlet, qm_inlet_free);
  g_clear_pointer (&seats->slide, qm_station_free);
}

void
qm_seats_free (QmSeats *seats)
{
  remove_slide (seats);
  g_free (seats);
}

guint
qm_seat_from_text (const gchar *text)
{
  guint64 seat;

  return g_ascii_string_to_unsigned (text, 10, 1, QM_ROSTER_MAX_SEATS, &seat, NULL) ? seat : 0;
}

static QmStation *
find_seated (QmSeats *seats, guint seat)
{
  g_autoptr (GPtrArray) stations = qm_room_list_stations (seats->room);

  for (guint i = 0; i < stations->len; i++) {
    if (qm_station_get_state (stations->pdata[i])->seat == seat)
      return stations->pdata[i];
  }
  return NULL;
}

QmStation *
qm_seats_find_by_name (QmSeats *seats, const gchar *name, GError **error)
{
  QmStation *station = qm_room_find_visible_station (seats->room, name, error);

  if (!station || qm_station_get_pad (station, "video"))
    return station;
  qm_room_refuse (
      error, QM_ROOM_ERROR_REFUSED, "\"%s\" has no camera", qm_station_get_name (station));
  return NULL;
}

QmStation *
qm_seats_find (QmSeats *seats, const gchar *text, GError **error)
{
  guint seat = qm_seat_from_text (text);
  QmStation *station = seat ? find_seated (seats, seat) : NULL;

  if (!seat || station)
    return qm_seats_find_by_name (seats, station ? qm_station_get_name (station) : text, error);
  qm_room_refuse (error, QM_ROOM_ERROR_NOT_FOUND, "seat %u is empty", seat);
  return NULL;
}

gboolean
qm_seats_is_slide (QmSeats *seats, QmStation *station)
{
  return station && station == seats->slide;
}

static gboolean
has_audience (QmSeats *seats)
{
  g_autoptr (GPtrArray) stations = qm_room_list_stations (seats->room);

  for (guint i = 0; i < stations->len; i++) {
    if (stations->pdata[i] != seats->slide && qm_station_get_state (stations->pdata[i])->joined)
      return TRUE;
  }
  return FALSE;
}

static guint
count_seats (QmSeats *seats)
{
  g_auto (GValue) layout = G_VALUE_INIT;

  g_object_get_property (G_OBJECT (qm_room_get_meeting (seats->room)), "layout", &layout);

  g_autofree gchar *name = gst_value_serialize (&layout);

  return g_str_equal (name, "quad") ? QUAD_SEATS : QM_ROSTER_MAX_SEATS;
}

gboolean
qm_seats_check_slide (QmSeats *seats, guint seat, GError **error)
{
  guint n_seats = count_seats (seats);

  if (!has_audience (seats))
    return qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
        "there is no meeting to show a slide in. To show it anyway, name a screen");
  if (seat > n_seats)
    return qm_room_refuse (
        error, QM_ROOM_ERROR_REFUSED, "this layout has %u seats; \"auto\" has more", n_seats);
  for (guint other = seat ? seat : 1; other <= (seat ? seat : n_seats); other++) {
    QmStation *occupant = find_seated (seats, other);

    if (!occupant || occupant == seats->slide)
      return TRUE;
  }
  return qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
      "no seat is free for a slide. Name a seat to cover, or a screen");
}

QmStation *
qm_seats_place_slide (QmSeats *seats, guint seat, GError **error)
{
  if (!qm_seats_check_slide (seats, seat, error))
    return NULL;
  if (!seats->slide) {
    seats->slide = qm_station_new (seats->room, "Slide", "slide", error);
    if (!seats->slide)
      return NULL;
    seats->inlet = qm_inlet_new (seats->slide, "video");
    qm_station_run (seats->slide, gst_structure_new_empty ("join"), NULL);
  }
  if (seat)
    qm_station_run (seats->slide, gst_structure_new ("seat", "seat", G_TYPE_INT, seat, NULL), NULL);
  return seats->slide;
}

const QmHeld *
qm_seats_get_held (QmStation *station)
{
  GstPad *pad = qm_station_get_pad (station, "video");

  return pad ? g_object_get_data (G_OBJECT (pad), HELD) : NULL;
}

static void
held_free (gpointer data)
{
  QmHeld *held = data;

  qm_still_unref (held->still);
  g_free (held->name);
  g_free (held);
}

void
qm_seats_hold (QmStation *station, const QmHeld *held, GstSample *frame)
{
  GObject *pad = G_OBJECT (qm_station_get_pad (station, "video"));
  QmHeld copy = { qm_still_ref (held->still), g_strdup (held->name), held->mono };

  g_object_set_data_full (pad, HELD, g_memdup2 (&copy, sizeof copy), held_free);
  g_object_set (pad, "still", frame, NULL);
}

void
qm_seats_thaw (QmSeats *seats, QmStation *station)
{
  if (!qm_seats_get_held (station))
    return;

  GObject *pad = G_OBJECT (qm_station_get_pad (station, "video"));
  GstStructure *event =
      gst_structure_new ("live", "station", G_TYPE_STRING, qm_station_get_name (station), NULL);

  g_object_set_data (pad, HELD, NULL);
  if (station == seats->slide)
    remove_slide (seats);
  else
    g_object_set (pad, "still", NULL, NULL);
  qm_room_announce (seats->room, event);
}

/* Looks afresh after each, as whoever hears of it may remove stations. */
static void
thaw_where (QmSeats *seats, gboolean (*applies) (QmSeats *seats, QmStation *station))
{
  g_autoptr (GPtrArray) stations = qm_room_list_stations (seats->room);

  for (guint i = 0; i < stations->len; i++) {
    if (qm_seats_get_held (stations->pdata[i]) &&
        (!applies || applies (seats, stations->pdata[i]))) {
      qm_seats_thaw (seats, stations->pdata[i]);
      thaw_where (seats, applies);
      return;
    }
  }
}

void
qm_seats_thaw_all (QmSeats *seats)
{
  thaw_where (seats, NULL);
}

static gboolean
is_private (QmSeats *seats, QmStation *station)
{
  return !qm_room_find_visible_station (seats->room, qm_station_get_name (station), NULL);
}

void
qm_seats_hear (QmSeats *seats, const GstStructure *event)
{
  if (gst_structure_has_name (event, "reload"))
    thaw_where (seats, is_private);
  if (!gst_structure_has_name (event, "leave"))
    return;

  QmStation *station =
      qm_room_find_station (seats->room, gst_structure_get_string (event, "station"), NULL);

  if (station)
    qm_seats_thaw (seats, station);
  if (seats->slide && !has_audience (seats))
    qm_seats_thaw (seats, seats->slide);
}

JsonArray *
qm_seats_describe (QmSeats *seats)
{
  g_autoptr (GPtrArray) stations = qm_room_list_stations (seats->room);
  JsonArray *list = json_array_new ();

  for (guint i = 0; i < stations->len; i++) {
    QmStation *station = stations->pdata[i];
    const QmHeld *held = qm_seats_get_held (station);

    if (!held)
      continue;

    JsonObject *object = json_object_new ();
    g_autofree gchar *time = qm_album_print_time (held->still->time);

    json_object_set_string_member (object, "station", qm_station_get_name (station));
    json_object_set_int_member (object, "seat", qm_station_get_state (station)->seat);
    json_object_set_string_member (object, "name", held->name);
    json_object_set_string_member (object, "time", time);
    json_object_set_boolean_member (object, "mono", held->mono);
    json_object_set_boolean_member (object, "slide", station == seats->slide);
    json_array_add_object_element (list, object);
  }
  return list;
}
