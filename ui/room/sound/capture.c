#include "ui/room/sound/capture.h"

#include <gio/gio.h>

#define RETRY_SECONDS 2

struct _QmCaptureCard {
  QmRoom *room;
  gchar *station, *device, *control;
  QmCapture wish;

  GCancellable *freed;
  gboolean busy, outdated; /* one job at a time, so that the last wish wins */
  gchar *fault;
  guint retry;
};

typedef struct {
  gchar *device, *control;
  QmCapture capture;
} Job;

static void apply (QmCaptureCard *card);

static void
job_free (gpointer data)
{
  Job *job = data;

  g_free (job->device);
  g_free (job->control);
  g_free (job);
}

static void
run_job (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  Job *job = data;
  GError *error = NULL;

  if (qm_controls_set_capture (job->device, job->control, &job->capture, &error))
    g_task_return_boolean (task, TRUE);
  else
    g_task_return_error (task, error);
}

static void
set_fault (QmCaptureCard *card, const gchar *reason)
{
  if (g_strcmp0 (reason, card->fault) == 0)
    return;
  g_free (card->fault);
  card->fault = g_strdup (reason);
  qm_room_report (card->room, "station", card->station, "capture", reason);
}

static void
announce (QmCaptureCard *card, const QmCapture *capture)
{
  GstStructure *event =
      gst_structure_new ("capture", "station", G_TYPE_STRING, card->station, NULL);

  if (capture->gain != QM_CAPTURE_UNSET)
    gst_structure_set (event, "gain", G_TYPE_INT, capture->gain, NULL);
  if (capture->muted != QM_CAPTURE_UNSET)
    gst_structure_set (event, "mute", G_TYPE_BOOLEAN, capture->muted, NULL);
  qm_room_announce (card->room, event);
}

static void
on_retry (gpointer data)
{
  QmCaptureCard *card = data;

  card->retry = 0;
  apply (card);
}

static void
on_job_done (GObject *source, GAsyncResult *result, gpointer data)
{
  g_autoptr (GError) error = NULL;
  const Job *job = g_task_get_task_data (G_TASK (result));
  QmCaptureCard *card = data;

  g_task_propagate_boolean (G_TASK (result), &error);
  if (g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    return;

  card->busy = FALSE;
  set_fault (card, error ? error->message : NULL);
  if (!error)
    announce (card, &job->capture);

  if (card->outdated)
    apply (card);
  else if (g_error_matches (error, QM_CONTROLS_ERROR, QM_CONTROLS_ERROR_DEVICE))
    card->retry = g_timeout_add_once (RETRY_SECONDS * 1000, on_retry, card);
}

static void
apply (QmCaptureCard *card)
{
  g_clear_handle_id (&card->retry, g_source_remove);
  card->outdated = card->busy;
  if (card->busy)
    return;

  g_autoptr (GTask) task = g_task_new (NULL, card->freed, on_job_done, card);
  Job job = { g_strdup (card->device), g_strdup (card->control), card->wish };

  card->busy = TRUE;
  g_task_set_task_data (task, g_memdup2 (&job, sizeof job), job_free);
  g_task_run_in_thread (task, run_job);
}

void
qm_capture_card_set (QmCaptureCard *card, QmCapture wish)
{
  if (wish.gain != QM_CAPTURE_UNSET)
    card->wish.gain = wish.gain;
  if (wish.muted != QM_CAPTURE_UNSET)
    card->wish.muted = wish.muted;
  qm_capture_card_restore (card);
}

void
qm_capture_card_restore (QmCaptureCard *card)
{
  if (card->wish.gain != QM_CAPTURE_UNSET || card->wish.muted != QM_CAPTURE_UNSET)
    apply (card);
}

QmCaptureCard *
qm_capture_card_new (QmRoom *room, const gchar *station, const gchar *device, const gchar *control)
{
  QmCaptureCard card = { room, g_strdup (station), g_strdup (device), g_strdup (control),
    { QM_CAPTURE_UNSET, QM_CAPTURE_UNSET }, g_cancellable_new () };

  return g_memdup2 (&card, sizeof card);
}

void
qm_capture_card_free (QmCaptureCard *card)
{
  g_cancellable_cancel (card->freed);
  g_object_unref (card->freed);
  g_clear_handle_id (&card->retry, g_source_remove);
  g_free (card->station);
  g_free (card->device);
  g_free (card->control);
  g_free (card->fault);
  g_free (card);
}
