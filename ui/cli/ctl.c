/* quadmeet ctl: turns words into one of the room's commands, and sends it over the control socket.
 */

#include <stdio.h>
#include <string.h>

#include "ui/cli/commands.h"
#include "ui/cli/options.h"
#include "ui/cli/status.h"
#include "ui/media/elements.h"
#include "ui/room/control/socket.h"
#include "ui/room/events.h"
#include "ui/room/room.h"

#define USAGE_WIDTH 26

static gchar *
placeholder_of (const QmKey *key)
{
  if (key->type != QM_KEY_BOOLEAN)
    return g_ascii_strup (key->name, -1);
  return g_str_equal (key->name, "on") ? g_strdup ("on|off")
                                       : g_strconcat (key->name, "=yes|no", NULL);
}

static gchar *
usage_of (const QmRoomCommand *command)
{
  GString *usage = g_string_new (command->name);

  for (const QmKey *key = command->arguments; key && key->name; key++) {
    g_autofree gchar *word = placeholder_of (key);

    g_string_append_printf (usage, key->required ? " %s" : " [%s]", word);
  }
  return g_string_free (usage, FALSE);
}

static gchar *
list_commands (void)
{
  GString *list = g_string_new ("Control a running room.\n\nCommands:");

  for (const QmFeature *const *feature = qm_features; *feature; feature++) {
    for (const QmRoomCommand *command = (*feature)->commands; command && command->name; command++) {
      g_autofree gchar *usage = usage_of (command);

      if (strlen (usage) > USAGE_WIDTH)
        g_string_append_printf (list, "\n  %s\n  %*s %s", usage, USAGE_WIDTH, "", command->summary);
      else
        g_string_append_printf (list, "\n  %-*s %s", USAGE_WIDTH, usage, command->summary);
    }
  }
  return g_string_free (list, FALSE);
}

/* The argument that @word is for: the one it names as NAME=VALUE, or else the first not given. */
static const QmKey *
find_argument (const QmRoomCommand *command, JsonObject *request, const gchar **word)
{
  const QmKey *unused = NULL;

  for (const QmKey *key = command->arguments; key && key->name; key++) {
    if (g_str_has_prefix (*word, key->name) && (*word)[strlen (key->name)] == '=') {
      *word += strlen (key->name) + 1;
      return key;
    }
    if (!unused && !json_object_has_member (request, key->name))
      unused = key;
  }
  return unused;
}

static JsonObject *
request_from_words (GStrv words, GError **error)
{
  g_autoptr (GError) cause = NULL;
  const QmRoomCommand *command = qm_features_find_command (words[0], NULL, &cause);
  g_autoptr (JsonObject) request = json_object_new ();

  if (!command) {
    qm_usage_error (error, "%s", cause->message);
    return NULL;
  }

  g_autofree gchar *usage = usage_of (command);
  g_autoptr (QmSettings) arguments = qm_settings_new (command->name, 0, NULL);

  qm_settings_add_keys (arguments, command->arguments);
  for (words++; *words && !cause; words++) {
    const gchar *word = *words;
    const QmKey *key = find_argument (command, request, &word);

    if (!key)
      qm_settings_refuse (&cause, "too many words. Quote a name that has spaces");
    else if (!g_utf8_validate (word, -1, NULL))
      qm_settings_refuse (&cause, "\"%s\" is not valid UTF-8", key->name);
    else if (qm_settings_set (arguments, key->name, word, 0, &cause) &&
        qm_settings_is_set (arguments, key->name))
      json_object_set_string_member (
          request, key->name, qm_settings_get_text (arguments, key->name));
  }
  if (cause || !qm_settings_check_complete (arguments, &cause)) {
    qm_usage_error (error, "%s: %s", usage, cause->message);
    return NULL;
  }
  json_object_set_string_member (request, "command", command->name);
  return g_steal_pointer (&request);
}

