#include "ui/web/server/reply.h"

#include <string.h>

#include "ui/room/events.h"
#include "ui/room/room.h"
#include "ui/still/still.h"

#define OVER "quadmeet-over"

const gchar *
qm_request_get_header (SoupServerMessage *message, const gchar *name)
{
  return soup_message_headers_get_one (soup_server_message_get_request_headers (message), name);
}

JsonObject *
qm_request_read_json (SoupServerMessage *message)
{
  g_autoptr (GBytes) body =
      soup_message_body_flatten (soup_server_message_get_request_body (message));
  gsize size;
  const gchar *text = g_bytes_get_data (body, &size);
  JsonObject *object = size > 0 ? qm_json_from_text (text, size, NULL) : json_object_new ();

  if (!object)
    qm_reply_error (message, SOUP_STATUS_BAD_REQUEST, "the body must be one JSON object");
  return object;
}

void
qm_reply_set_header (SoupServerMessage *message, const gchar *name, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree gchar *value = g_strdup_vprintf (format, args);
  va_end (args);
  soup_message_headers_replace (soup_server_message_get_response_headers (message), name, value);
}

void
qm_reply_bytes (SoupServerMessage *message, guint status, const gchar *type, GBytes *body)
{
  soup_server_message_set_status (message, status, NULL);
  qm_reply_set_header (message, "Content-Type", "%s", type);
  if (g_bytes_get_size (body) > 0)
    soup_message_body_append_bytes (soup_server_message_get_response_body (message), body);
}

GBytes *
qm_json_to_bytes (JsonObject *object)
{
  gchar *text = qm_json_to_text (object);

  return g_bytes_new_take (text, strlen (text));
}

void
qm_reply_json (SoupServerMessage *message, guint status, JsonObject *body)
{
  g_autoptr (GBytes) bytes = qm_json_to_bytes (body);

  qm_reply_bytes (message, status, "application/json", bytes);
}

void
qm_reply_error (SoupServerMessage *message, guint status, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree gchar *text = g_strdup_vprintf (format, args);
  va_end (args);

  g_autofree gchar *reason = g_utf8_make_valid (text, -1);
  g_autoptr (JsonObject) body = json_object_new ();

  json_object_set_string_member (body, "error", reason);
  qm_reply_json (message, status, body);
}

static const gchar *
type_of_file (const gchar *name)
{
  static const gchar *const types[][2] = {
    { ".html", "text/html; charset=utf-8" },
    { ".css", "text/css; charset=utf-8" },
    { ".js", "text/javascript; charset=utf-8" },
    { ".svg", "image/svg+xml" },
    { ".png", "image/png" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (types); i++) {
    if (g_str_has_suffix (name, types[i][0]))
      return types[i][1];
  }
  return "application/octet-stream";
}

void
qm_reply_file (SoupServerMessage *message, guint status, const gchar *folder, const gchar *name)
{
  g_autofree gchar *path = g_strjoin ("/", "/quadmeet", folder, name, NULL);
  g_autoptr (GBytes) file = g_resources_lookup_data (path, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);

  if (file)
    qm_reply_bytes (message, status, type_of_file (name), file);
  else
    qm_reply_error (message, SOUP_STATUS_NOT_FOUND, "no such file");
}

void
qm_reply_refusal (SoupServerMessage *message, const GError *error)
{
  guint status = SOUP_STATUS_CONFLICT;

  if (error->domain == QM_SETTINGS_ERROR)
    status = SOUP_STATUS_BAD_REQUEST;
  else if (g_error_matches (error, QM_ROOM_ERROR, QM_ROOM_ERROR_NOT_FOUND))
    status = SOUP_STATUS_NOT_FOUND;
  qm_reply_error (message, status, "%s", error->message);
}

void
qm_reply_failure (SoupServerMessage *message, const GError *error)
{
  if (error->domain == QM_STILL_ERROR)
    qm_reply_error (message, SOUP_STATUS_BAD_REQUEST, "%s", error->message);
  else if (error->domain == G_FILE_ERROR)
    qm_reply_error (message, SOUP_STATUS_INTERNAL_SERVER_ERROR, "%s", error->message);
  else
    qm_reply_refusal (message, error);
}

static void
note_over (SoupServerMessage *message)
{
  g_object_set_data (G_OBJECT (message), OVER, message);
}

SoupServerMessage *
qm_reply_defer (SoupServerMessage *message)
{
  g_signal_connect (message, "finished", G_CALLBACK (note_over), NULL);
  g_signal_connect (message, "disconnected", G_CALLBACK (note_over), NULL);
  soup_server_message_pause (message);
  return g_object_ref (message);
}

gboolean
qm_reply_is_over (SoupServerMessage *message)
{
  return g_object_get_data (G_OBJECT (message), OVER) != NULL;
}

void
qm_reply_resume (SoupServerMessage *message)
{
  if (!qm_reply_is_over (message))
    soup_server_message_unpause (message);
}
