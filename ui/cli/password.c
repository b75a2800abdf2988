/* quadmeet password: hashes a password for [web]. */

#include "ui/web/server/password.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "ui/cli/commands.h"
#include "ui/cli/options.h"
#include "ui/settings/settings.h"

/* getpass() hides what is typed. */
static gchar *
ask_twice (GError **error)
{
  g_autofree gchar *password = g_strdup (getpass ("Password: "));

  if (password && g_strcmp0 (password, getpass ("Again: ")) == 0)
    return g_steal_pointer (&password);
  qm_settings_refuse (error, "the two passwords differ");
  return NULL;
}

static gchar *
read_line (void)
{
  /* Room for one byte too many, so that a long line is refused rather than cut. */
  gchar line[QM_PASSWORD_MAX_BYTES + 2];

  return fgets (line, sizeof line, stdin) ? g_strndup (line, strcspn (line, "\r\n"))
                                          : g_strdup ("");
}

gboolean
qm_command_password (GStrv *args, GError **error)
{
  const GOptionEntry entries[] = { G_OPTION_ENTRY_NULL };

  if (!qm_options_parse ("",
          "Ask for a password, or read one from standard input, and print its line for [web].",
          entries, args, error))
    return FALSE;
  if ((*args)[1])
    return qm_usage_error (error, "give no password here, where other users could see it");

  g_autofree gchar *password = isatty (STDIN_FILENO) ? ask_twice (error) : read_line ();
  g_autofree gchar *hash = password ? qm_password_hash (password, error) : NULL;

  if (hash)
    g_print ("password=%s\n", hash);
  return hash != NULL;
}
