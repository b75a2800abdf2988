#include "ui/room/sound/cleaner.h"

#include <gst/audio/audio.h>

#include "mixer/audio/samples.h"
#include "mixer/dtmf/receiver.h"
#include "ui/room/sound/aligner.h"
#include "ui/room/sound/dsp.h"
#include "ui/room/sound/reference.h"

#define RATE QM_REFERENCE_RATE
#define BLOCK QM_DSP_BLOCK
/* In frames: the key receiver's look-ahead, within which the processor has to be done too. */
#define DELAY (3 * BLOCK)
#define HISTORY (DELAY + BLOCK)
#define CROSSFADE 48

/* Counted, as the probe and the speaker's signal may outlive the owner's hold. */
struct _QmCleaner {
  GstPad *pad;
  gulong probe;
  GstElement *speaker;
  gulong handler;
  gboolean suppresses_noise;

  GMutex lock;
  QmReference *reference; /* guarded by the lock */

  /* The microphone's thread. */
  QmAligner *aligner;
  QmDsp *dsp;
  QmDtmfReceiver *receiver;
  gint16 raw[HISTORY], clean[HISTORY]; /* rings, by the frame's number */
  guint64 frames;                      /* taken so far, from HISTORY */
  gboolean is_key;
  gint raw_share; /* out of CROSSFADE */
};

static void
clear (gpointer data)
{
  QmCleaner *cleaner = data;

  qm_reference_free (cleaner->reference);
  qm_aligner_free (cleaner->aligner);
  qm_dsp_free (cleaner->dsp);
  qm_dtmf_receiver_free (cleaner->receiver);
  g_mutex_clear (&cleaner->lock);
}

static void
release (gpointer cleaner)
{
  g_atomic_rc_box_release_full (cleaner, clear);
}

static void
release_from_closure (gpointer cleaner, GClosure *closure)
{
  release (cleaner);
}

static void
on_played (GstElement *speaker, GstSample *sample, QmCleaner *cleaner)
{
  g_mutex_lock (&cleaner->lock);
  qm_reference_write (cleaner->reference, sample);
  g_mutex_unlock (&cleaner->lock);
}

/* The block that has just been completed, at the running time @end. */
static void
clean_block (QmCleaner *cleaner, GstClockTime end)
{
  guint64 first = cleaner->frames - BLOCK;
  gint16 played[BLOCK], heard[BLOCK];

  g_mutex_lock (&cleaner->lock);
  qm_reference_read (
      cleaner->reference, end - MIN (end, GST_FRAMES_TO_CLOCK_TIME (BLOCK, RATE)), played, BLOCK);
  g_mutex_unlock (&cleaner->lock);

  memcpy (heard, cleaner->raw + first % HISTORY, sizeof heard);
  qm_aligner_process (cleaner->aligner, played, heard, BLOCK);
  qm_dsp_process (cleaner->dsp, played, heard);
  first -= qm_dsp_get_delay (cleaner->dsp);
  for (guint i = 0; i < BLOCK; i++)
    cleaner->clean[(first + i) % HISTORY] = heard[i];
}

static gint16
give_frame (QmCleaner *cleaner)
{
  guint at = (cleaner->frames++ - DELAY) % HISTORY;
  gint share = cleaner->raw_share + (cleaner->is_key ? 1 : -1);

  cleaner->raw_share = share = CLAMP (share, 0, CROSSFADE);
  return (cleaner->raw[at] * share + cleaner->clean[at] * (CROSSFADE - share)) / CROSSFADE;
}

/* Replaces @frames that end no later than the block does, in every channel alike. */
static void
exchange (QmCleaner *cleaner, gint16 *samples, guint frames, gint channels)
{
  gint16 *raw = cleaner->raw + cleaner->frames % HISTORY;
  gfloat mono[BLOCK];

  for (guint i = 0; i < frames; i++) {
    gint sum = 0;

    for (gint c = 0; c < channels; c++)
      sum += samples[i * channels + c];
    raw[i] = sum / channels;
  }
  qm_samples_from_s16 (mono, raw, frames);

  for (guint done = 0; done < frames;) {
    QmDtmfVerdict verdict;
    guint end =
        done + qm_dtmf_receiver_feed (cleaner->receiver, mono + done, frames - done, &verdict);

    for (; done < end; done++) {
      gint16 sample = give_frame (cleaner);

      for (gint c = 0; c < channels; c++)
        *samples++ = sample;
    }
    cleaner->is_key = verdict.muting;
  }
}

static gint
count_channels (GstPad *pad)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  gint channels = 1;

  if (caps)
    gst_structure_get_int (gst_caps_get_structure (caps, 0), "channels", &channels);
  return channels;
}

/* quadsrc's timestamps are running times. */
static GstPadProbeReturn
on_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  QmCleaner *cleaner = data;
  GstBuffer *buffer = info->data = gst_buffer_make_writable (info->data);
  gint channels = count_channels (pad);
  GstMapInfo map;

  if (!gst_buffer_map (buffer, &map, GST_MAP_READWRITE))
    return GST_PAD_PROBE_OK;

  for (gsize done = 0, total = map.size / sizeof (gint16) / channels; done < total;) {
    guint frames = MIN (total - done, BLOCK - cleaner->frames % BLOCK);

    exchange (cleaner, (gint16 *) map.data + done * channels, frames, channels);
    done += frames;
    if (cleaner->frames % BLOCK == 0)
      clean_block (cleaner, GST_BUFFER_PTS (buffer) + GST_FRAMES_TO_CLOCK_TIME (done, RATE));
  }
  gst_buffer_unmap (buffer, &map);
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_GAP);
  return GST_PAD_PROBE_OK;
}

QmCleaner *
qm_cleaner_new (GstPad *pad, GstElement *speaker, gboolean suppress_noise, GError **error)
{
  QmDsp *dsp = qm_dsp_new (speaker != NULL, suppress_noise, error);

  if (!dsp)
    return NULL;

  QmCleaner *cleaner = g_atomic_rc_box_new0 (QmCleaner);

  g_mutex_init (&cleaner->lock);
  cleaner->reference = qm_reference_new ();
  cleaner->aligner = qm_aligner_new (GST_CLOCK_TIME_TO_FRAMES (QM_REFERENCE_LEAD, RATE));
  cleaner->dsp = dsp;
  cleaner->suppresses_noise = suppress_noise;
  cleaner->receiver = qm_dtmf_receiver_new (RATE);
  cleaner->frames = HISTORY;
  if (speaker) {
    cleaner->speaker = gst_object_ref (speaker);
    cleaner->handler = g_signal_connect_data (speaker, "played", G_CALLBACK (on_played),
        g_atomic_rc_box_acquire (cleaner), release_from_closure, 0);
  }
  cleaner->pad = gst_object_ref (pad);
  cleaner->probe = gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_BUFFER, on_buffer, g_atomic_rc_box_acquire (cleaner), release);
  return cleaner;
}

void
qm_cleaner_free (QmCleaner *cleaner)
{
  if (cleaner->speaker) {
    g_signal_handler_disconnect (cleaner->speaker, cleaner->handler);
    gst_object_unref (cleaner->speaker);
  }
  gst_pad_remove_probe (cleaner->pad, cleaner->probe);
  gst_object_unref (cleaner->pad);
  release (cleaner);
}

gboolean
qm_cleaner_is (const QmCleaner *cleaner, GstPad *pad, GstElement *speaker, gboolean suppress_noise)
{
  return cleaner->pad == pad && cleaner->speaker == speaker &&
      cleaner->suppresses_noise == suppress_noise;
}
