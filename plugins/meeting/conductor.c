#include "plugins/meeting/conductor.h"

#include <string.h>

#include "plugins/meeting/structures.h"

/* How far the beat may run ahead of a view. It bounds the cues in waiting, and leaves room for a
 * muxer that wants sound before it takes the next picture. */
#define MAX_LEAD GST_SECOND

typedef struct {
  GstClockTime time;
  guint station;
  gchar key;
} Key;

typedef struct {
  GstClockTime time;
  QmScene scene;
} Cue;

/* One mixer. What is not constant is guarded by the conductor's lock. */
typedef struct {
  GstQuadConductor *conductor;
  GstElement *mixer;
  GstQuadSceneFunc apply;

  GQueue cues;           /* in order of time */
  GstClockTime position; /* the end of what it has mixed */
  gboolean flushing, ended;
  gboolean has_new_pads;

  QmScene scene; /* the mixer's thread only */
} Part;

struct _GstQuadConductor {
  GstElement *owner;

  /* Guards all below. Only object locks are taken under it. */
  GMutex lock;
  GCond progress;

  QmMeeting *meeting;
  QmScene cued;      /* the scene of the latest cue */
  GPtrArray *parts;  /* the beat, then the views */
  GQueue keys;       /* heard and not yet pressed, in order of time */
  GQueue events;     /* GstStructure, not yet posted */
  GstClockTime beat; /* while keys are being pressed: the time at which they take effect */
  gboolean live, posting;
  guint interruptions;
};

static Part *
beat_of (GstQuadConductor *self)
{
  return g_ptr_array_index (self->parts, 0);
}

/* Whether @part's position will move on by itself. */
static gboolean
is_playing (Part *part)
{
  GST_OBJECT_LOCK (part->mixer);
  gboolean has_inputs = part->mixer->numsinkpads > 0;
  GST_OBJECT_UNLOCK (part->mixer);

  return has_inputs && !part->ended;
}

GstClockTime
gst_quad_conductor_get_time (GstQuadConductor *self)
{
  GstClockTime time = 0;

  if (GST_CLOCK_TIME_IS_VALID (self->beat))
    return self->beat;
  for (guint i = 0; i < self->parts->len; i++)
    time = MAX (time, ((Part *) g_ptr_array_index (self->parts, i))->position);
  return time;
}

void
gst_quad_conductor_announce (
    GstQuadConductor *self, const QmEvent *event, GstClockTime running_time)
{
  g_queue_push_tail (&self->events, gst_quad_event_to_structure (event, running_time));
}

static void
on_event (const QmEvent *event, gpointer self)
{
  gst_quad_conductor_announce (self, event, gst_quad_conductor_get_time (self));
}

static void
add_cue (Part *part, GstClockTime time, const QmScene *scene)
{
  const Cue *last;

  while ((last = g_queue_peek_tail (&part->cues)) && last->time >= time)
    g_free (g_queue_pop_tail (&part->cues));
  g_queue_push_tail (&part->cues, g_memdup2 (&(Cue){ time, *scene }, sizeof (Cue)));
}

static void
cue_changes (GstQuadConductor *self)
{
  const QmScene *scene = qm_meeting_get_scene (self->meeting);

  if (memcmp (scene, &self->cued, sizeof *scene) == 0)
    return;
  self->cued = *scene;

  gboolean timed = !self->live && is_playing (beat_of (self));
  GstClockTime time = GST_CLOCK_TIME_IS_VALID (self->beat) ? self->beat : beat_of (self)->position;

  for (guint i = 0; i < self->parts->len; i++) {
    Part *part = g_ptr_array_index (self->parts, i);

    add_cue (part, timed && is_playing (part) ? time : 0, scene);
  }
}

/* One thread posts at a time, which keeps the order, and without the lock, so that a handler may
 * send a command. */
static void
post_events (GstQuadConductor *self)
{
  GstStructure *event;

  if (self->posting)
    return;

  self->posting = TRUE;
  while ((event = g_queue_pop_head (&self->events))) {
    g_mutex_unlock (&self->lock);
    gst_element_post_message (
        self->owner, gst_message_new_element (GST_OBJECT (self->owner), event));
    g_mutex_lock (&self->lock);
  }
  self->posting = FALSE;
}

QmMeeting *
gst_quad_conductor_lock (GstQuadConductor *self)
{
  g_mutex_lock (&self->lock);
  return self->meeting;
}

