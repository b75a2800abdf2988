#include "tests/helpers/room.h"

#include <signal.h>
#include <stdlib.h>

#include "ui/room/events.h"

static void
write_room (Desk *desk, const gchar *format, va_list args)
{
  g_autofree gchar *text = g_strdup_vprintf (format, args);

  desk_write (desk, "room.ini", text);
}

void
room_start (Desk *desk, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  write_room (desk, format, args);
  va_end (args);
  desk_start (desk, "run room.ini --events");
  room_await (desk, "{'event':'ready'}");
}

/* To the main thread, as ThreadSanitizer loses a signal that falls to one asleep in GLib. */
static void
signal_room (Desk *desk, gint number)
{
  g_autofree gchar *identifier = g_strdup (g_subprocess_get_identifier (desk->process));

  if (identifier) {
    pid_t pid = (pid_t) strtol (identifier, NULL, 10);

    tgkill (pid, pid, number);
  }
}

void
room_reload (Desk *desk, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  write_room (desk, format, args);
  va_end (args);
  signal_room (desk, SIGHUP);
}

void
room_stop (Desk *desk)
{
  signal_room (desk, SIGTERM);
  desk_finish (desk, 0);
}

static gboolean
matches (JsonObject *event, JsonObject *pattern)
{
  g_autoptr (GList) names = json_object_get_members (pattern);

  for (GList *name = names; name; name = name->next) {
    JsonNode *seen = json_object_get_member (event, name->data);

    if (!seen || !json_node_equal (seen, json_object_get_member (pattern, name->data)))
      return FALSE;
  }
  return TRUE;
}

JsonObject *
room_next_event (Desk *desk, const gchar *pattern)
{
  g_autofree gchar *text = g_strdelimit (g_strdup (pattern), "'", '"');
  g_autoptr (JsonObject) wanted = qm_json_from_text (text, -1, NULL);

  g_assert_nonnull (wanted);
  for (;;) {
    g_autofree gchar *line = desk_read_printed (desk, pattern);
    g_autoptr (JsonObject) event = qm_json_from_text (line, -1, NULL);

    if (!event)
      g_error ("This is no event: %s", line);
    if (matches (event, wanted))
      return g_steal_pointer (&event);
  }
}

JsonObject *
room_ask (Desk *desk, const gchar *arguments)
{
  g_autofree gchar *command = g_strdup_printf ("'%s' ctl --json %s", desk->program, arguments);
  g_autofree gchar *printed = NULL, *said = NULL;
  g_auto (GStrv) argv = NULL;

  g_assert_true (g_shell_parse_argv (command, NULL, &argv, NULL));

  g_autoptr (GSubprocess) ctl =
      g_subprocess_launcher_spawnv (desk->launcher, (const gchar *const *) argv, NULL);

  g_assert_true (g_subprocess_communicate_utf8 (ctl, NULL, NULL, &printed, &said, NULL));

  JsonObject *answer = qm_json_from_text (printed, -1, NULL);

  if (!answer)
    g_error ("ctl %s: %s", arguments, said);
  g_assert_cmpint (
      g_subprocess_get_successful (ctl), ==, json_object_get_boolean_member (answer, "ok"));
  return answer;
}

void
room_do (Desk *desk, const gchar *arguments)
{
  g_autoptr (JsonObject) answer = room_ask (desk, arguments);

  g_assert_cmpstr (json_object_get_string_member_with_default (answer, "error", NULL), ==, NULL);
}

static guint
bind_loopback (GSocketType type, guint port)
{
  g_autoptr (GSocket) socket = g_socket_new (G_SOCKET_FAMILY_IPV4, type, 0, NULL);
  g_autoptr (GSocketAddress) wish = g_inet_socket_address_new_from_string ("127.0.0.1", port);

  return g_socket_bind (socket, wish, FALSE, NULL) ? port : 0;
}

/* Between the telephone line's ports and the kernel's own, from which a client could take one in
 * the meantime. In turn, so that this program is never given one twice. */
guint
room_free_port (void)
{
  const guint first = 18000, block = 4, n_blocks = 3500;
  static guint turn;

  if (turn == 0)
    turn = g_random_int_range (1, n_blocks);
  for (;;) {
    guint port = first + turn++ % n_blocks * block, n_free = 0;

    while (n_free < block && bind_loopback (G_SOCKET_TYPE_STREAM, port + n_free) &&
        bind_loopback (G_SOCKET_TYPE_DATAGRAM, port + n_free))
      n_free++;
    if (n_free == block)
      return port;
  }
}
