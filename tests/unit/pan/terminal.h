/* The camera's end of a serial line: a pseudo-terminal, with a link to it as the port. Bytes are
 * written as in the manuals, such as "FF 01 00 00 00 00 01". */

#pragma once

#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/helpers/pipeline.h"

typedef struct {
  gchar *path;
  gint camera, port; /* the port is kept open, or the camera's end would fail between users */
} Terminal;

static inline Terminal
terminal_plug (const gchar *folder, const gchar *name)
{
  Terminal terminal = { g_build_filename (folder, name, NULL),
    posix_openpt (O_RDWR | O_NOCTTY | O_CLOEXEC) };

  g_assert_no_errno (unlockpt (terminal.camera));
  g_assert_no_errno (
      terminal.port = open (ptsname (terminal.camera), O_RDWR | O_NOCTTY | O_CLOEXEC));
  g_assert_no_errno (symlink (ptsname (terminal.camera), terminal.path));
  return terminal;
}

static inline void
terminal_unplug (Terminal *terminal)
{
  g_assert_no_errno (unlink (terminal->path));
  close (terminal->camera);
  close (terminal->port);
  g_free (terminal->path);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Terminal, terminal_unplug)

/* As many bytes as are in @like. */
static inline gchar *
terminal_read (Terminal *terminal, const gchar *like)
{
  GString *text = g_string_new (NULL);

  while (text->len < strlen (like)) {
    guint8 byte = 0;

    if (poll (&(struct pollfd){ terminal->camera, POLLIN }, 1, TEST_PATIENCE / GST_MSECOND) != 1)
      g_error ("Waited in vain for %s, after \"%s\"", like, text->str);
    g_assert_cmpint (read (terminal->camera, &byte, 1), ==, 1);
    g_string_append_printf (text, "%s%02X", text->len ? " " : "", byte);
  }
  return g_string_free (text, FALSE);
}

static inline void
terminal_expect (Terminal *terminal, const gchar *bytes)
{
  g_autofree gchar *seen = terminal_read (terminal, bytes);

  g_assert_cmpstr (seen, ==, bytes);
}

static inline void
terminal_reply (Terminal *terminal, const gchar *bytes)
{
  for (gsize i = 0; i < strlen (bytes); i += 3) {
    guint8 byte = g_ascii_strtoull (bytes + i, NULL, 16);

    g_assert_cmpint (write (terminal->camera, &byte, 1), ==, 1);
  }
}
