#include "ui/web/server/lane.h"

#include "ui/web/server/reply.h"

typedef struct {
  QmLane *lane;
  SoupServerMessage *message;
  const gchar *type;
  QmLaneFunc make;
  gpointer data;
  GDestroyNotify destroy;
} Question;

static void
work (gpointer data, gpointer unused)
{
  g_autoptr (GTask) task = data;
  const Question *question = g_task_get_task_data (task);
  GError *error = NULL;
  GBytes *body = question->make (question->data, &error);

  if (body)
    g_task_return_pointer (task, body, (GDestroyNotify) g_bytes_unref);
  else
    g_task_return_error (task, error);
}

static void
on_made (GObject *source, GAsyncResult *result, gpointer data)
{
  g_autofree Question *question = data;
  g_autoptr (GError) error = NULL;
  g_autoptr (GBytes) body = g_task_propagate_pointer (G_TASK (result), &error);

  if (body)
    qm_reply_bytes (question->message, SOUP_STATUS_OK, question->type, body);
  else
    qm_reply_failure (question->message, error);
  qm_reply_resume (question->message);
  question->lane->n_waiting--;
  question->destroy (question->data);
  g_object_unref (question->message);
}

void
qm_lane_answer (QmLane *lane, SoupServerMessage *message, const gchar *type, QmLaneFunc make,
    gpointer data, GDestroyNotify destroy)
{
  if (lane->n_waiting == QM_LANE_MAX_WAITING) {
    qm_reply_error (message, SOUP_STATUS_SERVICE_UNAVAILABLE,
        "%d requests for %s are waiting, which is the limit", QM_LANE_MAX_WAITING, lane->subject);
    destroy (data);
    return;
  }

  Question *question = g_new (Question, 1);
  GTask *task = g_task_new (NULL, NULL, on_made, question);

  *question = (Question){ lane, qm_reply_defer (message), type, make, data, destroy };
  g_task_set_task_data (task, question, NULL);
  if (!lane->thread)
    lane->thread = g_thread_pool_new (work, NULL, 1, FALSE, NULL);
  lane->n_waiting++;
  g_thread_pool_push (lane->thread, task, NULL);
}
