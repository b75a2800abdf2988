/* The quadmeet program: finds the subcommand, and turns its result into an exit status. */

#include <locale.h>
#include <stdlib.h>

#include "ui/cli/commands.h"
#include "ui/cli/complete.h"
#include "ui/common/console.h"
#include "ui/common/suggest.h"

#define EXIT_USAGE 2

typedef struct {
  const gchar *name;
  const gchar *arguments;
  const gchar *summary;
  gboolean (*run) (GStrv *args, GError **error);
} Command;

static const Command commands[] = {
  { "demo", "", "Show a whole meeting, with no hardware", qm_command_demo },
  { "mix", "SOURCE...", "Mix files, devices or URLs into a window or a file", qm_command_mix },
  { "devices", "", "List cameras, microphones, speakers and screens", qm_command_devices },
  { "init", "[FILE]", "Write a room file for those devices", qm_command_init },
  { "check", "ROOM.ini", "Find the mistakes in a room file", qm_command_check },
  { "run", "ROOM.ini", "Run a room", qm_command_run },
  { "ctl", "COMMAND", "Control a running room", qm_command_ctl },
  { "still", "SOURCE FILE", "Take, convert or print a picture", qm_command_still },
  { "calibrate", "SOURCE", "Propose motion settings for a still scene", qm_command_calibrate },
  { "password", "", "Hash a password for the web console", qm_command_password },
};

static void
print_help (void)
{
  g_print ("Usage:\n  quadmeet COMMAND [OPTION...]\n\n"
           "A quad-split conference mixer.\n\nCommands:\n");
  for (guint i = 0; i < G_N_ELEMENTS (commands); i++) {
    g_autofree gchar *usage = g_strjoin (" ", commands[i].name, commands[i].arguments, NULL);

    g_print ("  %-18s %s\n", usage, commands[i].summary);
  }
  g_print ("\nOptions:\n"
           "  -h, --help         Show this help; after a command, show its options\n"
           "  --version          Show the version\n");
}

static int
refuse_command (const gchar *word)
{
  const gchar *names[G_N_ELEMENTS (commands) + 3] = { "--help", "--version" };

  for (guint i = 0; i < G_N_ELEMENTS (commands); i++)
    names[i + 2] = commands[i].name;

  const gchar *meant = qm_suggest (word, names);
  if (meant)
    qm_console_say ("quadmeet: unknown command \"%s\". Did you mean \"%s\"?", word, meant);
  else
    qm_console_say ("quadmeet: unknown command \"%s\". See \"quadmeet --help\".", word);
  return EXIT_USAGE;
}

static int
run_command (const gchar *name, gchar **arguments)
{
  const Command *command = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (commands); i++) {
    if (g_str_equal (name, commands[i].name))
      command = &commands[i];
  }
  if (!command)
    return refuse_command (name);

  g_auto (GStrv) args = g_strdupv (arguments);
  g_autoptr (GError) error = NULL;

  if (command->run (&args, &error))
    return EXIT_SUCCESS;
  qm_console_say ("quadmeet: %s", error->message);
  if (error->domain != G_OPTION_ERROR)
    return EXIT_FAILURE;
  qm_console_say ("See \"quadmeet %s --help\".", name);
  return EXIT_USAGE;
}

/* For the scripts in data/completion, and no promise to anyone else. */
static int
complete (GStrv words)
{
  if (words[0] && words[1] && !g_str_equal (words[0], "help"))
    return qm_complete (words) ? EXIT_SUCCESS : EXIT_FAILURE;

  for (guint i = 0; i < G_N_ELEMENTS (commands); i++)
    g_print ("%s\n", commands[i].name);
  if (words[0] && words[0][0] == '-')
    g_print ("--help\n--version\n");
  return EXIT_SUCCESS;
}

#if defined(__GLIBC__) && !GLIB_CHECK_VERSION(2, 76, 0)
/* As later GLibs do. Its own slabs fragment the heap as threads come and go, and are never trimmed.
 * By main() it is too late to ask. */
__attribute__ ((no_sanitize ("thread"))) static void
make_slices_with_malloc (void)
{
  G_GNUC_BEGIN_IGNORE_DEPRECATIONS
  g_slice_set_config (G_SLICE_CONFIG_ALWAYS_MALLOC, TRUE);
  G_GNUC_END_IGNORE_DEPRECATIONS
}

__attribute__ ((used, section (".preinit_array"))) static void (*const before_glib) (
    void) = make_slices_with_malloc;
#endif

int
main (int argc, char **argv)
{
  setlocale (LC_ALL, "");
  g_set_prgname ("quadmeet");
  /* Otherwise v4l2src 1.22.0 leaks its pool, which holds the device open, each time it stops. */
  g_setenv ("GST_V4L2_FORCE_DRAIN", "1", FALSE);

  if (argc < 2) {
    qm_console_say ("quadmeet: name a command. Try \"quadmeet demo\", or see \"quadmeet --help\".");
    return EXIT_USAGE;
  }
  if (g_str_equal (argv[1], "__complete"))
    return complete (argv + 2);
  if (g_str_equal (argv[1], "--version")) {
    g_print ("quadmeet " QM_VERSION "\n");
    return EXIT_SUCCESS;
  }
  if (!g_strv_contains ((const gchar *[]){ "--help", "-h", "help", NULL }, argv[1]))
    return run_command (argv[1], argv + 1);
  if (argc > 2)
    return run_command (argv[2], (gchar *[]){ argv[2], "--help", NULL });
  print_help ();
  return EXIT_SUCCESS;
}
