#include "plugins/speaker/player.h"

#include <errno.h>

#include "hw/alsa/pcm-device.h"
#include "mixer/audio/samples.h"
#include "plugins/audiomix/gstquadaudioconvert.h"
#include "plugins/common/lock.h"
#include "plugins/speaker/backlog.h"

#define GST_CAT_DEFAULT gst_quad_speaker_debug

#define PERIOD (G_TIME_SPAN_SECOND / QM_AUDIO_BLOCKS_PER_SECOND)
#define CARD_BUFFER (6 * PERIOD)
#define FIRST_RETRY (250 * G_TIME_SPAN_MILLISECOND)
#define SLOWEST_RETRY (2 * G_TIME_SPAN_SECOND)
#define OPENING_PATIENCE (500 * G_TIME_SPAN_MILLISECOND)
#define STOPPING_PATIENCE G_TIME_SPAN_SECOND
/* A device with no clock, such as "null", is held to this speed. No real one is as fast. */
#define TOP_SPEED 1.004

typedef enum {
  STATE_UNKNOWN,
  STATE_CONNECTED,
  STATE_LOST,
} State;

struct GstQuadPlayer {
  GstElement *owner;
  const GstQuadPlayerHooks *hooks;
  gchar *device;
  GThread *thread;
  State state; /* the thread's */

  GMutex lock; /* never held around the device or a hook */
  GCond changed;
  gint stopping;           /* atomic, and set under the lock */
  gboolean finished;       /* guarded by the lock */
  gboolean tried;          /* likewise */
  GstQuadBacklog *backlog; /* likewise; NULL while nothing plays */
  GstClockTime card_delay; /* likewise */
};

/* An open device. */
typedef struct {
  QmPcm *pcm;
  GstAudioInfo info; /* of the samples */
  GstCaps *caps;
  guint frames; /* in a block */
  gfloat *samples;
  GstQuadAudioConvert *convert;
  gpointer converted;
} Card;

static void
card_clear (Card *card)
{
  g_clear_pointer (&card->pcm, qm_pcm_close);
  g_clear_pointer (&card->convert, gst_quad_audio_convert_free);
  gst_clear_caps (&card->caps);
  g_free (card->samples);
  g_free (card->converted);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Card, card_clear)

static gint
card_open (Card *card, const gchar *device)
{
  gint result = qm_pcm_open (&card->pcm, device, QM_PCM_PLAYBACK, PERIOD, CARD_BUFFER);

  if (result < 0)
    return result;

  const QmPcmFormat *format = qm_pcm_get_format (card->pcm);
  GstAudioInfo native;

  gst_audio_info_set_format (
      &native, gst_audio_format_from_string (format->sample), format->rate, format->channels, NULL);
  gst_audio_info_set_format (
      &card->info, GST_AUDIO_FORMAT_F32, format->rate, MIN (format->channels, 2), NULL);
  card->caps = gst_audio_info_to_caps (&card->info);
  card->frames = format->rate / QM_AUDIO_BLOCKS_PER_SECOND;
  card->samples = g_malloc0_n (card->frames, card->info.bpf);
  card->converted = g_malloc_n (card->frames, native.bpf);
  card->convert = gst_quad_audio_convert_new (&card->info, &native);
  return card->convert ? 0 : -EINVAL;
}

static void
set_state (GstQuadPlayer *self, State state, const gchar *reason)
{
  if (state != self->state && !g_atomic_int_get (&self->stopping))
    self->hooks->changed (self->owner, self->device, reason);
  self->state = state;
}

static void
sleep_until (GstQuadPlayer *self, gint64 time)
{
  QM_HOLD_MUTEX (&self->lock);

  while (!self->stopping && g_get_monotonic_time () < time)
    g_cond_wait_until (&self->changed, &self->lock, time);
}

static void
set_backlog (GstQuadPlayer *self, GstQuadBacklog *backlog)
{
  QM_HOLD_MUTEX (&self->lock);

  g_clear_pointer (&self->backlog, gst_quad_backlog_free);
  self->backlog = backlog;
  self->tried = TRUE;
  g_cond_broadcast (&self->changed);
}

static gint
write_block (GstQuadPlayer *self, Card *card, gfloat *samples)
{
  gst_quad_audio_convert_run (
      card->convert, samples ? (gpointer[]){ samples } : NULL, card->frames, card->converted);
  return qm_pcm_transfer (card->pcm, card->converted, card->frames, &self->stopping);
}

static gint
play_block (GstQuadPlayer *self, Card *card)
{
  g_mutex_lock (&self->lock);
  gst_quad_backlog_read (self->backlog, card->samples, g_get_monotonic_time ());
  g_mutex_unlock (&self->lock);

  gint result = write_block (self, card, card->samples);

  if (result < 0)
    return result;

  gsize ahead = MAX (qm_pcm_get_delay (card->pcm), card->frames) - card->frames;
  GstClockTime delay = GST_FRAMES_TO_CLOCK_TIME (ahead, card->info.rate);

  g_mutex_lock (&self->lock);
  self->card_delay = delay;
  g_mutex_unlock (&self->lock);
  self->hooks->played (self->owner, card->samples, card->frames, card->caps, delay);
  return 0;
}

