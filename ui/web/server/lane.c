#include "ui/web/server/lane.h"

#include "ui/web/server/reply.h"

typedef struct {
  SoupServerMessage *message;
  const gchar *type;
  QmLaneFunc make;
  gpointer data;
  GDestroyNotify destroy;
  GBytes *body;
  GError *error;
} Question;

static void
work (gpointer data)
{
  Question *question = data;

  question->body = question->make (question->data, &question->error);
}

static void
answer (gpointer data)
{
  g_autofree Question *question = data;
  g_autoptr (GError) error = question->error;
  g_autoptr (GBytes) body = question->body;

  if (body)
    qm_reply_bytes (question->message, SOUP_STATUS_OK, question->type, body);
  else
    qm_reply_failure (question->message, error);
  qm_reply_resume (question->message);
  question->destroy (question->data);
  g_object_unref (question->message);
}

void
qm_lane_answer (QmLane *lane, SoupServerMessage *message, const gchar *type, QmLaneFunc make,
    gpointer data, GDestroyNotify destroy)
{
  if (qm_chores_count (&lane->chores) == QM_LANE_MAX_WAITING) {
    qm_reply_error (message, SOUP_STATUS_SERVICE_UNAVAILABLE,
        "%d requests for %s are waiting, which is the limit", QM_LANE_MAX_WAITING, lane->subject);
    destroy (data);
    return;
  }

  Question *question = g_new (Question, 1);

  *question = (Question){ qm_reply_defer (message), type, make, data, destroy };
  qm_chore_start (&lane->chores, QM_CHORE_IN_TURN, work, answer, question);
}