void
gst_quad_conductor_unlock (GstQuadConductor *self)
{
  cue_changes (self);
  post_events (self);
  g_cond_broadcast (&self->progress);
  g_mutex_unlock (&self->lock);
}

gboolean
gst_quad_conductor_run (GstQuadConductor *self, const QmCommand *command, GError **error)
{
  QmMeeting *meeting = gst_quad_conductor_lock (self);
  gboolean done = qm_meeting_run (
      meeting, command, GST_TIME_AS_USECONDS (gst_quad_conductor_get_time (self)), error);

  gst_quad_conductor_unlock (self);
  return done;
}

static gint
compare_keys (gconstpointer a, gconstpointer b, gpointer user_data)
{
  const Key *key = a, *other = b;

  if (key->time != other->time)
    return key->time < other->time ? -1 : 1;
  return (gint) key->station - (gint) other->station;
}

void
gst_quad_conductor_hear_key (
    GstQuadConductor *self, guint station, gchar key, GstClockTime running_time)
{
  g_mutex_lock (&self->lock);
  g_queue_insert_sorted (&self->keys,
      g_memdup2 (&(Key){ running_time, station, key }, sizeof (Key)), compare_keys, NULL);
  g_mutex_unlock (&self->lock);
}

static void
press_keys_before (GstQuadConductor *self, GstClockTime time)
{
  const Key *next;

  while ((next = g_queue_peek_head (&self->keys)) && next->time < time) {
    g_autofree Key *key = g_queue_pop_head (&self->keys);

    /* Fails only if the station has gone since. */
    qm_meeting_run (self->meeting, &(QmCommand){ QM_VERB_KEY, key->station, key->key },
        GST_TIME_AS_USECONDS (key->time), NULL);
  }
}

static void
keep_the_beat (GstQuadConductor *self, GstClockTime time)
{
  gint talker;

  g_object_get (beat_of (self)->mixer, "talker", &talker, NULL);
  self->beat = time;
  qm_meeting_set_talker (self->meeting, talker);
  press_keys_before (self, self->live ? GST_CLOCK_TIME_NONE : time);
  cue_changes (self);
  self->beat = GST_CLOCK_TIME_NONE;
}

static gboolean
must_wait (GstQuadConductor *self, Part *part, GstClockTime time)
{
  Part *beat = beat_of (self);

  if (self->live || self->interruptions > 0 || part->flushing)
    return FALSE;
  if (part != beat)
    return is_playing (beat) && beat->position <= time;

  for (guint i = 1; i < self->parts->len; i++) {
    Part *view = g_ptr_array_index (self->parts, i);

    if (is_playing (view) && view->position + MAX_LEAD < time)
      return TRUE;
  }
  return FALSE;
}

/* Returns whether the scene has to be applied again. */
static gboolean
take_cues (Part *part, GstClockTime time)
{
  gboolean changed = part->has_new_pads;
  const Cue *next;

  while ((next = g_queue_peek_head (&part->cues)) && next->time <= time) {
    part->scene = next->scene;
    g_free (g_queue_pop_head (&part->cues));
    changed = TRUE;
  }
  part->has_new_pads = FALSE;
  return changed;
}

static void
before_mixing (GstElement *mixer, GstSegment *segment, GstClockTime pts, GstClockTime dts,
    GstClockTime duration, GstStructure *info, Part *part)
{
  GstQuadConductor *self = part->conductor;
  GstClockTime time = gst_segment_to_running_time (segment, GST_FORMAT_TIME, pts);

  if (!GST_CLOCK_TIME_IS_VALID (time))
    return;

  gst_quad_conductor_lock (self);
  part->position = time;
  g_cond_broadcast (&self->progress);
  while (must_wait (self, part, time))
    g_cond_wait (&self->progress, &self->lock);

  if (part == beat_of (self))
    keep_the_beat (self, time);
  part->position = time + (GST_CLOCK_TIME_IS_VALID (duration) ? duration : 0);

  gboolean changed = take_cues (part, time);
  gst_quad_conductor_unlock (self);

  if (changed)
    part->apply (mixer, &part->scene);
}

static void
rewind_part (Part *part)
{
  GstQuadConductor *self = part->conductor;

  part->position = 0;
  part->flushing = part->ended = FALSE;
  add_cue (part, 0, qm_meeting_get_scene (self->meeting));
}

