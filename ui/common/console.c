#include "ui/common/console.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static gint progress_width;
static guint last_step;

/* Not g_printerr(), which turns every name in another script into "?" under the C locale. */
static void
write_line (const gchar *format, va_list args, gboolean transient)
{
  g_autofree gchar *line = g_strdup_vprintf (format, args);

  for (gchar *c = line; *c; c++) {
    if (g_ascii_iscntrl (*c))
      *c = ' ';
  }
  if (progress_width > 0)
    fprintf (stderr, "\r%*s\r%s%s", progress_width, "", line, transient ? "" : "\n");
  else
    fprintf (stderr, "%s%s", line, transient ? "" : "\n");
  /* The terminal may add "^C". */
  progress_width = transient ? strlen (line) + 2 : 0;
}

void
qm_console_say (const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  write_line (format, args, FALSE);
  va_end (args);
}

void
qm_console_progress (guint step, const gchar *format, ...)
{
  gboolean terminal = isatty (STDERR_FILENO);
  va_list args;

  if (!terminal && step == last_step)
    return;
  last_step = step;
  va_start (args, format);
  write_line (format, args, terminal);
  va_end (args);
}
