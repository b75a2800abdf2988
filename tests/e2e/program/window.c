/* The window, on a virtual X server. */

#include <X11/Xlib.h>
#include <X11/Xutil.h>
#include <signal.h>

#include "tests/helpers/desk.h"

typedef struct {
  GSubprocess *server;
  Display *display;
} Desktop;

static Desktop
desktop_start (Desk *desk)
{
  GSubprocess *server = g_subprocess_launcher_spawn (desk->launcher, NULL, "Xvfb", "-displayfd",
      "1", "-nolisten", "tcp", "-screen", "0", "640x360x24", NULL);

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

static void
desktop_stop (Desktop *desktop)
{
  XCloseDisplay (desktop->display);
  g_subprocess_send_signal (desktop->server, SIGTERM);
  g_subprocess_wait (desktop->server, NULL, NULL);
  g_object_unref (desktop->server);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Desktop, desktop_stop)

/* With no window manager, the window is at the top left of the screen. */
static void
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
static void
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

static void
test_it_shows_the_quad_and_closing_is_a_clean_finish (Desk *desk)
{
  g_auto (Desktop) desktop = desktop_start (desk);

  desk_make_clip (desk, "a.mkv", RED, 440, 2);
  desk_make_clip (desk, "b.mkv", BLUE, 0, 2);
  desk_start (desk, "mix a.mkv b.mkv --loop --size 320x180");
  await_color (desktop.display, 80, 45, RED);
  await_color (desktop.display, 240, 45, BLUE);
  close_window (desktop.display);
  desk_finish (desk, 0);
  assert_said (desk, "without sound");
  g_assert_cmpint (desk_size (desk, "quadmeet-mix.mp4"), ==, -1);
}

static void
test_the_demo_is_heard_on_the_sound_card (Desk *desk)
{
  G_GNUC_UNUSED g_auto (Desktop) desktop = desktop_start (desk);

  desk_write (desk, "alsa.conf",
      "pcm.default { type file file card.wav format wav slave.pcm { type null } }");
  desk_run (desk, 0, "demo --size 320x180 --duration 1");
  g_assert_null (strstr (desk->said->str, "without sound"));
  g_assert_cmpint (desk_size (desk, "card.wav"), >, 1000);
}

static void
test_a_failing_sound_card_stops_nothing (Desk *desk)
{
  G_GNUC_UNUSED g_auto (Desktop) desktop = desktop_start (desk);

  /* This card opens, and fails when it is given a format. */
  desk_write (desk, "alsa.conf",
      "pcm.default { type plug slave { pcm { type null } rate 8000 } rate_converter missing }");
  desk_run (desk, 0, "demo --size 320x180 --duration 2.6");
  assert_said (desk, "carrying on without sound");
  assert_said (desk, "Front desk joins");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/window/it-shows-the-quad-and-closing-is-a-clean-finish",
      test_it_shows_the_quad_and_closing_is_a_clean_finish);
  desk_add_test (
      "/window/the-demo-is-heard-on-the-sound-card", test_the_demo_is_heard_on_the_sound_card);
  desk_add_test (
      "/window/a-failing-sound-card-stops-nothing", test_a_failing_sound_card_stops_nothing);
  return g_test_run ();
}
