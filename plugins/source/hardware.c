#include "plugins/source/hardware.h"

#include "plugins/source/types.h"

/* When a camera stops, a working decoder may be left with the start of one more frame. */
#define MAX_UNANSWERED 1

struct _GstQuadDecoderWatch {
  gint n_unanswered; /* atomic: buffers that have gone in since one came out */
  gint has_answered; /* atomic */

  GMutex lock; /* guards the rest */
  GstElement *decoder;
  gboolean has_failed;
};

static gboolean
is_video_decoder (GstElementFactory *factory)
{
  return factory &&
      gst_element_factory_list_is_type (factory,
          GST_ELEMENT_FACTORY_TYPE_DECODER | GST_ELEMENT_FACTORY_TYPE_MEDIA_VIDEO |
              GST_ELEMENT_FACTORY_TYPE_MEDIA_IMAGE);
}

gboolean
gst_quad_is_hardware_decoder (GstElementFactory *factory)
{
  return is_video_decoder (factory) &&
      strstr (gst_element_factory_get_metadata (factory, GST_ELEMENT_METADATA_KLASS), "Hardware");
}

GstQuadDecoderWatch *
gst_quad_decoder_watch_new (void)
{
  GstQuadDecoderWatch *self = g_new0 (GstQuadDecoderWatch, 1);

  g_mutex_init (&self->lock);
  return self;
}

void
gst_quad_decoder_watch_free (GstQuadDecoderWatch *self)
{
  gst_clear_object (&self->decoder);
  g_mutex_clear (&self->lock);
  g_free (self);
}

static GstPadProbeReturn
count_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstQuadDecoderWatch *self = data;

  if (GST_PAD_IS_SINK (pad)) {
    g_atomic_int_inc (&self->n_unanswered);
  } else {
    g_atomic_int_set (&self->n_unanswered, 0);
    g_atomic_int_set (&self->has_answered, TRUE);
  }
  return GST_PAD_PROBE_OK;
}

static gboolean
watch_pad (GstElement *decoder, GstPad *pad, gpointer self)
{
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, count_buffer, self, NULL);
  return TRUE;
}

/* With the lock. Some decoders are bins. */
static gboolean
is_part_of_decoder (GstQuadDecoderWatch *self, gpointer object)
{
  return self->decoder && gst_object_has_as_ancestor (object, GST_OBJECT (self->decoder));
}

void
gst_quad_decoder_watch_add (GstQuadDecoderWatch *self, GstElement *element)
{
  GstElementFactory *factory = gst_element_get_factory (element);
  QM_HOLD_MUTEX (&self->lock);

  if (!is_video_decoder (factory) || is_part_of_decoder (self, element))
    return;

  /* decodebin tries one after another, and stays with the last. */
  gst_object_replace ((GstObject **) &self->decoder, GST_OBJECT (element));
  if (gst_quad_is_hardware_decoder (factory))
    gst_element_foreach_pad (element, watch_pad, self);
}

/* A decoder that refuses a new format says nothing, and leaves the error to whatever feeds it. */
static gboolean
is_about_format (GstMessage *error)
{
  const GstStructure *details = NULL;
  gint flow;

  gst_message_parse_error_details (error, &details);
  return details && gst_structure_get_int (details, "flow-return", &flow) &&
      flow == GST_FLOW_NOT_NEGOTIATED;
}

void
gst_quad_decoder_watch_hear (GstQuadDecoderWatch *self, GstMessage *error)
{
  QM_HOLD_MUTEX (&self->lock);

  self->has_failed |= is_part_of_decoder (self, GST_MESSAGE_SRC (error)) || is_about_format (error);
}

GstElementFactory *
gst_quad_decoder_watch_get_factory (GstQuadDecoderWatch *self)
{
  QM_HOLD_MUTEX (&self->lock);

  return self->decoder ? gst_element_get_factory (self->decoder) : NULL;
}

gboolean
gst_quad_decoder_watch_blames_hardware (GstQuadDecoderWatch *self)
{
  QM_HOLD_MUTEX (&self->lock);

  return self->decoder && gst_quad_is_hardware_decoder (gst_element_get_factory (self->decoder)) &&
      (self->has_failed || !g_atomic_int_get (&self->has_answered) ||
          g_atomic_int_get (&self->n_unanswered) > MAX_UNANSWERED);
}