/* From an empty device until it fails or runs dry. Each run has a new backlog, so that the time
 * lost in an underrun does not stay as delay. */
static gint
play (GstQuadPlayer *self, Card *card)
{
  gsize buffer_blocks = qm_pcm_get_format (card->pcm)->buffer_frames / card->frames;
  gdouble least_block_time = G_TIME_SPAN_SECOND / TOP_SPEED * card->frames / card->info.rate;
  gint64 start = g_get_monotonic_time ();
  gint result = 0;

  set_backlog (self, gst_quad_backlog_new (&card->info, card->frames));
  for (gsize i = 0; i < buffer_blocks && result >= 0; i++)
    result = write_block (self, card, NULL);

  for (gint64 n = 0; result >= 0; n++) {
    sleep_until (self, start + (gint64) (n * least_block_time) - CARD_BUFFER);
    result = play_block (self, card);
    /* Until now it may only have been filling up. */
    if (result >= 0 && n == (gint64) buffer_blocks)
      set_state (self, STATE_CONNECTED, NULL);
  }
  return result;
}

/* Returns why it is over. */
static gchar *
use_card (GstQuadPlayer *self)
{
  g_auto (Card) card = { NULL };
  gint result = card_open (&card, self->device);

  if (result < 0)
    return g_strdup_printf ("The sound card cannot be opened: %s. %s", qm_pcm_strerror (result),
        result == -EBUSY ? "Another program or station is playing on it."
                         : "Check that it is plugged in, and its name in \"aplay -L\".");

  while ((result = play (self, &card)) == -EPIPE)
    GST_INFO_OBJECT (self->owner, "Underrun");
  return g_strdup_printf ("The sound card has stopped: %s.", qm_pcm_strerror (result));
}

static void
clear (gpointer data)
{
  GstQuadPlayer *self = data;

  gst_object_unref (self->owner);
  g_free (self->device);
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->changed);
}

static gpointer
run (gpointer data)
{
  GstQuadPlayer *self = data;
  GTimeSpan pause = FIRST_RETRY;

  while (!g_atomic_int_get (&self->stopping)) {
    g_autofree gchar *reason = use_card (self);

    set_backlog (self, NULL);
    if (g_atomic_int_get (&self->stopping))
      break;
    GST_INFO_OBJECT (self->owner, "%s", reason);
    pause = self->state == STATE_LOST ? MIN (2 * pause, SLOWEST_RETRY) : FIRST_RETRY;
    set_state (self, STATE_LOST, reason);
    sleep_until (self, g_get_monotonic_time () + pause);
  }

  g_mutex_lock (&self->lock);
  self->finished = TRUE;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  g_atomic_rc_box_release_full (self, clear);
  return NULL;
}

GstQuadPlayer *
gst_quad_player_new (GstElement *owner, const GstQuadPlayerHooks *hooks, const gchar *device)
{
  GstQuadPlayer *self = g_atomic_rc_box_new0 (GstQuadPlayer);

  self->owner = gst_object_ref (owner);
  self->hooks = hooks;
  self->device = g_strdup (device);
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  self->thread = g_thread_new ("quadspeaker", run, g_atomic_rc_box_acquire (self));
  return self;
}

static gboolean
stop (GstQuadPlayer *self)
{
  gint64 deadline = g_get_monotonic_time () + STOPPING_PATIENCE;
  QM_HOLD_MUTEX (&self->lock);

  g_atomic_int_set (&self->stopping, TRUE);
  g_cond_broadcast (&self->changed);
  while (!self->finished && g_cond_wait_until (&self->changed, &self->lock, deadline))
    continue;
  return self->finished;
}

void
gst_quad_player_free (GstQuadPlayer *self)
{
  if (stop (self))
    g_thread_join (self->thread);
  else
    g_thread_unref (self->thread);
  g_atomic_rc_box_release_full (self, clear);
}

void
gst_quad_player_await_device (GstQuadPlayer *self)
{
  gint64 deadline = g_get_monotonic_time () + OPENING_PATIENCE;
  QM_HOLD_MUTEX (&self->lock);

  while (!self->tried && g_cond_wait_until (&self->changed, &self->lock, deadline))
    continue;
}

void
gst_quad_player_write (
    GstQuadPlayer *self, GstBuffer *buffer, const GstAudioInfo *info, const GstSegment *segment)
{
  QM_HOLD_MUTEX (&self->lock);

  if (self->backlog)
    gst_quad_backlog_write (self->backlog, buffer, info, segment, g_get_monotonic_time ());
}

GstClockTime
gst_quad_player_get_remaining (GstQuadPlayer *self)
{
  QM_HOLD_MUTEX (&self->lock);

  if (!self->backlog)
    return 0;
  return self->card_delay +
      (gst_quad_backlog_get_length (self->backlog) + 2 * PERIOD) * GST_USECOND;
}
