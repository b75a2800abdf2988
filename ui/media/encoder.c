#include "ui/media/encoder.h"

#include "ui/common/console.h"
#include "ui/media/branch.h"
#include "ui/media/elements.h"
#include "ui/media/recipe.h"
#include "ui/media/tap.h"

/* An encoder that cannot keep up drops frames, rather than fall further behind than this. */
#define BACKLOG (100 * GST_MSECOND)
/* Hardware has hung if it answers none of so many seconds' frames. */
#define PATIENCE 3
#define CHECK_INTERVAL_MS 500

/* Atomic. It belongs to the pipeline, whose threads may outlive the encoder. */
typedef struct {
  gint n_unanswered, n_since_key_frame;
} Progress;

typedef struct {
  QmEncoding encoding;
  QmOutlet *raw;
  QmOutlet *encoded; /* which owns the encoder */

  const QmRecipe *recipe;
  QmBranch *branch;
  QmTap *tap;

  /* Only hardware is watched. */
  guint timer;
  Progress *progress;
} Encoder;

static gboolean start (Encoder *self, GError **error);

static void
count_raw (GstSample *sample, gpointer progress)
{
  g_atomic_int_inc (&((Progress *) progress)->n_unanswered);
}

static GstPadProbeReturn
count_encoded (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Progress *progress = data;

  g_atomic_int_set (&progress->n_unanswered, 0);
  if (GST_BUFFER_FLAG_IS_SET (info->data, GST_BUFFER_FLAG_DELTA_UNIT))
    g_atomic_int_inc (&progress->n_since_key_frame);
  else
    g_atomic_int_set (&progress->n_since_key_frame, 0);
  return GST_PAD_PROBE_OK;
}

static void
stop (Encoder *self)
{
  g_clear_handle_id (&self->timer, g_source_remove);
  qm_outlet_unsubscribe (self->raw, count_raw, g_steal_pointer (&self->progress));
  g_clear_pointer (&self->tap, qm_tap_free);
  g_clear_pointer (&self->branch, qm_branch_free);
}

static void
take_next_recipe (Encoder *self, const gchar *reason)
{
  const QmRecipe *failed = self->recipe;

  self->recipe = qm_recipe_choose (&self->encoding, failed);
  qm_console_say ("The hardware encoder %s has failed at %dx%d, so %s takes over: %s",
      failed->element, self->encoding.width, self->encoding.height, self->recipe->element, reason);
}

static void
fail (Encoder *self, const gchar *reason)
{
  g_autoptr (GError) error = NULL;

  if (self->recipe->is_hardware) {
    stop (self);
    take_next_recipe (self, reason);
    if (start (self, &error))
      return;
    reason = error->message;
  }
  qm_console_say ("The video encoder has failed: %s", reason);
}

static void
on_message (GstMessage *message, gpointer self)
{
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    fail (self, error->message);
  }
}

static gboolean
check_hardware (gpointer data)
{
  Encoder *self = data;

  if (g_atomic_int_get (&self->progress->n_unanswered) > PATIENCE * self->encoding.rate)
    fail (self, "It gives no frames.");
  else if (g_atomic_int_get (&self->progress->n_since_key_frame) > 2 * QM_KEY_FRAME_DISTANCE)
    fail (self, "It gives no key frames.");
  return G_SOURCE_CONTINUE;
}

static void
watch_hardware (Encoder *self, GstPad *output)
{
  qm_console_say ("Encoding %dx%d in hardware, with %s", self->encoding.width,
      self->encoding.height, self->recipe->element);
  self->progress = g_new0 (Progress, 1);
  gst_pad_add_probe (output, GST_PAD_PROBE_TYPE_BUFFER, count_encoded, self->progress, g_free);
  qm_outlet_subscribe (self->raw, count_raw, self->progress);
  self->timer = g_timeout_add (CHECK_INTERVAL_MS, check_hardware, self);
}

/* Passes over hardware whose chain cannot be made. */
static GstElement *
build (Encoder *self, GError **error)
{
  for (;;) {
    g_autoptr (GError) cause = NULL;
    g_autofree gchar *chain = self->recipe->describe (&self->encoding);
    GstElement *pipeline = qm_elements_parse (self->recipe->is_hardware ? &cause : error,
        "appsrc name=in ! %s ! fakesink name=out sync=false async=false enable-last-sample=false",
        chain);

    if (!cause)
      return pipeline;
    take_next_recipe (self, "It does not offer the format or the settings that are needed.");
  }
}

static gboolean
start (Encoder *self, GError **error)
{
  GstElement *pipeline = build (self, error);

  if (!pipeline)
    return FALSE;

  self->branch = qm_branch_new (pipeline, on_message, self);
  self->tap = qm_tap_new (qm_branch_get_child (self->branch, "in"), BACKLOG);
  if (self->recipe->prepare)
    self->recipe->prepare (qm_branch_get_child (self->branch, "encoder"));

  g_autoptr (GstPad) end =
      gst_element_get_static_pad (qm_branch_get_child (self->branch, "out"), "sink");
  g_autoptr (GstPad) source = gst_pad_get_peer (end);

  if (self->recipe->is_hardware)
    watch_hardware (self, source);
  qm_outlet_set_pad (self->encoded, source);
  qm_tap_set_outlet (self->tap, self->raw);
  qm_branch_play (self->branch);
  return TRUE;
}

static void
encoder_free (gpointer data)
{
  Encoder *self = data;

  stop (self);
  g_object_unref (self->raw);
  g_free (self);
}

QmOutlet *
qm_video_encoder_new (QmOutlet *raw, const QmEncoding *encoding, GError **error)
{
  g_autoptr (QmOutlet) encoded = qm_outlet_new (NULL);
  Encoder *self = g_new (Encoder, 1);

  *self = (Encoder){ *encoding, g_object_ref (raw), encoded, qm_recipe_choose (encoding, NULL) };
  qm_outlet_set_maker (encoded, self, encoder_free);
  return start (self, error) ? g_steal_pointer (&encoded) : NULL;
}
