/* The outlets' threads only queue what they have. Ten times a second, the main thread deals it to
 * the current reel in order of time, so that one file ends exactly where the next begins. */

#include "ui/room/record/recorder.h"

#include <string.h>

#include "ui/common/wait.h"
#include "ui/media/recording.h"
#include "ui/media/switch.h"
#include "ui/room/record/reel.h"

#define TICK_MILLISECONDS 100
#define MAX_QUEUED 2000
/* How long either track waits for the other. */
#define MAX_SKEW GST_SECOND
#define FIRST_RETRY G_TIME_SPAN_SECOND
#define LAST_RETRY (10 * G_TIME_SPAN_SECOND)
/* Over a quota, files can be made but not written. So a recovery has to last this long. */
#define PROBATION (2 * GST_SECOND)
#define STOPPING_PATIENCE (5 * G_TIME_SPAN_SECOND)

typedef struct {
  QmSwitch *input; /* NULL once the recorder is finishing */

  GMutex lock; /* guards the rest */
  GQueue samples;
  gboolean in_step; /* nothing is missing since the last key frame */
  GstClockTime newest;
} Track;

typedef struct {
  QmReel *reel;
  gboolean announced;
} File;

struct _QmRecorder {
  gchar *path;
  GstClockTime max_length;
  const QmRecorderCallbacks *callbacks;
  gpointer data;

  Track video, sound;
  GQueue files;    /* that are not closed yet, oldest first */
  QmReel *current; /* of the last of them, or NULL after a failure */
  guint tick;

  gboolean failing;
  gint64 retry_time;
  GTimeSpan retry_delay;
};

static GList *finishing;

static GstClockTime
time_of (GstSample *sample)
{
  return GST_BUFFER_PTS (gst_sample_get_buffer (sample));
}

static gboolean
is_key (GstSample *sample)
{
  return !GST_BUFFER_FLAG_IS_SET (gst_sample_get_buffer (sample), GST_BUFFER_FLAG_DELTA_UNIT);
}

static void
queue_sample (GstSample *sample, gpointer data)
{
  Track *track = data;
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&track->lock);

  track->in_step = (track->in_step || is_key (sample)) && track->samples.length < MAX_QUEUED &&
      GST_CLOCK_TIME_IS_VALID (time_of (sample)) && time_of (sample) > track->newest;
  if (track->in_step) {
    track->newest = time_of (sample);
    g_queue_push_tail (&track->samples, gst_sample_ref (sample));
  }
}

static void
track_init (Track *track, QmOutlet *outlet)
{
  g_mutex_init (&track->lock);
  track->input = qm_switch_new (queue_sample, track);
  qm_switch_set_outlet (track->input, outlet);
}

static GstClockTime
track_get_newest (Track *track)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&track->lock);

  return track->newest;
}

static gboolean
track_is_in_step (Track *track)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&track->lock);

  return track->in_step;
}

/* The oldest sample, if it is from before @limit. */
static GstSample *
track_pop (Track *track, GstClockTime limit)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&track->lock);
  GstSample *oldest = g_queue_peek_head (&track->samples);

  return oldest && time_of (oldest) < limit ? g_queue_pop_head (&track->samples) : NULL;
}

static void
track_clear (Track *track)
{
  g_queue_clear_full (&track->samples, (GDestroyNotify) gst_sample_unref);
  g_mutex_clear (&track->lock);
}

static gchar *
fill_in_date (const gchar *path)
{
  g_autofree gchar *folder = g_path_get_dirname (path);
  g_autofree gchar *name = g_path_get_basename (path);
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  const gchar *ending = strrchr (name, '.');
  g_autofree gchar *stem = g_strndup (name, ending - name);
  g_autofree gchar *dated = strstr (stem, "%Y") && g_utf8_validate (stem, -1, NULL)
      ? g_date_time_format (now, stem)
      : NULL;

  return dated ? g_strconcat (folder, "/", g_strdelimit (dated, "/", '-'), ending, NULL)
               : g_strdup (path);
}

static void
begin_file (QmRecorder *self)
{
  g_autofree gchar *path = fill_in_date (self->path);

  self->current = qm_reel_new (path);
  g_queue_push_tail (&self->files, g_memdup2 (&(File){ self->current }, sizeof (File)));
}

static void
end_file (QmRecorder *self)
{
  g_clear_pointer (&self->current, qm_reel_end);
}

static void
file_free (gpointer file)
{
  qm_reel_free (((File *) file)->reel);
  g_free (file);
}

static void
deal_sound (QmRecorder *self, GstClockTime limit)
{
  GstSample *sound;

  while ((sound = track_pop (&self->sound, limit))) {
    if (self->current)
      qm_reel_add_sound (self->current, sound);
    gst_sample_unref (sound);
  }
}

static void
deal_frame (QmRecorder *self, GstSample *frame)
{
  gboolean suits = qm_reel_suits (self->current, frame, self->max_length);

  if (!suits && is_key (frame)) {
    end_file (self);
    begin_file (self);
  }
  if (is_key (frame) || qm_reel_get_length (self->current) > 0)
    qm_reel_add_frame (self->current, frame);
}

static void
deal_frames (QmRecorder *self, GstClockTime limit)
{
  GstSample *frame;

  while ((frame = track_pop (&self->video, limit))) {
    deal_sound (self, time_of (frame));
    if (self->current)
      deal_frame (self, frame);
    gst_sample_unref (frame);
  }
}

