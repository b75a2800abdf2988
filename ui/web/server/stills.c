#include "ui/web/server/stills.h"

#include <gst/video/video.h>

#include "ui/common/wait.h"
#include "ui/room/views.h"
#include "ui/still/codecs.h"
#include "ui/web/server/reply.h"

#define RATE 5
#define MAX_MIXES 6
#define IDLE_SECONDS 10
#define PATIENCE (10 * G_TIME_SPAN_SECOND)

struct _QmStills {
  QmRoom *room;
  GQueue mixes; /* the one last asked for comes first */
};

typedef struct {
  QmStills *stills;
  QmOutlet *outlet;
  gint camera_width;  /* 0 for a view, which is mixed at its size */
  GPtrArray *waiting; /* messages; a thread is at work while there are any */
  guint idle_timer;
  gint wants_frame; /* atomic */
  GAsyncQueue *frames;
} Mix;

static void
take_frame (GstSample *sample, gpointer data)
{
  Mix *mix = data;

  if (g_atomic_int_compare_and_exchange (&mix->wants_frame, TRUE, FALSE))
    g_async_queue_push (mix->frames, gst_sample_ref (sample));
}

static void
mix_free (Mix *mix)
{
  g_queue_remove (&mix->stills->mixes, mix);
  g_clear_handle_id (&mix->idle_timer, g_source_remove);
  qm_outlet_unsubscribe (mix->outlet, take_frame, mix);
  g_async_queue_unref (mix->frames);
  g_ptr_array_unref (mix->waiting);
  g_object_unref (mix->outlet);
  g_free (mix);
}

static gboolean
on_idle (gpointer data)
{
  Mix *mix = data;

  mix->idle_timer = 0;
  mix_free (mix);
  return G_SOURCE_REMOVE;
}

static void
encode_next_frame (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  const Mix *mix = data;
  g_autoptr (GstSample) frame = g_async_queue_timeout_pop (mix->frames, PATIENCE);

  g_task_return_pointer (task, frame ? qm_sample_to_jpeg (frame, mix->camera_width, 0, NULL) : NULL,
      (GDestroyNotify) g_bytes_unref);
}

static void
on_encoded (GObject *source, GAsyncResult *result, gpointer data)
{
  Mix *mix = data;
  g_autoptr (GBytes) jpeg = g_task_propagate_pointer (G_TASK (result), NULL);

  for (guint i = 0; i < mix->waiting->len; i++) {
    SoupServerMessage *message = mix->waiting->pdata[i];

    if (jpeg)
      qm_reply_bytes (message, SOUP_STATUS_OK, "image/jpeg", jpeg);
    else
      qm_reply_error (message, SOUP_STATUS_SERVICE_UNAVAILABLE, "the room has made no picture");
    qm_reply_resume (message);
  }
  g_ptr_array_set_size (mix->waiting, 0);
  if (mix->camera_width)
    mix_free (mix);
  else
    mix->idle_timer = g_timeout_add_seconds (IDLE_SECONDS, on_idle, mix);
}

static gboolean
make_room (QmStills *self)
{
  for (GList *link = self->mixes.tail; link && self->mixes.length == MAX_MIXES; link = link->prev) {
    if (((Mix *) link->data)->waiting->len == 0) {
      mix_free (link->data);
      break;
    }
  }
  return self->mixes.length < MAX_MIXES;
}

/* NULL if there are too many. */
static Mix *
need_mix (QmStills *self, QmOutlet *outlet, gint camera_width)
{
  for (GList *link = self->mixes.head; link; link = link->next) {
    const Mix *known = link->data;

    if (known->outlet == outlet && known->camera_width == camera_width) {
      g_queue_unlink (&self->mixes, link);
      g_queue_push_head_link (&self->mixes, link);
      return link->data;
    }
  }
  if (!make_room (self))
    return NULL;

  Mix *mix = g_new (Mix, 1);

  *mix = (Mix){ self, g_object_ref (outlet), camera_width,
    g_ptr_array_new_with_free_func (g_object_unref),
    .frames = g_async_queue_new_full ((GDestroyNotify) gst_sample_unref) };
  qm_outlet_subscribe (outlet, take_frame, mix);
  g_queue_push_head (&self->mixes, mix);
  return mix;
}

static void
answer_from (Mix *mix, SoupServerMessage *message)
{
  if (!mix) {
    qm_reply_error (
        message, SOUP_STATUS_SERVICE_UNAVAILABLE, "too many different views are being watched");
    return;
  }
  g_ptr_array_add (mix->waiting, qm_reply_defer (message));
  if (mix->waiting->len > 1)
    return;

  g_autoptr (GTask) task = g_task_new (NULL, NULL, on_encoded, mix);

  g_clear_handle_id (&mix->idle_timer, g_source_remove);
  g_atomic_int_set (&mix->wants_frame, TRUE);
  g_task_set_task_data (task, mix, NULL);
  g_task_run_in_thread (task, encode_next_frame);
}

void
qm_stills_serve (QmStills *self, SoupServerMessage *message, const gchar *view, gint width)
{
  g_autoptr (GstCaps) caps =
      qm_view_caps_new ("I420", GST_ROUND_DOWN_2 (width), GST_ROUND_DOWN_2 (width * 9 / 16), RATE);
  g_autoptr (QmOutlet) outlet = qm_room_watch (self->room, view, caps, NULL);

  answer_from (outlet ? need_mix (self, outlet, 0) : NULL, message);
}

void
qm_stills_serve_camera (
    QmStills *self, SoupServerMessage *message, const gchar *station, gint width)
{
  g_autoptr (GError) error = NULL;
  QmStation *found = qm_room_find_visible_station (self->room, station, &error);

  if (!found)
    qm_reply_failure (message, error);
  else if (!qm_station_get_pad (found, "video") || !qm_station_get_state (found)->has_signal)
    qm_reply_error (message, SOUP_STATUS_SERVICE_UNAVAILABLE, "the camera of \"%s\" has no signal",
        qm_station_get_name (found));
  else
    answer_from (need_mix (self, qm_station_get_camera (found), width), message);
}

QmStills *
qm_stills_new (QmRoom *room)
{
  return g_memdup2 (&(QmStills){ room }, sizeof (QmStills));
}

static gboolean
is_at_rest (gpointer data)
{
  for (GList *link = ((QmStills *) data)->mixes.head; link; link = link->next) {
    if (((Mix *) link->data)->waiting->len > 0)
      return FALSE;
  }
  return TRUE;
}

void
qm_stills_free (QmStills *self)
{
  /* The threads give up by themselves. */
  while (!qm_wait_until (is_at_rest, self, PATIENCE))
    ;
  while (!g_queue_is_empty (&self->mixes))
    mix_free (g_queue_peek_head (&self->mixes));
  g_free (self);
}
