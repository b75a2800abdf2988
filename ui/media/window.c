#include "ui/media/window.h"

#include <X11/Xlib.h>
#include <gio/gunixsocketaddress.h>

#include "ui/media/elements.h"

#define VIDEO_CHAIN "queue max-size-buffers=3 max-size-bytes=0 max-size-time=0 ! videoconvertscale"
#define AUDIO_CHAIN                                                                                \
  "queue ! audioconvert ! audioresample ! errorignore ignore-notlinked=true convert-to=ok"

/* The automatic sinks will not do: they fall back to a fake one, or take over the console. */
typedef struct {
  const gchar *factory;
  const gchar *variable; /* that the environment must have, or NULL */
} Candidate;

/* The best is last. */
static const Candidate screens[] = {
  { "waylandsink", "WAYLAND_DISPLAY" },
  { "ximagesink", "DISPLAY" },
  { "xvimagesink", "DISPLAY" },
  { NULL },
};
static const Candidate speakers[] = { { "alsasink" }, { "pulsesink" }, { NULL } };

struct _QmWindow {
  GstBin parent;

  /* Set before the pipeline starts. */
  GstElement *screen;
  GstElement *speaker;
  gboolean fills_x_screen;
  GSocket *compositor; /* an idle connection of our own, or NULL */

  gint speaker_failed; /* atomic */
};

G_DEFINE_FINAL_TYPE (QmWindow, qm_window, GST_TYPE_BIN)

/* A sound sink that has failed blocks for ever, and never prerolls or ends. */
static void
remove_speaker (GstElement *element, gpointer unused)
{
  QmWindow *self = QM_WINDOW (element);

  gst_element_set_locked_state (self->speaker, TRUE);
  gst_element_set_state (self->speaker, GST_STATE_NULL);
  gst_bin_remove (GST_BIN (self), self->speaker);
}

/* Whatever has become of the speaker, the meeting must go on sending. */
static GstFlowReturn
take_sound (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  gst_proxy_pad_chain_default (pad, parent, buffer);
  return GST_FLOW_OK;
}

/* What to post in place of an error that is no reason to fail, or NULL. */
static GstMessage *
soften_error (QmWindow *self, GstMessage *message)
{
  GstElement *source = GST_ELEMENT_CAST (GST_MESSAGE_SRC (message));
  g_autoptr (GError) error = NULL;

  gst_message_parse_error (message, &error, NULL);
  if (source == self->screen &&
      g_error_matches (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND))
    return gst_message_new_element (GST_OBJECT (self), gst_structure_new_empty (QM_WINDOW_CLOSED));

  if (source == self->speaker) {
    /* Of its errors, only the first is news. */
    if (!g_atomic_int_compare_and_exchange (&self->speaker_failed, FALSE, TRUE))
      return gst_message_new_info (GST_OBJECT (self), error, NULL);
    gst_element_call_async (GST_ELEMENT (self), remove_speaker, NULL, NULL);
    g_prefix_error (&error, "carrying on without sound: ");
    return gst_message_new_warning (GST_OBJECT (self), error, NULL);
  }
  return NULL;
}

/* X11's sinks cannot do this themselves. */
static void
fill_x_screen (Window window)
{
  Display *display = XOpenDisplay (NULL);

  if (!display)
    return;

  gint screen = DefaultScreen (display);
  XEvent wish = { .xclient = { .type = ClientMessage,
                      .window = window,
                      .message_type = XInternAtom (display, "_NET_WM_STATE", False),
                      .format = 32,
                      .data.l = { 1 /* add */,
                          (glong) XInternAtom (display, "_NET_WM_STATE_FULLSCREEN", False) } } };

  /* The first is for a kiosk with no window manager, the second for a desktop. */
  XMoveResizeWindow (
      display, window, 0, 0, DisplayWidth (display, screen), DisplayHeight (display, screen));
  XSendEvent (display, RootWindow (display, screen), False,
      SubstructureRedirectMask | SubstructureNotifyMask, &wish);
  XCloseDisplay (display);
}

static void
qm_window_handle_message (GstBin *bin, GstMessage *message)
{
  QmWindow *self = QM_WINDOW (bin);
  guint64 handle;

  if (self->fills_x_screen && gst_message_has_name (message, "have-window-handle") &&
      gst_structure_get_uint64 (gst_message_get_structure (message), "window-handle", &handle))
    fill_x_screen (handle);

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    GstMessage *softer = soften_error (self, message);

    if (softer)
      gst_message_take (&message, softer);
  }
  GST_BIN_CLASS (qm_window_parent_class)->handle_message (bin, message);
}

static void
qm_window_finalize (GObject *object)
{
  g_clear_object (&QM_WINDOW (object)->compositor);
  G_OBJECT_CLASS (qm_window_parent_class)->finalize (object);
}

static void
qm_window_class_init (QmWindowClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = qm_window_finalize;
  GST_BIN_CLASS (klass)->handle_message = qm_window_handle_message;
}

static void
qm_window_init (QmWindow *self)
{
}

static void
close_sink (GstElement *sink)
{
  gst_element_set_state (sink, GST_STATE_NULL);
  gst_object_unref (sink);
}

/* Adds the last of @candidates whose device opens, and leaves it open. Each is held until a better
 * one has opened, because an X server restarts when it loses its only client. */
