#include "ui/room/archive/camera.h"

#include "ui/media/branch.h"
#include "ui/room/archive/intake.h"
#include "ui/room/archive/take.h"

/* How long the last frames of a clip may take to come. */
#define MAX_LATENESS (10 * GST_SECOND)
/* While the archive is in a fault, which may be another camera's. */
#define RETRY_INTERVAL (10 * GST_SECOND)
/* That a slow disk may have in hand. */
#define MAX_TAKES 4

struct _QmCamera {
  QmRoom *room;
  gchar *name;
  QmCue cue;
  GstClockTime pre_roll, max_length;

  QmArchivist *archivist; /* the intake holds it */
  QmIntake *intake;       /* NULL once retired */
  GstSample *moment;      /* the picture at a trigger that has no clip yet */
  GPtrArray *takes;
  QmTake *current; /* one of them, or NULL */
  GstClockTime retry_time;
};

QmCamera *
qm_camera_new (QmRoom *room, const gchar *name)
{
  QmCamera *self = g_new (QmCamera, 1);

  *self = (QmCamera){ room, g_strdup (name),
    .takes = g_ptr_array_new_with_free_func ((GDestroyNotify) qm_take_free) };
  return self;
}

void
qm_camera_free (QmCamera *self)
{
  g_clear_pointer (&self->intake, qm_intake_free);
  g_clear_pointer (&self->moment, gst_sample_unref);
  g_ptr_array_unref (self->takes);
  g_free (self->name);
  g_free (self);
}

static GstClockTime
minus (GstClockTime time, GstClockTime span)
{
  return time - MIN (time, span);
}

/* A trigger keeps its pre-roll, however late its clip begins. */
static void
size_preroll (QmCamera *self)
{
  qm_preroll_set_length (qm_intake_get_preroll (self->intake),
      self->pre_roll + (self->cue.is_new ? QM_PREROLL_MAX_LAG : GST_SECOND));
}

static void
end_clip (QmCamera *self)
{
  g_clear_pointer (&self->current, qm_take_end);
  qm_preroll_stop_reading (qm_intake_get_preroll (self->intake));
}

/* @trigger is the moment that the clip is named for, and @origin the time of its first frame. */
static void
start_take (QmCamera *self, QmCause cause, GstClockTime trigger, GstClockTime origin)
{
  QmEntry draft =
      qm_entry_draft (self->name, cause, minus (qm_room_time (), trigger) / GST_MSECOND);
  g_autoptr (GstSample) picture =
      self->moment ? g_steal_pointer (&self->moment) : qm_intake_dup_picture (self->intake);

  draft.lead = minus (trigger, origin) / GST_MSECOND;
  self->current = qm_take_new (self->room, self->archivist, &draft, picture);
  g_ptr_array_add (self->takes, self->current);
}

/* Fails before the first frames have come. */
static gboolean
begin_clip (QmCamera *self, QmCause cause, GstClockTime trigger)
{
  GstClockTime origin = self->takes->len < MAX_TAKES
      ? qm_preroll_rewind (qm_intake_get_preroll (self->intake), minus (trigger, self->pre_roll))
      : GST_CLOCK_TIME_NONE;

  if (!GST_CLOCK_TIME_IS_VALID (origin))
    return FALSE;
  start_take (self, cause, trigger, origin);
  return TRUE;
}

static void
deal_frame (QmCamera *self, GstSample *frame)
{
  GstClockTime time = qm_frame_get_time (frame), origin = qm_take_get_origin (self->current);
  gboolean is_first = !GST_CLOCK_TIME_IS_VALID (origin);

  if (!is_first && !qm_cue_covers (&self->cue, time)) {
    end_clip (self);
    self->cue.is_on = self->cue.is_new;
    return;
  }
  if (!is_first && qm_frame_is_key (frame) && time >= origin + self->max_length &&
      time > self->cue.since && !self->cue.is_new) {
    if (self->takes->len >= MAX_TAKES) {
      end_clip (self);
      return;
    }
    qm_take_end (self->current);
    start_take (self, qm_cue_get_lasting_cause (&self->cue), time, time);
  }
  qm_take_add_frame (self->current, frame);
}

static void
deal_frames (QmCamera *self)
{
  GstSample *frame;

  while (self->current && (frame = qm_preroll_read (qm_intake_get_preroll (self->intake)))) {
    deal_frame (self, frame);
    gst_sample_unref (frame);
  }
}

/* For a clip that a fault or a reload has cut off. */
static void
resume (QmCamera *self, GstClockTime now)
{
  if (!qm_cue_covers (&self->cue, now))
    self->cue.is_on = FALSE;
  else if (now >= self->retry_time ||
      qm_archivist_get_state (self->archivist, NULL) == QM_ARCHIVIST_READY)
    begin_clip (self, qm_cue_get_lasting_cause (&self->cue), now);
}

static void
follow_cue (QmCamera *self)
{
  GstClockTime now = qm_room_time ();

  deal_frames (self);
  if (self->cue.is_new) {
    end_clip (self);
    self->cue.is_new = !begin_clip (self, self->cue.cause, self->cue.since);
    size_preroll (self);
  } else if (!self->current && self->cue.is_on) {
    resume (self, now);
  } else if (self->current &&
      (qm_take_has_failed (self->current) ||
          !qm_cue_covers (&self->cue, minus (now, MAX_LATENESS)))) {
    end_clip (self);
    self->retry_time = now + RETRY_INTERVAL;
  }
  deal_frames (self);
}

gboolean
qm_camera_poll (QmCamera *self)
{
  if (self->intake)
    follow_cue (self);
  for (guint i = 0; i < self->takes->len;) {
    if (qm_take_poll (self->takes->pdata[i]))
      i++;
    else
      g_ptr_array_remove_index (self->takes, i);
  }
  return self->takes->len > 0;
}

void
qm_camera_note_moment (QmCamera *self)
{
  if (!self->cue.is_new || self->moment || !self->intake)
    return;
  self->moment = qm_intake_dup_picture (self->intake);
  size_preroll (self);
}

void
qm_camera_retire (QmCamera *self)
{
  if (!self->intake)
    return;
  follow_cue (self);
  end_clip (self);
  g_clear_pointer (&self->intake, qm_intake_free);
}

static GstClockTime
time_of (const QmSettings *settings, const gchar *key)
{
  return qm_settings_get_number (settings, key) * GST_SECOND;
}

gboolean
qm_camera_configure (
    QmCamera *self, QmArchivist *archivist, const QmSettings *settings, GError **error)
{
  const gchar *clips = qm_settings_get_text (settings, "clips");

  if (!self->intake || !qm_intake_suits (self->intake, archivist, settings)) {
    QmIntake *intake = qm_intake_new (self->room, self->name, archivist, settings, error);

    if (!intake)
      return FALSE;
    qm_camera_retire (self);
    self->intake = intake;
    self->archivist = archivist;
    self->retry_time = 0;
  }
  self->pre_roll = time_of (settings, "pre-roll");
  self->max_length = time_of (settings, "clip-length");
  self->cue.post_roll = time_of (settings, "post-roll");
  self->cue.on_motion = g_str_equal (clips, "motion");
  self->cue.on_alarm = self->cue.on_motion || g_str_equal (clips, "alarm");
  if (g_str_equal (clips, "no"))
    self->cue.is_by_hand = self->cue.is_on = self->cue.is_new = FALSE;
  size_preroll (self);
  return TRUE;
}

const gchar *
qm_camera_get_name (QmCamera *self)
{
  return self->name;
}

QmCue *
qm_camera_get_cue (QmCamera *self)
{
  return &self->cue;
}
