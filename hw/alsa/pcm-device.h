/* One direction of an ALSA device, in the format nearest to 48 kHz stereo S16 that it offers.
 * Like alsa-lib, functions return a negative errno on failure. */

#pragma once

#include <glib.h>

#define QM_PCM_MAX_CHANNELS 64

typedef enum {
  QM_PCM_PLAYBACK,
  QM_PCM_CAPTURE,
} QmPcmDirection;

typedef struct {
  const gchar *sample; /* such as "S16LE"; "S24LE" is packed, and "S24_32LE" is not */
  guint rate, channels;
  gsize buffer_frames;
} QmPcmFormat;

typedef struct QmPcm QmPcm;

/* The device gets the @period and @buffer nearest to those asked for. A "hw:" device that takes no
 * common interleaved format is opened through one of alsa-lib's converters. */
gint qm_pcm_open (
    QmPcm **pcm, const gchar *device, QmPcmDirection direction, GTimeSpan period, GTimeSpan buffer);
void qm_pcm_close (QmPcm *pcm);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmPcm, qm_pcm_close)

const QmPcmFormat *qm_pcm_get_format (const QmPcm *pcm);

/* Reads or writes all @n_frames, interleaved. Failures include:
 *
 *   -EPIPE      an overrun or underrun lost some sound; the next transfer starts afresh
 *   -ECANCELED  the atomic @cancelled was set
 *   -ETIMEDOUT  the device has stood still for two seconds */
gint qm_pcm_transfer (QmPcm *pcm, gpointer frames, gsize n_frames, const gint *cancelled);

/* The frames that are written but not yet heard, or captured but not yet read. */
gsize qm_pcm_get_delay (QmPcm *pcm);

const gchar *qm_pcm_strerror (gint result);
