#include "hw/alsa/pcm-device.h"

#include "hw/alsa/quiet.h"

/* How soon a device that has gone quiet notices that it is cancelled, in milliseconds. */
#define WAIT_SLICE 50
#define MAX_STANDSTILL (2 * G_TIME_SPAN_SECOND)
/* In a row, with no sound between them. A sound server that has gone gives them for ever. */
#define MAX_XRUNS 3
#define HARDWARE_PREFIX "hw:"

struct QmPcm {
  snd_pcm_t *handle;
  QmPcmDirection direction;
  QmPcmFormat format;
  gboolean running;
  guint xruns;
};

static const struct {
  snd_pcm_format_t alsa;
  const gchar *name;
} samples[] = {
  { SND_PCM_FORMAT_S16_LE, "S16LE" },
  { SND_PCM_FORMAT_S32_LE, "S32LE" },
  { SND_PCM_FORMAT_S24_3LE, "S24LE" },
  { SND_PCM_FORMAT_S24_LE, "S24_32LE" },
  { SND_PCM_FORMAT_FLOAT_LE, "F32LE" },
  { SND_PCM_FORMAT_S16_BE, "S16BE" },
  { SND_PCM_FORMAT_S32_BE, "S32BE" },
  { SND_PCM_FORMAT_S24_3BE, "S24BE" },
  { SND_PCM_FORMAT_U8, "U8" },
};

static gint
configure (QmPcm *pcm, guint period, guint buffer)
{
  snd_pcm_hw_params_t *params = g_malloc0 (snd_pcm_hw_params_sizeof ());
  snd_pcm_t *handle = pcm->handle;
  guint rate = 48000, channels = 2, sample = 0;
  snd_pcm_uframes_t buffer_frames = 0;
  gint result = snd_pcm_hw_params_any (handle, params);

  if (result >= 0)
    result = snd_pcm_hw_params_set_access (handle, params, SND_PCM_ACCESS_RW_INTERLEAVED);
  while (sample + 1 < G_N_ELEMENTS (samples) &&
      snd_pcm_hw_params_test_format (handle, params, samples[sample].alsa) < 0)
    sample++;
  if (result >= 0)
    result = snd_pcm_hw_params_set_format (handle, params, samples[sample].alsa);
  if (result >= 0)
    result = snd_pcm_hw_params_set_channels_near (handle, params, &channels);
  if (result >= 0)
    result = snd_pcm_hw_params_set_rate_near (handle, params, &rate, NULL);
  if (result >= 0)
    result = snd_pcm_hw_params_set_period_time_near (handle, params, &period, NULL);
  if (result >= 0)
    result = snd_pcm_hw_params_set_buffer_time_near (handle, params, &buffer, NULL);
  if (result >= 0)
    result = channels > QM_PCM_MAX_CHANNELS ? -EINVAL : snd_pcm_hw_params (handle, params);
  if (result >= 0)
    result = snd_pcm_hw_params_get_buffer_size (params, &buffer_frames);

  g_free (params);
  pcm->format = (QmPcmFormat){ samples[sample].name, rate, channels, buffer_frames };
  return result;
}

/* The plugin of alsa-lib that converts for a card which suits none of our formats. */
static const gchar *
find_adapter (snd_pcm_t *handle)
{
  snd_pcm_hw_params_t *params = g_malloc0 (snd_pcm_hw_params_sizeof ());
  /* A Raspberry Pi's HDMI takes only these, and "plughw" cannot make them. */
  gboolean takes_subframes = snd_pcm_hw_params_any (handle, params) >= 0 &&
      snd_pcm_hw_params_test_format (handle, params, SND_PCM_FORMAT_IEC958_SUBFRAME_LE) == 0;

  g_free (params);
  return takes_subframes ? "hdmi:" : "plughw:";
}

