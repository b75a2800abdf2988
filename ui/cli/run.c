/* quadmeet run and quadmeet check. */

#include <glib-unix.h>
#include <stdio.h>

#include "ui/cli/commands.h"
#include "ui/cli/options.h"
#include "ui/cli/service.h"
#include "ui/common/console.h"
#include "ui/common/heap.h"
#include "ui/media/elements.h"
#include "ui/room/room.h"

/* Leaves the room file's path in (*args)[1]. */
static gboolean
parse (const gchar *summary, const GOptionEntry *entries, GStrv *args, GError **error)
{
  if (!qm_options_parse ("ROOM.ini", summary, entries, args, error))
    return FALSE;
  if (g_strv_length (*args) != 2)
    return qm_usage_error (error, "name one room file. \"quadmeet init\" writes one");
  return qm_elements_init (error);
}

/* The mistakes have been listed, so the last word need not repeat one. */
static gboolean
sum_up_mistakes (GError **error, const gchar *path)
{
  if (g_error_matches (*error, QM_ROOM_ERROR, QM_ROOM_ERROR_BAD_FILE)) {
    g_autofree gchar *shown = g_filename_display_name (path);

    g_clear_error (error);
    qm_room_refuse (error, QM_ROOM_ERROR_BAD_FILE, "%s cannot be used as it is", shown);
  }
  return FALSE;
}

gboolean
qm_command_check (GStrv *args, GError **error)
{
  gboolean print = FALSE;
  const GOptionEntry entries[] = {
    { "print", 'p', 0, G_OPTION_ARG_NONE, &print, "Print the settings as they were understood" },
    G_OPTION_ENTRY_NULL,
  };

  if (!parse ("Find the mistakes in a room file, without opening devices or ports.", entries, args,
          error))
    return FALSE;

  g_autoptr (QmRoomFile) file = qm_room_check_file ((*args)[1], error);

  if (!file)
    return sum_up_mistakes (error, (*args)[1]);

  g_autofree gchar *shown = g_filename_display_name ((*args)[1]);
  g_autofree gchar *text = qm_room_file_to_text (file);

  if (print)
    fputs (text, stdout);
  else
    qm_console_say ("%s is good", shown);
  return TRUE;
}

static gboolean
on_stop_signal (gpointer stopping)
{
  *(gboolean *) stopping = TRUE;
  return G_SOURCE_CONTINUE;
}

static gboolean
on_reload_signal (gpointer room)
{
  /* The room reports a failure as an event. */
  if (*(QmRoom **) room)
    qm_room_reload (*(QmRoom **) room, NULL);
  return G_SOURCE_CONTINUE;
}

gboolean
qm_command_run (GStrv *args, GError **error)
{
  /* Static, as the signals are caught for as long as the program runs. */
  static gboolean stopping;
  static QmRoom *room;
  gboolean print_events = FALSE;
  const GOptionEntry entries[] = {
    { "events", 0, 0, G_OPTION_ARG_NONE, &print_events,
        "Print each event as a line of JSON on standard output" },
    G_OPTION_ENTRY_NULL,
  };

  if (!parse (
          "Run a room until SIGTERM or Ctrl-C. SIGHUP reads its file again.", entries, args, error))
    return FALSE;

  g_unix_signal_add (SIGTERM, on_stop_signal, &stopping);
  g_unix_signal_add (SIGINT, on_stop_signal, &stopping);
  g_unix_signal_add (SIGHUP, on_reload_signal, &room);
  /* The write that caused these fails, and is reported. */
  signal (SIGPIPE, SIG_IGN);
  signal (SIGXFSZ, SIG_IGN);

  qm_heap_set_limits ();
  room = qm_room_new ((*args)[1], print_events, error);
  if (!room)
    return sum_up_mistakes (error, (*args)[1]);

  guint watchdog = qm_service_start (room);
  guint trimming = qm_heap_keep_trimmed ();

  while (!stopping)
    g_main_context_iteration (NULL, TRUE);

  g_source_remove (trimming);
  qm_service_stop (watchdog);
  qm_room_free (g_steal_pointer (&room));
  return TRUE;
}