static GstPadProbeReturn
watch_mixer_events (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  Part *part = user_data;
  GstQuadConductor *self = part->conductor;

  gst_quad_conductor_lock (self);
  switch (GST_EVENT_TYPE (GST_PAD_PROBE_INFO_EVENT (info))) {
    case GST_EVENT_FLUSH_START:
      part->flushing = TRUE;
      if (part == beat_of (self))
        g_queue_clear_full (&self->keys, g_free);
      break;
    case GST_EVENT_FLUSH_STOP:
      rewind_part (part);
      break;
    case GST_EVENT_EOS:
      if (part == beat_of (self)) {
        self->beat = part->position;
        qm_meeting_set_talker (self->meeting, QM_NOBODY);
        press_keys_before (self, GST_CLOCK_TIME_NONE);
        cue_changes (self);
        self->beat = GST_CLOCK_TIME_NONE;
      }
      part->ended = TRUE;
      break;
    default:
      break;
  }
  gst_quad_conductor_unlock (self);
  return GST_PAD_PROBE_OK;
}

void
gst_quad_conductor_add_mixer (GstQuadConductor *self, GstElement *mixer, GstQuadSceneFunc apply)
{
  Part *part = g_new0 (Part, 1);

  *part = (Part){ self, gst_object_ref (mixer), apply };
  g_object_set (mixer, "emit-signals", TRUE, NULL);
  g_signal_connect (mixer, "samples-selected", G_CALLBACK (before_mixing), part);
  gst_pad_add_probe (GST_AGGREGATOR_SRC_PAD (mixer),
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH, watch_mixer_events,
      part, NULL);

  g_mutex_lock (&self->lock);
  rewind_part (part);
  part->position = gst_quad_conductor_get_time (self);
  g_ptr_array_add (self->parts, part);
  g_mutex_unlock (&self->lock);
}

static void
part_free (gpointer data)
{
  Part *part = data;

  g_queue_clear_full (&part->cues, g_free);
  gst_object_unref (part->mixer);
  g_free (part);
}

void
gst_quad_conductor_remove_mixer (GstQuadConductor *self, GstElement *mixer)
{
  gst_quad_conductor_lock (self);
  for (guint i = 1; i < self->parts->len; i++) {
    if (((Part *) g_ptr_array_index (self->parts, i))->mixer == mixer)
      g_ptr_array_remove_index (self->parts, i);
  }
  gst_quad_conductor_unlock (self);
}

void
gst_quad_conductor_set_live (GstQuadConductor *self, gboolean live)
{
  gst_quad_conductor_lock (self);
  self->live = live;
  gst_quad_conductor_unlock (self);
}

void
gst_quad_conductor_interrupt (GstQuadConductor *self)
{
  gst_quad_conductor_lock (self);
  self->interruptions++;
  gst_quad_conductor_unlock (self);
}

void
gst_quad_conductor_resume (GstQuadConductor *self)
{
  gst_quad_conductor_lock (self);
  self->interruptions--;
  for (guint i = 0; i < self->parts->len; i++)
    ((Part *) g_ptr_array_index (self->parts, i))->has_new_pads = TRUE;
  gst_quad_conductor_unlock (self);
}

void
gst_quad_conductor_reset (GstQuadConductor *self)
{
  qm_meeting_reset (gst_quad_conductor_lock (self));
  g_queue_clear_full (&self->keys, g_free);
  for (guint i = 0; i < self->parts->len; i++)
    rewind_part (g_ptr_array_index (self->parts, i));
  /* Nobody left: the pipeline was stopped. */
  g_queue_clear_full (&self->events, (GDestroyNotify) gst_structure_free);
  gst_quad_conductor_unlock (self);
}

GstQuadConductor *
gst_quad_conductor_new (GstElement *owner)
{
  GstQuadConductor *self = g_new0 (GstQuadConductor, 1);

  self->owner = owner;
  g_mutex_init (&self->lock);
  g_cond_init (&self->progress);
  self->meeting = qm_meeting_new (on_event, self);
  self->cued = *qm_meeting_get_scene (self->meeting);
  self->parts = g_ptr_array_new_with_free_func (part_free);
  self->beat = GST_CLOCK_TIME_NONE;
  return self;
}

void
gst_quad_conductor_free (GstQuadConductor *self)
{
  g_ptr_array_unref (self->parts);
  g_queue_clear_full (&self->keys, g_free);
  qm_meeting_free (self->meeting);
  g_cond_clear (&self->progress);
  g_mutex_clear (&self->lock);
  g_free (self);
}
