#include "ui/room/archive/intake.h"

#include <math.h>

#include "ui/media/branch.h"
#include "ui/room/archive/keys.h"
#include "ui/room/views.h"

/* A ceiling for the encoder, which takes far less while nothing moves. */
#define BITS_PER_PIXEL 0.25
#define MIN_BITRATE 100

struct _QmIntake {
  const gchar *camera; /* interned */
  QmArchivist *archivist;
  QmSettings *settings;
  QmOutlet *raw, *encoded; /* NULL if not needed */
  QmPreroll *preroll;
  GstClockTime still_interval, half_frame;
  GstClockTime still_due; /* the raw stream's thread's */

  GMutex lock; /* guards the picture */
  GstSample *picture;
};

static void
take_still_if_due (QmIntake *self, GstSample *frame)
{
  GstClockTime time = qm_frame_get_time (frame);

  if (time + self->half_frame < self->still_due)
    return;

  gint64 ago = GST_CLOCK_DIFF (time, qm_room_time ()) / GST_MSECOND;
  QmEntry draft = qm_entry_draft (self->camera, QM_CAUSE_INTERVAL, ago);

  self->still_due += self->still_interval;
  if (self->still_due <= time)
    self->still_due = time + self->still_interval;
  qm_archivist_add_still (self->archivist, &draft, frame);
}

static void
on_raw_frame (GstSample *frame, gpointer data)
{
  QmIntake *self = data;

  g_mutex_lock (&self->lock);
  gst_mini_object_replace ((GstMiniObject **) &self->picture, GST_MINI_OBJECT (frame));
  g_mutex_unlock (&self->lock);
  if (self->still_interval > 0)
    take_still_if_due (self, frame);
}

static void
on_encoded_frame (GstSample *frame, gpointer data)
{
  QmIntake *self = data;

  /* This only sets a flag, and so is safe in the outlet's own call. */
  if (qm_preroll_add (self->preroll, frame))
    qm_outlet_request_key_frame (self->encoded);
}

static gboolean
watch (QmIntake *self, QmRoom *room, GError **error)
{
  g_autofree gchar *view = g_strconcat ("camera:", self->camera, NULL);
  gdouble interval = qm_settings_get_number (self->settings, "still-interval");
  QmEncoding encoding = { QM_CODEC_H264, .rate = qm_settings_get_integer (self->settings, "rate") };

  if (!qm_archive_has_clips (self->settings))
    encoding.rate = ceil (1 / interval);
  qm_settings_get_size (self->settings, "size", &encoding.width, &encoding.height);
  encoding.bitrate =
      MAX (MIN_BITRATE, BITS_PER_PIXEL * encoding.width * encoding.height * encoding.rate / 1000);
  self->still_interval = interval * GST_SECOND;
  self->half_frame = GST_SECOND / 2 / encoding.rate;
  /* Not at once, when the camera has had no time to give a picture. */
  self->still_due = qm_room_time () + MIN (self->still_interval, 5 * GST_SECOND);

  g_autoptr (GstCaps) caps =
      qm_view_caps_new ("I420", encoding.width, encoding.height, encoding.rate);

  self->raw = qm_room_watch (room, view, caps, error);
  if (!self->raw)
    return FALSE;
  qm_outlet_subscribe (self->raw, on_raw_frame, self);
  if (!qm_archive_has_clips (self->settings))
    return TRUE;

  self->encoded = qm_room_watch_encoded (room, view, &encoding, error);
  if (self->encoded)
    qm_outlet_subscribe (self->encoded, on_encoded_frame, self);
  return self->encoded != NULL;
}

QmIntake *
qm_intake_new (QmRoom *room, const gchar *camera, QmArchivist *archivist,
    const QmSettings *settings, GError **error)
{
  QmIntake *self = g_new (QmIntake, 1);

  *self = (QmIntake){ g_intern_string (camera), qm_archivist_ref (archivist),
    qm_settings_ref (settings), .preroll = qm_preroll_new () };
  g_mutex_init (&self->lock);
  if ((qm_archive_has_clips (settings) ||
          qm_settings_get_number (settings, "still-interval") > 0) &&
      !watch (self, room, error))
    g_clear_pointer (&self, qm_intake_free);
  return self;
}

void
qm_intake_free (QmIntake *self)
{
  if (self->encoded)
    qm_outlet_unsubscribe (self->encoded, on_encoded_frame, self);
  if (self->raw)
    qm_outlet_unsubscribe (self->raw, on_raw_frame, self);
  g_clear_object (&self->encoded);
  g_clear_object (&self->raw);
  g_clear_pointer (&self->picture, gst_sample_unref);
  g_mutex_clear (&self->lock);
  qm_preroll_free (self->preroll);
  qm_settings_unref (self->settings);
  qm_archivist_unref (self->archivist);
  g_free (self);
}

gboolean
qm_intake_suits (QmIntake *self, QmArchivist *archivist, const QmSettings *settings)
{
  return archivist == self->archivist &&
      qm_archive_has_clips (settings) == qm_archive_has_clips (self->settings) &&
      qm_settings_agree_on (settings, self->settings, "size") &&
      qm_settings_agree_on (settings, self->settings, "rate") &&
      qm_settings_agree_on (settings, self->settings, "still-interval");
}

QmPreroll *
qm_intake_get_preroll (QmIntake *self)
{
  return self->preroll;
}

GstSample *
qm_intake_dup_picture (QmIntake *self)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->picture ? gst_sample_ref (self->picture) : NULL;
}
