#include "ui/room/archive/archivist.h"

#include <time.h>
#include <unistd.h>

#include "ui/still/codecs.h"

#define ROUND G_TIME_SPAN_SECOND
#define TRIAL_INTERVAL (2 * G_TIME_SPAN_SECOND)
#define STALL (20 * G_TIME_SPAN_SECOND)
#define MAX_WAITING_JOBS 256
#define MAX_WAITING_BYTES (64 << 20)
#define THUMBNAIL_SIDE 320
/* A still up to this wide is its own thumbnail. */
#define SMALL_WIDTH 640

typedef enum {
  ADD_STILL,
  BEGIN_CLIP,
  FINISH_CLIP
} Task;

/* The archivist's thread has it until it is done. */
struct _QmJob {
  Task task;
  QmEntry entry;
  GstSample *frame;
  int descriptor;
  gint is_done; /* atomic */
};

struct _QmArchivist {
  gchar *folder, *room_path;
  QmCatalogue *catalogue;
  guint n_users;  /* the main thread's */
  QmStore *store; /* the archivist's thread's; NULL while it cannot be opened */
  gint n_moves;   /* atomic */

  GMutex lock; /* guards the rest, and is never held over any I/O */
  GCond woken;
  GQueue jobs;
  gsize waiting_bytes;
  QmLimits limits;
  gboolean has_loaded, is_stopping;
  gint64 busy_since; /* 0 at rest */

  gchar *fault;
  gboolean is_fault_known;
  QmEntry suspect; /* without a camera if there is none */
  gint64 trial_due;
};

static gint n_threads; /* atomic */

static QmMoment
now (void)
{
  struct timespec boot;

  /* This one also counts the time spent in suspend. */
  clock_gettime (CLOCK_BOOTTIME, &boot);
  return (QmMoment){ g_get_real_time () / 1000,
    boot.tv_sec * G_GINT64_CONSTANT (1000) + boot.tv_nsec / 1000000 };
}

void
qm_archivist_blame (QmArchivist *self, const QmEntry *entry, const gchar *reason)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (!self->fault) {
    self->is_fault_known = FALSE;
    self->trial_due = g_get_monotonic_time () + TRIAL_INTERVAL;
  }
  g_free (self->fault);
  self->fault = g_utf8_make_valid (reason, -1);
  self->suspect = entry ? *entry : (QmEntry){ 0 };
}

static void
open_store (QmArchivist *self)
{
  g_autoptr (GError) error = NULL;

  self->store = qm_store_open (self->folder, self->room_path, self->catalogue, now (), &error);
  if (!self->store || !qm_store_check (self->store, NULL, &error))
    qm_archivist_blame (self, NULL, error->message);
}

static gboolean
is_trial_due (QmArchivist *self, QmEntry *suspect)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (!self->fault || !self->is_fault_known || g_get_monotonic_time () < self->trial_due)
    return FALSE;
  self->trial_due = g_get_monotonic_time () + TRIAL_INTERVAL;
  *suspect = self->suspect;
  return TRUE;
}

static void
try_to_recover (QmArchivist *self)
{
  QmEntry suspect;

  if (!is_trial_due (self, &suspect))
    return;
  if (!self->store)
    open_store (self);
  if (self->store && qm_store_check (self->store, suspect.camera ? &suspect : NULL, NULL)) {
    G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

    g_clear_pointer (&self->fault, g_free);
  }
}

static gboolean
is_small (GstSample *frame)
{
  gint width = 0;

  gst_structure_get_int (gst_caps_get_structure (gst_sample_get_caps (frame), 0), "width", &width);
  return width <= SMALL_WIDTH;
}

static void
do_job (QmArchivist *self, QmJob *job)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GBytes) picture =
      job->task == ADD_STILL ? qm_sample_to_jpeg (job->frame, 0, 0, &error) : NULL;
  g_autoptr (GBytes) thumbnail = job->task == BEGIN_CLIP || (picture && !is_small (job->frame))
      ? qm_sample_to_jpeg (job->frame, THUMBNAIL_SIDE, THUMBNAIL_SIDE, NULL)
      : NULL;

  if (job->task == BEGIN_CLIP)
    job->descriptor = qm_store_begin_clip (self->store, &job->entry, thumbnail, now (), &error);
  else if (job->task == FINISH_CLIP)
    qm_store_finish (self->store, &job->entry, &error);
  else if (picture)
    qm_store_add_still (self->store, &job->entry, picture, thumbnail, now (), &error);
  if (error)
    qm_archivist_blame (self, &job->entry, error->message);
}

static gboolean
tidy (QmArchivist *self, const QmLimits *limits)
{
  g_autoptr (GError) error = NULL;
  QmEntry culprit;
  gboolean has_more = qm_store_tidy (self->store, limits, now (), &culprit, &error);

  if (error)
    qm_archivist_blame (self, &culprit, error->message);
  return has_more;
}

/* Returns whether there is more to do without a job. */
static gboolean
take_turn (QmArchivist *self, QmJob *job, const QmLimits *limits)
{
  if (self->store && !qm_store_is_in_place (self->store)) {
    g_atomic_int_inc (&self->n_moves);
    g_clear_pointer (&self->store, qm_store_close);
    open_store (self);
  }
  try_to_recover (self);
  if (job) {
    if (self->store)
      do_job (self, job);
    g_clear_pointer (&job->frame, gst_sample_unref);
    g_atomic_int_set (&job->is_done, TRUE);
    qm_job_unref (job);
  }
  return self->store && tidy (self, limits);
}

