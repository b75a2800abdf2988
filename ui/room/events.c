#include "ui/room/events.h"

#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "ui/common/console.h"

/* The parser recurses, so a long run of brackets would overflow the stack. */
#define MAX_JSON_DEPTH 32

void
qm_event_stamp (GstStructure *event)
{
  g_autoptr (GDateTime) now = g_date_time_new_now_utc ();
  g_autofree gchar *time = g_date_time_format (now, "%Y-%m-%dT%H:%M:%S.%fZ");

  gst_structure_set (event, "time", G_TYPE_STRING, time, NULL);
}

static gboolean
add_member (GQuark field, const GValue *value, gpointer object)
{
  const gchar *name = g_quark_to_string (field);
  GValue number = G_VALUE_INIT;

  if (G_VALUE_HOLDS_STRING (value))
    json_object_set_string_member (object, name, g_value_get_string (value));
  else if (G_VALUE_HOLDS_BOOLEAN (value))
    json_object_set_boolean_member (object, name, g_value_get_boolean (value));
  else if (G_VALUE_HOLDS_DOUBLE (value))
    json_object_set_double_member (object, name, g_value_get_double (value));
  else if (g_value_transform (value, g_value_init (&number, G_TYPE_INT64)))
    json_object_set_int_member (object, name, g_value_get_int64 (&number));
  return TRUE;
}

JsonObject *
qm_event_to_json (const GstStructure *event)
{
  if (gst_structure_has_name (event, "key"))
    return NULL;

  JsonObject *object = json_object_new ();

  json_object_set_string_member (object, "event", gst_structure_get_name (event));
  gst_structure_foreach (event, add_member, object);
  return object;
}

gchar *
qm_json_to_text (JsonObject *object)
{
  g_autoptr (JsonNode) node = json_node_init_object (json_node_alloc (), object);

  return json_to_string (node, FALSE);
}

static gboolean
is_shallow (const gchar *text, gsize length)
{
  gboolean in_string = FALSE;
  gint depth = 0;

  for (gsize i = 0; i < length && depth <= MAX_JSON_DEPTH; i++) {
    if (text[i] == '"')
      in_string = !in_string;
    else if (in_string)
      i += text[i] == '\\';
    else if (strchr ("'/#", text[i])) /* other strings and comments, which JSON-GLib would take */
      return FALSE;
    else
      depth += (text[i] == '{' || text[i] == '[') - (text[i] == '}' || text[i] == ']');
  }
  return depth <= MAX_JSON_DEPTH;
}

JsonObject *
qm_json_from_text (const gchar *text, gssize length, GError **error)
{
  g_autoptr (JsonParser) parser = json_parser_new ();
  gsize size = length < 0 ? strlen (text) : (gsize) length;
  JsonNode *root =
      size > 0 && is_shallow (text, size) && json_parser_load_from_data (parser, text, size, NULL)
      ? json_parser_get_root (parser)
      : NULL;

  if (root && JSON_NODE_HOLDS_OBJECT (root))
    return json_node_dup_object (root);
  qm_settings_refuse (error, "expected one JSON object");
  return NULL;
}

void
qm_event_print (const GstStructure *event)
{
  g_autoptr (JsonObject) object = qm_event_to_json (event);
  struct pollfd output = { STDOUT_FILENO, POLLOUT };

  if (!object || poll (&output, 1, 0) != 1)
    return;

  g_autofree gchar *text = qm_json_to_text (object);

  printf ("%s\n", text);
  fflush (stdout);
}

gchar *
qm_event_value_to_text (const GValue *value)
{
  gchar number[G_ASCII_DTOSTR_BUF_SIZE];

  /* GStreamer would give 0.1 as 0.10000000000000001. */
  if (G_VALUE_HOLDS_DOUBLE (value))
    return g_strdup (g_ascii_formatd (number, sizeof number, "%.12g", g_value_get_double (value)));
  return G_VALUE_HOLDS_STRING (value) ? g_value_dup_string (value) : gst_value_serialize (value);
}

static gboolean
add_detail (GQuark field, const GValue *value, gpointer line)
{
  const gchar *name = g_quark_to_string (field);
  g_autofree gchar *text = qm_event_value_to_text (value);

  if (text && !g_str_equal (name, "time") && !g_str_equal (name, "reason"))
    g_string_append_printf (line, strchr (text, ' ') ? " %s=\"%s\"" : " %s=%s", name, text);
  return TRUE;
}

void
qm_event_log (const GstStructure *event)
{
  static const gchar *const quiet[] = { "key", "talk", "signal", "motion", "steer", NULL };
  const gchar *reason = gst_structure_get_string (event, "reason");

  if (g_strv_contains (quiet, gst_structure_get_name (event)))
    return;

  g_autoptr (GString) line = g_string_new (gst_structure_get_name (event));

  gst_structure_foreach (event, add_detail, line);
  qm_console_say ("%s%s%s", line->str, reason ? ": " : "", reason ? reason : "");
}

gboolean
qm_arguments_from_json (QmSettings *arguments, JsonObject *values, GError **error)
{
  g_autoptr (GList) names = values ? json_object_get_members (values) : NULL;

  for (GList *name = names; name; name = name->next) {
    JsonNode *node = json_object_get_member (values, name->data);

    if (!JSON_NODE_HOLDS_VALUE (node))
      return qm_settings_refuse (
          error, "\"%s\" must be text, a number or a boolean", (gchar *) name->data);

    g_autofree gchar *text = json_node_get_value_type (node) == G_TYPE_STRING
        ? json_node_dup_string (node)
        : json_to_string (node, FALSE);

    if (!g_utf8_validate (text, -1, NULL))
      return qm_settings_refuse (error, "an argument is not valid Unicode");
    if (!qm_settings_set (arguments, name->data, text, 0, error))
      return FALSE;
  }
  return qm_settings_check_complete (arguments, error);
}