/* Sets @adapter if the device opens, but cannot be configured. */
static gint
try_open (QmPcm **pcm, const gchar *device, QmPcmDirection direction, GTimeSpan period,
    GTimeSpan buffer, const gchar **adapter)
{
  snd_pcm_t *handle;
  gint result = snd_pcm_open (&handle, device,
      direction == QM_PCM_CAPTURE ? SND_PCM_STREAM_CAPTURE : SND_PCM_STREAM_PLAYBACK,
      SND_PCM_NONBLOCK);

  if (result < 0)
    return result;

  g_autoptr (QmPcm) opened = g_memdup2 (&(QmPcm){ handle, direction }, sizeof (QmPcm));

  result = configure (opened, period, buffer);
  if (result >= 0)
    *pcm = g_steal_pointer (&opened);
  else if (result == -EINVAL)
    *adapter = find_adapter (handle);
  return result;
}

gint
qm_pcm_open (
    QmPcm **pcm, const gchar *device, QmPcmDirection direction, GTimeSpan period, GTimeSpan buffer)
{
  QM_ALSA_BE_QUIET;
  const gchar *adapter = NULL;
  gint result = try_open (pcm, device, direction, period, buffer, &adapter);

  if (!adapter || !g_str_has_prefix (device, HARDWARE_PREFIX))
    return result;

  g_autofree gchar *adapted = g_strconcat (adapter, device + strlen (HARDWARE_PREFIX), NULL);

  return try_open (pcm, adapted, direction, period, buffer, &adapter);
}

void
qm_pcm_close (QmPcm *pcm)
{
  QM_ALSA_BE_QUIET;

  snd_pcm_close (pcm->handle);
  g_free (pcm);
}

const QmPcmFormat *
qm_pcm_get_format (const QmPcm *pcm)
{
  return &pcm->format;
}

/* Playback starts by itself, with its first frames. */
static gint
start (QmPcm *pcm)
{
  gint result = snd_pcm_prepare (pcm->handle);

  if (result >= 0 && pcm->direction == QM_PCM_CAPTURE)
    result = snd_pcm_start (pcm->handle);
  pcm->running = result >= 0;
  return result;
}

static snd_pcm_sframes_t
transfer_some (QmPcm *pcm, guint8 *frames, gsize n_frames)
{
  snd_pcm_sframes_t result = pcm->direction == QM_PCM_CAPTURE
      ? snd_pcm_readi (pcm->handle, frames, n_frames)
      : snd_pcm_writei (pcm->handle, frames, n_frames);

  /* What a suspended card held is stale, so it is prepared again rather than resumed. */
  if (result == -EPIPE || result == -ESTRPIPE) {
    pcm->running = FALSE;
    return pcm->xruns++ < MAX_XRUNS ? -EPIPE : -EIO;
  }
  if (result > 0)
    pcm->xruns = 0;
  return result == -EAGAIN || result == -EINTR ? 0 : result;
}

gint
qm_pcm_transfer (QmPcm *pcm, gpointer frames, gsize n_frames, const gint *cancelled)
{
  QM_ALSA_BE_QUIET;
  snd_pcm_sframes_t result = pcm->running ? 0 : start (pcm);
  gint64 deadline = g_get_monotonic_time () + MAX_STANDSTILL;

  for (gsize done = 0; result >= 0 && done < n_frames; done += result) {
    if (g_atomic_int_get (cancelled))
      return -ECANCELED;

    result = transfer_some (
        pcm, (guint8 *) frames + snd_pcm_frames_to_bytes (pcm->handle, done), n_frames - done);
    if (result == 0 && g_get_monotonic_time () > deadline)
      return -ETIMEDOUT;
    /* If this fails, so will the next transfer. */
    if (result == 0)
      snd_pcm_wait (pcm->handle, WAIT_SLICE);
  }
  return MIN (result, 0);
}

gsize
qm_pcm_get_delay (QmPcm *pcm)
{
  QM_ALSA_BE_QUIET;
  snd_pcm_sframes_t frames = 0;

  if (pcm->direction == QM_PCM_CAPTURE)
    frames = snd_pcm_avail (pcm->handle);
  else if (snd_pcm_delay (pcm->handle, &frames) < 0)
    return 0;
  return MAX (frames, 0);
}

const gchar *
qm_pcm_strerror (gint result)
{
  return snd_strerror (result);
}