static gchar *
find_socket (const gchar *room, GError **error)
{
  g_autoptr (GPtrArray) sockets = qm_control_socket_list ();

  for (guint i = sockets->len; room && i-- > 0;) {
    if (!qm_control_socket_is_for (sockets->pdata[i], room))
      g_ptr_array_remove_index (sockets, i);
  }
  if (sockets->len == 1)
    return g_ptr_array_steal_index (sockets, 0);
  if (sockets->len > 1) {
    qm_usage_error (error, "several rooms are running. Name one with --room ROOM.ini");
    return NULL;
  }
  if (!room || !g_file_test (room, G_FILE_TEST_IS_REGULAR)) {
    qm_room_refuse (error, QM_ROOM_ERROR_NOT_FOUND,
        "no such room is running for this user. For a service use sudo; for a room with its own "
        "\"control\", use --room ROOM.ini");
    return NULL;
  }

  /* The file may name its own socket, even if it has a mistake elsewhere. */
  g_autoptr (QmRoomFile) file =
      qm_elements_init (error) ? qm_features_read_file (room, error) : NULL;

  return file ? qm_control_socket_path (room, file) : NULL;
}

static JsonObject *
ask (const gchar *path, JsonObject *request, GError **error)
{
  g_autoptr (GSocket) socket = qm_control_socket_connect (path, error);

  if (!socket) {
    g_prefix_error (error, "no room answers at %s: ", path);
    return NULL;
  }

  g_autoptr (GIOStream) stream =
      G_IO_STREAM (g_socket_connection_factory_create_connection (socket));
  g_autoptr (GDataInputStream) lines =
      g_data_input_stream_new (g_io_stream_get_input_stream (stream));
  g_autofree gchar *text = qm_json_to_text (request);

  if (!g_output_stream_printf (
          g_io_stream_get_output_stream (stream), NULL, NULL, error, "%s\n", text))
    return NULL;

  g_autofree gchar *line = g_data_input_stream_read_line (lines, NULL, NULL, NULL);

  if (line)
    return qm_json_from_text (line, -1, error);
  qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "the room gave no answer");
  return NULL;
}

/* What only a program needs of the archive's entries would make each row wrap. */
static void
narrow_entries (JsonObject *reply)
{
  JsonNode *node = json_object_get_member (reply, "entries");
  JsonArray *rows = node && JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;

  for (guint i = 0; rows && i < json_array_get_length (rows); i++) {
    JsonObject *row = json_array_get_object_element (rows, i);

    json_object_remove_member (row, "id");
    json_object_remove_member (row, "lead");
    json_object_remove_member (row, "thumbnail");
  }
}

gboolean
qm_command_ctl (GStrv *args, GError **error)
{
  g_autofree gchar *room = NULL, *socket = NULL, *summary = list_commands ();
  gboolean as_json = FALSE;
  const GOptionEntry entries[] = {
    { "room", 'r', 0, G_OPTION_ARG_FILENAME, &room,
        "The room's file or name, if several are running", "ROOM" },
    { "socket", 's', 0, G_OPTION_ARG_FILENAME, &socket, "The room's control socket", "PATH" },
    { "json", 'j', 0, G_OPTION_ARG_NONE, &as_json, "Print the answer as JSON" },
    G_OPTION_ENTRY_NULL,
  };

  if (!qm_options_parse ("COMMAND [ARGUMENT...]", summary, entries, args, error))
    return FALSE;
  if (!(*args)[1])
    return qm_usage_error (error, "name a command, such as \"status\"");

  g_autoptr (JsonObject) request = request_from_words (*args + 1, error);

  if (request && !socket)
    socket = find_socket (room, error);

  g_autoptr (JsonObject) reply = request && socket ? ask (socket, request, error) : NULL;

  if (!reply)
    return FALSE;

  const gchar *refusal = json_object_get_string_member_with_default (reply, "error", NULL);
  g_autofree gchar *text = as_json ? qm_json_to_text (reply) : NULL;

  if (as_json) {
    printf ("%s\n", text);
  } else if (!refusal) {
    narrow_entries (reply);
    qm_status_print (reply);
  }
  return !refusal || qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "%s", refusal);
}
