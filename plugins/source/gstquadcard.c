#include "plugins/source/gstquadcard.h"

#include <errno.h>
#include <gst/audio/audio.h>

#include "hw/alsa/pcm-device.h"
#include "plugins/source/types.h"

#define GST_CAT_DEFAULT gst_quad_src_debug

#define PERIOD (GST_QUAD_AUDIO_LATENCY / 2)
/* How long this thread may be kept from running before sound is lost. */
#define CARD_BUFFER (500 * GST_MSECOND)

struct _GstQuadCard {
  GstPushSrc parent;
  gchar *device;
  gint unlocked; /* atomic */

  /* Set while stopped, and then the streaming thread's. */
  QmPcm *pcm;
  GstAudioInfo info;
  gboolean restarted;
};

G_DEFINE_FINAL_TYPE (GstQuadCard, gst_quad_card, GST_TYPE_PUSH_SRC)

static void
post_error (GstQuadCard *self, const gchar *what, gint result)
{
  gst_element_message_full (GST_ELEMENT (self), GST_MESSAGE_ERROR, GST_RESOURCE_ERROR,
      result == -EBUSY ? GST_RESOURCE_ERROR_BUSY : GST_RESOURCE_ERROR_READ,
      g_strdup_printf ("%s: %s", what, qm_pcm_strerror (result)), NULL, __FILE__, G_STRFUNC,
      __LINE__);
}

static GstFlowReturn
gst_quad_card_create (GstPushSrc *source, GstBuffer **out)
{
  GstQuadCard *self = GST_QUAD_CARD (source);
  gint rate = self->info.rate;
  gsize n_frames = GST_CLOCK_TIME_TO_FRAMES (PERIOD, rate);
  guint8 *data = g_malloc (n_frames * self->info.bpf);
  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped (data, n_frames * self->info.bpf);
  gint result;

  while ((result = qm_pcm_transfer (self->pcm, data, n_frames, &self->unlocked)) == -EPIPE) {
    GST_INFO_OBJECT (self, "Overrun");
    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_element (GST_OBJECT (self), gst_structure_new_empty ("quadsrc-overrun")));
    self->restarted = TRUE;
  }
  if (result == -ECANCELED)
    return GST_FLOW_FLUSHING;
  if (result < 0) {
    post_error (self, "The sound card has stopped", result);
    return GST_FLOW_ERROR;
  }

  /* Counting what still waits in the card keeps the times right when this thread runs late. */
  GstClockTime age = GST_FRAMES_TO_CLOCK_TIME (n_frames + qm_pcm_get_delay (self->pcm), rate);
  GstClockTime now = gst_element_get_current_running_time (GST_ELEMENT (self));

  *out = g_steal_pointer (&buffer);
  GST_BUFFER_PTS (*out) = GST_CLOCK_TIME_IS_VALID (now) ? now - MIN (age, now) : 0;
  GST_BUFFER_DURATION (*out) = GST_FRAMES_TO_CLOCK_TIME (n_frames, rate);
  if (self->restarted)
    GST_BUFFER_FLAG_SET (*out, GST_BUFFER_FLAG_DISCONT);
  self->restarted = FALSE;
  return GST_FLOW_OK;
}

static gboolean
gst_quad_card_start (GstBaseSrc *source)
{
  GstQuadCard *self = GST_QUAD_CARD (source);
  gint result = qm_pcm_open (&self->pcm, self->device, QM_PCM_CAPTURE,
      GST_TIME_AS_USECONDS (PERIOD), GST_TIME_AS_USECONDS (CARD_BUFFER));

  if (result < 0) {
    post_error (self, "The sound card cannot be opened", result);
    return FALSE;
  }

  const QmPcmFormat *format = qm_pcm_get_format (self->pcm);

  gst_audio_info_set_format (&self->info, gst_audio_format_from_string (format->sample),
      format->rate, format->channels, NULL);
  self->restarted = TRUE;
  return TRUE;
}

static gboolean
gst_quad_card_stop (GstBaseSrc *source)
{
  g_clear_pointer (&GST_QUAD_CARD (source)->pcm, qm_pcm_close);
  return TRUE;
}

static gboolean
gst_quad_card_negotiate (GstBaseSrc *source)
{
  g_autoptr (GstCaps) caps = gst_audio_info_to_caps (&GST_QUAD_CARD (source)->info);

  return gst_base_src_set_caps (source, caps);
}

static gboolean
gst_quad_card_unlock (GstBaseSrc *source)
{
  g_atomic_int_set (&GST_QUAD_CARD (source)->unlocked, TRUE);
  return TRUE;
}

static gboolean
gst_quad_card_unlock_stop (GstBaseSrc *source)
{
  g_atomic_int_set (&GST_QUAD_CARD (source)->unlocked, FALSE);
  return TRUE;
}

static void
gst_quad_card_finalize (GObject *object)
{
  g_free (GST_QUAD_CARD (object)->device);
  G_OBJECT_CLASS (gst_quad_card_parent_class)->finalize (object);
}

static void
gst_quad_card_class_init (GstQuadCardClass *klass)
{
  static GstStaticPadTemplate template =
      GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS ("audio/x-raw"));
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = gst_quad_card_finalize;
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &template);
  base_class->start = gst_quad_card_start;
  base_class->stop = gst_quad_card_stop;
  base_class->negotiate = gst_quad_card_negotiate;
  base_class->unlock = gst_quad_card_unlock;
  base_class->unlock_stop = gst_quad_card_unlock_stop;
  GST_PUSH_SRC_CLASS (klass)->create = gst_quad_card_create;
}

static void
gst_quad_card_init (GstQuadCard *self)
{
  gst_base_src_set_live (GST_BASE_SRC (self), TRUE);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}

GstElement *
gst_quad_card_new (const gchar *device)
{
  GstQuadCard *self = g_object_new (GST_TYPE_QUAD_CARD, NULL);

  self->device = g_strdup (device);
  return GST_ELEMENT (self);
}
