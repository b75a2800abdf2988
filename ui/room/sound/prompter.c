#include "ui/room/sound/prompter.h"

#define FADE_FRAMES (QM_PROMPT_RATE / 200)

typedef struct {
  GBytes *sound;
  gsize next, end; /* in frames */
  gboolean fading;
  QmPromptDoneFunc on_done;
  gpointer data;
} Prompt;

/* Counted, as the probe and a pending notice may outlive the owner's hold. */
struct _QmPrompter {
  GstPad *pad;
  gulong probe;

  GMutex lock;
  GQueue waiting; /* guarded by the lock; the first is playing */
  GQueue done;    /* likewise; their owners have yet to be told */
};

static void
prompt_free (gpointer data)
{
  g_bytes_unref (((Prompt *) data)->sound);
  g_free (data);
}

static void
clear (gpointer data)
{
  QmPrompter *prompter = data;

  g_queue_clear_full (&prompter->waiting, prompt_free);
  g_queue_clear_full (&prompter->done, prompt_free);
  g_mutex_clear (&prompter->lock);
}

static void
release (gpointer prompter)
{
  g_atomic_rc_box_release_full (prompter, clear);
}

static gboolean
tell_done (gpointer data)
{
  QmPrompter *prompter = data;

  g_mutex_lock (&prompter->lock);
  Prompt *prompt = g_queue_pop_head (&prompter->done);
  g_mutex_unlock (&prompter->lock);

  if (prompt) {
    prompt->on_done (prompt->data);
    prompt_free (prompt);
  }
  return G_SOURCE_REMOVE;
}

static void
finish_first (QmPrompter *prompter)
{
  Prompt *prompt = g_queue_pop_head (&prompter->waiting);

  if (!prompt->on_done) {
    prompt_free (prompt);
    return;
  }
  g_queue_push_tail (&prompter->done, prompt);
  g_idle_add_full (G_PRIORITY_DEFAULT, tell_done, g_atomic_rc_box_acquire (prompter), release);
}

static void
mix (QmPrompter *prompter, gint16 *out, const gint16 *out_end)
{
  Prompt *prompt;

  while (out < out_end && (prompt = g_queue_peek_head (&prompter->waiting))) {
    const gint16 *sound = g_bytes_get_data (prompt->sound, NULL);

    for (; out < out_end && prompt->next < prompt->end; out++, prompt->next++) {
      gint gain = prompt->fading ? (gint) (prompt->end - prompt->next) : FADE_FRAMES;
      gint sum = *out + sound[prompt->next] * gain / FADE_FRAMES;

      *out = CLAMP (sum, G_MININT16, G_MAXINT16);
    }
    if (prompt->next == prompt->end)
      finish_first (prompter);
  }
}

static GstPadProbeReturn
on_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  QmPrompter *prompter = data;
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&prompter->lock);
  GstMapInfo map;

  if (g_queue_is_empty (&prompter->waiting))
    return GST_PAD_PROBE_OK;

  GstBuffer *buffer = info->data = gst_buffer_make_writable (info->data);

  if (gst_buffer_map (buffer, &map, GST_MAP_READWRITE)) {
    mix (prompter, (gint16 *) map.data, (gint16 *) map.data + map.size / sizeof (gint16));
    gst_buffer_unmap (buffer, &map);
    GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_GAP);
  }
  return GST_PAD_PROBE_OK;
}

QmPrompter *
qm_prompter_new (QmStation *station)
{
  QmPrompter *prompter = g_atomic_rc_box_new0 (QmPrompter);

  g_mutex_init (&prompter->lock);
  /* The inner side of the pad, since the outlet's probe is first on the outer one. */
  prompter->pad =
      GST_PAD (gst_proxy_pad_get_internal (GST_PROXY_PAD (qm_station_get_pad (station, "return"))));
  prompter->probe = gst_pad_add_probe (prompter->pad, GST_PAD_PROBE_TYPE_BUFFER, on_buffer,
      g_atomic_rc_box_acquire (prompter), release);
  return prompter;
}

void
qm_prompter_free (QmPrompter *prompter)
{
  qm_prompter_interrupt (prompter);
  gst_pad_remove_probe (prompter->pad, prompter->probe);
  gst_object_unref (prompter->pad);
  release (prompter);
}

gboolean
qm_prompter_queue (QmPrompter *prompter, GBytes *sound, QmPromptDoneFunc on_done, gpointer data)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&prompter->lock);

  if (prompter->waiting.length >= QM_PROMPTER_MAX_WAITING)
    return FALSE;

  Prompt prompt = { g_bytes_ref (sound), 0, g_bytes_get_size (sound) / sizeof (gint16), FALSE,
    on_done, data };

  g_queue_push_tail (&prompter->waiting, g_memdup2 (&prompt, sizeof prompt));
  return TRUE;
}

void
qm_prompter_interrupt (QmPrompter *prompter)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&prompter->lock);
  Prompt *first = g_queue_peek_head (&prompter->waiting);
  Prompt *playing = first && first->next > 0 ? g_queue_pop_head (&prompter->waiting) : NULL;

  g_queue_clear_full (&prompter->waiting, prompt_free);
  g_queue_clear_full (&prompter->done, prompt_free);
  if (playing) {
    playing->fading = playing->end - playing->next >= FADE_FRAMES || playing->fading;
    playing->end = MIN (playing->end, playing->next + FADE_FRAMES);
    playing->on_done = NULL;
    g_queue_push_head (&prompter->waiting, playing);
  }
}
