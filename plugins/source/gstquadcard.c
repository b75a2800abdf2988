#include "plugins/source/gstquadcard.h"

#include <alsa/asoundlib.h>
#include <gst/audio/audio.h>

#include "plugins/source/types.h"

#define GST_CAT_DEFAULT gst_quad_src_debug

#define PERIOD (GST_QUAD_AUDIO_LATENCY / 2)
/* How long this thread may be kept from running before sound is lost. */
#define CARD_BUFFER (500 * GST_MSECOND)
/* How soon a card that has gone quiet notices that it is to stop, in milliseconds. */
#define WAIT_SLICE 50
/* In a row, with no sound between them. */
#define MAX_OVERRUNS 3

struct _GstQuadCard {
  GstPushSrc parent;
  gchar *device;
  gint unlocked; /* atomic */

  /* Set while stopped, and then the streaming thread's. */
  snd_pcm_t *pcm;
  GstAudioInfo info;
  gboolean restarted;
};

G_DEFINE_FINAL_TYPE (GstQuadCard, gst_quad_card, GST_TYPE_PUSH_SRC)

static const struct {
  snd_pcm_format_t alsa;
  GstAudioFormat gst;
} formats[] = {
  { SND_PCM_FORMAT_S16_LE, GST_AUDIO_FORMAT_S16LE },
  { SND_PCM_FORMAT_S32_LE, GST_AUDIO_FORMAT_S32LE },
  { SND_PCM_FORMAT_S24_3LE, GST_AUDIO_FORMAT_S24LE },
  { SND_PCM_FORMAT_S24_LE, GST_AUDIO_FORMAT_S24_32LE },
  { SND_PCM_FORMAT_FLOAT_LE, GST_AUDIO_FORMAT_F32LE },
  { SND_PCM_FORMAT_S16_BE, GST_AUDIO_FORMAT_S16BE },
  { SND_PCM_FORMAT_U8, GST_AUDIO_FORMAT_U8 },
};

/* Like alsa-lib, these return a negative errno on failure. */

static gint
configure (GstQuadCard *self, snd_pcm_hw_params_t *params)
{
  guint period = GST_TIME_AS_USECONDS (PERIOD), buffer = GST_TIME_AS_USECONDS (CARD_BUFFER);
  guint rate = 48000, channels = 2, format = 0;
  snd_pcm_t *pcm = self->pcm;
  gint result = snd_pcm_hw_params_any (pcm, params);

  if (result >= 0)
    result = snd_pcm_hw_params_set_access (pcm, params, SND_PCM_ACCESS_RW_INTERLEAVED);
  while (format + 1 < G_N_ELEMENTS (formats) &&
      snd_pcm_hw_params_test_format (pcm, params, formats[format].alsa) < 0)
    format++;
  if (result >= 0)
    result = snd_pcm_hw_params_set_format (pcm, params, formats[format].alsa);
  if (result >= 0)
    result = snd_pcm_hw_params_set_channels_near (pcm, params, &channels);
  if (result >= 0)
    result = snd_pcm_hw_params_set_rate_near (pcm, params, &rate, NULL);
  if (result >= 0)
    result = snd_pcm_hw_params_set_period_time_near (pcm, params, &period, NULL);
  if (result >= 0)
    result = snd_pcm_hw_params_set_buffer_time_near (pcm, params, &buffer, NULL);
  if (result < 0 || channels > G_N_ELEMENTS (self->info.position))
    return result < 0 ? result : -EINVAL;

  gst_audio_info_set_format (&self->info, formats[format].gst, rate, channels, NULL);
  return snd_pcm_hw_params (pcm, params);
}

static gint
open_pcm (GstQuadCard *self)
{
  snd_pcm_hw_params_t *params = g_malloc0 (snd_pcm_hw_params_sizeof ());
  gint result = snd_pcm_open (&self->pcm, self->device, SND_PCM_STREAM_CAPTURE, SND_PCM_NONBLOCK);

  if (result < 0)
    self->pcm = NULL;
  else if ((result = configure (self, params)) < 0)
    g_clear_pointer (&self->pcm, snd_pcm_close);
  g_free (params);
  return result;
}