static GstElement *
add_working_sink (QmWindow *self, const Candidate *candidates)
{
  GstElement *best = NULL;

  for (const Candidate *candidate = candidates; candidate->factory; candidate++) {
    gboolean possible = !candidate->variable || g_getenv (candidate->variable);
    GstElement *sink = possible ? gst_element_factory_make (candidate->factory, NULL) : NULL;

    if (sink && gst_element_set_state (sink, GST_STATE_READY) == GST_STATE_CHANGE_SUCCESS) {
      g_clear_pointer (&best, close_sink);
      best = g_steal_pointer (&sink);
    }
    g_clear_pointer (&sink, close_sink);
  }
  if (best)
    gst_bin_add (GST_BIN (self), best);
  return best;
}

static gboolean
lead_to (QmWindow *self, GstElement *sink, const gchar *pad_name, const gchar *description,
    GError **error)
{
  GstElement *chain = qm_elements_add_chain (GST_BIN (self), description, error);

  if (!chain) {
    gst_element_set_state (sink, GST_STATE_NULL);
    gst_bin_remove (GST_BIN (self), sink);
    return FALSE;
  }
  gst_element_link (chain, sink);
  qm_elements_expose_sink (GST_BIN (self), pad_name, chain);
  return TRUE;
}

static gboolean
is_made_of (QmWindow *self, const gchar *factory)
{
  return g_str_equal (GST_OBJECT_NAME (gst_element_get_factory (self->screen)), factory);
}

/* waylandsink goes on taking frames when its compositor has gone, and says nothing. */
static GSocket *
connect_to_compositor (void)
{
  g_autofree gchar *path =
      g_canonicalize_filename (g_getenv ("WAYLAND_DISPLAY"), g_get_user_runtime_dir ());
  g_autoptr (GSocketAddress) address = g_unix_socket_address_new (path);
  g_autoptr (GSocket) socket = g_socket_new (G_SOCKET_FAMILY_UNIX, G_SOCKET_TYPE_STREAM, 0, NULL);

  return socket && g_socket_connect (socket, address, NULL, NULL) ? g_steal_pointer (&socket)
                                                                  : NULL;
}

GstElement *
qm_window_add (GstBin *bin, GError **error)
{
  g_autoptr (QmWindow) self = gst_object_ref_sink (g_object_new (QM_TYPE_WINDOW, NULL));

  self->screen = add_working_sink (self, screens);
  if (!self->screen) {
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND, "there is no display");
    return NULL;
  }
  if (!lead_to (self, self->screen, "video", VIDEO_CHAIN, error))
    return NULL;
  if (is_made_of (self, "waylandsink"))
    self->compositor = connect_to_compositor ();
  gst_bin_add (bin, GST_ELEMENT (self));
  return GST_ELEMENT (self);
}

gboolean
qm_window_add_speaker (QmWindow *self, GError **error)
{
  self->speaker = add_working_sink (self, speakers);
  if (!self->speaker) {
    g_set_error (
        error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND, "there is no sound device");
    return FALSE;
  }
  /* The picture must not depend on a card that can be unplugged. */
  g_object_set (self->speaker, "provide-clock", FALSE, NULL);
  if (!lead_to (self, self->speaker, "audio", AUDIO_CHAIN, error))
    return FALSE;

  g_autoptr (GstPad) pad = gst_element_get_static_pad (GST_ELEMENT (self), "audio");
  gst_pad_set_chain_function (pad, take_sound);
  return TRUE;
}

gboolean
qm_window_has_lost_compositor (QmWindow *self)
{
  return self->compositor && g_socket_condition_check (self->compositor, G_IO_HUP) != 0;
}

const gchar *
qm_window_get_format (QmWindow *self)
{
  return is_made_of (self, "xvimagesink") ? "I420" : "BGRx";
}

void
qm_window_show_late_frames (QmWindow *self)
{
  g_object_set (self->screen, "max-lateness", (gint64) -1, "qos", FALSE, NULL);
}

void
qm_window_fill_screen (QmWindow *self, gint *width, gint *height)
{
  if (is_made_of (self, "waylandsink")) {
    /* GStreamer 1.22 logs a failed assertion here, but a later request leaves it out of place. */
    g_object_set (self->screen, "fullscreen", TRUE, NULL);
    return;
  }

  Display *display = XOpenDisplay (NULL);

  self->fills_x_screen = TRUE;
  if (display) {
    *width = GST_ROUND_DOWN_2 (DisplayWidth (display, DefaultScreen (display)));
    *height = GST_ROUND_DOWN_2 (DisplayHeight (display, DefaultScreen (display)));
    XCloseDisplay (display);
  }
}

/* Xlib exits if this returns, and the sinks' connections are not ours to configure. */
G_NORETURN static int
stall_thread (Display *display)
{
  for (;;)
    g_usleep (G_TIME_SPAN_HOUR);
}

/* Such as drawing in a window that someone has just destroyed. */
static int
ignore_x_error (Display *display, XErrorEvent *event)
{
  return 0;
}

void
qm_window_outlive_x_server (void)
{
  XSetIOErrorHandler (stall_thread);
  XSetErrorHandler (ignore_x_error);
}
