#include "ui/web/server/openapi.h"

#include <string.h>

#include "ui/web/server/routes.h"

/* The object at a path of names, which ends with NULL. What is missing of it is made. */
G_GNUC_NULL_TERMINATED static JsonObject *
dig (JsonObject *object, ...)
{
  va_list names;

  va_start (names, object);
  for (const gchar *name; (name = va_arg (names, const gchar *));) {
    if (!json_object_has_member (object, name))
      json_object_set_object_member (object, name, json_object_new ());
    object = json_object_get_object_member (object, name);
  }
  va_end (names);
  return object;
}

static JsonArray *
need_list (JsonObject *object, const gchar *name)
{
  if (!json_object_has_member (object, name))
    json_object_set_array_member (object, name, json_array_new ());
  return json_object_get_array_member (object, name);
}

static JsonObject *
append_object (JsonObject *object, const gchar *list)
{
  JsonObject *added = json_object_new ();

  json_array_add_object_element (need_list (object, list), added);
  return added;
}

static void
describe_number (JsonObject *schema, const QmKey *key, const gchar *fallback)
{
  json_object_set_string_member (
      schema, "type", key->type == QM_KEY_INTEGER ? "integer" : "number");
  json_object_set_double_member (schema, "minimum", key->min);
  json_object_set_double_member (schema, "maximum", key->max);
  if (fallback && key->type == QM_KEY_INTEGER)
    json_object_set_int_member (schema, "default", g_ascii_strtoll (fallback, NULL, 10));
  else if (fallback)
    json_object_set_double_member (schema, "default", g_ascii_strtod (fallback, NULL));
}

static void
describe_choices (JsonObject *schema, const QmKey *key)
{
  g_auto (GStrv) choices = g_strsplit (key->choices, " ", -1);
  g_autoptr (GString) pattern = g_string_new (NULL);

  g_string_printf (pattern, "^(%s)$", key->choices);
  g_string_replace (pattern, " ", "|", 0);
  if (g_string_replace (pattern, ":", ":.+", 0) > 0) {
    json_object_set_string_member (schema, "pattern", pattern->str);
    return;
  }
  for (GStrv choice = choices; *choice; choice++)
    json_array_add_string_element (need_list (schema, "enum"), *choice);
}

/* @defaults knows the key, and has nothing set. */
static void
describe_key (JsonObject *schema, const QmKey *key, const QmSettings *defaults)
{
  const gchar *fallback = qm_settings_get_text (defaults, key->name);

  json_object_set_string_member (schema, "description", key->help);
  if (key->type == QM_KEY_INTEGER || key->type == QM_KEY_NUMBER || key->type == QM_KEY_DURATION) {
    describe_number (schema, key, fallback);
  } else if (key->type == QM_KEY_BOOLEAN) {
    json_object_set_string_member (schema, "type", "boolean");
    if (fallback)
      json_object_set_boolean_member (
          schema, "default", qm_settings_get_boolean (defaults, key->name));
  } else {
    json_object_set_string_member (schema, "type", "string");
    if (fallback)
      json_object_set_string_member (schema, "default", fallback);
  }
  if (key->type == QM_KEY_CHOICE)
    describe_choices (schema, key);
}

static JsonObject *
add_member (JsonObject *operation, const QmKey *key)
{
  JsonObject *body = dig (operation, "requestBody", "content", "application/json", "schema", NULL);

  json_object_set_string_member (body, "type", "object");
  if (key->required) {
    json_object_set_boolean_member (dig (operation, "requestBody", NULL), "required", TRUE);
    json_array_add_string_element (need_list (body, "required"), key->name);
  }
  return dig (body, "properties", key->name, NULL);
}

static JsonObject *
add_parameter (JsonObject *operation, const QmKey *key, QmParameterPlace place)
{
  if (place == QM_IN_BODY)
    return add_member (operation, key);

  JsonObject *parameter = append_object (operation, "parameters");

  json_object_set_string_member (parameter, "name", key->name);
  json_object_set_string_member (parameter, "in", place == QM_IN_PATH ? "path" : "query");
  json_object_set_boolean_member (parameter, "required", key->required);
  return dig (parameter, "schema", NULL);
}

static void
describe_route (JsonObject *paths, const QmRoute *route)
{
  g_autofree gchar *method = g_ascii_strdown (route->method, -1);
  g_autofree gchar *status = g_strdup_printf ("%u", route->status);
  g_autoptr (QmSettings) defaults = qm_settings_new (route->path, 0, "/");
  JsonObject *operation = dig (paths, route->path, method, NULL);

  json_object_set_string_member (operation, "summary", route->summary);
  if (route->access != QM_ROUTE_LOGIN)
    need_list (operation, "security");

  qm_settings_add_keys (defaults, route->parameters);
  for (const QmKey *key = route->parameters; key && key->name; key++)
    describe_key (
        add_parameter (operation, key, qm_route_place_parameter (route, key)), key, defaults);
  if (route->takes_file) {
    json_object_set_boolean_member (dig (operation, "requestBody", NULL), "required", TRUE);
    dig (operation, "requestBody", "content", "application/octet-stream", NULL);
  }

  JsonObject *success = dig (operation, "responses", status, NULL);

  json_object_set_string_member (success, "description", soup_status_get_phrase (route->status));
  if (route->type)
    dig (success, "content", route->type, NULL);
  json_object_set_string_member (
      dig (operation, "responses", "default", NULL), "$ref", "#/components/responses/error");
}

static void
describe_commands (JsonObject *paths, QmRoute route)
{
  for (const QmFeature *const *feature = qm_features; *feature; feature++) {
    for (const QmRoomCommand *command = (*feature)->commands; command && command->name; command++) {
      g_autofree gchar *path = g_strdup_printf (
          "%.*s%s", (gint) strcspn (QM_COMMAND_PATH, "{"), QM_COMMAND_PATH, command->name);

      route.path = path;
      route.summary = command->summary;
      route.parameters = command->arguments;
      describe_route (paths, &route);
    }
  }
}

static void
describe_components (JsonObject *root, const gchar *cookie)
{
  JsonObject *token = dig (root, "components", "securitySchemes", "token", NULL);
  JsonObject *session = dig (root, "components", "securitySchemes", "session", NULL);
  JsonObject *error = dig (root, "components", "responses", "error", NULL);
  JsonObject *schema = dig (error, "content", "application/json", "schema", NULL);

  json_object_set_string_member (token, "type", "http");
  json_object_set_string_member (token, "scheme", "bearer");
  json_object_set_string_member (session, "type", "apiKey");
  json_object_set_string_member (session, "in", "cookie");
  json_object_set_string_member (session, "name", cookie);
  need_list (append_object (root, "security"), "token");
  need_list (append_object (root, "security"), "session");

  json_object_set_string_member (error, "description", "Why it was refused");
  json_object_set_string_member (schema, "type", "object");
  json_object_set_string_member (dig (schema, "properties", "error", NULL), "type", "string");
}

JsonObject *
qm_openapi_describe (const gchar *cookie)
{
  JsonObject *root = json_object_new ();

  json_object_set_string_member (root, "openapi", "3.0.3");
  json_object_set_string_member (dig (root, "info", NULL), "title", "quadmeet");
  json_object_set_string_member (dig (root, "info", NULL), "version", QM_VERSION);
  for (const QmRoute *route = qm_routes; route->path; route++) {
    if (g_str_equal (route->path, QM_COMMAND_PATH))
      describe_commands (dig (root, "paths", NULL), *route);
    else
      describe_route (dig (root, "paths", NULL), route);
  }
  describe_components (root, cookie);
  return root;
}