static void
deal (QmRecorder *self)
{
  GstClockTime video = track_get_newest (&self->video), sound = track_get_newest (&self->sound);
  GstClockTime overdue = MAX (MAX (video, sound), MAX_SKEW) - MAX_SKEW;

  deal_frames (self, MAX (sound, overdue));
  deal_sound (self, overdue);
  if (self->current &&
      (qm_reel_get_length (self->current) == 0 || !track_is_in_step (&self->video)))
    qm_switch_request_key_frame (self->video.input);
}

static void
note_failure (QmRecorder *self, File *file)
{
  gboolean is_news = !self->failing;

  if (file->reel == self->current) {
    end_file (self);
    self->retry_delay = is_news ? FIRST_RETRY : MIN (2 * self->retry_delay, LAST_RETRY);
    self->retry_time = g_get_monotonic_time () + self->retry_delay;
  }
  self->failing = TRUE;
  if (is_news && self->callbacks->failed)
    self->callbacks->failed (qm_reel_get_failure (file->reel), self->data);
}

/* FALSE once it is closed. */
static gboolean
look_after (QmRecorder *self, File *file)
{
  gboolean open = qm_reel_poll (file->reel);
  const gchar *path = qm_reel_get_path (file->reel, 0);
  GstClockTime length = qm_reel_get_length (file->reel);

  if (qm_reel_get_failure (file->reel)) {
    /* An earlier file's trouble is no reason to doubt the current one. */
    if (file->reel == self->current || !self->current)
      note_failure (self, file);
  } else if (path && length > (self->failing && open ? PROBATION : 0) && !file->announced) {
    file->announced = TRUE;
    self->failing = FALSE;
    if (self->callbacks->started)
      self->callbacks->started (path, self->data);
  }
  if (!open && file->announced && self->callbacks->finished)
    self->callbacks->finished (path, (gdouble) length / GST_SECOND, self->data);
  return open;
}

static void
recorder_free (gpointer data)
{
  QmRecorder *self = data;

  finishing = g_list_remove (finishing, self);
  g_source_remove (self->tick);
  g_queue_clear_full (&self->files, file_free);
  track_clear (&self->video);
  track_clear (&self->sound);
  if (self->callbacks->destroy)
    self->callbacks->destroy (self->data);
  g_free (self->path);
  g_free (self);
}

static gboolean
on_tick (gpointer data)
{
  QmRecorder *self = data;

  if (self->video.input)
    deal (self);
  for (GList *link = self->files.head, *next; link; link = next) {
    next = link->next;
    if (!look_after (self, link->data)) {
      file_free (link->data);
      g_queue_delete_link (&self->files, link);
    }
  }

  /* A disk that hangs is not tried again until it has let go of the last file. */
  if (self->files.length > 0)
    return G_SOURCE_CONTINUE;
  if (!self->video.input)
    recorder_free (self);
  else if (g_get_monotonic_time () >= self->retry_time)
    begin_file (self);
  return G_SOURCE_CONTINUE;
}

gboolean
qm_recorder_check_name (const gchar *path, GError **error)
{
  return qm_recording_find_format (path, TRUE, error) != NULL;
}

QmRecorder *
qm_recorder_new (const gchar *path, QmOutlet *video, QmOutlet *sound,
    const QmRecorderCallbacks *callbacks, gpointer data)
{
  g_return_val_if_fail (qm_recorder_check_name (path, NULL), NULL);

  QmRecorder *self = g_new (QmRecorder, 1);

  *self = (QmRecorder){ g_strdup (path), QM_RECORDER_DEFAULT_LENGTH, callbacks, data };
  track_init (&self->sound, sound);
  track_init (&self->video, video);
  begin_file (self);
  self->tick = g_timeout_add (TICK_MILLISECONDS, on_tick, self);
  return self;
}

void
qm_recorder_set_video (QmRecorder *self, QmOutlet *video)
{
  qm_switch_set_outlet (self->video.input, video);
}

void
qm_recorder_set_max_length (QmRecorder *self, GstClockTime length)
{
  self->max_length = length;
}

const gchar *
qm_recorder_get_path (QmRecorder *self, GTimeSpan patience, GError **error)
{
  if (!self->current)
    return NULL;

  const gchar *path = qm_reel_get_path (self->current, patience);
  const gchar *failure = qm_reel_get_failure (self->current);

  if (failure)
    g_set_error_literal (error, G_FILE_ERROR, G_FILE_ERROR_FAILED, failure);
  return failure ? NULL : path;
}

void
qm_recorder_finish (QmRecorder *self)
{
  g_clear_pointer (&self->video.input, qm_switch_free);
  g_clear_pointer (&self->sound.input, qm_switch_free);
  deal_frames (self, GST_CLOCK_TIME_NONE);
  deal_sound (self, GST_CLOCK_TIME_NONE);
  end_file (self);
  finishing = g_list_prepend (finishing, self);
}

static gboolean
have_all_finished (gpointer unused)
{
  return finishing == NULL;
}

void
qm_recorders_wait (void)
{
  qm_wait_until (have_all_finished, NULL, STOPPING_PATIENCE);
  g_list_free_full (g_steal_pointer (&finishing), recorder_free);
}
