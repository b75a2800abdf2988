#include "ui/room/archive/take.h"

#include "ui/room/archive/preroll.h"
#include "ui/room/record/reel.h"

/* How much may pile up, beyond the pre-roll, while the file is being made. */
#define MAX_WAIT (30 * GST_SECOND)

typedef enum {
  BEGINNING,
  WRITING,
  FINISHING,
  DONE
} Stage;

struct _QmTake {
  QmRoom *room;
  QmArchivist *archivist;
  QmEntry entry;
  Stage stage;
  QmJob *job;     /* while beginning or finishing */
  QmReel *reel;   /* while writing */
  GQueue waiting; /* frames, while beginning */
  GstClockTime origin, length;
  gint n_moves; /* of the folder, before this began */
  gboolean has_ended, has_failed;
};

QmTake *
qm_take_new (QmRoom *room, QmArchivist *archivist, const QmEntry *draft, GstSample *picture)
{
  QmTake *self = g_new (QmTake, 1);
  gint n_moves = qm_archivist_count_moves (archivist);

  *self = (QmTake){ room, qm_archivist_ref (archivist), *draft, BEGINNING,
    qm_archivist_begin_clip (archivist, draft, picture), .origin = GST_CLOCK_TIME_NONE,
    .n_moves = n_moves };
  return self;
}

void
qm_take_free (QmTake *self)
{
  g_queue_clear_full (&self->waiting, (GDestroyNotify) gst_sample_unref);
  g_clear_pointer (&self->reel, qm_reel_free);
  g_clear_pointer (&self->job, qm_job_unref);
  qm_archivist_unref (self->archivist);
  g_free (self);
}

static void
fail (QmTake *self, const gchar *reason)
{
  if (!self->has_failed)
    qm_archivist_blame (self->archivist, &self->entry, reason);
  self->has_failed = TRUE;
}

void
qm_take_add_frame (QmTake *self, GstSample *frame)
{
  if (!GST_CLOCK_TIME_IS_VALID (self->origin))
    self->origin = qm_frame_get_time (frame);
  self->length = qm_frame_get_time (frame) - self->origin;
  if (self->stage == WRITING)
    qm_reel_add_frame (self->reel, frame);
  else if (self->stage == BEGINNING &&
      self->length > (GstClockTime) self->entry.lead * GST_MSECOND + MAX_WAIT)
    fail (self, "the archive's disk has stalled, or is too slow");
  else if (self->stage == BEGINNING)
    g_queue_push_tail (&self->waiting, gst_sample_ref (frame));
}

GstClockTime
qm_take_get_origin (QmTake *self)
{
  return self->origin;
}

gboolean
qm_take_has_failed (QmTake *self)
{
  return self->has_failed || self->n_moves != qm_archivist_count_moves (self->archivist);
}

void
qm_take_end (QmTake *self)
{
  self->has_ended = TRUE;
  if (self->stage == WRITING)
    qm_reel_end (self->reel);
}

static gchar *
full_path (QmTake *self)
{
  g_autofree gchar *path = qm_entry_get_path (&self->entry, QM_PART_FILE);

  return g_build_filename (qm_archivist_get_folder (self->archivist), path, NULL);
}

static GstStructure *
event_new (QmTake *self, const gchar *name)
{
  g_autofree gchar *id = qm_entry_get_id (&self->entry), *path = full_path (self);
  g_autofree gchar *file = g_filename_display_name (path);

  return gst_structure_new (name, "station", G_TYPE_STRING, self->entry.camera, "cause",
      G_TYPE_STRING, qm_cause_get_name (self->entry.cause), "id", G_TYPE_STRING, id, "file",
      G_TYPE_STRING, file, NULL);
}

static void
start_writing (QmTake *self, int descriptor)
{
  g_autofree gchar *path = full_path (self), *mark = qm_entry_get_mark (&self->entry);

  self->stage = WRITING;
  self->reel = qm_reel_new_silent (path, descriptor, mark, self->length + QM_PREROLL_MAX_LAG);
  for (GstSample *frame; (frame = g_queue_pop_head (&self->waiting)); gst_sample_unref (frame))
    qm_reel_add_frame (self->reel, frame);
  if (self->has_ended)
    qm_reel_end (self->reel);
  qm_room_announce (self->room, event_new (self, "clipping"));
}

static void
announce_end (QmTake *self)
{
  GstStructure *event = event_new (self, "clipped");

  gst_structure_set (event, "seconds", G_TYPE_DOUBLE, self->entry.length / 1000.0, "bytes",
      G_TYPE_INT64, MAX (self->entry.bytes, 0), NULL);
  qm_room_announce (self->room, event);
}

static void
poll_job (QmTake *self)
{
  int descriptor;

  if (!qm_job_take_result (self->job, &self->entry, &descriptor))
    return;
  g_clear_pointer (&self->job, qm_job_unref);
  if (descriptor >= 0) {
    start_writing (self, descriptor);
    return;
  }
  if (self->stage == FINISHING)
    announce_end (self);
  self->stage = DONE;
  self->has_failed = !self->has_ended;
}

static void
poll_reel (QmTake *self)
{
  gboolean is_open = qm_reel_poll (self->reel);

  if (qm_reel_get_failure (self->reel))
    fail (self, qm_reel_get_failure (self->reel));
  if (is_open)
    return;
  g_clear_pointer (&self->reel, qm_reel_free);
  self->job = qm_archivist_finish_clip (self->archivist, &self->entry);
  self->stage = FINISHING;
}

gboolean
qm_take_poll (QmTake *self)
{
  if (self->job)
    poll_job (self);
  if (self->reel)
    poll_reel (self);
  return self->stage != DONE || !self->has_ended;
}
