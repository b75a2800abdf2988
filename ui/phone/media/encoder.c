#include "ui/phone/media/encoder.h"

#include "ui/media/elements.h"
#include "ui/phone/media/coder.h"

#define MAX_QUEUED_MS 200
#define MAX_WORKERS 4
/* A worker that has been woken waits this long for the rest of the meeting's block. */
#define GATHERING_TIME G_TIME_SPAN_MILLISECOND

/* The workers hold a reference while it is their turn. The locks are never held together. */
struct _QmCallEncoder {
  QmSender *sender;
  guint clock_rate, max_queued;
  const QmMediaCallbacks *callbacks;
  gpointer data;

  GMutex queue_lock; /* guards these two */
  GQueue queue;
  gboolean has_turn;

  GMutex coder_lock; /* held while encoding */
  QmCoder *coder;    /* guarded by it; NULL once freed */
};

static GAsyncQueue *turns; /* of encoders; it and its workers last from the first call on */

static void
clear (gpointer data)
{
  QmCallEncoder *encoder = data;

  g_queue_clear_full (&encoder->queue, (GDestroyNotify) gst_buffer_unref);
  g_mutex_clear (&encoder->queue_lock);
  g_mutex_clear (&encoder->coder_lock);
}

static void
take_turn (QmCallEncoder *encoder)
{
  g_mutex_lock (&encoder->queue_lock);
  g_autoptr (GstBuffer) sound = g_queue_pop_head (&encoder->queue);
  g_mutex_unlock (&encoder->queue_lock);

  g_mutex_lock (&encoder->coder_lock);
  if (encoder->coder)
    qm_coder_push (encoder->coder, g_steal_pointer (&sound));
  g_mutex_unlock (&encoder->coder_lock);

  g_mutex_lock (&encoder->queue_lock);
  gboolean has_more = encoder->has_turn = encoder->queue.length > 0;
  g_mutex_unlock (&encoder->queue_lock);

  if (has_more)
    g_async_queue_push (turns, encoder);
  else
    g_atomic_rc_box_release_full (encoder, clear);
}

G_GNUC_NORETURN static gpointer
work (gpointer unused)
{
  for (;;) {
    QmCallEncoder *encoder = g_async_queue_pop (turns);

    g_usleep (GATHERING_TIME);
    for (; encoder; encoder = g_async_queue_try_pop (turns))
      take_turn (encoder);
  }
}

static void
start_workers (void)
{
  turns = g_async_queue_new ();
  for (guint i = 0; i < MIN (g_get_num_processors (), MAX_WORKERS); i++)
    g_thread_unref (g_thread_new ("call-encoder", work, NULL));
}

void
qm_call_encoder_push (QmCallEncoder *encoder, GstBuffer *sound)
{
  g_mutex_lock (&encoder->queue_lock);
  gboolean needs_turn = !encoder->has_turn;

  encoder->has_turn = TRUE;
  g_queue_push_tail (&encoder->queue, sound);
  if (encoder->queue.length > encoder->max_queued)
    gst_buffer_unref (g_queue_pop_head (&encoder->queue));
  g_mutex_unlock (&encoder->queue_lock);

  if (needs_turn)
    g_async_queue_push (turns, g_atomic_rc_box_acquire (encoder));
}

static void
send_packet (GstBuffer *packet, gpointer data)
{
  QmCallEncoder *encoder = data;

  qm_sender_send (encoder->sender, packet, encoder->clock_rate);
}

static void
on_message (GstMessage *message, gpointer data)
{
  QmCallEncoder *encoder = data;
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    encoder->callbacks->lost (error->message, encoder->data);
  }
}

QmCallEncoder *
qm_call_encoder_new (const QmStream *stream, QmSender *sender, const QmMediaCallbacks *callbacks,
    gpointer data, GError **error)
{
  const QmPayloadFacts *facts = &qm_payloads[stream->codec];
  GstElement *pipeline = qm_elements_parse (error,
      "audioresample quality=3 sinc-filter-mode=full ! audio/x-raw,rate=%u ! %s pt=%u "
      "timestamp-offset=0 min-ptime=%u000000 max-ptime=%u000000",
      facts->sample_rate, facts->encoder, stream->send_type, stream->ptime, stream->ptime);

  if (!pipeline)
    return NULL;

  QmCallEncoder *encoder = g_atomic_rc_box_new (QmCallEncoder);
  g_autoptr (GstCaps) caps = gst_caps_from_string (QM_RETURN_CAPS);
  g_autoptr (GstElement) framer = gst_bin_get_by_name (GST_BIN (pipeline), "encoder");

  if (framer)
    g_object_set (framer, "frame-size", stream->ptime, NULL);
  if (!turns)
    start_workers ();
  *encoder =
      (QmCallEncoder){ sender, facts->clock_rate, MAX_QUEUED_MS / stream->ptime, callbacks, data };
  g_mutex_init (&encoder->queue_lock);
  g_mutex_init (&encoder->coder_lock);
  encoder->coder = qm_coder_new (pipeline, caps, send_packet, on_message, encoder);
  return encoder;
}

void
qm_call_encoder_free (QmCallEncoder *encoder)
{
  g_mutex_lock (&encoder->coder_lock);
  g_clear_pointer (&encoder->coder, qm_coder_free);
  g_mutex_unlock (&encoder->coder_lock);
  g_atomic_rc_box_release_full (encoder, clear);
}
