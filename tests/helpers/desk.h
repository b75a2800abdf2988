/* Running the real program in a folder of its own, and reading what it writes with FFmpeg. */

#pragma once

#include <gio/gio.h>

#include "tests/helpers/frames.h"
#include "tests/helpers/sound.h"

#define RED 0xff0000
#define LIME 0x00ff00
#define BLUE 0x0000ff
#define YELLOW 0xffff00

/* Commands are split into words as a shell would split them, and no shell runs them. File names
 * are relative to the folder. The program finds neither a display nor a sound card. */
typedef struct {
  TestFolder *folder;
  GSubprocessLauncher *launcher;
  gchar *program;
  GSubprocess *process;
  GDataInputStream *lines, *out; /* its standard error and output */
  GString *said;                 /* by the last run, on standard error */
  gchar *printed;                /* by the last run, on standard output */
} Desk;

void desk_add_test (const gchar *path, void (*test) (Desk *desk));

void desk_start (Desk *desk, const gchar *arguments);
/* Returns once the running program has said a line that holds @text. */
void desk_await (Desk *desk, const gchar *text);
/* The next line that it prints. If none comes, the test fails with @purpose in its message. */
gchar *desk_read_printed (Desk *desk, const gchar *purpose);
/* Waits for the program to exit with @status. */
void desk_finish (Desk *desk, gint status);
void desk_run (Desk *desk, gint status, const gchar *arguments);

/* Runs another program, which must succeed, and returns its standard output. */
GBytes *desk_tool (Desk *desk, const gchar *format, ...) G_GNUC_PRINTF (2, 3);
#define desk_do(desk, ...) g_bytes_unref (desk_tool (desk, __VA_ARGS__))

/* A 160x90 clip of one colour, with a sine at @frequency unless that is 0. */
void desk_make_clip (Desk *desk, const gchar *name, guint32 color, gint frequency, gdouble seconds);
void desk_write (Desk *desk, const gchar *name, const gchar *text);
/* -1 if there is no such file. */
goffset desk_size (Desk *desk, const gchar *name);
void desk_await_size (Desk *desk, const gchar *name, goffset size);

/* What ffprobe shows of @entries, such as "stream=width,height", with commas between. */
gchar *desk_probe (Desk *desk, const gchar *name, const gchar *entries);
gdouble desk_duration (Desk *desk, const gchar *name);
/* Both are scaled to 320x180. The array holds each frame's GstSample. */
GstSample *desk_frame (Desk *desk, const gchar *name, gdouble time);
GPtrArray *desk_frames (Desk *desk, const gchar *name);
TestSound *desk_sound (Desk *desk, const gchar *name);

#define assert_said(desk, text)                                                                    \
  G_STMT_START                                                                                     \
  {                                                                                                \
    if (!strstr ((desk)->said->str, text))                                                         \
      g_assert_cmpstr ((desk)->said->str, ==, text);                                               \
  }                                                                                                \
  G_STMT_END

#define assert_seat(frame, seat, color)                                                            \
  assert_color_near (test_frame_quadrant (frame, seat), color, 24)

#define assert_holds(text, part)                                                                   \
  G_STMT_START                                                                                     \
  {                                                                                                \
    if (!strstr (text, part))                                                                      \
      g_assert_cmpstr (text, ==, part);                                                            \
  }                                                                                                \
  G_STMT_END
