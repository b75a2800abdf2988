/* A virtual X server, on which the program at a desk opens its windows. */

#pragma once

#include <X11/Xlib.h>
#include <X11/Xutil.h>
#include <signal.h>

#include "tests/helpers/desk.h"

typedef struct {
  GSubprocess *server;
  Display *display;
} Desktop;

/* @screen is as Xvfb takes it. */
static inline Desktop
desktop_start_with (Desk *desk, const gchar *screen)
{
  GSubprocess *server = g_subprocess_launcher_spawn (desk->launcher, NULL, "Xvfb", "-displayfd",
      "1", "-nolisten", "tcp", "-screen", "0", screen, NULL);

  g_assert_nonnull (server);
  g_autoptr (GDataInputStream) out =
      g_data_input_stream_new (g_subprocess_get_stdout_pipe (server));
  g_autofree gchar *number = g_data_input_stream_read_line (out, NULL, NULL, NULL);
  g_assert_nonnull (number);

  g_autofree gchar *name = g_strconcat (":", number, NULL);
  Display *display = XOpenDisplay (name);
  g_assert_nonnull (display);
  g_subprocess_launcher_setenv (desk->launcher, "DISPLAY", name, TRUE);
  return (Desktop){ server, display };
}

static inline Desktop
desktop_start (Desk *desk)
{
  return desktop_start_with (desk, "640x360x24");
}

static inline void
desktop_stop (Desktop *desktop)
{
  if (!desktop->server)
    return;
  XCloseDisplay (desktop->display);
  g_subprocess_send_signal (desktop->server, SIGTERM);
  g_subprocess_wait (desktop->server, NULL, NULL);
  g_clear_object (&desktop->server);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Desktop, desktop_stop)

/* With no window manager, the window is at the top left of the screen. */
static inline void
await_color (Display *display, gint x, gint y, guint32 color)
{
  for (guint32 seen = ~color; test_color_distance (seen, color) > 24;) {
    XImage *image =
        XGetImage (display, DefaultRootWindow (display), x, y, 1, 1, AllPlanes, ZPixmap);

    seen = XGetPixel (image, 0, 0);
    XDestroyImage (image);
    g_usleep (20 * G_TIME_SPAN_MILLISECOND);
  }
}

/* Does what a window manager does for the close button. */
static inline void
close_window (Display *display)
{
  Window root, parent, *windows;
  guint n_windows;

  XQueryTree (display, DefaultRootWindow (display), &root, &parent, &windows, &n_windows);
  g_assert_cmpuint (n_windows, ==, 1);

  XEvent event = { .xclient = { .type = ClientMessage,
                       .window = windows[0],
                       .message_type = XInternAtom (display, "WM_PROTOCOLS", False),
                       .format = 32,
                       .data.l = { XInternAtom (display, "WM_DELETE_WINDOW", False) } } };
  XSendEvent (display, windows[0], False, NoEventMask, &event);
  XSync (display, False);
  XFree (windows);
}