static gsize
weight_of (const QmJob *job)
{
  return job->frame ? gst_buffer_get_size (gst_sample_get_buffer (job->frame)) : 0;
}

/* Gives a job or none. FALSE when it is time to end. */
static gboolean
await_turn (QmArchivist *self, gboolean at_once, QmJob **job, QmLimits *limits)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->has_loaded = TRUE;
  self->busy_since = 0;
  if (!at_once && !self->is_stopping && self->jobs.length == 0)
    g_cond_wait_until (&self->woken, &self->lock, g_get_monotonic_time () + ROUND);
  self->busy_since = g_get_monotonic_time ();
  *limits = self->limits;
  *job = g_queue_pop_head (&self->jobs);
  if (*job)
    self->waiting_bytes -= weight_of (*job);
  return *job || !self->is_stopping;
}

static gpointer
work (gpointer data)
{
  QmArchivist *self = data;
  QmLimits limits;
  QmJob *job;

  open_store (self);
  for (gboolean has_more = TRUE; await_turn (self, has_more, &job, &limits);)
    has_more = take_turn (self, job, &limits);

  g_clear_pointer (&self->store, qm_store_close);
  qm_catalogue_free (self->catalogue);
  g_cond_clear (&self->woken);
  g_mutex_clear (&self->lock);
  g_free (self->fault);
  g_free (self->room_path);
  g_free (self->folder);
  g_free (self);
  g_atomic_int_add (&n_threads, -1);
  return NULL;
}

QmArchivist *
qm_archivist_new (const gchar *folder, const gchar *room_path)
{
  QmArchivist *self = g_new (QmArchivist, 1);

  *self = (QmArchivist){ g_strdup (folder), g_strdup (room_path), qm_catalogue_new (), .n_users = 1,
    .busy_since = g_get_monotonic_time () };
  g_mutex_init (&self->lock);
  g_cond_init (&self->woken);
  g_atomic_int_inc (&n_threads);
  g_thread_unref (g_thread_new ("archive", work, self));
  return self;
}

QmArchivist *
qm_archivist_ref (QmArchivist *self)
{
  self->n_users++;
  return self;
}

void
qm_archivist_unref (QmArchivist *self)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->is_stopping = --self->n_users == 0;
  g_cond_signal (&self->woken);
}

gboolean
qm_archivists_have_ended (void)
{
  return g_atomic_int_get (&n_threads) == 0;
}

void
qm_archivist_set_limits (QmArchivist *self, const QmLimits *limits)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->limits = *limits;
  g_cond_signal (&self->woken);
}

const gchar *
qm_archivist_get_folder (QmArchivist *self)
{
  return self->folder;
}

QmCatalogue *
qm_archivist_get_catalogue (QmArchivist *self)
{
  return self->catalogue;
}

gint
qm_archivist_count_moves (QmArchivist *self)
{
  return g_atomic_int_get (&self->n_moves);
}

QmArchivistState
qm_archivist_get_state (QmArchivist *self, gchar **reason)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (!self->fault && self->busy_since && g_get_monotonic_time () - self->busy_since > STALL)
    self->fault = g_strdup ("the archive's disk has stalled, or is too slow");
  if (self->fault && reason) {
    *reason = g_strdup (self->fault);
    self->is_fault_known = TRUE;
  }
  if (self->fault)
    return QM_ARCHIVIST_FAULT;
  return self->has_loaded ? QM_ARCHIVIST_READY : QM_ARCHIVIST_LOADING;
}

static QmJob *
submit (QmArchivist *self, Task task, const QmEntry *entry, GstSample *frame)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  QmJob *job = g_atomic_rc_box_new (QmJob);

  *job = (QmJob){ task, *entry, frame ? gst_sample_ref (frame) : NULL, .descriptor = -1 };
  if (task != ADD_STILL ||
      (self->jobs.length < MAX_WAITING_JOBS && self->waiting_bytes < MAX_WAITING_BYTES)) {
    self->waiting_bytes += weight_of (job);
    g_queue_push_tail (&self->jobs, g_atomic_rc_box_acquire (job));
    g_cond_signal (&self->woken);
  }
  return job;
}

void
qm_archivist_add_still (QmArchivist *self, const QmEntry *draft, GstSample *frame)
{
  qm_job_unref (submit (self, ADD_STILL, draft, frame));
}

QmJob *
qm_archivist_begin_clip (QmArchivist *self, const QmEntry *draft, GstSample *frame)
{
  return submit (self, BEGIN_CLIP, draft, frame);
}

QmJob *
qm_archivist_finish_clip (QmArchivist *self, const QmEntry *entry)
{
  return submit (self, FINISH_CLIP, entry, NULL);
}

gboolean
qm_job_take_result (QmJob *job, QmEntry *entry, int *descriptor)
{
  if (!g_atomic_int_get (&job->is_done))
    return FALSE;
  *entry = job->entry;
  *descriptor = g_steal_fd (&job->descriptor);
  return TRUE;
}

static void
job_clear (gpointer data)
{
  QmJob *job = data;

  g_clear_pointer (&job->frame, gst_sample_unref);
  if (job->descriptor >= 0)
    close (job->descriptor);
}

void
qm_job_unref (QmJob *job)
{
  g_atomic_rc_box_release_full (job, job_clear);
}
