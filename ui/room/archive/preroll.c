#include "ui/room/archive/preroll.h"

#define KEY_FRAME_INTERVAL (2 * GST_SECOND)

struct _QmPreroll {
  GMutex lock; /* guards the rest */
  GstClockTime length;
  GQueue frames;
  GQueue keys; /* the key frames among them */
  gboolean is_reading;
  GList *unread; /* NULL if the reader has had them all */
};

QmPreroll *
qm_preroll_new (void)
{
  QmPreroll *self = g_new0 (QmPreroll, 1);

  g_mutex_init (&self->lock);
  return self;
}

void
qm_preroll_free (QmPreroll *self)
{
  g_queue_clear (&self->keys);
  g_queue_clear_full (&self->frames, (GDestroyNotify) gst_sample_unref);
  g_mutex_clear (&self->lock);
  g_free (self);
}

void
qm_preroll_set_length (QmPreroll *self, GstClockTime length)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->length = length;
}

static void
drop_old_frames (QmPreroll *self, GstClockTime newest)
{
  for (GstSample *second; (second = g_queue_peek_nth (&self->keys, 1));) {
    GstClockTime time = qm_frame_get_time (second);
    gboolean is_awaited = self->unread && qm_frame_get_time (self->unread->data) < time;

    if (time + self->length + (is_awaited ? QM_PREROLL_MAX_LAG : 0) > newest)
      return;
    while (g_queue_peek_head (&self->frames) != second)
      gst_sample_unref (g_queue_pop_head (&self->frames));
    g_queue_pop_head (&self->keys);
    if (is_awaited)
      self->unread = self->frames.head;
  }
}

gboolean
qm_preroll_add (QmPreroll *self, GstSample *frame)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GstClockTime time = qm_frame_get_time (frame);

  if (!GST_CLOCK_TIME_IS_VALID (time) || (self->frames.length == 0 && !qm_frame_is_key (frame)))
    return TRUE;
  g_queue_push_tail (&self->frames, gst_sample_ref (frame));
  if (qm_frame_is_key (frame))
    g_queue_push_tail (&self->keys, frame);
  if (self->is_reading && !self->unread)
    self->unread = self->frames.tail;
  drop_old_frames (self, time);
  return time >= qm_frame_get_time (g_queue_peek_tail (&self->keys)) + KEY_FRAME_INTERVAL;
}

GstClockTime
qm_preroll_rewind (QmPreroll *self, GstClockTime time)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GList *key = self->keys.tail;

  if (!key)
    return GST_CLOCK_TIME_NONE;
  while (key->prev && qm_frame_get_time (key->data) > time)
    key = key->prev;
  self->is_reading = TRUE;
  self->unread = g_queue_find (&self->frames, key->data);
  return qm_frame_get_time (key->data);
}

GstSample *
qm_preroll_read (QmPreroll *self)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GList *link = self->unread;

  if (!link)
    return NULL;
  self->unread = link->next;
  return gst_sample_ref (link->data);
}

void
qm_preroll_stop_reading (QmPreroll *self)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->is_reading = FALSE;
  self->unread = NULL;
}
