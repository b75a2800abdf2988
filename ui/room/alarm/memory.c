#include "ui/room/alarm/memory.h"

#include "ui/room/alarm/tuning.h"
#include "ui/room/events.h"

#define VERSION 1

static JsonArray *
write_trips (const GArray *trips)
{
  JsonArray *array = json_array_new ();

  for (guint i = 0; i < trips->len; i++) {
    const QmTrip *trip = &g_array_index (trips, QmTrip, i);
    JsonObject *object = json_object_new ();

    json_object_set_string_member (object, "station", trip->station);
    json_object_set_string_member (object, "cause", qm_alarm_cause_names[trip->cause]);
    json_array_add_object_element (array, object);
  }
  return array;
}

static JsonArray *
write_changes (const GArray *tuning)
{
  JsonArray *array = json_array_new ();

  for (guint i = 0; i < tuning->len; i++) {
    const QmChange *change = &g_array_index (tuning, QmChange, i);
    JsonObject *object = json_object_new ();

    json_object_set_string_member (object, "station", change->station);
    json_object_set_string_member (object, "key", change->key);
    json_object_set_string_member (object, "value", change->value);
    json_object_set_string_member (object, "replaces", change->replaces);
    json_array_add_object_element (array, object);
  }
  return array;
}

gchar *
qm_alarm_memory_to_text (const QmGuard *guard, const GArray *tuning)
{
  g_autoptr (JsonObject) object = json_object_new ();

  json_object_set_int_member (object, "version", VERSION);
  json_object_set_string_member (object, "state", qm_guard_state_names[qm_guard_get_state (guard)]);
  json_object_set_int_member (
      object, "exit-delay-ms", qm_guard_get_exit_delay (guard) / G_TIME_SPAN_MILLISECOND);
  json_object_set_array_member (object, "alarms", write_trips (qm_guard_get_trips (guard)));
  json_object_set_array_member (object, "changes", write_changes (tuning));
  return qm_json_to_text (object);
}

/* NULL unless @parent is an object, and has such a member of @type. */
static JsonNode *
member (JsonNode *parent, const gchar *name, GType type)
{
  JsonNode *node = JSON_NODE_HOLDS_OBJECT (parent)
      ? json_object_get_member (json_node_get_object (parent), name)
      : NULL;

  return node && json_node_get_value_type (node) == type ? node : NULL;
}

static const gchar *
read_text (JsonNode *parent, const gchar *name)
{
  JsonNode *node = member (parent, name, G_TYPE_STRING);

  return node ? json_node_get_string (node) : NULL;
}

/* Both are negative if the member is of no use. */
static gint64
read_count (JsonNode *parent, const gchar *name)
{
  JsonNode *node = member (parent, name, G_TYPE_INT64);

  return node && json_node_get_int (node) <= G_MAXINT ? json_node_get_int (node) : -1;
}

static gint
read_choice (JsonNode *parent, const gchar *name, const gchar *const *choices)
{
  for (gint i = 0; choices[i]; i++) {
    if (g_strcmp0 (read_text (parent, name), choices[i]) == 0)
      return i;
  }
  return -1;
}

/* The trips borrow their names from @list. */
static gboolean
read_trips (JsonNode *list, GArray *trips)
{
  for (guint i = 0; list && i < json_array_get_length (json_node_get_array (list)); i++) {
    JsonNode *item = json_array_get_element (json_node_get_array (list), i);
    const gchar *station = read_text (item, "station");
    gint cause = read_choice (item, "cause", qm_alarm_cause_names);

    if (!station || cause < 0)
      return FALSE;
    g_array_append_vals (trips, &(QmTrip){ (gchar *) station, cause }, 1);
  }
  return list != NULL;
}

static gboolean
read_changes (JsonNode *list, GArray *tuning)
{
  for (guint i = 0; list && i < json_array_get_length (json_node_get_array (list)); i++) {
    JsonNode *item = json_array_get_element (json_node_get_array (list), i);
    const gchar *station = read_text (item, "station"), *key = read_text (item, "key");
    const gchar *value = read_text (item, "value"), *replaces = read_text (item, "replaces");

    if (!station || !key || !value || !replaces ||
        !qm_tuning_add (tuning, station, key, value, replaces, NULL))
      return FALSE;
  }
  return list != NULL;
}

gboolean
qm_alarm_memory_from_text (
    QmGuard *guard, GArray *tuning, const gchar *text, gint64 now, GError **error)
{
  g_autoptr (JsonObject) object = qm_json_from_text (text, -1, NULL);

  if (!object)
    return qm_settings_refuse (error, "it is damaged");

  g_autoptr (JsonNode) root = json_node_init_object (json_node_alloc (), object);
  g_autoptr (GArray) trips = g_array_new (FALSE, FALSE, sizeof (QmTrip));
  gint64 version = read_count (root, "version"), delay_ms = read_count (root, "exit-delay-ms");
  gint state = read_choice (root, "state", qm_guard_state_names);

  if (version > VERSION)
    return qm_settings_refuse (error, "it is from a newer quadmeet (version %d)", (gint) version);
  if (version != VERSION || state < 0 || delay_ms < 0 ||
      !read_trips (member (root, "alarms", JSON_TYPE_ARRAY), trips) ||
      !read_changes (member (root, "changes", JSON_TYPE_ARRAY), tuning)) {
    g_array_set_size (tuning, 0);
    return qm_settings_refuse (error, "it is damaged");
  }
  qm_guard_restore (
      guard, state, delay_ms * G_TIME_SPAN_MILLISECOND, (QmTrip *) trips->data, trips->len, now);
  return TRUE;
}
