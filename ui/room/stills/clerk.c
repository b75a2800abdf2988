#include "ui/room/stills/clerk.h"

#define MAX_PENDING 8
/* For the reply to a command. A camera and a disk in good order take far less. */
#define REPLY_PATIENCE G_TIME_SPAN_SECOND
#define STOPPING_PATIENCE (5 * G_TIME_SPAN_SECOND)

QmChores qm_still_chores;

struct _QmClerk {
  QmRoom *room;
  QmSeats *seats;
  GQueue pending; /* the orders that have outlasted their commands */
};

QmClerk *
qm_clerk_new (QmRoom *room, QmSeats *seats)
{
  return g_memdup2 (&(QmClerk){ room, seats }, sizeof (QmClerk));
}

static gboolean
put_in_seat (QmClerk *clerk, QmOrder *order, GError **error)
{
  QmStation *station = order->station ? qm_seats_find_by_name (clerk->seats, order->station, error)
                                      : qm_seats_place_slide (clerk->seats, order->seat, error);

  if (!station)
    return FALSE;

  g_autofree gchar *name = g_strdup (qm_station_get_name (station));

  qm_seats_hold (station, &order->held, order->frame);
  /* The slide's joining comes before the news of its picture. */
  qm_room_catch_up (clerk->room);
  station = qm_room_find_station (clerk->room, name, NULL);

  json_object_set_string_member (order->reply, "station", name);
  json_object_set_int_member (
      order->reply, "seat", station ? qm_station_get_state (station)->seat : 0);
  json_object_set_boolean_member (order->reply, "mono", order->held.mono);
  if (order->held.name)
    json_object_set_string_member (order->reply, "name", order->held.name);
  return TRUE;
}

static gboolean
put_on_screen (QmClerk *clerk, QmOrder *order, GError **error)
{
  g_autofree gchar *view = g_strconcat ("still:", order->held.name, NULL);

  json_object_set_string_member (order->reply, "screen", order->screen);
  json_object_set_string_member (order->reply, "view", view);

  g_autoptr (JsonObject) done = qm_room_run (clerk->room, "view", order->reply, error);

  json_object_set_string_member (order->reply, "name", order->held.name);
  return done != NULL;
}

static void
add_field (JsonObject *reply, const gchar *name, JsonNode *node, gpointer event)
{
  GValue value = G_VALUE_INIT;

  json_node_get_value (node, &value);
  gst_structure_take_value (event, name, &value);
}

static void
announce (QmClerk *clerk, const QmOrder *order)
{
  const gchar *name = order->kind == QM_ORDER_SAVE ? "saved"
      : order->kind == QM_ORDER_PRINT              ? "printed"
      : order->held.name                           ? "loaded"
                                                   : "frozen";
  GstStructure *event = gst_structure_new_empty (name);

  json_object_foreach_member (order->reply, add_field, event);
  qm_room_announce (clerk->room, event);
}

static gboolean
finish (QmClerk *clerk, QmOrder *order, GError **error)
{
  if (order->error) {
    g_propagate_error (error, g_steal_pointer (&order->error));
    return FALSE;
  }
  if ((order->kind == QM_ORDER_SEAT && !put_in_seat (clerk, order, error)) ||
      (order->kind == QM_ORDER_SCREEN && !put_on_screen (clerk, order, error)))
    return FALSE;
  if (order->kind != QM_ORDER_LIST)
    announce (clerk, order);
  return TRUE;
}

static gboolean
is_shown (const QmOrder *order)
{
  return order->kind == QM_ORDER_SEAT || order->kind == QM_ORDER_SCREEN;
}

static void
finish_late (gpointer data)
{
  g_autoptr (QmOrder) order = data;
  g_autoptr (GError) error = NULL;
  QmClerk *clerk = order->owner;

  if (!clerk)
    return;
  /* It may be withdrawn by what has happened meanwhile. */
  qm_room_catch_up (clerk->room);
  g_queue_remove (&clerk->pending, order);
  if (!(order->withdrawn && is_shown (order)) && !finish (clerk, order, &error))
    qm_room_report (clerk->room, NULL, NULL, "stills", error->message);
}

/* The last that was asked for is what stays, whichever is ready first. */
static void
supersede (gpointer older, gpointer newer)
{
  QmOrder *old = older, *new = newer;

  if (is_shown (old) && old->kind == new->kind && g_strcmp0 (old->station, new->station) == 0 &&
      g_strcmp0 (old->screen, new->screen) == 0)
    g_atomic_int_set (&old->withdrawn, TRUE);
}

static void
copy_member (JsonObject *from, const gchar *name, JsonNode *node, gpointer to)
{
  json_object_set_member (to, name, json_node_copy (node));
}

gboolean
qm_clerk_submit (QmClerk *clerk, QmOrder *given, JsonObject *reply, GError **error)
{
  g_autoptr (QmOrder) order = given;
  gboolean is_list = order->kind == QM_ORDER_LIST;
  gboolean needs_no_disk = order->kind == QM_ORDER_SEAT && (order->camera || order->held.still);

  if (clerk->pending.length >= MAX_PENDING * (needs_no_disk ? 2 : 1))
    return qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
        "%u earlier commands are still waiting for the disk or a camera", clerk->pending.length);

  order->owner = clerk;
  g_queue_foreach (&clerk->pending, supersede, order);

  /* A camera's buffer must not wait in line. */
  QmChore *chore = qm_chore_start (&qm_still_chores,
      needs_no_disk || is_list || order->camera ? QM_CHORE_AT_ONCE : QM_CHORE_IN_TURN,
      qm_order_carry_out, finish_late, order);

  if (qm_chore_await (chore, REPLY_PATIENCE)) {
    if (!finish (clerk, order, error))
      return FALSE;
    json_object_foreach_member (order->reply, copy_member, reply);
    return TRUE;
  }

  g_queue_push_tail (&clerk->pending, g_steal_pointer (&order));
  json_object_set_boolean_member (reply, "pending", TRUE);
  return !is_list ||
      qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "the folder is slow to answer. Ask again");
}

void
qm_clerk_withdraw (QmClerk *clerk, const gchar *station, gboolean saves_too)
{
  for (GList *link = clerk->pending.head; link; link = link->next) {
    QmOrder *order = link->data;

    if ((saves_too || order->kind == QM_ORDER_SEAT) &&
        (!station || g_strcmp0 (station, order->station) == 0))
      g_atomic_int_set (&order->withdrawn, TRUE);
  }
}

void
qm_clerk_withdraw_from_screen (QmClerk *clerk, const gchar *screen)
{
  for (GList *link = clerk->pending.head; link; link = link->next) {
    QmOrder *order = link->data;

    if (order->screen && qm_names_match (order->screen, screen))
      g_atomic_int_set (&order->withdrawn, TRUE);
  }
}

void
qm_clerk_free (QmClerk *clerk)
{
  for (GList *link = clerk->pending.head; link; link = link->next)
    g_atomic_int_set (&((QmOrder *) link->data)->withdrawn, TRUE);
  qm_chores_wait (&qm_still_chores, STOPPING_PATIENCE);
  for (QmOrder *order; (order = g_queue_pop_head (&clerk->pending));)
    order->owner = NULL;
  g_free (clerk);
}