static gint
restart (GstQuadCard *self)
{
  gint result = snd_pcm_prepare (self->pcm);

  self->restarted = TRUE;
  return result < 0 ? result : snd_pcm_start (self->pcm);
}

static gint
read_frames (GstQuadCard *self, guint8 *data, gsize n_frames)
{
  guint overruns = 0;

  for (gsize done = 0; done < n_frames;) {
    if (g_atomic_int_get (&self->unlocked))
      return -ECANCELED;

    snd_pcm_sframes_t result =
        snd_pcm_readi (self->pcm, data + done * self->info.bpf, n_frames - done);
    if (result > 0) {
      done += result;
    } else if (result == 0 || result == -EAGAIN || result == -EINTR) {
      /* If this fails, so will the next read. */
      snd_pcm_wait (self->pcm, WAIT_SLICE);
    } else if ((result == -EPIPE || result == -ESTRPIPE) && overruns++ < MAX_OVERRUNS) {
      GST_INFO_OBJECT (self, "Overrun");
      done = 0;
      if ((result = restart (self)) < 0)
        return result;
    } else {
      return result;
    }
  }
  return 0;
}

static void
post_error (GstQuadCard *self, const gchar *what, gint result)
{
  gst_element_message_full (GST_ELEMENT (self), GST_MESSAGE_ERROR, GST_RESOURCE_ERROR,
      result == -EBUSY ? GST_RESOURCE_ERROR_BUSY : GST_RESOURCE_ERROR_READ,
      g_strdup_printf ("%s: %s", what, snd_strerror (result)), NULL, __FILE__, G_STRFUNC, __LINE__);
}

static GstFlowReturn
gst_quad_card_create (GstPushSrc *source, GstBuffer **out)
{
  GstQuadCard *self = GST_QUAD_CARD (source);
  gint rate = self->info.rate;
  gsize n_frames = GST_CLOCK_TIME_TO_FRAMES (PERIOD, rate);
  guint8 *data = g_malloc (n_frames * self->info.bpf);
  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped (data, n_frames * self->info.bpf);
  gint result = snd_pcm_state (self->pcm) == SND_PCM_STATE_PREPARED ? restart (self) : 0;

  if (result >= 0)
    result = read_frames (self, data, n_frames);
  if (result == -ECANCELED)
    return GST_FLOW_FLUSHING;
  if (result < 0) {
    post_error (self, "The sound card has stopped", result);
    return GST_FLOW_ERROR;
  }

  /* Counting what still waits in the card keeps the times right when this thread runs late. */
  snd_pcm_sframes_t waiting = snd_pcm_avail (self->pcm);
  GstClockTime age = GST_FRAMES_TO_CLOCK_TIME (n_frames + MAX (waiting, 0), rate);
  GstClockTime now = gst_element_get_current_running_time (GST_ELEMENT (self));

  *out = g_steal_pointer (&buffer);
  GST_BUFFER_PTS (*out) = GST_CLOCK_TIME_IS_VALID (now) ? now - MIN (age, now) : 0;
  GST_BUFFER_DURATION (*out) = GST_FRAMES_TO_CLOCK_TIME (n_frames, rate);
  if (self->restarted)
    GST_BUFFER_FLAG_SET (*out, GST_BUFFER_FLAG_DISCONT);
  self->restarted = FALSE;
  return GST_FLOW_OK;
}

static void
ignore_error (const char *file, int line, const char *function, int error, const char *format,
    va_list arguments)
{
}

static gboolean
gst_quad_card_start (GstBaseSrc *source)
{
  GstQuadCard *self = GST_QUAD_CARD (source);

  /* alsa-lib would write to standard error at every attempt to open a missing card. */
  snd_local_error_handler_t handler = snd_lib_error_set_local (ignore_error);
  gint result = open_pcm (self);
  snd_lib_error_set_local (handler);

  if (result < 0)
    post_error (self, "The sound card cannot be opened", result);
  return result >= 0;
}

static gboolean
gst_quad_card_stop (GstBaseSrc *source)
{
  g_clear_pointer (&GST_QUAD_CARD (source)->pcm, snd_pcm_close);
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
