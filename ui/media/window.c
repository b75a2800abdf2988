#include "ui/media/window.h"

#include "ui/media/elements.h"

#define VIDEO_CHAIN "queue max-size-buffers=3 max-size-bytes=0 max-size-time=0 ! videoconvertscale"
#define AUDIO_CHAIN                                                                                \
  "queue ! audioconvert ! audioresample ! errorignore ignore-notlinked=false convert-to=ok"

/* The automatic sinks will not do: they fall back to a fake one, or take over the console. */
static const gchar *const screens[] = { "xvimagesink", "ximagesink", "waylandsink", NULL };
static const gchar *const speakers[] = { "pulsesink", "alsasink", NULL };

struct _QmWindow {
  GstBin parent;

  /* Set before the pipeline starts. */
  GstElement *screen;
  GstElement *speaker;
};

G_DEFINE_FINAL_TYPE (QmWindow, qm_window, GST_TYPE_BIN)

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
    g_prefix_error (&error, "carrying on without sound: ");
    return gst_message_new_warning (GST_OBJECT (self), error, NULL);
  }
  return NULL;
}

static void
qm_window_handle_message (GstBin *bin, GstMessage *message)
{
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    GstMessage *softer = soften_error (QM_WINDOW (bin), message);

    if (softer)
      gst_message_take (&message, softer);
  }
  GST_BIN_CLASS (qm_window_parent_class)->handle_message (bin, message);
}

static void
qm_window_class_init (QmWindowClass *klass)
{
  GST_BIN_CLASS (klass)->handle_message = qm_window_handle_message;
}

static void
qm_window_init (QmWindow *self)
{
}

/* The first of @factories whose device opens, or NULL. */
static const gchar *
find_working_sink (const gchar *const *factories)
{
  for (; *factories; factories++) {
    g_autoptr (GstElement) sink = gst_element_factory_make (*factories, NULL);

    if (sink && gst_element_set_state (sink, GST_STATE_READY) == GST_STATE_CHANGE_SUCCESS) {
      gst_element_set_state (sink, GST_STATE_NULL);
      return *factories;
    }
  }
  return NULL;
}

static const gchar *
find_screen (void)
{
  return g_getenv ("DISPLAY") || g_getenv ("WAYLAND_DISPLAY") ? find_working_sink (screens) : NULL;
}

gboolean
qm_window_has_display (void)
{
  return find_screen () != NULL;
}

static gboolean
lead_to (QmWindow *self, GstElement *sink, const gchar *pad_name, const gchar *description,
    GError **error)
{
  GstElement *chain = qm_elements_add_chain (GST_BIN (self), description, error);

  if (!chain)
    return FALSE;
  gst_element_link (chain, sink);
  qm_elements_expose_sink (GST_BIN (self), pad_name, chain);
  return TRUE;
}

GstElement *
qm_window_add (GstBin *bin, gboolean want_sound, GError **error)
{
  g_autoptr (QmWindow) self = gst_object_ref_sink (g_object_new (QM_TYPE_WINDOW, NULL));
  const gchar *screen = find_screen ();
  const gchar *speaker = want_sound ? find_working_sink (speakers) : NULL;

  if (!screen) {
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND, "there is no display");
    return NULL;
  }
  self->screen = qm_elements_add (GST_BIN (self), screen, NULL);
  if (!lead_to (self, self->screen, "video", VIDEO_CHAIN, error))
    return NULL;

  if (speaker) {
    self->speaker = qm_elements_add (GST_BIN (self), speaker, NULL);
    /* The picture must not depend on a card that can be unplugged. */
    g_object_set (self->speaker, "provide-clock", FALSE, "async", FALSE, NULL);
    if (!lead_to (self, self->speaker, "audio", AUDIO_CHAIN, error))
      return NULL;
  }
  gst_bin_add (bin, GST_ELEMENT (self));
  return GST_ELEMENT (self);
}
