/* Alarm calls: telephones a list, round after round, until someone acknowledges. */

#include "ui/common/state-folder.h"
#include "ui/phone/alert/herald.h"
#include "ui/phone/alert/keys.h"
#include "ui/phone/alert/news.h"

#define PART "alarm-calls"
#define WAIT_FOR_LINE 2000 /* milliseconds */

typedef struct {
  QmRoom *room;
  QmNews *news;
  QmSettings *alarm; /* NULL without that section */
  GStrv numbers;

  guint round;         /* from 1, or 0 while there is nothing to do */
  guint next;          /* in the numbers */
  gboolean has_called; /* in this round; otherwise it does not count */
  gboolean is_faulty;
  QmHerald *herald;
  guint timer;
} Alert;

static void proceed (gpointer data);

/* Calls begin and end from the main loop only, as events come from within the line too. */
static void
proceed_in (Alert *self, guint milliseconds)
{
  g_clear_handle_id (&self->timer, g_source_remove);
  self->timer = g_timeout_add_once (milliseconds, proceed, self);
}

static void
go_to_round (Alert *self, guint round, guint milliseconds)
{
  self->round = round;
  self->next = 0;
  self->has_called = FALSE;
  proceed_in (self, milliseconds);
}

static void
save (Alert *self)
{
  g_autofree gchar *problem = qm_news_save (self->news);

  if (problem)
    qm_room_report (self->room, NULL, NULL, PART, problem);
}

static void
acknowledge_from (Alert *self, const gchar *number)
{
  GstStructure *event = gst_structure_new_empty ("acknowledged");

  qm_news_acknowledge (self->news);
  save (self);
  go_to_round (self, 0, 0);
  if (number)
    gst_structure_set (event, "number", G_TYPE_STRING, number, NULL);
  qm_room_announce (self->room, event);
}

static void
on_acknowledged (gpointer data)
{
  Alert *self = data;

  if (qm_news_is_pending (self->news))
    acknowledge_from (self, qm_herald_get_number (self->herald));
}

static void
on_call_ended (gpointer data)
{
  Alert *self = data;

  g_clear_pointer (&self->herald, qm_herald_free);
  proceed_in (self, 0);
}

static void
call_next (Alert *self)
{
  static const QmHeraldCallbacks callbacks = { on_acknowledged, on_call_ended };
  g_autoptr (GError) error = NULL;
  g_autofree gchar *number = g_strdup (self->numbers[self->next++]);

  self->herald = qm_herald_new (self->room, self->alarm, number, &callbacks, self, &error);
  self->has_called |= self->herald != NULL;
  if (error) {
    g_prefix_error (&error, "cannot call %s: ", number);
    proceed_in (self, 0);
  }
  if (self->is_faulty != (error != NULL)) {
    self->is_faulty = error != NULL;
    qm_room_report (self->room, NULL, NULL, PART, error ? error->message : NULL);
  }
}

static void
end_round (Alert *self)
{
  guint round = self->round;

  if (!self->has_called) {
    go_to_round (self, round, WAIT_FOR_LINE);
  } else if (round < (guint) qm_settings_get_integer (self->alarm, "call-rounds")) {
    go_to_round (self, round + 1, qm_settings_get_number (self->alarm, "call-pause") * 1000);
  } else {
    self->round = 0;
    qm_room_announce (
        self->room, gst_structure_new ("unacknowledged", "rounds", G_TYPE_UINT, round, NULL));
  }
}

static void
proceed (gpointer data)
{
  Alert *self = data;

  self->timer = 0;
  if (self->round == 0 || !self->numbers[0]) {
    if (self->herald && !qm_herald_is_acknowledged (self->herald))
      qm_herald_free (g_steal_pointer (&self->herald));
  } else if (!self->herald) {
    if (self->next < g_strv_length (self->numbers))
      call_next (self);
    else
      end_round (self);
  }
}

static void
start_calling (Alert *self)
{
  g_autofree gchar *words = qm_news_to_words (self->news);

  if (!self->numbers[0])
    return;
  qm_heralds_set_message (self->room, words);
  /* Going back to the top of the list for each camera could keep the last number waiting. */
  if (self->round > 0 && self->has_called)
    self->round = 1;
  else
    go_to_round (self, 1, 0);
}

static void
on_event (gpointer data, const GstStructure *event)
{
  Alert *self = data;

  if (gst_structure_has_name (event, "alarm")) {
    gboolean is_restored = FALSE;

    gst_structure_get_boolean (event, "restored", &is_restored);
    if (qm_news_add (self->news, gst_structure_get_string (event, "station"),
            gst_structure_get_string (event, "cause"), is_restored))
      start_calling (self);
    save (self);
  } else if (gst_structure_has_name (event, "cleared") ||
      gst_structure_has_name (event, "disarmed")) {
    qm_news_clear (self->news);
    save (self);
    go_to_round (self, 0, 0);
  }
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  Alert *self = data;
  const QmSettings *alarm = qm_room_file_find (file, "alarm", NULL);
  g_auto (GStrv) old = g_steal_pointer (&self->numbers);

  g_clear_pointer (&self->alarm, qm_settings_unref);
  self->alarm = alarm ? qm_settings_ref (alarm) : NULL;
  self->numbers = qm_alert_get_numbers (alarm);
  if (qm_news_is_pending (self->news) &&
      !g_strv_equal ((const gchar *const *) old, (const gchar *const *) self->numbers)) {
    go_to_round (self, 0, 0);
    start_calling (self);
  }
  return TRUE;
}

static const gchar *
get_state (Alert *self)
{
  if (!qm_news_is_pending (self->news))
    return qm_news_was_acknowledged (self->news) ? "acknowledged" : "idle";
  if (self->round == 0)
    return "unacknowledged";
  return self->herald ? "calling" : "waiting";
}

static void
describe (gpointer data, JsonObject *state)
{
  Alert *self = data;

  if (!self->numbers[0])
    return;

  JsonObject *calls = json_object_new ();

  json_object_set_string_member (calls, "state", get_state (self));
  json_object_set_int_member (calls, "round", self->round);
  json_object_set_string_member (
      calls, "number", self->herald ? qm_herald_get_number (self->herald) : NULL);
  json_object_set_object_member (state, "alarm-calls", calls);
}

static gboolean
acknowledge (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Alert *self = data;

  if (!qm_news_is_pending (self->news))
    return qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "there is no alarm to acknowledge");
  acknowledge_from (self, NULL);
  return TRUE;
}

static gpointer
start (QmRoom *room)
{
  g_autofree gchar *path = qm_state_path (qm_room_get_path (room), "alarm-calls.json");
  Alert self = { room, qm_news_new (path), .numbers = qm_alert_get_numbers (NULL) };

  return g_memdup2 (&self, sizeof self);
}

static void
stop (gpointer data)
{
  Alert *self = data;

  g_clear_pointer (&self->herald, qm_herald_free);
  g_clear_handle_id (&self->timer, g_source_remove);
  g_clear_pointer (&self->alarm, qm_settings_unref);
  g_strfreev (self->numbers);
  qm_news_free (self->news);
  g_free (self);
}

static const QmRoomCommand commands[] = {
  { "acknowledge", "Stop the alarm's telephone calls, and leave it latched", NULL, acknowledge },
  { NULL },
};

const QmFeature qm_alert_feature = {
  .sections = qm_alert_sections,
  .commands = commands,
  .start = start,
  .configure = configure,
  .event = on_event,
  .describe = describe,
  .stop = stop,
};
